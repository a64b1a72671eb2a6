//! Why a sound card cannot be played on.

use crate::text::{printable, quoted};

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum LiveError {
    #[error("no sound card was found")]
    NoDevice,
    #[error("no sound card is called {}", quoted(.0))]
    NoSuchDevice(String),
    #[error("the JACK server needs a build with `--features jack`")]
    NoJack,
    #[error("cannot open {}: {}", quoted(device), printable(cause))]
    Open { device: String, cause: String },
    #[error("the sound card does not answer")]
    NoAnswer,
    #[error("cannot list the sound cards: {}", printable(.0))]
    List(String),
}
