//! The clap: a band of noise in four bursts, of which the last is the longest, over a quiet and
//! duller tail that stands for the room.

use crate::dsp::BLOCK;
use crate::instruments::drums::burst_timer::BurstTimer;
use crate::instruments::drums::clap::Knob;
use crate::instruments::drums::decay::Decay;
use crate::instruments::drums::filter::{Filter, Pass};
use crate::instruments::drums::partial::square_off;
use crate::instruments::drums::pulses::Hiss;
use crate::instruments::drums::{Circuit, Model};
use crate::instruments::{Note, Setup};
use crate::param::Values;

pub const MODEL: Model = Model::of::<Clap>("909", &[(Knob::Decay as usize, 150.0)]);

const BAND_HZ: f32 = 856.0;
const BAND_Q: f32 = 1.47;
/// The low cut and the tail's high cut, in multiples of the band's frequency.
const LOW_CUT: f32 = 0.82;
const LOW_CUT_Q: f32 = 0.5;
const TAIL_CUT: f32 = 1.16;
const TAIL_CUT_Q: f32 = 0.24;
/// Each burst's level, and the wait after each of the short ones in `spread`s.
const LEVELS: [f32; 4] = [0.96, 1.0, 0.6, 0.95];
const WAITS: [f32; 3] = [1.1, 1.25, 0.8];
/// The envelope time of a short burst in `spread`s, and of the last as a share of `decay`.
const SHORT: f32 = 1.73;
const LAST: f32 = 0.45;
/// The tail starts so far down that it outlasts `decay` by this much.
const TAIL_LENGTH: f32 = 2.25;
const TAIL_LEVEL: f32 = 0.77;

struct Clap {
    hiss: Hiss,
    band: Filter,
    low_cut: Filter,
    tail_cut: Filter,
    short: Decay,
    last: Decay,
    tail: Decay,
    timer: BurstTimer,
}

impl Clap {
    fn begin(&mut self, burst: usize) {
        if burst < WAITS.len() {
            self.short.strike(LEVELS[burst]);
        } else {
            self.last.strike(LEVELS[burst] - self.short.level());
            self.tail.strike(TAIL_LEVEL);
        }
    }
}

impl Circuit for Clap {
    const GAIN: f32 = 0.332;
    const LOPSIDED: bool = false;

    fn new(setup: &Setup) -> Self {
        let rate = setup.sample_rate;
        Self {
            hiss: Hiss::new(setup),
            band: Filter::new(rate),
            low_cut: Filter::new(rate),
            tail_cut: Filter::new(rate),
            short: Decay::new(rate),
            last: Decay::new(rate),
            tail: Decay::new(rate),
            timer: BurstTimer::new(&WAITS, rate),
        }
    }

    fn strike(&mut self, _note: Note, values: Values) {
        let spread = values.get(Knob::Spread);
        self.timer.strike(spread);
        self.short.set_time(SHORT * spread);
        self.last.strike(0.0);
        self.tail.strike(0.0);
        [&mut self.band, &mut self.low_cut, &mut self.tail_cut].into_iter().for_each(Filter::clear);
    }

    fn adjust(&mut self, ratio: f32, values: Values) {
        let (tone, decay) = (values.get(Knob::Tone) - 0.5, values.get(Knob::Decay));
        let (hz, q) = (BAND_HZ * ratio * tone.exp2(), BAND_Q * 0.3_f32.powf(tone));
        // The band's power stays the same, whatever its width.
        self.band.tune(Pass::Band, hz, q, 120.0 * (q / hz.clamp(200.0, 8000.0)).sqrt());
        self.low_cut.tune(Pass::High, LOW_CUT * hz, LOW_CUT_Q, 1.0);
        self.tail_cut.tune(Pass::Low, TAIL_CUT * hz, TAIL_CUT_Q, 1.0);
        self.last.set_time(LAST * decay);
        self.tail.set_time(TAIL_LENGTH * decay);
    }

    fn render(&mut self, out: &mut [f32]) {
        let frames = out.len().min(BLOCK);
        self.hiss.render(out);
        self.band.process(out);
        let room = &mut [0.0; BLOCK][..frames];
        room.copy_from_slice(out);
        self.tail_cut.process(room);
        let mut at = 0;
        while at < frames {
            if let Some(burst) = self.timer.take_due() {
                self.begin(burst);
            }
            let count = self.timer.advance(frames - at);
            for (frame, (sample, room)) in
                out[at..][..count].iter_mut().zip(&room[at..]).enumerate()
            {
                // A burst is too short for its noise to average out; this evens the peaks.
                *sample = square_off(*sample, 0.7) * (self.short.at(frame) + self.last.at(frame))
                    + room * self.tail.at(frame);
            }
            for decay in [&mut self.short, &mut self.last, &mut self.tail] {
                decay.advance(count);
            }
            at += count;
        }
        self.low_cut.process(out);
    }

    fn remaining(&self) -> f32 {
        if self.timer.has_bursts_left() {
            1.0
        } else {
            4.0 * (self.short.level() + self.tail.level())
        }
    }
}
