//! Joins unsaved edits with a file that changed meanwhile, line by line.
//!
//! The usual three-way merge gives up on changes to neighbouring lines. Here each line is a lane
//! or a setting of its own, so only changes to the very same line are in conflict.

use std::time::{Duration, Instant};

use similar::{Algorithm, DiffOp, capture_diff_slices_deadline};

use crate::text;
use crate::text::newline;

/// After this the match of lines gets rough, so that the screen never waits long.
const PATIENCE: Duration = Duration::from_millis(200);

/// Likewise: trying our changes one by one compiles the whole text for each.
const MOST_TRIED_BYTES: usize = 2 << 20;

pub struct Merged {
    pub text: String,
    /// Whether any of our changes gave way.
    pub lost_edits: bool,
}

/// What one side made of a line of the base.
#[derive(Clone, Default)]
struct Fate<'a> {
    /// New lines above it.
    added: Vec<&'a str>,
    /// `None` if it was removed.
    line: Option<&'a str>,
}

/// Both sides' changes, by the lines of the base.
pub struct Merge<'a> {
    base: Vec<&'a str>,
    ours: Vec<Fate<'a>>,
    theirs: Vec<Fate<'a>>,
    newline: &'static str,
}

impl<'a> Merge<'a> {
    pub fn new(base: &'a str, ours: &'a str, theirs: &'a str) -> Self {
        let (base, newline) = (lines(base), newline(theirs));
        let (ours, theirs) = (fates(&base, &lines(ours)), fates(&base, &lines(theirs)));
        Self { base, ours, theirs, newline }
    }

    pub fn whole(&self) -> Merged {
        self.with_ours(|_| true)
    }

    /// Their text, with each of our changes that leaves it valid.
    pub fn as_far_as(&self, is_valid: impl Fn(&str) -> bool) -> String {
        let is_changed = |at: &usize| {
            !self.ours[*at].added.is_empty() || self.ours[*at].line != self.base.get(*at).copied()
        };
        let (mut kept, mut text) = (Vec::new(), self.with_ours(|_| false).text);
        let trials = MOST_TRIED_BYTES / text.len().max(1);
        for at in (0..self.ours.len()).filter(is_changed).take(trials) {
            let trial = self.with_ours(|line| line == at || kept.binary_search(&line).is_ok());
            if is_valid(&trial.text) {
                kept.push(at);
                text = trial.text;
            }
        }
        text
    }

    /// With our changes to the lines that `takes` picks, and just above them.
    fn with_ours(&self, takes: impl Fn(usize) -> bool) -> Merged {
        let (mut merged, mut lost_edits) = (Vec::<&str>::new(), false);
        for (index, (our, their)) in self.ours.iter().zip(&self.theirs).enumerate() {
            let (was, is_taken) = (self.base.get(index).copied(), takes(index));
            // Ours go first: they extend what is above, where theirs may begin another pattern.
            if is_taken && our.added != their.added {
                merged.extend(&our.added);
            }
            merged.extend(&their.added);
            lost_edits |= our.line != was && their.line != was && our.line != their.line;
            merged.extend(if is_taken && their.line == was { our.line } else { their.line });
        }
        Merged { text: merged.join(self.newline), lost_edits }
    }
}

fn lines(whole: &str) -> Vec<&str> {
    text::lines(whole).map(|line| line.of(whole)).collect()
}

fn diff(old: &[&str], new: &[&str]) -> Vec<DiffOp> {
    capture_diff_slices_deadline(Algorithm::Patience, old, new, Some(Instant::now() + PATIENCE))
}

/// One for each line of the base, and one more for what was added at the end.
fn fates<'a>(base: &[&str], side: &[&'a str]) -> Vec<Fate<'a>> {
    fn first_words<'a>(lines: &[&'a str]) -> Vec<&'a str> {
        lines.iter().map(|line| line.split_whitespace().next().unwrap_or_default()).collect()
    }
    let mut fates = vec![Fate::default(); base.len() + 1];
    for change in diff(base, side) {
        let (old, new) = (change.old_range(), &side[change.new_range()]);
        // Within a changed stretch, a line is known by its first word.
        for pairing in diff(&first_words(&base[old.clone()]), &first_words(new)) {
            let (start, count) = (old.start + pairing.old_range().start, pairing.old_range().len());
            let new = &new[pairing.new_range()];
            let (paired, added) = new.split_at(count.min(new.len()));
            fates[start..].iter_mut().zip(paired).for_each(|(fate, line)| fate.line = Some(line));
            fates[start + count].added.extend(added);
        }
    }
    fates
}

#[cfg(test)]
mod tests {
    use super::*;

    fn merged(base: &str, ours: &str, theirs: &str) -> (String, bool) {
        let Merged { text, lost_edits } = Merge::new(base, ours, theirs).whole();
        (text, lost_edits)
    }

    #[test]
    fn changes_to_neighbouring_lines_are_both_kept() {
        assert_eq!(merged("a 1\nb 1\n", "a 2\nb 1\n", "a 1\nb 3\n"), ("a 2\nb 3\n".into(), false));
    }

    #[test]
    fn the_file_wins_only_the_line_that_both_changed() {
        let both = merged("a 1\nb 1\nc 1\n", "n 2\na 2\nb 2\nc 1\n", "a 3\nb 1\n");
        assert_eq!(both, ("n 2\na 3\nb 2\n".into(), true));
    }

    #[test]
    fn the_file_s_line_ends_are_taken() {
        assert_eq!(
            merged("a 1\nb 1\n", "a 2\nb 1\n", "a 1\r\nb 1\r\n"),
            ("a 2\r\nb 1\r\n".into(), false)
        );
    }
}
