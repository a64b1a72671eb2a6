//! Which effect of one version of a chain is which of another. Effects have no names, so they are
//! known by their kind, then their settings, then their order.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use crate::lang::statements::{Effect, Statement, Statements};
use crate::song::{Id, limits};

/// A channel, and the version of the song that it is in.
pub type Chain<'s> = (&'s Statements<'s>, &'s Statement);

/// How many effects of its kind come before each effect.
fn numbers(effects: &[Effect]) -> Vec<usize> {
    let number =
        |at: usize| effects[..at].iter().filter(|own| own.kind == effects[at].kind).count();
    (0..effects.len()).map(number).collect()
}

/// For each effect of `from`, its place in `to`.
pub fn pairing(from: Chain, to: Chain) -> Vec<Option<usize>> {
    let describe = |(song, channel): Chain| {
        // A text with errors can have any number.
        let effects = &channel.effects[..channel.effects.len().min(4 * limits::EFFECTS)];
        let settings = effects.iter().map(|own| (own.kind, song.spelled_settings(&own.settings)));
        Vec::from_iter(settings.zip(numbers(effects)).enumerate())
    };
    let (old, new, mut pairs) = (describe(from), describe(to), Vec::new());
    for (here, ((kind, was), number)) in &old {
        for (there, ((_, is), other)) in new.iter().filter(|(_, ((own, _), _))| own == kind) {
            let shared = was.iter().filter(|setting| is.contains(setting)).count();
            pairs.push((was != is, Reverse(shared), number.abs_diff(*other), *here, *there));
        }
    }
    pairs.sort();
    let mut places = vec![None; from.1.effects.len()];
    for (.., here, there) in pairs {
        if places[here].is_none() && !places.contains(&Some(there)) {
            places[here] = Some(there);
        }
    }
    places
}

/// Whether a lane's name, such as `bass.delay2.mix`, may mean another effect in `to` than in `from`.
pub fn is_renumbered(from: Chain, to: Chain, kind: Id) -> bool {
    let of_kind = |(_, channel): Chain| {
        let places = channel.effects.iter().enumerate().filter(|(_, own)| own.kind == kind);
        Vec::from_iter(places.map(|(at, _)| at))
    };
    let (old, new, places) = (of_kind(from), of_kind(to), pairing(from, to));
    let has_moved = old.iter().zip(&new).any(|(here, there)| places[*here] != Some(*there));
    // Of effects that are alike, there is no telling which came or went.
    let has_twins = |(song, channel): Chain, places: &[usize]| {
        let all = places.iter().map(|at| song.spelled_settings(&channel.effects[*at].settings));
        all.collect::<BTreeSet<_>>().len() < places.len()
    };
    has_moved || (old.len() != new.len() && (has_twins(from, &old) || has_twins(to, &new)))
}
