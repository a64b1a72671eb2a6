//! WAV, with its big-endian form, RIFX, and its 64-bit forms, RF64 and Wave64.

use super::blocks::{Blocks, Encoding};
use super::chunks::{Chunks, Fields, Framing, IFF, Order};
use super::compressed::{self, Container};
use super::error::AudioError;
use super::{Marks, Opened, Stream};

const RIFF: Framing = Framing { order: Order::Little, ..IFF };
const WAVE64: Framing =
    Framing { first: 40, id_bytes: 16, size_bytes: 8, counts_header: true, alignment: 8, ..RIFF };

const PCM: u64 = 0x0001;
const MICROSOFT_ADPCM: u64 = 0x0002;
const FLOAT: u64 = 0x0003;
const A_LAW: u64 = 0x0006;
const MU_LAW: u64 = 0x0007;
const IMA_ADPCM: u64 = 0x0011;
const GSM: u64 = 0x0031;
const MPEG: u64 = 0x0050;
const MP3: u64 = 0x0055;
/// The real tag begins the format's GUID.
const EXTENSIBLE: u64 = 0xFFFE;

pub fn open(file: &[u8]) -> Opened<'_> {
    let framing = match &file[..4] {
        b"RIFX" => IFF,
        b"riff" => WAVE64,
        _ => RIFF,
    };
    let (chunks, order) = (Chunks::of(file, framing), framing.order);
    let format = Fields(chunks.search(b"fmt ", "it has no `fmt` chunk")?.rest, order);
    let (channels, sample_rate) = (format.need(2, 2)?, format.need(4, 4)? as u32);
    let (block_bytes, bits) = (format.need(12, 2)?, format.need(14, 2)?);
    let tag = match format.need(0, 2)? {
        // Some writers of RIFX swap the GUID's first four bytes as a whole, and some as two pairs.
        EXTENSIBLE if order == Order::Big => format.need(24, 2)?.max(format.need(26, 2)?),
        EXTENSIBLE => format.need(24, 2)?,
        tag => tag,
    };
    let mut data = chunks.search(b"data", "it has no `data` chunk")?;
    if data.size == u64::from(u32::MAX) {
        data.size = chunks.fields(b"ds64").and_then(|sizes| sizes.get(8, 8)).unwrap_or(data.size);
    }
    let samples = chunks.samples(data, 0);
    let wrapped =
        |container| compressed::open(container, samples.0).map(|(own, _)| (own, marks(&chunks)));
    let is_wide = (tag, bits, block_bytes, order) == (PCM, 24, 4 * channels, Order::Little);
    let padded_gain = is_wide.then(|| padded_gain(samples.0)).flatten();
    let encoding = match tag {
        PCM if padded_gain.is_some() => Encoding::integer(32, order)?,
        PCM if (1..=8).contains(&bits) => Encoding::UNSIGNED_BYTE,
        PCM => Encoding::integer(bits, order)?,
        FLOAT => Encoding::float(bits, order)?,
        A_LAW => Encoding::A_LAW,
        MU_LAW => Encoding::MU_LAW,
        IMA_ADPCM if bits == 4 => Encoding::ImaAdpcm(block_bytes as usize),
        MICROSOFT_ADPCM if bits == 4 => Encoding::MicrosoftAdpcm(block_bytes as usize),
        MPEG | MP3 => return wrapped(Container::Mpeg),
        // FL Studio's packs are such files, under several tags.
        _ if samples.0.starts_with(b"OggS") => return wrapped(Container::Ogg),
        GSM => return Err(AudioError::Unsupported("a WAV file compressed as GSM".into())),
        _ => return Err(AudioError::Unsupported(format!("a WAV file of format {tag:#06x}"))),
    };
    let mut blocks = Blocks::new(encoding, sample_rate, channels, samples)?;
    blocks.gain = padded_gain.unwrap_or(1.0);
    blocks.end_in_last_block(chunks.fields(b"fact").and_then(|fact| fact.get(0, 4)));
    Ok((Stream::Blocks(blocks), marks(&chunks)))
}

/// A header that gives four bytes to 24 bits is either wrong or tells of padding, and only the samples
/// say which. If they are padded, this is the gain to read them with as 32 bits.
fn padded_gain(data: &[u8]) -> Option<f32> {
    let mut words = data.as_chunks().0.iter().map(|word| i32::from_le_bytes(*word));
    if words.clone().all(|word| word << 8 >> 8 == word) {
        return Some(256.0);
    }
    words.all(|word| word as u8 == 0).then_some(1.0)
}

fn marks(chunks: &Chunks) -> Marks {
    const CUE_BYTES: usize = 24;
    let cues = chunks.fields(b"cue ").map(|cue| {
        let field = |at| -> Vec<u64> {
            let points = 0..cue.get(0, 4).unwrap_or(0) as usize;
            points.map_while(|point| cue.get(4 + point * CUE_BYTES + at, 4)).collect()
        };
        // A point has a place in the playlist and an offset in the data. Some writers fill only the first.
        Some(field(20)).filter(|all| all.iter().any(|cue| *cue > 0)).unwrap_or_else(|| field(4))
    });
    let sampler =
        chunks.fields(b"smpl").filter(|own| own.get(28, 4).is_some_and(|loops| loops > 0));
    // The end is the last frame that is played.
    let marked_loop = sampler.and_then(|own| Some(own.get(44, 4)?..own.get(48, 4)? + 1));
    Marks { cues: cues.unwrap_or_default(), marked_loop: marked_loop.filter(|own| own.end > 1) }
}
