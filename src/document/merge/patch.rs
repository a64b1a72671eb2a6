//! Changes to their text, gathered from many edits and made together.

use super::renames::{Rename, renamed};
use super::{comments, effects};
use crate::document::blocks;
use crate::lang::print::{self, Declaration};
use crate::lang::statements::{StatementKey, Statements};
use crate::song::Id;
use crate::text::{self, Span, Splices, joined, newline};

/// Of several insertions at one place, the lower rank comes first, so each stays with its owner.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rank {
    Word,
    Effect,
    PatternLine,
    Lane,
    Statement,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Patch {
    Replace(Span, String),
    Insert(usize, Rank, String),
    Remove(Span),
    /// Gives the implied `main` a `pattern` line, with this setting on it.
    DeclareMain(Option<String>),
    /// Puts the statements with this keyword in our order.
    Order(Id),
    /// Puts a channel's effects in our order.
    EffectOrder(StatementKey),
    Comments,
    Rename(Rename),
}

impl Patch {
    /// Adds lines below the one that holds `at`.
    pub fn below(text: &str, at: usize, rank: Rank, lines: &[String]) -> Self {
        let lines = lines.iter().flat_map(|line| [newline(text), line]);
        Self::Insert(text::line_end(text, at), rank, lines.collect())
    }

    pub fn above(text: &str, at: usize, rank: Rank, lines: &[String]) -> Self {
        let lines = lines.iter().flat_map(|line| [line, newline(text)]);
        Self::Insert(text::line_start(text, at), rank, lines.collect())
    }
}

pub fn apply(patches: &[&Patch], [base, ours, theirs]: [&Statements; 3]) -> String {
    let mut text = spliced(patches, theirs);
    for patch in patches {
        text = match patch {
            Patch::Order(keyword) => in_our_order(&text, *keyword, ours),
            Patch::EffectOrder(key) => with_our_chain_order(&text, *key, ours).unwrap_or(text),
            Patch::Comments => comments::merged(base, ours, &text),
            Patch::Replace(..)
            | Patch::Insert(..)
            | Patch::Remove(_)
            | Patch::DeclareMain(_)
            | Patch::Rename(_) => text,
        };
    }
    // Last, since every other patch goes by the names that their text has.
    patches.iter().fold(text, |text, patch| match patch {
        Patch::Rename(rename) => renamed(&text, rename.key, &rename.name),
        _ => text,
    })
}

/// Removals come second: one takes its line along if that is left blank, and an insertion may fill it.
fn spliced(patches: &[&Patch], theirs: &Statements) -> String {
    let (main, mut writes) = (main_line(patches, theirs), Vec::new());
    for patch in patches.iter().copied().chain(&main) {
        match patch {
            Patch::Replace(span, new) => writes.push((*span, Rank::Word, new)),
            // Several edits may each put back the statement that holds them.
            Patch::Insert(at, rank @ Rank::Statement, new)
                if writes.contains(&(Span::empty(*at), *rank, new)) => {}
            Patch::Insert(at, rank, new) => writes.push((Span::empty(*at), *rank, new)),
            _ => {}
        }
    }
    writes.sort_by_key(|(span, rank, _)| (*span, *rank));
    // After each write, how far the old text and the new have got.
    let (mut text, mut done, mut marks) = (String::new(), 0, vec![(0, 0)]);
    for (span, _, new) in writes {
        text.extend([&theirs.text[done..span.start().max(done)], new]);
        done = done.max(span.end());
        marks.push((done, text.len()));
    }
    text += &theirs.text[done..];
    let mut splices = Splices::new(&text);
    for patch in patches {
        if let Patch::Remove(span) = patch {
            let (old, new) = marks[marks.partition_point(|(old, _)| *old <= span.start()) - 1];
            let start = span.start() - old + new;
            // Only a text with errors can have a write inside a removal.
            if text.get(start..start + span.range().len()) == Some(span.of(theirs.text)) {
                splices.remove(Span::new(start, start + span.range().len()));
            }
        }
    }
    splices.finish()
}

fn main_line(patches: &[&Patch], theirs: &Statements) -> Option<Patch> {
    let declared = patches.iter().filter_map(|patch| match patch {
        Patch::DeclareMain(setting) => Some(setting),
        _ => None,
    });
    let line = declared.fold(None, |line: Option<String>, setting| {
        let line = line.unwrap_or_else(|| Declaration::pattern("main").into());
        Some(line + &setting.as_ref().map(print::appended).unwrap_or_default())
    })?;
    let main = theirs.all.iter().find(|own| own.head.is_none())?;
    let end = theirs.lines.last().map_or(0, |line| line.span.end());
    Some(match main.lines.first() {
        Some(first) => Patch::above(theirs.text, first.start(), Rank::PatternLine, &[line]),
        None => Patch::below(theirs.text, end, Rank::PatternLine, &[line]),
    })
}

/// For each place, the item that belongs there. An item with no rank stays where it is.
fn by_rank(ranks: &[Option<usize>]) -> Vec<usize> {
    let mut ranked: Vec<_> = (0..ranks.len()).filter(|at| ranks[*at].is_some()).collect();
    ranked.sort_by_key(|at| ranks[*at]);
    let mut ranked = ranked.into_iter();
    (0..ranks.len()).map(|at| ranks[at].and_then(|_| ranked.next()).unwrap_or(at)).collect()
}

fn in_our_order(text: &str, keyword: Id, ours: &Statements) -> String {
    let (song, mut splices) = (Statements::read(text), Splices::new(text));
    let kin = song.all.iter().filter(|own| own.key.order() == keyword && own.head.is_some());
    let (ranks, lines): (Vec<_>, Vec<_>) = kin
        .map(|own| {
            let rank = ours.all.iter().position(|other| other.key == own.key);
            (rank, blocks::lines_of(text, own.lines.iter().copied()))
        })
        .unzip();
    if lines.len() > 1 {
        blocks::reorder_lines(&mut splices, text, lines, &by_rank(&ranks));
    }
    splices.finish()
}

fn with_our_chain_order(text: &str, key: StatementKey, ours: &Statements) -> Option<String> {
    let (song, mut splices) = (Statements::read(text), Splices::new(text));
    let channel = song.get(key)?;
    let ranks = effects::pairing((&song, channel), (ours, ours.get(key)?));
    let on_one_line = |gap: &str| !gap.contains(['\n', '\r']);
    let effects = channel.effects.iter().map(|effect| joined(text, effect.spans(), on_one_line));
    blocks::reorder(&mut splices, text, &effects.collect::<Vec<_>>(), &by_rank(&ranks), " ");
    Some(splices.finish())
}
