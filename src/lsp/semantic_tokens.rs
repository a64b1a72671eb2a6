//! Semantic tokens, by which an editor colours a song.

use gen_lsp_types::{
    SemanticToken, SemanticTokenTypes as Type, SemanticTokens, SemanticTokensLegend,
};

use super::meaning::{self, Meaning};
use super::open_song::OpenSong;
use crate::lang::words;
use crate::text::Span;

/// A token names its type by the index here.
const TYPES: [Type; 14] = [
    Type::Comment,
    Type::Keyword,
    Type::Variable,
    Type::Namespace,
    Type::Type,
    Type::Function,
    Type::Property,
    Type::Macro,
    Type::String,
    Type::Number,
    Type::EnumMember,
    Type::Operator,
    Type::Method,
    Type::Struct,
];

pub fn legend() -> SemanticTokensLegend {
    SemanticTokensLegend {
        token_types: TYPES.map(String::from).into(),
        token_modifiers: Vec::new(),
    }
}

/// Rests and ties have no type, so that the notes stand out.
fn token_type(meaning: Meaning, word: &str) -> Option<Type> {
    Some(match meaning {
        Meaning::Comment => Type::Comment,
        Meaning::Keyword(_) => Type::Keyword,
        Meaning::Channel(_) => Type::Variable,
        Meaning::Pattern(_) => Type::Namespace,
        Meaning::Instrument(_) => Type::Type,
        Meaning::Effect(..) => Type::Function,
        Meaning::Parameter(..) | Meaning::PatternKey(_) => Type::Property,
        Meaning::Modulator(_) => Type::Macro,
        Meaning::Operator => Type::Operator,
        Meaning::Transform(_) => Type::Method,
        Meaning::Name(_) => Type::Struct,
        Meaning::UnknownName => return None,
        Meaning::File(_) => Type::String,
        Meaning::Mode(_) => Type::EnumMember,
        Meaning::Step(_) if words::is_rest(word) || words::is_tie(word) => return None,
        Meaning::Value(_) | Meaning::Step(_) | Meaning::Argument(_)
            if words::unquote(word).is_some() =>
        {
            Type::String
        }
        Meaning::Value(_) | Meaning::Step(_) | Meaning::Argument(_)
            if words::number(word).is_some() =>
        {
            Type::Number
        }
        Meaning::Value(_) | Meaning::Step(_) | Meaning::Argument(_) => Type::EnumMember,
    })
}

/// Each token's place is counted from the start of the token before.
pub fn all(song: &OpenSong) -> SemanticTokens {
    let (mut data, mut last_line, mut last_start) = (Vec::new(), 0, 0);
    for (span, meaning) in meaning::all(song) {
        let own = token_type(meaning, song.word(span));
        let Some(index) = TYPES.iter().position(|known| Some(known) == own.as_ref()) else {
            continue;
        };
        let line = song.lines.line_of(span.start());
        let from = last_start.max(song.lines.lines()[line].start());
        data.push(SemanticToken {
            delta_line: (line - last_line) as u32,
            delta_start: song.utf16_length(Span::new(from, span.start())),
            length: song.utf16_length(span),
            token_type: index as u32,
            token_modifiers_bitset: 0,
        });
        (last_line, last_start) = (line, span.start());
    }
    SemanticTokens { result_id: None, data }
}
