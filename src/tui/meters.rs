//! Meters, scope and spectrum: what is heard, in the shape in which it is drawn.

use std::collections::HashMap;
use std::f32::consts::TAU;
use std::sync::Arc;

use realfft::{RealFftPlanner, RealToComplex};

use crate::dsp::units::gain_to_db;
use crate::engine::Frame;
use crate::live::Status;
use crate::song::Id;

pub const WINDOW: usize = 4096;
const METER_RANGE_DB: f32 = 48.0;
/// The share of the whole scale by which a level falls in a second.
const FALL: f32 = 1.6;
const BANDS: usize = 96;
const LOWEST_HZ: f32 = 35.0;
const HIGHEST_HZ: f32 = 16_000.0;
const SPECTRUM_RANGE_DB: f32 = 46.0;
/// Music falls by about this much an octave, so it is put back to keep the treble in view.
const TILT_DB: f32 = 3.0;
const SCOPE_SECONDS: f32 = 0.03;

/// Every level is a share of its scale, from 0 to 1.
pub struct Meters {
    tracks: HashMap<Id, f32>,
    pub master: [f32; 2],
    pub wave: Vec<f32>,
    pub bands: [f32; BANDS],
    fft: Arc<dyn RealToComplex<f32>>,
}

impl Default for Meters {
    fn default() -> Self {
        Self {
            tracks: HashMap::new(),
            master: [0.0; 2],
            wave: Vec::new(),
            bands: [0.0; BANDS],
            fft: RealFftPlanner::new().plan_fft_forward(WINDOW),
        }
    }
}

fn on_meter(peak: f32) -> f32 {
    (1.0 + gain_to_db(peak) / METER_RANGE_DB).clamp(0.0, 1.0)
}

impl Meters {
    pub fn track(&self, id: Id) -> f32 {
        self.tracks.get(&id).copied().unwrap_or(0.0)
    }

    pub fn are_still(&self) -> bool {
        self.tracks.is_empty() && self.master == [0.0; 2] && self.bands == [0.0; BANDS]
    }

    /// Levels jump up, and fall slowly enough to be read.
    pub fn hear(&mut self, status: &Status, seconds: f32) {
        let levels = self.tracks.values_mut().chain(&mut self.master).chain(&mut self.bands);
        levels.for_each(|level| *level = (*level - FALL * seconds).max(0.0));
        for (id, [left, right]) in &status.levels {
            let level = self.tracks.entry(*id).or_default();
            *level = level.max(on_meter(left.max(*right)));
        }
        self.tracks.retain(|_, level| *level > 0.0);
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
