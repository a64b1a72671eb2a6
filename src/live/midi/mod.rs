//! MIDI ports. The engine keeps a journal of its steps; a [`Relay`] plays them again through the
//! translator that exports use; and a thread sends each message when its frame is heard.

mod clock;
mod input;
mod output;
mod ports;
mod relay;
mod voice;
mod wire;

pub use input::{Played, listen};
pub use output::MidiOut;
pub use ports::{PortNames, VIRTUAL, Watch, port_names};
pub use relay::Relay;

#[derive(Clone, Debug)]
pub struct MidiOptions {
    /// Any part of a port's name, or [`VIRTUAL`].
    pub port: String,
    pub clock: bool,
}
