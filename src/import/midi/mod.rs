//! A MIDI performance to an imported song.
//!
//! The performance is cut into bars, each with the steps and swing that fit. Each part's notes are
//! then placed on those steps: to the tick if the file is one of our exports, and else with lanes for
//! how they were played.

mod assign;
mod bars;
mod cells;
mod clock;
mod curves;
mod dynamics;
mod ends;
mod exact;
mod feel;
mod foreign;
mod kit;
mod legato;
mod parts;
mod percussion;
mod placed;
mod starts;
mod step_grid;
mod tempo;
mod tracks;
mod voices;

use std::collections::HashMap;

use super::model::{ImportedLane, ImportedPattern, ImportedSong, MASTER, SIXTEENTH, commonest};
use super::names::{self, TakenNames};
use super::{Options, Playing};
use crate::formats::ReadError;
use crate::formats::midi::{Control, Performance};
use crate::text::count;
use assign::AssignedPart;
use bars::Bar;
use clock::Clock;
use foreign::Adjustments;
use placed::PlacedPart;
use starts::Manner;
use step_grid::StepGrid;

/// The limit on the lengths of all the notes together. It is more than the text of a song can hold.
const MOST_STEPS_HELD: u64 = 2_000_000;

pub fn convert(mut file: Performance, options: Options) -> Result<ImportedSong, ReadError> {
    let mut warnings = Vec::new();
    let is_exact = file.is_export
        && options.quantize.is_none()
        && !matches!(options.playing, Some(Playing::Drums));
    let sounds = assign::choose(&mut file, options.playing, is_exact, &mut warnings);
    let notes = || sounds.iter().flat_map(|sound| &sound.notes);
    let last_end = notes().map(|note| note.end).max().ok_or(ReadError::NoNotes)?;
    let mut bars = bars::cut(&file, &sounds, last_end, is_exact)?;
    if notes().map(|note| (note.end - note.start) / SIXTEENTH).sum::<u64>() > MOST_STEPS_HELD {
        return Err(ReadError::TooLarge("it holds too many notes for too long".into()));
    }
    let clock = Clock::new(&file.tempos);
    let manners = choose_steps(&mut bars, &sounds, &file, &clock, options, is_exact);
    let tempo_lanes = tempo::fit(&mut bars, &clock, is_exact, &mut warnings);
    let grid = StepGrid::new(&bars, &clock);

    let mut changes = Adjustments::default();
    let parts = sounds.iter().zip(manners).map(|(sound, manner)| match is_exact {
        true => (sound, exact::place(sound, &grid)),
        false => (sound, foreign::place(sound, manner, &grid, &mut changes)),
    });
    let parts: Vec<(&AssignedPart, PlacedPart)> = parts.collect();
    warnings.extend(changes.warnings());
    let mut written = tracks::write(&parts, &grid, file.sharps.unwrap_or(0), is_exact)?;
    for (lanes, cells) in written.lanes.iter_mut().zip(tempo_lanes) {
        lanes.extend((!cells.is_empty()).then_some(ImportedLane {
            track: MASTER,
            param: Some("tempo"),
            cells,
        }));
    }
    file.left_out.append(&mut written.left_out);
    warnings.extend(losses(&file));
    settle_timings(&mut bars);
    let (patterns, order) = patterns(&bars, written.lanes);
    Ok(ImportedSong {
        title: file.title,
        tracks: written.tracks,
        master_gain: written.master_gain,
        patterns,
        order: Some(order),
        warnings,
    })
}

fn sorted_starts<'s>(sounds: impl Iterator<Item = &'s AssignedPart>) -> Vec<u64> {
    let mut starts = Vec::from_iter(sounds.flat_map(|sound| &sound.notes).map(|note| note.start));
    starts.sort_unstable();
    starts
}

/// Gives each bar its steps and swing, and says how each part's notes lie on them.
fn choose_steps(
    bars: &mut Vec<Bar>,
    sounds: &[AssignedPart],
    file: &Performance,
    clock: &Clock,
    options: Options,
    is_exact: bool,
) -> Vec<Manner> {
    let starts = sorted_starts(sounds.iter());
    if is_exact {
        feel::fit(bars, &starts, 0.0, true);
        let bends = sounds.iter().flat_map(|sound| sound.controls.moves(Control::Bend));
        let (tempos, bends) = (file.tempos.keys().copied(), bends.map(|(tick, _)| *tick));
        feel::StepSigns::of(tempos.collect(), bends.collect()).correct(bars, &starts);
        return vec![Manner::Sequenced; sounds.len()];
    }
    let lag = feel::lag(&starts);
    if let Some(step) = options.quantize {
        feel::impose(bars, step.ticks);
        return vec![Manner::Quantized(lag); sounds.len()];
    }
    feel::fit(bars, &starts, lag, false);
    let grid = StepGrid::new(bars, clock);
    // One drum may have too few hits to tell by, so a kit is judged as a whole.
    let hits = sorted_starts(sounds.iter().filter(|sound| sound.is_drum()));
    let of_kit = Manner::of(hits.iter().copied(), &grid, lag);
    if of_kit != Manner::Sequenced {
        feel::bring_in_reach(bars, &hits, clock);
    }
    let manner = |sound: &AssignedPart| match sound.is_drum() {
        true => of_kit,
        false => Manner::of(sound.notes.iter().map(|note| note.start), &grid, lag),
    };
    sounds.iter().map(manner).collect()
}

/// Gives bars the lengths that they are written with. One whose tempo is overridden takes the song's,
/// so that it needs no `tempo=`.
fn settle_timings(bars: &mut [Bar]) {
    bars.iter_mut().for_each(|bar| bar.timing.ticks = bar.scaled_ticks.unwrap_or(bar.timing.ticks));
    let steady = bars.iter().filter(|bar| !bar.has_tempo_lane);
    let usual = commonest(steady.map(|bar| (bar.timing.tempo, bar.timing.ticks)));
    let usual = usual.unwrap_or(bars[0].timing.tempo);
    bars.iter_mut().filter(|bar| bar.has_tempo_lane).for_each(|bar| bar.timing.tempo = usual);
}

fn losses(file: &Performance) -> impl Iterator<Item = String> {
    let kinds: Vec<_> = file.left_out.iter().copied().collect();
    let left_out = (!kinds.is_empty()).then(|| format!("left out {}", kinds.join(", ")));
    let endless = count(file.endless_notes, "note");
    let ended = (file.endless_notes > 0).then(|| format!("gave an end to {endless} that had none"));
    left_out.into_iter().chain(ended)
}

/// Each different bar once, named after its marker or else by a letter or its place.
fn patterns(bars: &[Bar], mut lanes: Vec<Vec<ImportedLane>>) -> (Vec<ImportedPattern>, Vec<usize>) {
    let (mut known, mut firsts, mut order) = (HashMap::new(), Vec::new(), Vec::new());
    for (at, (Bar { timing, .. }, lanes)) in bars.iter().zip(&lanes).enumerate() {
        let content = (
            timing.ticks,
            timing.steps,
            timing.tempo.to_bits(),
            timing.swing.to_bits(),
            (timing.meter.beats, timing.meter.unit),
            lanes,
        );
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
        ImportedPattern { name, timing: bars[*at].timing, lanes: std::mem::take(&mut lanes[*at]) }
    });
    (patterns.collect(), order)
}
