//! Gives a circuit its tuning, velocity and retriggering.

use std::collections::VecDeque;

use super::filter::{Filter, Pass};
use crate::dsp::BLOCK;
use crate::dsp::units::{semitones_to_ratio, smoothstep};
use crate::instruments::{HIT_PITCH, Note, Setup};
use crate::param::Values;

/// How long a ringing hit takes to give way to the next.
const CHOKE_MS: f32 = 6.0;
/// For this long a hit keeps the values that it was struck with. That outlasts any glide which
/// began with it, so a value set on a step shapes that step's attack.
const ATTACK_MS: f32 = 21.0;
/// A hit ends at −100 dBFS.
const GONE: f32 = 1e-5;
const LOW_CUT_HZ: f32 = 6.0;

/// The sound of one model of a drum, a hit at a time.
pub(super) trait Circuit: Send + 'static {
    /// Brings a plain hit at the defaults to a peak near −12 dBFS.
    const GAIN: f32;
    /// Whether a hit leaves an offset to be removed, as a dying sine does.
    const LOPSIDED: bool;

    fn new(setup: &Setup) -> Self;

    /// Starts afresh, and takes the values that shape only the attack.
    fn strike(&mut self, note: Note, values: Values);

    /// Takes the values that act on a ringing hit, to be reached by the end of the next block.
    /// `ratio` is the pitch, against the drum's own.
    fn adjust(&mut self, ratio: f32, values: Values);

    /// Fills a block that arrives as zeros.
    fn render(&mut self, out: &mut [f32]);

    /// What is left of the hit, from 1 down to 0.
    fn remaining(&self) -> f32;
}

/// One model of a drum, whatever its circuit.
pub(super) trait Voice: Send {
    fn start(&mut self, note: Note, bend: f32, values: Values);

    /// Fades out the hit that is ringing, if there is one.
    fn choke(&mut self);

    /// Leaves the ringing hit with the values that it has.
    fn freeze(&mut self);

    /// Overwrites `out`.
    fn render(&mut self, bend: f32, values: Values, out: &mut [f32]);

    fn is_silent(&self) -> bool;

    fn reset(&mut self);
}

struct CircuitVoice<C> {
    circuit: C,
    /// The level of the hit that is ringing, or 0.
    gain: f32,
    /// The note's distance from a plain hit, in semitones.
    transpose: f32,
    /// The track's `bend` that the circuit was last given.
    applied_bend: f32,
    is_frozen: bool,
    /// The frames since it was struck, counted until its attack is over.
    age: usize,
    attack_frames: usize,
    /// The ends of choked hits, already faded. Rendering them ahead frees the circuit at once, so
    /// that no roll is too fast to be smooth.
    choked: VecDeque<f32>,
    choke_frames: usize,
    low_cut: Filter,
}

pub(super) fn build<C: Circuit>(setup: &Setup) -> Box<dyn Voice> {
    let choke_frames = (CHOKE_MS * setup.sample_rate / 1000.0) as usize;
    let mut low_cut = Filter::new(setup.sample_rate);
    low_cut.tune(Pass::High, LOW_CUT_HZ, 0.6, 1.0);
    Box::new(CircuitVoice {
        circuit: C::new(setup),
        gain: 0.0,
        transpose: 0.0,
        applied_bend: 0.0,
        is_frozen: false,
        age: 0,
        attack_frames: (ATTACK_MS * setup.sample_rate / 1000.0) as usize,
        choked: VecDeque::with_capacity(choke_frames),
        choke_frames,
        low_cut,
    })
}

impl<C: Circuit> CircuitVoice<C> {
    fn adjust(&mut self, bend: f32, values: Values) {
        self.applied_bend = bend;
        self.circuit
            .adjust(semitones_to_ratio(self.transpose + values.get(0_usize) + bend), values);
    }
}

impl<C: Circuit> Voice for CircuitVoice<C> {
    fn start(&mut self, note: Note, bend: f32, values: Values) {
        self.gain = C::GAIN * note.strength();
        self.transpose = note.pitch - f32::from(HIT_PITCH);
        (self.age, self.is_frozen) = (0, false);
        self.circuit.strike(note, values);
        self.adjust(bend, values);
    }

    fn choke(&mut self) {
        let gain = std::mem::take(&mut self.gain);
        if gain == 0.0 {
            return;
        }
        self.choked.resize(self.choke_frames, 0.0);
        let step = 1.0 / self.choke_frames as f32;
        for (index, choked) in self.choked.make_contiguous().chunks_mut(BLOCK).enumerate() {
            let block = &mut [0.0; BLOCK][..choked.len()];
            self.circuit.render(block);
            for (at, (sum, sample)) in choked.iter_mut().zip(block).enumerate() {
                let left = 1.0 - step * ((index * BLOCK + at) as i32 + 1) as f32;
                *sum += *sample * gain * smoothstep(left);
            }
        }
    }

    fn freeze(&mut self) {
        self.is_frozen = true;
    }

    fn render(&mut self, bend: f32, values: Values, out: &mut [f32]) {
        out.fill(0.0);
        if self.gain > 0.0 {
            let was_attacking = self.age < self.attack_frames;
            if was_attacking {
                self.age += out.len();
            }
            let has_changed = values.changed || bend != self.applied_bend;
            if self.age >= self.attack_frames && (was_attacking || has_changed) && !self.is_frozen {
                self.adjust(bend, values);
            }
            self.circuit.render(out);
            out.iter_mut().for_each(|sample| *sample *= self.gain);
            if self.circuit.remaining() * self.gain < GONE {
                self.gain = 0.0;
            }
        }
        let choked = self.choked.drain(..out.len().min(self.choked.len()));
        out.iter_mut().zip(choked).for_each(|(sample, choked)| *sample += choked);
        if C::LOPSIDED {
            self.low_cut.process(out);
        }
    }

    fn is_silent(&self) -> bool {
        self.gain == 0.0 && self.choked.is_empty() && self.low_cut.holds() < GONE
    }

    fn reset(&mut self) {
        self.gain = 0.0;
        self.choked.clear();
        self.low_cut.clear();
    }
}
