//! How far a drum is from a recording of the real machine.
//!
//! A hit's level is taken in 27 third octaves, from 39 Hz to 16 kHz, over 14 spans of time. The
//! distance is the mean absolute difference from the recording's levels, over the cells that are
//! within 40 dB of the recording's loudest in either, once the two are equally loud.

use std::f64::consts::PI;
use std::sync::Arc;

use squelch::engine;
use squelch::sequencer::Course;

use super::measure::peak;

const BANDS: usize = 27;
const SPANS: usize = 14;
const EDGES_MS: [usize; SPANS + 1] =
    [0, 10, 20, 40, 60, 90, 130, 180, 250, 350, 500, 700, 1000, 1400, 2000];
const DEPTH_DB: f64 = 40.0;
const RATE: f64 = 48_000.0;

/// In decibels, by band and then by span.
type Levels = [[f64; SPANS]; BANDS];

pub struct Recording {
    /// The instrument and settings that should sound like it, and the step to play.
    pub track: &'static str,
    pub step: &'static str,
    /// Against its loudest cell, and no lower than [`DEPTH_DB`] below it.
    levels: Levels,
}

/// Reads a file of figures. A recording is a line such as `hat model=808: o`, then a line for each
/// band: its frequency, and how many decibels each span is below the loudest cell. A cell that is
/// `.` or left out is too faint to count.
pub fn recordings(figures: &'static str) -> Vec<Recording> {
    let mut all = Vec::new();
    for line in figures.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
        if let Some((track, step)) = line.split_once(": ") {
            all.push(Recording { track, step, levels: [[-DEPTH_DB; SPANS]; BANDS] });
            continue;
        }
        let mut words = line.split_whitespace();
        let hz: f64 = words.next().unwrap().parse().unwrap();
        let band = (14.0 + 3.0 * (hz / 1000.0).log2()).round() as usize;
        for (level, word) in all.last_mut().unwrap().levels[band].iter_mut().zip(words) {
            *level = if word == "." { -DEPTH_DB } else { -word.parse::<f64>().unwrap() };
        }
    }
    all
}

impl Recording {
    pub fn distance(&self, hit: &[f32]) -> f64 {
        let ours = levels(hit);
        let cells = || self.levels.as_flattened().iter().zip(ours.as_flattened());
        let loud = cells().filter(|(real, _)| **real > 10.0 - DEPTH_DB);
        let mut offsets: Vec<f64> = loud.map(|(real, ours)| real - ours).collect();
        offsets.sort_by(f64::total_cmp);
        let offset = 0.5 * (offsets[(offsets.len() - 1) / 2] + offsets[offsets.len() / 2]);
        let differences: Vec<f64> = cells()
            .map(|(real, ours)| (*real, (ours + offset).max(-DEPTH_DB)))
            .filter(|(real, ours)| real.max(*ours) > -DEPTH_DB)
            .map(|(real, ours)| (real - ours).abs())
            .collect();
        differences.iter().sum::<f64>() / differences.len() as f64
    }
}

/// Two seconds of a song in which a track such as `kick model=808` plays one step.
pub fn hit(track: &str, step: &str) -> Vec<f32> {
    let text = format!("tempo 60\ntrack t {track}\nmaster limit=off\nt {step} .!15");
    let compiled = squelch::lang::compile(&text);
    let song = compiled.song.unwrap_or_else(|| panic!("{text}: {:?}", compiled.diagnostics));
    let (mut controller, mut engine) = engine::new(RATE as u32, Arc::new(song));
    controller.play(Course::Song(0), None);
    let mut audio = vec![[0.0; 2]; 2 * RATE as usize];
    engine.process(&mut audio);
    audio.iter().map(|[left, right]| 0.5 * (left + right)).collect()
}

/// Holds a machine's voices to a mean of 2.5 dB from its recordings, and each to 3.5 dB.
pub fn assert_like_the_machine(figures: &'static str) {
    let (all, mut sum) = (recordings(figures), 0.0);
    for recording @ Recording { track, step, .. } in &all {
        let distance = recording.distance(&hit(track, step));
        println!("{track}, {step}: {distance:.2} dB from the recording");
        assert!(distance <= 3.5, "{track}, {step}: {distance:.2} dB");
        sum += distance;
    }
    let mean = sum / all.len() as f64;
    println!("the mean of {} voices is {mean:.2} dB", all.len());
    assert!(mean <= 2.5, "{mean:.2} dB");
}

/// From the hit's onset, to the end of the span in which it has been 60 dB down for 50 ms.
fn levels(hit: &[f32]) -> Levels {
    let top = peak(hit) as f32;
    let onset = hit.iter().position(|sample| sample.abs() > 0.02 * top).expect("a sound");
    let hit = &hit[onset.saturating_sub(8)..];
    let end = hit.iter().rposition(|sample| sample.abs() > 1e-3 * top).unwrap() + 2400;
    std::array::from_fn(|band| {
        let mut filter = ThirdOctave::new(1000.0 * ((band as f64 - 14.0) / 3.0).exp2());
        std::array::from_fn(|span| {
            let frames = 48 * EDGES_MS[span]..48 * EDGES_MS[span + 1];
            if frames.start >= end {
                return -200.0;
            }
            let samples = frames.clone().map(|frame| hit.get(frame).map_or(0.0, |&x| x.into()));
            let energy: f64 = samples.map(|sample| filter.tick(sample).powi(2)).sum();
            10.0 * (energy / frames.len() as f64 + 1e-20).log10()
        })
    })
}

/// A Butterworth band-pass of the sixth order, as three resonators.
struct ThirdOctave {
    /// Each one's gain and two feedback coefficients, and its two states.
    sections: [([f64; 3], [f64; 2]); 3],
}

impl ThirdOctave {
    fn new(hz: f64) -> Self {
        let [low, high] = [-1.0, 1.0].map(|side: f64| (PI * hz * (side / 6.0).exp2() / RATE).tan());
        let (centre, width) = ((low * high).sqrt(), high - low);
        // The prototype's real pole gives a resonator at the centre, and its pair one to each side.
        let share = (width / centre).powi(2);
        let sum = 0.5 * (4.0 + share + ((4.0 + share).powi(2) - 4.0 * share).sqrt());
        let spread = 0.5 * (sum.sqrt() + (sum - 4.0).sqrt());
        let damping = (share / sum).sqrt();
        let resonators =
            [(centre, width / centre), (centre * spread, damping), (centre / spread, damping)];
        let sections = resonators.map(|(g, damping)| {
            let scale = 1.0 / (1.0 + g * (g + damping));
            let coefficients = [width, 2.0 * (g * g - 1.0), 1.0 + g * (g - damping)];
            (coefficients.map(|own| own * scale), [0.0; 2])
        });
        Self { sections }
    }

    fn tick(&mut self, input: f64) -> f64 {
        self.sections.iter_mut().fold(input, |x, ([gain, a1, a2], state)| {
            let y = *gain * x + state[0];
            *state = [state[1] - *a1 * y, -*gain * x - *a2 * y];
            y
        })
    }
}

#[test]
fn a_third_octave_has_butterworths_response() {
    for (centre, hz) in [(1000.0, 1000.0), (1000.0, 1122.5), (1000.0, 700.0), (16e3, 12e3)] {
        let warp = |hz: f64| (PI * hz / RATE).tan();
        let [low, high] = [-1.0, 1.0].map(|side: f64| warp(centre * (side / 6.0).exp2()));
        let detuning = (warp(hz).powi(2) - low * high) / (warp(hz) * (high - low));
        let mut filter = ThirdOctave::new(centre);
        let tone = (0..24_000).map(|n| filter.tick((2.0 * PI * hz * f64::from(n) / RATE).sin()));
        let power = tone.map(|y| y * y).enumerate().filter(|(n, _)| *n >= 12_000);
        let gain = 2.0 * power.map(|(_, power)| power).sum::<f64>() / 12_000.0;
        assert!((gain * (1.0 + detuning.powi(6)) - 1.0).abs() < 0.01, "{hz} Hz: {gain}");
    }
}
