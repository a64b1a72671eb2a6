//! The filters of four voices, side by side.

use std::f32::consts::SQRT_2;

use wide::f32x4;

use super::table::Filter;
use crate::dsp::moog::{MoogLadder, MoogTuning, OSCILLATION};
use crate::dsp::ramp::{Ramp, RampBlock};
use crate::dsp::svf::{Svf, SvfTuning};
use crate::dsp::units::lag_pole;

/// Across `reso`, Q rises from 0.707 by this many doublings, to 16.
const Q_OCTAVES: f32 = 4.5;
/// The most that the ladder feeds back, where an oscillator's peak is 1.
const HEADROOM: f32 = 2.0;
/// A high-pass at 3 Hz takes out the DC that the ladder's saturation makes of a lopsided wave.
const DC_LAG_MS: f32 = 53.0;

/// How much is heard of the input, of the state-variable filter's outputs, and of the ladder.
fn blend(filter: Filter, damping: f32, feedback: f32) -> [f32; 5] {
    // Resonance is paid for half from the pass band, so that neither it nor the peak runs away.
    let trim = (damping / SQRT_2).sqrt().sqrt();
    match filter {
        Filter::Off => [1.0, 0.0, 0.0, 0.0, 0.0],
        Filter::Low => [0.0, trim, 0.0, 0.0, 0.0],
        Filter::Band => [0.0, 0.0, damping, 0.0, 0.0],
        Filter::High => [0.0, 0.0, 0.0, trim, 0.0],
        Filter::Notch => [0.0, 1.0, 0.0, 1.0, 0.0],
        Filter::Moog => [0.0, 0.0, 0.0, 0.0, (1.0 + feedback).sqrt()],
    }
}

/// Makes each block's [`FilterCoefficients`].
#[derive(Default)]
pub struct Tuner {
    blend: [Ramp; 5],
    damping: Ramp,
    feedback: Ramp,
}

impl Tuner {
    /// `share` is that of the first filter, against the second, at the end of the block.
    pub fn tune(
        &mut self,
        filters: [Filter; 2],
        share: f32,
        reso: f32,
        frames: usize,
        sample_rate: f32,
    ) -> FilterCoefficients {
        let (damping, feedback) = (SQRT_2 * (-Q_OCTAVES * reso).exp2(), OSCILLATION * reso);
        let [new, old] = filters.map(|filter| blend(filter, damping, feedback));
        let line = |n: usize| self.blend[n].to(old[n] + (new[n] - old[n]) * share, frames);
        FilterCoefficients {
            blend: std::array::from_fn(line),
            damping: self.damping.to(damping, frames),
            feedback: self.feedback.to(feedback, frames),
            uses_svf: filters.iter().any(|filter| !matches!(filter, Filter::Off | Filter::Moog)),
            uses_ladder: filters.contains(&Filter::Moog),
            dc_rate: 1.0 - lag_pole(DC_LAG_MS, sample_rate),
        }
    }
}

/// What one block is for every voice's filter.
pub struct FilterCoefficients {
    blend: [RampBlock; 5],
    damping: RampBlock,
    feedback: RampBlock,
    uses_svf: bool,
    uses_ladder: bool,
    dc_rate: f32,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Filters {
    svfs: Svf<f32x4>,
    ladder: MoogLadder,
    dc: f32x4,
}

impl Filters {
    pub fn clear(&mut self, lane: usize) {
        self.svfs.band.as_mut_array()[lane] = 0.0;
        self.svfs.low.as_mut_array()[lane] = 0.0;
        self.ladder.clear(lane);
        self.dc.as_mut_array()[lane] = 0.0;
    }

    /// Filters a frame of four voices at a time. Each one's integrator gain goes `from` and `to`.
    pub fn run(
        &mut self,
        setting: &FilterCoefficients,
        [from, to]: [f32x4; 2],
        frames: &mut [f32x4],
    ) {
        let FilterCoefficients { blend: [dry, low, band, high, ladder], damping, feedback, .. } =
            *setting;
        // A filter that is out of use starts afresh.
        let mut own = Self {
            svfs: if setting.uses_svf { self.svfs } else { Default::default() },
            ..if setting.uses_ladder { *self } else { Self::default() }
        };
        let (mut g, step) = (from, (to - from) * (1.0 / frames.len() as f32));
        for (n, frame) in frames.iter_mut().enumerate() {
            let input = *frame;
            g += step;
            *frame = input * dry.at(n);
            if setting.uses_svf {
                let out = own.svfs.tick(input, SvfTuning::from_gain(g, damping.at(n).into()));
                *frame += out.low * low.at(n) + out.band * band.at(n) + out.high * high.at(n);
            }
            if setting.uses_ladder {
                let tuning = MoogTuning::new(g, feedback.at(n), HEADROOM);
                let out = own.ladder.tick(input, &tuning) - own.dc;
                own.dc += out * setting.dc_rate;
                *frame += out * ladder.at(n);
            }
        }
        *self = own;
    }
}
