//! The present values of a parameter table, each gliding to where it was last set.

use super::{Param, Unit};
use crate::dsp::BLOCK;
use crate::dsp::units::{db_to_gain, gain_to_db};

/// How fast a value goes to its target.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pace {
    /// The target itself moves smoothly, so the value follows it exactly.
    Follow,
    Lane,
    Edit,
}

impl Pace {
    /// The frames in each block of a glide. A processor draws a straight line across a block, and
    /// with longer ones the corners between the lines would tick.
    fn block(self) -> usize {
        if self == Self::Lane { 2 } else { 8 }
    }

    pub fn ms(self) -> f32 {
        if self == Self::Lane { 2.0 } else { 20.0 }
    }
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
    /// Not the target, if another glide waits for this one.
    to: f32,
    /// The glide's progress, from 0 to 1.
    progress: f32,
    pace: Pace,
}

#[derive(Clone, Debug)]
pub struct Knobs {
    params: &'static [Param],
    values: Vec<f32>,
    targets: Vec<f32>,
    glides: Vec<Glide>,
    sample_rate: f32,
    /// The shortest block that any glide needs, while there is one.
    gliding: Option<usize>,
    changed: bool,
}

impl Knobs {
    pub fn new(params: &'static [Param], sample_rate: f32) -> Self {
        let values: Vec<f32> = params.iter().map(|param| param.default).collect();
        let arrived = Glide { from: 0.0, to: 0.0, progress: 1.0, pace: Pace::Edit };
        Self {
            params,
            targets: values.clone(),
            values,
            glides: vec![arrived; params.len()],
            sample_rate,
            gliding: None,
            changed: true,
        }
    }

    pub fn set(&mut self, knob: impl Into<usize>, target: f32, pace: Pace) {
        let index = knob.into();
        let before = std::mem::replace(&mut self.targets[index], target);
        if before == target {
            return;
        }
        self.changed = true;
        let param = &self.params[index];
        let (value, glide) = (&mut self.values[index], &mut self.glides[index]);
        if !param.is_continuous() || param.is_word(target) || param.is_word(*value) {
            *value = target;
            glide.progress = 1.0;
            return;
        }
        let is_under_way = glide.progress < 1.0;
        match pace {
            Pace::Follow if !is_under_way => *value = target,
            Pace::Follow if glide.to == before => glide.to = target,
            Pace::Follow => {}
            // To set off afresh would make a corner, and hold back a knob that is being turned.
            Pace::Edit if is_under_way && glide.progress > 0.0 => {}
            _ => {
                *glide = Glide { from: *value, to: target, progress: 0.0, pace };
                self.gliding = Some(self.block_limit().min(pace.block()));
            }
        }
    }

    /// Ends every glide at once, for when nothing is sounding.
    pub fn settle(&mut self) {
        if self.gliding.take().is_some() {
            self.values.copy_from_slice(&self.targets);
            self.glides.iter_mut().for_each(|glide| glide.progress = 1.0);
        }
        self.changed = true;
    }

    /// The most frames that the next block should have.
    pub fn block_limit(&self) -> usize {
        self.gliding.unwrap_or(BLOCK)
    }

    /// Moves on by one block, and gives the values to be reached at its end.
    pub fn advance(&mut self, frames: usize) -> Values<'_> {
        let changed = std::mem::take(&mut self.changed) | self.gliding.is_some();
        if self.gliding.take().is_some() {
            for (index, glide) in self.glides.iter_mut().enumerate() {
                if glide.progress >= 1.0 {
                    continue;
                }
                glide.progress += 1000.0 * frames as f32 / (glide.pace.ms() * self.sample_rate);
                self.values[index] = glide.value(&self.params[index]);
                let target = self.targets[index];
                if glide.progress >= 1.0 && glide.to != target {
                    *glide = Glide { from: glide.to, to: target, progress: 0.0, pace: Pace::Edit };
                }
                if glide.progress < 1.0 {
                    self.gliding = Some(self.gliding.unwrap_or(BLOCK).min(glide.pace.block()));
                }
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
    fn value(&self, param: &Param) -> f32 {
        let target = self.to;
        if self.progress >= 1.0 {
            return target;
        }
        // An S-curve whose slope and bend are both zero at its ends.
        let x = self.progress;
        let share = (x * x * x * (10.0 + x * (6.0 * x - 15.0))).min(1.0);
        let value = if param.unit() == Unit::Db {
            // Even steps of decibels would put nearly all of a deep cut into its first moment.
            gain_to_db(db_to_gain(self.from) * (1.0 - share) + db_to_gain(target) * share)
        } else {
            param.between(self.from, target, share)
        };
        value.clamp(self.from.min(target), self.from.max(target))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_edit_waits_for_the_glide_that_it_meets_and_then_arrives() {
        static TABLE: [Param; 1] = [Param::amount("mix", 0.0)];
        let mut knobs = Knobs::new(&TABLE, 48_000.0);
        knobs.set(0_usize, 1.0, Pace::Edit);
        assert_eq!(knobs.advance(480).get(0_usize), 0.5);
        knobs.set(0_usize, 0.3, Pace::Edit);
        knobs.set(0_usize, 0.25, Pace::Follow);
        assert_eq!(
            [480, 480, 480].map(|frames| knobs.advance(frames).get(0_usize)),
            [1.0, 0.625, 0.25]
        );
        assert_eq!(knobs.block_limit(), BLOCK);
    }
}
