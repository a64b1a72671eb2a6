//! The chunks and events of a Standard MIDI File. midly keeps to the standard, and so loses the
//! rest of a track where running status goes on after a meta event, as it does in many files.

use crate::formats::bytes::Bytes;
use crate::formats::error::ReadError;

const HEADER: &[u8] = b"MThd\0\0\0";
const TRACK: &[u8] = b"MTrk";
const END_OF_TRACK: &[u8] = b"\xFF\x2F\0";
/// Room for a RIFF or MacBinary wrapper.
const WRAPPER_BYTES: usize = 512;

fn find(bytes: &[u8], mark: &[u8]) -> Option<usize> {
    bytes.windows(mark.len()).position(|window| window == mark)
}

fn header_start(bytes: &[u8]) -> Option<usize> {
    let is_riff = bytes.starts_with(b"RIFF") && bytes.get(8..12) == Some(b"RMID");
    let is_wrapped = is_riff || bytes.first() == Some(&0);
    let reach = if is_riff { bytes.len() } else { bytes.len().min(WRAPPER_BYTES) };
    match bytes.starts_with(&HEADER[..4]) {
        false if is_wrapped => find(&bytes[..reach], HEADER).or(is_riff.then_some(reach)),
        bare => bare.then_some(0),
    }
}

pub fn recognises(bytes: &[u8]) -> bool {
    header_start(bytes).is_some()
}

pub struct Chunks<'a> {
    pub format: usize,
    /// Ticks in a quarter note, or with the top bit set, frames a second and ticks in each.
    pub division: u16,
    pub tracks: Vec<&'a [u8]>,
}

pub fn chunks(bytes: &[u8]) -> Result<Chunks<'_>, ReadError> {
    let mut file = Bytes(&bytes[header_start(bytes).unwrap_or(0)..]);
    let mut header = || {
        let length = file.take(4).and(file.number(4))?;
        let mut fields = Bytes(file.take(length.max(6))?);
        Some((fields.number(2)?, fields.number(2)?, fields.number(2)? as u16))
    };
    let (format, promised, division) =
        header().ok_or_else(|| ReadError::CutShort("its MIDI header".into()))?;
    let mut tracks = Vec::new();
    while let Some((kind, length)) = file.take(4).zip(file.number(4)) {
        let (whole, before) = (file.take(length), file.0);
        if kind == TRACK {
            // A length that is merely wrong still leaves the track its end.
            let ended = || file.take(find(before, END_OF_TRACK)? + END_OF_TRACK.len());
            let place = || ReadError::CutShort(format!("MIDI track {}", tracks.len() + 1));
            tracks.push(whole.or_else(ended).ok_or_else(place)?);
        }
        // Padding, or a chunk that is none, lies between some files' tracks.
        if !starts_chunk(file) {
            let Some(next) = find(file.0, TRACK) else { break };
            file.0 = &file.0[next..];
        }
    }
    if tracks.len() < promised {
        let place = format!("MIDI track {} of {promised}", tracks.len() + 1);
        return Err(ReadError::CutShort(place));
    }
    Ok(Chunks { format, division, tracks })
}

fn starts_chunk(mut file: Bytes) -> bool {
    file.take(4).zip(file.number(4)).is_some_and(|(kind, length)| {
        kind == TRACK
            || (kind.iter().all(|byte| (b' '..=b'~').contains(byte)) && length <= file.0.len())
    })
}

pub enum FileEvent<'a> {
    /// The status, and its one or two data bytes.
    Channel(u8, [u8; 2]),
    Meta(u8, &'a [u8]),
    /// The status, which is 0xF7 for a message's later packets, and the bytes after the length.
    Sysex(u8, &'a [u8]),
    System,
    /// A data byte with no status before it.
    Stray,
}

/// Each event with the ticks since the last. An event that its chunk cuts off ends the track.
pub fn events(track: &[u8]) -> impl Iterator<Item = (usize, FileEvent<'_>)> {
    let (mut track, mut running) = (Bytes(track), None);
    std::iter::from_fn(move || {
        let wait = quantity(&mut track)?;
        let status = if *track.0.first()? < 0x80 { running } else { track.byte() };
        let event = match status {
            None => FileEvent::Stray,
            Some(0xFF) => FileEvent::Meta(track.byte()?, counted(&mut track)?),
            Some(status @ (0xF0 | 0xF7)) => FileEvent::Sysex(status, counted(&mut track)?),
            Some(0xF2) => track.take(2).map(|_| FileEvent::System)?,
            Some(0xF1 | 0xF3) => track.take(1).map(|_| FileEvent::System)?,
            Some(0xF4..) => FileEvent::System,
            Some(status) => {
                running = Some(status);
                let first = track.byte()?;
                let second = if matches!(status, 0xC0..0xE0) { 0 } else { track.byte()? };
                FileEvent::Channel(status, [first.min(127), second.min(127)])
            }
        };
        Some((wait, event))
    })
}

/// A variable-length quantity: seven bits a byte, and at most 28 in all.
fn quantity(track: &mut Bytes) -> Option<usize> {
    let mut value = 0;
    loop {
        let byte = track.byte()?;
        value = (value & 0x1F_FFFF) << 7 | usize::from(byte & 0x7F);
        if byte < 0x80 {
            return Some(value);
        }
    }
}

fn counted<'a>(track: &mut Bytes<'a>) -> Option<&'a [u8]> {
    let length = quantity(track)?;
    track.take(length)
}
