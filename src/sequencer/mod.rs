//! Song and position to events. It is pure, and allocates nothing once it is built.
//!
//! A [`Transport`] walks the arrangement and says when each step is. A [`Part`] for each track
//! turns a step into that track's events. Playback, render, export and the grid all use these.

mod controls;
mod entry;
mod notes;
mod part;
mod transport;

pub use controls::{Dial, Sweep};
pub use entry::LaneEntry;
pub use notes::{note, read_step};
pub use part::Part;
pub use transport::{Course, Quantize, Step, Transport, Turn};

use crate::instruments::{Note, NoteId};
use crate::song::{Moment, Target, Tick};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Event {
    pub at: Moment,
    pub action: Action,
    /// Where in its step it is, before swing.
    offset: Tick,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Action {
    /// Sent on every step for each parameter that any pattern has a lane for.
    Control {
        target: Target,
        sweep: Sweep,
    },
    Release(NoteId),
    Start(Start),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Start {
    pub note: Note,
    /// The note that slides into this one, and gets no release of its own.
    pub from: Option<NoteId>,
    pub muted: bool,
    /// The track's `channel`, from 1, if it gives one.
    pub channel: Option<u8>,
}

/// Pushes only if there is room, so that a buffer made for the song never allocates.
fn push_within<T>(buffer: &mut Vec<T>, item: T) -> bool {
    let fits = buffer.len() < buffer.capacity();
    if fits {
        buffer.push(item);
    }
    fits
}
