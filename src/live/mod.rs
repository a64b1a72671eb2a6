//! The sound card, MIDI ports, and the player that keeps a song going on whatever there is.
//!
//! | Thread | Does |
//! |---|---|
//! | The caller's | Calls the [`Player`], which never waits for a device |
//! | Audio | Takes the engine from an atomic box, runs it, and puts it back |
//! | A stream's | Opens and closes one card and manages its audio thread's priority, or is the silent clock |
//! | The supervisor's | Frees garbage, notices a lost card, and moves the engine between streams |
//! | The recorder's | Writes the output to a file |
//! | The MIDI output's | Sends each message when its moment is heard |
//! | The MIDI input's | Turns mapped knobs, and passes keys and pads on |
//! | An outside clock's | Reads the clock, and gives the engine its beat |
//! | A MIDI port's | Opens the port, and notices when it goes and comes |

mod command;
mod device;
mod hands;
pub mod midi;
mod performance_log;
mod player;
mod player_state;
mod port_options;
mod recorder;
mod status;
mod supervisor;
pub mod sync;
mod worker;

pub use command::PlayerCommand;
pub use device::callback::{Callback, Playback};
pub use device::card::AudioOptions;
pub(crate) use device::card::probe_default;
pub use device::error::LiveError;
pub(crate) use device::list::output_devices;
pub(crate) use device::priority::Priority;
pub use hands::{Grip, Hand};
pub use player::Player;
pub use port_options::{ClockSource, PortOptions};
pub use status::{Notice, Output, Playhead, Status};
