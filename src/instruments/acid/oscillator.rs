//! The oscillator: a bowed ramp, and the square that a transistor shapes from it.
//!
//! Both waves, driven or not, are smooth curves of the phase with one jump, where the ramp resets.
//! The curve is worked out first and the jump band-limited afterwards, so `drive` never bends an
//! edge that has already been smoothed, which would bring the aliasing back.

use crate::dsp::saturate::tanh_of;
use crate::dsp::vectors::LANES;
use crate::dsp::{BLOCK, blep};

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
        let full_scale = tanh_of(saw_gain);
        // A tanh of a tanh is, very nearly, one steeper tanh.
        let square_gain = (SQUARE_GAIN * saw_gain / full_scale).min(SQUARE_GAIN_HZ / hz);
        Self {
            saw_gain,
            saw_level: (1.0 - square) / full_scale,
            square_threshold: if square > 0.0 { ramp(width) } else { 0.0 },
            square_gain: if square > 0.0 { square_gain } else { 0.0 },
            square_level: square * SQUARE_LEVEL,
        }
    }

    /// The wave at the first `length` phases, and at a few more.
    #[inline(always)]
    fn curve(&self, phases: &[u32; 2 * BLOCK], length: usize) -> [f32; 2 * BLOCK] {
        let mut curve = [0.0; 2 * BLOCK];
        let groups = curve.as_chunks_mut::<LANES>().0.iter_mut().zip(phases.as_chunks::<LANES>().0);
        for (samples, phases) in groups.take(length.div_ceil(LANES)) {
            // Halved, since vectors convert only signed numbers.
            for (sample, phase) in samples.iter_mut().zip(phases) {
                *sample = (phase >> 1) as i32 as f32 * (2.0 / CYCLE);
            }
            *samples = self.at(*samples);
        }
        curve
    }

    #[inline(always)]
    fn at<const N: usize>(&self, phases: [f32; N]) -> [f32; N] {
        let (mut ramps, mut wave) = (phases, [0.0; N]);
        ramps.iter_mut().for_each(|phase| *phase = ramp(*phase));
        for (sample, ramp) in wave.iter_mut().zip(ramps) {
            *sample = ramp * self.saw_gain;
        }
        if self.saw_gain > NO_DRIVE && self.saw_level > 0.0 {
            wave.iter_mut().for_each(|sample| *sample = tanh_of(*sample));
        }
        wave.iter_mut().for_each(|sample| *sample *= self.saw_level);
        if self.square_level > 0.0 {
            for (sample, ramp) in wave.iter_mut().zip(ramps) {
                *sample +=
                    tanh_of((ramp - self.square_threshold) * self.square_gain) * self.square_level;
            }
        }
        wave
    }

    /// By how much the value, and the slope per cycle, change at the reset.
    fn reset_edge(&self) -> (f32, f32) {
        const NEAR: f32 = 1.0 / 512.0;
        let [first, second, last_but_one, last] = self.at([0.0, NEAR, 1.0 - NEAR, 1.0]);
        (first - last, ((second - first) - (last - last_but_one)) / NEAR)
    }
}

#[inline(always)]
fn ramp(phase: f32) -> f32 {
    tanh_of(phase * BOW) * RAMP_SCALE - RAMP_MEAN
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
    #[inline(always)]
    pub fn render(&mut self, speeds: &[f32], shape: Waveform, output: &mut [[f32; 2]]) {
        let length = 2 * speeds.len();
        let before = self.shape.replace(shape).unwrap_or(shape);
        let per_sample = 1.0 / length as f32;
        let mut wave = [0.0; 2 * BLOCK + 4];
        wave[..=DELAY].copy_from_slice(&self.pending);

        let (start, mut phases) = (self.phase, [0; 2 * BLOCK]);
        let goes_round = self.advance(speeds, &mut phases);
        let is_reset = |at: &usize| phases[*at] < if *at == 0 { start } else { phases[at - 1] };
        for at in (0..if goes_round { length } else { 0 }).filter(is_reset) {
            let (speed, share) = (speeds[at / 2], (at + 1) as f32 * per_sample);
            let late = phases[at] as f32 / CYCLE / speed;
            smooth_reset(&mut wave[at..at + 4], &before, 1.0 - share, speed, late);
            smooth_reset(&mut wave[at..at + 4], &shape, share, speed, late);
        }

        let mut curve = shape.curve(&phases, length);
        if before != shape {
            for (at, (new, old)) in (1..).zip(curve.iter_mut().zip(before.curve(&phases, length))) {
                *new = old + (*new - old) * (at as f32 * per_sample);
            }
        }
        wave[DELAY..].iter_mut().zip(&curve[..length]).for_each(|(sample, own)| *sample += own);
        output.as_flattened_mut().copy_from_slice(&wave[..length]);
        self.pending.copy_from_slice(&wave[length..=length + DELAY]);
    }

    /// Writes the phase at each sample, and says whether the ramp resets.
    #[inline(always)]
    fn advance(&mut self, speeds: &[f32], phases: &mut [u32; 2 * BLOCK]) -> bool {
        let (mut end, step) = (u64::from(self.phase), |speed: f32| (speed * CYCLE) as u32);
        // Counted, since a search that can stop early does not vectorise.
        if speeds.iter().map(|speed| u32::from(*speed != speeds[0])).sum::<u32>() == 0 {
            let (mut next, step) = (self.phase, step(speeds[0]));
            for phase in phases {
                next = next.wrapping_add(step);
                *phase = next;
            }
            end += 2 * speeds.len() as u64 * u64::from(step);
        } else {
            for (phases, speed) in phases.as_chunks_mut::<2>().0.iter_mut().zip(speeds) {
                let step = u64::from(step(*speed));
                *phases = [(end + step) as u32, (end + 2 * step) as u32];
                end += 2 * step;
            }
        }
        self.phase = end as u32;
        end > u32::MAX.into()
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
