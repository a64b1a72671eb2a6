//! The plays of a performance as a `song` line, and its moments as times in the automation.

use super::curve::no_later_than;
use crate::lang::print::{self, SongEntry, folded_entries};
use crate::performance::{PatternPlay, Performance, Position};
use crate::sequencer::{Course, Step, Transport};
use crate::song::{Song, Tick, limits};
use crate::text::count;

/// A play of the performance, in the new song.
struct Play {
    heard: PatternPlay,
    /// `None` if it is left out, and then it takes no time.
    pattern: Option<usize>,
    /// In sixteenths, which are the steps of the automation.
    start: f64,
    step_length: f64,
    steps: u32,
}

pub struct Timeline {
    plays: Vec<Play>,
    /// In sixteenths.
    pub length: f64,
    /// Whether the last play goes on to its end, since nothing has stopped it.
    pub runs_out: bool,
}

/// A step of the new song.
#[derive(Clone, Copy)]
pub struct TimedStep {
    pub step: Step,
    pub at: Position,
    /// In sixteenths.
    pub start: f64,
    pub length: f64,
    /// Where the song's own automation was when this step was heard.
    pub heard_automation: Option<[Tick; 2]>,
    /// False for the rest of the last play, after the stop or the capture.
    pub was_heard: bool,
}

impl Timeline {
    pub fn new(song: &Song, performance: &Performance, warnings: &mut Vec<String>) -> Self {
        let mut timeline =
            Self { plays: Vec::new(), length: 0.0, runs_out: performance.is_playing };
        for &heard in &performance.plays {
            let pattern = song.pattern_index(heard.pattern);
            let (step_length, steps) = pattern
                .map_or((0.0, 0), |at| (4.0 * song.patterns[at].rate, song.patterns[at].steps));
            let (start, end) = (timeline.length, timeline.length + step_length * f64::from(steps));
            if end + 1.0 > limits::AUTOMATION_STEPS as f64 {
                let most = limits::AUTOMATION_STEPS;
                warnings.push(format!(
                    "only the first {most} sixteenths are kept, as no automation is longer"
                ));
                break;
            }
            timeline.plays.push(Play { heard, pattern, start, step_length, steps });
            timeline.length = end;
        }
        timeline.warn_of_changed_plays(warnings);
        timeline
    }

    fn warn_of_changed_plays(&self, warnings: &mut Vec<String>) {
        let plays = |number: usize| count(number as u64, "play");
        if let gone @ 1.. = self.plays.len() - self.kept().count() {
            warnings.push(format!(
                "left out {} of patterns that have been removed or renamed",
                plays(gone)
            ));
        }
        let is_uneven = |(at, play): &(usize, &Play)| {
            let (PatternPlay { first, last, .. }, is_last) =
                (play.heard, at + 1 == self.plays.len());
            let ends_well = last.index + 1 == play.steps || (is_last && last.index < play.steps);
            play.pattern.is_some() && !(first.index == 0 && ends_well)
        };
        if let uneven @ 1.. = self.plays.iter().enumerate().filter(is_uneven).count() {
            warnings.push(format!(
                "{} had another length than the pattern has now; the song plays each pattern whole",
                plays(uneven)
            ));
        }
    }

    fn kept(&self) -> impl Iterator<Item = (usize, &Play)> {
        self.plays.iter().filter_map(|play| Some((play.pattern?, play)))
    }

    /// An entry ends where the pattern was entered again, since `restart` and `once` count from there.
    pub fn song_lines(&self, song: &Song) -> Vec<String> {
        let entries: Vec<_> =
            self.kept().map(|(pattern, play)| (pattern, play.heard.first.turn.entered)).collect();
        let entries = entries.chunk_by(|one, next| one == next).map(|plays| {
            let name = SongEntry::Pattern(&song.patterns[plays[0].0].name.text);
            if plays.len() == 1 { name } else { SongEntry::Repeat(vec![name], plays.len()) }
                .to_string()
        });
        let entries: Vec<_> = entries.collect();
        let folded = folded_entries(&Vec::from_iter(entries.iter().map(String::as_str)));
        let words: Vec<_> = folded.iter().map(with_entries_apart).collect();
        print::song_lines(&Vec::from_iter(words.iter().map(|word| SongEntry::Pattern(word))))
    }

    /// In sixteenths. A change on a step is in force for that step, whatever the step's length.
    pub fn time(&self, at: Position) -> f64 {
        let Some(play) = self.plays.get(at.play) else { return self.length };
        let time = play.start + at.step.min(play.steps.into()) * play.step_length;
        if at.step.fract() == 0.0 { no_later_than(time) } else { time }
    }

    /// Every step of `song`, which has the lines of [`Self::song_lines`].
    pub fn steps(&self, song: &Song) -> Vec<TimedStep> {
        let (mut transport, mut steps) =
            (Transport::new(song, Course::Song(0), Some(1)), Vec::new());
        for (at, play) in self.plays.iter().enumerate() {
            steps.extend((0..play.steps).filter_map(|index| {
                Some(TimedStep {
                    step: transport.step(song)?,
                    at: Position { play: at, step: index.into() },
                    start: play.start + f64::from(index) * play.step_length,
                    length: play.step_length,
                    heard_automation: automation_at(play.heard, index),
                    was_heard: at + 1 < self.plays.len() || index <= play.heard.last.index,
                })
            }));
        }
        steps
    }

    /// Whether every pattern has the count that it was heard with, as it does from the top.
    pub fn keeps_counts(&self, steps: &[TimedStep]) -> bool {
        steps.iter().filter(|own| own.step.index == 0).all(|own| {
            let first = self.plays[own.at.play].heard.first;
            first.turn.count == own.step.turn.count + u64::from(first.index)
        })
    }

    /// Whether the automation went on again in the middle of a play. The step is not on record.
    pub fn has_resumed_automation(&self) -> bool {
        self.kept().any(|(_, play)| !runs(play.heard.first) && runs(play.heard.last))
    }
}

/// `a!2` would be one entry, with a fill, so two entries of one pattern need brackets to repeat.
fn with_entries_apart(entry: &SongEntry) -> String {
    match entry {
        SongEntry::Pattern(entry) => (*entry).into(),
        SongEntry::Repeat(inner, times) => {
            let inner = print::spaced(inner.iter().map(with_entries_apart));
            match *times == 2 && !inner.contains(' ') {
                true => print::spaced([&inner, &inner]),
                false => {
                    SongEntry::Repeat(vec![SongEntry::Pattern(&print::group(&inner, ""))], *times)
                        .to_string()
                }
            }
        }
    }
}

fn runs(step: Step) -> bool {
    step.automation.is_some_and(|[start, end]| start < end)
}

/// Where the automation was on one step of a play, from where it was on the first and the last.
fn automation_at(PatternPlay { first, last, .. }: PatternPlay, index: u32) -> Option<[Tick; 2]> {
    let from = |step: Step| {
        let [start, end] = step.automation?;
        let steps = i64::from(index) - i64::from(step.index);
        let start_now = start.saturating_add_signed(steps.saturating_mul((end - start) as i64));
        Some([start_now, start_now.saturating_add(end - start)])
    };
    match (runs(first), runs(last)) {
        (true, false) => {
            from(first).filter(|[start, _]| Some([*start; 2]) < last.automation).or(last.automation)
        }
        (false, true) => from(last),
        _ => from(first),
    }
}
