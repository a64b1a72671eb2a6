//! Meters, scope and spectrum: what is heard, in the shape in which it is drawn.

use std::collections::HashMap;
use std::f32::consts::TAU;
use std::sync::Arc;

use realfft::{RealFftPlanner, RealToComplex};

use super::loudness::Loudness;
use crate::dsp::units::gain_to_db;
use crate::engine::Frame;
use crate::live::Status;
use crate::song::Id;

pub const WINDOW: usize = 4096;
const METER_RANGE_DB: f32 = 48.0;
/// The share of the whole scale by which a level falls in a second.
const FALL: f32 = 1.6;
/// A channel may be this far up the scale, since only the output clips.
const MOST_LEVEL: f32 = 1.25;
/// How far the gain reduction on show falls in a second.
const REDUCTION_FALL_DB: f32 = 12.0;
const BANDS: usize = 96;
const LOWEST_HZ: f32 = 35.0;
const HIGHEST_HZ: f32 = 16_000.0;
const SPECTRUM_RANGE_DB: f32 = 46.0;
/// Music falls by about this much an octave, so it is put back to keep the treble in view.
const TILT_DB: f32 = 3.0;
const SCOPE_SECONDS: f32 = 0.03;

/// Every level is a share of its scale, from 0 to 1.
pub struct Meters {
    /// Left and right. These pass 1 above full scale.
    channels: HashMap<Id, [f32; 2]>,
    /// In dB.
    reductions: HashMap<Id, f32>,
    pub loudness: Loudness,
    pub master: [f32; 2],
    pub wave: Vec<f32>,
    pub bands: [f32; BANDS],
    fft: Arc<dyn RealToComplex<f32>>,
}

impl Default for Meters {
    fn default() -> Self {
        Self {
            channels: HashMap::new(),
            reductions: HashMap::new(),
            loudness: Loudness::default(),
            master: [0.0; 2],
            wave: Vec::new(),
            bands: [0.0; BANDS],
            fft: RealFftPlanner::new().plan_fft_forward(WINDOW),
        }
    }
}

fn on_meter(peak: f32) -> f32 {
    (1.0 + gain_to_db(peak) / METER_RANGE_DB).clamp(0.0, MOST_LEVEL)
}

impl Meters {
    pub fn track(&self, id: Id) -> f32 {
        self.channels.get(&id).map_or(0.0, |[left, right]| left.max(*right).min(1.0))
    }

    /// A channel's left and right levels, or the master's.
    pub fn decibels(&self, id: Id) -> [f32; 2] {
        let levels = if id == Id::MASTER { Some(&self.master) } else { self.channels.get(&id) };
        levels.unwrap_or(&[0.0; 2]).map(|level| (level - 1.0) * METER_RANGE_DB)
    }

    /// How far a channel's compressors and limiter are turning it down, in dB.
    pub fn reduction(&self, id: Id) -> f32 {
        self.reductions.get(&id).copied().unwrap_or(0.0)
    }

    pub fn are_still(&self) -> bool {
        self.channels.is_empty()
            && self.reductions.is_empty()
            && self.master == [0.0; 2]
            && self.bands == [0.0; BANDS]
    }

    /// Levels jump up, and fall slowly enough to be read.
    pub fn hear(&mut self, status: &Status, seconds: f32) {
        let levels =
            self.channels.values_mut().flatten().chain(&mut self.master).chain(&mut self.bands);
        levels.for_each(|level| *level = (*level - FALL * seconds).max(0.0));
        for (id, peaks) in &status.levels {
            let levels = self.channels.entry(*id).or_default();
            *levels = [0, 1].map(|side| levels[side].max(on_meter(peaks[side])));
        }
        self.channels.retain(|_, levels| *levels != [0.0; 2]);
        self.reductions.values_mut().for_each(|shown| *shown -= REDUCTION_FALL_DB * seconds);
        for (id, reduction) in &status.reductions {
            let shown = self.reductions.entry(*id).or_default();
            *shown = shown.max(*reduction);
        }
        self.reductions.retain(|_, shown| *shown > 0.0);
        self.loudness.follow(status.playing);
        self.master = [0, 1].map(|side| self.master[side].max(on_meter(status.master[side])));
        self.wave.clear();
    }

    /// Takes the latest output.
    pub fn listen(&mut self, frames: &[Frame; WINDOW], sample_rate: u32) {
        let mut mono: Vec<f32> = frames.iter().map(|[left, right]| 0.5 * (left + right)).collect();
        let shown = ((SCOPE_SECONDS * sample_rate as f32) as usize).min(WINDOW / 2);
        let start = trigger(&mono[..WINDOW - shown]);
        self.wave = mono[start..start + shown].into();

        for (at, sample) in mono.iter_mut().enumerate() {
            *sample *= (1.0 - (TAU * at as f32 / WINDOW as f32).cos()) * 2.0 / WINDOW as f32;
        }
        let mut bins = self.fft.make_output_vec();
        if self.fft.process(&mut mono, &mut bins).is_err() {
            return;
        }
        let edge = |band| LOWEST_HZ * (HIGHEST_HZ / LOWEST_HZ).powf(band as f32 / BANDS as f32);
        let bin = |hertz: f32| (hertz / sample_rate as f32 * WINDOW as f32).round() as usize;
        for (band, level) in self.bands.iter_mut().enumerate() {
            let own = bins.get(bin(edge(band))..=bin(edge(band + 1))).unwrap_or_default();
            let peak = own.iter().map(|bin| bin.norm()).fold(0.0, f32::max);
            let decibels = gain_to_db(peak) + TILT_DB * (edge(band) / 100.0).log2();
            *level = level.max((1.0 + (decibels + 6.0) / SPECTRUM_RANGE_DB).clamp(0.0, 1.0));
        }
    }
}

/// The last rise of the bass through zero, which holds the picture still.
fn trigger(samples: &[f32]) -> usize {
    let (mut low, mut last) = (0.0, samples.len());
    for (at, sample) in samples.iter().enumerate() {
        let before = low;
        low += 0.01 * (sample - low);
        if before < 0.0 && low >= 0.0 {
            last = at;
        }
    }
    last
}
