//! MIDI ports. The engine keeps a journal of its steps; a [`Relay`] plays them again through the
//! translator that exports use; and a thread sends each message when its frame is heard.

mod clock;
mod input;
mod output;
mod ports;
mod relay;
mod sent_notes;
mod track;

pub use input::Played;
pub(super) use input::listen;
pub(super) use output::MidiOut;
pub(crate) use ports::{PortNames, PortWatch, VIRTUAL, port_names};
pub use relay::Relay;
