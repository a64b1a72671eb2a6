//! Roland TB-03 patterns: the `.PRM` text files of a backup.

use super::bassline::{Bassline, BasslineStep, Basslines, lines, switch};
use super::error::ReadError;
use crate::lang::words;
use crate::text::{count, quoted};

const PATTERN_FILE: &str = "TB03_PTN";
const TRACK_FILE: &str = "TB03_TRACK";

/// A step as the file has it. A rest and a tie have a note too, which the machine keeps for when
/// the step is turned on.
#[derive(Clone, Copy)]
struct StoredStep {
    state: State,
    key: Option<u8>,
    accent: bool,
    slide: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Rest,
    Note,
    Tie,
}

/// Roland's drum machines have an `END_STEP` too, but no `STATE` in their steps.
pub fn recognises(text: &str) -> bool {
    let mut steps = lines(text).map(|(_, line)| line).filter(|line| line.starts_with("STEP"));
    match (steps.next(), steps.next()) {
        (Some(first), _) if first.contains("STATE") => true,
        (_, None) => text.trim_start().starts_with("END_STEP"),
        (_, Some(_)) => false,
    }
}

/// Whether a file's name is that of a track, which is a chain of patterns and holds no notes.
pub fn is_track(name: &str) -> bool {
    name.to_ascii_uppercase().starts_with(TRACK_FILE)
}

/// `name` is the file's, without its extension, and may give the pattern's slot.
pub fn read(text: &str, name: &str) -> Result<Basslines, ReadError> {
    let (mut end_step, mut triplets, mut stored) = (None, false, Vec::new());
    let mut rest = lines(text).peekable();
    while let Some((number, line)) = rest.next() {
        let mut take = || {
            let (name, value) = line.split_once('=')?;
            match name.trim_end() {
                "END_STEP" => end_step = Some(words::count(value.trim())? as usize),
                "TRIPLET" => triplets = switch(value.trim())?,
                name => {
                    let place = words::count(name.strip_prefix("STEP")?.trim())? as usize;
                    stored.push(stored_step(value).filter(|_| place == stored.len() + 1)?);
                }
            }
            Some(())
        };
        take().ok_or_else(|| match rest.peek() {
            None if !text.ends_with(['\n', '\r']) => ReadError::CutShort(format!("line {number}")),
            _ => ReadError::Damaged(format!(
                "line {number}, {}, does not belong there in a TB-03 pattern",
                quoted(line)
            )),
        })?;
    }
    let last = end_step.ok_or_else(|| ReadError::Damaged("it has no END_STEP".into()))?;
    let played = stored.get(..=last).ok_or_else(|| {
        let steps = count(stored.len() as u64, "step");
        ReadError::CutShort(format!("a TB-03 pattern, after {steps}, with END_STEP {last}"))
    })?;
    let (steps, other_pitches) = steps(played);
    let warnings = (other_pitches > 0)
        .then(|| format!("held the note through {} on another pitch", count(other_pitches, "tie")));
    Ok(Basslines {
        lines: vec![Bassline { slot: slot_name(name), steps, triplets }],
        warnings: warnings.into_iter().collect(),
        ..Basslines::default()
    })
}

fn stored_step(fields: &str) -> Option<StoredStep> {
    let field = |name: &str| {
        fields.split_whitespace().find_map(|field| field.strip_prefix(name)?.strip_prefix('='))
    };
    let state =
        *[State::Rest, State::Note, State::Tie].get(field("STATE")?.parse::<usize>().ok()?)?;
    let key = field("NOTE")?.parse().ok().filter(|key| *key <= 127);
    let (accent, slide) = (switch(field("ACCENT")?)?, switch(field("SLIDE")?)?);
    (key.is_some() || state != State::Note).then_some(StoredStep { state, key, accent, slide })
}

/// The steps, and how many ties name a pitch other than the note that they hold. A tie's slide
/// goes to its note, which may be at the end of the pattern.
fn steps(stored: &[StoredStep]) -> (Vec<BasslineStep>, u64) {
    let mut other_pitches = 0;
    let step = |(at, step): (usize, &StoredStep)| match (step.state, step.key) {
        (State::Note, Some(key)) => {
            let after = stored[at + 1..].iter().chain(&stored[..at]);
            let mut ties = after.take_while(|next| next.state == State::Tie);
            other_pitches += ties.clone().filter(|tie| tie.key != step.key).count() as u64;
            let slide = step.slide || ties.any(|tie| tie.slide);
            BasslineStep::Note { key, accent: step.accent, slide }
        }
        (State::Tie, _) => BasslineStep::Tie,
        _ => BasslineStep::Rest,
    };
    (stored.iter().enumerate().map(step).collect(), other_pitches)
}

/// `TB03_PTN2_07` is the seventh pattern of group 2: `g2-7`.
fn slot_name(name: &str) -> Option<String> {
    let name = name.to_ascii_uppercase();
    let (group, pattern) = name.strip_prefix(PATTERN_FILE)?.split_once('_')?;
    Some(format!("g{}-{}", group.parse::<u8>().ok()?, pattern.parse::<u8>().ok()?))
}
