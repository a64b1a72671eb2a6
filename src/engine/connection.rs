//! The way from one channel into another: a crossfade, a send's level, and filters for the phase.

use wide::f32x4;

use super::automation::Automation;
use super::fader::EDIT_MUTE_MS;
use super::level::louder_peak;
use super::time::Time;
use super::wiring::Wire;
use crate::dsp::BLOCK;
use crate::dsp::fade::Fade;
use crate::dsp::oversample::QuarterBand;
use crate::dsp::ramp::Ramp;
use crate::dsp::units::db_to_gain;
use crate::song::mixer::send;

/// The frames for which the filters of one stage go on after their input has ended.
const RINGING: usize = 8 * BLOCK;

/// A send's level, which fades to and from `off`.
pub struct SendGain {
    pub automation: Automation,
    /// The last level that was not `off`.
    gain: f32,
    ramp: Ramp,
    on: Fade,
    is_on: bool,
}

impl SendGain {
    fn new(sample_rate: f32) -> Self {
        let (automation, on) =
            (Automation::new(send::PARAMS, sample_rate), Fade::new(false, sample_rate));
        Self { automation, gain: 0.0, ramp: Ramp::default(), on, is_on: false }
    }

    fn process(&mut self, time: Time, left: &mut [f32], right: &mut [f32]) {
        self.automation.run(time, left, right, |values, left, right| {
            let db = values.get(send::Knob::Level);
            if values.changed && db != send::OFF {
                self.gain = db_to_gain(db);
            }
            let line = self.ramp.to(self.gain, left.len());
            for side in [left, right] {
                side.iter_mut().enumerate().for_each(|(at, sample)| *sample *= line.at(at));
            }
        });
        self.on.apply(left, right);
    }
}

pub struct Connection {
    pub wire: Wire,
    pub level: Option<SendGain>,
    /// Whether the song has this wire.
    pub is_wanted: bool,
    fade: Fade,
    /// The filters that go up and down, for each of the wire's stages.
    stages: Vec<[QuarterBand; 2]>,
    /// The frames for which the stages still ring.
    ringing: usize,
    /// Whether the last frames brought nothing, so that a change needs no fade.
    is_idle: bool,
    sample_rate: f32,
}

impl Connection {
    pub fn new(wire: Wire, sample_rate: f32) -> Self {
        Self {
            wire,
            level: wire.is_send.then(|| SendGain::new(sample_rate)),
            is_wanted: true,
            fade: Fade::new(false, sample_rate),
            stages: (0..wire.stages).map(|_| Default::default()).collect(),
            ringing: 0,
            is_idle: true,
            sample_rate,
        }
    }

    /// Fades in or out, or does so at once if its channel `is_silent`.
    pub fn open(&mut self, open: bool, is_silent: bool) {
        self.fade.turn_within(open, EDIT_MUTE_MS, self.sample_rate);
        if is_silent {
            self.fade.finish();
        }
    }

    /// Whether it can carry sound, so that its channel must run before the one that it leads to.
    pub fn is_open(&self) -> bool {
        !self.fade.is_off() || self.is_ringing()
    }

    pub fn is_ringing(&self) -> bool {
        self.ringing > 0
    }

    /// Whether it passes the sound on as it is.
    pub fn is_plain(&self) -> bool {
        self.level.is_none() && self.stages.is_empty() && self.fade.is_on()
    }

    /// After a change to the level: fades within `ms` if that has gone to or from `off`.
    pub fn follow_level(&mut self, ms: f32) {
        let Some(level) = &mut self.level else { return };
        let is_on = level.automation.targets().get(send::Knob::Level) != send::OFF;
        if std::mem::replace(&mut level.is_on, is_on) != is_on {
            if level.on.is_off() {
                level.ramp = Ramp::default();
            }
            level.on.turn_within(is_on, ms, self.sample_rate);
        }
        if self.is_idle {
            level.on.finish();
        }
    }

    /// Turns a copy of its channel's sound into what arrives, and says whether anything does.
    pub fn process(&mut self, time: Time, left: &mut [f32], right: &mut [f32]) -> bool {
        let is_silent = louder_peak(left, right) == 0.0;
        let was_idle = std::mem::replace(&mut self.is_idle, is_silent || self.fade.is_off());
        if self.is_idle {
            self.fade.finish();
            self.level.iter_mut().for_each(|level| level.on.finish());
        } else if was_idle && let Some(level) = &mut self.level {
            level.automation.settle(time);
            level.ramp = Ramp::default();
        }
        let passes = !self.is_idle && self.level.iter().all(|level| !level.on.is_off());
        if passes {
            self.level.iter_mut().for_each(|level| level.process(time, left, right));
            self.ringing = RINGING * self.stages.len();
        } else {
            left.fill(0.0);
            right.fill(0.0);
        }
        self.fade.apply(left, right);
        if self.ringing == 0 {
            return passes;
        }
        self.shift_phase(left, right);
        self.ringing = self.ringing.saturating_sub(left.len());
        if self.ringing == 0 {
            self.stages.fill_with(Default::default);
        }
        true
    }

    fn shift_phase(&mut self, left: &mut [f32], right: &mut [f32]) {
        let oversampled = &mut [[f32x4::ZERO; 2]; BLOCK][..left.len()];
        for [up, down] in &mut self.stages {
            up.up(left, right, oversampled);
            for ((left, right), frame) in
                left.iter_mut().zip(&mut *right).zip(down.down(oversampled))
            {
                [*left, *right] = frame;
            }
        }
    }
}
