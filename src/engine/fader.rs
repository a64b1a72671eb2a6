//! Gain, pan and mute.

use std::f32::consts::FRAC_PI_4;

use super::automation::Automation;
use super::time::Time;
use crate::dsp::fade::Fade;
use crate::dsp::ramp::Ramp;
use crate::dsp::units::db_to_gain;
use crate::dsp::vectors::widened;
use crate::param::{Param, Values};
use crate::song::mixer::{master, track};

/// A lane's mute is quick, so that a hit on the same step is wholly in or wholly out.
pub const LANE_MUTE_MS: f32 = 2.0;
pub const EDIT_MUTE_MS: f32 = 20.0;

pub struct Fader {
    pub automation: Automation,
    /// Gives the gains of left and right.
    law: fn(Values) -> [f32; 2],
    mute: Option<track::Knob>,
    gains: [f32; 2],
    ramps: [Ramp; 2],
    open: Fade,
    is_opening: bool,
    asleep: bool,
    sample_rate: f32,
}

impl Fader {
    /// For a bus or a send too, whose parameters are the first of a track's.
    /// Pans at constant power: `√2·cos` and `√2·sin`, in a form that is exactly 1 at the centre.
    pub fn for_track(sample_rate: f32) -> Self {
        Self::new(track::PARAMS, Some(track::Knob::Mute), sample_rate, |values| {
            let gain = db_to_gain(values.get(track::Knob::Gain));
            let (sin, cos) = (values.get(track::Knob::Pan) * FRAC_PI_4).sin_cos();
            [gain * (cos - sin), gain * (cos + sin)]
        })
    }

    pub fn for_master(sample_rate: f32) -> Self {
        Self::new(master::PARAMS, None, sample_rate, |values| {
            [db_to_gain(values.get(master::Knob::Gain)); 2]
        })
    }

    fn new(
        params: &'static [Param],
        mute: Option<track::Knob>,
        sample_rate: f32,
        law: fn(Values) -> [f32; 2],
    ) -> Self {
        Self {
            automation: Automation::new(params, sample_rate),
            law,
            mute,
            gains: [1.0; 2],
            ramps: Default::default(),
            open: Fade::new(true, sample_rate),
            is_opening: true,
            asleep: true,
            sample_rate,
        }
    }

    pub fn open(&mut self, open: bool, ms: f32) {
        if std::mem::replace(&mut self.is_opening, open) != open {
            self.open.turn_within(open, ms, self.sample_rate);
        }
        if self.asleep {
            self.open.finish();
        }
    }

    pub fn is_muted(&self) -> bool {
        self.mute.is_some_and(|knob| self.automation.targets().is_on(knob))
    }

    pub fn is_shut(&self) -> bool {
        self.open.is_off()
    }

    /// Takes the input's peak, and says whether anything comes out. If not, `left` and
    /// `right` are not to be heard.
    pub fn process(&mut self, time: Time, peak: f32, left: &mut [f32], right: &mut [f32]) -> bool {
        if peak == 0.0 {
            self.asleep = true;
            self.open.finish();
            return false;
        }
        if std::mem::take(&mut self.asleep) {
            self.automation.settle(time);
            self.ramps = Default::default();
        }
        let was_shut = self.is_shut();
        self.automation.run(time, left, right, |values, left, right| {
            if values.changed {
                self.gains = (self.law)(values);
            }
            let lines = [0, 1].map(|side| self.ramps[side].to(self.gains[side], left.len()));
            if !lines.iter().all(|line| line.is_flat() && line.at(0) == 1.0) {
                widened(
                    #[inline(always)]
                    move || {
                        for (at, (left, right)) in left.iter_mut().zip(right).enumerate() {
                            (*left, *right) = (*left * lines[0].at(at), *right * lines[1].at(at));
                        }
                    },
                );
            }
        });
        if !was_shut {
            self.open.apply(left, right);
        }
        !was_shut
    }
}
