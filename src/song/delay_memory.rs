//! Fits the delay lines of a song that has very many to what it asks of them.

use std::collections::BTreeSet;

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
        let slowest = self.patterns.iter().map(|pattern| pattern.tempo).fold(self.tempo, f64::min);
        for (part, channel) in self.channels.iter_mut().enumerate() {
            let lanes = self.patterns.iter().flat_map(|pattern| &pattern.parts[part].controls);
            let moved = lanes.map(|(target, _)| *target).collect();
            for effect in channel.strip_mut().effects.iter_mut().filter(|effect| has_lines(effect))
            {
                effect.most = Some(most(effect, &moved, slowest));
            }
        }
        self
    }
}

fn most(effect: &Insert, moved: &BTreeSet<Target>, tempo: f64) -> Box<[f32]> {
    let each = effect.kind.params.iter().enumerate().map(|(knob, param)| {
        let has_lane = moved.contains(&Target { stage: Stage::Effect(effect.id), knob });
        match effect.settings.value(knob) {
            _ if has_lane || !param.takes_memory => param.range().map_or(0.0, |(_, max)| max),
            Value::Steady(amount) => amount.number(param, tempo),
            Value::Modulator(wave) => {
                wave.low.number(param, tempo).max(wave.high.number(param, tempo))
            }
        }
    });
    each.collect()
}
