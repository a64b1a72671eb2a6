//! Where in the arrangement the transport is, and what comes next.

use crate::song::{Pattern, Place, STEP, Song, Tick};

/// What to play.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Course {
    /// The arrangement, from this play of it.
    Song(u64),
    /// One pattern, by index, round and round.
    Pattern(usize),
}

#[derive(Clone, Copy, Debug)]
pub struct SongPosition {
    pub course: Course,
    pub pattern: usize,
    /// Steps played in this play of the pattern.
    pub played: u32,
    /// Passes still to finish, this one included. `None` loops for ever.
    pub passes: Option<u64>,
    pub queued: Option<usize>,
    /// The pattern's count when it was entered. `None` until its first step after that.
    pub entered: Option<u64>,
    /// Whether a pattern that is queued from a loop rejoins the arrangement, and does not loop too.
    pub rejoins: bool,
    /// Whether this play of the pattern was queued by hand.
    pub is_launched: bool,
    /// Where in the automation this play of the arrangement begins.
    pub automation_start: Tick,
}

/// A pattern's step in the ticks of the automation, whose own steps are sixteenths.
fn step_ticks(pattern: &Pattern) -> Tick {
    (4.0 * pattern.rate * STEP as f64).round() as Tick
}

fn play_ticks(pattern: &Pattern) -> Tick {
    step_ticks(pattern).saturating_mul(pattern.steps.into())
}

impl SongPosition {
    pub fn new(song: &Song, course: Course, passes: Option<u64>) -> Self {
        let position = Self {
            course,
            pattern: 0,
            played: 0,
            passes,
            queued: None,
            entered: None,
            rejoins: false,
            is_launched: false,
            automation_start: 0,
        };
        position.at_top(song).located(song)
    }

    /// With its place in the automation worked out afresh, after a jump.
    pub fn located(mut self, song: &Song) -> Self {
        self.automation_start = 0;
        if let Course::Song(play @ 1..) = self.course {
            song.arrangement.tally(play, &mut |pattern, plays| {
                let ticks = play_ticks(&song.patterns[pattern]).saturating_mul(plays);
                self.automation_start = self.automation_start.saturating_add(ticks);
            });
        }
        self
    }

    /// Where its next step begins and ends in the automation, unless that is waiting.
    pub fn automation(self, song: &Song) -> Option<[Tick; 2]> {
        let step = step_ticks(&song.patterns[self.pattern]);
        let start = self.automation_start.saturating_add(step.saturating_mul(self.played.into()));
        let runs = matches!(self.course, Course::Song(_)) && !self.is_launched;
        runs.then_some([start, start.saturating_add(step)])
    }

    /// Where the next step is: here, or at the top of whatever follows a finished pattern.
    pub fn upcoming(mut self, song: &Song) -> Option<Self> {
        if self.played < song.patterns[self.pattern].steps {
            return Some(self);
        }
        let arrangement = &song.arrangement;
        let (launched, before) = (self.queued.is_some(), self.pattern);
        self.course = match (self.queued.take(), self.course) {
            (Some(pattern), Course::Song(_)) => Self::course_to(song, pattern),
            (Some(pattern), Course::Pattern(_)) if self.rejoins => Self::course_to(song, pattern),
            (Some(pattern), Course::Pattern(_)) => Course::Pattern(pattern),
            (None, Course::Song(play)) if play + 1 < arrangement.plays() => Course::Song(play + 1),
            (None, _) if self.passes.is_some_and(|passes| passes <= 1) => return None,
            (None, course) => {
                self.passes = self.passes.map(|passes| passes - 1);
                if let Course::Song(_) = course { Course::Song(0) } else { course }
            }
        };
        self.rejoins = false;
        self.is_launched = launched;
        let next = match self.course {
            Course::Song(1..) if !launched => {
                let automation_start =
                    self.automation_start.saturating_add(play_ticks(&song.patterns[before]));
                Self { automation_start, ..self.at_top(song) }
            }
            _ => self.at_top(song).located(song),
        };
        // With no `song` line there are no entries, so a lone pattern loops without a new start.
        let begins_entry = song.is_arranged && next.place(song).is_some_and(|at| at.repeat == 0);
        let goes_on = !(launched || begins_entry) && next.pattern == before;
        Some(Self { entered: self.entered.filter(|_| goes_on), ..next })
    }

    /// A pattern that the arrangement lacks can only loop.
    pub fn course_to(song: &Song, pattern: usize) -> Course {
        match song.arrangement.first_entry_of(pattern) {
            Some(entry) => Course::Song(song.arrangement.play(entry, 0, 0)),
            None => Course::Pattern(pattern),
        }
    }

    pub fn at_top(self, song: &Song) -> Self {
        let pattern = match self.course {
            Course::Song(play) => song.arrangement.place(play).pattern,
            Course::Pattern(pattern) => pattern,
        };
        Self { pattern, played: 0, ..self }
    }

    pub fn place(self, song: &Song) -> Option<Place> {
        let Course::Song(play) = self.course else { return None };
        Some(song.arrangement.place(play))
    }
}
