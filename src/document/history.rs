//! Undo and redo, as changes of the text that can be turned round.

/// Names a run of edits that are undone together, such as one turn of one knob.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Gesture(pub String);

/// The oldest changes are forgotten past this, so that a long evening does not fill the memory.
const MOST_BYTES: usize = 32 << 20;

#[derive(Clone, Debug)]
struct Change {
    at: usize,
    removed: String,
    inserted: String,
}

impl Change {
    fn between(old: &str, new: &str) -> Self {
        let same = |(old, new): (char, char)| (old == new).then(|| old.len_utf8());
        let at: usize = old.chars().zip(new.chars()).map_while(same).sum();
        let (old, new) = (&old[at..], &new[at..]);
        let tail: usize = old.chars().rev().zip(new.chars().rev()).map_while(same).sum();
        Self {
            at,
            removed: old[..old.len() - tail].into(),
            inserted: new[..new.len() - tail].into(),
        }
    }

    /// Takes the change back, and gives the change that did so.
    fn revert(self, text: &mut String) -> Self {
        text.replace_range(self.at..self.at + self.inserted.len(), &self.removed);
        Self { at: self.at, removed: self.inserted, inserted: self.removed }
    }

    fn bytes(&self) -> usize {
        size_of::<Self>() + self.removed.len() + self.inserted.len()
    }
}

#[derive(Clone, Debug, Default)]
pub struct History {
    done: Vec<Change>,
    undone: Vec<Change>,
    gesture: Option<Gesture>,
}

impl History {
    pub fn record(&mut self, old: &str, new: &str, gesture: Option<Gesture>) {
        let mut old = old.to_owned();
        if gesture.is_some()
            && gesture == self.gesture
            && let Some(so_far) = self.done.pop()
        {
            so_far.revert(&mut old);
        }
        self.gesture = gesture.filter(|_| old != new);
        self.undone.clear();
        if old != new {
            self.done.push(Change::between(&old, new));
        }
        if self.done.iter().map(Change::bytes).sum::<usize>() > MOST_BYTES {
            self.done.drain(..self.done.len() / 2);
        }
    }

    pub fn end_gesture(&mut self) {
        self.gesture = None;
    }

    pub fn undo(&mut self, mut text: String) -> Option<String> {
        self.end_gesture();
        self.undone.push(self.done.pop()?.revert(&mut text));
        Some(text)
    }

    pub fn redo(&mut self, mut text: String) -> Option<String> {
        self.done.push(self.undone.pop()?.revert(&mut text));
        Some(text)
    }
}
