//! The system-exclusive messages that a MIDI file carries.

use super::parse::{self, FileEvent};
use crate::formats::error::ReadError;

const START: u8 = 0xF0;

/// The bytes that playing each track in turn would send. A long message may come in packets, of
/// which only the first has its start byte.
pub fn system_exclusive(file: &[u8]) -> Result<Vec<u8>, ReadError> {
    let mut sent = Vec::new();
    for (_, event) in parse::chunks(file)?.tracks.into_iter().flat_map(parse::events) {
        if let FileEvent::Sysex(status, data) = event {
            sent.extend((status == START).then_some(START));
            sent.extend(data);
        }
    }
    Ok(sent)
}
