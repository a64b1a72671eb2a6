//! The kick: a sine that drops to 50 Hz, squared off while it is loud, under a beater's tick.

use super::burst::Burst;
use super::decay::{Decay, Plateau};
use super::partial::{BentTime, Partial, square_off};
use super::{Circuit, TUNE, decay_time, drum_kind, model_choice, models};
use crate::dsp::BLOCK;
use crate::dsp::lfo::Lag;
use crate::dsp::ramp::Ramp;
use crate::instruments::{Note, Setup};
use crate::param::{Param, Unit, Values, params};

params! {
    Tune = TUNE,
    Decay = decay_time(40.0, 3000.0, 320.0),
    Tone = Param::amount("tone", 0.3).help("From a soft, round hit to a hard one"),
    Punch = Param::amount("punch", 0.5).help("How far above its note a hit starts"),
    Sweep = Param::number("sweep", Unit::Ms, 10.0, 400.0, 60.0).help("How long the pitch takes to drop"),
    Click = Param::amount("click", 0.4).help("The level of the beater's tick"),
    Model = model_choice!(models::KICK),
}

drum_kind!("kick", "A bass drum, from an 808's boom to a 909's punch", models::KICK, 36, None);

const HZ: f32 = 50.0;
/// The pitch drops at full `punch`, in multiples of the note: one is felt, and a faster is heard.
const DROP: f32 = 5.0;
const KNOCK: f32 = 12.0;
const KNOCK_MS: f32 = 7.0;
/// Overdrive that came on at the speed of a lane would put a corner in the wave.
const TONE_LAG_MS: f32 = 8.0;

pub(super) struct Kick {
    body: Partial,
    drop: Decay,
    knock: Decay,
    volume: Plateau,
    tone: f32,
    tone_lag: Lag,
    lag_frames: f32,
    hardness: Ramp,
    beater: Burst,
}

impl Circuit for Kick {
    const GAIN: f32 = 0.225;
    const LOPSIDED: bool = true;

    fn new(setup: &Setup) -> Self {
        Self {
            body: Partial::new(setup.sample_rate),
            drop: Decay::new(setup.sample_rate),
            knock: Decay::lasting(KNOCK_MS, setup.sample_rate),
            volume: Plateau::new(setup.sample_rate),
            tone: 0.0,
            tone_lag: Lag::default(),
            lag_frames: TONE_LAG_MS * setup.sample_rate / 1000.0,
            hardness: Ramp::default(),
            beater: Burst::new(8.0, setup),
        }
    }

    fn strike(&mut self, _note: Note, values: Values) {
        let punch = values.get(Knob::Punch);
        self.body.strike();
        self.drop.strike(DROP * punch);
        self.drop.set_time(values.get(Knob::Sweep));
        self.knock.strike(KNOCK * punch);
        self.volume.strike();
        (self.tone_lag, self.hardness) = Default::default();
        self.beater.tick(3200.0, 2.0 * values.get(Knob::Click));
    }

    fn adjust(&mut self, ratio: f32, values: Values) {
        self.body.tune(HZ * ratio, 1.0);
        self.volume.set_time(values.get(Knob::Decay));
        self.tone = values.get(Knob::Tone);
    }

    fn render(&mut self, out: &mut [f32]) {
        let frames = out.len().min(BLOCK);
        self.body.add(&BentTime::bent([&mut self.drop, &mut self.knock], frames), out, |_| 1.0);
        let tone = self.tone_lag.follow(self.tone, frames as f32 / self.lag_frames);
        let hardness = self.hardness.to(40.0 * tone.powi(3), frames);
        for (frame, sample) in out[..frames].iter_mut().enumerate() {
            // The overtones fade first, as under overdrive, but `tone` leaves the decay alone.
            let volume = self.volume.at(frame);
            *sample = volume * square_off(*sample, hardness.at(frame) * volume);
        }
        self.volume.advance(frames);
        self.beater.add(out);
    }

    fn remaining(&self) -> f32 {
        self.volume.level()
    }
}
