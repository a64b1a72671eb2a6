//! Telling a renamed track or pattern from one that is gone and another that is new.

use crate::lang::statements::{Class, Statement, StatementKey, Statements};
use crate::song::Id;

/// Past this many pairs of a gone and a new statement, none is looked at.
const MOST_PAIRS: usize = 4096;

/// A name that we gave to a track or a pattern.
#[derive(Clone, Debug, PartialEq)]
pub struct Rename {
    /// What their text calls it.
    pub key: StatementKey,
    pub name: String,
    /// Whether they renamed it too.
    pub is_contested: bool,
}

/// The base and our text, with everything called what their text calls it.
pub struct InTheirNames {
    pub base: String,
    pub ours: String,
    /// Our own renames, which are left to be made as edits.
    pub renames: Vec<Rename>,
}

/// One statement, by its key and name before and after.
struct Found {
    old: (StatementKey, String),
    new: (StatementKey, String),
}

impl InTheirNames {
    pub fn new(base: &str, ours: &str, theirs: &str) -> Self {
        let mut named = Self { base: base.into(), ours: ours.into(), renames: Vec::new() };
        // A pattern is known by its lanes, so the tracks that those name come first.
        for class in [Class::Channel, Class::Section] {
            for Found { old, new } in find(&named.base, &named.ours, class, false) {
                named.ours = renamed(&named.ours, new.0, &old.1);
                named.renames.push(Rename { key: old.0, name: new.1, is_contested: false });
            }
            for Found { old, new } in find(&named.base, theirs, class, true) {
                if Statements::read(&named.ours).get(new.0).is_some() {
                    continue;
                }
                named.base = renamed(&named.base, old.0, &new.1);
                named.ours = renamed(&named.ours, old.0, &new.1);
                named
                    .renames
                    .retain(|own| own.key != old.0 || Some(Id::of(&own.name)) != new.0.name);
                for own in named.renames.iter_mut().filter(|own| own.key == old.0) {
                    (own.key, own.is_contested) = (new.0, true);
                }
            }
        }
        named
    }
}

pub fn renamed(text: &str, key: StatementKey, name: &str) -> String {
    let song = Statements::read(text);
    song.get(key).map_or_else(|| text.into(), |statement| song.renamed(statement, name))
}

/// The file's renames must be `exact`, with nothing else changed. A wrong guess there would move an
/// edit to another track or pattern, where a missed one is only a clash.
fn find(base: &str, side: &str, class: Class, exact: bool) -> Vec<Found> {
    let (base, side) = (Statements::read(base), Statements::read(side));
    let (gone, new) = (only_in(&base, &side, class), only_in(&side, &base, class));
    if gone.is_empty() || new.is_empty() || gone.len() * new.len() > MOST_PAIRS {
        return Vec::new();
    }
    let new: Vec<_> = new.into_iter().map(|own| (own, traits(&side, own))).collect();
    let mut pairs = Vec::new();
    for old in gone {
        let was = traits(&base, old);
        let alike = new.iter().filter(|(own, is)| {
            let shared = was.iter().filter(|item| is.binary_search(item).is_ok()).count();
            own.key.keyword == old.key.keyword
                && base.spelled_words(&old.words) == side.spelled_words(&own.words)
                && (was == *is || (!exact && 2 * shared > was.len().max(is.len())))
        });
        pairs.extend(alike.map(|(own, _)| (old, *own)));
    }
    let is_the_only = |(old, new): &&(&Statement, &Statement)| {
        pairs.iter().filter(|other| other.0.key == old.key || other.1.key == new.key).count() == 1
    };
    let found = pairs.iter().filter(is_the_only).map(|(old, new)| Found {
        old: (old.key, old.name(base.text).into()),
        new: (new.key, new.name(side.text).into()),
    });
    found.collect()
}

fn only_in<'s>(song: &'s Statements, other: &Statements, class: Class) -> Vec<&'s Statement> {
    let named = song.all.iter().filter(|own| own.class == class && own.key.name.is_some());
    named.filter(|own| other.get(own.key).is_none()).collect()
}

/// What a statement is recognised by: its content, and a track's steps in every pattern.
fn traits(song: &Statements, statement: &Statement) -> Vec<String> {
    let lanes = song.lanes().filter(|(_, lane)| Some(lane.channel) == statement.channel());
    let mut traits = song.content(statement);
    traits.extend(lanes.map(|(_, lane)| song.spelled_lane(lane)));
    traits.sort();
    traits
}
