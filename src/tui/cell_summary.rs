//! What one step of the grid shows. It is read from the tree that the sequencer plays.

use std::cmp::Ordering;

use super::grid::{Grid, GridLane};
use super::lane_reader::LaneReader;
use crate::lang::lane::{LaneKind, accidental, spell_like};
use crate::lang::{chords, words};
use crate::param::{Param, decimal};

use crate::song::{Amount, Piece, Pitch, STEP, Token, Value};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Body {
    #[default]
    Rest,
    Tie,
    /// A note, a hit or a value.
    Word(String),
    /// The number that a ramp has reached, or that is held from above the top row.
    Level(String),
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct CellSummary {
    pub body: Body,
    /// Up to two signs for what else the step holds: a chord, a subdivision, a chance or a choice.
    pub more: String,
    pub accent: bool,
    pub slide: bool,
    /// Which way a value ramps.
    pub direction: Option<Ordering>,
    /// Chance leaves it out this time.
    pub dropped: bool,
}

impl CellSummary {
    pub fn at(reader: LaneReader, lane: &GridLane, count: u64) -> Self {
        let mut summary = match lane.kind {
            LaneKind::Values(param) => Self::of_value(reader, lane, param, count),
            _ => Self::of_notes(reader, lane, count),
        };
        // A transform may have moved the choice to another step.
        let is_in_place = reader.as_written || !lane.shape.is_transformed;
        if is_in_place
            && lane.origin(count).is_some_and(|origin| origin.chosen)
            && !matches!(summary.body, Body::Tie | Body::Level(_))
        {
            summary.more = match summary.more.chars().next() {
                Some(sign) => format!("{sign}›"),
                None => "‹›".into(),
            };
        }
        summary
    }

    fn of_notes(reader: LaneReader, lane: &GridLane, count: u64) -> Self {
        let (grid, pieces) = (reader.grid, reader.notes(lane, count));
        let starts = pieces.iter().filter(|(piece, begins)| *begins && piece.token != Token::Tie);
        let mut starts: Vec<_> = starts.map(|(piece, _)| piece).collect();
        // Of the notes that transforms put in one step, show those that are heard.
        if starts.iter().any(|piece| !piece.dropped) {
            starts.retain(|piece| !piece.dropped || piece.whole.is_none());
        }
        let goes_on = || reader.notes(lane, count + 1).iter().any(|(_, begins)| !begins);
        let slide = pieces.iter().any(|(piece, _)| piece.marks.slide) && !goes_on();
        let Some(first @ Piece { token: Token::Start(pitch), .. }) =
            starts.iter().min_by_key(|piece| piece.start)
        else {
            let body = if pieces.is_empty() { Body::Rest } else { Body::Tie };
            let dropped = pieces.iter().all(|(piece, _)| piece.dropped && piece.whole.is_some());
            return Self { dropped: dropped && body == Body::Tie, body, slide, ..Self::default() };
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
                Pitch::Note(_) | Pitch::Degree { .. } => {
                    let key = grid.song().tuning(grid.index, lane.key.part).key(*pitch);
                    note_name(key, is_flat(grid, first, key))
                }
                Pitch::Indexed { index, key: None } => format!("{index:02}"),
                Pitch::Indexed { index, key: Some(key) } => {
                    format!("{}:{index}", note_name(key, is_flat(grid, first, key)))
                }
                Pitch::Hit => "■".into(),
                Pitch::OpenHit => "□".into(),
            }),
            more,
            accent: starts.iter().any(|piece| piece.is_accented()),
            slide: slide || first.marks.slide,
            direction: None,
            dropped: starts.iter().all(|piece| piece.dropped),
        }
    }

    fn of_value(reader: LaneReader, lane: &GridLane, param: &Param, count: u64) -> Self {
        let (grid, found) = (reader.grid, reader.values(lane, count));
        let Some((first, begins)) = found.first() else { return Self::default() };
        let word = first.source.of(grid.parsed.source());
        let level = reader.level(lane, count);
        let direction = level.map(|(_, direction)| direction).filter(|own| own.is_ne());
        let is_top = count.is_multiple_of(grid.pattern().steps.into());
        // The automation's top row counts as a beginning, though its ramp may be under way.
        let is_under_way = lane.automation.is_some()
            && direction.is_some()
            && first.token != Token::Tie
            && level.is_some_and(|(now, _)| Token::Start(Some(Value::fixed(now))) != first.token);
        let body = match first.token {
            _ if let Some((number, _)) = level.filter(|_| is_under_way) => {
                Body::Level(rounded(number))
            }
            Token::Start(_) if words::is_rest(word) => Body::Rest,
            // A range is one word for several values.
            Token::Start(Some(Value::Steady(Amount::Number(number))))
                if *begins && chords::range(word).is_some() =>
            {
                Body::Word(param.show(number))
            }
            Token::Start(_) if *begins => Body::Word(word.into()),
            _ if let Some((number, _)) = level.filter(|_| direction.is_some()) => {
                Body::Level(rounded(number))
            }
            _ if let Some((number, _)) = level.filter(|_| is_top) => {
                Body::Level(param.show(number))
            }
            Token::Start(_) | Token::Tie => Body::Tie,
        };
        let more = match found.len() {
            all @ 2.. => counted('×', all),
            _ if first.marks.keep < 1.0 && *begins => "?".into(),
            _ => String::new(),
        };
        Self { body, more, slide: first.marks.slide, direction, ..Self::default() }
    }
}

/// To about three figures, in the parameter's plain unit.
fn rounded(number: f32) -> String {
    let places = [100.0, 10.0, 1.0].into_iter().take_while(|least| number.abs() < *least).count();
    decimal(number.into(), places)
}

fn counted(sign: char, count: usize) -> String {
    if count < 10 { format!("{sign}{count}") } else { format!("{sign}…") }
}

/// A note is shown with the accidental that it is written with, or else as its scale has it.
fn is_flat(grid: &Grid, note: &Piece<Pitch>, key: u8) -> bool {
    match (accidental(note.source.of(grid.parsed.source())), grid.pattern().scale) {
        (0, Some(scale)) => scale.mode.wants_flat(scale.root.rem_euclid(12) as u8, key),
        (0, None) => grid.flats,
        (lean, _) => lean < 0,
    }
}

/// In three characters, as trackers spell it: `C-2`, `Eb2`, `F#3`.
pub fn note_name(key: u8, flats: bool) -> String {
    format!("{:3}", spell_like("C-2", key, flats))
}
