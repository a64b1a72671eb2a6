//! `acid` against figures of recorded notes. docs/sound.md has the method, and the file the credits.

use std::f64::consts::{PI, TAU};

use super::measure::db;
use super::rig::{RATE, Voice};

const FIGURES: &str = include_str!("acid_recordings.txt");
/// Only the top of the recording's levels is compared.
const DEPTH_DB: f64 = 50.0;

/// The level of each harmonic up to 10 kHz, in windows of three cycles that are closer at the start.
fn harmonics_over_time(audio: &[f32], hz: f64, windows: usize) -> Vec<Vec<f64>> {
    let width = (3.0 * f64::from(RATE) / hz) as usize;
    let hann =
        Vec::from_iter((0..width).map(|n| (PI * n as f64 / (width - 1) as f64).sin().powi(2)));
    let window = |index: usize| {
        let share = (index as f64 / (windows - 1) as f64).powf(if windows > 6 { 1.7 } else { 1.0 });
        let start = (share * (audio.len() - width) as f64) as usize;
        let level = |harmonic: usize| {
            // Goertzel's recurrence.
            let cosine = (TAU * hz * harmonic as f64 / f64::from(RATE)).cos();
            let [last, before] = hann
                .iter()
                .zip(&audio[start..])
                .fold([0.0; 2], |[a, b], (w, x)| [w * f64::from(*x) + 2.0 * cosine * a - b, a]);
            db((last * last + before * before - 2.0 * cosine * last * before).abs().sqrt())
        };
        (1..(10_000.0 / hz) as usize).map(level).collect()
    };
    (0..windows).map(window).collect()
}

/// A note is its group, a line of knobs, and a line of levels for each window.
fn distance(note: &str) -> (&str, f64) {
    let mut lines = note.lines();
    let [group, hz, frames, knobs] = Vec::from_iter(lines.next().unwrap().split(" | "))[..] else {
        panic!("{note}")
    };
    let (hz, frames): (f64, usize) = (hz.parse().unwrap(), frames.parse().unwrap());
    let windows = Vec::from_iter(lines);
    let mut voice = Voice::new("acid", knobs);
    voice.start(69.0 + 12.0 * (hz / 440.0).log2() as f32, 80);
    let ours = harmonics_over_time(&voice.render(frames as f32 / RATE).left, hz, windows.len());
    let mut cells = Vec::new();
    for (line, ours) in windows.iter().zip(ours) {
        let real = line.split_whitespace().map(|tenths| -tenths.parse::<f64>().unwrap() / 10.0);
        cells.extend(real.chain(std::iter::repeat(-DEPTH_DB)).zip(ours));
    }
    let loud = cells.iter().filter(|(real, _)| *real > 10.0 - DEPTH_DB);
    let mut gaps = Vec::from_iter(loud.map(|(real, ours)| real - ours));
    gaps.sort_by(f64::total_cmp);
    let matched = cells.iter().map(|(real, ours)| [*real, ours + gaps[gaps.len() / 2]]);
    let counted = matched.filter(|cell| cell.iter().any(|level| *level > -DEPTH_DB));
    let apart = Vec::from_iter(counted.map(|[real, ours]| (real - ours.max(-DEPTH_DB)).abs()));
    (group, apart.iter().sum::<f64>() / apart.len() as f64)
}

#[test]
fn held_notes_are_near_those_of_the_machines() {
    let distances = Vec::from_iter(FIGURES.split("\n\n").skip(1).map(distance));
    for (group, notes, most) in
        [("303 saw", 7, 1.2), ("303 square", 8, 1.4), ("clone saw", 11, 0.43)]
    {
        let own =
            Vec::from_iter(distances.iter().filter(|note| note.0 == group).map(|note| note.1));
        let mean = own.iter().sum::<f64>() / own.len() as f64;
        println!("acid: {group} is a mean {mean:.3} dB from its recordings");
        assert!(own.len() == notes && mean <= most, "{group}: {own:.2?}");
    }
}
