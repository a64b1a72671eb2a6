//! Song and position to events. It is pure, and allocates nothing once it is built.
//!
//! A [`Transport`] walks the arrangement and says when each step is. A [`Part`] for each track
//! turns a step into that track's events. Playback, render, export and the grid all use these.

mod controls;
mod entry;
mod length;
mod lookahead;
mod master_lanes;
mod notes;
mod outside_beat;
mod overrides;
mod part;
mod performer;
mod position;
mod segments;
mod step;
mod timing;
mod transport;

pub use controls::{Cursor, Dial, Sweep, first_sweep_of};
pub use entry::LaneEntry;
pub use length::seconds;
pub use lookahead::Lookahead;
pub use notes::{note, read_step};
pub use outside_beat::OutsideBeat;
pub use overrides::{MOST_OVERRIDES, Overrides, ParamId};
pub use part::Part;
pub use performer::decides_notes;
pub use position::Course;
pub use step::{Step, Turn};
pub use transport::{Quantize, Transport};

use crate::instruments::{Note, NoteId};
use crate::song::{Moment, Target, Tick, limits};

/// Room for the notes of one track that have not reached their written ends.
const MOST_HELD: usize = 4 * limits::EVENTS_PER_STEP as usize;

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
    /// The track's `program`, from 1, and its `key`, if it gives them.
    pub program: Option<u8>,
    pub key: Option<u8>,
}

/// Pushes only if there is room, so that a buffer made for the song never allocates.
fn push_within<T>(buffer: &mut Vec<T>, item: T) -> bool {
    let fits = buffer.len() < buffer.capacity();
    if fits {
        buffer.push(item);
    }
    fits
}
