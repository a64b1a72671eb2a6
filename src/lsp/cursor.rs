//! What kind of word is expected at the cursor. Only the tokens before the cursor decide, so the
//! line may be unfinished.

use super::open_song::OpenSong;
use super::params::{BlockKind, ParamInfo};
use crate::lang::map_line::Subject;
use crate::lang::syntax::{Block, Bracket, LetBody};
use crate::lang::tokens::{self, Kind, Token};
use crate::lang::{HEADER_KEYWORDS, chords};
use crate::song::transform::{self, ParameterKind, TransformKind};
use crate::text::{Span, line_start};
use crate::{effects, instruments};

pub enum Expected<'s> {
    /// A line's first word, with the block that a setting would join, unless lanes have come since.
    LineStart(Option<(BlockKind, &'s Block)>),
    Instrument,
    Effect,
    Key(BlockKind, &'s Block),
    Value(ParamInfo),
    /// A pattern's name, with the pattern that the cursor is on, which cannot be its own base.
    Pattern(Option<&'s Block>),
    /// With the parameter that its lane moves, if any.
    Step(Option<ParamInfo>),
    Transform(Option<ParamInfo>),
    /// One of the words that an argument of this transform may be.
    Argument(&'static TransformKind, &'static [&'static str]),
    /// What follows the `=` of a `let`.
    Definition,
    EffectOrTransform,
    Mode,
    Chord,
    MapSource,
    /// A parameter or an action.
    MapTarget,
    /// A track, a bus or a send.
    Channel,
    MapKey,
}

/// What is expected at an offset, and as much of a word as is typed there.
pub fn at(song: &OpenSong, at: usize) -> Option<(Expected<'_>, Span)> {
    let (line, mut before) = (line_start(&song.text, at), Vec::new());
    let comment = tokens::split(&song.text, Span::new(line, at), &mut before);
    let typed = before.pop_if(|last| last.kind == Kind::Word && last.span.end() == at);
    let typed = typed.map_or(Span::empty(at), |token| token.span);
    if comment.is_some() || before.iter().any(|token| token.kind == Kind::Sign('"')) {
        return None;
    }
    if let Some((_, name)) = chords::split(song.word(typed)).filter(|_| !before.is_empty()) {
        let is_a_step =
            matches!(expected(song, &before), Some(Expected::Step(None) | Expected::Definition));
        return is_a_step.then(|| (Expected::Chord, Span::new(at - name.len(), at)));
    }
    if song.word(typed).starts_with(|first: char| !first.is_alphabetic()) {
        return None;
    }
    let Some(last) = before.last() else {
        let above = open_block(song, line).filter(|(_, block)| !has_steps(song, block.end, line));
        return Some((Expected::LineStart(above), typed));
    };
    let place = expected(song, &before)?;
    let follows_arrow =
        matches!(place, Expected::Effect | Expected::Transform(_) | Expected::EffectOrTransform);
    let may_touch =
        follows_arrow || matches!(last.kind, Kind::Open(_) | Kind::Sign('=' | ',' | '|'));
    (may_touch || last.span.end() < typed.start()).then_some((place, typed))
}

/// What follows some tokens, of which there is at least one.
fn expected<'s>(song: &'s OpenSong, before: &[Token]) -> Option<Expected<'s>> {
    let first = before[0];
    let is = |keyword: &str| song.word(first.span).eq_ignore_ascii_case(keyword);
    match before {
        [_, second, ..] if second.kind == Kind::Sign('=') => declaration(song, before),
        _ if song.outline.maps.iter().any(|line| line.keyword == first.span) => map(song, before),
        [_] if ["track", "bus", "send", "pattern"].into_iter().any(is) => None,
        [_, _] if is("track") => Some(Expected::Instrument),
        [_, _] if is("scale") => Some(Expected::Mode),
        [_, _, _] if is("let") => Some(Expected::Definition),
        [_, _, _, arrow] if is("let") && arrow.is_arrow() => Some(Expected::EffectOrTransform),
        [_, _, _, body @ ..] if is("let") && !is_about_sound(song, body) => {
            among_steps(song, body, None)
        }
        [_, _, _, ..] if is("let") => declaration(song, before),
        _ if is("pattern") && before.iter().any(Token::is_arrow) => among_steps(song, before, None),
        _ if first.is_arrow()
            && !is_about_sound(song, before)
            && takes_transforms(song, first.span.start()) =>
        {
            among_steps(song, before, None)
        }
        _ if first.is_arrow()
            || ["track", "bus", "send", "master", "pattern"].into_iter().any(is) =>
        {
            declaration(song, before)
        }
        _ if is("song") => Some(Expected::Pattern(None)),
        _ if ["let", "scale", "include"].into_iter().chain(HEADER_KEYWORDS).any(is) => None,
        _ => among_steps(song, &before[1..], lane_knob(song, first.span)),
    }
}

/// What follows the start of a `map` line.
fn map<'s>(song: &OpenSong, before: &[Token]) -> Option<Expected<'s>> {
    match before {
        [_] => Some(Expected::MapSource),
        [_, _] => Some(Expected::MapTarget),
        [.., key, Token { kind: Kind::Sign('='), .. }] => {
            ParamInfo::map_key(song.word(key.span)).map(Expected::Value)
        }
        [_, _, target] => match Subject::of(&song.text, target.span, Some(target.span)) {
            Some(Subject::Channel(_)) => Some(Expected::Channel),
            Some(Subject::Pattern(_)) => Some(Expected::Pattern(None)),
            Some(Subject::Param(_)) | None => Some(Expected::MapKey),
        },
        _ => Some(Expected::MapKey),
    }
}

/// Whether the first word is an instrument or an effect, or a name for them.
fn is_about_sound(song: &OpenSong, tokens: &[Token]) -> bool {
    tokens.iter().find(|token| !token.is_arrow()).map(|token| song.word(token.span)).is_some_and(
        |word| match song.scope().find(word) {
            Some(decl) => decl.body.strip().is_some(),
            None => instruments::find(word).is_some() || effects::find(word).is_some(),
        },
    )
}

/// Whether the last thing above `at` is a pattern, a lane or a phrase, and not a channel.
fn takes_transforms(song: &OpenSong, at: usize) -> bool {
    let strips = song.outline.strips().chain(song.outline.named_strips());
    let last = strips.map(|strip| strip.block.keyword.start()).filter(|start| *start < at).max();
    let (from, mut patterns) = (last.unwrap_or(0), song.outline.patterns.iter());
    has_steps(song, from, at)
        || patterns.any(|own| !own.is_implied() && (from..at).contains(&own.block.keyword.start()))
}

/// A line, or a bracket that is open at the cursor.
#[derive(Default)]
struct Level {
    bracket: Option<Bracket>,
    /// The word that it touches, if these are the brackets of a call.
    call: Option<Span>,
    commas: usize,
    /// Whether an arrow has come since its last comma.
    has_arrow: bool,
}

/// The line and the brackets that are open after some tokens, and whether the last is an arrow.
fn open_levels(tokens: &[Token]) -> (Vec<Level>, bool) {
    let (mut level, mut outer, mut is_arrow) = (Level::default(), Vec::new(), false);
    for (at, token) in tokens.iter().enumerate() {
        is_arrow = token.is_arrow() && level.bracket != Some(Bracket::Choice);
        match token.kind {
            _ if is_arrow => level.has_arrow = true,
            Kind::Open(bracket) => {
                let touched =
                    tokens[..at].last().filter(|_| token.joined && bracket == Bracket::Group);
                let call = touched.filter(|own| matches!(own.kind, Kind::Word)).map(|own| own.span);
                outer.push(std::mem::replace(
                    &mut level,
                    Level { bracket: Some(bracket), call, ..Level::default() },
                ));
            }
            Kind::Close(_) => level = outer.pop().unwrap_or(level),
            Kind::Sign(',') => (level.commas, level.has_arrow) = (level.commas + 1, false),
            Kind::Word | Kind::Text | Kind::Sign(_) => {}
        }
    }
    outer.push(level);
    (outer, is_arrow)
}

/// What follows some steps, transforms and arguments.
fn among_steps<'s>(
    song: &OpenSong,
    tokens: &[Token],
    knob: Option<ParamInfo>,
) -> Option<Expected<'s>> {
    let (levels, ends_in_arrow) = open_levels(tokens);
    let Some(level) = levels.iter().rfind(|level| level.has_arrow || level.call.is_some()) else {
        return Some(Expected::Step(knob));
    };
    if level.has_arrow {
        return ends_in_arrow.then_some(Expected::Transform(knob));
    }
    let kind = transform::find(song.word(level.call?))?;
    let begins_argument =
        matches!(tokens.last()?.kind, Kind::Open(Bracket::Group) | Kind::Sign(','));
    match kind.parameters.get(level.commas)?.kind {
        ParameterKind::Chain => begins_argument.then_some(Expected::Transform(knob)),
        ParameterKind::Word(words) => Some(Expected::Argument(kind, words)),
        ParameterKind::Hits => Some(Expected::Step(None)),
        ParameterKind::Whole(..) | ParameterKind::Number(..) | ParameterKind::Note => None,
    }
}

/// What follows some settings and effects.
fn declaration<'s>(song: &'s OpenSong, before: &[Token]) -> Option<Expected<'s>> {
    match open_levels(before) {
        (levels, _) if levels.iter().any(|level| level.call.is_some()) => None,
        _ if before.last()?.is_arrow() => Some(Expected::Effect),
        _ => setting(song, before),
    }
}

/// The last channel, named sound, effect or pattern to begin before `at`.
fn open_block(song: &OpenSong, at: usize) -> Option<(BlockKind, &Block)> {
    let begun = song.blocks().filter(|(_, block)| block.keyword.start() < at);
    begun.max_by_key(|(_, block)| block.keyword)
}

/// Whether a lane, a phrase or a named chain of transforms begins between two places.
fn has_steps(song: &OpenSong, from: usize, to: usize) -> bool {
    let lanes =
        song.outline.lane_blocks().flat_map(|block| &block.lanes).map(|line| line.steps.name);
    let lets = song
        .outline
        .lets
        .iter()
        .filter(|decl| matches!(decl.body, LetBody::Phrase(_) | LetBody::Transforms(_)));
    lanes.chain(lets.map(|decl| decl.keyword)).any(|span| (from..to).contains(&span.start()))
}

fn setting<'s>(song: &'s OpenSong, before: &[Token]) -> Option<Expected<'s>> {
    let (mut block_kind, block) = open_block(song, before.last()?.span.end())?;
    // The outline leaves out an effect that follows a fault on its line.
    if let Some(arrow) = before.iter().rposition(Token::is_arrow) {
        block_kind = BlockKind::Effect(effects::find(song.word(before.get(arrow + 1)?.span)));
    }
    let [.., key, Token { kind: Kind::Sign('='), .. }] = before else {
        return Some(Expected::Key(block_kind, block));
    };
    match (block_kind, song.word(key.span)) {
        (BlockKind::Pattern, key) if key.eq_ignore_ascii_case("from") => {
            Some(Expected::Pattern(Some(block)))
        }
        (_, key) => block_kind.knob(key).map(Expected::Value),
    }
}

fn lane_knob(song: &OpenSong, name: Span) -> Option<ParamInfo> {
    let mut lines = song.outline.lane_blocks().flat_map(|block| &block.lanes);
    let key = lines.find(|line| line.steps.name == name)?.key?;
    song.channels().get(key.part)?.knob(key)
}
