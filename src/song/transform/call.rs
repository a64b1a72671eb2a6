//! One transform at work on one pass: its input, its arguments and its draws.

use super::event::overlap;
use super::{Argument, Event, Out, Ratio, Time, Transform, Window};
use crate::song::lane::Placement;
use crate::song::{Dice, Reading, STEP, Tuning};

/// Answers with the events that lie in a window.
pub type Query<'q> = &'q dyn Fn(Window, Out);

/// The passes of the lane or group that a chain applies to.
pub struct Timeline<'r> {
    pub reading: &'r Reading,
    /// The stream of the lane, or of the group's place in it.
    pub dice: Dice,
    /// The ticks in a pass.
    pub length: Time,
    pub steps: u32,
}

impl Timeline<'_> {
    /// Each pass that a window touches, with its part of the window.
    pub fn passes(&self, window: Window) -> impl Iterator<Item = (Time, Window)> + use<> {
        sections(window, 0, self.length)
    }
}

/// Each section that a window touches, by its number, with its part of the window. Section 0 begins
/// at `origin`.
pub fn sections(
    window: Window,
    origin: Time,
    length: Time,
) -> impl Iterator<Item = (Time, Window)> {
    let first = (window.start - origin).div_euclid(length);
    (first..)
        .map(move |nth| {
            (nth, overlap(&window, &(origin + nth * length..origin + (nth + 1) * length)))
        })
        .take_while(|(_, part)| !part.is_empty())
}

pub fn play_chain(
    chain: &[Transform],
    timeline: &Timeline,
    input: Query,
    window: Window,
    out: Out,
) {
    let Some((transform, before)) = chain.split_last() else { return input(window, out) };
    let input: Query = &|window, out| play_chain(before, timeline, input, window, out);
    for (pass, window) in timeline.passes(window) {
        (transform.kind.play)(&Call { transform, timeline, input, pass }, window, out);
    }
}

pub struct Call<'c> {
    transform: &'c Transform,
    timeline: &'c Timeline<'c>,
    input: Query<'c>,
    pub pass: Time,
}

impl Call<'_> {
    pub fn input(&self, window: Window, out: Out) {
        (self.input)(window, out);
    }

    /// The input, so many ticks later.
    pub fn delayed(&self, by: Time, window: Window, out: Out) {
        self.input(window.start - by..window.end - by, &mut |event| out(event.delayed(by)));
    }

    /// The input with each event changed.
    pub fn map(&self, window: Window, out: Out, change: impl Fn(Event) -> Event) {
        self.input(window, &mut |event| out(change(event)));
    }

    /// Any input through the transforms in its brackets.
    pub fn inner(&self, input: Query, window: Window, out: Out) {
        play_chain(self.transform.inner(), self.timeline, input, window, out);
    }

    /// The input, through the transforms in its brackets if `applies`.
    pub fn inner_if(&self, applies: bool, window: Window, out: Out) {
        if applies { self.inner(self.input, window, out) } else { self.input(window, out) }
    }

    /// The whole of this pass.
    pub fn span(&self) -> Window {
        self.pass * self.length()..(self.pass + 1) * self.length()
    }

    pub fn length(&self) -> Time {
        self.timeline.length
    }

    pub fn ticks(&self, steps: Ratio) -> Time {
        self.length() * Time::from(steps.over)
            / (Time::from(self.timeline.steps) * Time::from(steps.under))
    }

    pub fn is_fill(&self) -> bool {
        self.timeline.reading.fill
    }

    pub fn tuning(&self) -> Tuning {
        self.timeline.reading.tuning
    }

    fn dice(&self) -> Dice {
        self.timeline.dice.with(self.transform.stream)
    }

    pub fn dice_for_pass(&self) -> Dice {
        self.dice().with(self.pass as u64)
    }

    pub fn dice_for(&self, event: &Event) -> Dice {
        let (start, step) = (event.whole.start, Time::from(STEP));
        self.dice().at(start.div_euclid(step) as u64, start.rem_euclid(step) as u64, event.layer.0)
    }

    /// What a number argument is on this pass.
    pub fn number(&self, at: usize) -> Ratio {
        let Argument::Number(choices) = &self.transform.arguments[at] else {
            return Ratio::whole(1);
        };
        let dice = self.dice_for_pass().with(at as u64 + 1);
        choices.pick(self.pass as i64, dice).unwrap_or(Ratio::whole(1))
    }

    /// The same, of a parameter that takes only whole numbers.
    pub fn whole(&self, at: usize) -> Time {
        self.number(at).over.into()
    }

    /// The hits of its first argument that lie in a window.
    pub fn hits(&self, window: Window, out: Out) {
        let Some(Argument::Hits(hits)) = self.transform.arguments.first() else { return };
        let reading = Reading { dice: self.dice(), ..*self.timeline.reading };
        let length = self.ticks(Ratio::whole(hits.steps as i32)).clamp(1, i64::MAX.into());
        let placement = Placement::looping(length as u64, hits.steps);
        hits.play_whole(&reading, placement, window, &mut |hit| {
            if !hit.dropped {
                out(hit);
            }
        });
    }

    pub fn starts_in_a_hit(&self, event: &Event) -> bool {
        let mut found = false;
        self.hits(event.whole.start..event.whole.start + 1, &mut |_| found = true);
        found
    }
}
