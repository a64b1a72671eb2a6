//! AIFF and AIFC.

use super::blocks::{Blocks, Encoding};
use super::chunks::{Chunks, Fields, IFF, Order};
use super::error::{AudioError, CUT_HEADER};
use super::{Marks, Opened, Stream};

/// The offset and the block size, which come before the samples.
const SOUND_HEADER: usize = 8;

pub fn open(file: &[u8]) -> Opened<'_> {
    let chunks = Chunks::of(file, IFF);
    let chunk = chunks.search(b"COMM", "it has no `COMM` chunk")?;
    let common = Fields(chunk.rest, Order::Big);
    let (channels, frames, bits) = (common.need(0, 2)?, common.need(2, 4)?, common.need(6, 2)?);
    let sample_rate = extended_float(common.need(8, 2)?, common.need(10, 8)?) as u32;
    let compression = chunk.body().get(18..22).filter(|_| &file[8..12] == b"AIFC");
    let encoding = encoding(compression.unwrap_or(b"NONE"), bits)?;
    let sound = chunks.search(b"SSND", "it has no `SSND` chunk");
    let sound = sound.map_err(|error| if frames == 0 { AudioError::NoFrames } else { error })?;
    let (body, is_cut) = chunks.samples(sound, SOUND_HEADER as u64);
    let (header, data) = body.split_at_checked(SOUND_HEADER).ok_or(CUT_HEADER)?;
    let header = Fields(header, Order::Big);
    let data = data.get(header.need(0, 4)? as usize..).unwrap_or_default();
    let mut blocks = Blocks::new(encoding, sample_rate, channels, (data, is_cut))?;
    if header.need(4, 4)? > 0 && matches!(encoding, Encoding::Pcm(..)) {
        blocks.declared_frames = Some(frames);
    }
    Ok((Stream::Blocks(blocks), marks(&chunks)))
}

/// The 80-bit number in which the rate is given.
fn extended_float(exponent: u64, mantissa: u64) -> f64 {
    const BIAS: i32 = 16_383 + 63;
    Some(mantissa as f64 * 2_f64.powi(exponent as i32 - BIAS))
        .filter(|own| own.is_finite())
        .unwrap_or(0.0)
}

fn encoding(compression: &[u8], bits: u64) -> Result<Encoding, AudioError> {
    match &compression.to_ascii_lowercase()[..] {
        b"none" | b"twos" => Encoding::integer(bits, Order::Big),
        b"sowt" => Encoding::integer(bits, Order::Little),
        b"in24" => Encoding::integer(24, Order::Big),
        b"in32" => Encoding::integer(32, Order::Big),
        b"42ni" | b"42n1" => Encoding::integer(24, Order::Little),
        b"23ni" | b"23n1" => Encoding::integer(32, Order::Little),
        b"fl32" => Encoding::float(32, Order::Big),
        b"fl64" => Encoding::float(64, Order::Big),
        b"raw " => Ok(Encoding::UNSIGNED_BYTE),
        b"alaw" => Ok(Encoding::A_LAW),
        b"ulaw" => Ok(Encoding::MU_LAW),
        b"ima4" => Ok(Encoding::QuickTimeAdpcm),
        b"able" => Err(AudioError::Unsupported("locked to Ableton Live".into())),
        _ => Err(AudioError::Unsupported(format!(
            "an AIFF file compressed as `{}`",
            compression.escape_ascii()
        ))),
    }
}

fn marks(chunks: &Chunks) -> Marks {
    let markers = chunks.fields(b"MARK").map(markers).unwrap_or_default();
    let place = |id| Some(markers.iter().find(|(own, _)| *own == id)?.1);
    // The sustain loop, or else the release loop: each is a mode and the ids of two markers.
    let marked_loop = chunks.fields(b"INST").and_then(|instrument| {
        let at =
            [8, 14].into_iter().find(|at| instrument.get(*at, 2).is_some_and(|mode| mode > 0))?;
        Some(place(instrument.get(at + 2, 2)?)?..place(instrument.get(at + 4, 2)?)?)
    });
    // Two markers that are there for the loop do not mark hits.
    let are_cues = marked_loop.is_none() || markers.len() > 2;
    let cues = markers.iter().filter(|_| are_cues).map(|(_, place)| *place);
    Marks { cues: cues.collect(), marked_loop }
}

/// The id and the frame of each. A name follows them, padded to an even length with its count.
fn markers(chunk: Fields) -> Vec<(u64, u64)> {
    let mut at = 2;
    let next = |_| {
        let marker = (chunk.get(at, 2)?, chunk.get(at + 2, 4)?);
        at += 6 + (1 + chunk.get(at + 6, 1).unwrap_or(0) as usize).next_multiple_of(2);
        Some(marker)
    };
    (0..chunk.get(0, 2).unwrap_or(0)).map_while(next).collect()
}
