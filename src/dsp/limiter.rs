//! A look-ahead true-peak limiter. Below its ceiling it is a plain delay, exact to the bit.

use std::collections::VecDeque;

use super::dc_servo::DcServo;
use super::true_peak::{REACH, TruePeak, set_bits};
use super::units::gain_to_db;

/// Finding the peaks takes some of it, and the attack the rest.
const LOOK_AHEAD_MS: f32 = 2.0;
/// Half a period at 25 Hz, so that the gain does not ripple within a bass note's cycle.
const HOLD_MS: f32 = 20.0;
const RELEASE_MS: f32 = 60.0;
/// The release aims a little past unity, so that it arrives.
const RELEASE_AIM: f64 = 1.01;
/// Gains are averaged as whole numbers, whose running sums never drift.
const UNITY: u64 = 1 << 40;

#[derive(Debug)]
pub struct Limiter {
    peaks: TruePeak,
    delay: Vec<[f32; 2]>,
    at: usize,
    frame: u64,
    hold: u64,
    /// The gains that recent peaks need, lowest and oldest first, each with its last frame.
    needs: VecDeque<(f64, u64)>,
    gain: f64,
    /// The lowest gain since it was last asked for.
    lowest: f64,
    release: f64,
    /// Two in a row make an S-curve that is as long as the delay.
    averages: [Average; 2],
    servo: DcServo,
}

impl Limiter {
    pub fn new(sample_rate: f32) -> Self {
        let frames = |ms: f32| (ms * sample_rate / 1000.0).round().max(1.0) as usize;
        // An attack of fewer frames would itself make peaks between the samples.
        let half = (frames(LOOK_AHEAD_MS / 2.0).saturating_sub(REACH / 2)).max(REACH);
        let hold = 2 * half + frames(HOLD_MS);
        Self {
            peaks: TruePeak::default(),
            delay: vec![[0.0; 2]; 2 * half],
            at: 0,
            frame: 0,
            hold: hold as u64,
            needs: VecDeque::with_capacity(hold + 2),
            gain: 1.0,
            lowest: 1.0,
            release: 1.0 / frames(RELEASE_MS) as f64,
            averages: [Average::new(half + 1), Average::new(half + 1)],
            servo: DcServo::new(2 * half, sample_rate),
        }
    }

    /// The delay in frames, the same whether the limiter is on or off.
    pub fn latency(&self) -> usize {
        REACH + self.delay.len()
    }

    /// The most that it has turned down since this was last asked.
    pub fn take_reduction_db(&mut self) -> f32 {
        let lowest = std::mem::replace(&mut self.lowest, 1.0);
        if lowest < 1.0 { gain_to_db(lowest.recip() as f32) } else { 0.0 }
    }

    /// Whether its gain is unity and will stay so until another peak comes.
    pub fn is_at_rest(&self) -> bool {
        self.gain == 1.0 && self.averages.iter().all(Average::is_unity) && !self.has_offset()
    }

    /// Whether it is still taking an offset away, and so gives more than silence for silence.
    pub fn has_offset(&self) -> bool {
        !self.servo.is_at_rest()
    }

    /// Takes up to a block of finite frames, and a ceiling with full scale at 1. With none, it lets
    /// go as it does after a peak.
    pub fn process(&mut self, ceiling: Option<f32>, frames: &mut [[f32; 2]]) {
        self.peaks.delay(frames);
        let (near, ceiling) = ceiling.map_or((0, 1.0), |level| (self.peaks.may_pass(level), level));
        if self.is_at_rest() && set_bits(near).all(|at| self.need(at, ceiling) == 1.0) {
            self.servo.count_down(frames.len());
            return self.pass(frames);
        }
        for (at, frame) in frames.iter_mut().enumerate() {
            let gain =
                self.next_gain(if near >> at & 1 == 1 { self.need(at, ceiling) } else { 1.0 });
            self.lowest = self.lowest.min(gain);
            let delayed = std::mem::replace(&mut self.delay[self.at], *frame);
            let limited = delayed.map(|sample| f64::from(sample) * gain);
            *frame = self.servo.tick(limited, gain).map(|sample| sample as f32);
            self.at = if self.at + 1 == self.delay.len() { 0 } else { self.at + 1 };
        }
    }

    fn pass(&mut self, mut frames: &mut [[f32; 2]]) {
        while !frames.is_empty() {
            let length = frames.len().min(self.delay.len() - self.at);
            let (now, later) = frames.split_at_mut(length);
            now.swap_with_slice(&mut self.delay[self.at..][..length]);
            self.at = (self.at + length) % self.delay.len();
            frames = later;
        }
    }

    /// The highest gain that keeps the wave at a frame of the block under the ceiling, once its
    /// offsets are taken away.
    fn need(&self, at: usize, ceiling: f32) -> f64 {
        let sides = self.peaks.extremes(at, ceiling).into_iter().zip(self.servo.planned());
        let peaks =
            sides.flat_map(|(extremes, offset)| extremes.map(|own| (f64::from(own), offset)));
        peaks.fold(1.0, |need, (peak, offset)| {
            // An offset never takes more than half the room under a low ceiling.
            let room = f64::from(ceiling) + (offset * peak.signum()).max(-0.5 * f64::from(ceiling));
            if peak.abs() > room { need.min(room / peak.abs()) } else { need }
        })
    }

    /// Every gain that goes into the averages while a peak crosses the delay is low enough for
    /// that peak, so what comes out of them is too.
    fn next_gain(&mut self, need: f64) -> f64 {
        self.frame += 1;
        self.needs.pop_front_if(|(_, until)| *until < self.frame);
        if need < 1.0 {
            while self.needs.pop_back_if(|(milder, _)| *milder >= need).is_some() {}
            self.needs.push_back((need, self.frame + self.hold));
        }
        let most = self.needs.front().map_or(1.0, |(need, _)| *need);
        self.gain = (self.gain + (RELEASE_AIM - self.gain) * self.release).min(most);
        let gain = (self.gain * UNITY as f64) as u64;
        let smooth = self.averages.iter_mut().fold(gain, |gain, average| average.tick(gain));
        smooth as f64 / UNITY as f64
    }
}

/// A moving average, rounded down.
#[derive(Debug)]
struct Average {
    values: Vec<u64>,
    at: usize,
    sum: u64,
}

impl Average {
    fn new(length: usize) -> Self {
        Self { values: vec![UNITY; length], at: 0, sum: UNITY * length as u64 }
    }

    fn is_unity(&self) -> bool {
        self.sum == UNITY * self.values.len() as u64
    }

    fn tick(&mut self, value: u64) -> u64 {
        self.sum = self.sum + value - std::mem::replace(&mut self.values[self.at], value);
        self.at = if self.at + 1 == self.values.len() { 0 } else { self.at + 1 };
        self.sum / self.values.len() as u64
    }
}
