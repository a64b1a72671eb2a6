//! Edits of one entry of the arrangement. Entries are counted as they are written, and the groups,
//! lines and comments around them stay.

use std::borrow::Cow;

use crate::document::{ParsedSong, Refusal};
use crate::lang::print;
use crate::lang::syntax::{Form, Term};
use crate::text::{Span, Splices};

/// A term, among the entries and groups that share its brackets.
struct Level<'a> {
    terms: Vec<&'a Term>,
    index: usize,
}

impl<'a> Level<'a> {
    fn term(&self) -> &'a Term {
        self.terms[self.index]
    }
}

fn steps(terms: &[Term]) -> impl DoubleEndedIterator<Item = &Term> {
    terms.iter().filter(|term| term.is_step())
}

fn is_entry(term: &Term) -> bool {
    matches!(term.form, Form::Word)
}

fn entries_in(term: &Term) -> usize {
    if is_entry(term) { 1 } else { term.inner().iter().map(entries_in).sum() }
}

/// A repeat keeps the sign that it is written with.
fn set_repeats(splices: &mut Splices, term: &Term, times: u64) {
    match &term.ops[..] {
        [only] if times > 1 => splices.replace(only.argument(), times.to_string()),
        _ => splices.replace(Span::new(term.head.end(), term.span().end()), print::repeats(times)),
    }
}

impl ParsedSong {
    /// The same song, with a `song` line if it had none.
    fn arranged(&self) -> Result<Cow<'_, Self>, Refusal> {
        if self.song.is_arranged {
            return Ok(Cow::Borrowed(self));
        }
        let mut splices = Splices::new(&self.text);
        self.add_song_line(&mut splices, &self.arrangement_text());
        Ok(Cow::Owned(self.recompile(splices.finish())?))
    }

    /// An entry, and then each group around it from the innermost.
    fn levels(&self, mut entry: usize) -> Result<Vec<Level<'_>>, Refusal> {
        let mut terms = Vec::from_iter(self.outline.song.iter().flat_map(|own| steps(own.terms())));
        let mut levels = Vec::new();
        while !terms.is_empty() {
            let index = terms.iter().position(|term| match entry.checked_sub(entries_in(term)) {
                Some(rest) => {
                    entry = rest;
                    false
                }
                None => true,
            });
            let level = Level { terms, index: index.ok_or("there is no such entry")? };
            terms = steps(level.term().inner()).collect();
            levels.insert(0, level);
        }
        Ok(levels)
    }

    pub fn repeat_entry(&self, entry: usize, times: u64) -> Result<String, Refusal> {
        let song = self.arranged()?;
        let term = song.levels(entry)?[0].term();
        song.edited(|splices| set_repeats(splices, term, times))
    }

    /// Sets the repeats of the innermost group around an entry.
    pub fn repeat_group(&self, entry: usize, times: u64) -> Result<String, Refusal> {
        let group = self.levels(entry)?.get(1).ok_or("this entry is in no group")?.term();
        self.edited(|splices| set_repeats(splices, group, times))
    }

    /// Adds one play of a pattern after an entry, in that entry's group.
    pub fn insert_entry(&self, after: usize, pattern: usize) -> Result<String, Refusal> {
        self.pattern(pattern)?;
        let song = self.arranged()?;
        let end = song.levels(after)?[0].term().span().end();
        song.edited(|splices| splices.insert(end, print::appended(self.pattern_name(pattern))))
    }

    /// Writes an entry again after itself, with its repeats.
    pub fn duplicate_entry(&self, entry: usize) -> Result<String, Refusal> {
        let song = self.arranged()?;
        let span = song.levels(entry)?[0].term().span();
        song.edited(|splices| splices.insert(span.end(), print::appended(span.of(&song.text))))
    }

    /// Adds a variation of an entry's pattern, which plays after that entry and as often.
    pub fn clone_entry(&self, entry: usize, name: &str) -> Result<String, Refusal> {
        let pattern = self.song.arrangement.pattern_of(entry).ok_or("there is no such entry")?;
        let song = self.recompile(self.arranged()?.clone_pattern(pattern, name)?)?;
        let term = song.levels(entry)?[0].term();
        let (repeats, end) = (term.head.end(), term.span().end());
        let copy = format!("{}{}", name.trim(), &song.text[repeats..end]);
        song.edited(|splices| splices.insert(end, print::appended(copy)))
    }

    /// The pattern stays. A group or a line that is left empty goes.
    pub fn remove_entry(&self, entry: usize) -> Result<String, Refusal> {
        if self.song.arrangement.entries() == 1 {
            return Err("a song needs an entry; insert another before removing this one".into());
        }
        let song = self.arranged()?;
        let head = song.levels(entry)?[0].term().head;
        song.edited(|splices| song.remove_entries(splices, &|term| term.head == head))
    }

    /// Moves an entry past the next one, or else into or out of a group. The only entry of a group
    /// takes its brackets along. Also gives the entry's new number.
    pub fn move_entry(&self, entry: usize, is_later: bool) -> Result<(String, usize), Refusal> {
        let song = self.arranged()?;
        let (levels, text) = (song.levels(entry)?, &song.text);
        let depth = levels.iter().rposition(|level| entries_in(level.term()) == 1).unwrap_or(0);
        let (level, way) = (&levels[depth], if is_later { 1 } else { -1 });
        let (span, head) = (level.term().span(), levels[0].term().head);
        let beside = match level.index.checked_add_signed(way).and_then(|at| level.terms.get(at)) {
            Some(other) if is_entry(other) => {
                let swapped = song.edited(|splices| {
                    splices.replace(span, other.span().of(text));
                    splices.replace(other.span(), span.of(text));
                })?;
                return Ok((swapped, entry.saturating_add_signed(way)));
            }
            Some(group) if is_later => steps(group.inner()).next().map(|first| (first, false)),
            Some(group) => steps(group.inner()).next_back().map(|last| (last, true)),
            None => levels.get(depth + 1).map(|group| (group.term(), is_later)),
        };
        let (other, goes_after) = beside.ok_or("it is at the end of the song already")?;
        let moved = song.edited(|splices| {
            song.remove_entries(splices, &|term| term.head == head);
            match goes_after {
                true => splices.insert(other.span().end(), print::appended(span.of(text))),
                false => splices.insert(other.span().start(), format!("{} ", span.of(text))),
            }
        })?;
        Ok((moved, entry))
    }
}
