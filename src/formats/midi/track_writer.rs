//! One track of a MIDI file, written as it is made so that a long song takes no more memory.

use std::io::{self, Seek, SeekFrom, Write};

use midly::num::u28;
use midly::{Format, Header, MetaMessage, Timing, TrackEvent, TrackEventKind};

use crate::midi::TICKS_PER_QUARTER;

const BATCH_EVENTS: usize = 4096;
const FILE_HEADER_BYTES: usize = 14;
const TRACK_HEADER_BYTES: usize = 8;

fn header() -> Header {
    Header::new(Format::Parallel, Timing::Metrical(TICKS_PER_QUARTER.into()))
}

pub fn write_header(file: &mut impl Write, tracks: usize) -> io::Result<()> {
    let mut bytes = Vec::new();
    midly::write_std(&header(), std::iter::repeat_n(&[], tracks), &mut bytes)?;
    file.write_all(&bytes[..FILE_HEADER_BYTES])
}

pub struct TrackWriter<'a, W> {
    file: &'a mut W,
    batch: Vec<TrackEvent<'a>>,
    tick: u64,
    bytes: u32,
}

impl<'a, W: Write + Seek> TrackWriter<'a, W> {
    pub fn begin(file: &'a mut W) -> io::Result<Self> {
        file.write_all(b"MTrk\0\0\0\0")?;
        Ok(Self { file, batch: Vec::new(), tick: 0, bytes: 0 })
    }

    /// Events must come in order of time.
    pub fn push(&mut self, tick: u64, kind: TrackEventKind<'a>) -> io::Result<()> {
        let longest = u28::max_value();
        // A wait of over 279,620 quarter notes does not fit, so it is broken by an empty text.
        while tick - self.tick > longest.as_int().into() {
            let kind = TrackEventKind::Meta(MetaMessage::Text(b""));
            self.batch.push(TrackEvent { delta: longest, kind });
            self.tick += u64::from(longest.as_int());
        }
        self.batch.push(TrackEvent { delta: ((tick - self.tick) as u32).into(), kind });
        self.tick = tick;
        if self.batch.len() >= BATCH_EVENTS { self.flush() } else { Ok(()) }
    }

    pub fn meta(&mut self, tick: u64, message: MetaMessage<'a>) -> io::Result<()> {
        self.push(tick, TrackEventKind::Meta(message))
    }

    pub fn end(mut self, tick: u64) -> io::Result<()> {
        self.meta(tick, MetaMessage::EndOfTrack)?;
        self.flush()?;
        let length = self.bytes.to_be_bytes();
        self.file.seek(SeekFrom::Current(-i64::from(self.bytes) - length.len() as i64))?;
        self.file.write_all(&length)?;
        self.file.seek_relative(self.bytes.into())
    }

    /// midly encodes only whole files, so a batch is encoded as one and its headers are cut off.
    fn flush(&mut self) -> io::Result<()> {
        let mut encoded = Vec::new();
        midly::write_std(&header(), [&self.batch], &mut encoded)?;
        self.batch.clear();
        let events = &encoded[FILE_HEADER_BYTES + TRACK_HEADER_BYTES..];
        self.bytes = self.bytes.checked_add(events.len() as u32).ok_or_else(|| {
            io::Error::new(io::ErrorKind::FileTooLarge, "a MIDI track holds only 4 GiB")
        })?;
        self.file.write_all(events)
    }
}
