//! The order of the patterns. Repeats stay as numbers, and places are found by arithmetic.

/// A pattern named once on a `song` line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Entry {
    pub pattern: usize,
    pub times: u64,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Section {
    Entry(Entry),
    Group(Arrangement, u64),
}

impl Section {
    pub fn entries(&self) -> usize {
        if let Self::Group(inner, _) = self { inner.entries } else { 1 }
    }

    pub fn plays(&self) -> u64 {
        match self {
            Self::Entry(entry) => entry.times,
            Self::Group(inner, times) => inner.plays.saturating_mul(*times),
        }
    }
}

/// Never empty.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Arrangement {
    /// The sections, each with the plays and entries that come before it.
    sections: Vec<(Section, u64, usize)>,
    plays: u64,
    entries: usize,
}

/// Where in the arrangement one play of a pattern is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Place {
    /// Counting the entries as they are written.
    pub entry: usize,
    pub pattern: usize,
    /// How often the groups around the entry have come round to it before.
    pub round: u64,
    /// Which of the entry's own repeats this is.
    pub repeat: u64,
    /// How many repeats the entry has.
    pub times: u64,
}

impl Arrangement {
    /// Counts saturate, so that they can be checked against a limit afterwards.
    pub fn new(sections: impl IntoIterator<Item = Section>) -> Self {
        let mut all = Self { sections: Vec::new(), plays: 0, entries: 0 };
        for section in sections {
            let (plays, entries) = (section.plays(), section.entries());
            all.sections.push((section, all.plays, all.entries));
            all.plays = all.plays.saturating_add(plays);
            all.entries += entries;
        }
        all
    }

    pub fn sections(&self) -> impl Iterator<Item = &Section> {
        self.sections.iter().map(|(section, ..)| section)
    }

    pub fn plays(&self) -> u64 {
        self.plays
    }

    pub fn entries(&self) -> usize {
        self.entries
    }

    pub fn place(&self, play: u64) -> Place {
        self.place_in(play, Place::default())
    }

    fn place_in(&self, play: u64, outer: Place) -> Place {
        let index = self.sections.partition_point(|(_, before, _)| *before <= play) - 1;
        let (section, before, entries) = &self.sections[index];
        let (play, entry) = (play - before, outer.entry + entries);
        match section {
            Section::Entry(found) => {
                Place { entry, pattern: found.pattern, repeat: play, times: found.times, ..outer }
            }
            Section::Group(inner, times) => {
                let round = outer.round * times + play / inner.plays;
                inner.place_in(play % inner.plays, Place { entry, round, ..outer })
            }
        }
    }

    /// The play nearest to this round and repeat of an entry that exists.
    pub fn play(&self, entry: usize, round: u64, repeat: u64) -> u64 {
        self.play_in(entry, round, repeat).0
    }

    /// Also gives the rounds that are left for outer groups to make up.
    fn play_in(&self, entry: usize, round: u64, repeat: u64) -> (u64, u64) {
        let index = self.sections.partition_point(|(.., before)| *before <= entry) - 1;
        let (section, before, entries) = &self.sections[index];
        match section {
            Section::Entry(found) => (before + repeat.min(found.times - 1), round),
            Section::Group(inner, times) => {
                let (play, round) = inner.play_in(entry - entries, round, repeat);
                (before + round % times * inner.plays + play, round / times)
            }
        }
    }

    pub fn pattern_of(&self, entry: usize) -> Option<usize> {
        (entry < self.entries).then(|| self.place(self.play(entry, 0, 0)).pattern)
    }

    pub fn first_entry_of(&self, pattern: usize) -> Option<usize> {
        self.sections.iter().find_map(|(section, _, before)| match section {
            Section::Entry(entry) => (entry.pattern == pattern).then_some(*before),
            Section::Group(inner, _) => inner.first_entry_of(pattern).map(|entry| before + entry),
        })
    }

    /// Reports the first `plays` plays as a pattern and a number of plays of it, in no order.
    pub fn tally(&self, plays: u64, add: &mut impl FnMut(usize, u64)) {
        self.tally_in(plays, 0, add);
    }

    /// The same count, after `passes` whole passes.
    fn tally_in(&self, plays: u64, passes: u64, add: &mut impl FnMut(usize, u64)) {
        for (section, before, _) in &self.sections {
            let reached = plays.saturating_sub(*before);
            match section {
                Section::Entry(entry) => {
                    add(entry.pattern, passes * entry.times + reached.min(entry.times))
                }
                Section::Group(inner, times) => {
                    let reached = reached.min(inner.plays * times);
                    inner.tally_in(
                        reached % inner.plays,
                        passes * times + reached / inner.plays,
                        add,
                    );
                }
            }
        }
    }
}
