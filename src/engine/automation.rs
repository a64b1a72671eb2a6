//! One processor's values, as its settings, lanes and modulators move them.

use super::time::Time;
use crate::param::{Knobs, Pace, Param, Values};
use crate::sequencer::{Dial, Sweep};
use crate::song::Value;

/// It equals no tempo, so the next is sure to aim every dial again.
const SEVERAL_TEMPOS: f64 = f64::NAN;

pub struct Automation {
    params: &'static [Param],
    knobs: Knobs,
    dials: Vec<Dial>,
    /// The dials that ramp or have a modulator, each with the jumps that it has made.
    moving: Vec<(usize, u64)>,
    /// Whether a lane may have left a dial away from its own setting.
    is_swept: bool,
    /// What the dials were aimed for. Until the first is, every value is a plain number.
    tempo: Option<f64>,
    sample_rate: f32,
}

impl Automation {
    pub fn new(params: &'static [Param], sample_rate: f32) -> Self {
        Self {
            params,
            knobs: Knobs::new(params, sample_rate),
            dials: params.iter().map(|param| Dial::new(Value::fixed(param.default))).collect(),
            moving: Vec::with_capacity(params.len()),
            is_swept: false,
            tempo: None,
            sample_rate,
        }
    }

    /// Already at its `settings`, so that the audio thread has none to work out.
    pub fn at(params: &'static [Param], settings: &[Value], time: Time, sample_rate: f32) -> Self {
        let mut automation = Self::new(params, sample_rate);
        automation.edit(settings, time);
        automation.knobs.settle();
        automation
    }

    pub fn targets(&self) -> Values<'_> {
        self.knobs.targets()
    }

    /// Moves the glides on by a block, and leaves ramps and modulators where they are.
    pub fn advance(&mut self, frames: usize) -> Values<'_> {
        self.knobs.advance(frames)
    }

    pub fn edit(&mut self, settings: &[Value], time: Time) {
        for (knob, value) in settings.iter().enumerate() {
            if std::mem::replace(&mut self.dials[knob].own, *value) != *value {
                self.aim(knob, time, Pace::Edit);
            }
        }
    }

    pub fn sweep(&mut self, knob: usize, sweep: Sweep, time: Time) {
        self.is_swept |= sweep.moves();
        let before = std::mem::replace(&mut self.dials[knob].sweep, sweep);
        if sweep.jumps || (before.from, before.to) != (sweep.from, sweep.to) {
            self.aim(knob, time, Pace::Lane);
        }
    }

    pub fn set_override(&mut self, knob: usize, value: Option<f32>, time: Time) {
        // The parameter may be of an instrument that the track has since lost.
        let Some(dial) = self.dials.get_mut(knob) else { return };
        let (least, most) = self.params[knob].range().unwrap_or_default();
        let fits =
            |value: &f32| (least..=most).contains(value) || self.params[knob].is_word(*value);
        let hand = value.filter(fits).map(Value::fixed);
        if std::mem::replace(&mut dial.hand, hand) != hand {
            self.aim(knob, time, Pace::Edit);
        }
    }

    /// Takes on what lanes are doing to another processor of the same kind.
    pub fn copy_sweeps(&mut self, other: &Self, time: Time) {
        if other.is_swept || self.is_swept {
            for (knob, dial) in other.dials.iter().enumerate() {
                self.sweep(knob, Sweep { jumps: true, ..dial.sweep }, time);
            }
        }
    }

    /// Sends back to its own setting each dial that has no lane.
    pub fn free(&mut self, has_lane: impl Fn(usize) -> bool, time: Time) {
        if !std::mem::take(&mut self.is_swept) {
            return;
        }
        for knob in 0..self.dials.len() {
            let sweep = &mut self.dials[knob].sweep;
            if sweep.moves() && !has_lane(knob) {
                *sweep = Sweep::default();
                self.aim(knob, time, Pace::Edit);
            }
            self.is_swept |= self.dials[knob].sweep.moves();
        }
    }

    fn aim(&mut self, knob: usize, time: Time, pace: Pace) {
        if *self.tempo.get_or_insert(time.tempo) != time.tempo {
            self.tempo = Some(SEVERAL_TEMPOS);
        }
        let dial = &self.dials[knob];
        self.knobs.set(knob, dial.at(&self.params[knob], time.tempo, time.moment), pace);
        self.moving.retain(|(moving, _)| *moving != knob);
        if dial.is_moving() {
            self.moving.push((knob, dial.base().jumps(time.moment)));
        }
    }

    /// Starts the glides that a new tempo or a modulator's jump calls for.
    pub fn catch_up(&mut self, time: Time) {
        if self.tempo.replace(time.tempo).is_some_and(|before| before != time.tempo) {
            (0..self.dials.len()).for_each(|knob| self.aim(knob, time, Pace::Lane));
        }
        for (knob, made) in &mut self.moving {
            let dial = &self.dials[*knob];
            let jumps = dial.base().jumps(time.moment);
            if jumps > *made {
                *made = jumps;
                let value = dial.at(&self.params[*knob], time.tempo, time.moment);
                self.knobs.set(*knob, value, Pace::Lane);
            }
        }
    }

    /// A jump that comes by `time` is left for [`Self::catch_up`], so that it is never early.
    fn follow(&mut self, time: Time) {
        for &(knob, made) in &self.moving {
            let dial = &self.dials[knob];
            if dial.base().jumps(time.moment) == made {
                let value = dial.at(&self.params[knob], time.tempo, time.moment);
                self.knobs.set(knob, value, Pace::Follow);
            }
        }
    }

    /// Puts every value where it belongs with no glide, for a processor that was silent.
    pub fn settle(&mut self, time: Time) {
        self.catch_up(time);
        self.follow(time);
        self.knobs.settle();
    }

    /// Calls `process` on blocks as long as the glides allow, with the values for each one's end.
    pub fn run(
        &mut self,
        mut time: Time,
        left: &mut [f32],
        right: &mut [f32],
        mut process: impl FnMut(Values, &mut [f32], &mut [f32]),
    ) {
        let mut at = 0;
        while at < left.len() {
            self.catch_up(time);
            let end = left.len().min(at + self.knobs.block_limit());
            if !self.moving.is_empty() {
                time = time.after((end - at) as u64, self.sample_rate);
                self.follow(time);
            }
            process(self.knobs.advance(end - at), &mut left[at..end], &mut right[at..end]);
            at = end;
        }
    }
}
