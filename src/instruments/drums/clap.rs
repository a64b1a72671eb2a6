//! The clap: a band of noise in four bursts, like hands not quite together, and then a room's tail.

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
/// Each burst's level, and the wait for it in `spread`s. Even waits would buzz at a pitch.
const BURSTS: [(f32, f32); 4] = [(0.9, 0.0), (0.8, 1.1), (0.85, 1.0), (1.0 - TAIL, 0.85)];
/// The share of the last burst that rings on.
const TAIL: f32 = 0.42;

pub(super) struct Clap {
    hiss: Hiss,
    band: Filter,
    low_cut: Filter,
    burst: Decay,
    tail: Decay,
    /// How many bursts have begun, and the frames until the next.
    begun: usize,
    wait: usize,
    spread_frames: f32,
    sample_rate: f32,
}

impl Clap {
    fn next_burst(&mut self) {
        self.burst.strike(BURSTS[self.begun].0);
        self.begun += 1;
        self.wait = match BURSTS.get(self.begun) {
            Some((_, spreads)) => (spreads * self.spread_frames).round() as usize,
            None => {
                self.tail.strike(TAIL);
                usize::MAX
            }
        };
    }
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
            begun: 0,
            wait: 0,
            spread_frames: 0.0,
            sample_rate: setup.sample_rate,
        }
    }

    fn strike(&mut self, _note: Note, values: Values) {
        let spread = values.get(Knob::Spread);
        self.spread_frames = spread * self.sample_rate / 1000.0;
        self.burst.set_time(spread);
        self.tail.strike(0.0);
        self.band.clear();
        self.low_cut.clear();
        (self.begun, self.wait) = (0, 0);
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
            if self.wait == 0 {
                self.next_burst();
            }
            let frames = self.wait.min(rest.len());
            let (now, later) = rest.split_at_mut(frames);
            for (frame, sample) in now.iter_mut().enumerate() {
                *sample *= self.burst.at(frame) + self.tail.at(frame);
            }
            self.burst.advance(frames);
            self.tail.advance(frames);
            self.wait -= frames;
            rest = later;
        }
        self.band.process(out);
        // A burst is too short for its noise to average out; this evens the peaks.
        out.iter_mut().for_each(|sample| *sample = square_off(*sample, 0.7));
        self.low_cut.process(out);
    }

    fn remaining(&self) -> f32 {
        if self.begun < BURSTS.len() {
            1.0
        } else {
            4.0 * self.burst.level().max(self.tail.level())
        }
    }
}
