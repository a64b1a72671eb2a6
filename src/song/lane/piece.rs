//! What the reader of a lane goes by, and what it gives.

use super::{Dice, Layer, Marks, Tick, Token};
use crate::instruments::{ACCENT_VELOCITY, HIT_PITCH, LOUDEST_PLAIN};
use crate::song::transform::Sound;
use crate::song::{Id, Pitch, Ratio, Scale, Tuning, Value};
use crate::text::Span;

/// All that a lane's events depend on, besides its tree and the pass.
#[derive(Clone, Copy, Debug)]
pub struct Reading {
    pub dice: Dice,
    pub tuning: Tuning,
    /// Whether a fill is on.
    pub fill: bool,
    /// Whether to pass over the transforms.
    pub as_written: bool,
}

impl Reading {
    /// For steps apart from any song.
    pub const AS_WRITTEN: Self = Self {
        dice: Dice::new(0, Id(0), Id(0)),
        tuning: Tuning { scale: Scale::CHROMATIC, octave: 3, hit: HIT_PITCH },
        fill: false,
        as_written: true,
    };
}

/// What a lane's words stand for. Only notes and values can go through transforms.
pub trait Playable: Copy {
    fn sound(self) -> Option<Sound> {
        None
    }

    fn of_sound(_: Sound) -> Option<Self> {
        None
    }
}

impl Playable for Ratio {}

impl Playable for Pitch {
    fn sound(self) -> Option<Sound> {
        Some(Sound::Pitch(self))
    }

    fn of_sound(sound: Sound) -> Option<Self> {
        if let Sound::Pitch(pitch) = sound { Some(pitch) } else { None }
    }
}

impl Playable for Option<Value> {
    fn sound(self) -> Option<Sound> {
        Some(Sound::Value(self))
    }

    fn of_sound(sound: Sound) -> Option<Self> {
        if let Sound::Value(value) = sound { Some(value) } else { None }
    }
}

/// A token in its place. One that has been through a transform is a note or value with its ties,
/// and `start..end` is only the part of it that was asked for.
#[derive(Clone, Copy, Debug)]
pub struct Piece<T> {
    pub token: Token<T>,
    pub start: Tick,
    pub end: Tick,
    /// The start and end of all of it, after a transform. They may lie in other passes.
    pub whole: Option<[i64; 2]>,
    pub marks: Marks,
    /// What transforms multiply its velocity by.
    pub loudness: f32,
    /// Chance leaves it out this time.
    pub dropped: bool,
    pub layer: Layer,
    /// The word of the text that it comes from.
    pub source: Span,
}

/// Where a piece is written makes no difference to what it plays.
impl<T: PartialEq> PartialEq for Piece<T> {
    fn eq(&self, other: &Self) -> bool {
        let heard =
            |own: &Self| (own.start, own.end, own.whole, own.marks, own.loudness, own.dropped);
        (&self.token, self.layer, heard(self)) == (&other.token, other.layer, heard(other))
    }
}

impl<T> Piece<T> {
    /// The start and end of all of it.
    pub fn extent(&self) -> [i64; 2] {
        self.whole.unwrap_or([self.start as i64, self.end as i64])
    }

    /// Whether it begins at or after `tick`, and is not the rest of something that began before.
    pub fn begins_from(&self, tick: Tick) -> bool {
        self.start >= tick && self.extent()[0] == self.start as i64
    }

    pub fn is_accented(&self) -> bool {
        self.marks.accent && self.loudness >= 1.0
    }

    /// `plain` is the track's velocity for a note without an accent.
    pub fn velocity(&self, plain: u8) -> u8 {
        let written = if self.marks.accent { ACCENT_VELOCITY } else { plain };
        let most = if self.loudness < 1.0 { LOUDEST_PLAIN } else { ACCENT_VELOCITY };
        ((f32::from(written) * self.loudness).round() as u8).clamp(1, most)
    }

    pub fn with_token<U>(self, token: Token<U>) -> Piece<U> {
        let Self { start, end, whole, marks, loudness, dropped, layer, source, .. } = self;
        Piece { token, start, end, whole, marks, loudness, dropped, layer, source }
    }
}
