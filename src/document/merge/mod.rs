//! Joins unsaved edits with a file that changed meanwhile.
//!
//! There are three texts: the *base* that both sides began from, *ours* with the unsaved edits, and
//! *theirs* from the file. Our edits are found by name and not by line: a key of a track, an effect,
//! a step of a lane. Each is then made in their text, which so keeps its layout and comments. An
//! edit that cannot be made there is kept as a [`Clash`].

mod clash;
mod comments;
mod describe;
mod diff;
mod effects;
mod insert;
mod lanes;
mod patch;
mod renames;
mod resolve;
mod steps;
mod words;

use std::cell::LazyCell;
use std::sync::Arc;

pub use clash::Clash;
use diff::{Edit, Versions};
use patch::Patch;
use renames::InTheirNames;

use crate::lang::Compiled;
use crate::lang::statements::Statements;
use crate::song::{Id, Song};
use crate::text::quoted;

/// Trying edits one by one compiles the whole text for each, and the screen must not wait long.
const MOST_TRIED_BYTES: usize = 2 << 20;
/// Any further clashes of one merge are kept together as one.
const MOST_CLASHES: usize = 32;

pub struct Merged {
    pub text: String,
    pub compiled: Compiled,
    pub clashes: Vec<Clash>,
    pub theirs_is_valid: bool,
}

/// Edits that stand or fall together, and what they change in their text or else why they cannot.
struct Trial<'s> {
    edits: Vec<Edit<'s>>,
    outcome: Result<Vec<Patch>, String>,
}

/// If `theirs` is a valid song, so is the result.
pub fn merge(base: &str, ours: &str, theirs: &str, compile: &dyn Fn(&str) -> Compiled) -> Merged {
    let named = InTheirNames::new(base, ours, theirs);
    let [old, new, file] = [&*named.base, &named.ours, theirs].map(Statements::read);
    let versions = Versions { base: &old, ours: &new, theirs: &file, insists: false };
    let groups = versions.edits(&named.renames).into_iter();
    let mut trials: Vec<_> =
        groups.map(|edits| Trial { outcome: versions.resolve_all(&edits), edits }).collect();

    let their_song = compile(theirs).song;
    let resized = LazyCell::new(|| resized_patterns(compile(&named.base), compile(&named.ours)));
    let fault = |compiled: &Compiled| match (&their_song, &compiled.song) {
        (None, _) => None,
        (Some(theirs), Some(merged)) => undone_length(theirs, merged, || &resized),
        (Some(_), None) => {
            let error = compiled.diagnostics.first_error()?;
            Some(format!("With the file's changes it would break the song: {}", error.message))
        }
    };
    let patches = trials.iter().filter_map(|trial| trial.outcome.as_ref().ok()).flatten();
    // Where the file has not changed, our layout is as good as its own.
    let mut text = if base == theirs { ours.into() } else { versions.patched(patches) };
    let mut compiled = compile(&text);
    // Edits that do not touch can still clash, as a new lane does with a removed effect.
    if fault(&compiled).is_some() {
        text = as_far_as_valid(versions, &mut trials, |text| fault(&compile(text)));
        compiled = compile(&text);
    }
    let clashes = clashes(versions, trials);
    Merged { text, compiled, clashes, theirs_is_valid: their_song.is_some() }
}

/// `text` with a clash's edit made in it, over whatever stands in the way.
pub fn put_back(clash: &Clash, text: &str) -> String {
    let named = InTheirNames::new(&clash.base, &clash.ours(), text);
    let [old, new, file] = [&*named.base, &named.ours, text].map(Statements::read);
    let versions = Versions { base: &old, ours: &new, theirs: &file, insists: true };
    versions.with_all(&versions.edits(&named.renames).concat())
}

/// Whether a clash's edit is in `text` already.
pub fn is_made(clash: &Clash, text: &str, compile: &dyn Fn(&str) -> Compiled) -> bool {
    let merged = merge(&clash.base, &clash.ours(), text, compile);
    merged.clashes.is_empty() && merged.text == text
}

/// Takes each edit that leaves the text without a fault. One may need another to be there first.
fn as_far_as_valid(
    versions: Versions,
    trials: &mut [Trial],
    fault: impl Fn(&str) -> Option<String>,
) -> String {
    let (mut text, mut taken) = (versions.theirs.text.to_owned(), vec![false; trials.len()]);
    let untried = "The song is too large to try each edit on its own";
    let mut faults = vec![untried.to_owned(); trials.len()];
    let (mut tries, mut has_gained) = ((MOST_TRIED_BYTES / text.len().max(1)).max(2), true);
    while std::mem::take(&mut has_gained) {
        for at in 0..trials.len() {
            if taken[at] || tries == 0 || trials[at].outcome.is_err() {
                continue;
            }
            (taken[at], tries) = (true, tries - 1);
            let chosen = trials.iter().zip(&taken).filter(|(_, is_taken)| **is_taken);
            let trial = versions.patched(chosen.flat_map(|(own, _)| own.outcome.iter().flatten()));
            match fault(&trial) {
                Some(fault) => (taken[at], faults[at]) = (false, fault),
                None => (text, has_gained) = (trial, true),
            }
        }
    }
    for ((trial, is_taken), fault) in trials.iter_mut().zip(taken).zip(faults) {
        if !is_taken && trial.outcome.as_ref().is_ok_and(|patches| !patches.is_empty()) {
            trial.outcome = Err(fault);
        }
    }
    text
}

/// The patterns whose length our edits changed, or may have.
fn resized_patterns(base: Compiled, ours: Compiled) -> Option<Vec<Id>> {
    let (base, ours) = base.song.zip(ours.song)?;
    let patterns = ours.patterns.iter().filter(|own| length(&base, own.name.id) != Some(own.steps));
    Some(patterns.map(|pattern| pattern.name.id).collect())
}

fn length(song: &Song, pattern: Id) -> Option<u32> {
    song.pattern_index(pattern).map(|at| song.patterns[at].steps)
}

/// A pattern is as long as its longest lane, so a lane of ours can undo their change of its length.
fn undone_length<'r>(
    theirs: &Song,
    merged: &Song,
    resized: impl Fn() -> &'r Option<Vec<Id>>,
) -> Option<String> {
    let undone = theirs.patterns.iter().find(|own| {
        length(merged, own.name.id).is_some_and(|steps| steps != own.steps)
            && resized().as_ref().is_some_and(|resized| !resized.contains(&own.name.id))
    })?;
    Some(format!(
        "It would change the length that the file gives pattern {}",
        quoted(&undone.name.text)
    ))
}

fn clashes(versions: Versions, trials: Vec<Trial>) -> Vec<Clash> {
    let failed = trials.into_iter().filter_map(|trial| Some((trial.edits, trial.outcome.err()?)));
    let mut failed: Vec<_> = failed.collect();
    let more = failed.split_off(failed.len().min(MOST_CLASHES));
    if let Some((_, reason)) = more.first() {
        failed.push((more.iter().flat_map(|(edits, _)| edits.clone()).collect(), reason.clone()));
    }
    let base = LazyCell::new(|| Arc::<str>::from(versions.base.text));
    let alone = Versions { theirs: versions.base, insists: true, ..versions };
    let clashes = failed.into_iter().map(|(edits, reason)| {
        let (place, yours) = versions.describe(&edits);
        Clash::new([&place, &yours, &reason], base.clone(), &alone.with_all(&edits))
    });
    clashes.collect()
}
