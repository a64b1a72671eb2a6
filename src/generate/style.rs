//! The knobs of the generator, and where an existing line has them.

use std::cmp::Reverse;

use crate::lang::lane::{Mark, Step};
use crate::song::{Mode, on_keyboard};

/// The shares run from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Style {
    /// The MIDI key of the line's low root.
    pub root: u8,
    pub scale: Mode,
    /// The share of steps that sound, ties included.
    pub density: f32,
    /// The share of notes that are accented.
    pub accents: f32,
    /// The share of notes that slide, as far as there are notes to slide into.
    pub slides: f32,
    /// The share of notes that are an octave or more above the root.
    pub jumps: f32,
}

impl Default for Style {
    fn default() -> Self {
        Self { root: 36, scale: Mode::MINOR, density: 0.8, accents: 0.3, slides: 0.25, jumps: 0.25 }
    }
}

impl Style {
    /// The style that a line suggests, or the default if it has no notes.
    pub fn guess(steps: &[Step]) -> Self {
        let keys: Vec<u8> = steps.iter().flat_map(Step::keys).collect();
        let Some(root) = likely_root(&keys) else { return Self::default() };
        let steps_that =
            |test: &dyn Fn(&Step) -> bool| steps.iter().filter(|step| test(step)).count();
        let notes = steps_that(&|step| !step.keys().is_empty());
        let share = |part: usize, whole: usize| (part as f32 / whole as f32).min(1.0);
        Self {
            root,
            scale: likely_scale(root, &keys),
            density: share(steps_that(&|step| !step.is_rest()), steps.len()),
            accents: share(steps_that(&|step| step.has(Mark::Accent)), notes),
            slides: share(steps_that(&|step| step.has(Mark::Slide)), notes),
            jumps: share(keys.iter().filter(|&&key| is_jump(root, key)).count(), keys.len()),
        }
    }

    /// The scale in words, as in `minor pentatonic`.
    pub fn scale_name(&self) -> String {
        self.scale.name().unwrap_or("the song's").replace('-', " ")
    }

    pub(super) fn root_name(&self) -> Step {
        Step::note(self.root, self.scale.wants_flat(self.root, self.root))
    }

    /// The key at an interval of the scale. In the low octave a seventh may lie under the root.
    pub(super) fn key(&self, interval: u8, jump: bool, under: bool) -> u8 {
        let octave = match (jump, under && interval >= 10) {
            (true, _) => 12,
            (false, true) => -12,
            (false, false) => 0,
        };
        on_keyboard(i32::from(self.root) + i32::from(interval) + octave)
    }
}

pub fn is_jump(root: u8, key: u8) -> bool {
    key.saturating_sub(root) >= 12
}

pub fn interval(root: u8, key: u8) -> u8 {
    (key % 12 + 12 - root % 12) % 12
}

/// The lowest key of the note that is played most. The opening note counts for a little more.
fn likely_root(keys: &[u8]) -> Option<u8> {
    let mut votes = [0; 12];
    keys.iter().for_each(|key| votes[usize::from(key % 12)] += 2);
    votes[usize::from(keys.first()? % 12)] += 3;
    keys.iter().copied().max_by_key(|&key| (votes[usize::from(key % 12)], Reverse(key)))
}

/// The commonest scale that holds every note, unless the line all but fills a smaller one.
fn likely_scale(root: u8, keys: &[u8]) -> Mode {
    let mut used: Vec<u8> = keys.iter().map(|&key| interval(root, key)).collect();
    used.sort_unstable();
    used.dedup();
    let holds_all = |scale: &Mode| used.iter().all(|note| scale.holds((*note).into()));
    let is_loose = |scale: &Mode| scale.intervals().count() > used.len() + 1;
    Mode::NAMED
        .into_iter()
        .map(|(_, mode)| mode)
        .filter(holds_all)
        .min_by_key(is_loose)
        .unwrap_or(Mode::CHROMATIC)
}

/// Every interval but the root, with how readily a bass line goes there. The notes of the
/// seventh chord lead, and then those that give a scale its colour.
pub fn colours(mode: Mode) -> Vec<(u8, f32)> {
    let weight = |interval| match interval {
        3 | 10 => 3.0,
        1 | 4 | 7 => 2.5,
        5 | 6 | 11 => 1.5,
        _ => 1.0,
    };
    mode.intervals().skip(1).map(|interval| (interval, weight(interval))).collect()
}
