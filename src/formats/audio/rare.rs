//! The rarer homes of plain samples: Sun's AU, Apple's CAF and the Amiga's 8SVX.

use super::blocks::{Blocks, Encoding};
use super::chunks::{Chunks, Fields, Framing, IFF, Order};
use super::error::{AudioError, CUT_HEADER};
use super::{Marks, Opened, Stream};

pub fn au(file: &[u8]) -> Opened<'_> {
    let header = Fields(file, Order::Big);
    let encoding = match header.need(12, 4)? {
        1 => Encoding::MU_LAW,
        code @ 2..=5 => Encoding::integer(8 * (code - 1), Order::Big)?,
        code @ 6..=7 => Encoding::float(32 * (code - 5), Order::Big)?,
        27 => Encoding::A_LAW,
        code => return Err(AudioError::Unsupported(format!("an AU file of encoding {code}"))),
    };
    let rest = file.get(header.need(4, 4)? as usize..).ok_or(CUT_HEADER)?;
    let samples = match header.need(8, 4)? {
        0 | 0xFFFF_FFFF => (rest, false),
        size => rest.get(..size as usize).map_or((rest, true), |data| (data, false)),
    };
    let blocks = Blocks::new(encoding, header.need(16, 4)? as u32, header.need(20, 4)?, samples)?;
    Ok((Stream::Blocks(blocks), Marks::default()))
}

pub fn caf(file: &[u8]) -> Opened<'_> {
    const IS_FLOAT: u64 = 1;
    const IS_LITTLE_ENDIAN: u64 = 2;
    let chunks = Chunks::of(file, Framing { first: 8, size_bytes: 8, alignment: 1, ..IFF });
    let format = Fields(chunks.search(b"desc", "it has no `desc` chunk")?.rest, Order::Big);
    let (flags, channels, bits) = (format.need(12, 4)?, format.need(24, 4)?, format.need(28, 4)?);
    let order = if flags & IS_LITTLE_ENDIAN == 0 { Order::Big } else { Order::Little };
    let encoding = match &format.0[8..12] {
        b"lpcm" if flags & IS_FLOAT == 0 => Encoding::integer(bits, order)?,
        b"lpcm" => Encoding::float(bits, order)?,
        b"alaw" => Encoding::A_LAW,
        b"ulaw" => Encoding::MU_LAW,
        b"ima4" => Encoding::QuickTimeAdpcm,
        other => {
            let name = other.trim_ascii().escape_ascii();
            return Err(AudioError::Unsupported(format!("a CAF file compressed as `{name}`")));
        }
    };
    // A count of edits comes before the samples.
    let (body, is_cut) = chunks.samples(chunks.search(b"data", "it has no `data` chunk")?, 4);
    let samples = (body.get(4..).ok_or(CUT_HEADER)?, is_cut);
    let blocks =
        Blocks::new(encoding, f64::from_bits(format.need(0, 8)?) as u32, channels, samples)?;
    Ok((Stream::Blocks(blocks), Marks::default()))
}

pub fn svx(file: &[u8]) -> Opened<'_> {
    const STEREO: u64 = 6;
    let chunks = Chunks::of(file, IFF);
    let header = Fields(chunks.search(b"VHDR", "it has no `VHDR` chunk")?.rest, Order::Big);
    let is_stereo = chunks.fields(b"CHAN").and_then(|own| own.get(0, 4)) == Some(STEREO);
    if is_stereo || header.need(15, 1)? != 0 {
        return Err(AudioError::Unsupported("a stereo or compressed 8SVX file".into()));
    }
    let encoding = Encoding::integer(if &file[8..12] == b"8SVX" { 8 } else { 16 }, Order::Big)?;
    let samples = chunks.samples(chunks.search(b"BODY", "it has no `BODY` chunk")?, 0);
    let blocks = Blocks::new(encoding, header.need(12, 2)? as u32, 1, samples)?;
    let (once, repeated) = (header.need(0, 4)?, header.need(4, 4)?);
    Ok((
        Stream::Blocks(blocks),
        Marks { cues: Vec::new(), marked_loop: Some(once..once + repeated) },
    ))
}
