//! The oscillator: a bowed ramp, and the square that a transistor shapes from it.
//!
//! Both waves, driven or not, are smooth curves of the phase with one jump, where the ramp resets.
//! The curve is worked out first and the jump band-limited afterwards, so `drive` never bends an
//! edge that has already been smoothed, which would bring the aliasing back.

use wide::f32x4;

use crate::dsp::{BLOCK, blep, saturate};

/// The ramp is `tanh(BOW × phase) / tanh(BOW)`, which fits recordings of the hardware.
const BOW: f32 = 1.5;
/// Scales that to a jump of 2: `2 / tanh(BOW)`.
const RAMP_SCALE: f32 = 2.209_583;
/// The scaled ramp's mean: `RAMP_SCALE × ln(cosh(BOW)) / BOW`.
const RAMP_MEAN: f32 = 1.260_11;

/// The shaper's gain. It is finite, so this edge of the square is softer than the reset.
const SQUARE_GAIN: f32 = 120.0;
/// The limit on that gain times the pitch in Hz, which keeps the soft edge from aliasing.
const SQUARE_GAIN_HZ: f32 = 24_000.0;
/// Makes the square about as loud as the saw.
const SQUARE_LEVEL: f32 = 0.63;

/// The gain into the tanh at `drive=1`.
const FULL_DRIVE: f32 = 6.0;
/// A gain so low that the normalised tanh is a straight line.
const NO_DRIVE: f32 = 0.01;

/// One cycle of the phase accumulator.
const CYCLE: f32 = 4_294_967_296.0;
/// A jump is corrected from two samples before it, so the output runs this far behind.
const DELAY: usize = 2;

/// The waveform as a curve of the phase.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Waveform {
    saw_gain: f32,
    saw_level: f32,
    /// The ramp's value where the square turns over.
    square_threshold: f32,
    square_gain: f32,
    square_level: f32,
}

impl Waveform {
    /// `square` runs from 0, the saw, to 1. `hz` is the pitch.
    pub fn new(square: f32, width: f32, drive: f32, hz: f32) -> Self {
        let saw_gain = (FULL_DRIVE * drive).max(NO_DRIVE);
        let full_scale = saturate::tanh(f32x4::splat(saw_gain)).to_array()[0];
        // A tanh of a tanh is, very nearly, one steeper tanh.
        let square_gain = (SQUARE_GAIN * saw_gain / full_scale).min(SQUARE_GAIN_HZ / hz);
        Self {
            saw_gain,
            saw_level: (1.0 - square) / full_scale,
            square_threshold: if square > 0.0 {
                ramp(f32x4::splat(width)).to_array()[0]
            } else {
                0.0
            },
            square_gain: if square > 0.0 { square_gain } else { 0.0 },
            square_level: square * SQUARE_LEVEL,
        }
    }

    #[inline]
    fn at(&self, phase: f32x4) -> f32x4 {
        let ramp = ramp(phase);
        let mut wave = f32x4::ZERO;
        if self.saw_level > 0.0 {
            let saw = ramp * self.saw_gain;
            let driven = if self.saw_gain > NO_DRIVE { saturate::tanh(saw) } else { saw };
            wave += driven * self.saw_level;
        }
        if self.square_level > 0.0 {
            wave += saturate::tanh((ramp - self.square_threshold) * self.square_gain)
                * self.square_level;
        }
        wave
    }

    /// By how much the value, and the slope per cycle, change at the reset.
    fn reset_edge(&self) -> (f32, f32) {
        const NEAR: f32 = 1.0 / 512.0;
        let [first, second, last_but_one, last] =
            self.at(f32x4::from_array([0.0, NEAR, 1.0 - NEAR, 1.0])).to_array();
        (first - last, ((second - first) - (last - last_but_one)) / NEAR)
    }
}

#[inline]
fn ramp(phase: f32x4) -> f32x4 {
    saturate::tanh(phase * BOW) * RAMP_SCALE - RAMP_MEAN
}

#[derive(Clone, Debug, Default)]
pub struct Oscillator {
    phase: u32,
    shape: Option<Waveform>,
    /// The samples that have been begun but not given out.
    pending: [f32; DELAY + 1],
}

impl Oscillator {
    /// Writes two samples for each of `speeds`, which are in cycles a sample and below a half.
    /// The waveform crossfades from the last block's shape to this one's.
    pub fn render(&mut self, speeds: &[f32], shape: Waveform, output: &mut [[f32; 2]]) {
        let length = 2 * speeds.len();
        let before = self.shape.replace(shape).unwrap_or(shape);
        let per_sample = 1.0 / length as f32;

        let mut phases = [0; 2 * BLOCK];
        let mut wave = [0.0; 2 * BLOCK + 4];
        wave[..=DELAY].copy_from_slice(&self.pending);
        let mut phase = self.phase;
        for (frame, (pair, &speed)) in
            phases.as_chunks_mut::<2>().0.iter_mut().zip(speeds).enumerate()
        {
            let step = (speed * CYCLE) as u32;
            for (at, turned) in (2 * frame..).zip(pair) {
                let wrapped;
                (phase, wrapped) = phase.overflowing_add(step);
                // Halved, since vectors convert only signed numbers.
                *turned = (phase >> 1) as i32;
                if wrapped {
                    let (late, share) =
                        (phase as f32 / CYCLE / speed, (at + 1) as f32 * per_sample);
                    smooth_reset(&mut wave[at..at + 4], &before, 1.0 - share, speed, late);
                    smooth_reset(&mut wave[at..at + 4], &shape, share, speed, late);
                }
            }
        }

        self.phase = phase;

        // The last sample of `wave` that is kept holds corrections only, so it is set aside from
        // the curve that whole vectors write past the block's end.
        let beyond = wave[length + DELAY];
        let groups = phases.as_chunks::<4>().0.iter().zip(wave[DELAY..].as_chunks_mut::<4>().0);
        let mut share = f32x4::from_array([1.0, 2.0, 3.0, 4.0]) * per_sample;
        let changing = before != shape;
        for (&phase, samples) in groups.take(length.div_ceil(4)) {
            let phase = f32x4::from_array(phase.map(|phase| phase as f32)) * (2.0 / CYCLE);
            let mut curve = shape.at(phase);
            if changing {
                let old = before.at(phase);
                curve = old + (curve - old) * share;
                share += f32x4::splat(4.0 * per_sample);
            }
            *samples = (f32x4::from_array(*samples) + curve).to_array();
        }
        output.as_flattened_mut().copy_from_slice(&wave[..length]);
        self.pending = [wave[length], wave[length + 1], beyond];
    }
}

#[cold]
fn smooth_reset(around: &mut [f32], shape: &Waveform, weight: f32, speed: f32, late: f32) {
    let (jump, bend) = shape.reset_edge();
    for ((sample, step), corner) in around.iter_mut().zip(blep::step(late)).zip(blep::corner(late))
    {
        *sample += weight * (jump * step + bend * speed * corner);
    }
}
