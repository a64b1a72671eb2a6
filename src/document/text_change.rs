//! The difference between two texts, as one replaced stretch.

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TextChange {
    pub at: usize,
    pub removed: String,
    pub inserted: String,
}

impl TextChange {
    pub fn between(old: &str, new: &str) -> Self {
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

    /// The new text, from the old.
    pub fn applied_to(&self, old: &str) -> String {
        [&old[..self.at], &self.inserted, &old[self.at + self.removed.len()..]].concat()
    }

    pub fn inverted(self) -> Self {
        Self { at: self.at, removed: self.inserted, inserted: self.removed }
    }
}
