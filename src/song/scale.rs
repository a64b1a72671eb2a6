//! Scales, and the keys that their degrees stand for.

use super::Pitch;

/// The notes of a scale, as a bit for each semitone above the root.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mode(u16);

impl Mode {
    pub const MINOR: Self = Self::of(&[0, 2, 3, 5, 7, 8, 10]);
    pub const PHRYGIAN: Self = Self::of(&[0, 1, 3, 5, 7, 8, 10]);
    pub const DORIAN: Self = Self::of(&[0, 2, 3, 5, 7, 9, 10]);
    pub const MINOR_PENTATONIC: Self = Self::of(&[0, 3, 5, 7, 10]);
    pub const BLUES: Self = Self::of(&[0, 3, 5, 6, 7, 10]);
    pub const HARMONIC_MINOR: Self = Self::of(&[0, 2, 3, 5, 7, 8, 11]);
    pub const PHRYGIAN_DOMINANT: Self = Self::of(&[0, 1, 4, 5, 7, 8, 10]);
    pub const MAJOR: Self = Self::of(&[0, 2, 4, 5, 7, 9, 11]);
    const MIXOLYDIAN: Self = Self::of(&[0, 2, 4, 5, 7, 9, 10]);
    pub const CHROMATIC: Self = Self(0xFFF);

    pub const NAMED: [(&str, Self); 15] = [
        ("minor", Self::MINOR),
        ("phrygian", Self::PHRYGIAN),
        ("dorian", Self::DORIAN),
        ("minor-pentatonic", Self::MINOR_PENTATONIC),
        ("blues", Self::BLUES),
        ("harmonic-minor", Self::HARMONIC_MINOR),
        ("phrygian-dominant", Self::PHRYGIAN_DOMINANT),
        ("major", Self::MAJOR),
        ("mixolydian", Self::MIXOLYDIAN),
        ("chromatic", Self::CHROMATIC),
        ("lydian", Self::of(&[0, 2, 4, 6, 7, 9, 11])),
        ("locrian", Self::of(&[0, 1, 3, 5, 6, 8, 10])),
        ("melodic-minor", Self::of(&[0, 2, 3, 5, 7, 9, 11])),
        ("major-pentatonic", Self::of(&[0, 2, 4, 7, 9])),
        ("whole-tone", Self::of(&[0, 2, 4, 6, 8, 10])),
    ];

    /// The root, and these semitones above it, which are under 12.
    pub const fn of(intervals: &[u8]) -> Self {
        let (mut bits, mut at) = (1, 0);
        while at < intervals.len() {
            (bits, at) = (bits | 1 << intervals[at], at + 1);
        }
        Self(bits)
    }

    pub fn find(name: &str) -> Option<Self> {
        Self::NAMED.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|named| named.1)
    }

    /// Its name in a song, unless it can only be written as semitones.
    pub fn name(self) -> Option<&'static str> {
        Self::NAMED.iter().find(|(_, mode)| *mode == self).map(|named| named.0)
    }

    /// Whether `key` lies on the flat side of the circle of fifths, as seen from `root`. This goes
    /// note by note, since D harmonic minor has both a B flat and a C sharp.
    pub fn wants_flat(self, root: u8, key: u8) -> bool {
        let fifths =
            |semitones: i32, flattest: i32| (7 * semitones - flattest).rem_euclid(12) + flattest;
        // The major keys go down to D flat, and the minor ones to E flat.
        let is_major = self.holds(2) && !self.holds(3) && self.holds(4);
        let flattest_root = if is_major { -5 } else { -3 };
        fifths(root.into(), flattest_root) + fifths(i32::from(key) - i32::from(root), -6) < 0
    }

    /// Whether the note so many semitones from the root, in any octave, is one of its own.
    pub fn holds(self, semitones: i32) -> bool {
        self.0 >> semitones.rem_euclid(12) & 1 == 1
    }

    /// In semitones above the root, which is the first.
    pub fn intervals(self) -> impl Iterator<Item = u8> {
        (0..12).filter(move |interval| self.holds((*interval).into()))
    }

    fn size(self) -> i32 {
        self.0.count_ones() as i32
    }

    /// How far a degree is from the root.
    pub fn semitones(self, degree: i32) -> i32 {
        let interval = self.intervals().nth(degree.rem_euclid(self.size()) as usize);
        12 * degree.div_euclid(self.size()) + i32::from(interval.unwrap_or(0))
    }

    /// The degree at or below a note that is so many semitones from the root.
    fn degree_below(self, semitones: i32) -> i32 {
        let within = (self.0 & ((2 << semitones.rem_euclid(12)) - 1)).count_ones() as i32 - 1;
        self.size() * semitones.div_euclid(12) + within
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Scale {
    /// In semitones above C, from −1 for `cb` to 12 for `b#`.
    pub root: i8,
    pub mode: Mode,
}

impl Scale {
    /// Stands in for the scale of a song that names none, and so has no degrees.
    pub const CHROMATIC: Self = Self { root: 0, mode: Mode::CHROMATIC };
}

/// What turns the pitches of one track in one pattern into MIDI keys.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tuning {
    pub scale: Scale,
    /// The octave of degree 0.
    pub octave: i8,
    /// The key at which a note sounds as a plain hit does.
    pub hit: u8,
}

impl Tuning {
    fn root(self) -> i32 {
        12 * (i32::from(self.octave) + 1) + i32::from(self.scale.root)
    }

    /// A degree past either end of the keyboard is moved back onto it by octaves.
    pub fn key(self, pitch: Pitch) -> u8 {
        match pitch {
            Pitch::Note(key) | Pitch::Indexed { key: Some(key), .. } => key,
            Pitch::Degree { degree, semitones } => on_keyboard(
                self.root() + self.scale.mode.semitones(degree.into()) + i32::from(semitones),
            ),
            Pitch::Hit | Pitch::OpenHit | Pitch::Indexed { key: None, .. } => self.hit,
        }
    }

    /// A key as the degree at or below it, and the semitones from there.
    pub fn degree(self, key: u8) -> Pitch {
        let (mode, interval) = (self.scale.mode, i32::from(key) - self.root());
        let degree = mode.degree_below(interval);
        Pitch::Degree {
            degree: degree as i16,
            semitones: (interval - mode.semitones(degree)) as i8,
        }
    }

    /// A degree stays one, so that it goes on following the track's `octave`.
    pub fn transposed(self, pitch: Pitch, semitones: i32) -> Pitch {
        let key = on_keyboard(i32::from(self.key(pitch)) + semitones);
        match pitch {
            _ if semitones == 0 => pitch,
            Pitch::Degree { .. } => self.degree(key),
            Pitch::Note(_) | Pitch::Hit | Pitch::Indexed { .. } => pitch.at_key(key),
            Pitch::OpenHit => pitch,
        }
    }

    /// So many steps of the scale higher. A note outside the scale stays as far outside.
    pub fn stepped(self, pitch: Pitch, steps: i16) -> Pitch {
        match pitch {
            Pitch::Degree { degree, semitones } => {
                Pitch::Degree { degree: degree.saturating_add(steps), semitones }
            }
            Pitch::Note(_) | Pitch::Hit | Pitch::OpenHit | Pitch::Indexed { .. } => {
                let key = self.key(pitch);
                let moved = self.key(self.stepped(self.degree(key), steps));
                self.transposed(pitch, i32::from(moved) - i32::from(key))
            }
        }
    }

    /// The nearest note of the scale, and the lower if two are as near.
    pub fn snapped(self, pitch: Pitch) -> Pitch {
        let interval = i32::from(self.key(pitch)) - self.root();
        let mut moves = (0..=6).flat_map(|distance| [-distance, distance]);
        self.transposed(pitch, moves.find(|by| self.scale.mode.holds(interval + by)).unwrap_or(0))
    }
}

/// The same note in the nearest octave that MIDI has.
pub fn on_keyboard(key: i32) -> u8 {
    key.clamp(key.rem_euclid(12), 127 - (127 - key).rem_euclid(12)) as u8
}
