//! Sixteen delay lines that all feed each other through a Hadamard matrix, which loses nothing.
//! Each has a low-pass that sets the decay, and wanders a little so that no pitch can ring.
//!
//! Every line is longer than a block, so each step works on a whole block, four frames at a time.

use std::array::from_fn;
use std::f32::consts::PI;

use wide::f32x4;

use crate::dsp::BLOCK;
use crate::dsp::block_line::{BlockLine, WINDOW};
use crate::dsp::delay_line::lagrange;
use crate::dsp::fade::Switch;
use crate::dsp::sine::sine;
use crate::dsp::units::{db_to_gain, gain_to_db};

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
const OUTPUT_SIGNS: [Quad; 2] = [signs(0x7888), signs(0x3605)];
const INPUT_SIGNS: Quad = signs(0x36FA);
const REFERENCE_HZ: f32 = 1000.0;

pub type Samples = [f32; BLOCK];
/// Four frames of every line.
type Quad = [f32x4; LINES];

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
    greatest_size: f32,
    states: [f32x4; 4],
    room: Room,
    /// Where the last block left it, and where the next is to take it on the way to the goal.
    damping: [Damping; 2],
    goal: Damping,
    input_gain: f32,
    sizes: Switch<f32>,
    /// Line lengths in frames, for the size that sounds and for any that is fading out.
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
        self.lengths = lengths(size, self.sample_rate);

        // A low-pass divides power by 1 + steepness × height. It loses twice the decibels at `tone`
        // that the line loses in the bass, and the two together meet `decay` at the reference.
        let height = |hz: f32| (PI * (hz / self.sample_rate).min(0.5)).sin().powi(2);
        let (at_tone, at_reference) = (height(tone_hz), height(REFERENCE_HZ));
        let losses_db = self.lengths.map(|length| 60.0 * length / (decay_ms * frames_per_ms));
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
    pub fn run(&mut self, sides: &mut [Samples; 2], frames: usize) {
        let mut quads = [[f32x4::ZERO; LINES]; BLOCK / 4];
        let quads = &mut quads[..frames.div_ceil(4)];
        let wander = self.wander(frames);
        self.read(&self.lengths, &wander, frames, quads);
        if let Some(lengths) = &self.leaving {
            let mut old = [[f32x4::ZERO; LINES]; BLOCK / 4];
            self.read(lengths, &wander, frames, &mut old[..quads.len()]);
            for (index, (new, old)) in quads.iter_mut().zip(old).enumerate() {
                let tick = |lane| if 4 * index + lane < frames { self.sizes.tick() } else { 0.0 };
                let weights = f32x4::from_array(from_fn(tick));
                *new = from_fn(|line| old[line] + (new[line] - old[line]) * weights);
            }
        }
        self.damp(quads, frames);

        let input = *sides;
        for (side, signs) in sides.iter_mut().zip(&OUTPUT_SIGNS) {
            for (tail, quad) in side.as_chunks_mut().0.iter_mut().zip(&*quads) {
                let mut sums = [f32x4::ZERO; 4];
                for line in 0..LINES {
                    sums[line % 4] += quad[line] ^ signs[line];
                }
                *tail = ((sums[0] + sums[1]) + (sums[2] + sums[3])).to_array();
            }
        }
        quads.iter_mut().for_each(hadamard);
        let mut fed = [0.0; BLOCK];
        for (index, line) in self.lines.iter_mut().enumerate() {
            let (row, sign) = ((5 * index + 3) % LINES, INPUT_SIGNS[index]);
            let sources = quads.iter().zip(input[index % 2].as_chunks().0);
            for (fed, (quad, input)) in fed.as_chunks_mut().0.iter_mut().zip(sources) {
                *fed = (quad[row] + (f32x4::from_array(*input) ^ sign)).to_array();
            }
            line.write(&fed[..frames]);
        }
    }

    /// How many frames longer each line is, before the block and after it.
    fn wander(&mut self, frames: usize) -> [[f32; LINES]; 2] {
        let before = self.phases;
        for (line, phase) in self.phases.iter_mut().enumerate() {
            let hz =
                WANDER_HZ[0] + (WANDER_HZ[1] - WANDER_HZ[0]) * line as f32 / (LINES - 1) as f32;
            *phase += hz * frames as f32 / self.sample_rate;
            *phase -= f32::from(*phase >= 1.0);
        }
        let reach = WANDER_MS * self.sample_rate / 1000.0;
        [before, self.phases].map(|phases| phases.map(|phase| reach * sine(phase)))
    }

    /// A line moves so little in a block that it keeps its four neighbours, and their weights
    /// change evenly.
    fn read(
        &self,
        lengths: &[f32; LINES],
        wander: &[[f32; LINES]; 2],
        frames: usize,
        quads: &mut [Quad],
    ) {
        for (index, line) in self.lines.iter().enumerate() {
            let (length, [from, to]) = (lengths[index].round(), wander.map(|more| more[index]));
            let whole = (length + 0.5 * (from + to)) as usize;
            let [first, last] = [from, to].map(|more| lagrange(length - whole as f32 + more));
            let slopes = ((last - first) * (1.0 / frames as f32)).to_array();
            let ahead = f32x4::from([1.0, 2.0, 3.0, 4.0]);
            let mut weights: [_; 4] = from_fn(|tap| ahead * slopes[tap] + first.to_array()[tap]);
            let steps = slopes.map(|slope| f32x4::splat(4.0 * slope));
            let window = line.read(whole + 2);
            let tap = |start: usize| window[start..][..BLOCK].as_chunks::<4>().0;
            let taps = tap(3).iter().zip(tap(2)).zip(tap(1).iter().zip(tap(0)));
            for (quad, ((a, b), (c, d))) in quads.iter_mut().zip(taps) {
                let [wa, wb, wc, wd] = weights;
                quad[index] = (f32x4::from_array(*a) * wa + f32x4::from_array(*b) * wb)
                    + (f32x4::from_array(*c) * wc + f32x4::from_array(*d) * wd);
                weights = [wa + steps[0], wb + steps[1], wc + steps[2], wd + steps[3]];
            }
        }
    }

    /// A low-pass must take its frames in turn, so here a vector holds one frame of four lines.
    fn damp(&mut self, quads: &mut [Quad], frames: usize) {
        let ([from, to], share) = (self.damping, 1.0 / frames as f32);
        for (index, quad) in quads.iter_mut().enumerate() {
            let count = (frames - 4 * index).min(4);
            let Damping { gains, poles } = from.toward(&to, (4 * index + count) as f32 * share);
            for (group, lines) in quad.as_chunks_mut::<4>().0.iter_mut().enumerate() {
                let (mut state, mut damped) = (self.states[group], f32x4::transpose(*lines));
                for frame in &mut damped {
                    state = *frame * gains[group] + state * poles[group];
                    *frame = state;
                }
                self.states[group] = if count == 4 { state } else { damped[count - 1] };
                *lines = f32x4::transpose(damped);
            }
        }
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

/// For each line, a mask that turns it upside down if its bit is set.
const fn signs(bits: u16) -> Quad {
    let (mut masks, mut line) = ([f32x4::ZERO; LINES], 0);
    while line < LINES {
        masks[line] = f32x4::from_array([if bits >> line & 1 == 1 { -0.0 } else { 0.0 }; 4]);
        line += 1;
    }
    masks
}

#[inline(always)]
fn hadamard(quad: &mut Quad) {
    let four = |[a, b, c, d]: [f32x4; 4]| {
        let (ab, a_b, cd, c_d) = (a + b, a - b, c + d, c - d);
        [ab + cd, a_b + c_d, ab - cd, a_b - c_d]
    };
    for row in quad.as_chunks_mut::<4>().0 {
        *row = four(*row);
    }
    for column in 0..4 {
        [quad[column], quad[column + 4], quad[column + 8], quad[column + 12]] =
            four([quad[column], quad[column + 4], quad[column + 8], quad[column + 12]]);
    }
}
