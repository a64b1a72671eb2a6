//! Edits of the `song` lines.

use crate::document::blocks::replace_body;
use crate::document::{ParsedSong, Refusal};
use crate::lang::lane::parse_terms;
use crate::lang::print;
use crate::lang::syntax::{Form, Term};
use crate::song::Id;
use crate::text::{Span, Splices};

impl ParsedSong {
    /// The entries on one line: with no `song` line, every pattern in order.
    pub fn arrangement_text(&self) -> String {
        let entries: Vec<_> = match &self.outline.song[..] {
            [] => (0..self.song.patterns.len()).map(|at| self.pattern_name(at)).collect(),
            lines => lines.iter().map(|line| line.steps_span().of(&self.text)).collect(),
        };
        print::spaced(entries)
    }

    /// With no entries the `song` lines go, and the patterns play in order.
    pub fn set_arrangement(&self, entries: &str) -> Result<String, Refusal> {
        let mut entries = entries.trim();
        parse_terms(entries)?;
        if entries == self.arrangement_text() {
            return Ok(self.text.clone());
        }
        // The lines at either end that still hold stay as they are.
        let mut lines = &self.outline.song[..];
        while let [first, _, ..] = lines
            && let Some(rest) = entries.strip_prefix(first.steps_span().of(&self.text))
            && (rest.is_empty() || rest.starts_with(' '))
        {
            (lines, entries) = (&lines[1..], rest.trim_start());
        }
        while let [.., _, last] = lines
            && let Some(rest) = entries.strip_suffix(last.steps_span().of(&self.text))
            && (rest.is_empty() || rest.ends_with(' '))
        {
            (lines, entries) = (&lines[..lines.len() - 1], rest.trim_end());
        }
        self.edited(|splices| {
            match lines {
                _ if entries.is_empty() => {}
                [] => self.add_song_line(splices, entries),
                [first, rest @ ..] => {
                    replace_body(splices, first, entries);
                    lines = rest;
                }
            }
            lines.iter().for_each(|line| splices.remove(line.span()));
        })
    }

    pub fn append_to_arrangement(&self, pattern: usize) -> Result<String, Refusal> {
        self.pattern(pattern)?;
        self.set_arrangement(&print::spaced([&self.arrangement_text(), self.pattern_name(pattern)]))
    }

    pub(super) fn add_song_line(&self, splices: &mut Splices, entries: &str) {
        self.add_last_paragraph(splices, [print::song_line(entries)]);
    }

    pub(super) fn names(&self, term: &Term, pattern: usize) -> bool {
        Id::of(term.head.of(&self.text)) == self.song.patterns[pattern].name.id
    }

    /// Each place where a `song` line names a pattern.
    pub(in crate::document) fn entries_of(&self, pattern: usize) -> Vec<Span> {
        let mut terms: Vec<_> = self.outline.song.iter().flat_map(|line| line.terms()).collect();
        let mut found = Vec::new();
        while let Some(term) = terms.pop() {
            terms.extend(term.inner());
            found.extend(self.names(term, pattern).then_some(term.head));
        }
        found
    }

    /// Removes the entries that `goes` picks, and any group or line that is left empty.
    pub(super) fn remove_entries(&self, splices: &mut Splices, goes: &dyn Fn(&Term) -> bool) {
        for line in &self.outline.song {
            if all_go(line.terms(), goes) {
                splices.remove(line.span());
            } else {
                remove_among(splices, line.terms(), goes);
            }
        }
    }
}

fn all_go(terms: &[Term], goes: &dyn Fn(&Term) -> bool) -> bool {
    terms.iter().filter(|term| term.is_step()).all(|term| match term.form {
        Form::Word => goes(term),
        _ => all_go(term.inner(), goes),
    })
}

fn remove_among(splices: &mut Splices, terms: &[Term], goes: &dyn Fn(&Term) -> bool) {
    let is_bar = |term: &Term| matches!(term.form, Form::Bar);
    let mut any_stays = false;
    for (at, term) in terms.iter().enumerate().filter(|(_, term)| term.is_step()) {
        if !all_go(std::slice::from_ref(term), goes) {
            any_stays = true;
            remove_among(splices, term.inner(), goes);
            continue;
        }
        splices.remove(term.span());
        // A bar that is left empty loses its bar line.
        let start = terms[..at].iter().rposition(is_bar);
        let end = terms[at..].iter().position(is_bar).map(|after| at + after);
        let bar = &terms[start.unwrap_or(0)..end.unwrap_or(terms.len())];
        if let Some(line) = if any_stays { start } else { end }
            && all_go(bar, goes)
        {
            splices.remove(terms[line].span());
        }
    }
}
