//! What each of our edits changes in their text, or else why it clashes.

use super::diff::{Detail, Edit, Versions, shared_order};
use super::patch::{self, Patch, Rank};
use super::renames::Rename;
use super::{effects, words};
use crate::lang::print;
use crate::lang::statements::{Effect, Settings, Statement, StatementKey, Statements};
use crate::song::Id;

type Resolved = Result<Vec<Patch>, String>;

fn removed(statement: &Statement) -> impl Iterator<Item = Patch> {
    statement.lines.iter().copied().map(Patch::Remove)
}

impl Versions<'_> {
    pub fn resolve_all(self, edits: &[Edit]) -> Resolved {
        Ok(edits.iter().map(|edit| self.resolve(edit)).collect::<Result<Vec<_>, _>>()?.concat())
    }

    pub fn patched<'p>(self, patches: impl IntoIterator<Item = &'p Patch>) -> String {
        patch::apply(&Vec::from_iter(patches), [self.base, self.ours, self.theirs])
    }

    /// Their text with each of these edits that can be made.
    pub fn with_all(self, edits: &[Edit]) -> String {
        self.patched(&Vec::from_iter(edits.iter().flat_map(|edit| self.resolve(edit)).flatten()))
    }

    fn resolve(self, edit: &Edit) -> Resolved {
        let Self { base, ours, theirs, .. } = self;
        match edit {
            Edit::Add(new) => self.added(new),
            Edit::Remove(old) => {
                let Some(found) = theirs.get(old.key) else { return Ok(Vec::new()) };
                if theirs.content(found) != base.content(old) {
                    self.give_way(|| format!("The file has changed {}", found.title))?;
                }
                let lanes = theirs.lanes().filter(|(_, lane)| {
                    self.insists && old.key.name.is_some() && Some(lane.channel) == old.channel()
                });
                let lanes = lanes.flat_map(|(_, lane)| lane.lines.iter().copied());
                let maps = theirs.maps_of(found).filter(|_| self.insists).map(|(_, line, _)| line);
                Ok(removed(found).chain(lanes.chain(maps).map(Patch::Remove)).collect())
            }
            Edit::Inside(was, now, detail) => match theirs.get(now.key) {
                Some(there) => self.inside([was, now, there], detail),
                None => self.restored(now),
            },
            Edit::Order(one) => {
                let order = |song| shared_order(song, one.key.order(), &[base, ours, theirs]);
                if order(theirs) != order(base) && order(theirs) != order(ours) {
                    self.give_way(|| "The file has put them in another order".into())?;
                }
                Ok(vec![Patch::Order(one.key.order())])
            }
            Edit::Rename(rename) => self.renamed(rename),
            Edit::Comments => Ok(vec![Patch::Comments]),
        }
    }

    fn restored(self, statement: &Statement) -> Resolved {
        self.give_way(|| format!("The file has removed {}", statement.title))?;
        Ok(vec![self.add_statement(statement)])
    }

    fn added(self, new: &Statement) -> Resolved {
        let Self { base, ours, theirs, .. } = self;
        let Some(found) = theirs.get(new.key) else {
            // With no `song` line every pattern plays, and ours would leave out their new ones.
            let patterns = |song| shared_order(song, Id::of("pattern"), &[]);
            if new.key.is("song") && patterns(theirs) != patterns(base) {
                self.give_way(|| "The file has changed the patterns that play".into())?;
            }
            let is_written = !new.lines.is_empty();
            return Ok(Vec::from_iter(is_written.then(|| self.add_statement(new))));
        };
        if theirs.content(found) == ours.content(new) {
            return Ok(Vec::new());
        }
        self.give_way(|| format!("The file has {}", theirs.excerpt(found.lines.iter().copied())))?;
        Ok(removed(found).chain([self.add_statement(new)]).collect())
    }

    fn renamed(self, rename: &Rename) -> Resolved {
        let wanted = StatementKey { name: Some(Id::of(&rename.name)), ..rename.key };
        if let Some(other) = self.theirs.get(wanted) {
            return Err(format!("The file has another {}", other.title));
        }
        let mut patches = match (self.theirs.get(rename.key), self.ours.get(rename.key)) {
            (None, Some(own)) => self.restored(own)?,
            _ => Vec::new(),
        };
        if rename.is_contested {
            self.give_way(|| "The file has renamed it too".into())?;
        }
        patches.push(Patch::Rename(rename.clone()));
        Ok(patches)
    }

    fn inside(self, all @ [was, now, there]: [&Statement; 3], detail: &Detail) -> Resolved {
        let Self { base, ours, theirs, .. } = self;
        let in_theirs = || effects::pairing((base, was), (theirs, there));
        match detail {
            Detail::Declared => {
                Ok(Vec::from_iter(there.head.is_none().then_some(Patch::DeclareMain(None))))
            }
            Detail::Words => {
                let (old, new) = (base.spelled_words(&was.words), ours.spelled_words(&now.words));
                if there.head.is_none() {
                    return Ok(vec![Patch::DeclareMain(Some(print::spaced(new)))]);
                }
                let by_words = || words::merge(&old, &new, theirs, &there.words);
                if let Some(patches) = self.merged_phrase(all).or_else(by_words) {
                    return Ok(patches);
                }
                self.give_way(|| {
                    format!("The file has {}", theirs.excerpt(there.words.list.clone()))
                })?;
                Ok(words::replaced(&there.words, 0..there.words.list.len(), &new))
            }
            Detail::Setting(None, id) => {
                self.setting(all.map(|own| &own.settings), *id, there.head.is_some())
            }
            Detail::Setting(Some((old, new)), id) => {
                let Some(found) = in_theirs()[*old] else {
                    self.give_way(|| "The file has removed this effect".into())?;
                    return Ok(vec![self.add_effect(all, *new)]);
                };
                let effects = [&was.effects[*old], &now.effects[*new], &there.effects[found]];
                self.setting(effects.map(|effect| &effect.settings), *id, true)
            }
            Detail::AddEffect(at) => self.added_effect(all, *at),
            Detail::RemoveEffect(at) => {
                let Some(found) = in_theirs()[*at] else { return Ok(Vec::new()) };
                let (old, found) = (&was.effects[*at], &there.effects[found]);
                if base.spelled_settings(&old.settings) != theirs.spelled_settings(&found.settings)
                {
                    self.give_way(|| format!("The file has {}", theirs.excerpt(found.spans())))?;
                }
                self.keep_lanes_with_effects(all, old)?;
                Ok(found.spans().map(Patch::Remove).collect())
            }
            Detail::EffectOrder => {
                if !in_theirs().iter().flatten().is_sorted() {
                    self.give_way(|| "The file has put the effects in another order".into())?;
                }
                now.effects.iter().try_for_each(|own| self.keep_lanes_with_effects(all, own))?;
                Ok(vec![Patch::EffectOrder(now.key)])
            }
            Detail::AddLane(lane)
            | Detail::RemoveLane(lane)
            | Detail::Steps(_, lane, _)
            | Detail::Transforms(_, lane)
            | Detail::Rewrite(_, lane) => self.resolve_lane([now, there], detail, lane),
        }
    }

    fn setting(self, [old, new, found]: [&Settings; 3], id: Id, has_line: bool) -> Resolved {
        let Self { base, ours, theirs, .. } = self;
        let their_value = theirs.value(found, id);
        if their_value == ours.value(new, id) {
            return Ok(Vec::new());
        }
        if their_value != base.value(old, id) {
            self.give_way(|| match found.get(id) {
                Some(setting) => format!("The file has {}", theirs.spelled(setting.span())),
                None => "The file has removed this setting".into(),
            })?;
        }
        let Some(setting) = new.get(id) else {
            let all = found.list.iter().filter(|own| own.id == id);
            return Ok(all.map(|own| Patch::Remove(own.span())).collect());
        };
        let whole = setting.span().of(ours.text);
        Ok(vec![match found.get(id) {
            Some(own) => Patch::Replace(own.value, setting.value.of(ours.text).into()),
            None if has_line => Patch::Insert(found.end, Rank::Word, print::appended(whole)),
            None => Patch::DeclareMain(Some(whole.into())),
        }])
    }

    /// If both sides gave a channel a reverb, each meant it to have one and not two.
    fn added_effect(self, all @ [was, now, there]: [&Statement; 3], at: usize) -> Resolved {
        let Self { base, ours, theirs, .. } = self;
        let (new, kept) = (&now.effects[at], effects::pairing((base, was), (theirs, there)));
        let their_new =
            there.effects.iter().enumerate().filter(|(at, _)| !kept.contains(&Some(*at)));
        let twin = their_new.map(|(_, effect)| effect).find(|effect| effect.kind == new.kind);
        let mut patches = Vec::new();
        if let Some(twin) = twin {
            if theirs.spelled_settings(&twin.settings) == ours.spelled_settings(&new.settings) {
                return Ok(patches);
            }
            self.give_way(|| format!("The file has {}", theirs.excerpt(twin.spans())))?;
            patches.extend(twin.spans().map(Patch::Remove));
        }
        self.keep_lanes_with_effects(all, new)?;
        patches.push(self.add_effect(all, at));
        Ok(patches)
    }

    /// A lane names an effect by its number, so we cannot renumber effects under their new lanes.
    fn keep_lanes_with_effects(
        self,
        [was, now, there]: [&Statement; 3],
        effect: &Effect,
    ) -> Result<(), String> {
        let Self { base, ours, theirs, .. } = self;
        let lanes = |song: &Statements| {
            let own = song.lanes().filter(|(_, lane)| {
                Some(lane.channel) == now.channel() && lane.effect == Some(effect.kind)
            });
            own.map(|(pattern, lane)| (pattern.key, lane.id)).collect::<Vec<_>>()
        };
        let is_renumbered = |side| effects::is_renumbered((base, was), side, effect.kind);
        let old = lanes(base);
        if is_renumbered((ours, now))
            && (lanes(theirs).iter().any(|lane| !old.contains(lane))
                || (!old.is_empty() && is_renumbered((theirs, there))))
        {
            self.give_way(|| "The file has changed these effects or their lanes".into())?;
        }
        Ok(())
    }
}
