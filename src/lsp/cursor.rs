//! What kind of word is expected at the cursor. Only the tokens before the cursor decide, so the
//! line may be unfinished.

use super::open_song::OpenSong;
use super::params::{BlockKind, ParamInfo};
use crate::lang::HEADER_KEYWORDS;
use crate::lang::syntax::{Block, Bracket};
use crate::lang::tokens::{self, Kind, Token};
use crate::text::{Span, line_start};

pub enum Expected<'s> {
    /// A line's first word, with the block that a setting would join, unless lanes have come since.
    LineStart(Option<(BlockKind, &'s Block)>),
    Instrument,
    Effect,
    Key(BlockKind, &'s Block),
    Value(ParamInfo),
    /// A pattern's name, with the pattern that the cursor is on, which cannot be its own base.
    Pattern(Option<&'s Block>),
}

/// What is expected at an offset, and as much of a word as is typed there.
pub fn at(song: &OpenSong, at: usize) -> Option<(Expected<'_>, Span)> {
    let (line, mut before) = (line_start(&song.text, at), Vec::new());
    let comment = tokens::split(&song.text, Span::new(line, at), &mut before);
    let typed = before.pop_if(|last| last.kind == Kind::Word && last.span.end() == at);
    let typed = typed.map_or(Span::empty(at), |token| token.span);
    let is_a_number = song.word(typed).starts_with(|first: char| !first.is_alphabetic());
    if comment.is_some() || is_a_number || is_in_text_or_call(&before) {
        return None;
    }
    let Some(first) = before.first() else {
        let above = open_block(song, line).filter(|(_, block)| !has_lane(song, block.end, line));
        return Some((Expected::LineStart(above), typed));
    };
    let last = before[before.len() - 1];
    let may_touch = matches!(last.kind, Kind::Open(_) | Kind::Sign('='));
    let is_apart = may_touch || last.span.end() < typed.start();
    let is = |keyword: &str| song.word(first.span).eq_ignore_ascii_case(keyword);
    let declares = is_arrow(first)
        || before.get(1).is_some_and(|second| second.kind == Kind::Sign('='))
        || ["track", "master", "pattern"].into_iter().any(is);
    let place = match &before[..] {
        [.., last] if declares && is_arrow(last) => Expected::Effect,
        _ if !is_apart => return None,
        [_] if is("track") || is("pattern") => return None,
        [_, _] if is("track") => Expected::Instrument,
        _ if declares => setting(song, &before)?,
        _ if is("song") => Expected::Pattern(None),
        _ if HEADER_KEYWORDS.into_iter().any(is) => return None,
        _ => Expected::Value(lane_knob(song, first.span)?),
    };
    Some((place, typed))
}

fn is_arrow(token: &Token) -> bool {
    token.kind == Kind::Close(Bracket::Choice)
}

/// Whether a quote is open, or the brackets of a modulator or a rhythm.
fn is_in_text_or_call(before: &[Token]) -> bool {
    let opens = Kind::Open(Bracket::Group);
    let bracket = before
        .iter()
        .rposition(|token| token.kind == opens || token.kind == Kind::Close(Bracket::Group));
    let is_call = |at: usize| {
        before[at].kind == opens && before[at].joined && before[at - 1].kind == Kind::Word
    };
    bracket.is_some_and(is_call) || before.last().is_some_and(|last| last.kind == Kind::Sign('"'))
}

/// The last track, master, effect or pattern to begin before `at`.
fn open_block(song: &OpenSong, at: usize) -> Option<(BlockKind, &Block)> {
    let begun = song.blocks().filter(|(_, block)| block.keyword.start() < at);
    begun.max_by_key(|(_, block)| block.keyword)
}

fn has_lane(song: &OpenSong, from: usize, to: usize) -> bool {
    let mut lines = song.outline.patterns.iter().flat_map(|pattern| &pattern.lanes);
    lines.any(|line| (from..to).contains(&line.steps.name.start()))
}

fn setting<'s>(song: &'s OpenSong, before: &[Token]) -> Option<Expected<'s>> {
    let (mut block_kind, block) = open_block(song, before.last()?.span.end())?;
    // The outline leaves out an effect that follows a fault on its line.
    if let Some(arrow) = before.iter().rposition(is_arrow) {
        block_kind =
            BlockKind::Effect(crate::effects::find(song.word(before.get(arrow + 1)?.span)));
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
    let mut lines = song.outline.patterns.iter().flat_map(|pattern| &pattern.lanes);
    let key = lines.find(|line| line.steps.name == name)?.key?;
    song.channels().get(key.part)?.knob(key)
}
