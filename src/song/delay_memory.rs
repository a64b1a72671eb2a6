//! Fits the delay lines of a song that has very many to what it asks of them.

use std::collections::BTreeSet;

use super::mixer::master;
use super::{Insert, Song, Stage, Target, Value};

/// Up to this many effects keep their longest lines, about 2 MB each, so that a time can be
/// turned up with nothing lost. A thousand could not.
const MOST_AT_FULL_LENGTH: usize = 64;

fn has_lines(effect: &Insert) -> bool {
    effect.kind.params.iter().any(|param| param.takes_memory)
}

impl Song {
    /// Gives each effect its [`Insert::most`], if they are too many to go without.
    pub fn with_fitted_effects(mut self) -> Self {
        let effects = self.channels.iter().flat_map(|channel| &channel.strip().effects);
        if effects.filter(|effect| has_lines(effect)).count() <= MOST_AT_FULL_LENGTH {
            return self;
        }
        let slowest = self.slowest_tempo();
        let moved = (0..self.channels.len()).map(|part| {
            let lanes = self.lanes(part).flat_map(|lanes| &lanes.controls);
            lanes
                .map(|(target, _)| *target)
                .chain(self.mapped(part).map(|own| own.target))
                .collect()
        });
        let moved: Vec<BTreeSet<Target>> = moved.collect();
        for (channel, moved) in self.channels.iter_mut().zip(moved) {
            for effect in channel.strip_mut().effects.iter_mut().filter(|effect| has_lines(effect))
            {
                effect.most = Some(most(effect, &moved, slowest));
            }
        }
        self
    }

    fn slowest_tempo(&self) -> f64 {
        let is_mapped = self.mapped(self.master_index()).any(|own| own.target == Target::TEMPO);
        match master::PARAMS[Target::TEMPO.knob].range() {
            Some((least, _)) if is_mapped || self.master_sets_tempo() => least.into(),
            _ => self.patterns.iter().map(|pattern| pattern.tempo).fold(self.tempo, f64::min),
        }
    }
}

fn most(effect: &Insert, moved: &BTreeSet<Target>, tempo: f64) -> Box<[f32]> {
    let each = effect.kind.params.iter().enumerate().map(|(knob, param)| {
        let can_move = moved.contains(&Target { stage: Stage::Effect(effect.id), knob });
        match effect.settings.value(knob) {
            _ if can_move || !param.takes_memory => param.range().map_or(0.0, |(_, max)| max),
            Value::Steady(amount) => amount.number(param, tempo),
            Value::Modulator(wave) => {
                wave.low.number(param, tempo).max(wave.high.number(param, tempo))
            }
        }
    });
    each.collect()
}
