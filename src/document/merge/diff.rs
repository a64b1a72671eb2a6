//! Our edits: the differences between the base and our text, each of one named thing.

use std::collections::{BTreeSet, HashMap};

use super::renames::Rename;
use super::steps::LaneSteps;
use super::{comments, effects};
use crate::lang::map_line;
use crate::lang::statements::{Class, NamedLane, Settings, Statement, StatementKey, Statements};
use crate::song::Id;

#[derive(Clone, Copy)]
pub struct Versions<'s> {
    pub base: &'s Statements<'s>,
    pub ours: &'s Statements<'s>,
    pub theirs: &'s Statements<'s>,
    /// Whether our side wins a clash, as it does when one is put back.
    pub insists: bool,
}

#[derive(Clone)]
pub enum Edit<'s> {
    Add(&'s Statement),
    Remove(&'s Statement),
    /// A change inside a statement, with that statement in the base and in ours.
    Inside(&'s Statement, &'s Statement, Detail<'s>),
    /// Of the statements that have this one's keyword.
    Order(&'s Statement),
    Rename(&'s Rename),
    Comments,
}

#[derive(Clone)]
pub enum Detail<'s> {
    /// The implied `main` was given a `pattern` line.
    Declared,
    Words,
    /// A key of the statement, or of the effect that has these places in the base and in ours.
    Setting(Option<(usize, usize)>, Id),
    /// By its place in ours.
    AddEffect(usize),
    /// By its place in the base.
    RemoveEffect(usize),
    EffectOrder,
    AddLane(&'s NamedLane),
    RemoveLane(&'s NamedLane),
    /// A lane in the base and in ours: all that changed in it, or only these steps.
    Steps(&'s NamedLane, &'s NamedLane, Option<Vec<usize>>),
    Transforms(&'s NamedLane, &'s NamedLane),
    /// New steps in place of steps and their transforms, as `:freeze` writes them.
    Rewrite(&'s NamedLane, &'s NamedLane),
}

impl<'s> Detail<'s> {
    pub fn lane(&self) -> Option<&'s NamedLane> {
        match *self {
            Self::AddLane(lane)
            | Self::RemoveLane(lane)
            | Self::Steps(_, lane, _)
            | Self::Transforms(_, lane)
            | Self::Rewrite(_, lane) => Some(lane),
            Self::Declared
            | Self::Words
            | Self::Setting(..)
            | Self::AddEffect(_)
            | Self::RemoveEffect(_)
            | Self::EffectOrder => None,
        }
    }
}

/// The statements with a keyword that every one of `others` has too, in the order of `song`.
pub fn shared_order(song: &Statements, keyword: Id, others: &[&Statements]) -> Vec<StatementKey> {
    let keys = song.all.iter().map(|own| own.key).filter(|key| key.order() == keyword);
    keys.filter(|key| others.iter().all(|other| other.get(*key).is_some())).collect()
}

impl<'s> Versions<'s> {
    /// Ends an edit as a clash, unless our side insists.
    pub fn give_way(self, reason: impl FnOnce() -> String) -> Result<(), String> {
        if self.insists { Ok(()) } else { Err(reason()) }
    }

    /// Our edits, in groups that stand or fall together, such as a removed track and its lanes.
    pub fn edits(self, renames: &'s [Rename]) -> Vec<Vec<Edit<'s>>> {
        let Self { base, ours, .. } = self;
        let gone = base.all.iter().filter(|own| ours.get(own.key).is_none());
        let mut edits: Vec<_> = gone.map(Edit::Remove).collect();
        let gone_pattern = edits.iter().find_map(|edit| match edit {
            Edit::Remove(own) if own.class == Class::Section => Some(own.key),
            _ => None,
        });
        let mut keywords = BTreeSet::new();
        for now in &ours.all {
            match base.get(now.key) {
                None => edits.push(Edit::Add(now)),
                Some(was) if base.written(was).eq(ours.written(now)) => {}
                Some(was) => {
                    let details = self.details(was, now).into_iter();
                    edits.extend(details.map(|detail| Edit::Inside(was, now, detail)));
                }
            }
            let keyword = now.key.order();
            if keywords.insert(keyword)
                && shared_order(base, keyword, &[ours]) != shared_order(ours, keyword, &[base])
            {
                edits.push(Edit::Order(now));
            }
        }
        edits.extend(renames.iter().map(Edit::Rename));
        edits.extend(comments::differ(base, ours).then_some(Edit::Comments));

        let (mut groups, mut places) = (Vec::<Vec<Edit>>::new(), HashMap::new());
        for edit in edits {
            let tie = self.tie(&edit, gone_pattern);
            let at = tie.map_or(groups.len(), |key| *places.entry(key).or_insert(groups.len()));
            groups.resize(groups.len().max(at + 1), Vec::new());
            groups[at].push(edit);
        }
        groups
    }

    fn details(self, was: &'s Statement, now: &'s Statement) -> Vec<Detail<'s>> {
        let Self { base, ours, .. } = self;
        let mut details = Vec::new();
        details.extend((was.head.is_none() && now.head.is_some()).then_some(Detail::Declared));
        details.extend(self.changed_keys(&was.settings, &now.settings, None));
        details.extend(self.has_new_words(was, now).then_some(Detail::Words));

        let places = effects::pairing((base, was), (ours, now));
        for (here, there) in places.iter().enumerate() {
            let Some(there) = *there else {
                details.push(Detail::RemoveEffect(here));
                continue;
            };
            let (old, new) = (&was.effects[here].settings, &now.effects[there].settings);
            details.extend(self.changed_keys(old, new, Some((here, there))));
        }
        let kept: BTreeSet<_> = places.iter().flatten().collect();
        details
            .extend((0..now.effects.len()).filter(|at| !kept.contains(at)).map(Detail::AddEffect));
        details.extend((!places.iter().flatten().is_sorted()).then_some(Detail::EffectOrder));

        let gone = was.lanes.iter().filter(|lane| now.lane(lane.id).is_none());
        details.extend(gone.map(Detail::RemoveLane));
        for new in &now.lanes {
            let Some(old) = was.lane(new.id) else {
                details.push(Detail::AddLane(new));
                continue;
            };
            let has_new_steps = base.spelled_words(&old.steps) != ours.spelled_words(&new.steps);
            let has_lost_transforms =
                new.transforms.list.is_empty() && !old.transforms.list.is_empty();
            // Steps that take the place of inherited ones come with the inherited transforms.
            let were_inherited = old.steps.list.is_empty() || new.steps.list.is_empty();
            if has_new_steps && (has_lost_transforms || were_inherited) {
                details.push(Detail::Rewrite(old, new));
                continue;
            }
            if has_new_steps {
                let parts = self.split_steps(now, old, new).unwrap_or_else(|| vec![None]);
                details.extend(parts.into_iter().map(|only| Detail::Steps(old, new, only)));
            }
            if base.spelled_words(&old.transforms) != ours.spelled_words(&new.transforms) {
                details.push(Detail::Transforms(old, new));
            }
        }
        details
    }

    fn has_new_words(self, was: &Statement, now: &Statement) -> bool {
        self.base.spelled_words(&was.words) != self.ours.spelled_words(&now.words)
    }

    fn changed_keys(
        self,
        old: &Settings,
        new: &Settings,
        effect: Option<(usize, usize)>,
    ) -> Vec<Detail<'s>> {
        let mut seen = BTreeSet::new();
        let keys = old.list.iter().chain(&new.list).map(|setting| setting.id);
        keys.filter(|id| seen.insert(*id) && self.base.value(old, *id) != self.ours.value(new, *id))
            .map(|id| Detail::Setting(effect, id))
            .collect()
    }

    /// If some of a lane's changed steps clash, those are one edit and the others are another.
    fn split_steps(
        self,
        pattern: &Statement,
        old: &NamedLane,
        new: &NamedLane,
    ) -> Option<Vec<Option<Vec<usize>>>> {
        let there = self.theirs.get(pattern.key)?.lane(new.id).filter(|_| !self.insists)?;
        let (ours, theirs) =
            (LaneSteps::read(self.ours, new)?, LaneSteps::read(self.theirs, there)?);
        let edits = LaneSteps::read(self.base, old)?.edits(&ours, &theirs)?;
        let [clashing, free] = [true, false].map(|clashes| {
            Vec::from_iter(edits.iter().filter(|edit| edit.clashes == clashes).map(|edit| edit.at))
        });
        (!clashing.is_empty()).then(|| {
            [clashing, free].into_iter().filter(|steps| !steps.is_empty()).map(Some).collect()
        })
    }

    /// The statement whose fate an edit shares with the other edits that name it.
    fn tie(self, edit: &Edit, gone_pattern: Option<StatementKey>) -> Option<StatementKey> {
        let (was, now, detail) = match edit {
            Edit::Remove(own) if own.key.is(map_line::KEYWORD) => {
                return Some(self.removed_with(own).unwrap_or(own.key));
            }
            Edit::Add(own) | Edit::Remove(own) => return Some(own.key),
            Edit::Order(_) | Edit::Rename(_) | Edit::Comments => return None,
            Edit::Inside(was, now, detail) => (*was, *now, detail),
        };
        if let Some(gone) = self.removed_channel(was, detail) {
            return Some(gone);
        }
        let is_tied = match detail {
            _ if self.theirs.get(now.key).is_none() => true,
            Detail::Words if now.key.is("song") => return gone_pattern,
            _ if let Some(lane) = detail.lane() => {
                return self.tie_of_lane(lane, matches!(detail, Detail::RemoveLane(_)));
            }
            // A new instrument drops the settings that it cannot take.
            Detail::Setting(None, id) => {
                self.has_new_words(was, now) && now.settings.get(*id).is_none()
            }
            Detail::AddEffect(at) => {
                effects::is_renumbered((self.base, was), (self.ours, now), now.effects[*at].kind)
            }
            _ => matches!(detail, Detail::Words | Detail::RemoveEffect(_) | Detail::EffectOrder),
        };
        is_tied.then_some(now.key)
    }

    /// The channel or pattern that a map named, if we removed that too.
    fn removed_with(self, map: &Statement) -> Option<StatementKey> {
        let mut gone = self
            .base
            .all
            .iter()
            .filter(|own| own.class != Class::Plain && self.ours.get(own.key).is_none());
        let is_named =
            |own: &&Statement| self.base.maps_of(own).any(|(own, ..)| own.key == map.key);
        gone.find(is_named).map(|own| own.key)
    }

    /// The channel that we removed, if this edit takes away a route or a side chain that led there.
    fn removed_channel(self, was: &Statement, detail: &Detail) -> Option<StatementKey> {
        let named = if let Detail::Setting(effect, id) = detail {
            let settings = effect.map_or(&was.settings, |(at, _)| &was.effects[at].settings);
            self.base.channel_named(settings.get(*id)?)
        } else {
            detail.lane()?.send
        }?;
        self.base.channel(named).filter(|_| self.ours.channel(named).is_none()).map(|gone| gone.key)
    }

    fn tie_of_lane(self, lane: &NamedLane, is_removed: bool) -> Option<StatementKey> {
        let [was, now, there] =
            [self.base, self.ours, self.theirs].map(|own| own.channel(lane.channel));
        let is_tied = match (was, now) {
            (Some(was), Some(now)) => {
                let is_renumbered =
                    |kind| effects::is_renumbered((self.base, was), (self.ours, now), kind);
                let count = |own: &Statement, kind| {
                    own.effects.iter().filter(|own| own.kind == kind).count()
                };
                there.is_none()
                    || (is_removed && self.has_new_words(was, now))
                    || lane.effect.is_some_and(|kind| {
                        is_renumbered(kind) || count(now, kind) < count(was, kind)
                    })
            }
            (None, Some(_)) => there.is_some(),
            (_, None) => true,
        };
        was.or(now).filter(|_| is_tied).map(|channel| channel.key)
    }
}
