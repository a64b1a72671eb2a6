//! The kick: a rounded triangle that drops to 49 Hz, under a click and a puff of noise.

use super::fall::{Curve, Fall};
use super::triangle::Triangle;
use crate::instruments::drums::burst::Burst;
use crate::instruments::drums::decay::Decay;
use crate::instruments::drums::filter::Pass;
use crate::instruments::drums::kick::Knob;
use crate::instruments::drums::partial::{BentTime, Mode};
use crate::instruments::drums::{Circuit, Model};
use crate::instruments::{Note, Setup};
use crate::param::Values;

pub const MODEL: Model = Model::of::<Kick>(
    "909",
    &[
        (Knob::Decay as usize, 330.0),
        (Knob::Tone as usize, PLAIN_TONE),
        (Knob::Sweep as usize, 31.0),
        (Knob::Click as usize, 0.5),
    ],
);

const HZ: f32 = 49.3;
const TIPS: [f32; 2] = [3.9, 3.8];
const VOLUME: Curve = Curve { steady: 27.8, growing: 0.1, closing: 0.6 };
/// The pitch drop at full `punch`, in multiples of the note.
const DROP: f32 = 8.7;
/// The trigger pulse holds the oscillator back for a moment, and at most this share of the drop.
const HOLD_MS: f32 = 2.35;
const HOLD_SHARE: f32 = 0.3;
/// `tone` is the machine's Tune knob, which stretches the drop: by this many octaves over its
/// travel, and not at all at `PLAIN_TONE`.
const STRETCH: f32 = 3.0;
const PLAIN_TONE: f32 = 0.3;
/// The ring of the filtered trigger pulse, and the noise beside it. Levels are at full `click`.
const CLICK_HZ: f32 = 1150.0;
const CLICK_MS: f32 = 14.6;
const CLICK_LEVEL: f32 = -1.42;
const NOISE_HZ: f32 = 3140.0;
const NOISE_MS: f32 = 53.7;
const NOISE_Q: f32 = 0.28;
const NOISE_LEVEL: f32 = 5.6;

struct Kick {
    body: Triangle,
    drop: Decay,
    hold: Decay,
    sweep_ms: f32,
    volume: Fall,
    click: Mode,
    noise: Burst,
}

impl Circuit for Kick {
    const GAIN: f32 = 0.0393;
    const LOPSIDED: bool = true;

    fn new(setup: &Setup) -> Self {
        Self {
            body: Triangle::new(TIPS, setup.sample_rate),
            drop: Decay::new(setup.sample_rate),
            hold: Decay::new(setup.sample_rate),
            sweep_ms: 0.0,
            volume: Fall::new(VOLUME, setup.sample_rate),
            click: Mode::new(setup.sample_rate),
            noise: Burst::new(NOISE_MS, setup),
        }
    }

    fn strike(&mut self, _note: Note, values: Values) {
        let (drop, click) = (DROP * values.get(Knob::Punch), values.get(Knob::Click));
        self.body.strike();
        self.drop.strike(drop);
        self.hold.strike(-drop);
        self.sweep_ms = values.get(Knob::Sweep);
        self.volume.strike();
        self.click.strike(click);
        self.click.tune(CLICK_HZ, CLICK_LEVEL, CLICK_MS);
        self.noise.strike(Pass::Low, NOISE_HZ, NOISE_Q, NOISE_LEVEL * click);
    }

    fn adjust(&mut self, ratio: f32, values: Values) {
        let sweep = self.sweep_ms * (STRETCH * (values.get(Knob::Tone) - PLAIN_TONE)).exp2();
        self.body.tune(HZ * ratio, 1.0);
        self.drop.set_time(sweep);
        self.hold.set_time(HOLD_MS.min(HOLD_SHARE * sweep));
        self.volume.set_time(values.get(Knob::Decay));
    }

    fn render(&mut self, out: &mut [f32]) {
        let frames = out.len();
        self.body.add(&BentTime::bent([&mut self.drop, &mut self.hold], frames), out, |_| 1.0);
        self.click.add(&BentTime::EVEN, out);
        self.noise.add(out);
        self.volume.apply(out);
    }

    fn remaining(&self) -> f32 {
        self.volume.level()
    }
}
