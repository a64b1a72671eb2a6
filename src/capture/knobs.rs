//! What was heard of one parameter, wherever the present text and its patterns would play otherwise.

use std::sync::Arc;

use super::curve::{Curve, Level, no_later_than};
use super::jumps::plain_times;
use super::spelling::level_of;
use super::timeline::{TimedStep, Timeline};
use crate::lang::syntax::LaneKey;
use crate::param::Param;
use crate::performance::{Change, Move, Position};
use crate::sequencer::{Cursor, Dial, Step, Sweep, decides_notes};
use crate::song::{STEP, Song, Target, Tick, Value};

/// A performance, and the song that it is to be written into.
pub struct Replay<'r> {
    pub song: &'r Song,
    pub timeline: &'r Timeline,
    /// To the end of the last play, so that a knob does not jump back at a stop.
    pub steps: &'r [TimedStep],
    /// The song with no lanes in its patterns, where a parameter follows only the automation.
    automation_alone: Song,
}

/// A parameter's settings, each with the time from which it held.
type Settings = Vec<(f64, Value)>;

impl<'r> Replay<'r> {
    pub fn new(song: &'r Song, timeline: &'r Timeline, steps: &'r [TimedStep]) -> Self {
        let (mut automation_alone, no_lanes) = (song.clone(), Arc::default());
        automation_alone
            .patterns
            .iter_mut()
            .for_each(|pattern| pattern.parts.fill(Arc::clone(&no_lanes)));
        Self { song, timeline, steps, automation_alone }
    }

    /// `moves` are the parameter's own. The curve rests where the patterns' lanes and the present
    /// setting give what was heard.
    pub fn knob(&self, part: usize, target: Target, moves: &[Move]) -> Option<Curve<'static>> {
        let table = self.song.settings(part, target.stage)?;
        let (param, present) = (table.params.get(target.knob)?, table.value(target.knob));
        let is_of_notes = self.decides_notes(LaneKey { part, target: Some(target) });
        // A step's notes are all read as it begins.
        let time = |at: Position| {
            self.timeline.time(if is_of_notes {
                Position { step: at.step.ceil(), ..at }
            } else {
                at
            })
        };
        let timed = Vec::from_iter(moves.iter().map(|own| match own.change {
            Change::Setting { ref after, .. } => (time(own.at), Some(**after)),
            Change::Hand { value, .. } => (time(own.at), value.map(Value::fixed)),
            Change::Silence { .. } | Change::Fill(_) | Change::Tempo(_) => (time(own.at), None),
        }));
        let times = match param.is_continuous() && !is_of_notes {
            true => plain_times(&timed, |time| self.sixteenth_seconds(time)),
            false => timed.iter().map(|(time, _)| *time).collect(),
        };
        let (mut settings, mut turns) = (Settings::new(), Vec::new());
        for (own, time) in moves.iter().zip(times) {
            match own.change {
                Change::Setting { ref before, ref after, .. } => {
                    settings.extend(settings.is_empty().then_some((0.0, **before)));
                    settings.push((time, **after));
                }
                Change::Hand { value, .. } => turns.push((time, value)),
                Change::Silence { .. } | Change::Fill(_) | Change::Tempo(_) => {}
            }
        }
        settings.extend(settings.is_empty().then_some((0.0, present)));
        let hand = if is_of_notes {
            let mut held = Curve::resting(param);
            turns.iter().for_each(|(time, value)| held.hold(*time, *value));
            held
        } else {
            Curve::of_trace(param, &turns)
        };

        let walk = Walk { part, target, param, settings: &settings, steps: self.steps };
        let mut curve = Curve::resting(param);
        if settings.iter().any(|(_, own)| *own != present) {
            let hears_setting = |Dial { own, sweep, .. }: Dial| {
                own != present && (sweep.from.is_none() || (sweep.is_ramp() && sweep.to.is_none()))
            };
            curve = walk.curve(self.song, |_| None, hears_setting);
        }
        if self.song.automation[part].control(target).is_some() {
            let has_value = |dial: Dial| dial.sweep.from.is_some() || dial.sweep.is_ramp();
            curve = curve.under(&walk.curve(
                &self.automation_alone,
                |own| own.heard_automation,
                has_value,
            ));
        }
        Some(curve.under(&hand))
    }

    fn sixteenth_seconds(&self, time: f64) -> f64 {
        let begun = self.steps.partition_point(|own| own.start <= time);
        let seconds =
            |own: &TimedStep| (own.step.end.seconds - own.step.start.seconds) / own.length;
        self.steps[..begun].last().map_or(f64::INFINITY, seconds)
    }

    pub fn decides_notes(&self, key: LaneKey) -> bool {
        self.song.track(key.part).is_some() && key.target.is_some_and(decides_notes)
    }

    /// The number that a parameter has wherever the automation rests, if that is always the same.
    pub fn resting_number(&self, part: usize, target: Target) -> Option<f32> {
        let has_lane =
            self.song.patterns.iter().any(|own| own.parts[part].control(target).is_some());
        self.song.settings(part, target.stage)?.value(target.knob).as_fixed().filter(|_| !has_lane)
    }
}

/// Follows one parameter through the steps, as the sequencer did.
struct Walk<'w> {
    part: usize,
    target: Target,
    param: &'static Param,
    settings: &'w Settings,
    steps: &'w [TimedStep],
}

impl Walk<'_> {
    /// The parameter's value in `song` wherever its dial `is_wanted`.
    fn curve(
        &self,
        song: &Song,
        automation: impl Fn(&TimedStep) -> Option<[Tick; 2]>,
        is_wanted: impl Fn(Dial) -> bool,
    ) -> Curve<'static> {
        let (mut curve, mut cursor) = (Curve::resting(self.param), Cursor::new(self.target));
        let mut sweeps = Vec::<(f64, Sweep)>::new();
        for timed in self.steps {
            let step = Step { automation: automation(timed), ..timed.step };
            let time = |offset: Tick| {
                no_later_than(timed.start + timed.length * offset as f64 / STEP as f64)
            };
            sweeps.clear();
            cursor.play(song, self.part, &step, |offset, sweep| sweeps.push((time(offset), sweep)));
            for (at, &(mut start, sweep)) in sweeps.iter().enumerate() {
                let sweep_end = sweeps.get(at + 1).map_or(time(STEP), |next| next.0);
                while start < sweep_end {
                    let next = self.settings.partition_point(|(from, _)| *from <= start);
                    let end =
                        self.settings.get(next).map_or(sweep_end, |next| next.0.min(sweep_end));
                    let dial = Dial { sweep, ..Dial::new(self.settings[next - 1].1) };
                    let number = |time: f64| {
                        let share = ((time - timed.start) / timed.length).clamp(0.0, 1.0);
                        dial.at(self.param, step.tempo, step.moment((share * STEP as f64) as Tick))
                    };
                    match (is_wanted(dial), dial.is_ramping()) {
                        (false, _) => curve.hold(start, None),
                        (true, false) => {
                            curve.push(start, level_of(self.param, *dial.base()), None)
                        }
                        (true, true) => {
                            curve.push(start, Level::Number(number(start)), Some(number(end)))
                        }
                    }
                    start = end;
                }
            }
        }
        let mut end = self.steps.last().map_or(0.0, |last| no_later_than(last.start + last.length));
        // A ramp that is under way at the end needs a word to lead to.
        if let goal @ Some(_) = curve.segments().last().and_then(|last| last.ramps_to) {
            curve.hold(end, goal);
            end += 1.0;
        }
        curve.hold(end, None);
        curve
    }
}
