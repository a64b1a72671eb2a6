//! A MIDI performance to an imported song.
//!
//! The performance is cut into bars, each with the steps and swing that fit. Each part's notes are
//! then placed on those steps: to the tick if the file is one of our exports, and quantized if it
//! is not.

mod assign;
mod bars;
mod cells;
mod exact;
mod feel;
mod kit;
mod legato;
mod placed;
mod quantize;
mod step_grid;
mod voices;

use std::collections::HashMap;

use super::model::{
    ImportedLane, ImportedPattern, ImportedSong, ImportedTrack, SIXTEENTH, commonest,
};
use super::names::{self, TakenNames};
use crate::formats::ReadError;
use crate::formats::midi::Performance;
use crate::instruments::{Family, InstrumentKind};
use crate::lang::print::KeyValue;
use crate::song::limits;
use crate::text::count;
use assign::AssignedPart;
use bars::Bar;
use placed::PlacedPart;
use step_grid::StepGrid;

/// The limit on the lengths of all the notes together. It is more than the text of a song can hold.
const MOST_STEPS_HELD: u64 = 2_000_000;
/// Overlapping notes spread over this many tracks before they share one as layers.
const TRACKS_TO_A_PART: usize = 4;

pub fn convert(
    mut file: Performance,
    instrument: Option<&'static InstrumentKind>,
) -> Result<ImportedSong, ReadError> {
    let mut warnings = Vec::new();
    let sounds =
        assign::choose(std::mem::take(&mut file.parts), file.is_export, instrument, &mut warnings);
    let notes = || sounds.iter().flat_map(|sound| &sound.notes);
    if notes().next().is_none() {
        return Err(ReadError::NoNotes);
    }
    let mut starts: Vec<_> = notes().map(|note| note.start).collect();
    starts.sort_unstable();
    let last_end = notes().map(|note| note.end).max().unwrap_or(0);
    let mut bars = bars::cut(&file, &sounds, last_end, &mut warnings)?;
    if notes().map(|note| (note.end - note.start) / SIXTEENTH).sum::<u64>() > MOST_STEPS_HELD {
        return Err(ReadError::TooLarge("it holds too many notes for too long".into()));
    }
    let lag = if file.is_export { 0.0 } else { feel::lag(&starts) };
    feel::fit(&mut bars, &starts, lag, file.is_export);
    let grid = StepGrid::new(&bars);

    let mut changes = quantize::Adjustments::default();
    let place = |sound| match file.is_export {
        true => exact::place(sound, &grid),
        false => quantize::place(sound, &grid, lag, &mut changes),
    };
    let lines: Vec<_> = sounds.iter().map(place).collect();
    warnings.extend(changes.warnings());
    let (tracks, lanes) = tracks(&sounds, &lines, &bars, &file)?;
    let (patterns, order) = patterns(&bars, lanes);
    warnings.extend(losses(&file));
    let meter =
        commonest(bars.iter().map(|bar| (bar.meter, bar.timing.ticks))).unwrap_or(bars[0].meter);
    let master_gain = master_gain(&sounds);
    Ok(ImportedSong {
        title: file.title,
        meter,
        tracks,
        master_gain,
        patterns,
        order: Some(order),
        warnings,
    })
}

/// A plain track peaks near -12 dBFS, so four fill the mix. Unrelated sounds add up in power.
fn master_gain(sounds: &[AssignedPart]) -> f64 {
    let excess = 10.0 * (sounds.iter().map(AssignedPart::power).sum::<f64>() / 4.0).log10();
    if excess < 2.0 { 0.0 } else { -excess.round() }
}

fn losses(file: &Performance) -> impl Iterator<Item = String> {
    let kinds: Vec<_> = file.left_out.iter().copied().collect();
    let left_out = (!kinds.is_empty()).then(|| format!("left out {}", kinds.join(", ")));
    let endless = count(file.endless_notes, "note");
    let ended = (file.endless_notes > 0).then(|| format!("gave an end to {endless} that had none"));
    left_out.into_iter().chain(ended)
}

/// The tracks, and the lanes of each bar.
fn tracks(
    sounds: &[AssignedPart],
    lines: &[PlacedPart],
    bars: &[Bar],
    file: &Performance,
) -> Result<(Vec<ImportedTrack>, Vec<Vec<ImportedLane>>), ReadError> {
    let spread = |room| {
        let mut left = limits::TRACKS;
        let parts = sounds.iter().zip(lines).map(|(sound, line)| {
            let voices = voices::spread(&line.notes, sound.instrument.family, room, left)?;
            left -= voices.len();
            Some(voices)
        });
        parts.collect::<Option<Vec<_>>>()
    };
    let most = if file.is_export { 1 } else { TRACKS_TO_A_PART };
    let parts = (1..=most).rev().find_map(spread).ok_or_else(|| {
        ReadError::TooLarge(format!("its voices need more than {} tracks", limits::TRACKS))
    })?;
    let is_pitched = |sound: &AssignedPart| !matches!(sound.instrument.family, Family::Drum { .. });
    let channels = sounds.iter().zip(&parts).filter(|(sound, _)| is_pitched(sound));
    let channels = channels.flat_map(|(sound, voices)| voices.iter().map(|_| sound.channel));
    let are_in_order = channels.zip((1..10).chain(11..)).all(|(own, automatic)| own == automatic);

    let mut taken = TakenNames::default();
    let first_names: Vec<_> = sounds.iter().map(|sound| taken.take(&sound.name)).collect();
    let (mut tracks, mut lanes) = (Vec::new(), vec![Vec::new(); bars.len()]);
    for (((sound, line), voices), first_name) in
        sounds.iter().zip(lines).zip(parts).zip(first_names)
    {
        let mut settings = sound.settings(line.velocity, line.gate);
        settings.extend(
            (is_pitched(sound) && !are_in_order).then(|| KeyValue::new("channel", sound.channel)),
        );
        for (nth, chords) in voices.iter().enumerate() {
            let spelling = cells::Spelling { sound, sharps: file.sharps.unwrap_or(0) };
            let has_chords = cells::write(chords, spelling, tracks.len(), bars, &mut lanes);
            if lanes.iter().flatten().map(|lane| lane.cells.len()).sum::<usize>()
                > limits::FILE_BYTES
            {
                return Err(ReadError::TooLarge("it has too many steps to write down".into()));
            }
            let further = format!("{first_name}-{}", names::letter(nth));
            let name = if nth == 0 { first_name.clone() } else { taken.take(&further) };
            tracks.push(ImportedTrack {
                name,
                instrument: sound.instrument,
                settings: settings.clone(),
                has_chords,
            });
        }
    }
    Ok((tracks, lanes))
}

/// Each different bar once, named after its marker or else by a letter or its place.
fn patterns(bars: &[Bar], lanes: Vec<Vec<ImportedLane>>) -> (Vec<ImportedPattern>, Vec<usize>) {
    let (mut known, mut firsts, mut order) = (HashMap::new(), Vec::new(), Vec::new());
    for (at, (Bar { timing, .. }, lanes)) in bars.iter().zip(&lanes).enumerate() {
        let content =
            (timing.ticks, timing.steps, timing.tempo.to_bits(), timing.swing.to_bits(), lanes);
        order.push(*known.entry(content).or_insert_with(|| {
            firsts.push(at);
            firsts.len() - 1
        }));
    }
    let mut taken = TakenNames::default();
    let patterns = firsts.iter().enumerate().map(|(nth, at)| {
        let plain =
            || if firsts.len() <= 26 { names::letter(nth) } else { format!("bar{}", at + 1) };
        let name = taken.take(&bars[*at].marker.clone().unwrap_or_else(plain));
        ImportedPattern { name, timing: bars[*at].timing, lanes: lanes[*at].clone() }
    });
    (patterns.collect(), order)
}
