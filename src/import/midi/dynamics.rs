//! A part's velocities as one level, as a level and accents, or as a lane.

use crate::formats::midi::MidiNote;
use crate::import::model::{commonest, rounded};
use crate::instruments::{ACCENT_VELOCITY, LOUDEST_PLAIN, PLAIN_VELOCITY};

/// Velocities that are all this near to one level are written as that.
const LEVEL_REACH: u8 = 5;
/// A velocity this near to an accent's is written as one, if that spares a lane.
const ACCENT_REACH: u8 = 10;
/// When the feel is dropped, two groups of velocities this far apart are still two levels.
const LEAST_CONTRAST: u8 = 20;

#[derive(Clone, Copy, Debug)]
pub struct Dynamics {
    /// The velocity of a note with no accent and no value in a lane.
    pub plain: u8,
    /// The velocity of an accent. A `> vel(…)` makes it less than the greatest.
    pub accent: u8,
    /// The least velocity that is written as an accent.
    pub accents_from: u8,
    /// Whether notes that are not at the plain level have values in a lane.
    pub has_lane: bool,
}

/// What the sound and the lanes of a part allow.
#[derive(Clone, Copy)]
pub struct Leeway {
    /// The sound changes above [`LOUDEST_PLAIN`], so no velocity may be moved across that.
    pub has_accent_circuit: bool,
    pub can_scale: bool,
}

fn median(sorted: &[u8]) -> u8 {
    sorted.get(sorted.len() / 2).copied().unwrap_or(PLAIN_VELOCITY)
}

/// Sorted velocities, cut where the two groups are each as tight as they can be.
fn two_groups(sorted: &[u8]) -> (&[u8], &[u8]) {
    let (total, mut below) = (sorted.iter().map(|own| f64::from(*own)).sum::<f64>(), 0.0);
    let cuts = (1..sorted.len()).filter_map(|cut| {
        below += f64::from(sorted[cut - 1]);
        let (soft, loud) = (cut as f64, (sorted.len() - cut) as f64);
        let apart = (total - below) / loud - below / soft;
        (sorted[cut - 1] < sorted[cut]).then_some((cut, soft * loud * apart * apart))
    });
    sorted.split_at(cuts.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(sorted.len(), |(cut, _)| cut))
}

impl Dynamics {
    /// With `levels_only`, there is no lane however varied the velocities are.
    pub fn of(notes: &[MidiNote], leeway: Leeway, levels_only: bool) -> Self {
        let mut all = Vec::from_iter(notes.iter().map(|note| note.velocity));
        all.sort_unstable();
        let below = |least: u8| &all[..all.partition_point(|own| *own < least)];
        let level = |group: &[u8]| {
            let (least, most) = (*group.first()?, *group.last()?);
            let crosses =
                leeway.has_accent_circuit && least <= LOUDEST_PLAIN && most > LOUDEST_PLAIN;
            (most - least <= 2 * LEVEL_REACH && !crosses)
                .then(|| median(group).clamp(most.saturating_sub(LEVEL_REACH), least + LEVEL_REACH))
        };
        let levels = |plain, accents_from| Self {
            plain,
            accent: ACCENT_VELOCITY,
            accents_from,
            has_lane: false,
        };
        let scaled = |plain: u8, accent: u8, accents_from| {
            let own = Self { accent: accent.min(LOUDEST_PLAIN), ..levels(plain, accents_from) };
            (leeway.can_scale && plain < own.accent).then_some(own)
        };
        let (near_accent, (soft, loud)) = (ACCENT_VELOCITY - ACCENT_REACH, two_groups(&all));
        let one_level = || Some(levels(level(&all)?, u8::MAX));
        let with_accents = || Some(levels(level(below(near_accent))?, near_accent));
        let with_soft_accents = || {
            let most = LOUDEST_PLAIN + if leeway.has_accent_circuit { 0 } else { ACCENT_REACH };
            scaled(level(soft)?, level(loud)?, loud[0]).filter(|_| all[all.len() - 1] <= most)
        };
        one_level().or_else(with_accents).or_else(with_soft_accents).unwrap_or_else(|| {
            if !levels_only {
                let plain = commonest(below(ACCENT_VELOCITY).iter().map(|own| (*own, 1)));
                return Self {
                    has_lane: true,
                    ..levels(plain.unwrap_or(PLAIN_VELOCITY), ACCENT_VELOCITY)
                };
            }
            let (plain, accent) = (median(soft), median(loud));
            let soft_accents = (accent <= LOUDEST_PLAIN && accent - plain >= LEAST_CONTRAST)
                .then(|| scaled(plain, accent, loud[0]).unwrap_or(levels(plain, loud[0])));
            soft_accents.unwrap_or(levels(median(below(LOUDEST_PLAIN + 1)), LOUDEST_PLAIN + 1))
        })
    }

    /// The factor of the `> vel(…)` that the lanes need, if they need one.
    pub fn loudness(self) -> Option<f64> {
        let share = f64::from(self.accent) / f64::from(ACCENT_VELOCITY);
        let gives_it =
            |own: &f64| (own * f64::from(ACCENT_VELOCITY)).round() == f64::from(self.accent);
        (1..=3).map(|places| rounded(share, places)).find(gives_it).filter(|own| *own < 1.0)
    }

    /// The track's `vel`.
    pub fn setting(self) -> u8 {
        (f64::from(self.plain) / self.loudness().unwrap_or(1.0)).round() as u8
    }
}
