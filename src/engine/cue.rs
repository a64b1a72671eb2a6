//! A channel's place among the events of a step, and the splitting of a block at those events.

use std::ops::Range;

use super::onsets::Frames;
use super::time::{Time, Timeline};
use crate::sequencer::{Action, Event, Part};

/// Frames to render, all within one block and one step.
#[derive(Clone, Copy)]
pub struct FrameSpan<'a> {
    pub frame: u64,
    pub timeline: &'a Timeline,
    pub parts: &'a [Part],
}

/// What [`Cue::next`] says to do.
pub enum Task<'a> {
    Play(&'a Event, Time),
    Render(Range<usize>, Time),
}

/// How far a channel is through the events of the present step.
#[derive(Default)]
pub struct Cue {
    pub part: Option<usize>,
    /// The index of the next event. `None` until a step begins.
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
    pub fn next<'a>(&mut self, span: FrameSpan<'a>, frames: &mut Range<usize>) -> Option<Task<'a>> {
        let frame = span.frame + frames.start as u64;
        let time = || span.timeline.time_at(frame);
        let mut end = frames.end;
        if let (Some(part), Some(index)) = (self.part, &mut self.event)
            && let Some(event) = span.parts.get(part).and_then(|part| part.events().get(*index))
        {
            let due = span.timeline.frame_of(event.at);
            if due <= frame {
                *index += 1;
                return Some(Task::Play(event, Time { moment: event.at, ..time() }));
            }
            end = (due - span.frame).min(end as u64) as usize;
        }
        let start = std::mem::replace(&mut frames.start, end);
        (start < end).then(|| Task::Render(start..end, time()))
    }
}
