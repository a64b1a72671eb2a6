//! Scales, and how their notes are spelt.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Scale {
    #[default]
    Minor,
    Phrygian,
    Dorian,
    MinorPentatonic,
    Blues,
    HarmonicMinor,
    PhrygianDominant,
    Major,
    Mixolydian,
    Chromatic,
}

impl Scale {
    pub const ALL: [Self; 10] = [
        Self::Minor,
        Self::Phrygian,
        Self::Dorian,
        Self::MinorPentatonic,
        Self::Blues,
        Self::HarmonicMinor,
        Self::PhrygianDominant,
        Self::Major,
        Self::Mixolydian,
        Self::Chromatic,
    ];

    pub fn name(self) -> &'static str {
        self.row().0
    }

    /// In semitones above the root, which is the first.
    pub fn intervals(self) -> &'static [u8] {
        self.row().1
    }

    fn row(self) -> (&'static str, &'static [u8]) {
        match self {
            Self::Minor => ("minor", &[0, 2, 3, 5, 7, 8, 10]),
            Self::Phrygian => ("phrygian", &[0, 1, 3, 5, 7, 8, 10]),
            Self::Dorian => ("dorian", &[0, 2, 3, 5, 7, 9, 10]),
            Self::MinorPentatonic => ("minor pentatonic", &[0, 3, 5, 7, 10]),
            Self::Blues => ("blues", &[0, 3, 5, 6, 7, 10]),
            Self::HarmonicMinor => ("harmonic minor", &[0, 2, 3, 5, 7, 8, 11]),
            Self::PhrygianDominant => ("phrygian dominant", &[0, 1, 4, 5, 7, 8, 10]),
            Self::Major => ("major", &[0, 2, 4, 5, 7, 9, 11]),
            Self::Mixolydian => ("mixolydian", &[0, 2, 4, 5, 7, 9, 10]),
            Self::Chromatic => ("chromatic", &[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11]),
        }
    }

    /// Every interval but the root, with how readily a bass line goes there. The notes of the
    /// seventh chord lead, and then those that give a scale its colour.
    pub(super) fn colours(self) -> Vec<(u8, f32)> {
        let weight = |interval| match interval {
            3 | 10 => 3.0,
            1 | 4 | 7 => 2.5,
            5 | 6 | 11 => 1.5,
            _ => 1.0,
        };
        self.intervals()[1..].iter().map(|&interval| (interval, weight(interval))).collect()
    }

    /// Whether `key` lies on the flat side of the circle of fifths, as seen from `root`. This goes
    /// note by note, since D harmonic minor has both a B flat and a C sharp.
    pub(super) fn wants_flat(self, root: u8, key: u8) -> bool {
        let fifths =
            |semitones: i32, flattest: i32| (7 * semitones - flattest).rem_euclid(12) + flattest;
        // The major keys go down to D flat, and the minor ones to E flat.
        let flattest_root = if matches!(self, Self::Major | Self::Mixolydian) { -5 } else { -3 };
        fifths(root.into(), flattest_root) + fifths(i32::from(key) - i32::from(root), -6) < 0
    }
}
