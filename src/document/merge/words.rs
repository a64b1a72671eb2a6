//! The merge of a list of words, such as the entries of the `song` line.

use std::ops::Range;
use std::time::{Duration, Instant};

use similar::{Algorithm, DiffTag, capture_diff_slices_deadline};

use super::patch::{Patch, Rank};
use crate::lang::print;
use crate::lang::statements::{Statements, Words};

/// After this the match of words gets rough, so that the screen never waits long.
const PATIENCE: Duration = Duration::from_millis(200);

/// Some words of the base, and the words that a side has in their place.
type Hunk<'w> = (Range<usize>, &'w [String]);

fn hunks<'w>(base: &[String], side: &'w [String]) -> Vec<Hunk<'w>> {
    let deadline = Some(Instant::now() + PATIENCE);
    let ops = capture_diff_slices_deadline(Algorithm::Myers, base, side, deadline).into_iter();
    let changes = ops.filter(|op| op.tag() != DiffTag::Equal);
    changes.map(|op| (op.old_range(), &side[op.new_range()])).collect()
}

/// Our changes to `words` of their text, or `None` if both sides changed the same words.
pub fn merge(
    base: &[String],
    ours: &[String],
    theirs: &Statements,
    words: &Words,
) -> Option<Vec<Patch>> {
    let their_words = theirs.spelled_words(words);
    let (their_hunks, mut patches) = (hunks(base, &their_words), Vec::new());
    for (old, new) in hunks(base, ours).into_iter().filter(|own| !their_hunks.contains(own)) {
        let overlaps =
            |(other, _): &Hunk| *other == old || (other.start < old.end && old.start < other.end);
        if their_hunks.iter().any(overlaps) {
            return None;
        }
        let earlier = their_hunks.iter().filter(|(other, _)| other.end <= old.start);
        let start = earlier.fold(old.start, |at, (other, words)| at + words.len() - other.len());
        patches.extend(replaced(words, start..start + old.len(), new));
    }
    Some(patches)
}

pub fn replaced(words: &Words, old: Range<usize>, new: &[String]) -> Vec<Patch> {
    let (joined, list) = (print::spaced(new), &words.list);
    let mut patches: Vec<_> = list[old.clone()].iter().map(|word| Patch::Remove(*word)).collect();
    match patches.first_mut() {
        _ if new.is_empty() => {}
        Some(first) => *first = Patch::Replace(list[old.start], joined),
        None => {
            let after = old.start.checked_sub(1).map_or(words.start, |at| list[at].end());
            patches.push(Patch::Insert(after, Rank::Effect, print::appended(joined)));
        }
    }
    patches
}
