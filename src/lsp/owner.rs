//! What has settings, and which parameters those are. It goes by the outline, since a text with
//! errors has no song.

use super::source::Source;
use crate::effects::{self, EffectKind};
use crate::instruments::{self, InstrumentKind};
use crate::lang::syntax::{Block, ChannelDecl, LaneKey, StripDecl};
use crate::param::{Kind, Param};
use crate::song::{EffectId, Stage, limits, mixer};

#[derive(Clone, Copy)]
pub enum Owner {
    /// `None` while the name is missing or wrong.
    Track(Option<&'static InstrumentKind>),
    Effect(Option<&'static EffectKind>),
    Master,
    Pattern,
}

impl Owner {
    pub fn knobs(self) -> impl Iterator<Item = Knob> {
        let (own, strip, instrument) = match self {
            Self::Track(kind) => (kind.map(|kind| kind.params), mixer::track::PARAMS, kind),
            Self::Effect(kind) => (kind.map(|kind| kind.params), &[][..], None),
            Self::Master => (None, mixer::master::PARAMS, None),
            Self::Pattern => (None, &[][..], None),
        };
        own.into_iter().flatten().chain(strip).map(move |param| Knob { param, instrument })
    }

    pub fn knob(self, key: &str) -> Option<Knob> {
        self.knobs().find(|knob| knob.param.name.eq_ignore_ascii_case(key))
    }
}

#[derive(Clone, Copy)]
pub struct Knob {
    pub param: &'static Param,
    instrument: Option<&'static InstrumentKind>,
}

impl Knob {
    /// The values that it takes by name.
    pub fn words(self) -> Vec<&'static str> {
        let mut words = match (self.param.kind, self.instrument) {
            (Kind::Choice(words), _) => words.to_vec(),
            (Kind::Preset, Some(kind)) => kind.presets.iter().map(|preset| preset.name).collect(),
            _ => Vec::new(),
        };
        words.extend(self.param.word.map(|(word, _)| word));
        words
    }

    /// Its range and default.
    pub fn summary(self) -> String {
        let range = match self.param.kind {
            Kind::Preset => self.words().join(", "),
            _ => self.param.show_range(),
        };
        let gate = &mixer::track::PARAMS[mixer::track::Knob::Gate as usize];
        let default = match self.instrument {
            Some(kind) if self.param.name == gate.name => gate.show(kind.gate),
            _ => self.param.show_default(),
        };
        format!("{range}; default {default}")
    }
}

/// A track, or the master with all its lines.
pub struct Part<'s> {
    pub name: &'s str,
    pub owner: Owner,
    pub lines: &'s [StripDecl],
    /// Its effects that exist, as lanes name them.
    pub chain: Vec<(EffectId, Owner, &'s Block)>,
}

impl Part<'_> {
    /// The parameter that one of its lanes moves.
    pub fn knob(&self, key: LaneKey) -> Option<Knob> {
        let target = key.target?;
        match (target.stage, self.owner) {
            (Stage::Effect(id), _) => {
                Owner::Effect(effects::find(id.kind)).knobs().nth(target.knob)
            }
            (Stage::Mixer, Owner::Track(Some(kind))) => {
                self.owner.knobs().nth(kind.params.len() + target.knob)
            }
            _ => self.owner.knobs().nth(target.knob),
        }
    }
}

impl Source {
    pub fn track_owner(&self, track: &StripDecl) -> Owner {
        Owner::Track(track.instrument.and_then(|name| instruments::find(self.word(name))))
    }

    pub fn effect_owner(&self, effect: &Block) -> Owner {
        Owner::Effect(effect.name.and_then(|name| effects::find(self.word(name))))
    }

    /// The channels, as [`LaneKey::part`] counts them.
    pub fn parts(&self) -> Vec<Part<'_>> {
        let parts = self.outline.channels().map(|channel| match channel {
            ChannelDecl::Track(track) => {
                let name = track.block.name.map_or("", |name| self.word(name));
                self.part(name, self.track_owner(track), channel.strips())
            }
            ChannelDecl::Master(strips) => self.part("master", Owner::Master, strips),
        });
        parts.collect()
    }

    fn part<'s>(&self, name: &'s str, owner: Owner, lines: &'s [StripDecl]) -> Part<'s> {
        let mut chain: Vec<(EffectId, _, _)> = Vec::new();
        for block in lines.iter().flat_map(|line| &line.effects).take(limits::EFFECTS) {
            if let effect @ Owner::Effect(Some(kind)) = self.effect_owner(block) {
                let nth = chain.iter().filter(|(id, ..)| id.kind == kind.name).count() as u8;
                chain.push((EffectId { kind: kind.name, nth }, effect, block));
            }
        }
        Part { name, owner, lines, chain }
    }

    /// Every track, master, effect and pattern that is written out, in no order.
    pub fn blocks(&self) -> impl Iterator<Item = (Owner, &Block)> {
        let (tracks, masters) = (&self.outline.tracks, &self.outline.masters);
        let effects = self.outline.strips().flat_map(|strip| &strip.effects);
        let patterns = self.outline.patterns.iter().filter(|pattern| !pattern.is_implied());
        (tracks.iter().map(|track| (self.track_owner(track), &track.block)))
            .chain(masters.iter().map(|master| (Owner::Master, &master.block)))
            .chain(effects.map(|effect| (self.effect_owner(effect), effect)))
            .chain(patterns.map(|pattern| (Owner::Pattern, &pattern.block)))
    }
}
