//! The arrangement as a list of entries: when each is first reached, and what plays in it.

use std::cell::RefCell;
use std::collections::HashMap;
use std::ops::Range;

use crate::sequencer::{Course, Transport};
use crate::song::{Arrangement, Place, Section, Song, limits};

/// The steps at the start of an entry whose rhythm is shown.
pub const RHYTHM_STEPS: u32 = u16::BITS;

/// A place in the song, from its top.
#[derive(Clone, Copy, Debug, Default)]
pub struct SongTime {
    pub bars: u64,
    pub seconds: f64,
}

#[derive(Debug)]
pub struct TimedEntry {
    pub pattern: usize,
    pub times: u64,
    pub start: SongTime,
    /// The plays of its pattern that come before it.
    earlier_plays: u64,
    /// The innermost group around it.
    group: Option<usize>,
}

#[derive(Debug)]
pub struct EntryGroup {
    pub entries: Range<usize>,
    pub times: u64,
    /// How many groups are around it.
    pub depth: usize,
    outer: Option<usize>,
}

#[derive(Debug, Default)]
pub struct Timeline {
    pub entries: Vec<TimedEntry>,
    pub groups: Vec<EntryGroup>,
    pub end: SongTime,
    /// By entry and track. They are read when they are first on show.
    rhythms: RefCell<HashMap<(usize, usize), u16>>,
}

impl Timeline {
    /// `seconds` is the song's length.
    pub fn new(song: &Song, seconds: f64) -> Self {
        let mut timeline = Self::default();
        timeline.add(song, &song.arrangement, None, &mut vec![0; song.patterns.len()]);
        if song.master_sets_tempo() {
            timeline.follow_tempo(song, seconds);
        }
        timeline
    }

    fn add(&mut self, song: &Song, order: &Arrangement, group: Option<usize>, plays: &mut [u64]) {
        for section in order.sections() {
            match section {
                Section::Entry(entry) => {
                    let (pattern, times, start) = (entry.pattern, entry.times, self.end);
                    let earlier_plays = plays[pattern];
                    self.entries.push(TimedEntry { pattern, times, start, earlier_plays, group });
                    self.pass(song, pattern, times, plays);
                }
                Section::Group(inner, times) => {
                    let first = self.entries.len();
                    let depth = group.map_or(0, |outer| self.groups[outer].depth + 1);
                    let entries = first..first + inner.entries();
                    self.groups.push(EntryGroup { entries, times: *times, depth, outer: group });
                    self.add(song, inner, Some(self.groups.len() - 1), plays);
                    inner.tally(inner.plays(), &mut |pattern, each_round| {
                        self.pass(song, pattern, each_round * (times - 1), plays)
                    });
                }
            }
        }
    }

    /// Moves the end on by some plays of a pattern.
    fn pass(&mut self, song: &Song, pattern: usize, times: u64, plays: &mut [u64]) {
        plays[pattern] += times;
        let pattern = &song.patterns[pattern];
        self.end.bars = self.end.bars.saturating_add(pattern.bars().saturating_mul(times));
        self.end.seconds += pattern.seconds() * times as f64;
    }

    /// Times the entries step by step. Those past the limit of that keep their share of the length.
    fn follow_tempo(&mut self, song: &Song, seconds: f64) {
        let stretch = seconds / std::mem::replace(&mut self.end.seconds, seconds);
        self.entries.iter_mut().for_each(|entry| entry.start.seconds *= stretch);
        let mut transport = Transport::new(song, Course::Song(0), Some(1));
        let steps = std::iter::from_fn(|| transport.step(song));
        for step in steps.take(limits::AUTOMATION_STEPS as usize) {
            if let (0, Some(Place { entry, round: 0, repeat: 0, .. })) = (step.index, step.place) {
                self.entries[entry].start.seconds = step.start.seconds;
            }
        }
    }

    /// The groups around an entry, from the innermost.
    pub fn groups_of(&self, entry: usize) -> impl Iterator<Item = &EntryGroup> {
        let group = |index: Option<usize>| Some(&self.groups[index?]);
        std::iter::successors(group(self.entries[entry].group), move |own| group(own.outer))
    }

    /// A bit for each of the entry's first steps, set where the track sounds.
    pub fn rhythm(&self, song: &Song, entry: usize, part: usize) -> u16 {
        *self.rhythms.borrow_mut().entry((entry, part)).or_insert_with(|| {
            let TimedEntry { pattern, earlier_plays, .. } = self.entries[entry];
            let (steps, mut bits) = (song.patterns[pattern].steps, 0);
            let Some(lane) = &song.patterns[pattern].parts[part].notes else { return 0 };
            let reading = song.reading(pattern, part, lane.id, false);
            let top = if lane.restarts.is_some() { 0 } else { earlier_plays * u64::from(steps) };
            for step in 0..steps.min(RHYTHM_STEPS) {
                lane.read_step(&reading, top + u64::from(step), &mut |piece, _| {
                    bits |= u16::from(!piece.dropped) << step
                });
            }
            bits
        })
    }
}
