//! The MIDI ports and the clock that the flags and `config.toml` ask for.

/// The most by which MIDI can be shifted against the sound, either way.
const MOST_OFFSET_MS: f64 = 500.0;

/// A port is given by any part of its name, or as `virtual`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct PortOptions {
    pub midi_in: Vec<String>,
    /// A track that names no port is sent to the first.
    pub midi_out: Vec<String>,
    /// Whether clock is sent to the outputs.
    pub midi_clock: bool,
    pub follow: Option<ClockSource>,
    /// How much later than the sound MIDI is sent, and an outside clock's beat falls.
    pub offset_ms: f64,
}

/// A clock from outside.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ClockSource {
    Midi(String),
    Link,
}

impl PortOptions {
    pub fn check_offset(milliseconds: f64) -> Result<f64, String> {
        (milliseconds.abs() <= MOST_OFFSET_MS).then_some(milliseconds).ok_or_else(|| {
            format!("the offset must be from -{MOST_OFFSET_MS} to {MOST_OFFSET_MS} milliseconds")
        })
    }

    /// An empty name would be a part of every port's.
    pub fn check_name(name: &str) -> Result<String, String> {
        let is_empty = name.trim().is_empty();
        if is_empty { Err("a port's name cannot be empty".into()) } else { Ok(name.into()) }
    }
}

impl ClockSource {
    /// Link, or how to get it.
    pub fn link() -> Result<Self, String> {
        cfg!(feature = "link").then_some(Self::Link).ok_or_else(|| {
            "this squelch was built without Ableton Link; build it with \
             `cargo install --path . --features link`, which puts the binary under the GPL"
                .into()
        })
    }
}
