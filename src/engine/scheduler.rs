//! Steps through the score, and changes to the next on its quantize line.

use super::commands::BY_HAND;
use super::garbage::GarbageBin;
use super::journal::JournalEvent;
use super::mixer::Mixer;
use super::report::News;
use super::reporter::Reporter;
use super::score::Score;
use crate::sequencer::{OutsideBeat, Overrides, Part, Quantize, Step};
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

    /// Takes the score of a new mixer, in place of whatever was playing or pending.
    pub fn load(&mut self, score: Box<Score>, context: &mut Context) {
        if let Some((outdated, _)) = self.pending.take() {
            context.bin.throw(outdated);
        }
        self.awaited = None;
        context.reporter.note(context.frame, JournalEvent::Stop);
        self.replace_score(score, context);
    }

    pub fn start(&mut self, context: &mut Context) {
        self.next_step = Some(context.frame);
        context.reporter.send(context.frame, News::Started);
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

    pub fn follow(&mut self, beat: Option<OutsideBeat>) {
        self.score.transport.follow(beat);
    }

    pub fn toggle_fill(&mut self) {
        self.score.transport.toggle_fill();
    }

    /// Whether the next step begins on a line of this kind.
    pub fn is_on_line(&self, line: Quantize) -> bool {
        self.score.transport.is_on_line(&self.score.song, line)
    }

    /// A score that has never played is slow to read, so this is called just before each step.
    pub fn prefetch_pending(&mut self) {
        if let Some((score, quantize)) = &mut self.pending
            && self.score.transport.is_on_line(&self.score.song, *quantize)
        {
            score.prefetch(&self.score);
        }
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

    /// Plays what is left of the last step, and lets a score take over if this is its line.
    pub fn end_step(&mut self, context: &mut Context) {
        // An event of the last step may have been rounded onto the next one's first frame.
        let Context { mixer, frame, .. } = context;
        mixer.render(*frame, &self.score.parts, &mut [], &mut |_, _, _, _| ());
        if self.pending.as_ref().is_some_and(|(_, quantize)| self.is_on_line(*quantize)) {
            self.take_pending(context);
        }
    }

    /// `None` if the last pass is over.
    pub fn begin_step(&mut self, overrides: &Overrides, context: &mut Context) -> Option<Step> {
        let takeover = self.pending.as_ref().map(|(_, quantize)| *quantize);
        self.score.set_overrides(overrides);
        let step = self.score.step(&context.mixer.song, takeover)?;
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
        Some(step)
    }
}
