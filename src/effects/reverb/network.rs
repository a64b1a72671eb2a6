//! Sixteen delay lines that all feed each other through a Hadamard matrix, which loses nothing.
//! Each has a low-pass that sets the decay, and wanders a little so that no pitch can ring.
//!
//! Every line is longer than a block, so each step is a vector loop over a whole block.

use std::array::from_fn;
use std::f32::consts::PI;

use wide::f32x4;

use crate::dsp::block_line::{BlockLine, WINDOW};
use crate::dsp::delay_line::lagrange_weight;
use crate::dsp::fade::Switch;
use crate::dsp::sine::{ROUNDER, sine};
use crate::dsp::units::{db_to_gain, gain_to_db};
use crate::dsp::vectors::{ELAPSED, LANES};
use crate::dsp::{BLOCK, StereoBlock};

const LINES: usize = 16;
pub const LONGEST_MS: f32 = 163.0;
/// Line lengths at the greatest size: spread by ratio, but unevenly, so that no echoes line up.
const LENGTHS_MS: [f32; LINES] = [
    41.3, 149.9, 86.3, 59.9, 113.9, 49.1, 71.9, 135.1, 44.7, 103.1, 79.7, LONGEST_MS, 65.3, 124.7,
    53.9, 94.9,
];
/// The least size, as a share of the greatest.
const SMALLEST: f32 = 0.2;
/// How far a line wanders either way, and how fast the first and last do: a bend of 2 to 4 cents.
const WANDER_MS: f32 = 0.36;
const WANDER_HZ: [f32; 2] = [0.43, 1.07];
/// A bit for each line: which are added to each output upside down. These are bent functions, as
/// unlike every row of the matrix as can be, and agree on half the lines so the sides are
/// unrelated.
const OUTPUT_SIGNS: [u16; 2] = [0x7888, 0x3605];
const INPUT_SIGNS: u16 = 0x36FA;
const REFERENCE_HZ: f32 = 1000.0;

/// A block of every line.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Rows([[f32; BLOCK]; LINES]);

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Room {
    pub decay_ms: f32,
    pub tone_hz: f32,
    pub size: f32,
}

/// The lines' low-passes, four to a vector: `state = gain × input + pole × state`.
#[derive(Clone, Copy, Default)]
struct Damping {
    gains: [f32x4; 4],
    poles: [f32x4; 4],
}

impl Damping {
    #[inline(always)]
    fn toward(&self, goal: &Self, share: f32) -> Self {
        let blend = |from: &[f32x4; 4], to: &[f32x4; 4]| {
            from_fn(|group| from[group] + (to[group] - from[group]) * share)
        };
        Self { gains: blend(&self.gains, &goal.gains), poles: blend(&self.poles, &goal.poles) }
    }
}

pub struct Network {
    lines: [BlockLine; LINES],
    /// Working space, which carries nothing from block to block.
    rows: Rows,
    greatest_size: f32,
    states: [f32x4; 4],
    room: Room,
    /// Where the last block left it, and where the next is to take it on the way to the goal.
    damping: [Damping; 2],
    goal: Damping,
    input_gain: f32,
    sizes: Switch<f32>,
    /// Line lengths in whole frames, for the size that sounds and for any that is fading out.
    lengths: [f32; LINES],
    leaving: Option<[f32; LINES]>,
    /// The phase of each line's wandering, in turns.
    phases: [f32; LINES],
    sample_rate: f32,
}

impl Network {
    pub fn new(greatest_size: f32, sample_rate: f32) -> Self {
        let room_for = |length: f32| (length + WANDER_MS * sample_rate / 1000.0) as usize + WINDOW;
        Self {
            lines: lengths(greatest_size, sample_rate)
                .map(|length| BlockLine::new(room_for(length))),
            rows: Rows([[0.0; BLOCK]; LINES]),
            greatest_size,
            states: Default::default(),
            room: Room::default(),
            damping: Default::default(),
            goal: Damping::default(),
            input_gain: 0.0,
            sizes: Switch::new(sample_rate),
            lengths: [0.0; LINES],
            leaving: None,
            phases: from_fn(|line| (0.618 * line as f32).fract()),
            sample_rate,
        }
    }

    /// Call once a block, to move the damping `taus` time constants towards the room's. Gives the
    /// input gain that makes the tail as loud as a steady sound.
    pub fn tune(&mut self, room: Room, taus: f32) -> f32 {
        let sizes = self.sizes.select(room.size.min(self.greatest_size));
        self.leaving =
            sizes.leaving.and(if sizes.started { Some(self.lengths) } else { self.leaving });
        let room = Room { size: sizes.current, ..room };
        let before = std::mem::replace(&mut self.room, room);
        if before != room {
            self.build(room);
        }
        let now = if before == Room::default() { self.goal } else { self.damping[1] };
        self.damping = [now, now.toward(&self.goal, taus / (1.0 + taus))];
        self.input_gain
    }

    fn build(&mut self, Room { decay_ms, tone_hz, size }: Room) {
        let frames_per_ms = self.sample_rate / 1000.0;
        let lengths = lengths(size, self.sample_rate);
        self.lengths = lengths.map(f32::round);

        // A low-pass divides power by 1 + steepness × height. It loses twice the decibels at `tone`
        // that the line loses in the bass, and the two together meet `decay` at the reference.
        let height = |hz: f32| (PI * (hz / self.sample_rate).min(0.5)).sin().powi(2);
        let (at_tone, at_reference) = (height(tone_hz), height(REFERENCE_HZ));
        let losses_db = lengths.map(|length| 60.0 * length / (decay_ms * frames_per_ms));
        let filters = losses_db.map(|loss_db| {
            let bass_db = loss_db / (1.0 + at_reference / at_tone);
            let steepness = (db_to_gain(2.0 * bass_db) - 1.0) / at_tone;
            let pole = steepness / (1.0 + (1.0 + steepness).sqrt()).powi(2);
            let filter_db = 0.5 * gain_to_db(1.0 + steepness * at_reference);
            // The matrix has a gain of 4.
            (0.25 * (1.0 - pole) * db_to_gain(filter_db - loss_db), pole)
        });
        let group = |group: usize| from_fn::<_, 4, _>(|lane| filters[4 * group + lane]);
        self.goal = Damping {
            gains: from_fn(|index| group(index).map(|(gain, _)| gain).into()),
            poles: from_fn(|index| group(index).map(|(_, pole)| pole).into()),
        };
        let kept = losses_db.map(|db| db_to_gain(-2.0 * db)).iter().sum::<f32>() / LINES as f32;
        self.input_gain = (1.0 / kept - 1.0).sqrt();
    }

    /// Turns both sides' input into their tails.
    #[inline(always)]
    pub fn run(&mut self, sides: &mut StereoBlock, frames: usize) {
        let frames = frames.min(BLOCK);
        let wander = self.wander(frames);
        read(&self.lines, &self.lengths, &wander, frames, &mut self.rows);
        if let Some(lengths) = self.leaving {
            self.mix_in_leaving(&lengths, &wander, frames);
        }
        self.damp(frames);

        let rows = &mut self.rows.0;
        for frame in 0..frames {
            let mut lines = [0.0; LINES];
            for line in 0..LINES {
                lines[line] = rows[line][frame];
            }
            let input = [sides[0][frame], sides[1][frame]];
            sides[0][frame] = signed_sum(&lines, OUTPUT_SIGNS[0]);
            sides[1][frame] = signed_sum(&lines, OUTPUT_SIGNS[1]);
            hadamard(&mut lines);
            for line in 0..LINES {
                rows[line][frame] =
                    lines[(5 * line + 3) % LINES] + signed(input[line % 2], INPUT_SIGNS, line);
            }
        }
        for (line, row) in self.lines.iter_mut().zip(rows) {
            line.write(&row[..frames]);
        }
    }

    /// Crossfades from the lines as they are at the `lengths` of the size before.
    fn mix_in_leaving(
        &mut self,
        lengths: &[f32; LINES],
        wander: &[[f32; LINES]; 2],
        frames: usize,
    ) {
        let (mut old, mut weights) = (self.rows, [0.0; BLOCK]);
        read(&self.lines, lengths, wander, frames, &mut old);
        weights[..frames].fill_with(|| self.sizes.tick());
        for (new, old) in self.rows.0.iter_mut().zip(&old.0) {
            for ((new, old), weight) in new.iter_mut().zip(old).zip(&weights[..frames]) {
                *new = old + (*new - old) * weight;
            }
        }
    }

    /// How many frames longer each line is, before the block and after it.
    #[inline(always)]
    fn wander(&mut self, frames: usize) -> [[f32; LINES]; 2] {
        let (reach, mut wander) = (WANDER_MS * self.sample_rate / 1000.0, [self.phases; 2]);
        for (phase, place) in wander[1].iter_mut().zip(&ELAPSED) {
            let hz =
                WANDER_HZ[0] + (WANDER_HZ[1] - WANDER_HZ[0]) * (place - 1.0) / (LINES - 1) as f32;
            *phase += hz * frames as f32 / self.sample_rate;
            *phase -= if *phase >= 1.0 { 1.0 } else { 0.0 };
        }
        self.phases = wander[1];
        wander.as_flattened_mut().iter_mut().for_each(|phase| *phase = reach * sine(*phase));
        wander
    }

    /// A low-pass must take its frames in turn, so here a vector holds one frame of four lines.
    #[inline(always)]
    fn damp(&mut self, frames: usize) {
        let ([from, to], share) = (self.damping, 1.0 / frames as f32);
        let mut states = self.states;
        for start in (0..frames.div_ceil(4).min(BLOCK / 4)).map(|quad| 4 * quad) {
            let count = (frames - start).min(4);
            let Damping { gains, poles } = from.toward(&to, (start + count) as f32 * share);
            for (group, rows) in self.rows.0.as_chunks_mut::<4>().0.iter_mut().enumerate() {
                let quad = |line: usize| f32x4::from(&rows[line][start..start + 4]);
                let mut damped = f32x4::transpose([quad(0), quad(1), quad(2), quad(3)]);
                let mut state = states[group];
                for (index, frame) in damped.iter_mut().enumerate() {
                    state = *frame * gains[group] + state * poles[group];
                    *frame = state;
                    if index < count {
                        states[group] = state;
                    }
                }
                for (row, quad) in rows.iter_mut().zip(f32x4::transpose(damped)) {
                    row[start..start + 4].copy_from_slice(quad.as_array());
                }
            }
        }
        self.states = states;
    }

    /// Makes the next block start at its room, for when nothing is sounding.
    pub fn settle(&mut self) {
        (self.room, self.sizes) = (Room::default(), Switch::new(self.sample_rate));
    }

    pub fn clear(&mut self) {
        self.lines.iter_mut().for_each(BlockLine::clear);
        self.states = Default::default();
        self.settle();
    }
}

/// The length of each line, in frames.
fn lengths(size: f32, sample_rate: f32) -> [f32; LINES] {
    let frames_per_ms = sample_rate / 1000.0;
    let shortest = WINDOW as f32 + WANDER_MS * frames_per_ms + 1.0;
    let scale = (SMALLEST.powf(1.0 - size) * frames_per_ms).max(shortest / LENGTHS_MS[0]);
    LENGTHS_MS.map(|ms| ms * scale)
}

/// A line moves so little in a block that it keeps its four neighbours, and their weights change
/// evenly.
#[inline(always)]
fn read(
    lines: &[BlockLine; LINES],
    lengths: &[f32; LINES],
    [from, to]: &[[f32; LINES]; 2],
    frames: usize,
    rows: &mut Rows,
) {
    let per_frame = 1.0 / frames as f32;
    let (mut wholes, mut first, mut slopes) = ([0.0; LINES], [[0.0; LINES]; 4], [[0.0; LINES]; 4]);
    for line in 0..LINES {
        wholes[line] = (lengths[line] + 0.5 * (from[line] + to[line]) - 0.5 + ROUNDER) - ROUNDER;
        let beyond = lengths[line] - wholes[line];
        for tap in 0..4 {
            first[tap][line] = lagrange_weight(tap, beyond + from[line]);
            slopes[tap][line] =
                (lagrange_weight(tap, beyond + to[line]) - first[tap][line]) * per_frame;
        }
    }
    for (index, (line, row)) in lines.iter().zip(&mut rows.0).enumerate() {
        let window = line.read(wholes[index] as i32 as usize + 2);
        for start in (0..frames.div_ceil(LANES).min(BLOCK / LANES)).map(|part| LANES * part) {
            let mut part = [0.0; LANES];
            for (frame, sample) in (start..).zip(&mut part) {
                let elapsed = ELAPSED[frame];
                let tap = |tap: usize| {
                    window[frame + 3 - tap] * (first[tap][index] + slopes[tap][index] * elapsed)
                };
                *sample = (tap(0) + tap(1)) + (tap(2) + tap(3));
            }
            row[start..][..LANES].copy_from_slice(&part);
        }
    }
}

/// Upside down, if the bit of `line` is set in `signs`.
#[inline(always)]
fn signed(sample: f32, signs: u16, line: usize) -> f32 {
    if signs >> line & 1 == 1 { -sample } else { sample }
}

#[inline(always)]
fn signed_sum(lines: &[f32; LINES], signs: u16) -> f32 {
    let mut sums = [-0.0; 4];
    for (line, &sample) in lines.iter().enumerate() {
        sums[line % 4] += signed(sample, signs, line);
    }
    (sums[0] + sums[1]) + (sums[2] + sums[3])
}

#[inline(always)]
fn hadamard(lines: &mut [f32; LINES]) {
    let four = |[a, b, c, d]: [f32; 4]| {
        let (ab, a_b, cd, c_d) = (a + b, a - b, c + d, c - d);
        [ab + cd, a_b + c_d, ab - cd, a_b - c_d]
    };
    for row in lines.as_chunks_mut::<4>().0 {
        *row = four(*row);
    }
    for column in 0..4 {
        [lines[column], lines[column + 4], lines[column + 8], lines[column + 12]] =
            four([lines[column], lines[column + 4], lines[column + 8], lines[column + 12]]);
    }
}
