//! The encodings in which people save text files.

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Encoding {
    #[default]
    Utf8,
    Utf8WithBom,
    Utf16 {
        big_endian: bool,
        bom: bool,
    },
    Windows1252,
}

pub const MIDI: &str = "a MIDI file";
const FOREIGN: [(&[u8], &str); 9] = [
    (b"{\\rtf", "an RTF document"),
    (b"%PDF-", "a PDF document"),
    (b"PK\x03\x04", "a ZIP archive or a word processor's document"),
    (b"\xD0\xCF\x11\xE0", "a word processor's document"),
    (b"MThd", MIDI),
    (b"RIFF", "an audio or RIFF file"),
    (b"fLaC", "an audio file"),
    (b"\xFF\xFE\0\0", "UTF-32"),
    (b"\0\0\xFE\xFF", "UTF-32"),
];

impl Encoding {
    /// The text and how it was encoded, or else what the bytes are in place of text.
    pub fn decode(bytes: &[u8]) -> Result<(String, Self), &'static str> {
        let body = bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(bytes);
        if let Some((_, what)) = FOREIGN.iter().find(|(magic, _)| body.starts_with(magic)) {
            return Err(what);
        }
        let (text, encoding) = match (Self::utf16(bytes), std::str::from_utf8(body)) {
            (Some((big_endian, bom)), _) => {
                let codec = if big_endian { UTF_16BE } else { UTF_16LE };
                let body = &bytes[if bom { 2 } else { 0 }..];
                let text = codec.decode_without_bom_handling_and_without_replacement(body);
                (text.ok_or("damaged UTF-16")?.into_owned(), Self::Utf16 { big_endian, bom })
            }
            (None, Ok(text)) if body.len() < bytes.len() => (text.into(), Self::Utf8WithBom),
            (None, Ok(text)) => (text.into(), Self::Utf8),
            (None, Err(_)) if body.len() < bytes.len() || is_mostly_utf8(body) => {
                return Err("damaged UTF-8");
            }
            (None, Err(_)) => {
                (WINDOWS_1252.decode_without_bom_handling(bytes).0.into(), Self::Windows1252)
            }
        };
        let controls =
            text.chars().filter(|letter| letter.is_control() && !letter.is_whitespace()).count();
        if text.contains('\0') || (encoding == Self::Windows1252 && controls > text.len() / 32) {
            return Err("binary data");
        }
        Ok((text, encoding))
    }

    /// For UTF-16, whether it is big-endian and has a BOM. Without one, its ASCII gives it away.
    fn utf16(bytes: &[u8]) -> Option<(bool, bool)> {
        let zeros = |side: usize| bytes.chunks_exact(2).filter(|pair| pair[side] == 0).count();
        let pairs = bytes.len() / 2;
        match bytes {
            [0xFF, 0xFE, ..] => Some((false, true)),
            [0xFE, 0xFF, ..] => Some((true, true)),
            _ if zeros(1) > pairs / 2 && zeros(0) <= pairs / 8 => Some((false, false)),
            _ if zeros(0) > pairs / 2 && zeros(1) <= pairs / 8 => Some((true, false)),
            _ => None,
        }
    }

    /// A text that Windows-1252 cannot hold is written as UTF-8, so that no letter is lost.
    pub fn encode(self, text: &str) -> Vec<u8> {
        match self {
            Self::Utf8 => text.into(),
            Self::Utf8WithBom => format!("\u{FEFF}{text}").into(),
            Self::Utf16 { big_endian, bom } => {
                let units = bom.then_some(0xFEFF).into_iter().chain(text.encode_utf16());
                units
                    .flat_map(if big_endian { u16::to_be_bytes } else { u16::to_le_bytes })
                    .collect()
            }
            Self::Windows1252 => match WINDOWS_1252.encode(text) {
                (bytes, _, false) => bytes.into(),
                _ => text.into(),
            },
        }
    }
}

/// Windows-1252 hardly ever forms a UTF-8 letter by chance, and reading one so would garble it.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let (mut letters, mut faults) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        letters += chunk.valid().chars().filter(|letter| !letter.is_ascii()).count();
        faults += usize::from(!chunk.invalid().is_empty());
    }
    letters > faults
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_encoding_is_read_and_written_back_byte_for_byte() {
        let saved: [&[u8]; 6] = [
            b"t \xC3\xA9",
            b"\xEF\xBB\xBFt \xC3\xA9",
            b"\xFF\xFEt\0 \0\xE9\0",
            b"\xFE\xFF\0t\0 \0\xE9",
            b"t\0 \0\xE9\0",
            b"t \xE9",
        ];
        for bytes in saved {
            let (text, encoding) = Encoding::decode(bytes).unwrap();
            assert_eq!(text, "t é");
            assert_eq!(encoding.encode(&text), bytes);
        }
    }

    #[test]
    fn a_letter_that_the_old_encoding_lacks_is_not_lost() {
        assert_eq!(Encoding::decode(&Encoding::Windows1252.encode("é 酸")).unwrap().0, "é 酸");
    }
}
