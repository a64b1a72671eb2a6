//! The snare: two tuned partials for the shell, and a band of noise for the wires.

use std::f32::consts::FRAC_PI_2;

use super::decay::{Decay, Plateau};
use super::filter::{Filter, Pass};
use super::partial::{BentTime, Mode};
use super::pulses::Hiss;
use super::{Circuit, TUNE, decay_time, drum_kind, model_choice, models};
use crate::instruments::{Note, Setup};
use crate::param::{Param, Values, params};

params! {
    Tune = TUNE,
    Decay = decay_time(30.0, 1500.0, 180.0),
    Tone = Param::amount("tone", 0.5).help("The brightness of the wires and the shell"),
    Snap = Param::amount("snap", 0.55).help("From the shell alone to the wires alone"),
    Model = model_choice!(models::SNARE),
}

drum_kind!("snare", "A snare drum", models::SNARE, 38, None);

const SHELL_HZ: [f32; 2] = [180.0, 330.0];
/// A hit starts this much of its pitch sharp.
const BEND: f32 = 0.7;
const BEND_MS: f32 = 22.0;

pub(super) struct Snare {
    shell: [Mode; 2],
    bend: Decay,
    hiss: Hiss,
    low_cut: Filter,
    high_cut: Filter,
    wires: Plateau,
    snap: f32,
}

impl Circuit for Snare {
    const GAIN: f32 = 0.185;
    const LOPSIDED: bool = true;

    fn new(setup: &Setup) -> Self {
        Self {
            shell: std::array::from_fn(|_| Mode::new(setup.sample_rate)),
            bend: Decay::lasting(BEND_MS, setup.sample_rate),
            hiss: Hiss::new(setup),
            low_cut: Filter::new(setup.sample_rate),
            high_cut: Filter::new(setup.sample_rate),
            wires: Plateau::new(setup.sample_rate),
            snap: 0.0,
        }
    }

    fn strike(&mut self, _note: Note, values: Values) {
        let (wires, shell) = (FRAC_PI_2 * values.get(Knob::Snap)).sin_cos();
        self.shell.iter_mut().for_each(|mode| mode.strike(shell.max(0.0)));
        self.bend.strike(BEND);
        self.low_cut.clear();
        self.high_cut.clear();
        self.wires.strike();
        self.snap = wires;
    }

    fn adjust(&mut self, ratio: f32, values: Values) {
        let (tone, decay) = (values.get(Knob::Tone), values.get(Knob::Decay));
        self.shell[0].tune(SHELL_HZ[0] * ratio, 1.2 - 0.4 * tone, decay);
        self.shell[1].tune(SHELL_HZ[1] * ratio, 0.3 + 0.5 * tone, 0.6 * decay);
        // The wires follow the tuning only a little, and keep their power as their band widens.
        let shift = ratio.powf(0.25);
        let top = 3500.0 * 4.0_f32.powf(tone) * shift;
        self.low_cut.tune(Pass::High, (700.0 + 900.0 * tone) * shift, 0.7, 1.0);
        self.high_cut.tune(Pass::Low, top, 0.7, 1.4 * self.snap * (7000.0 / top).sqrt());
        self.wires.set_time(decay);
    }

    fn render(&mut self, out: &mut [f32]) {
        self.hiss.render(out);
        self.low_cut.process(out);
        self.high_cut.process(out);
        self.wires.apply(out);
        let clock = BentTime::bent([&mut self.bend], out.len());
        self.shell.iter_mut().for_each(|mode| mode.add(&clock, out));
    }

    fn remaining(&self) -> f32 {
        self.wires.level().max(self.shell[0].level())
    }
}
