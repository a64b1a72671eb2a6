//! The cymbal: the six oscillators in three bands. The lowest swells and rings longest, and the
//! highest dies first.

use super::oscillators::{DUTY, HZ};
use super::vca::swing;
use crate::dsp::BLOCK;
use crate::instruments::drums::attack::Attack;
use crate::instruments::drums::cymbal::Knob;
use crate::instruments::drums::decay::Decay;
use crate::instruments::drums::filter::{Filter, Pass};
use crate::instruments::drums::squares::SquareBank;
use crate::instruments::drums::{Circuit, Model};
use crate::instruments::{Note, Setup};
use crate::param::Values;

pub const MODEL: Model = Model::of::<Cymbal>(
    super::NAME,
    &[(Knob::Decay as usize, DECAY_MS), (Knob::Noise as usize, 0.0)],
);

const DECAY_MS: f32 = 1200.0;
const ATTACK_MS: f32 = 2.0;

const WASH_HZ: f32 = 3070.0;
const WASH_Q: f32 = 4.49;
const WASH_LEVEL: f32 = 2.36;
/// The wash swells for this share of `decay`, and lasts for this many.
const WASH_SWELL: f32 = 0.48;
const WASH_TIME: f32 = 1.78;

const BAND_HZ: f32 = 6570.0;
const BAND_Q: f32 = 6.71;
const DRIVE: f32 = 2.5;
const LEAN: f32 = 2.0;
const MIDDLE_HZ: f32 = 2660.0;
const MIDDLE_Q: f32 = 1.31;
const TOP_HZ: f32 = 10_000.0;
const TOP_Q: f32 = 2.07;

/// The middle band only rings. The top has most of its level from the stick.
const MIDDLE_RING: f32 = 0.35;
const TOP_STICK: f32 = 0.913;
const TOP_RING: f32 = 0.0603;
const STICK_MS: f32 = 339.0;
/// How long the upper bands ring, in `decay`s.
const RING_TIME: f32 = 0.888;

struct Cymbal {
    bank: SquareBank,
    wash: Filter,
    band: Filter,
    middle: Filter,
    top: Filter,
    attack: Attack,
    stick: Decay,
    ring: Decay,
    /// What the wash has yet to gain, and its fall.
    swell: Decay,
    tail: Decay,
}

impl Circuit for Cymbal {
    const GAIN: f32 = 0.088;
    const LOPSIDED: bool = false;

    fn new(setup: &Setup) -> Self {
        Self {
            bank: SquareBank::new(HZ, DUTY, setup),
            wash: Filter::new(setup.sample_rate),
            band: Filter::new(setup.sample_rate),
            middle: Filter::new(setup.sample_rate),
            top: Filter::new(setup.sample_rate),
            attack: Attack::new(setup.sample_rate),
            stick: Decay::new(setup.sample_rate),
            ring: Decay::new(setup.sample_rate),
            swell: Decay::new(setup.sample_rate),
            tail: Decay::new(setup.sample_rate),
        }
    }

    fn strike(&mut self, _note: Note, _values: Values) {
        self.bank.strike();
        let filters = [&mut self.wash, &mut self.band, &mut self.middle, &mut self.top];
        filters.into_iter().for_each(Filter::clear);
        self.attack.strike(ATTACK_MS);
        self.stick.strike(1.0);
        self.ring.strike(1.0);
        self.swell.strike(1.0);
        self.tail.strike(1.0);
    }

    fn adjust(&mut self, ratio: f32, values: Values) {
        let (tone, decay) = (values.get(Knob::Tone) - 0.5, values.get(Knob::Decay));
        self.bank.tune(ratio, values.get(Knob::Noise));
        let shift = ratio.powf(0.25).min(1.6);
        // As on the machine, `tone` tilts the mix of the bands, and moves none of them.
        self.wash.tune(Pass::Band, WASH_HZ * shift, WASH_Q, WASH_LEVEL * (-2.6 * tone).exp2());
        self.band.tune(Pass::Low, BAND_HZ * shift, BAND_Q, DRIVE);
        self.middle.tune(Pass::High, MIDDLE_HZ * shift, MIDDLE_Q, (-0.5 * tone).exp2());
        self.top.tune(Pass::High, TOP_HZ * shift, TOP_Q, (1.1 * tone).exp2());
        // The stick has one length, unless the whole hit is shorter.
        self.stick.set_time(STICK_MS.min(0.7 * decay));
        self.ring.set_time(RING_TIME * decay);
        self.swell.set_time(WASH_SWELL * decay.min(DECAY_MS));
        self.tail.set_time(WASH_TIME * decay);
    }

    fn render(&mut self, out: &mut [f32]) {
        self.bank.render(out);
        let [wash, top] = &mut [[0.0; BLOCK]; 2];
        let (wash, top) = (&mut wash[..out.len()], &mut top[..out.len()]);
        wash.copy_from_slice(out);
        self.wash.process(wash);
        self.band.process(out);
        out.iter_mut().for_each(|sample| *sample = swing(*sample, LEAN));
        self.middle.process(out);
        top.copy_from_slice(out);
        self.top.process(top);
        for (frame, (sample, (wash, top))) in out.iter_mut().zip(wash.iter().zip(top)).enumerate() {
            let (stick, ring) = (self.stick.at(frame), self.ring.at(frame));
            // Below its corner the top's high-pass turns the band over, so it is turned back.
            *sample = *sample * MIDDLE_RING * ring - *top * (TOP_STICK * stick + TOP_RING * ring)
                + wash * (1.0 - self.swell.at(frame)) * self.tail.at(frame);
        }
        for decay in [&mut self.stick, &mut self.ring, &mut self.swell, &mut self.tail] {
            decay.advance(out.len());
        }
        self.attack.apply(out);
    }

    fn remaining(&self) -> f32 {
        3.0 * self.tail.level()
    }
}
