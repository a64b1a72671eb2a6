//! Undo and redo, as changes of the text that can be turned round.

use super::merge::Clash;
use super::text_change::TextChange;

/// Names a run of edits that are undone together, such as one turn of one knob.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Gesture(pub String);

/// The oldest changes are forgotten past this, so that a long evening does not fill the memory.
const MOST_BYTES: usize = 32 << 20;

#[derive(Clone, Debug)]
struct HistoryEntry {
    change: TextChange,
    /// The clashes from before it, if it changed them. So an edit is always in the text or a clash.
    clashes: Option<Vec<Clash>>,
}

impl HistoryEntry {
    /// Takes the change back, and gives the entry that did so.
    fn revert(self, text: &mut String, clashes: &mut Vec<Clash>) -> Self {
        let change = self.change.inverted();
        *text = change.applied_to(text);
        Self { change, clashes: self.clashes.map(|old| std::mem::replace(clashes, old)) }
    }

    fn bytes(&self) -> usize {
        size_of::<Self>() + self.change.removed.len() + self.change.inserted.len()
    }
}

#[derive(Clone, Debug, Default)]
pub struct History {
    done: Vec<HistoryEntry>,
    undone: Vec<HistoryEntry>,
    gesture: Option<Gesture>,
}

impl History {
    /// `clashes` are the old ones, if they change too. No gesture changes them.
    pub fn record(
        &mut self,
        old: &str,
        new: &str,
        clashes: Option<Vec<Clash>>,
        gesture: Option<Gesture>,
    ) {
        let mut old = old.to_owned();
        if gesture.is_some()
            && gesture == self.gesture
            && let Some(so_far) = self.done.pop()
        {
            old = so_far.change.inverted().applied_to(&old);
        }
        self.gesture = gesture.filter(|_| old != new);
        self.undone.clear();
        if old != new || clashes.is_some() {
            self.done.push(HistoryEntry { change: TextChange::between(&old, new), clashes });
        }
        if self.done.iter().map(HistoryEntry::bytes).sum::<usize>() > MOST_BYTES {
            self.done.drain(..self.done.len() / 2);
        }
    }

    pub fn end_gesture(&mut self) {
        self.gesture = None;
    }

    pub fn undo(&mut self, mut text: String, clashes: &mut Vec<Clash>) -> Option<String> {
        self.end_gesture();
        self.undone.push(self.done.pop()?.revert(&mut text, clashes));
        Some(text)
    }

    pub fn redo(&mut self, mut text: String, clashes: &mut Vec<Clash>) -> Option<String> {
        self.done.push(self.undone.pop()?.revert(&mut text, clashes));
        Some(text)
    }
}
