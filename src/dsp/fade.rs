//! Crossfades, for whatever cannot glide.

use super::BLOCK;
use super::units::smoothstep;

const FADE_MS: f32 = 15.0;
/// The share of a fade's time in which it can stop. To turn round at once would make a corner.
const BRAKING: f32 = 0.05;

/// A weight that moves between 0 and 1 on an S-curve, and may turn round half-way.
#[derive(Clone, Copy, Debug)]
pub struct Fade {
    position: f32,
    step: f32,
    /// Differs from `step` only while it turns round.
    speed: f32,
}

impl Fade {
    pub fn new(on: bool, sample_rate: f32) -> Self {
        let step = 1000.0 / (FADE_MS * sample_rate);
        let mut fade = Self { position: f32::from(on), step, speed: 0.0 };
        fade.turn(on);
        fade
    }

    pub fn turn(&mut self, on: bool) {
        self.step = if on { self.step.abs() } else { -self.step.abs() };
        if self.position == 0.0 || self.position == 1.0 {
            self.speed = self.step;
        }
    }

    /// Turns, and from now on takes `ms` for the whole way.
    pub fn turn_within(&mut self, on: bool, ms: f32, sample_rate: f32) {
        self.step = 1000.0 / (ms * sample_rate);
        self.turn(on);
    }

    /// Ends the movement at once, for when nothing is sounding.
    pub fn finish(&mut self) {
        (self.position, self.speed) = (f32::from(self.step > 0.0), self.step);
    }

    #[inline]
    pub fn tick(&mut self) -> f32 {
        if self.speed != self.step {
            let most = self.step * self.step / BRAKING;
            self.speed = self.step.max(self.speed - most).min(self.speed + most);
        }
        self.position = (self.position + self.speed).clamp(0.0, 1.0);
        smoothstep(self.position)
    }

    /// The weight so many frames on.
    pub fn skip(&mut self, frames: usize) -> f32 {
        let ticks = if self.is_on() || self.is_off() { frames.min(1) } else { frames };
        (0..ticks).fold(0.0, |_, _| self.tick())
    }

    /// The next so many ticks, for a loop that vectorises.
    #[inline(always)]
    pub fn weights(&mut self, frames: usize) -> [f32; BLOCK] {
        let mut weights = [self.position; BLOCK];
        if !self.is_on() && !self.is_off() {
            weights[..frames].fill_with(|| self.tick());
        }
        weights
    }

    /// Weighs both sides by its next ticks.
    #[inline]
    pub fn apply(&mut self, left: &mut [f32], right: &mut [f32]) {
        if !self.is_on() {
            for (left, right) in left.iter_mut().zip(right) {
                let weight = self.tick();
                (*left, *right) = (*left * weight, *right * weight);
            }
        }
    }

    pub fn is_on(&self) -> bool {
        self.position == 1.0 && self.step > 0.0
    }

    pub fn is_off(&self) -> bool {
        self.position == 0.0 && self.step < 0.0
    }
}

/// Turns a fade that, the first time, starts where it is sent.
pub fn turned(fade: &mut Option<Fade>, on: bool, sample_rate: f32) -> Fade {
    let fade = fade.get_or_insert_with(|| Fade::new(on, sample_rate));
    fade.turn(on);
    *fade
}

/// A setting with several positions, of which two sound while it changes.
#[derive(Clone, Copy, Debug)]
pub struct Switch<T> {
    current: Option<T>,
    leaving: Option<T>,
    fade: Fade,
    sample_rate: f32,
}

impl<T: Copy + PartialEq> Switch<T> {
    pub fn new(sample_rate: f32) -> Self {
        Self { current: None, leaving: None, fade: Fade::new(true, sample_rate), sample_rate }
    }

    /// Call once a block. A change waits for the fade before it, so it never cuts one short.
    pub fn select(&mut self, wanted: T) -> Selection<T> {
        if self.fade.is_on() {
            self.leaving = None;
        }
        let current = self.current.get_or_insert(wanted);
        let started = self.leaving.is_none() && *current != wanted;
        if started {
            self.leaving = Some(std::mem::replace(current, wanted));
            self.fade = Fade::new(false, self.sample_rate);
            self.fade.turn(true);
        }
        Selection { current: *current, leaving: self.leaving, started }
    }

    /// The current position's weight, so many frames on.
    pub fn skip(&mut self, frames: usize) -> f32 {
        self.fade.skip(frames)
    }

    /// The current position's weight in the next sample; the leaving one has the rest.
    #[inline]
    pub fn tick(&mut self) -> f32 {
        self.fade.tick()
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Selection<T> {
    pub current: T,
    pub leaving: Option<T>,
    /// Whether the change begins in this block.
    pub started: bool,
}
