//! The contents of a recovery file:
//!
//! ```text
//! squelch recovery 1
//! song LENGTH
//! the song's absolute path with links resolved, or nothing if it has no file
//! base LENGTH
//! the text that the edits began from, in UTF-8
//! text LENGTH
//! the edited text, in UTF-8
//! ```
//!
//! A LENGTH is in bytes, in decimal. One LF ends each heading and follows each content.
//!
//! Version 2 is written only if there are clashes. It goes on with these fields for each of them:
//!
//! | Field | Holds |
//! |---|---|
//! | `from` | The whole text that the edit was made in. Left out if it is that of the clash before |
//! | `place`, `yours`, `reason` | The clash in words |
//! | `at` | The byte of that text at which the edit begins, in decimal |
//! | `removed`, `inserted` | What the edit took out there, and what it put in |
//!
//! Every later release reads these versions; another layout takes another number. A file that cannot
//! be read, whether damaged or of a later version, is left alone.

use std::sync::Arc;

use super::merge::Clash;
use super::text_change::TextChange;

/// The first line of a file without clashes, and of one with some.
const FIRST_LINES: [&[u8]; 2] = [b"squelch recovery 1\n", b"squelch recovery 2\n"];

/// A document's unsaved edits.
#[derive(Clone, Copy)]
pub struct Unsaved<'d> {
    /// The text that they began from.
    pub base: &'d str,
    pub text: &'d str,
    pub clashes: &'d [Clash],
}

/// Unsaved edits as they are read back.
#[derive(Clone, Debug)]
pub struct Contents {
    pub base: String,
    pub text: String,
    pub clashes: Vec<Clash>,
}

pub fn encode(song: &[u8], Unsaved { base, text, clashes }: Unsaved) -> Vec<u8> {
    let mut bytes = FIRST_LINES[usize::from(!clashes.is_empty())].to_vec();
    let mut put = |field: &str, content: &[u8]| {
        bytes.extend([format!("{field} {}\n", content.len()).as_bytes(), content, b"\n"].concat());
    };
    put("song", song);
    put("base", base.as_bytes());
    put("text", text.as_bytes());
    let mut last = None;
    for Clash { place, yours, reason, base, change } in clashes {
        if last.replace(base) != Some(base) {
            put("from", base.as_bytes());
        }
        put("place", place.as_bytes());
        put("yours", yours.as_bytes());
        put("reason", reason.as_bytes());
        put("at", change.at.to_string().as_bytes());
        put("removed", change.removed.as_bytes());
        put("inserted", change.inserted.as_bytes());
    }
    bytes
}

/// The fields that have not been read yet.
struct Fields<'b>(&'b [u8]);

impl<'b> Fields<'b> {
    fn bytes(&mut self, field: &str) -> Option<&'b [u8]> {
        let (heading, after) = self.0.split_at(self.0.iter().position(|byte| *byte == b'\n')? + 1);
        let length = str::from_utf8(heading).ok()?.strip_prefix(field)?.trim().parse().ok()?;
        let (content, after) = after.split_at_checked(length)?;
        self.0 = after.strip_prefix(b"\n")?;
        Some(content)
    }

    fn text(&mut self, field: &str) -> Option<String> {
        String::from_utf8(self.bytes(field)?.into()).ok()
    }

    fn clash(&mut self, last: Option<&Clash>) -> Option<Clash> {
        let base: Arc<str> = match self.0.starts_with(b"from ") {
            true => self.text("from")?.into(),
            false => last?.base.clone(),
        };
        let (place, yours, reason) =
            (self.text("place")?, self.text("yours")?, self.text("reason")?);
        let at = self.text("at")?.parse().ok()?;
        let change =
            TextChange { at, removed: self.text("removed")?, inserted: self.text("inserted")? };
        let fits = base.get(at..)?.starts_with(&change.removed);
        fits.then_some(Clash { place, yours, reason, base, change })
    }
}

/// `None` unless the bytes are a whole file, and are this song's.
pub fn decode(bytes: &[u8], song: &[u8]) -> Option<Contents> {
    let version = FIRST_LINES.iter().position(|line| bytes.starts_with(line))?;
    let mut fields = Fields(&bytes[FIRST_LINES[version].len()..]);
    fields.bytes("song").filter(|own| *own == song)?;
    let (base, text, mut clashes) = (fields.text("base")?, fields.text("text")?, Vec::new());
    while !fields.0.is_empty() {
        clashes.push(fields.clash(clashes.last())?);
    }
    (version == usize::from(!clashes.is_empty())).then_some(Contents { base, text, clashes })
}
