//! The snare: two rounded triangles that bend down, and noise that holds before it falls.

use std::f32::consts::FRAC_PI_2;

use super::fall::{Curve, Fall};
use super::triangle::Triangle;
use crate::dsp::BLOCK;
use crate::instruments::drums::decay::Decay;
use crate::instruments::drums::filter::{Filter, Pass};
use crate::instruments::drums::partial::BentTime;
use crate::instruments::drums::pulses::Hiss;
use crate::instruments::drums::snare::Knob;
use crate::instruments::drums::{Circuit, Model};
use crate::instruments::{Note, Setup};
use crate::param::Values;

pub const MODEL: Model = Model::of::<Snare>(
    "909",
    &[
        (Knob::Decay as usize, PLAIN_DECAY_MS),
        (Knob::Tone as usize, PLAIN_TONE),
        (Knob::Snap as usize, 0.5),
    ],
);

/// The two oscillators: frequency, level, and envelope time at `PLAIN_DECAY_MS`.
const SHELL: [(f32, f32, f32); 2] = [(148.0, 1.0, 91.4), (205.0, 0.61, 72.4)];
const PLAIN_DECAY_MS: f32 = 220.0;
const TIPS: [f32; 2] = [-0.3, 1.5];
/// A hit starts this much of its pitch sharp.
const BEND: f32 = 1.13;
const BEND_MS: f32 = 26.7;
/// The wires are noise through a resonant low-pass, less part of what lies below `DIP_HZ`.
const WIRES_HZ: f32 = 8730.0;
const WIRES_Q: f32 = 1.8;
const DIP_HZ: f32 = 2630.0;
const DIP: f32 = 0.9;
const WIRES_LEVEL: f32 = 0.69;
const WIRES: Curve = Curve { steady: 0.0, growing: 10.9, closing: 4.5 };
/// `tone` is the machine's Snappy knob: the level of the wires, which is 1 at this setting.
const PLAIN_TONE: f32 = 0.7;

struct Snare {
    shell: [(Triangle, Decay); 2],
    bend: Decay,
    hiss: Hiss,
    high_cut: Filter,
    dip: Filter,
    wires: Fall,
    snap: f32,
}

impl Circuit for Snare {
    const GAIN: f32 = 0.128;
    const LOPSIDED: bool = true;

    fn new(setup: &Setup) -> Self {
        let rate = setup.sample_rate;
        Self {
            shell: std::array::from_fn(|_| (Triangle::new(TIPS, rate), Decay::new(rate))),
            bend: Decay::lasting(BEND_MS, rate),
            hiss: Hiss::new(setup),
            high_cut: Filter::new(rate),
            dip: Filter::new(rate),
            wires: Fall::new(WIRES, rate),
            snap: 0.0,
        }
    }

    fn strike(&mut self, _note: Note, values: Values) {
        let (wires, shell) = (FRAC_PI_2 * values.get(Knob::Snap)).sin_cos();
        for (oscillator, decay) in &mut self.shell {
            oscillator.strike();
            decay.strike(shell.max(0.0));
        }
        self.bend.strike(BEND);
        self.high_cut.clear();
        self.dip.clear();
        self.wires.strike();
        self.snap = wires;
    }

    fn adjust(&mut self, ratio: f32, values: Values) {
        let (tone, decay) = (values.get(Knob::Tone), values.get(Knob::Decay));
        // On the machine only the wires change their length, so the shell follows just a little.
        let stretch = (decay / PLAIN_DECAY_MS).powf(0.25);
        for ((oscillator, volume), (hz, level, ms)) in self.shell.iter_mut().zip(SHELL) {
            oscillator.tune(hz * ratio, level);
            volume.set_time(decay.min(ms * stretch));
        }
        let level = WIRES_LEVEL * self.snap * (tone / PLAIN_TONE).powf(1.5);
        self.high_cut.tune(Pass::Low, WIRES_HZ, WIRES_Q, level);
        self.dip.tune(Pass::Low, DIP_HZ, 0.5, DIP);
        self.wires.set_time(decay);
    }

    fn render(&mut self, out: &mut [f32]) {
        let frames = out.len();
        self.hiss.render(out);
        let low = &mut [0.0; BLOCK][..frames];
        low.copy_from_slice(out);
        self.dip.process(low);
        out.iter_mut().zip(low).for_each(|(sample, low)| *sample -= *low);
        self.high_cut.process(out);
        self.wires.apply(out);
        let clock = BentTime::bent([&mut self.bend], frames);
        for (oscillator, volume) in &mut self.shell {
            oscillator.add(&clock, out, |frame| volume.at(frame));
            volume.advance(frames);
        }
    }

    fn remaining(&self) -> f32 {
        self.wires.level().max(self.shell[0].1.level())
    }
}
