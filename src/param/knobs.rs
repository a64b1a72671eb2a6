//! The present values of a parameter table, each gliding to where it was last set.

use super::{Param, Unit};
use crate::dsp::BLOCK;
use crate::dsp::units::{db_to_gain, gain_to_db, smoothstep};

/// Blocks are this short during a glide, so that even a 2 ms one is a curve.
const GLIDE_BLOCK: usize = 16;

/// How fast a value goes to its target.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pace {
    /// The target itself moves smoothly, so the value follows it exactly.
    Follow,
    Lane,
    Edit,
}

/// What a processor reads. Every value is in its parameter's own unit, and in range.
#[derive(Clone, Copy, Debug)]
pub struct Values<'a> {
    values: &'a [f32],
    /// False only if every value is what it was in the block before.
    pub changed: bool,
}

impl Values<'_> {
    #[inline]
    pub fn get(&self, knob: impl Into<usize>) -> f32 {
        self.values[knob.into()]
    }

    /// A whole number, or the index of a choice's word.
    #[inline]
    pub fn index(&self, knob: impl Into<usize>) -> usize {
        self.get(knob) as usize
    }

    #[inline]
    pub fn is_on(&self, knob: impl Into<usize>) -> bool {
        self.get(knob) != 0.0
    }
}

#[derive(Clone, Copy, Debug)]
struct Glide {
    from: f32,
    /// From 0 to 1, where it has arrived.
    progress: f32,
    per_frame: f32,
}

#[derive(Clone, Debug)]
pub struct Knobs {
    params: &'static [Param],
    values: Vec<f32>,
    targets: Vec<f32>,
    glides: Vec<Glide>,
    sample_rate: f32,
    gliding: bool,
    changed: bool,
}

impl Knobs {
    pub fn new(params: &'static [Param], sample_rate: f32) -> Self {
        let values: Vec<f32> = params.iter().map(|param| param.default).collect();
        let arrived = Glide { from: 0.0, progress: 1.0, per_frame: 0.0 };
        Self {
            params,
            targets: values.clone(),
            values,
            glides: vec![arrived; params.len()],
            sample_rate,
            gliding: false,
            changed: true,
        }
    }

    pub fn set(&mut self, knob: impl Into<usize>, target: f32, pace: Pace) {
        let index = knob.into();
        if self.targets[index] == target {
            return;
        }
        self.targets[index] = target;
        self.changed = true;
        let param = &self.params[index];
        let (value, glide) = (&mut self.values[index], &mut self.glides[index]);
        if !param.is_continuous() || param.is_word(target) || param.is_word(*value) {
            *value = target;
            glide.progress = 1.0;
            return;
        }
        let ms = match pace {
            Pace::Follow if glide.progress < 1.0 => return,
            Pace::Follow => return *value = target,
            Pace::Lane => 2.0,
            Pace::Edit => 20.0,
        };
        *glide = Glide { from: *value, progress: 0.0, per_frame: 1000.0 / (ms * self.sample_rate) };
        self.gliding = true;
    }

    /// Ends every glide at once, for when nothing is sounding.
    pub fn settle(&mut self) {
        if std::mem::take(&mut self.gliding) {
            self.values.copy_from_slice(&self.targets);
            self.glides.iter_mut().for_each(|glide| glide.progress = 1.0);
        }
        self.changed = true;
    }

    /// The most frames that the next block should have.
    pub fn block_limit(&self) -> usize {
        if self.gliding { GLIDE_BLOCK } else { BLOCK }
    }

    /// Moves on by one block, and gives the values to be reached at its end.
    pub fn advance(&mut self, frames: usize) -> Values<'_> {
        let changed = std::mem::take(&mut self.changed) | self.gliding;
        if std::mem::take(&mut self.gliding) {
            for (index, glide) in self.glides.iter_mut().enumerate() {
                if glide.progress >= 1.0 {
                    continue;
                }
                glide.progress += glide.per_frame * frames as f32;
                self.gliding |= glide.progress < 1.0;
                self.values[index] = glide.value(&self.params[index], self.targets[index]);
            }
        }
        Values { values: &self.values, changed }
    }

    /// Where the values are going: what a note that starts now should take.
    pub fn targets(&self) -> Values<'_> {
        Values { values: &self.targets, changed: true }
    }
}

impl Glide {
    fn value(&self, param: &Param, target: f32) -> f32 {
        if self.progress >= 1.0 {
            return target;
        }
        let share = smoothstep(self.progress);
        let value = if param.unit() == Unit::Db {
            // Even steps of decibels would put nearly all of a deep cut into its first moment.
            gain_to_db(db_to_gain(self.from) * (1.0 - share) + db_to_gain(target) * share)
        } else {
            param.between(self.from, target, share)
        };
        value.clamp(self.from.min(target), self.from.max(target))
    }
}
