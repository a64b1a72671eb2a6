//! The sound card, the file watcher, and the player that keeps a song going on whatever there is.
//!
//! | Thread | Does |
//! |---|---|
//! | A face's | Calls the [`Player`], which never waits for a device |
//! | Audio | Takes the engine from a slot, runs it, and puts it back |
//! | An outlet's | Opens and closes one card, or is the silent clock |
//! | The keeper's | Frees garbage, notices a lost card, and moves the engine between outlets |
//! | A [`Watcher`]'s | Reads the file after each save |
//! | The recorder's | Writes the output to a file |
//! | The MIDI output's | Sends each message when its moment is heard |
//! | A MIDI port's | Opens it, and notices when it goes and comes |

mod card;
mod changes;
mod deck;
mod devices;
mod feed;
mod hush;
mod keeper;
pub mod midi;
mod outlet;
mod player;
mod recorder;
mod slot;
mod status;
mod strain;
mod watch;
mod worker;

pub use card::probe_default;
pub use changes::Changes;
pub use devices::{DeviceInfo, output_devices};
pub use feed::{Feed, Playback};
pub use player::Player;
pub use recorder::unused_name;
pub use status::{Notice, Output, Playhead, Status};
pub use watch::Watcher;

use crate::text::{printable, quoted};

#[derive(Clone, Debug, Default)]
pub struct AudioOptions {
    /// Any part of a device's name. `None` is the system's default.
    pub device: Option<String>,
    /// Frames in one callback.
    pub buffer: Option<u32>,
    /// Runs on the silent clock, and leaves the devices alone.
    pub no_audio: bool,
    /// If the card cannot be opened at the start, runs on the silent clock until it can.
    /// Otherwise that is an error. A card that is lost later is always waited for.
    pub fall_back: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum LiveError {
    #[error("no sound card was found")]
    NoDevice,
    #[error("no sound card is called {}", quoted(.0))]
    NoSuchDevice(String),
    #[error("cannot open {}: {}", quoted(device), printable(cause))]
    Open { device: String, cause: String },
    #[error("the sound card does not answer")]
    NoAnswer,
    #[error("cannot list the sound cards: {}", printable(.0))]
    List(String),
}
