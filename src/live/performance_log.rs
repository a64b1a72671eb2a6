//! Keeps the [`Performance`], from the engine's reports as they are heard.

use std::collections::{HashMap, VecDeque};

use crate::engine::News;
use crate::performance::{Change, Move, PatternPlay, Performance, Position};
use crate::sequencer::{ParamId, Step};
use crate::song::Id;

/// A knob is logged no more often than the engine begins a glide.
const TURN_SECONDS: f64 = 0.02;
/// About three hours of a knob that never rests, in 36 MiB.
const MOST_MOVES: usize = 1 << 19;
/// How far back [`PerformanceLog::position_at`] can look.
const RECENT_STEPS: usize = 256;

/// A step that has begun, and its frames.
#[derive(Clone, Copy, Debug)]
struct HeardStep {
    play: usize,
    index: u32,
    first: u64,
    frames: f64,
}

#[derive(Debug, Default)]
pub struct PerformanceLog {
    pub performance: Performance,
    /// Empty while stopped, and before the first step.
    recent: VecDeque<HeardStep>,
    /// The changes whose step has not been heard yet, in order of frame.
    waiting: VecDeque<(u64, Change)>,
    /// The changes whose song the engine has not taken yet, each with that song's serial number.
    untaken: VecDeque<(u64, Change)>,
    /// The frame of each knob's last turn in the log, or in `waiting`.
    last_turns: HashMap<ParamId, u64>,
    /// Whether the next start goes on with this performance, on another engine.
    resumes: bool,
}

impl PerformanceLog {
    pub fn is_full(&self) -> bool {
        self.performance.moves.len() >= MOST_MOVES
    }

    pub fn hear(&mut self, frame: u64, news: News, sample_rate: u32) {
        match news {
            News::Started => self.start(frame),
            News::Stopped | News::Finished => {
                self.hear_until(frame.saturating_sub(1));
                self.stop();
            }
            News::Step { pattern, step, .. } => self.step(frame, pattern, step, sample_rate),
            News::Override { param: ParamId { channel, target }, value } => {
                self.change(frame, Change::Hand { channel, target, value }, sample_rate);
            }
            News::Silenced { channel, is_silent } => {
                self.change(frame, Change::Silence { channel, is_silent }, sample_rate);
            }
            News::Settings { serial } => {
                while let Some((_, change)) = self.untaken.pop_front_if(|(own, _)| *own <= serial) {
                    self.change(frame, change, sample_rate);
                }
            }
            News::Level { .. }
            | News::TookOver { .. }
            | News::MutesTaken { .. }
            | News::Silent
            | News::Fault(_) => {}
        }
    }

    fn start(&mut self, frame: u64) {
        self.stop();
        self.waiting.retain(|(at, _)| self.resumes || *at >= frame);
        if !std::mem::take(&mut self.resumes) {
            let take = self.performance.take + 1;
            self.performance = Performance { take, ..Performance::default() };
        }
        self.performance.is_playing = true;
    }

    /// The last play ends with the last step that was heard.
    fn stop(&mut self) {
        self.performance.is_playing = false;
        self.recent.clear();
        self.last_turns.clear();
    }

    /// For an engine whose frames count from 0 again.
    pub fn resume_on_next_start(&mut self) {
        self.resumes = self.performance.is_playing;
        // The new engine begins with the last song given.
        self.waiting = self.untaken.drain(..).map(|(_, change)| (0, change)).collect();
        self.stop();
    }

    fn step(&mut self, frame: u64, pattern: Id, step: Step, sample_rate: u32) {
        if !self.performance.is_playing {
            return;
        }
        self.place_until(frame.saturating_sub(1), true);
        let plays = &mut self.performance.plays;
        let before = plays.last().map(|play| play.last);
        match plays.last_mut() {
            Some(play)
                if play.pattern == pattern && step.index >= play.last.index && step.index > 0 =>
            {
                play.last = step;
            }
            _ => plays.push(PatternPlay { pattern, first: step, last: step }),
        }
        let frames = (step.end.seconds - step.start.seconds) * f64::from(sample_rate);
        if self.recent.len() == RECENT_STEPS {
            self.recent.pop_front();
        }
        let play = plays.len() - 1;
        self.recent.push_back(HeardStep { play, index: step.index, first: frame, frames });

        let at = Position { play, step: step.index.into() };
        if before.is_none_or(|before| before.tempo != step.tempo) {
            self.push(at, Change::Tempo(step.tempo));
        }
        if before.is_none_or(|before| before.turn.fill != step.turn.fill) {
            self.push(at, Change::Fill(step.turn.fill));
        }
        self.hear_until(frame);
    }

    /// Logs a change that is heard when the song with this serial number is.
    pub fn change_with_song(&mut self, serial: u64, change: Change) {
        self.untaken.push_back((serial, change));
    }

    /// Logs a change that is heard at `frame`, which may be yet to come.
    fn change(&mut self, mut frame: u64, change: Change, sample_rate: u32) {
        if let Change::Hand { channel, target, value } = change {
            let param = ParamId { channel, target };
            let last = self.last_turns.get(&param).copied();
            let is_its_turn = |(at, own): &(u64, Change)| {
                Some(*at) == last
                    && matches!(*own, Change::Hand { channel, target, value: Some(_) }
                        if ParamId { channel, target } == param)
            };
            let pause = (TURN_SECONDS * f64::from(sample_rate)) as u64;
            match (last, value) {
                (Some(last), Some(_)) if last >= frame => {
                    if let Some(turn) = self.waiting.iter_mut().find(|own| is_its_turn(own)) {
                        return turn.1 = change;
                    }
                    frame = last + pause;
                }
                (Some(last), Some(_)) => frame = frame.max(last + pause),
                (Some(last), None) => frame = frame.max(last),
                (None, _) => {}
            }
            match value {
                Some(_) => self.last_turns.insert(param, frame),
                None => self.last_turns.remove(&param),
            };
        }
        let after = self.waiting.partition_point(|(at, _)| *at <= frame);
        self.waiting.insert(after, (frame, change));
    }

    /// Every report up to this frame has been given.
    pub fn hear_until(&mut self, frame: u64) {
        if self.performance.is_playing {
            self.place_until(frame, false);
        } else {
            self.waiting.retain(|(at, _)| *at > frame);
        }
    }

    /// A change on the very end of a step waits, since it may belong to the next.
    fn place_until(&mut self, frame: u64, has_step_ended: bool) {
        let Some(last) = self.recent.back().copied() else { return };
        let sure = if has_step_ended {
            frame
        } else {
            last.first + (last.frames as u64).saturating_sub(2)
        };
        while let Some((at, change)) = self.waiting.pop_front_if(|(at, _)| *at <= frame.min(sure)) {
            self.push(last.position_at(at), change);
        }
    }

    fn push(&mut self, at: Position, change: Change) {
        if !self.is_full() {
            self.performance.moves.push(Move { at, change });
        }
    }

    /// `None` if nothing was playing then.
    pub fn position_at(&self, frame: u64) -> Option<Position> {
        Some(self.recent.iter().rfind(|step| step.first <= frame)?.position_at(frame))
    }
}

impl HeardStep {
    fn position_at(self, frame: u64) -> Position {
        let share = (frame.saturating_sub(self.first) as f64 / self.frames).min(1.0);
        Position { play: self.play, step: f64::from(self.index) + share }
    }
}
