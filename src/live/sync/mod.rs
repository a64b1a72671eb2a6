//! Following an outside clock. A [`Clock`] says where its beat is in the system's time, and the
//! [`Follower`] gives that to the engine as a grid in the card's frames.

mod clock;
mod follower;
#[cfg(feature = "link")]
mod link;
mod midi_clock;
mod midi_port;
mod pulse_filter;
mod song_position;
mod steady_tempo;

use std::sync::mpsc::Sender;

pub use clock::{Clock, ClockState, ClockStatus, Order, system_seconds};
pub use follower::Follower;
pub use midi_clock::{ClockInlet, MidiClockIn};
pub use song_position::locate;

use super::midi::PortWatch;
use super::{ClockSource, Notice};
use crate::song::Song;

/// The clock, and the watch that keeps its port open. A notice tells of a clock that cannot be had.
pub(super) fn open(
    source: &ClockSource,
    song: &Song,
    post: Sender<Notice>,
) -> Option<(Box<dyn Clock>, Option<PortWatch>)> {
    match source {
        ClockSource::Midi(port) => {
            let (clock, inlet) = MidiClockIn::new(song.tempo);
            Some((Box::new(clock), Some(midi_port::listen(port, post, inlet))))
        }
        #[cfg(feature = "link")]
        ClockSource::Link => Some((Box::new(link::Link::join(song)), None)),
        #[cfg(not(feature = "link"))]
        ClockSource::Link => {
            post.send(Notice::Trouble(ClockSource::link().err()?)).ok();
            None
        }
    }
}
