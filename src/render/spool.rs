//! Frames kept in a temporary file, for a render that must go through them more than once.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom, Write};

use crate::engine::Frame;
use crate::formats::WriteError;

const FRAME_BYTES: usize = size_of::<Frame>();
pub const CHUNK: usize = 8192;

pub struct Spool {
    file: File,
    frames: u64,
}

impl Spool {
    pub fn new() -> Result<Self, WriteError> {
        Ok(Self { file: tempfile::tempfile().map_err(WriteError::NoRoom)?, frames: 0 })
    }

    pub fn frames(&self) -> u64 {
        self.frames
    }

    pub fn append(&mut self, frames: &[Frame]) -> Result<(), WriteError> {
        self.write(self.frames, frames)?;
        self.frames += frames.len() as u64;
        Ok(())
    }

    fn at(&mut self, frame: u64) -> Result<&mut File, WriteError> {
        self.file.seek(SeekFrom::Start(frame * FRAME_BYTES as u64)).map_err(WriteError::NoRoom)?;
        Ok(&mut self.file)
    }

    fn write(&mut self, at: u64, frames: &[Frame]) -> Result<(), WriteError> {
        let bytes: Vec<u8> =
            frames.as_flattened().iter().flat_map(|own| own.to_ne_bytes()).collect();
        self.at(at)?.write_all(&bytes).map_err(WriteError::NoRoom)
    }

    /// Up to `most` frames from `at`, and no more than a chunk or than there are.
    pub fn read(&mut self, at: u64, most: u64) -> Result<Vec<Frame>, WriteError> {
        let mut bytes =
            vec![0; most.min(self.frames - at).min(CHUNK as u64) as usize * FRAME_BYTES];
        self.at(at)?.read_exact(&mut bytes).map_err(WriteError::NoRoom)?;
        let samples: Vec<_> = bytes.as_chunks().0.iter().copied().map(f32::from_ne_bytes).collect();
        Ok(samples.as_chunks().0.to_vec())
    }

    /// Adds all that lies past `length` to the start, as often round as it goes.
    pub fn fold(&mut self, length: u64) -> Result<(), WriteError> {
        let mut at = length;
        while at < self.frames {
            let tail = self.read(at, length - at % length)?;
            let mut sum = self.read(at % length, tail.len() as u64)?;
            sum.as_flattened_mut()
                .iter_mut()
                .zip(tail.as_flattened())
                .for_each(|(sum, own)| *sum += own);
            self.write(at % length, &sum)?;
            at += tail.len() as u64;
        }
        self.frames = self.frames.min(length);
        Ok(())
    }
}
