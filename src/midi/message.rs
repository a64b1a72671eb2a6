//! MIDI messages, and the ticks that time them.

use midly::MidiMessage;
use midly::num::u7;

pub const TICKS_PER_QUARTER: u16 = 960;
/// What a keyboard sends if it cannot sense how fast a key comes up.
pub const RELEASE_VELOCITY: u8 = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TimedMessage {
    pub tick: u64,
    /// The MIDI channel, from 1.
    pub channel: u8,
    pub message: MidiMessage,
}

/// The nearest tick. The margin makes a time halfway between two always take the later.
pub fn tick_at(quarters: f64) -> u64 {
    (quarters * f64::from(TICKS_PER_QUARTER) + 0.5 + 1e-6) as u64
}

pub fn note_off(key: u7) -> MidiMessage {
    MidiMessage::NoteOff { key, vel: RELEASE_VELOCITY.into() }
}
