//! The clap: a band of noise in four bursts, like hands not quite together, and then a room's tail.

use super::burst_timer::BurstTimer;
use super::decay::Decay;
use super::filter::{Filter, Pass};
use super::partial::square_off;
use super::pulses::Hiss;
use super::{Circuit, TUNE, decay_time, drum_kind, model_choice, models};
use crate::instruments::{Note, Setup};
use crate::param::{Param, Unit, Values, params};

params! {
    Tune = TUNE,
    Decay = decay_time(30.0, 2000.0, 260.0).help("How long the tail rings after the last burst"),
    Tone = Param::amount("tone", 0.5).help("From a hollow clap to a bright, wide one"),
    Spread = Param::number("spread", Unit::Ms, 3.0, 30.0, 10.0).help("The time between bursts"),
    Model = model_choice!(models::CLAP),
}

drum_kind!("clap", "A hand clap", models::CLAP, 39, None);

const HZ: f32 = 1150.0;
/// Each burst's level, and the wait after each but the last in `spread`s. Even waits would buzz at
/// a pitch.
const LEVELS: [f32; 4] = [0.9, 0.8, 0.85, 1.0 - TAIL];
const WAITS: [f32; 3] = [1.1, 1.0, 0.85];
/// The share of the last burst that rings on.
const TAIL: f32 = 0.42;

pub(super) struct Clap {
    hiss: Hiss,
    band: Filter,
    low_cut: Filter,
    burst: Decay,
    tail: Decay,
    timer: BurstTimer,
}

impl Circuit for Clap {
    const GAIN: f32 = 0.15;
    const LOPSIDED: bool = false;

    fn new(setup: &Setup) -> Self {
        Self {
            hiss: Hiss::new(setup),
            band: Filter::new(setup.sample_rate),
            low_cut: Filter::new(setup.sample_rate),
            burst: Decay::new(setup.sample_rate),
            tail: Decay::new(setup.sample_rate),
            timer: BurstTimer::new(&WAITS, setup.sample_rate),
        }
    }

    fn strike(&mut self, _note: Note, values: Values) {
        let spread = values.get(Knob::Spread);
        self.timer.strike(spread);
        self.burst.set_time(spread);
        self.tail.strike(0.0);
        self.band.clear();
        self.low_cut.clear();
    }

    fn adjust(&mut self, ratio: f32, values: Values) {
        let tone = values.get(Knob::Tone);
        let (hz, q) = (HZ * ratio * (tone - 0.5).exp2(), 3.0 * 0.3_f32.powf(tone));
        // The band's power stays the same, whatever its width.
        self.band.tune(Pass::Band, hz, q, 330.0 * (q / hz.clamp(200.0, 8000.0)).sqrt());
        self.low_cut.tune(Pass::High, 0.45 * hz, 0.7, 1.0);
        self.tail.set_time(values.get(Knob::Decay));
    }

    fn render(&mut self, out: &mut [f32]) {
        self.hiss.render(out);
        let mut rest = &mut *out;
        while !rest.is_empty() {
            if let Some(burst) = self.timer.take_due() {
                self.burst.strike(LEVELS[burst]);
                self.tail.strike(if burst == WAITS.len() { TAIL } else { 0.0 });
            }
            let frames = self.timer.advance(rest.len());
            let (now, later) = rest.split_at_mut(frames);
            for (frame, sample) in now.iter_mut().enumerate() {
                *sample *= self.burst.at(frame) + self.tail.at(frame);
            }
            self.burst.advance(frames);
            self.tail.advance(frames);
            rest = later;
        }
        self.band.process(out);
        // A burst is too short for its noise to average out; this evens the peaks.
        out.iter_mut().for_each(|sample| *sample = square_off(*sample, 0.7));
        self.low_cut.process(out);
    }

    fn remaining(&self) -> f32 {
        if self.timer.has_bursts_left() {
            1.0
        } else {
            4.0 * self.burst.level().max(self.tail.level())
        }
    }
}
