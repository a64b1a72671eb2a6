//! Walks the arrangement a step at a time, and keeps the clocks and each pattern's count.

use crate::song::{Id, Moment, Pattern, Place, STEP, Song, Tick};

/// What to play.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Course {
    /// The arrangement, from this play of it.
    Song(u64),
    /// One pattern, by index, round and round.
    Pattern(usize),
}

/// Where the notes of a reloaded song take over.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Quantize {
    Now,
    Beat,
    #[default]
    Bar,
    Pattern,
}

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
}

/// Times are products from the last change of tempo or step length, so no error builds up.
#[derive(Clone, Copy, Debug, Default)]
struct Timebase {
    now: Moment,
    tempo: f64,
    tempo_since: Moment,
    rate: f64,
    rate_since: f64,
    steps_at_rate: u64,
}

impl Timebase {
    /// Moves to the end of a step, which swing makes `late` by a share of a step.
    fn advance(&mut self, rate: f64, tempo: f64, late: f64) {
        if tempo != self.tempo {
            (self.tempo, self.tempo_since) = (tempo, self.now);
        }
        if rate != self.rate {
            (self.rate, self.rate_since, self.steps_at_rate) = (rate, self.now.quarters, 0);
        }
        self.steps_at_rate += 1;
        let quarters = self.rate_since + (self.steps_at_rate as f64 + late) * rate;
        let seconds =
            self.tempo_since.seconds + (quarters - self.tempo_since.quarters) * 60.0 / tempo;
        self.now = Moment { seconds, quarters };
    }
}

#[derive(Clone, Copy, Debug)]
struct SongPosition {
    course: Course,
    pattern: usize,
    /// Steps played in this play of the pattern.
    played: u32,
    /// Passes still to finish, this one included. `None` loops for ever.
    passes: Option<u64>,
    queued: Option<usize>,
    /// The pattern's count when it was entered. `None` until its first step after that.
    entered: Option<u64>,
    /// Whether a pattern that is queued from a loop rejoins the arrangement, and does not loop too.
    rejoins: bool,
}

impl SongPosition {
    /// Where the next step is: here, or at the top of whatever follows a finished pattern.
    fn upcoming(mut self, song: &Song) -> Option<Self> {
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
        let next = self.at_top(song);
        // With no `song` line there are no entries, so a lone pattern loops without a new start.
        let begins_entry = song.is_arranged && next.place(song).is_some_and(|at| at.repeat == 0);
        let goes_on = !(launched || begins_entry) && next.pattern == before;
        Some(Self { entered: self.entered.filter(|_| goes_on), ..next })
    }

    /// A pattern that the arrangement lacks can only loop.
    fn course_to(song: &Song, pattern: usize) -> Course {
        match song.arrangement.first_entry_of(pattern) {
            Some(entry) => Course::Song(song.arrangement.play(entry, 0, 0)),
            None => Course::Pattern(pattern),
        }
    }

    fn at_top(self, song: &Song) -> Self {
        let pattern = match self.course {
            Course::Song(play) => song.arrangement.place(play).pattern,
            Course::Pattern(pattern) => pattern,
        };
        Self { pattern, played: 0, ..self }
    }

    fn place(self, song: &Song) -> Option<Place> {
        let Course::Song(play) = self.course else { return None };
        Some(song.arrangement.place(play))
    }
}

#[derive(Clone, Debug)]
pub struct Transport {
    position: SongPosition,
    counts: Vec<u64>,
    /// The patterns in order of id, to match them quickly across a reload.
    by_id: Vec<(Id, usize)>,
    /// The pattern of the last step, and its count when it took over.
    took_over: Option<Turn>,
    has_reloaded: bool,
    bars: u64,
    clock: Timebase,
}

impl Transport {
    /// `passes` is how often to play the course; `None` is for ever.
    pub fn new(song: &Song, course: Course, passes: Option<u64>) -> Self {
        let mut by_id: Vec<_> =
            song.patterns.iter().map(|pattern| pattern.name.id).zip(0..).collect();
        by_id.sort_unstable();
        let mut transport = Self {
            position: SongPosition {
                course,
                pattern: 0,
                played: 0,
                passes,
                queued: None,
                entered: None,
                rejoins: false,
            },
            counts: vec![0; song.patterns.len()],
            by_id,
            took_over: None,
            has_reloaded: false,
            bars: 0,
            clock: Timebase::default(),
        };
        transport.restart(song, course, passes);
        transport
    }

    /// Takes the counts and the time that a play from the top would have reached.
    pub fn restart(&mut self, song: &Song, course: Course, passes: Option<u64>) {
        self.position = SongPosition {
            course,
            pattern: 0,
            played: 0,
            passes,
            queued: None,
            entered: None,
            rejoins: false,
        }
        .at_top(song);
        self.counts.fill(0);
        (self.took_over, self.bars, self.clock) = (None, 0, Timebase::default());
        self.has_reloaded = false;
        let Course::Song(play) = course else { return };
        song.arrangement.tally(play, &mut |index, plays| {
            let pattern = &song.patterns[index];
            self.counts[index] += plays * u64::from(pattern.steps);
            let bars = pattern.spans_before(pattern.steps - 1, song.meter.bar_quarters()) + 1;
            self.bars = self.bars.saturating_add(plays.saturating_mul(bars.into()));
            self.clock.now.seconds += pattern.seconds() * plays as f64;
            self.clock.now.quarters += pattern.quarters() * plays as f64;
        });
        let Place { pattern, repeat, .. } = song.arrangement.place(play);
        let played = repeat * u64::from(song.patterns[pattern].steps);
        self.position.entered = Some(self.counts[pattern] - played);
    }

    /// Plays this pattern when the present one ends.
    pub fn queue(&mut self, pattern: Option<usize>) {
        self.position.queued = pattern;
    }

    pub fn queued(&self) -> Option<usize> {
        self.position.queued
    }

    /// Stays on the present pattern, or goes on from it through the arrangement, without a jump.
    pub fn hold_pattern(&mut self, song: &Song, hold: bool) {
        let pattern = self.position.pattern;
        self.position.rejoins = !hold;
        self.position.course = match self.position.course {
            _ if hold => Course::Pattern(pattern),
            Course::Pattern(_) => SongPosition::course_to(song, pattern),
            course => course,
        };
    }

    /// When the next step begins.
    pub fn now(&self) -> Moment {
        self.clock.now
    }

    /// Whether the next step begins on a line of this kind.
    pub fn is_on_line(&self, song: &Song, quantize: Quantize) -> bool {
        let pattern = &song.patterns[self.position.pattern];
        let step = self.position.played % pattern.steps;
        match quantize {
            Quantize::Now => true,
            Quantize::Beat => pattern.starts_span(step, song.meter.beat_quarters()),
            Quantize::Bar => pattern.starts_span(step, song.meter.bar_quarters()),
            Quantize::Pattern => step == 0,
        }
    }

    pub fn step(&mut self, song: &Song) -> Option<Step> {
        self.step_with(song, |pattern| (pattern.tempo, pattern.swing))
    }

    /// As [`Self::step`], with the tempo and swing that `feel` gives the pattern.
    pub fn step_with(
        &mut self,
        song: &Song,
        feel: impl Fn(&Pattern) -> (f64, f64),
    ) -> Option<Step> {
        self.position = self.position.upcoming(song)?;
        let turn = self.turn(song, self.position);
        let (pattern, index) = (&song.patterns[turn.pattern], self.position.played);
        let took_over = self.took_over.filter(|own| own.pattern == turn.pattern).unwrap_or(turn);
        (self.took_over, self.position.entered) = (Some(took_over), Some(turn.entered));
        self.counts[turn.pattern] = turn.count + 1;
        self.position.played += 1;
        self.bars += u64::from(pattern.starts_span(index, song.meter.bar_quarters()));

        let (tempo, swing) = feel(pattern);
        let leads_a_pair = index % 2 == 0 && index + 1 < pattern.steps;
        let start = self.clock.now;
        self.clock.advance(pattern.rate, tempo, if leads_a_pair { 2.0 * swing - 1.0 } else { 0.0 });
        Some(Step {
            turn,
            next: self.position.upcoming(song).map(|next| self.turn(song, next)),
            took_over: took_over.count,
            follows_reload: std::mem::take(&mut self.has_reloaded),
            index,
            place: self.position.place(song),
            bar: self.bars.saturating_sub(1),
            start,
            end: self.clock.now,
            tempo,
        })
    }

    /// A play that was cut short, or a change of length, leaves the count between two plays.
    /// It moves on to the next whole one, so that a pattern always starts at its top.
    fn turn(&self, song: &Song, at: SongPosition) -> Turn {
        let (steps, played) = (song.patterns[at.pattern].steps.into(), at.played.into());
        let top = self.counts[at.pattern].saturating_sub(played).next_multiple_of(steps);
        let fill = at.place(song).is_some_and(|at| at.times > 1 && at.repeat + 1 == at.times);
        Turn { pattern: at.pattern, count: top + played, entered: at.entered.unwrap_or(top), fill }
    }

    /// Carries on in `song` from where `old` is in `old_song`.
    pub fn take_over(&mut self, song: &Song, old: &Self, old_song: &Song) {
        let by_id = &self.by_id;
        let renumber = |pattern: usize| {
            let id = old_song.patterns[pattern].name.id;
            by_id.binary_search_by_key(&id, |(id, _)| *id).ok().map(|found| by_id[found].1)
        };
        self.counts.fill(0);
        for (pattern, count) in old.counts.iter().enumerate() {
            if let Some(pattern) = renumber(pattern) {
                self.counts[pattern] = *count;
            }
        }
        (self.bars, self.clock) = (old.bars, old.clock);
        self.has_reloaded = true;
        self.took_over =
            old.took_over.and_then(|turn| Some(Turn { pattern: renumber(turn.pattern)?, ..turn }));

        let was = old.position;
        let kept = SongPosition { queued: was.queued.and_then(renumber), ..was };
        let carried = renumber(was.pattern).and_then(|pattern| {
            let course = match was.place(old_song) {
                Some(place) => Course::Song(matching_play(song, pattern, place, old_song)?),
                None => Course::Pattern(pattern),
            };
            let steps = song.patterns[pattern].steps;
            let finished = was.played == old_song.patterns[was.pattern].steps;
            let played = if finished || was.played == steps { steps } else { was.played % steps };
            Some(SongPosition { course, pattern, played, ..kept })
        });
        self.position = carried.unwrap_or_else(|| {
            SongPosition { course: Course::Song(0), entered: None, ..kept }.at_top(song)
        });
    }
}

/// The same entry, counted from either end of the line, or else the pattern's first.
fn matching_play(song: &Song, pattern: usize, place: Place, old_song: &Song) -> Option<u64> {
    let new = &song.arrangement;
    let from_the_end = (place.entry + new.entries()).checked_sub(old_song.arrangement.entries());
    let same = [Some(place.entry), from_the_end].into_iter().flatten();
    let entry = same
        .chain(new.first_entry_of(pattern))
        .find(|entry| new.pattern_of(*entry) == Some(pattern))?;
    Some(new.play(entry, place.round, place.repeat))
}
