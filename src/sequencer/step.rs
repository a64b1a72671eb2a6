//! One step of the song: which it is, and when.

use crate::song::{Moment, Place, STEP, Tick};

/// One step of one pattern, without its time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Turn {
    pub pattern: usize,
    /// The steps of this pattern that were played before this one.
    pub count: u64,
    /// The count when the pattern was last launched, or reached by a `song` entry.
    pub entered: u64,
    /// Whether a fill is on.
    pub fill: bool,
}

impl Turn {
    /// In a pattern that has looped from the start, with no fill.
    pub fn at(pattern: usize, count: u64) -> Self {
        Self { pattern, count, entered: 0, fill: false }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Step {
    pub turn: Turn,
    /// What follows, unless the song ends here.
    pub next: Option<Turn>,
    /// The pattern's count when it last took over from another.
    pub took_over: u64,
    /// Whether it is the first step since a new score took over.
    pub follows_reload: bool,
    /// The step's number within this play of the pattern.
    pub index: u32,
    /// `None` while one pattern loops.
    pub place: Option<Place>,
    /// Where it begins and ends in the automation's lanes. The two are equal while the automation
    /// waits, and there are none before it has begun.
    pub automation: Option<[Tick; 2]>,
    /// Bars begun before this step's bar.
    pub bar: u64,
    pub start: Moment,
    pub end: Moment,
    pub tempo: f64,
}

impl Step {
    pub fn moment(&self, offset: Tick) -> Moment {
        let share = offset as f64 / STEP as f64;
        Moment {
            seconds: self.start.seconds + (self.end.seconds - self.start.seconds) * share,
            quarters: self.start.quarters + (self.end.quarters - self.start.quarters) * share,
        }
    }

    /// The offset within the step that is nearest to a time.
    pub(super) fn offset_at(&self, seconds: f64) -> Tick {
        let share = (seconds - self.start.seconds) / (self.end.seconds - self.start.seconds);
        ((share * STEP as f64).round() as Tick).min(STEP - 1)
    }
}
