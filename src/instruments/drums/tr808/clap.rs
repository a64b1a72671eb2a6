//! The hand clap: a band of noise through two amplifiers. One gives three quick bursts and a
//! longer fourth, and the other a quiet, duller tail.

use super::vca::swing;
use crate::dsp::BLOCK;
use crate::instruments::drums::burst_timer::BurstTimer;
use crate::instruments::drums::clap::Knob;
use crate::instruments::drums::decay::Decay;
use crate::instruments::drums::filter::{Filter, Pass};
use crate::instruments::drums::pulses::Hiss;
use crate::instruments::drums::{Circuit, Model};
use crate::instruments::{Note, Setup};
use crate::param::Values;

pub const MODEL: Model = Model::of::<Clap>(
    super::NAME,
    &[(Knob::Decay as usize, DECAY_MS), (Knob::Spread as usize, 11.5)],
);

const DECAY_MS: f32 = 200.0;
/// The wait after each of the quick bursts, in `spread`s.
const WAITS: [f32; 3] = [1.0, 1.04, 0.7];
/// A quick burst's length, in `spread`s.
const BURST_TIME: f32 = 0.732;
const LAST_LEVEL: f32 = 0.864;
const LAST_MS: f32 = 58.0;
/// The tail has a near part, which lasts for `decay`, and a far one.
const NEAR_LEVEL: f32 = 0.0801;
const FAR_LEVEL: f32 = 0.0415;
const FAR_TIME: f32 = 3.33;
const BAND_HZ: f32 = 1210.0;
const BAND_Q: f32 = 1.81;
const TAIL_HZ: f32 = 600.0;
const TAIL_Q: f32 = 0.855;
const LOW_CUT_HZ: f32 = 335.0;
const LOW_CUT_Q: f32 = 0.4;
/// How hard the noise meets the amplifier, which evens the peaks of the bursts.
const DRIVE: f32 = 11.3;

struct Clap {
    hiss: Hiss,
    band: Filter,
    tail_band: Filter,
    low_cut: Filter,
    burst: Decay,
    last: Decay,
    tails: [Decay; 2],
    timer: BurstTimer,
}

impl Clap {
    fn begin(&mut self, burst: usize) {
        if burst < WAITS.len() {
            self.burst.strike(1.0);
        } else {
            self.last.strike(LAST_LEVEL);
            self.tails[0].strike(NEAR_LEVEL);
            self.tails[1].strike(FAR_LEVEL);
        }
    }

    fn envelopes(&mut self) -> impl Iterator<Item = &mut Decay> {
        [&mut self.burst, &mut self.last].into_iter().chain(&mut self.tails)
    }
}

impl Circuit for Clap {
    const GAIN: f32 = 0.255;
    const LOPSIDED: bool = false;

    fn new(setup: &Setup) -> Self {
        Self {
            hiss: Hiss::new(setup),
            band: Filter::new(setup.sample_rate),
            tail_band: Filter::new(setup.sample_rate),
            low_cut: Filter::new(setup.sample_rate),
            burst: Decay::new(setup.sample_rate),
            last: Decay::new(setup.sample_rate),
            tails: std::array::from_fn(|_| Decay::new(setup.sample_rate)),
            timer: BurstTimer::new(&WAITS, setup.sample_rate),
        }
    }

    fn strike(&mut self, _note: Note, values: Values) {
        let spread = values.get(Knob::Spread);
        self.timer.strike(spread);
        self.burst.set_time(BURST_TIME * spread);
        self.envelopes().for_each(|envelope| envelope.strike(0.0));
        [&mut self.band, &mut self.tail_band, &mut self.low_cut]
            .into_iter()
            .for_each(Filter::clear);
    }

    fn adjust(&mut self, ratio: f32, values: Values) {
        let (tone, decay) = (values.get(Knob::Tone) - 0.5, values.get(Knob::Decay));
        let (shift, narrowing) = (ratio * tone.exp2(), 0.3_f32.powf(tone));
        // The band's power stays the same, whatever its width.
        let gain = DRIVE * (narrowing / shift.clamp(0.2, 8.0)).sqrt();
        self.band.tune(Pass::Band, BAND_HZ * shift, BAND_Q * narrowing, gain);
        self.tail_band.tune(Pass::Band, TAIL_HZ * shift, TAIL_Q * narrowing, 1.0);
        self.low_cut.tune(Pass::High, LOW_CUT_HZ * shift, LOW_CUT_Q, 1.0);
        self.last.set_time(LAST_MS * (decay / DECAY_MS).sqrt());
        self.tails[0].set_time(decay);
        self.tails[1].set_time(FAR_TIME * decay);
    }

    fn render(&mut self, out: &mut [f32]) {
        self.hiss.render(out);
        self.band.process(out);
        let tail = &mut [0.0; BLOCK][..out.len()];
        tail.copy_from_slice(out);
        self.tail_band.process(tail);
        let mut done = 0;
        while done < out.len() {
            if let Some(burst) = self.timer.take_due() {
                self.begin(burst);
            }
            let frames = self.timer.advance(out.len() - done);
            let samples = out[done..][..frames].iter_mut().zip(&tail[done..]);
            for (frame, (sample, tail)) in samples.enumerate().take(BLOCK) {
                *sample = swing(*sample, 0.0) * (self.burst.at(frame) + self.last.at(frame))
                    + tail * (self.tails[0].at(frame) + self.tails[1].at(frame));
            }
            self.envelopes().for_each(|envelope| envelope.advance(frames));
            done += frames;
        }
        self.low_cut.process(out);
    }

    fn remaining(&self) -> f32 {
        if self.timer.has_bursts_left() {
            1.0
        } else {
            2.0 * (self.burst.level() + self.last.level() + self.tails[1].level())
        }
    }
}
