//! The tracks of the placed parts, and their lanes in each bar.

use std::collections::BTreeSet;

use super::assign::AssignedPart;
use super::cells::{self, Spelling};
use super::curves::{self, Curve};
use super::kit::Stroke;
use super::placed::PlacedPart;
use super::step_grid::StepGrid;
use super::voices::{self, Voice};
use crate::formats::ReadError;
use crate::import::model::{ImportedLane, ImportedTrack};
use crate::import::names::{self, TakenNames};
use crate::instruments::PLAIN_VELOCITY;
use crate::lang::print::KeyValue;
use crate::midi::DRUM_CHANNEL;
use crate::song::limits;

pub struct Written {
    pub tracks: Vec<ImportedTrack>,
    /// The lanes of each bar.
    pub lanes: Vec<Vec<ImportedLane>>,
    /// In decibels.
    pub master_gain: f64,
    /// The kinds of message that no lane could take.
    pub left_out: BTreeSet<&'static str>,
}

pub fn write(
    parts: &[(&AssignedPart, PlacedPart)],
    grid: &StepGrid,
    sharps: i8,
    is_exact: bool,
) -> Result<Written, ReadError> {
    let voices = voices::share_out(parts, grid, is_exact).ok_or_else(|| {
        ReadError::TooLarge(format!("its voices need more than {} tracks", limits::TRACKS))
    })?;
    let pitched = parts.iter().zip(&voices).filter(|((sound, _), _)| !sound.is_drum());
    let channels = pitched.flat_map(|((sound, _), voices)| voices.iter().map(|_| sound.channel));
    let are_in_order = channels.zip((1..10).chain(11..)).all(|(own, automatic)| own == automatic);

    let mut taken = TakenNames::default();
    let first_names: Vec<_> = parts.iter().map(|(sound, _)| taken.take(&sound.name)).collect();
    let (mut tracks, mut lanes) = (Vec::new(), vec![Vec::new(); grid.bar(grid.end()) + 1]);
    let (mut left_out, mut power) = (BTreeSet::new(), 0.0);
    for (((sound, placed), voices), first_name) in parts.iter().zip(voices).zip(first_names) {
        let (curves, lacking) = curves::of(sound, grid, is_exact);
        left_out.extend(lacking);
        power += rough_power(sound, &curves);
        let mut settings = settings(sound, placed, &curves, voices.len());
        // Notes on the drum channel would be heard as drums.
        let names_channel = !sound.is_drum() && !are_in_order && sound.channel != DRUM_CHANNEL;
        settings.extend(names_channel.then(|| KeyValue::new("channel", sound.channel)));
        let first = tracks.len();
        for (nth, chords) in voices.iter().enumerate() {
            let spelling = Spelling { sound, sharps };
            let has_chords = cells::write(chords, spelling, tracks.len(), grid, &mut lanes);
            let cells = lanes.iter().flatten().map(|lane| lane.cells.len());
            if cells.sum::<usize>() > limits::FILE_BYTES {
                return Err(ReadError::TooLarge("it has too many steps to write down".into()));
            }
            let further = format!("{first_name}-{}", names::letter(nth));
            tracks.push(ImportedTrack {
                name: if nth == 0 { first_name.clone() } else { taken.take(&further) },
                instrument: sound.instrument,
                settings: settings.clone(),
                has_chords,
                loudness: placed.loudness,
            });
        }
        write_curves(&curves, &voices, first, grid, is_exact, &mut lanes);
    }
    // A plain track peaks near -12 dBFS, so four fill the mix. Unrelated sounds add up in power.
    let excess = 10.0 * f64::log10(power / 4.0);
    let master_gain = if excess < 2.0 { 0.0 } else { -excess.round() };
    Ok(Written { tracks, lanes, master_gain, left_out })
}

/// A part's power, where a track of plain notes has 1.
fn rough_power(sound: &AssignedPart, curves: &[Curve]) -> f64 {
    let total: f64 = sound.notes.iter().map(|note| f64::from(note.velocity)).sum();
    let force = total / sound.notes.len() as f64 / f64::from(PLAIN_VELOCITY);
    let gain = curves.iter().find(|curve| curve.param.name == "gain").map_or(0.0, |own| own.usual);
    force * force * 10_f64.powf(f64::from(gain) / 10.0)
}

fn settings(
    sound: &AssignedPart,
    placed: &PlacedPart,
    curves: &[Curve],
    voices: usize,
) -> Vec<KeyValue> {
    let mut all = sound.sound_settings();
    let PlacedPart { gate, velocity, nudge, .. } = *placed;
    // A closed hat must still end an open one that is on another of the part's tracks.
    let is_open = |key| sound.stroke(key) == Some(Stroke::OpenHit);
    let choke = KeyValue::new("choke", "hat");
    let needs_choke =
        voices > 1 && !all.contains(&choke) && sound.notes.iter().any(|note| is_open(note.key));
    all.extend(needs_choke.then_some(choke));
    all.extend((gate != f64::from(sound.instrument.gate)).then(|| KeyValue::new("gate", gate)));
    all.extend((velocity != PLAIN_VELOCITY).then(|| KeyValue::new("vel", velocity)));
    all.extend((nudge != 0.0).then(|| KeyValue::new("nudge", format!("{nudge}ms"))));
    all.extend(curves.iter().filter_map(Curve::setting).chain(sound.program_setting()));
    all
}

/// A part's tracks share a MIDI channel, so all have a lane wherever one of them is heard.
fn write_curves(
    curves: &[Curve],
    voices: &[Voice],
    first_track: usize,
    grid: &StepGrid,
    is_exact: bool,
    lanes: &mut [Vec<ImportedLane>],
) {
    let spans = voices.iter().flatten().map(|chord| (chord[0].start, chord[0].end));
    let heard = curves::heard_bars(spans, grid);
    for curve in curves.iter().filter(|curve| curve.moves()) {
        for (bar, lanes) in lanes.iter_mut().enumerate().filter(|(bar, _)| is_exact || heard[*bar])
        {
            let Some(cells) = curve.lane(bar, grid) else { continue };
            lanes.extend((first_track..first_track + voices.len()).map(|track| ImportedLane {
                track,
                param: Some(curve.param.name),
                cells: cells.clone(),
            }));
        }
    }
}
