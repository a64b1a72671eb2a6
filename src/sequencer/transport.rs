//! Walks the arrangement a step at a time, and keeps the clocks and each pattern's count.

use super::master_lanes::{self, MasterLanes};
use super::outside_beat::OutsideBeat;
use super::overrides::Overrides;
use super::position::{Course, SongPosition};
use super::step::{Step, Turn};
use crate::song::{Id, Moment, Pattern, Place, Song, Tick, limits};

/// How far a moving tempo is followed step by step, to find a song's length or a place in it.
pub const MOST_STEPS_WALKED: u64 = limits::AUTOMATION_STEPS;

/// Where the notes of a reloaded song take over.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Quantize {
    Now,
    Beat,
    #[default]
    Bar,
    Pattern,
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

    /// Moves the end of the step that began at `start` to where an outside clock has it.
    fn follow(&mut self, beat: &OutsideBeat, start: Moment) {
        self.now.seconds = beat.end_of_step(start, self.now.quarters);
        self.tempo_since = self.now;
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
    master: MasterLanes,
    /// It takes the place of every tempo in the song.
    outside: Option<OutsideBeat>,
    /// Whether a hand has called for a fill, which lasts to the end of a play.
    forces_fill: bool,
    /// Where in the automation the last step that moved it ended.
    automation_end: Option<Tick>,
}

impl Transport {
    /// `passes` is how often to play the course; `None` is for ever.
    pub fn new(song: &Song, course: Course, passes: Option<u64>) -> Self {
        let mut by_id: Vec<_> =
            song.patterns.iter().map(|pattern| pattern.name.id).zip(0..).collect();
        by_id.sort_unstable();
        let mut transport = Self {
            position: SongPosition::new(song, course, passes),
            counts: vec![0; song.patterns.len()],
            by_id,
            took_over: None,
            has_reloaded: false,
            bars: 0,
            clock: Timebase::default(),
            master: MasterLanes::new(song),
            outside: None,
            forces_fill: false,
            automation_end: None,
        };
        if let Course::Song(play) = course {
            transport.skip_to(song, play);
        }
        transport
    }

    /// Takes the counts and the time that a play from the top would have reached.
    fn skip_to(&mut self, song: &Song, play: u64) {
        song.arrangement.tally(play, &mut |index, plays| {
            let pattern = &song.patterns[index];
            self.counts[index] += plays * u64::from(pattern.steps);
            self.bars = self.bars.saturating_add(plays.saturating_mul(pattern.bars()));
            self.clock.now.seconds += pattern.seconds() * plays as f64;
            self.clock.now.quarters += pattern.quarters() * plays as f64;
        });
        let Place { pattern, repeat, .. } = song.arrangement.place(play);
        let played = repeat * u64::from(song.patterns[pattern].steps);
        self.position.entered = Some(self.counts[pattern] - played);

        let steps: u64 = self.counts.iter().sum();
        if (1..=MOST_STEPS_WALKED).contains(&steps) && song.master_sets_tempo() {
            let mut from_top = Self::new(song, Course::Song(0), None);
            (0..steps).for_each(|_| _ = from_top.step(song));
            (self.clock, self.master, self.took_over) =
                (from_top.clock, from_top.master, from_top.took_over);
        }
    }

    /// Goes to where another transport of the same song is, without allocating.
    pub(super) fn catch_up_with(&mut self, other: &Self) {
        let (mut counts, by_id) =
            (std::mem::take(&mut self.counts), std::mem::take(&mut self.by_id));
        counts.copy_from_slice(&other.counts);
        *self = Self { counts, by_id, ..*other };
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
        self.position = self.position.located(song);
    }

    pub fn toggle_fill(&mut self) {
        self.forces_fill = !self.forces_fill;
    }

    pub fn set_overrides(&mut self, overrides: &Overrides) {
        self.master.set_overrides(overrides);
    }

    /// The pattern that is playing, or about to.
    pub fn pattern<'s>(&self, song: &'s Song) -> &'s Pattern {
        &song.patterns[self.position.pattern]
    }

    pub fn follow(&mut self, beat: Option<OutsideBeat>) {
        self.outside = beat;
    }

    /// How far the next step is from the top of this play of the pattern, with its swing.
    pub fn quarters_into_pattern(&self, song: &Song) -> f64 {
        let (pattern, played) = (self.pattern(song), self.position.played);
        let is_swung = played % 2 == 1 && played < pattern.steps;
        (f64::from(played) + if is_swung { 2.0 * pattern.swing - 1.0 } else { 0.0 }) * pattern.rate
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
            Quantize::Beat => pattern.starts_span(step, pattern.meter.beat_quarters()),
            Quantize::Bar => pattern.starts_span(step, pattern.meter.bar_quarters()),
            Quantize::Pattern => step == 0,
        }
    }

    pub fn step(&mut self, song: &Song) -> Option<Step> {
        self.step_with(song, song)
    }

    /// As [`Self::step`], with the tempo, swing and master settings of a `latest` song.
    pub fn step_with(&mut self, song: &Song, latest: &Song) -> Option<Step> {
        self.position = self.position.upcoming(song)?;
        let (pattern, index) = (&song.patterns[self.position.pattern], self.position.played);
        let newer = (!std::ptr::eq(latest, song)).then(|| latest.pattern_index(pattern.name.id));
        let feel = newer.flatten().map_or(pattern, |index| &latest.patterns[index]);
        let master = master_lanes::settings(latest);

        let mut step = Step { tempo: feel.tempo, ..self.untimed_step(song, self.position) };
        step.turn.fill = self.master.fill(song, master, &step) || self.forces_fill;
        self.forces_fill &= index + 1 < pattern.steps;
        let own_tempo = self.master.tempo(song, master, &step);
        step.tempo = self.outside.map_or(own_tempo, |beat| beat.tempo);
        self.took_over = Some(Turn { count: step.took_over, ..step.turn });
        self.position.entered = Some(step.turn.entered);
        self.counts[step.turn.pattern] = step.turn.count + 1;
        self.position.played += 1;
        self.automation_end = step.automation.map(|[_, end]| end);
        self.has_reloaded = false;
        self.bars += u64::from(pattern.starts_span(index, pattern.meter.bar_quarters()));

        let leads_a_pair = index % 2 == 0 && index + 1 < pattern.steps;
        let late = if leads_a_pair { 2.0 * feel.swing - 1.0 } else { 0.0 };
        self.clock.advance(pattern.rate, step.tempo, late);
        if let Some(beat) = &self.outside {
            self.clock.follow(beat, step.start);
        }
        let next = self.position.upcoming(song).map(|next| {
            let (next, mut lanes) = (self.untimed_step(song, next), self.master);
            Turn { fill: lanes.fill(song, master, &next) || self.forces_fill, ..next.turn }
        });
        Some(Step { next, bar: self.bars.saturating_sub(1), end: self.clock.now, ..step })
    }

    /// Enough of the step at a position to read the master's lanes in it.
    fn untimed_step(&self, song: &Song, at: SongPosition) -> Step {
        let turn = self.turn(song, at);
        Step {
            turn,
            next: None,
            took_over: self
                .took_over
                .filter(|own| own.pattern == turn.pattern)
                .unwrap_or(turn)
                .count,
            follows_reload: self.has_reloaded,
            index: at.played,
            place: at.place(song),
            automation: at.automation(song).or(self.automation_end.map(|end| [end; 2])),
            bar: self.bars,
            start: self.clock.now,
            end: self.clock.now,
            tempo: song.patterns[turn.pattern].tempo,
        }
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
        (self.bars, self.clock, self.automation_end) = (old.bars, old.clock, old.automation_end);
        self.master.take_over(&old.master);
        (self.has_reloaded, self.forces_fill) = (true, old.forces_fill);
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
        let top =
            SongPosition { course: Course::Song(0), entered: None, is_launched: false, ..kept };
        self.position = carried.unwrap_or_else(|| top.at_top(song)).located(song);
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
