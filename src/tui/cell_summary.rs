//! What one step of the grid shows. Notes are read through the sequencer, so it is what plays.

use super::grid::{Grid, GridLane};
use crate::lang::lane::{LaneKind, accidental, spell_like};
use crate::lang::words;
use crate::sequencer::{LaneEntry, Turn, read_step};
use crate::song::{Piece, Pitch, STEP, Song, Token};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Body {
    #[default]
    Rest,
    Tie,
    /// A note, a hit or a value.
    Word(String),
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct CellSummary {
    pub body: Body,
    /// Up to two signs for what else the step holds: a chord, a subdivision, a chance or a choice.
    pub more: String,
    pub accent: bool,
    pub slide: bool,
    /// Chance leaves it out this time.
    pub dropped: bool,
}

/// The tokens of a step of notes.
pub fn pieces(song: &Song, part: usize, turn: Turn) -> Vec<Piece<Pitch>> {
    let mut pieces = Vec::new();
    read_step(song, part, turn, &LaneEntry::default(), |piece| pieces.push(piece));
    pieces
}

impl CellSummary {
    pub fn at(grid: &Grid, lane: &GridLane, count: u64) -> Self {
        let mut summary = match lane.kind {
            LaneKind::Values(_) => Self::of_value(grid, lane, count),
            _ => Self::of_notes(grid, lane, count),
        };
        if lane.origin(count).is_some_and(|origin| origin.chosen) && summary.body != Body::Tie {
            summary.more = match summary.more.chars().next() {
                Some(sign) => format!("{sign}›"),
                None => "‹›".into(),
            };
        }
        summary
    }

    fn of_notes(grid: &Grid, lane: &GridLane, count: u64) -> Self {
        let pieces = pieces(grid.song(), lane.key.part, Turn::at(grid.index, count));
        let starts: Vec<_> = pieces.iter().filter(|piece| piece.token != Token::Tie).collect();
        let goes_on = grid.words(lane, count + 1).iter().any(|(_, begins)| !begins);
        let slide = !goes_on && pieces.iter().any(|piece| piece.marks.slide);
        let Some(first @ Piece { token: Token::Start(pitch), .. }) =
            starts.iter().min_by_key(|piece| piece.start)
        else {
            let body = if pieces.is_empty() { Body::Rest } else { Body::Tie };
            return Self { body, slide, ..Self::default() };
        };
        let together = starts.iter().filter(|piece| piece.start == first.start).count();
        let mut more = match (together, starts.len()) {
            (2.., _) => counted('+', together - 1),
            (_, all @ 2..) => counted('×', all),
            _ if first.end - first.start < STEP => "÷".into(),
            _ => String::new(),
        };
        if starts.iter().any(|piece| piece.marks.keep < 1.0) {
            more = more.chars().take(1).chain(['?']).collect();
        }
        Self {
            body: Body::Word(match *pitch {
                Pitch::Note(_) | Pitch::Degree { .. } => note_name(
                    grid.song().tuning(grid.index, lane.key.part).key(*pitch),
                    is_flat(grid, first),
                ),
                Pitch::Hit => "■".into(),
                Pitch::OpenHit => "□".into(),
            }),
            more,
            accent: starts.iter().any(|piece| piece.is_accented()),
            slide: slide || first.marks.slide,
            dropped: starts.iter().all(|piece| piece.dropped),
        }
    }

    fn of_value(grid: &Grid, lane: &GridLane, count: u64) -> Self {
        let found = grid.words(lane, count);
        let Some((first, begins)) = found.first() else { return Self::default() };
        let word = first.source.of(grid.parsed.source());
        let body = match first.token {
            Token::Start(()) if words::is_rest(word) => Body::Rest,
            Token::Start(()) if *begins => Body::Word(word.into()),
            Token::Start(()) | Token::Tie => Body::Tie,
        };
        let more = match found.len() {
            all @ 2.. => counted('×', all),
            _ if first.marks.keep < 1.0 && *begins => "?".into(),
            _ => String::new(),
        };
        Self { body, more, slide: first.marks.slide, ..Self::default() }
    }
}

fn counted(sign: char, count: usize) -> String {
    if count < 10 { format!("{sign}{count}") } else { format!("{sign}…") }
}

/// A note is shown with the accidental that it is written with.
fn is_flat(grid: &Grid, note: &Piece<Pitch>) -> bool {
    let lean = accidental(note.source.of(grid.parsed.source()));
    if lean == 0 { grid.flats } else { lean < 0 }
}

/// In three characters, as trackers spell it: `C-2`, `Eb2`, `F#3`.
pub fn note_name(key: u8, flats: bool) -> String {
    format!("{:3}", spell_like("C-2", key, flats))
}
