//! Taking in another version of the song while there are unsaved edits, and the clashes that come
//! of it.

use super::merge::{self, Clash, Merged};
use super::recovery::Recovered;
use super::recovery_format::Unsaved;
use super::{Document, Refusal};
use crate::load::TextFile;

/// What came of looking at the file, from the mildest to the gravest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reload {
    Unchanged,
    Replaced,
    /// There were unsaved edits, and all are kept.
    Merged,
    /// Some unsaved edits gave way to the file's, and are among the document's clashes.
    Conflict,
}

/// A run of edits, as the texts before and after it.
#[derive(Clone, Debug)]
struct EditRun {
    base: String,
    ours: String,
}

/// The last merge, kept to be made again. The version of the file that it took in may have been
/// half-written, which must not cost or misplace any edit.
#[derive(Clone, Debug)]
pub struct Replay {
    /// The edits from before that version, and those from between each such version and the next.
    runs: Vec<EditRun>,
    /// The text that the merge gave.
    merged: String,
    older_clashes: Vec<Clash>,
    /// Whether some of the edits are missing from that text.
    pub hides_edits: bool,
    /// A valid version stands, unless the next turns out to be the same with more after it.
    file_is_valid: bool,
}

impl Document {
    pub fn is_modified(&self) -> bool {
        self.unsettled().is_some() || self.saved != self.text()
    }

    /// The unsaved edits that gave way to the file, oldest first. Saving does not end them.
    pub fn clashes(&self) -> &[Clash] {
        &self.clashes
    }

    /// The last merge, if it was with a file that has errors and nothing has been edited since.
    pub(super) fn unsettled(&self) -> Option<&Replay> {
        self.replay.as_ref().filter(|replay| !replay.file_is_valid && replay.merged == self.text())
    }

    /// All that a crash would lose.
    pub(super) fn unsaved(&self) -> Option<Unsaved<'_>> {
        match self.unsettled() {
            Some(Replay { runs, older_clashes, .. })
                if let [EditRun { base, ours }] = &runs[..] =>
            {
                Some(Unsaved { base, text: ours, clashes: older_clashes })
            }
            _ => (self.is_modified() || !self.clashes.is_empty()).then(|| Unsaved {
                base: &self.saved,
                text: self.text(),
                clashes: &self.clashes,
            }),
        }
    }

    pub fn take_file(&mut self, TextFile { text: theirs, encoding }: TextFile) -> Reload {
        (self.encoding, self.has_file) = (encoding, true);
        if theirs == self.saved {
            return Reload::Unchanged;
        }
        let (last, text) =
            (std::mem::replace(&mut self.saved, theirs.clone()), self.text().to_owned());
        let replay =
            self.replay.take().filter(|own| !own.file_is_valid || theirs.starts_with(&last));
        let is_reported = replay.as_ref().is_some_and(|replay| replay.file_is_valid);
        let (mut runs, base, clashes) = match replay {
            Some(replay) => (replay.runs, replay.merged, replay.older_clashes),
            None => (Vec::new(), last, self.clashes.clone()),
        };
        // Undoing the merge with a broken file is no edit.
        let is_undone = !is_reported && runs.last().is_some_and(|run| run.ours == text);
        runs.extend((base != text && !is_undone).then_some(EditRun { base, ours: text }));
        if runs.is_empty() || matches!(&runs[..], [only] if only.ours == theirs) {
            self.commit_with(self.compile(&theirs), theirs, clashes, None);
            return Reload::Replaced;
        }
        let reported = if is_reported { self.clashes.clone() } else { clashes.clone() };
        self.join(runs, theirs, clashes, &reported)
    }

    /// Merges recovered edits into the text. After a conflict, the first undo gives their version.
    pub fn restore(&mut self, recovered: &Recovered) -> Reload {
        let Unsaved { base, text: ours, clashes: kept } = recovered.edits();
        let (clashes, text) = ([&self.clashes, kept].concat(), self.text().to_owned());
        let least = if kept.is_empty() { Reload::Unchanged } else { Reload::Conflict };
        // With no file, the text is only the template, which has nothing to add.
        if ours == text || base == text || !(self.has_file || self.is_modified()) {
            self.commit_with(self.compile(ours), ours.into(), clashes, None);
            return if ours == text { least } else { least.max(Reload::Merged) };
        }
        let had_edits = self.is_modified();
        let runs = vec![EditRun { base: base.into(), ours: ours.into() }];
        let outcome = self.join(runs, text, clashes.clone(), &clashes);
        // Merging afresh from the recovered edits alone would drop the others.
        self.replay.take_if(|_| had_edits);
        outcome.max(least)
    }

    /// Makes each run of edits in `theirs`. A clash that has been `reported` is no news.
    fn join(
        &mut self,
        runs: Vec<EditRun>,
        theirs: String,
        older_clashes: Vec<Clash>,
        reported: &[Clash],
    ) -> Reload {
        let merge = |run: &EditRun, theirs: &str| {
            merge::merge(&run.base, &run.ours, theirs, &|text| self.compile(text))
        };
        let Merged { mut text, mut compiled, mut clashes, theirs_is_valid } =
            merge(&runs[0], &theirs);
        for run in &runs[1..] {
            let next = merge(run, &text);
            (text, compiled) = (next.text, next.compiled);
            clashes.extend(next.clashes);
        }
        let is_conflict = theirs_is_valid && clashes.iter().any(|own| !reported.contains(own));
        // Our whole version goes into the history, to be one undo away.
        if is_conflict
            && let [EditRun { ours, .. }] = &runs[..]
            && ours != self.text()
        {
            self.commit_with(self.compile(ours), ours.clone(), older_clashes.clone(), None);
        }
        self.commit_with(compiled, text.clone(), [&older_clashes[..], &clashes].concat(), None);
        let (hides_edits, file_is_valid) = (!clashes.is_empty(), theirs_is_valid);
        self.replay =
            Some(Replay { runs, merged: text, older_clashes, hides_edits, file_is_valid });
        if is_conflict { Reload::Conflict } else { Reload::Merged }
    }

    /// Makes a clash's edit after all, and changes nothing else.
    pub fn put_back(&mut self, clash: &Clash) -> Result<(), Refusal> {
        let text = merge::put_back(clash, self.text());
        let compiled = self.compile(&text);
        if let Some(error) = compiled.diagnostics.first_error() {
            return Err(Refusal(format!(
                "it cannot be put back as the song is: {}",
                error.message
            )));
        }
        if text == self.text() && !merge::is_made(clash, &text, &|text| self.compile(text)) {
            return Err(Refusal(format!("it cannot be put back as the song is. {}", clash.reason)));
        }
        let others = self.clashes_but(clash)?;
        self.commit_with(compiled, text, others, None);
        Ok(())
    }

    /// Gives a clash's edit up. That can be undone.
    pub fn drop_clash(&mut self, clash: &Clash) -> Result<(), Refusal> {
        let (others, text) = (self.clashes_but(clash)?, self.text().to_owned());
        self.commit_with(self.compile(&text), text, others, None);
        Ok(())
    }

    /// The other clashes. The merge that gave this one is final from now on.
    fn clashes_but(&mut self, clash: &Clash) -> Result<Vec<Clash>, Refusal> {
        let at = self.clashes.iter().position(|own| own == clash);
        let at = at.ok_or("the file has changed again, and that clash is gone")?;
        self.replay = None;
        Ok([&self.clashes[..at], &self.clashes[at + 1..]].concat())
    }
}
