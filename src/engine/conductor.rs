//! Steps through the score, and changes to the next on its quantize line.

use super::BY_HAND;
use super::journal::Deed;
use super::link::{Bin, Reporter};
use super::rack::Rack;
use super::report::News;
use super::score::Score;
use crate::sequencer::{Part, Quantize};
use crate::song::Id;

/// What the conductor acts on, and when.
pub struct Desk<'a> {
    pub rack: &'a mut Rack,
    pub bin: &'a mut Bin,
    pub reporter: &'a mut Reporter,
    pub frame: u64,
}

pub struct Conductor {
    score: Box<Score>,
    pending: Option<(Box<Score>, Quantize)>,
    /// The frame of the next step, while playing.
    next_step: Option<u64>,
    /// A queued pattern that only the pending score has.
    awaited: Option<Id>,
}

impl Conductor {
    pub fn new(score: Box<Score>) -> Self {
        Self { score, pending: None, next_step: None, awaited: None }
    }

    pub fn score(&self) -> &Score {
        &self.score
    }

    pub fn parts(&self) -> &[Part] {
        &self.score.parts
    }

    pub fn next_step(&self) -> Option<u64> {
        self.next_step
    }

    pub fn is_playing(&self) -> bool {
        self.next_step.is_some()
    }

    pub fn offer(&mut self, score: Box<Score>, quantize: Quantize, desk: &mut Desk) {
        if let Some((outdated, _)) = self.pending.replace((score, quantize)) {
            desk.bin.throw(outdated);
        }
        if !self.is_playing() {
            self.take_pending(desk);
        }
    }

    pub fn play(&mut self, score: Box<Score>, desk: &mut Desk) {
        if let Some((outdated, _)) = self.pending.take() {
            desk.bin.throw(outdated);
        }
        self.awaited = None;
        desk.reporter.note(desk.frame, Deed::Stop);
        self.replace_score(score, desk);
        self.next_step = Some(desk.frame);
    }

    /// Lets go of the sequenced notes. Lanes hold their values, so that no tail jumps in level.
    pub fn stop(&mut self, why: News, desk: &mut Desk) {
        desk.reporter.note(desk.frame, Deed::Stop);
        if self.next_step.take().is_some() {
            self.score.parts.iter_mut().for_each(Part::stop);
            desk.rack.tracks().for_each(|track| track.sound.release(|id| id & BY_HAND == 0));
            self.take_pending(desk);
            desk.reporter.send(desk.frame, why);
        }
    }

    pub fn hold_pattern(&mut self, hold: bool) {
        self.score.transport.hold_pattern(&self.score.song, hold);
    }

    pub fn queue(&mut self, pattern: Option<Id>) {
        let index = pattern.and_then(|id| self.score.song.pattern_index(id));
        self.score.transport.queue(index);
        self.awaited = pattern.filter(|_| index.is_none() && self.pending.is_some());
    }

    fn take_pending(&mut self, desk: &mut Desk) {
        let Some((mut score, _)) = self.pending.take() else { return };
        score.take_over(&mut self.score);
        self.replace_score(score, desk);
        if self.awaited.is_some() {
            self.queue(self.awaited);
        }
    }

    fn replace_score(&mut self, score: Box<Score>, desk: &mut Desk) {
        if score.edition != self.score.edition {
            desk.reporter.send(desk.frame, News::TookOver { edition: score.edition });
        }
        desk.bin.throw(std::mem::replace(&mut self.score, score));
        desk.rack.link(&self.score, desk.frame);
    }

    /// Begins any step that is due, and gives the frame of the one after.
    pub fn advance(&mut self, desk: &mut Desk) -> Option<u64> {
        while self.next_step? <= desk.frame {
            // An event of the last step may have been rounded onto this one's first frame.
            desk.rack.render(desk.frame, &self.score.parts, &mut [], &mut [], &mut |_, _, _, _| ());
            if let Some((_, quantize)) = self.pending
                && self.score.transport.is_on_line(&self.score.song, quantize)
            {
                self.take_pending(desk);
            }
            self.begin_step(desk);
        }
        self.next_step
    }

    fn begin_step(&mut self, desk: &mut Desk) {
        let Some(step) = self.score.step(&desk.rack.song) else {
            return self.stop(News::Finished, desk);
        };
        desk.rack.begin_step(&mut self.score, &step, desk.frame);
        self.next_step = Some(desk.rack.timeline.frame_of(step.end));
        desk.reporter.note(desk.frame, Deed::Step(step, self.score.song.clone()));
        let id = |pattern: usize| self.score.song.patterns[pattern].name.id;
        let queued = self.score.transport.queued().map(id).or(self.awaited);
        desk.reporter.send(desk.frame, News::Step { pattern: id(step.turn.pattern), step, queued });
    }
}
