//! What belongs at the cursor. It goes by the tokens before it, so the line may be unfinished.

use super::owner::{Knob, Owner};
use super::source::Source;
use crate::lang::HEADER_KEYWORDS;
use crate::lang::syntax::{Block, Bracket};
use crate::lang::tokens::{self, Kind, Token};
use crate::text::{Span, line_start};

pub enum Place<'s> {
    /// With the block that a setting would join, unless lanes have come since.
    LineStart(Option<(Owner, &'s Block)>),
    Instrument,
    Effect,
    Key(Owner, &'s Block),
    Value(Knob),
    /// With the pattern line that the cursor is on, which cannot be its own base.
    Pattern(Option<&'s Block>),
}

/// The place, and as much of a word as is typed there.
pub fn at(source: &Source, at: usize) -> Option<(Place<'_>, Span)> {
    let (line, mut before) = (line_start(&source.text, at), Vec::new());
    let comment = tokens::split(&source.text, Span::new(line, at), &mut before);
    let typed = before.pop_if(|last| last.kind == Kind::Word && last.span.end() == at);
    let typed = typed.map_or(Span::empty(at), |token| token.span);
    let is_a_number = source.word(typed).starts_with(|first: char| !first.is_alphabetic());
    if comment.is_some() || is_a_number || is_in_text_or_call(&before) {
        return None;
    }
    let Some(first) = before.first() else {
        let above =
            open_block(source, line).filter(|(_, block)| !has_lane(source, block.end, line));
        return Some((Place::LineStart(above), typed));
    };
    let last = before[before.len() - 1];
    let may_touch = matches!(last.kind, Kind::Open(_) | Kind::Sign('='));
    let is_apart = may_touch || last.span.end() < typed.start();
    let is = |keyword: &str| source.word(first.span).eq_ignore_ascii_case(keyword);
    let declares = is_arrow(first)
        || before.get(1).is_some_and(|second| second.kind == Kind::Sign('='))
        || ["track", "master", "pattern"].into_iter().any(is);
    let place = match &before[..] {
        [.., last] if declares && is_arrow(last) => Place::Effect,
        _ if !is_apart => return None,
        [_] if is("track") || is("pattern") => return None,
        [_, _] if is("track") => Place::Instrument,
        _ if declares => setting(source, &before)?,
        _ if is("song") => Place::Pattern(None),
        _ if HEADER_KEYWORDS.into_iter().any(is) => return None,
        _ => Place::Value(lane_knob(source, first.span)?),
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
fn open_block(source: &Source, at: usize) -> Option<(Owner, &Block)> {
    let begun = source.blocks().filter(|(_, block)| block.keyword.start() < at);
    begun.max_by_key(|(_, block)| block.keyword)
}

fn has_lane(source: &Source, from: usize, to: usize) -> bool {
    let mut lines = source.outline.patterns.iter().flat_map(|pattern| &pattern.lanes);
    lines.any(|line| (from..to).contains(&line.steps.name.start()))
}

fn setting<'s>(source: &'s Source, before: &[Token]) -> Option<Place<'s>> {
    let (mut owner, block) = open_block(source, before.last()?.span.end())?;
    // The outline leaves out an effect that follows a fault on its line.
    if let Some(arrow) = before.iter().rposition(is_arrow) {
        owner = Owner::Effect(crate::effects::find(source.word(before.get(arrow + 1)?.span)));
    }
    let [.., key, Token { kind: Kind::Sign('='), .. }] = before else {
        return Some(Place::Key(owner, block));
    };
    match (owner, source.word(key.span)) {
        (Owner::Pattern, key) if key.eq_ignore_ascii_case("from") => {
            Some(Place::Pattern(Some(block)))
        }
        (_, key) => owner.knob(key).map(Place::Value),
    }
}

fn lane_knob(source: &Source, name: Span) -> Option<Knob> {
    let mut lines = source.outline.patterns.iter().flat_map(|pattern| &pattern.lanes);
    let key = lines.find(|line| line.steps.name == name)?.key?;
    source.parts().get(key.part)?.knob(key)
}
