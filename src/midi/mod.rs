//! The sequencer's events as MIDI messages. An exported file and the ports use the same
//! [`Translator`], one for each track, so a synth is sent what the file holds.

mod bend;
mod channels;
mod choke;
mod controllers;
mod held_keys;
mod message;
mod programs;
mod translator;

pub use bend::centred;
pub use channels::{DRUM_CHANNEL, MidiChannels};
pub use choke::choke_ticks;
pub use held_keys::SLIDE_OVERLAP;
pub use message::{RELEASE_VELOCITY, TICKS_PER_QUARTER, TimedMessage, note_off, tick_at};
pub use translator::{KeyMapping, SAMPLE_TICKS, Translator};
