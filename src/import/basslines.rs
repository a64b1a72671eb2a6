//! 303 patterns to an imported song: one track, and a pattern for each.

use super::model::{
    ImportedLane, ImportedPattern, ImportedSong, ImportedTrack, QUARTER, STRAIGHT, Timing, rounded,
};
use super::names::{self, TakenNames};
use super::{Options, Playing};
use crate::formats::ReadError;
use crate::formats::bassline::{Bassline, BasslineStep, Basslines};
use crate::instruments::acid;
use crate::lang::lane::Step;
use crate::lang::print::{KeyValue, quantity};
use crate::param::Unit;
use crate::song::{Marks, Meter, limits};

/// The tempo for a file that holds none.
const TEMPO: f64 = 125.0;

/// A knob's name in a file, our key for it, and the value that a turn from 0 to 1 stands for.
type KnobMapping = (&'static str, &'static str, fn(f64) -> Option<String>);

const KNOBS: [KnobMapping; 7] = [
    ("waveform", "wave", |turn| (turn > 0.5).then(|| "square".into())),
    ("cutoff", "cutoff", |turn| {
        Some(quantity((125.0 * 16_f64.powf(turn)).round_ties_even(), Unit::Hz))
    }),
    ("resonance", "reso", share),
    ("envmod", "envmod", share),
    ("decay", "decay", |turn| {
        Some(quantity((200.0 * 10_f64.powf(turn)).round_ties_even(), Unit::Ms))
    }),
    ("accent", "accent", share),
    ("tune", "tune", |turn| {
        (turn != 0.5).then(|| quantity(rounded(24.0 * turn - 12.0, 2), Unit::Semitones))
    }),
];

fn share(turn: f64) -> Option<String> {
    Some(rounded(turn, 2).to_string())
}

pub fn convert(file: &Basslines, options: Options) -> Result<ImportedSong, ReadError> {
    if file.lines.is_empty() {
        return Err(ReadError::NoNotes);
    }
    if file.lines.len() > limits::PATTERNS {
        return Err(ReadError::TooLarge(format!("it has over {} patterns", limits::PATTERNS)));
    }
    if file.lines.iter().any(|line| line.steps.len() as u64 > limits::STEPS) {
        return Err(ReadError::TooLarge(format!("a pattern has over {} steps", limits::STEPS)));
    }
    let instrument = options.playing.and_then(Playing::instrument).unwrap_or(&acid::KIND);
    let turn = |name| file.knob(name).map(|turn| turn.clamp(0.0, 1.0));
    let mut settings: Vec<_> = KNOBS
        .iter()
        .filter_map(|(name, key, value)| Some(KeyValue::new(key, value(turn(name)?)?)))
        .collect();
    let mut warnings = file.warnings.clone();
    if instrument.name != acid::KIND.name && !settings.is_empty() {
        settings.clear();
        warnings.push("left out the knob settings, which are for acid".into());
    }
    if matches!(options.playing, Some(Playing::Drums)) {
        warnings.push("kept the bass line, as only a MIDI file can be read as drums".into());
    }
    let tempo = file.knob("tempo").filter(|tempo| (20.0..=400.0).contains(tempo));
    let tempo = rounded(tempo.unwrap_or(TEMPO), 2);
    let swing = rounded(STRAIGHT + 0.25 * turn("shuffle").unwrap_or(0.0), 2);
    let mut taken = TakenNames::default();
    let patterns = file.lines.iter().enumerate().map(|(nth, line)| {
        let steps = line.steps.len() as u64;
        let ticks = steps * QUARTER / if line.triplets { 3 } else { 4 };
        ImportedPattern {
            name: taken.take(&line.slot.clone().unwrap_or_else(|| names::letter(nth))),
            timing: Timing { ticks, steps, tempo, swing, meter: Meter::COMMON },
            lanes: lane(line).into_iter().collect(),
        }
    });
    Ok(ImportedSong {
        title: None,
        tracks: vec![ImportedTrack {
            name: "bass".into(),
            instrument,
            settings,
            has_chords: false,
            loudness: None,
        }],
        master_gain: 0.0,
        patterns: patterns.collect(),
        order: None,
        warnings,
    })
}

fn lane(line: &Bassline) -> Option<ImportedLane> {
    let cell = |step: &BasslineStep| match *step {
        BasslineStep::Rest => Step::rest(),
        BasslineStep::Tie => Step::tie(),
        BasslineStep::Note { key, accent, slide } => {
            names::note(key, 0).marked(Marks { accent, slide, ..Marks::NONE })
        }
    };
    let sounds = line.steps.iter().any(|step| *step != BasslineStep::Rest);
    sounds.then(|| ImportedLane {
        track: 0,
        param: None,
        cells: line.steps.iter().map(cell).collect(),
    })
}
