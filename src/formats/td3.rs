//! Behringer TD-3 patterns: `.seq`, `.sqs` and `.syx`.

use encoding_rs::UTF_16BE;

use super::bassline::{Bassline, BasslineStep, Basslines};
use super::bytes::Bytes;
use super::error::ReadError;
use crate::text::quoted;

const SEQ: &[u8] = b"\x23\x98\x54\x76";
const SQS: &[u8] = b"\x87\x43\x91\x02";
const SYX: &[u8] = b"\xF0\x00\x20\x32\x00\x01\x0A\x78";
const PAYLOAD_BYTES: usize = 112;
const BANK_PATTERNS: usize = 64;
const MOST_STEPS: usize = 16;

/// Where each field of the payload begins. Every value is two bytes, one for each nibble.
const PITCHES: usize = 2;
const ACCENTS: usize = 34;
const SLIDES: usize = 66;
const TRIPLETS: usize = 98;
const LENGTH: usize = 100;
const TIES: usize = 104;
const RESTS: usize = 108;

pub fn recognises(bytes: &[u8]) -> bool {
    bytes.starts_with(SEQ) || bytes.starts_with(SQS) || dumps(bytes).next().is_some()
}

pub fn read(bytes: &[u8]) -> Result<Basslines, ReadError> {
    let lines = match (bytes.strip_prefix(SEQ), bytes.strip_prefix(SQS)) {
        (Some(rest), _) => saved(Bytes(rest), 1),
        (_, Some(rest)) => saved(Bytes(rest), BANK_PATTERNS),
        _ => dumps(bytes).enumerate().map(dumped).collect(),
    }?;
    Ok(Basslines { lines, ..Basslines::default() })
}

fn cut_short(index: usize) -> ReadError {
    ReadError::CutShort(format!("TD-3 pattern {}", index + 1))
}

/// What follows the start of each pattern dump, among any other system-exclusive messages.
fn dumps(bytes: &[u8]) -> impl Iterator<Item = Bytes<'_>> {
    let sysex = if bytes.first() == SYX.first() { bytes } else { &[] };
    (0..sysex.len()).filter_map(|at| sysex[at..].strip_prefix(SYX)).map(Bytes)
}

fn dumped((index, mut dump): (usize, Bytes)) -> Result<Bassline, ReadError> {
    let message = dump.take(2 + PAYLOAD_BYTES).ok_or_else(|| cut_short(index))?;
    pattern(&message[2..], Some(slot_name(message[0].into(), message[1].into())), index)
}

fn saved(mut file: Bytes, patterns: usize) -> Result<Vec<Bassline>, ReadError> {
    let mut text = || {
        let length = file.number(4)?;
        file.take(length)
    };
    let (device, _version) =
        text().zip(text()).ok_or_else(|| ReadError::CutShort("its header".into()))?;
    let device = UTF_16BE.decode_without_bom_handling(device).0;
    let next = |index| {
        let mut number = || file.number(4).ok_or_else(|| cut_short(index));
        let slot = if patterns > 1 { Some(slot_name(number()?, number()?)) } else { None };
        match number()? {
            PAYLOAD_BYTES => {
                pattern(file.take(PAYLOAD_BYTES).ok_or_else(|| cut_short(index))?, slot, index)
            }
            size if device.starts_with("TD-3") => Err(ReadError::Damaged(format!(
                "TD-3 pattern {} claims {size} bytes, where a pattern has {PAYLOAD_BYTES}",
                index + 1
            ))),
            _ => Err(ReadError::Foreign(format!("a pattern for the {}", quoted(&device)))),
        }
    };
    (0..patterns).map(next).collect()
}

/// A pattern's name as on the TD-3's panel: a group, then one of eight patterns in section A or B.
fn slot_name(group: usize, slot: usize) -> String {
    format!("g{}-{}{}", group % 4 + 1, slot % 8 + 1, if slot % 16 < 8 { 'a' } else { 'b' })
}

fn pattern(payload: &[u8], slot: Option<String>, index: usize) -> Result<Bassline, ReadError> {
    if payload[PITCHES..].iter().any(|nibble| *nibble > 0x0F) {
        let fault = format!("TD-3 pattern {} holds bytes that no pattern can", index + 1);
        return Err(ReadError::Damaged(fault));
    }
    let value =
        |field: usize, nth: usize| payload[field + 2 * nth] << 4 | payload[field + 2 * nth + 1];
    let bit = |mask: usize, step: usize| value(mask, step / 8) >> (step % 8) & 1 == 1;
    let length = match usize::from(value(LENGTH, 0)) {
        length @ 1..=MOST_STEPS => length,
        _ => MOST_STEPS,
    };
    // As on the 303, pitches are a queue, from which only a step that starts a note takes.
    let mut notes = (0..MOST_STEPS).map(|nth| BasslineStep::Note {
        key: ((value(PITCHES, nth) & 0x7F) + 12).min(127),
        accent: value(ACCENTS, nth) != 0,
        slide: value(SLIDES, nth) != 0,
    });
    let steps = (0..length).filter_map(|step| match (bit(RESTS, step), bit(TIES, step)) {
        (true, _) => Some(BasslineStep::Rest),
        (_, false) => Some(BasslineStep::Tie),
        _ => notes.next(),
    });
    Ok(Bassline { slot, steps: steps.collect(), triplets: value(TRIPLETS, 0) != 0 })
}
