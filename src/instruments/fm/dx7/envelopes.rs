//! The rate and level envelopes: one for each operator, moved together in a vector, and the
//! pitch's.

use wide::f32x8;

use super::laws::{self, FLOOR};
use crate::dsp::sine::ROUNDER;
use crate::dx7_bank::{Patch, Stages};
use crate::instruments::fm::routing::{OPERATORS, OperatorSet};
use crate::instruments::fm::shared::PerOperator;

/// Where an envelope begins, just under the floor.
pub const BOTTOM: f32 = -15.0;
/// A rise begins with a jump to −50 dB.
const FOOT: f32 = -8.3;

const SUSTAIN: usize = 2;
const RELEASE: usize = 3;
/// A carrier whose last level is above 0 sounds for ever on a DX7. Here it lingers, and fades.
const LINGER: usize = 4;
const FADE: usize = 5;
const LINGER_SECONDS: f32 = 2.0;
const FADE_SPEED: f32 = 8.0;

#[derive(Clone, Copy, Debug)]
pub struct Envelopes {
    level: PerOperator,
    goal: PerOperator,
    /// The speeds, in doublings a second. One of the two is 0.
    rise: PerOperator,
    fall: PerOperator,
    /// The seconds before a stage that is at its goal may end.
    wait: PerOperator,
    stage: [usize; OPERATORS],
    pub output_level: [f32; OPERATORS],
    haste: [u8; OPERATORS],
    carriers: OperatorSet,
}

impl Envelopes {
    pub fn start(patch: &Patch, carriers: OperatorSet, key: i32, velocity: u8) -> Self {
        let mut envelopes = Self {
            level: [BOTTOM; _],
            goal: [BOTTOM; _],
            rise: [0.0; _],
            fall: [0.0; _],
            wait: [f32::INFINITY; _],
            stage: [0; _],
            output_level: patch.operators.map(|op| laws::output_level(&op, key, velocity)),
            haste: patch.operators.map(|op| laws::haste(&op, key)),
            carriers,
        };
        (0..OPERATORS).for_each(|op| envelopes.enter(patch, op, 0));
        envelopes
    }

    pub fn release(&mut self, patch: &Patch) {
        (0..OPERATORS).for_each(|op| self.enter(patch, op, RELEASE));
    }

    /// Gives the levels. A stage ends only between two calls, so no peak is stepped over.
    #[inline(always)]
    pub fn advance(&mut self, patch: &Patch, seconds: f32) -> f32x8 {
        let (level, goal) = (f32x8::from(self.level), f32x8::from(self.goal));
        // A rise slows as it goes: it is as many times a fall's speed as it has doublings to +12
        // dB.
        let rise = f32x8::from(self.rise) * ((1.5 - level + ROUNDER) - ROUNDER);
        let moved = level + (rise - f32x8::from(self.fall)) * seconds;
        let level = moved.fast_max(level.fast_min(goal)).fast_min(level.fast_max(goal));
        let wait = f32x8::from(self.wait) - seconds;
        (self.level, self.wait) = (level.into(), wait.into());
        let arrived = (level.simd_eq(goal) & wait.simd_le(f32x8::ZERO)).to_bitmask();
        if arrived != 0 {
            (0..OPERATORS).filter(|op| arrived >> op & 1 == 1).for_each(|op| self.go_on(patch, op));
        }
        level
    }

    /// The highest level that an operator can still reach.
    pub fn ceiling(&self, patch: &Patch, op: usize) -> f32 {
        let ahead = patch.operators[op].envelope.levels.iter().skip(self.stage[op]);
        let levels = ahead.map(|&level| laws::stage_level(level, self.output_level[op]));
        levels.fold(self.level[op], f32::max)
    }

    #[inline]
    pub fn have_ended(&self) -> bool {
        { self.carriers }
            .all(|op| self.stage[op] >= RELEASE && self.level[op].max(self.goal[op]) <= FLOOR)
    }

    fn go_on(&mut self, patch: &Patch, op: usize) {
        match self.stage[op] {
            stage if stage < SUSTAIN => self.enter(patch, op, stage + 1),
            RELEASE if self.carriers.has(op) => {
                (self.stage[op], self.wait[op]) = (LINGER, LINGER_SECONDS);
            }
            LINGER => {
                (self.stage[op], self.goal[op]) = (FADE, FLOOR);
                (self.rise[op], self.fall[op]) = (0.0, FADE_SPEED);
            }
            _ => self.wait[op] = f32::INFINITY,
        }
    }

    fn enter(&mut self, patch: &Patch, op: usize, stage: usize) {
        let Stages { rates, levels } = patch.operators[op].envelope;
        let (rate, haste) = (rates[stage], self.haste[op]);
        let goal = laws::stage_level(levels[stage], self.output_level[op]);
        let speed = laws::fall_speed(rate, haste);
        (self.stage[op], self.goal[op]) = (stage, goal);
        (self.rise[op], self.fall[op], self.wait[op]) = (0.0, 0.0, 0.0);
        if stage == 0 && levels[0] == 0 {
            (self.level[op], self.wait[op]) = (goal, laws::opening_pause(rate, haste));
        } else if goal > self.level[op] {
            (self.level[op], self.rise[op]) = (self.level[op].max(FOOT).min(goal), speed);
        } else if goal < self.level[op] {
            self.fall[op] = speed;
        } else if stage < SUSTAIN {
            self.wait[op] = laws::pause(rate, haste);
        }
    }
}

/// It moves in straight lines, from its last level and back to it.
#[derive(Clone, Copy, Debug)]
pub struct PitchEnvelope {
    octaves: f32,
    goal: f32,
    speed: f32,
    stage: usize,
}

impl PitchEnvelope {
    pub fn start(stages: &Stages) -> Self {
        Self::enter(stages, 0, laws::pitch_level(stages.levels[RELEASE]))
    }

    pub fn release(&mut self, stages: &Stages) {
        *self = Self::enter(stages, RELEASE, self.octaves);
    }

    /// Gives the pitch, in octaves from the note's.
    #[inline(always)]
    pub fn advance(&mut self, stages: &Stages, seconds: f32) -> f32 {
        let (left, reach) = (self.goal - self.octaves, self.speed * seconds);
        if left.abs() > reach {
            self.octaves += reach.copysign(left);
        } else if self.stage < SUSTAIN {
            *self = Self::enter(stages, self.stage + 1, self.goal);
        } else {
            self.octaves = self.goal;
        }
        self.octaves
    }

    fn enter(stages: &Stages, stage: usize, octaves: f32) -> Self {
        let goal = laws::pitch_level(stages.levels[stage]);
        Self { octaves, goal, speed: laws::pitch_speed(stages.rates[stage]), stage }
    }
}
