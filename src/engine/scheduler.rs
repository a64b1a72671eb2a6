//! Steps through the score, and changes to the next on its quantize line.

use super::commands::BY_HAND;
use super::garbage::GarbageBin;
use super::journal::JournalEvent;
use super::mixer::Mixer;
use super::report::News;
use super::reporter::Reporter;
use super::score::Score;
use crate::sequencer::{Part, Quantize};
use crate::song::Id;

/// What the scheduler acts on, and when.
pub struct Context<'a> {
    pub mixer: &'a mut Mixer,
    pub bin: &'a mut GarbageBin,
    pub reporter: &'a mut Reporter,
    pub frame: u64,
}

pub struct Scheduler {
    score: Box<Score>,
    pending: Option<(Box<Score>, Quantize)>,
    /// The frame of the next step, while playing.
    next_step: Option<u64>,
    /// A queued pattern that only the pending score has.
    awaited: Option<Id>,
}

impl Scheduler {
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

    pub fn offer(&mut self, score: Box<Score>, quantize: Quantize, context: &mut Context) {
        if let Some((outdated, _)) = self.pending.replace((score, quantize)) {
            context.bin.throw(outdated);
        }
        if !self.is_playing() {
            self.take_pending(context);
        }
    }

    pub fn play(&mut self, score: Box<Score>, context: &mut Context) {
        if let Some((outdated, _)) = self.pending.take() {
            context.bin.throw(outdated);
        }
        self.awaited = None;
        context.reporter.note(context.frame, JournalEvent::Stop);
        self.replace_score(score, context);
        self.next_step = Some(context.frame);
    }

    /// Lets go of the sequenced notes. Lanes hold their values, so that no tail jumps in level.
    pub fn stop(&mut self, why: News, context: &mut Context) {
        context.reporter.note(context.frame, JournalEvent::Stop);
        if self.next_step.take().is_some() {
            self.score.parts.iter_mut().for_each(Part::stop);
            context.mixer.instruments().for_each(|slot| slot.release(|id| id & BY_HAND == 0));
            context.mixer.channels().for_each(|channel| channel.stop());
            self.take_pending(context);
            context.reporter.send(context.frame, why);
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

    fn take_pending(&mut self, context: &mut Context) {
        let Some((mut score, _)) = self.pending.take() else { return };
        score.take_over(&mut self.score);
        self.replace_score(score, context);
        if self.awaited.is_some() {
            self.queue(self.awaited);
        }
    }

    fn replace_score(&mut self, score: Box<Score>, context: &mut Context) {
        if score.edition != self.score.edition {
            context.reporter.send(context.frame, News::TookOver { edition: score.edition });
        }
        context.bin.throw(std::mem::replace(&mut self.score, score));
        context.mixer.link(&self.score, context.frame);
    }

    /// Begins any step that is due, and gives the frame of the one after.
    pub fn advance(&mut self, context: &mut Context) -> Option<u64> {
        while self.next_step? <= context.frame {
            // An event of the last step may have been rounded onto this one's first frame.
            context.mixer.render(
                context.frame,
                &self.score.parts,
                &mut [],
                &mut [],
                &mut |_, _, _, _| (),
            );
            if let Some((_, quantize)) = self.pending
                && self.score.transport.is_on_line(&self.score.song, quantize)
            {
                self.take_pending(context);
            }
            self.begin_step(context);
        }
        self.next_step
    }

    fn begin_step(&mut self, context: &mut Context) {
        let takeover = self.pending.as_ref().map(|(_, quantize)| *quantize);
        let Some(step) = self.score.step(&context.mixer.song, takeover) else {
            return self.stop(News::Finished, context);
        };
        context.mixer.begin_step(&mut self.score, &step, context.frame);
        self.next_step = Some(context.mixer.timeline.frame_of(step.end));
        for upcoming in self.score.lookahead.steps() {
            context.reporter.note(context.frame, JournalEvent::Upcoming(*upcoming));
        }
        context.reporter.note(context.frame, JournalEvent::Step(step, self.score.song.clone()));
        let id = |pattern: usize| self.score.song.patterns[pattern].name.id;
        let queued = self.score.transport.queued().map(id).or(self.awaited);
        context
            .reporter
            .send(context.frame, News::Step { pattern: id(step.turn.pattern), step, queued });
    }
}
