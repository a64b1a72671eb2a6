//! What each track and the master have alike: effects, a fader, and a place in the score.

use std::ops::Range;

use super::chain::{Chain, EffectSlot};
use super::commands::Reporter;
use super::fader::Fader;
use super::onsets::{Frames, Onsets};
use super::report::{Fault, News};
use super::time::{Time, Timeline};
use crate::sequencer::{Action, Event, Part, Sweep};
use crate::song::{self, Id, Stage, Target};

pub fn add(sum: &mut [f32], samples: &[f32]) {
    sum.iter_mut().zip(samples).for_each(|(sum, sample)| *sum += sample);
}

/// Frames to render, all within one block and one step.
#[derive(Clone, Copy)]
pub struct FrameSpan<'a> {
    pub frame: u64,
    pub timeline: &'a Timeline,
    pub parts: &'a [Part],
}

/// What [`Bus::next`] says to do.
pub enum Task<'a> {
    Play(&'a Event, Time),
    Render(Range<usize>, Time),
}

/// How far a bus is through the events of the present step.
#[derive(Default)]
pub struct Cue {
    pub part: Option<usize>,
    /// `None` until a step begins.
    event: Option<usize>,
}

impl Cue {
    pub fn rewind(&mut self) {
        self.event = Some(0);
    }

    /// Where the notes start that the next `frames` will play, any on their very end included.
    pub fn onsets(&self, span: FrameSpan, frames: usize) -> Frames {
        let events = self.part.and_then(|part| span.parts.get(part)?.events().get(self.event?..));
        let due = |event: &Event| span.timeline.frame_of(event.at).saturating_sub(span.frame);
        (events.unwrap_or_default().iter())
            .take_while(|event| due(event) <= frames as u64)
            .filter(|event| matches!(event.action, Action::Start(_)))
            .fold(0, |onsets, event| onsets | 1 << due(event))
    }

    /// Splits `frames` of the span at the events. Those that fall on its very end are played too,
    /// if `frames` is empty.
    fn next<'a>(&mut self, span: FrameSpan<'a>, frames: &mut Range<usize>) -> Option<Task<'a>> {
        let frame = span.frame + frames.start as u64;
        let time = span.timeline.time_at(frame);
        let mut end = frames.end;
        if let (Some(part), Some(index)) = (self.part, &mut self.event)
            && let Some(event) = span.parts.get(part).and_then(|part| part.events().get(*index))
        {
            let due = span.timeline.frame_of(event.at);
            if due <= frame {
                *index += 1;
                return Some(Task::Play(event, Time { moment: event.at, ..time }));
            }
            end = (due - span.frame).min(end as u64) as usize;
        }
        let start = std::mem::replace(&mut frames.start, end);
        (start < end).then_some(Task::Render(start..end, time))
    }
}

pub struct Bus {
    pub chain: Chain,
    pub fader: Fader,
    pub cue: Cue,
    /// The stage that was last reset, until it is reported.
    pub fault: Option<Stage>,
    next_fault_report: u64,
    sample_rate: f32,
}

impl Bus {
    pub fn new(fader: Fader, sample_rate: f32) -> Self {
        let (chain, cue) = (Chain::new(), Cue::default());
        Self { chain, fader, cue, fault: None, next_fault_report: 0, sample_rate }
    }

    /// As [`Cue::next`], but also splits at the notes that its effects follow, and triggers them.
    pub fn next<'a>(
        &mut self,
        span: FrameSpan<'a>,
        onsets: &Onsets,
        frames: &mut Range<usize>,
    ) -> Option<Task<'a>> {
        let ahead = self.chain.onsets(onsets) >> (frames.start + 1);
        let gap = if ahead == 0 { frames.len() } else { 1 + ahead.trailing_zeros() as usize };
        let (start, mut part) = (frames.start, frames.start..frames.start + gap);
        let task = self.cue.next(span, &mut part);
        if !matches!(task, Some(Task::Play(..))) {
            self.chain.trigger(onsets, start);
        }
        frames.start = part.start;
        task
    }

    pub fn update(
        &mut self,
        bus: &song::Strip,
        spares: &mut Vec<Box<EffectSlot>>,
        no_input: bool,
        time: Time,
    ) {
        self.fader.automation.edit(&bus.mixer, time);
        let silent = no_input && self.chain.is_asleep();
        self.chain.update(&bus.effects, spares, silent, time);
    }

    /// A lane may name an effect that the mixer has already lost.
    pub fn sweep(&mut self, target: Target, sweep: Sweep, time: Time) {
        let automation = match target.stage {
            Stage::Mixer => Some(&mut self.fader.automation),
            Stage::Effect(id) => self.chain.automation(id),
            Stage::Instrument => None,
        };
        if let Some(automation) = automation {
            automation.sweep(target.knob, sweep, time);
        }
    }

    /// Sends back to its own setting each dial that has no lane.
    pub fn free(&mut self, has_lane: impl Fn(Target) -> bool, time: Time) {
        self.fader.automation.free(|knob| has_lane(Target { stage: Stage::Mixer, knob }), time);
        for (id, automation) in self.chain.all_automation() {
            automation.free(|knob| has_lane(Target { stage: Stage::Effect(id), knob }), time);
        }
    }

    pub fn process_chain(
        &mut self,
        time: Time,
        peak: f32,
        left: &mut [f32],
        right: &mut [f32],
    ) -> f32 {
        self.chain.process(time, peak, left, right, |id| self.fault = Some(Stage::Effect(id)))
    }

    pub fn report_fault(&mut self, channel: Id, frame: u64, reporter: &mut Reporter) {
        if let Some(stage) = self.fault.take()
            && frame >= self.next_fault_report
        {
            reporter.send(frame, News::Fault(Fault { channel, stage }));
            self.next_fault_report = frame + self.sample_rate as u64;
        }
    }
}
