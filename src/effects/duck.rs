//! `duck`: dips the level at each note of another track. It follows the notes and not their sound,
//! so every dip is the same, and a muted track can work it.

use super::{Effect, EffectKind, SideInput};
use crate::dsp::lfo::Lag;
use crate::dsp::ramp::Ramp;
use crate::dsp::units::{SILENCE, TWO_LAG_SPAN, db_to_gain, lag_pole, smoothstep, time_constants};
use crate::param::{Param, Unit, Values, params};

/// As quick as a dip can be without a click.
const ATTACK_MS: f32 = 5.0;
const AMOUNT_LAG_MS: f32 = 10.0;

params! {
    By = Param::channel("by", "the kicks, or the beat")
        .help("The track to follow; unset, the kicks or the beat"),
    Amount = Param::number("amount", Unit::Db, 0.0, 60.0, 12.0).help("How deep each dip is"),
    Release = Param::number("release", Unit::Ms, 10.0, 2000.0, 250.0)
        .help("The time to come back up"),
}

pub static KIND: EffectKind = EffectKind {
    name: "duck",
    help: "Dips at each note of another track, for side-chain pumping",
    params: PARAMS,
    build: |sample_rate| Box::new(Duck { sample_rate, ..Duck::default() }),
};

#[derive(Default)]
struct Duck {
    /// The dip's depth, from 0, at full level, to 1.
    dip: f32,
    /// The first lag of the release, which `dip` follows.
    lead: f32,
    /// Where the dip was when it began to deepen, and the share of the attack that has passed.
    attack: Option<(f32, f32)>,
    depth_lag: Lag,
    depth: Ramp,
    sample_rate: f32,
}

impl Duck {
    fn pull(&self, values: Values) -> f32 {
        1.0 - lag_pole(values.get(Knob::Release) / TWO_LAG_SPAN, self.sample_rate)
    }

    #[inline]
    fn tick(&mut self, pull: f32) -> f32 {
        if let Some((from, passed)) = self.attack {
            let passed = (passed + 1000.0 / (ATTACK_MS * self.sample_rate)).min(1.0);
            self.attack = (passed < 1.0).then_some((from, passed));
            (self.dip, self.lead) = (from + (1.0 - from) * smoothstep(passed), 1.0);
        } else if self.dip > SILENCE {
            self.lead -= self.lead * pull;
            self.dip += (self.lead - self.dip) * pull;
        } else {
            self.dip = 0.0;
        }
        self.dip
    }
}

impl Effect for Duck {
    fn process(&mut self, values: Values, left: &mut [f32], right: &mut [f32]) {
        let taus = time_constants(left.len(), AMOUNT_LAG_MS, self.sample_rate);
        let depth = self.depth_lag.follow(1.0 - db_to_gain(-values.get(Knob::Amount)), taus);
        let (depth, pull) = (self.depth.to(depth, left.len()), self.pull(values));
        for (at, (left, right)) in left.iter_mut().zip(right).enumerate() {
            let gain = 1.0 - depth.at(at) * self.tick(pull);
            (*left, *right) = (*left * gain, *right * gain);
        }
    }

    fn listen(&mut self, side: SideInput) {
        if side.onset {
            self.attack.get_or_insert((self.dip, 0.0));
        }
    }

    fn rest(&mut self, values: Values, frames: usize) {
        (self.depth_lag, self.depth) = Default::default();
        if self.attack.is_some() || self.dip > 0.0 {
            let pull = self.pull(values);
            (0..frames).for_each(|_| _ = self.tick(pull));
        }
    }

    fn reset(&mut self) {
        *self = Self { sample_rate: self.sample_rate, ..Self::default() };
    }
}
