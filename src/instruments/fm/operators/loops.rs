//! The loops that go over a block's samples.

use std::array::from_fn;

use wide::f32x4;

use super::group::{Group, Sweeps};
use crate::dsp::BLOCK;
use crate::dsp::sine::sine;
use crate::dsp::vectors::{LANES, widened};

/// A follower keeps this many frames behind its modulator, so that it never waits for it.
const FOLLOWER_LAG: usize = 2;

/// A block of one operator: by frame, then by voice.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Signal([f32; BLOCK * LANES]);

pub static ZEROS: Signal = Signal([0.0; _]);

/// Runs an operator that has no feedback.
pub fn oscillate(
    op: usize,
    (input, output): (&Signal, &mut Signal),
    sweeps: &Sweeps,
    group: &Group,
) {
    let (shift, vectors) = (group.width.ilog2(), (group.width * group.frames).div_ceil(LANES));
    widened(
        #[inline(always)]
        move || {
            let first: [f32; LANES] = from_fn(|lane| ((lane as i32 >> shift) + 1) as f32);
            let (phase, level, stride) =
                (sweeps.phase[op], sweeps.level[op], (LANES as i32 >> shift) as f32);
            let outputs = &mut output.0.as_chunks_mut::<LANES>().0[..vectors];
            let mut elapsed = first;
            for (output, input) in outputs.iter_mut().zip(input.0.as_chunks::<LANES>().0) {
                let mut samples = [0.0; LANES];
                for lane in 0..LANES {
                    samples[lane] = sine(phase.at(lane, elapsed[lane]) + input[lane])
                        * level.at(lane, elapsed[lane]);
                    elapsed[lane] += stride;
                }
                *output = samples;
            }
        },
    );
}

/// Runs operators that have feedback, side by side. It goes through those of `detour` first.
///
/// The last of `ops` may be `FOLLOWERS` without feedback, each modulated only by the one before
/// it. They are worked out while the loop waits for itself.
pub fn feed_back<const OPS: usize, const FOLLOWERS: usize, const DETOUR: usize>(
    ops: [usize; OPS],
    detour: [usize; DETOUR],
    signals: [(&Signal, &mut Signal); OPS],
    sweeps: &Sweeps,
    group: &mut Group,
) {
    let loops = &ops[..OPS - FOLLOWERS];
    let ramps = |op: usize| (&sweeps.phase[op], &sweeps.level[op]);
    let (own, above, amounts) =
        (ops.map(ramps), detour.map(ramps), ops.map(|op| &sweeps.feedback[op]));
    let mut histories = [History::default(); OPS];
    for (lane, voice) in (0..LANES).zip(group.voices()) {
        for (history, &op) in histories.iter_mut().zip(loops) {
            [history.newer[lane], history.older[lane]] = voice.history[op];
        }
    }
    let (width, frames) = (group.width, group.frames);
    let histories = widened(
        #[inline(always)]
        move || {
            let (mut signals, mut histories) = (signals, histories);
            for step in 0..frames + FOLLOWER_LAG * FOLLOWERS {
                for n in 0..OPS {
                    let behind = FOLLOWER_LAG * (n + 1).saturating_sub(OPS - FOLLOWERS);
                    let frame = step.wrapping_sub(behind);
                    if frame >= frames.min(BLOCK) {
                        continue;
                    }
                    let (start, elapsed) = (frame * width.min(LANES), (frame as i32 + 1) as f32);
                    let (mut samples, (phase, level)) = ([0.0; LANES], own[n]);
                    if behind > 0 {
                        let (_, Signal(input)) = &signals[n - 1];
                        let input = &input[start..][..LANES];
                        for lane in 0..LANES {
                            samples[lane] = sine(phase.at(lane, elapsed) + input[lane])
                                * level.at(lane, elapsed);
                        }
                    } else {
                        let (Signal(input), _) = &signals[n];
                        let input = &input[start..][..LANES];
                        let History { newer, older } = &mut histories[n];
                        for lane in 0..LANES {
                            let amount = amounts[n].at(lane, elapsed);
                            let (mut early, mut late) =
                                (amount * older[lane], amount * newer[lane]);
                            for (phase, level) in above {
                                late = sine(phase.at(lane, elapsed) + early + late)
                                    * level.at(lane, elapsed);
                                early = 0.0;
                            }
                            older[lane] = newer[lane];
                            newer[lane] =
                                sine(phase.at(lane, elapsed) + input[lane] + early + late);
                            samples[lane] = newer[lane] * level.at(lane, elapsed);
                        }
                    }
                    // The next frame overwrites the lanes beyond the width.
                    let (_, Signal(output)) = &mut signals[n];
                    output[start..][..LANES].copy_from_slice(&samples);
                }
            }
            histories
        },
    );
    for (lane, voice) in (0..LANES).zip(group.voices()) {
        for (history, &op) in histories.iter().zip(loops) {
            voice.history[op] = [history.newer[lane], history.older[lane]];
        }
    }
}

/// The last two samples of a sine, in each lane.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct History {
    newer: [f32; LANES],
    older: [f32; LANES],
}

/// Adds signals up. Uses `place` only if there are several.
pub fn sum<'a>(
    mut signals: impl Iterator<Item = &'a Signal>,
    place: &'a mut Signal,
    group: &Group,
) -> &'a Signal {
    let first = signals.next().unwrap_or(&ZEROS);
    let Some(second) = signals.next() else { return first };
    let sums = &mut place.0[..group.width * group.frames];
    widened(
        #[inline(always)]
        move || {
            for ((sum, first), second) in sums.iter_mut().zip(&first.0).zip(&second.0) {
                *sum = first + second;
            }
            for signal in signals {
                sums.iter_mut().zip(&signal.0).for_each(|(sum, sample)| *sum += sample);
            }
        },
    );
    place
}

/// Adds all the voices of each frame to `mix`, four frames at a time.
pub fn add_voices<const WIDTH: usize>(signal: &Signal, mix: &mut [f32; BLOCK], frames: usize) {
    let quads = &signal.0.as_chunks::<WIDTH>().0.as_chunks::<4>().0[..frames.div_ceil(4)];
    widened(
        #[inline(always)]
        move || {
            for (mix, quad) in mix.as_chunks_mut().0.iter_mut().zip(quads) {
                let mut sums = [f32x4::splat(-0.0); 4];
                for (sum, frame) in sums.iter_mut().zip(quad) {
                    for voices in frame.as_chunks().0 {
                        *sum += f32x4::from_array(*voices);
                    }
                }
                let [a, b, c, d] = f32x4::transpose(sums);
                *mix = (f32x4::from_array(*mix) + ((a + b) + (c + d))).to_array();
            }
        },
    );
}
