//! Making our edits of a lane in their text.

use super::diff::{Detail, Versions};
use super::patch::{Patch, Rank};
use super::steps::{LaneSteps, StepEdit};
use super::{effects, words};
use crate::lang::print;
use crate::lang::statements::{NamedLane, Statement};
use crate::text::Span;

impl Versions<'_> {
    /// `now` and `there` are the lane's pattern in our text and in theirs.
    pub fn resolve_lane(
        self,
        [now, there]: [&Statement; 2],
        detail: &Detail,
        lane: &NamedLane,
    ) -> Result<Vec<Patch>, String> {
        let Self { base, ours, theirs, .. } = self;
        let found = there.lane(lane.id);
        let is_removed = matches!(detail, Detail::RemoveLane(_));
        match found {
            None if is_removed => return Ok(Vec::new()),
            Some(found) if !is_removed && theirs.spelled_lane(found) == ours.spelled_lane(lane) => {
                return Ok(Vec::new());
            }
            _ => {}
        }
        let mut patches = if is_removed { Vec::new() } else { self.restored_channel(lane)? };
        if let Some((was, is)) = base.channel(lane.channel).zip(theirs.channel(lane.channel))
            && lane
                .effect
                .is_some_and(|kind| effects::is_renumbered((base, was), (theirs, is), kind))
        {
            self.give_way(|| format!("The file has changed the effects of {}", is.title))?;
        }
        let Some(found) = found else {
            if !matches!(detail, Detail::AddLane(_)) {
                self.give_way(|| "The file has removed this lane".into())?;
            }
            patches.push(self.add_lane(there, lane));
            return Ok(patches);
        };
        let merged = match detail {
            Detail::Steps(old, _, only) => {
                self.changed_steps([old, lane, found], only.as_deref())?
            }
            Detail::AddLane(_) => self.lane_that_both_added(now, lane, found),
            Detail::Transforms(old, _) => {
                let (old, new) =
                    (base.spelled_words(&old.transforms), ours.spelled_words(&lane.transforms));
                words::merge(&old, &new, theirs, &found.transforms)
            }
            Detail::Rewrite(old, _) => {
                (base.spelled_lane(old) == theirs.spelled_lane(found)).then(|| {
                    found
                        .lines
                        .iter()
                        .copied()
                        .map(Patch::Remove)
                        .chain([self.add_lane(there, lane)])
                        .collect()
                })
            }
            _ => (base.spelled_lane(lane) == theirs.spelled_lane(found))
                .then(|| found.lines.iter().copied().map(Patch::Remove).collect()),
        };
        if merged.is_none() {
            self.give_way(|| {
                format!("The file has {}", theirs.excerpt(found.lines.iter().copied()))
            })?;
        }
        patches.extend(merged.unwrap_or_else(|| match detail {
            Detail::Steps(..) => self.with_rows(found, self.our_rows(lane)),
            Detail::Transforms(..) => {
                let all = 0..found.transforms.list.len();
                words::replaced(&found.transforms, all, &ours.spelled_words(&lane.transforms))
            }
            _ => {
                let added = (!is_removed).then(|| self.add_lane(there, lane));
                found.lines.iter().copied().map(Patch::Remove).chain(added).collect()
            }
        }));
        Ok(patches)
    }

    /// A lane that is put back needs its track, if they have removed that.
    fn restored_channel(self, lane: &NamedLane) -> Result<Vec<Patch>, String> {
        let [was, now, there] =
            [self.base, self.ours, self.theirs].map(|own| own.channel(lane.channel));
        // The master is there without a line.
        let Some((_, now)) =
            was.zip(now).filter(|(own, _)| there.is_none() && own.key.name.is_some())
        else {
            return Ok(Vec::new());
        };
        self.give_way(|| format!("The file has removed {}", now.title))?;
        Ok(vec![self.add_statement(now)])
    }

    /// `None` if the lanes cannot be compared by their steps or their words.
    fn changed_steps(
        self,
        [old, new, found]: [&NamedLane; 3],
        only: Option<&[usize]>,
    ) -> Result<Option<Vec<Patch>>, String> {
        let Self { base, ours, theirs, .. } = self;
        let rows = old.rows.iter().map(|(_, steps)| steps.of(base.text));
        if only.is_none() && rows.eq(found.rows.iter().map(|(_, steps)| steps.of(theirs.text))) {
            return Ok(Some(self.with_rows(found, self.our_rows(new))));
        }
        let is_respaced = base.spelled_steps(old) == theirs.spelled_steps(found);
        let all_ours = || (is_respaced && only.is_none()).then(|| self.our_rows(new));
        let read = [(base, old), (ours, new), (theirs, found)]
            .map(|(song, lane)| LaneSteps::read(song, lane));
        let [Some(was), Some(now), Some(there)] = read else {
            let (old, new) = (base.spelled_words(&old.steps), ours.spelled_words(&new.steps));
            let by_words = || words::merge(&old, &new, theirs, &found.steps);
            return Ok(all_ours().map(|rows| self.with_rows(found, rows)).or_else(by_words));
        };
        let rows = match was.edits(&now, &there) {
            Some(mut edits) => {
                edits.retain(|edit| only.is_none_or(|only| only.binary_search(&edit.at).is_ok()));
                let clashing = edits.iter().filter(|edit| edit.clashes);
                let found: Option<Vec<_>> =
                    clashing.map(|edit| Some(&there.steps[edit.there?])).collect();
                match found {
                    Some(found) if found.is_empty() => {}
                    Some(found) => {
                        self.give_way(|| format!("The file has {}", print::spaced(found)))?
                    }
                    None => return Ok(None),
                }
                // With no step changed, we have only spelled the lane another way.
                all_ours().filter(|_| edits.is_empty()).or_else(|| there.with(&edits, &now))
            }
            // We changed the length, so their steps go into our lane. A loop that we wrote out
            // would have them only in its first round.
            None => all_ours().or_else(|| {
                let edits = was.edits(&there, &now).filter(|edits| are_free(edits))?;
                (edits.is_empty() || now.rests_from(was.len())).then(|| now.with(&edits, &there))?
            }),
        };
        Ok(rows.map(|rows| self.with_rows(found, rows)))
    }

    /// One lane with the steps of both, which each began from rests or from an inherited lane.
    fn lane_that_both_added(
        self,
        pattern: &Statement,
        new: &NamedLane,
        found: &NamedLane,
    ) -> Option<Vec<Patch>> {
        let (now, there) = (LaneSteps::read(self.ours, new)?, LaneSteps::read(self.theirs, found)?);
        let was = match self.base.inherited(self.base.get(pattern.key)?, new.id) {
            Some(inherited) => LaneSteps::read(self.base, inherited)?,
            None => now.silenced(),
        };
        let is_alike = now.len() == there.len()
            && self.ours.spelled_words(&new.transforms)
                == self.theirs.spelled_words(&found.transforms);
        let edits = was.edits(&now, &there).filter(|edits| is_alike && are_free(edits))?;
        Some(self.with_rows(found, there.with(&edits, &now)?))
    }

    /// The steps of a phrase that both sides changed, if each changed other steps and nothing else.
    pub fn merged_phrase(self, all: [&Statement; 3]) -> Option<Vec<Patch>> {
        let songs = [self.base, self.ours, self.theirs];
        let [was, now, there] = [0, 1, 2].map(|at| songs[at].phrase(all[at]));
        let (was, now, there) = (was?, now?, there?);
        let read = |at: usize, span: Span| LaneSteps::of_phrase(span.of(songs[at].text));
        let (ours, theirs) = (read(1, now.0)?, read(2, there.0)?);
        let edits = read(0, was.0)?
            .edits(&ours, &theirs)
            .filter(|edits| !edits.is_empty() && are_free(edits))?;
        let steps = theirs.with(&edits, &ours).filter(|_| was.1 == now.1)?.pop()?;
        Some(vec![Patch::Replace(there.0, steps)])
    }

    fn our_rows(self, lane: &NamedLane) -> Vec<String> {
        lane.rows.iter().map(|(_, steps)| steps.of(self.ours.text).to_owned()).collect()
    }

    /// Puts new steps on the lines of their lane, and adds or removes lines as need be.
    fn with_rows(self, lane: &NamedLane, rows: Vec<String>) -> Vec<Patch> {
        let (text, mut rows) = (self.theirs.text, rows.into_iter());
        let changed = lane.rows.iter().map(|(name, steps)| match rows.next() {
            Some(new) if steps.start() == name.end() => {
                Patch::Replace(*steps, print::appended(new))
            }
            Some(new) => Patch::Replace(*steps, new),
            None => Patch::Remove(name.to(*steps)),
        });
        let mut patches: Vec<_> = changed.collect();
        let (name, steps) = lane.rows[lane.rows.len() - 1];
        let more: Vec<_> = rows.map(|row| self.lane_heading(lane, name.of(text)) + &row).collect();
        patches
            .extend((!more.is_empty()).then(|| Patch::below(text, steps.end(), Rank::Lane, &more)));
        patches
    }
}

fn are_free(edits: &[StepEdit]) -> bool {
    edits.iter().all(|edit| !edit.clashes)
}
