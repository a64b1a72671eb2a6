//! The bass drum: a resonator that is raised for its first half cycle, and then sighs to its note.

use super::resonator::{BentResonator, Trigger};
use super::tone::LowPass;
use crate::dsp::units::{SILENCE, lag_pole};
use crate::instruments::drums::kick::Knob;
use crate::instruments::drums::{Circuit, Model};
use crate::instruments::{Note, Setup};
use crate::param::Values;

pub const MODEL: Model = Model::of::<Kick>(
    super::NAME,
    &[
        (Knob::Decay as usize, 700.0),
        (Knob::Tone as usize, 0.5),
        (Knob::Punch as usize, 0.25),
        (Knob::Sweep as usize, 125.0),
    ],
);

const HZ: f32 = 49.6;
const FIRST_EDGE: f32 = 0.4;
/// The time constant of the capacitor through which the trigger is heard.
const PULSE_MS: f32 = 12.0;
/// How much of the trigger is heard at full `click`.
const LEAK: f32 = 1.91;
/// The two bends at full `punch`, in multiples of the note.
const SIGH: f32 = 0.963;
const KNOCK: f32 = 18.0;
const KNOCK_MS: f32 = 7.38;
/// The tone control's low-pass is here at 0, and five octaves up at 1.
const DULLEST_HZ: f32 = 450.0;

struct Kick {
    body: BentResonator,
    /// The trigger as it is heard, what that keeps of itself each frame, and its level.
    pulse: f32,
    pulse_pole: f32,
    leak: f32,
    tone: LowPass,
}

impl Circuit for Kick {
    const GAIN: f32 = 0.2;
    const LOPSIDED: bool = true;

    fn new(setup: &Setup) -> Self {
        let rate = setup.sample_rate;
        Self {
            body: BentResonator::new(Trigger::pulse(FIRST_EDGE, setup), rate),
            pulse: 0.0,
            pulse_pole: lag_pole(PULSE_MS, rate),
            leak: 0.0,
            tone: LowPass::new(rate),
        }
    }

    fn strike(&mut self, _note: Note, values: Values) {
        let ([sigh, knock], punch) = (&mut self.body.bends, values.get(Knob::Punch));
        sigh.strike(SIGH * punch);
        sigh.set_time(values.get(Knob::Sweep));
        knock.strike(KNOCK * punch);
        knock.set_time(KNOCK_MS);
        self.body.strike();
        (self.pulse, self.leak) = (0.0, LEAK * values.get(Knob::Click));
        self.tone.clear();
    }

    fn adjust(&mut self, ratio: f32, values: Values) {
        let cutoff = DULLEST_HZ * (5.0 * values.get(Knob::Tone).powi(2)).exp2();
        self.body.tune(HZ, ratio, values.get(Knob::Decay));
        self.tone.tune(cutoff * ratio, HZ * ratio);
    }

    fn render(&mut self, out: &mut [f32]) {
        let mut tone = self.tone.block(out.len());
        let mut pulse = if self.pulse.abs() < SILENCE { 0.0 } else { self.pulse };
        self.body.render(out, |edge, ring| {
            pulse = pulse * self.pulse_pole + edge;
            tone(ring.sine + self.leak * pulse)
        });
        self.pulse = pulse;
    }

    fn remaining(&self) -> f32 {
        self.body.remaining()
    }
}
