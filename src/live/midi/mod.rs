//! MIDI ports. The engine keeps a journal of its steps; a [`Relay`] plays them again through the
//! translator that exports use; and a thread sends each message when its frame is heard.

mod clock;
mod controls;
mod input;
mod outlet;
mod output;
mod output_port;
mod ports;
mod relay;
mod sent_notes;
mod track;

pub(super) use controls::{Controls, Outcome};
pub(super) use input::listen;
pub use input::{Input, Message, Played};
pub use outlet::{Outlet, OutputName};
pub(super) use output::MidiOut;
pub use ports::PortWatch;
pub(super) use ports::connect_input;
pub(crate) use ports::{PortNames, VIRTUAL, port_names};
pub use relay::Relay;
