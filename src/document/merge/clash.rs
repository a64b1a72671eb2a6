//! An unsaved edit that gave way to the file.

use std::sync::Arc;

use crate::document::text_change::TextChange;
use crate::text::printable;

/// The most letters in each of a clash's descriptions.
const LONGEST: usize = 160;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Clash {
    /// Where the edit was made, such as `pattern a, bass, step 3`.
    pub place: String,
    /// What the edit put there, or that it removed something.
    pub yours: String,
    /// What stood in its way, as a sentence.
    pub reason: String,
    /// A whole song, and this edit alone as a change of it.
    pub(in crate::document) base: Arc<str>,
    pub(in crate::document) change: TextChange,
}

impl Clash {
    pub(super) fn new(descriptions: [&str; 3], base: Arc<str>, ours: &str) -> Self {
        let [place, yours, reason] = descriptions.map(|text| {
            let text = printable(text);
            match text.char_indices().nth(LONGEST) {
                Some((cut, _)) => format!("{}…", &text[..cut]),
                None => text.into(),
            }
        });
        Self { place, yours, reason, change: TextChange::between(&base, ours), base }
    }

    pub(super) fn ours(&self) -> String {
        self.change.applied_to(&self.base)
    }
}
