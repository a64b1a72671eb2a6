//! A click on each beat. It is added last, so no recording, scope or meter has it.

use std::collections::VecDeque;
use std::f32::consts::TAU;

use crate::dsp::Frame;
use crate::dsp::units::smoothstep;
use crate::sequencer::Step;
use crate::song::Meter;

/// Room for clicks: a count-in of the longest bar, or the beats of the longest step.
const MOST_CLICKS: usize = 256;
const BAR_HZ: f32 = 1760.0;
const BEAT_HZ: f32 = 1320.0;
const ATTACK_SECONDS: f32 = 0.001;
const CLICK_SECONDS: f32 = 0.04;
/// −10 dBFS.
const LEVEL: f32 = 0.316;
/// So that rounding cannot move a beat that is on a step's edge into the step before.
const MARGIN_QUARTERS: f64 = 1e-6;

pub struct Metronome {
    pub is_on: bool,
    /// The frames at which clicks begin, with their pitches.
    clicks: VecDeque<(u64, f32)>,
    /// Where the present play of a pattern began, in quarter notes.
    top: Option<f64>,
    /// The limiter's, which the clicks do not go through.
    latency: u64,
    sample_rate: f32,
}

impl Metronome {
    pub fn new(sample_rate: f32, latency: usize) -> Self {
        let clicks = VecDeque::with_capacity(MOST_CLICKS);
        Self { is_on: false, clicks, top: None, latency: latency as u64, sample_rate }
    }

    /// Clicks for a bar from `frame`, and gives the frame at which that ends.
    pub fn count_in(&mut self, frame: u64, meter: Meter, tempo: f64) -> u64 {
        let beat_frames = meter.beat_quarters() * 60.0 / tempo * f64::from(self.sample_rate);
        let frame_of = |beat: u8| frame + (f64::from(beat) * beat_frames).round() as u64;
        (0..meter.beats).for_each(|beat| self.push(frame_of(beat), beat == 0));
        frame_of(meter.beats)
    }

    /// Takes a step that lasts from one frame to another, in a pattern whose steps have `rate`.
    pub fn step(&mut self, step: &Step, rate: f64, meter: Meter, [first, end]: [u64; 2]) {
        let start = step.start.quarters;
        let unswung_top = start - f64::from(step.index) * rate;
        let top = self.top.filter(|_| step.index > 0).unwrap_or(unswung_top);
        self.top = Some(top);
        let beats_before =
            |quarters: f64| ((quarters - top - MARGIN_QUARTERS) / meter.beat_quarters()).ceil();
        for beat in beats_before(start) as u64..beats_before(step.end.quarters) as u64 {
            let quarters = top + beat as f64 * meter.beat_quarters();
            let share = (quarters - start) / (step.end.quarters - start);
            if self.is_on {
                let frame = first + (share * (end - first) as f64).round() as u64;
                self.push(frame, beat % u64::from(meter.beats) == 0);
            }
        }
    }

    /// Drops the clicks that come after `frame`.
    pub fn stop(&mut self, frame: u64) {
        self.clicks.retain(|(start, _)| *start < frame + self.latency);
        self.top = None;
    }

    fn push(&mut self, frame: u64, begins_bar: bool) {
        if self.clicks.len() < MOST_CLICKS {
            self.clicks
                .push_back((frame + self.latency, if begins_bar { BAR_HZ } else { BEAT_HZ }));
        }
    }

    /// The music makes room for each click, so the sum stays under the limiter's ceiling.
    pub fn add_to(&mut self, first: u64, block: &mut [Frame]) {
        if self.clicks.is_empty() {
            return;
        }
        for (now, frame) in (first..).zip(block) {
            let Some(&(start, hz)) = self.clicks.front().filter(|(start, _)| *start <= now) else {
                continue;
            };
            let seconds = (now - start) as f32 / self.sample_rate;
            if seconds >= CLICK_SECONDS {
                self.clicks.pop_front();
                continue;
            }
            let attack = smoothstep((seconds / ATTACK_SECONDS).min(1.0));
            let weight = LEVEL * attack * (1.0 - seconds / CLICK_SECONDS).powi(3);
            let click = (TAU * hz * seconds).sin();
            *frame = frame.map(|sample| sample + weight * (click - sample));
        }
    }
}
