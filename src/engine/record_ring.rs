//! A copy of the output, for a thread that writes it down.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use rtrb::{Consumer, Producer};

use super::ring::touched_ring;
use crate::dsp::Frame;

/// How long a disk may keep the reader waiting.
const SECONDS: usize = 10;

/// The audio thread's end, which never waits: what does not fit is counted as lost.
pub struct RecordWriter {
    frames: Producer<Frame>,
    lost: Arc<AtomicU64>,
}

/// The reader's end.
pub struct RecordReader {
    pub sample_rate: u32,
    frames: Consumer<Frame>,
    lost: Arc<AtomicU64>,
}

pub fn new(sample_rate: u32) -> (RecordWriter, RecordReader) {
    let (writer, reader) = touched_ring(SECONDS * sample_rate as usize, || [0.0; 2]);
    let lost = Arc::new(AtomicU64::new(0));
    (
        RecordWriter { frames: writer, lost: lost.clone() },
        RecordReader { sample_rate, frames: reader, lost },
    )
}

impl RecordWriter {
    pub fn write(&mut self, frames: &[Frame]) {
        match self.frames.write_chunk_uninit(frames.len()) {
            Ok(room) => _ = room.fill_from_iter(frames.iter().copied()),
            Err(_) => _ = self.lost.fetch_add(frames.len() as u64, Ordering::Relaxed),
        }
    }
}

impl RecordReader {
    /// The frames since the last call.
    pub fn take(&mut self) -> Vec<Frame> {
        (0..self.frames.slots()).map_while(|_| self.frames.pop().ok()).collect()
    }

    /// How many frames were lost since the last call.
    pub fn take_lost(&self) -> u64 {
        self.lost.swap(0, Ordering::Relaxed)
    }
}
