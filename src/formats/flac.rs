//! Writing stereo FLAC files, a block at a time.

use std::fmt::Display;
use std::io::{self, Seek, Write};

use flacenc::bitsink::ByteSink;
use flacenc::component::{BitRepr, Stream, StreamInfo};
use flacenc::config::Encoder;
use flacenc::error::{Verified, Verify};
use flacenc::source::{Context, Fill, FrameBuf};

use super::pcm::{Depth, Quantizer};

/// The encoder's limit. The format itself goes higher.
pub const MOST_SAMPLE_RATE: u32 = 96_000;
const CHANNELS: usize = 2;
const BLOCK_FRAMES: usize = 4096;

pub struct FlacWriter<W> {
    file: W,
    quantizer: Quantizer,
    encoder: Verified<Encoder>,
    info: StreamInfo,
    /// The block being encoded, and the count and checksum of all so far.
    blocks: (FrameBuf, Context),
    unwritten: Vec<i32>,
}

fn failed(error: impl Display) -> io::Error {
    io::Error::other(format!("the FLAC encoder failed: {error}"))
}

impl<W: Write + Seek> FlacWriter<W> {
    /// `file` must be empty. FLAC has no floats, so `Depth::Float32` fails.
    pub fn new(file: W, sample_rate: u32, depth: Depth) -> io::Result<Self> {
        let bits = depth.bits().into();
        let block = FrameBuf::with_size(CHANNELS, BLOCK_FRAMES).map_err(failed)?;
        let mut writer = Self {
            file,
            quantizer: Quantizer::new(depth, 0),
            encoder: Encoder::default().into_verified().map_err(|(_, error)| failed(error))?,
            info: StreamInfo::new(sample_rate as usize, CHANNELS, bits).map_err(failed)?,
            blocks: (block, Context::new(bits, CHANNELS)),
            unwritten: Vec::new(),
        };
        writer.write_header()?;
        Ok(writer)
    }

    /// Samples beyond full scale are clipped.
    pub fn write(&mut self, frames: &[[f32; 2]]) -> io::Result<()> {
        for &sample in frames.as_flattened() {
            self.unwritten.push(self.quantizer.round(sample));
            if self.unwritten.len() == CHANNELS * BLOCK_FRAMES {
                self.write_block()?;
            }
        }
        Ok(())
    }

    pub fn finish(mut self) -> io::Result<()> {
        if !self.unwritten.is_empty() {
            self.write_block()?;
        }
        self.info.set_md5_digest(&self.blocks.1.md5_digest());
        self.file.rewind()?;
        self.write_header()?;
        self.file.flush()
    }

    fn write_block(&mut self) -> io::Result<()> {
        let number = self.blocks.1.total_samples() / BLOCK_FRAMES;
        self.blocks.fill_interleaved(&self.unwritten).map_err(failed)?;
        self.unwritten.clear();
        let frame =
            flacenc::encode_fixed_size_frame(&self.encoder, &self.blocks.0, number, &self.info)
                .map_err(failed)?;
        self.info.update_frame_info(&frame);
        self.put(&frame)
    }

    fn write_header(&mut self) -> io::Result<()> {
        // A short last block does not count as the least size.
        self.info.set_block_sizes(BLOCK_FRAMES, BLOCK_FRAMES).map_err(failed)?;
        self.put(&Stream::with_stream_info(self.info.clone()))
    }

    fn put(&mut self, part: &impl BitRepr) -> io::Result<()> {
        let mut bytes = ByteSink::with_capacity(part.count_bits());
        part.write(&mut bytes).map_err(failed)?;
        self.file.write_all(bytes.as_slice())
    }
}
