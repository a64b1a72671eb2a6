//! Yamaha DX7 banks and single voices, in the untidy forms in which they circulate.

use super::error::ReadError;
use super::midi;
use crate::dx7_bank::{Bank, Lfo, Operator, Patch, Slope, Stages, Wave};

/// The largest file that is read: about a thousand banks.
pub const MOST_BYTES: usize = 4 << 20;

const HEADER: usize = 6;
const PACKED_VOICE: usize = 128;
const PACKED_BANK: usize = 32 * PACKED_VOICE;
const SINGLE_VOICE: usize = 155;
const OPERATOR: usize = 21;
const NAME: usize = 10;
const SETTINGS: usize = SINGLE_VOICE - NAME;
const END: u8 = 0xF7;

/// The highest value of each of an operator's settings, and then of the voice's own.
const OPERATOR_MAXIMA: [u8; OPERATOR] =
    [99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 99, 3, 3, 7, 3, 7, 99, 1, 31, 99, 14];
const VOICE_MAXIMA: [u8; SETTINGS - 6 * OPERATOR] =
    [99, 99, 99, 99, 99, 99, 99, 99, 31, 7, 1, 99, 99, 99, 99, 1, 5, 7, 48];

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum BankError {
    #[error("is empty")]
    Empty,
    #[error("is larger than the {} MiB that a DX7 bank file may be", MOST_BYTES >> 20)]
    TooLarge,
    #[error("is cut short: its DX7 dump has {found} of its {wanted} bytes")]
    CutShort { found: usize, wanted: usize },
    #[error("holds voices for one of Yamaha's four-operator synthesisers, and not for a DX7")]
    FourOperators,
    #[error("holds system exclusive messages, but no DX7 voices")]
    OtherSysex,
    #[error("is not a DX7 bank: it has no DX7 header, and is not a row of 128-byte voices")]
    Foreign,
    #[error("is a MIDI file with no DX7 dump in it")]
    OtherMidi,
    #[error("is a MIDI file, and {0}")]
    BadMidi(ReadError),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Dump {
    Bank,
    /// A bank with a single voice's format byte, or the wrong length in its header.
    MislabelledBank,
    Voice,
    FourOperators,
}

impl Dump {
    /// The kind of dump whose header begins `bytes`.
    fn at(bytes: &[u8]) -> Option<Self> {
        let [0xF0, 0x43, 0x00..=0x0F, format, high, low, ..] = *bytes else { return None };
        match (format, high, low) {
            (0x09, 0x20, 0x00) => Some(Self::Bank),
            (0x09, ..) | (0x00, 0x20, 0x00) => Some(Self::MislabelledBank),
            (0x00, 0x01, 0x1B) => Some(Self::Voice),
            (0x03 | 0x04, ..) => Some(Self::FourOperators),
            _ => None,
        }
    }
}

#[derive(Default)]
struct BankReader {
    patches: Vec<Patch>,
    /// Each warning is worded to follow the file's name, and said once.
    warnings: Vec<String>,
    /// How many values were out of range, and in which voices.
    wild_values: usize,
    clamped: Vec<usize>,
    fault: Option<BankError>,
}

/// Gives the voices, and warnings that follow the file's name as an error does.
pub fn read(bytes: &[u8]) -> Result<(Bank, Vec<String>), BankError> {
    match bytes.len() {
        0 => return Err(BankError::Empty),
        length if length > MOST_BYTES => return Err(BankError::TooLarge),
        _ => {}
    }
    let wrapped = midi::recognises(bytes).then(|| midi::system_exclusive(bytes));
    let wrapped = wrapped.transpose().map_err(BankError::BadMidi)?;
    let bytes = wrapped.as_deref().unwrap_or(bytes);
    let mut reader = BankReader::default();
    let mut dumps = (0..bytes.len()).filter_map(|at| Some((at, Dump::at(&bytes[at..])?)));
    let mut next = dumps.next();
    match (next, &wrapped) {
        (Some(_), _) => {}
        (None, Some(_)) => return Err(BankError::OtherMidi),
        (None, None) => reader.headerless(bytes)?,
    }
    while let Some((at, dump)) = next {
        next = dumps.next();
        let end = next.map_or(bytes.len(), |(at, _)| at);
        reader.dump(dump, bytes.get(at + HEADER..end).unwrap_or_default());
    }
    reader.finish()
}

impl BankReader {
    fn headerless(&mut self, bytes: &[u8]) -> Result<(), BankError> {
        // One file in 128 has such a length by chance, so it must not look like anything else.
        let is_foreign =
            [&b"RIFF"[..], b"FORM", b"\xF0"].iter().any(|mark| bytes.starts_with(mark))
                || bytes.iter().all(|byte| *byte >= b'\t');
        if bytes.len().is_multiple_of(if is_foreign { PACKED_BANK } else { PACKED_VOICE }) {
            self.packed(bytes);
        }
        // Text, sound and compressed data put about half of the settings out of range.
        if 4 * self.wild_values >= SETTINGS * self.patches.len() {
            return Err(if bytes[0] == 0xF0 { BankError::OtherSysex } else { BankError::Foreign });
        }
        self.warn("has no header, and is taken to be DX7 voices");
        Ok(())
    }

    /// `rest` runs from the end of this header to the next one.
    fn dump(&mut self, dump: Dump, rest: &[u8]) {
        let wanted = match dump {
            Dump::FourOperators => {
                self.fault.get_or_insert(BankError::FourOperators);
                return;
            }
            Dump::Voice => SINGLE_VOICE,
            Dump::Bank | Dump::MislabelledBank => PACKED_BANK,
        };
        let Some((data, after)) = rest.split_at_checked(wanted) else {
            self.fault = Some(BankError::CutShort { found: rest.len(), wanted });
            return self.warn("has a dump that is cut short, whose voices are left out");
        };
        if dump == Dump::MislabelledBank {
            self.warn("has the wrong format or length in a header, which is taken as a bank's");
        }
        let sum = data.iter().fold(0u8, |sum, byte| sum.wrapping_add(*byte));
        if matches!(*after, [checksum @ 0..=0x7F, ..] if sum.wrapping_add(checksum) & 0x7F != 0)
            || matches!(*after, [0x80..=0xFF, END, ..])
        {
            self.warn("has a wrong checksum, so a voice may be damaged");
        }
        if after.get(1) != Some(&END) {
            self.warn("has a dump that lacks its checksum or its end");
        }
        if dump == Dump::Voice { self.voice(data.to_vec()) } else { self.packed(data) }
    }

    fn packed(&mut self, data: &[u8]) {
        data.chunks_exact(PACKED_VOICE).for_each(|voice| self.voice(unpacked(voice)));
    }

    fn voice(&mut self, mut values: Vec<u8>) {
        let maxima = OPERATOR_MAXIMA.iter().cycle().take(6 * OPERATOR).chain(&VOICE_MAXIMA);
        let wild_before = self.wild_values;
        for (value, max) in values.iter_mut().zip(maxima).filter(|(value, max)| **value > **max) {
            *value = *max;
            self.wild_values += 1;
        }
        self.clamped.extend((self.wild_values > wild_before).then_some(self.patches.len()));
        self.patches.push(patch(&values));
    }

    fn warn(&mut self, words: &str) {
        if !self.warnings.iter().any(|said| said == words) {
            self.warnings.push(words.into());
        }
    }

    fn finish(self) -> Result<(Bank, Vec<String>), BankError> {
        if self.patches.is_empty() {
            return Err(self.fault.unwrap_or(BankError::Foreign));
        }
        Ok((Bank { patches: self.patches, clamped: self.clamped }, self.warnings))
    }
}

/// A bank's 128 bytes as a single voice's 155, in which each setting has a byte to itself.
fn unpacked(packed: &[u8]) -> Vec<u8> {
    let mut values = Vec::with_capacity(SINGLE_VOICE);
    let (operators, own) = packed.split_at(6 * 17);
    for op in operators.chunks_exact(17) {
        values.extend(&op[..11]);
        values.extend([op[11] & 3, op[11] >> 2 & 3, op[12] & 7, op[13] & 3, op[13] >> 2 & 7]);
        values.extend([op[14], op[15] & 1, op[15] >> 1 & 31, op[16], op[12] >> 3 & 15]);
    }
    values.extend(&own[..9]);
    values.extend([own[9] & 7, own[9] >> 3 & 1]);
    values.extend(&own[10..14]);
    values.extend([own[14] & 1, own[14] >> 1 & 7, own[14] >> 4 & 7]);
    values.extend(&own[15..]);
    values
}

fn patch(values: &[u8]) -> Patch {
    use Wave::*;
    let (operators, own) = values.split_at(6 * OPERATOR);
    let letter = |&byte: &u8| if byte.is_ascii_graphic() { char::from(byte) } else { ' ' };
    let name: String = values[SETTINGS..].iter().map(letter).collect();
    Patch {
        name: name.split_whitespace().collect::<Vec<_>>().join(" "),
        // A dump begins with operator 6.
        operators: std::array::from_fn(|op| operator(&operators[(5 - op) * OPERATOR..])),
        pitch: stages(own),
        algorithm: own[8],
        feedback: own[9],
        lfo: Lfo {
            speed: own[11],
            delay: own[12],
            pitch_depth: own[13],
            level_depth: own[14],
            restarts: own[15] == 1,
            wave: [Triangle, SawDown, SawUp, Square, Sine, SampleAndHold][usize::from(own[16])],
            pitch_sensitivity: own[17],
        },
        transpose: own[18] as i8 - 24,
    }
}

fn operator(values: &[u8]) -> Operator {
    // The curves are −LIN, −EXP, +EXP and +LIN.
    let slope = |depth, curve: u8| Slope {
        depth,
        rises: curve >= 2,
        is_exponential: matches!(curve, 1 | 2),
    };
    Operator {
        envelope: stages(values),
        break_point: values[8],
        left: slope(values[9], values[11]),
        right: slope(values[10], values[12]),
        rate_scaling: values[13],
        tremolo: values[14],
        touch: values[15],
        level: values[16],
        is_fixed: values[17] == 1,
        coarse: values[18],
        fine: values[19],
        detune: values[20] as i8 - 7,
    }
}

fn stages(values: &[u8]) -> Stages {
    Stages {
        rates: std::array::from_fn(|stage| values[stage]),
        levels: std::array::from_fn(|stage| values[4 + stage]),
    }
}
