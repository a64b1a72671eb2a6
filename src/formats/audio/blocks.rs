//! Samples that lie in blocks of one size: PCM, whose block is a frame, and ADPCM.

use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::well_known as codec;
use symphonia::core::codecs::audio::{AudioCodecId, AudioCodecParameters};
use symphonia::core::packet::PacketRef;
use symphonia::core::units::{Duration, Timestamp};

use super::chunks::Order;
use super::collector::{Collector, DAMAGED, SHORT};
use super::error::AudioError;

const PCM_PACKET_BYTES: usize = 1 << 15;

#[derive(Clone, Copy)]
pub enum Encoding {
    /// Each sample has this many bytes.
    Pcm(AudioCodecId, usize),
    /// A block has this many bytes for all the channels.
    ImaAdpcm(usize),
    MicrosoftAdpcm(usize),
    /// 64 samples in 34 bytes, a channel at a time.
    QuickTimeAdpcm,
}

impl Encoding {
    pub const UNSIGNED_BYTE: Self = Self::Pcm(codec::CODEC_ID_PCM_U8, 1);
    pub const A_LAW: Self = Self::Pcm(codec::CODEC_ID_PCM_ALAW, 1);
    pub const MU_LAW: Self = Self::Pcm(codec::CODEC_ID_PCM_MULAW, 1);

    /// Signed, and at the top of the fewest bytes that hold it.
    pub fn integer(bits: u64, order: Order) -> Result<Self, AudioError> {
        let codec = match (bits.div_ceil(8), order) {
            (1, _) => codec::CODEC_ID_PCM_S8,
            (2, Order::Little) => codec::CODEC_ID_PCM_S16LE,
            (2, Order::Big) => codec::CODEC_ID_PCM_S16BE,
            (3, Order::Little) => codec::CODEC_ID_PCM_S24LE,
            (3, Order::Big) => codec::CODEC_ID_PCM_S24BE,
            (4, Order::Little) => codec::CODEC_ID_PCM_S32LE,
            (4, Order::Big) => codec::CODEC_ID_PCM_S32BE,
            _ => return Err(AudioError::Unsupported(format!("PCM of {bits} bits"))),
        };
        Ok(Self::Pcm(codec, bits.div_ceil(8) as usize))
    }

    pub fn float(bits: u64, order: Order) -> Result<Self, AudioError> {
        let codec = match (bits, order) {
            (32, Order::Little) => codec::CODEC_ID_PCM_F32LE,
            (32, Order::Big) => codec::CODEC_ID_PCM_F32BE,
            (64, Order::Little) => codec::CODEC_ID_PCM_F64LE,
            (64, Order::Big) => codec::CODEC_ID_PCM_F64BE,
            _ => return Err(AudioError::Unsupported(format!("floating point of {bits} bits"))),
        };
        Ok(Self::Pcm(codec, bits as usize / 8))
    }
}

pub struct Blocks<'a> {
    pub sample_rate: u32,
    pub channels: usize,
    /// The header's count of frames, where the last block may be filled up past it.
    pub declared_frames: Option<u64>,
    /// What the samples are multiplied by, where they lie at the bottom of their bytes.
    pub gain: f32,
    encoding: Encoding,
    data: &'a [u8],
    is_cut: bool,
}

impl<'a> Blocks<'a> {
    /// `is_cut` says that the file ends before its samples do.
    pub fn new(
        encoding: Encoding,
        sample_rate: u32,
        channels: u64,
        (data, is_cut): (&'a [u8], bool),
    ) -> Result<Self, AudioError> {
        let channels = Collector::checked_channels(channels)?;
        let blocks = Self {
            sample_rate,
            channels,
            declared_frames: None,
            gain: 1.0,
            encoding,
            data,
            is_cut,
        };
        match encoding {
            Encoding::Pcm(..) => Ok(blocks),
            _ if channels > 2 => {
                Err(AudioError::Unsupported(format!("ADPCM in {channels} channels")))
            }
            _ if blocks.frames_in(blocks.block_bytes()) == 0 => {
                Err(AudioError::Damaged("its ADPCM blocks are too small for a sample"))
            }
            _ => Ok(blocks),
        }
    }

    fn block_bytes(&self) -> usize {
        match self.encoding {
            Encoding::Pcm(_, width) => width * self.channels,
            Encoding::ImaAdpcm(bytes) | Encoding::MicrosoftAdpcm(bytes) => bytes,
            Encoding::QuickTimeAdpcm => 34 * self.channels,
        }
    }

    /// The frames in the first bytes of one block. An ADPCM block begins with whole samples.
    fn frames_in(&self, bytes: usize) -> usize {
        let each = bytes / self.channels;
        match self.encoding {
            Encoding::Pcm(_, width) => each / width,
            // The channels take turns of four bytes.
            Encoding::ImaAdpcm(_) if self.channels == 2 => (each / 4 * 8).saturating_sub(7),
            Encoding::ImaAdpcm(_) => (2 * each).saturating_sub(7),
            Encoding::MicrosoftAdpcm(_) if each < 7 => 0,
            Encoding::MicrosoftAdpcm(_) => 2 * bytes / self.channels - 12,
            Encoding::QuickTimeAdpcm => each / 34 * 64,
        }
    }

    pub fn frames(&self) -> u64 {
        let (bytes, block) = (self.data.len(), self.block_bytes());
        let held = (bytes / block * self.frames_in(block) + self.frames_in(bytes % block)) as u64;
        self.declared_frames.filter(|frames| (1..held).contains(frames)).unwrap_or(held)
    }

    /// Takes the header's count of frames only if it ends in the last block, since many are wrong.
    pub fn end_in_last_block(&mut self, declared: Option<u64>) {
        let earlier = self.frames().saturating_sub(self.frames_in(self.block_bytes()) as u64);
        self.declared_frames = declared.filter(|frames| *frames > earlier);
    }

    pub fn decode(self, collector: &mut Collector) -> Result<(), AudioError> {
        let (codec, packet_blocks) = match self.encoding {
            Encoding::Pcm(codec, _) => (codec, PCM_PACKET_BYTES.div_ceil(self.block_bytes())),
            Encoding::ImaAdpcm(_) => (codec::CODEC_ID_ADPCM_IMA_WAV, 1),
            Encoding::MicrosoftAdpcm(_) => (codec::CODEC_ID_ADPCM_MS, 1),
            Encoding::QuickTimeAdpcm => (codec::CODEC_ID_ADPCM_IMA_QT, 1),
        };
        let block_frames = self.frames_in(self.block_bytes());
        let (packet_bytes, packet_frames) =
            (packet_blocks * self.block_bytes(), packet_blocks * block_frames);
        let mut format = AudioCodecParameters::new();
        format
            .for_codec(codec)
            .with_sample_rate(self.sample_rate)
            .with_channels(Channels::Discrete(self.channels as u16))
            .with_frames_per_block(block_frames as u64)
            .with_max_frames_per_packet(packet_frames as u64);
        let codecs = symphonia::default::get_codecs();
        let mut decoder = codecs.make_audio_decoder(&format, &Default::default())?;
        let (mut left, mut planes, mut filled) = (self.frames() as usize, Vec::new(), Vec::new());
        for bytes in self.data.chunks(packet_bytes).take(left.div_ceil(packet_frames)) {
            // The ADPCM decoders take whole blocks only.
            bytes.clone_into(&mut filled);
            filled.resize(packet_bytes, 0);
            let length = Duration::new(packet_frames as u64);
            let frames = packet_frames.min(left);
            match decoder.decode_ref(&PacketRef::new(0, Timestamp::ZERO, length, &filled)) {
                Ok(decoded) => {
                    decoded.copy_to_vecs_planar::<f32>(&mut planes);
                    collector.push(&planes, frames, self.gain)?;
                }
                Err(_) => {
                    collector.warn(DAMAGED);
                    collector.push_silence(frames)?;
                }
            }
            left -= frames;
        }
        if self.is_cut {
            collector.warn(SHORT);
        }
        Ok(())
    }
}
