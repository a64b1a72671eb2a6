//! What passes through a chain of transforms.

use std::ops::Range;

use crate::song::{Layer, Marks, Pitch, Value};
use crate::text::Span;

/// Ticks from the start of pass 0. The passes before it are below zero.
pub type Time = i128;
pub type Window = Range<Time>;
pub type Out<'o> = &'o mut dyn FnMut(Event);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sound {
    Pitch(Pitch),
    /// `None` is the track's own setting.
    Value(Option<Value>),
}

/// A note or a value, with its ties.
#[derive(Clone, Debug)]
pub struct Event {
    pub sound: Sound,
    /// From its start to its end.
    pub whole: Window,
    /// What the answer holds of it. It is struck only if this begins where the whole does.
    pub part: Window,
    pub marks: Marks,
    /// What its velocity is multiplied by.
    pub loudness: f32,
    /// Chance leaves it out.
    pub dropped: bool,
    pub layer: Layer,
    pub source: Span,
}

pub fn overlap(one: &Window, other: &Window) -> Window {
    one.start.max(other.start)..one.end.min(other.end)
}

impl Event {
    /// With both its spans of time changed alike.
    pub fn retimed(self, change: impl Fn(Window) -> Window) -> Self {
        Self { whole: change(self.whole), part: change(self.part), ..self }
    }

    pub fn delayed(self, by: Time) -> Self {
        self.retimed(|span| span.start + by..span.end + by)
    }

    /// `None` if none of its part lies in the window.
    pub fn within(self, window: &Window) -> Option<Self> {
        Some(Self { part: overlap(&self.part, window), ..self }).filter(|own| !own.part.is_empty())
    }

    /// As it is when a section is played apart from the rest: it ends with the section. A note that
    /// began earlier is not in the section, but a value that did is.
    pub fn cut_to(self, section: &Window) -> Option<Self> {
        if self.whole.start < section.start && matches!(self.sound, Sound::Pitch(_)) {
            return None;
        }
        Self { whole: overlap(&self.whole, section), ..self }.within(section)
    }

    /// In a layer of its own, as copy number `copy`.
    pub fn copied(self, copy: usize) -> Self {
        Self { layer: self.layer.inner(copy), ..self }
    }

    pub fn softened(self, by: f32) -> Self {
        let loudness = self.loudness * by;
        Self { loudness, dropped: self.dropped || loudness == 0.0, ..self }
    }
}
