//! The parameters of each track, effect and master. They are found from the outline, since a text
//! with errors has no song.

use super::open_song::OpenSong;
use crate::effects::{self, EffectKind};
use crate::instruments::{self, InstrumentKind};
use crate::lang::syntax::{Block, ChannelDecl, LaneKey, StripDecl};
use crate::param::{self, Kind, Param};
use crate::song::{EffectId, Stage, limits, mixer};

#[derive(Clone, Copy)]
pub enum BlockKind {
    /// The kind is `None` while the instrument's or effect's name is missing or wrong.
    Track(Option<&'static InstrumentKind>),
    Effect(Option<&'static EffectKind>),
    Master,
    Pattern,
}

impl BlockKind {
    pub fn params(self) -> impl Iterator<Item = ParamInfo> {
        let (own, strip, instrument) = match self {
            Self::Track(kind) => (kind.map(|kind| kind.params), mixer::track::PARAMS, kind),
            Self::Effect(kind) => (kind.map(|kind| kind.params), &[][..], None),
            Self::Master => (None, mixer::master::PARAMS, None),
            Self::Pattern => (None, &[][..], None),
        };
        own.into_iter().flatten().chain(strip).map(move |param| ParamInfo { param, instrument })
    }

    pub fn knob(self, key: &str) -> Option<ParamInfo> {
        self.params().find(|knob| knob.param.name.eq_ignore_ascii_case(key))
    }
}

/// A parameter, with the instrument that decides its presets and its default gate.
#[derive(Clone, Copy)]
pub struct ParamInfo {
    pub param: &'static Param,
    instrument: Option<&'static InstrumentKind>,
}

impl ParamInfo {
    /// The values that the parameter takes by name.
    pub fn words(self) -> Vec<&'static str> {
        let mut words = match (self.param.kind, self.instrument) {
            (Kind::Choice(words), _) => words.to_vec(),
            (Kind::Preset, Some(kind)) => kind.presets.iter().map(|preset| preset.name).collect(),
            _ => Vec::new(),
        };
        words.extend(self.param.word.map(|(word, _)| word));
        words
    }

    /// The parameter's range and default.
    pub fn summary(self) -> String {
        let range = match self.param.kind {
            Kind::Preset => self.words().join(", "),
            _ => self.param.show_range(),
        };
        let own = param::find(mixer::track::PARAMS, self.param.name);
        let default = match self.instrument.zip(own) {
            Some((kind, knob)) => self.param.show(mixer::track::default_on(kind, knob)),
            _ => self.param.show_default(),
        };
        format!("{range}; default {default}")
    }
}

/// A track, or the master with all its lines.
pub struct DeclaredChannel<'s> {
    pub name: &'s str,
    pub block_kind: BlockKind,
    pub lines: &'s [StripDecl],
    /// The channel's effects of a known kind, with the ids by which lanes name them.
    pub chain: Vec<(EffectId, BlockKind, &'s Block)>,
}

impl DeclaredChannel<'_> {
    /// The parameter that one of the channel's lanes moves.
    pub fn knob(&self, key: LaneKey) -> Option<ParamInfo> {
        let target = key.target?;
        match (target.stage, self.block_kind) {
            (Stage::Effect(id), _) => {
                BlockKind::Effect(effects::find(id.kind)).params().nth(target.knob)
            }
            (Stage::Mixer, BlockKind::Track(Some(kind))) => {
                self.block_kind.params().nth(kind.params.len() + target.knob)
            }
            _ => self.block_kind.params().nth(target.knob),
        }
    }
}

impl OpenSong {
    pub fn track_kind(&self, track: &StripDecl) -> BlockKind {
        BlockKind::Track(track.instrument.and_then(|name| instruments::find(self.word(name))))
    }

    pub fn effect_kind(&self, effect: &Block) -> BlockKind {
        BlockKind::Effect(effect.name.and_then(|name| effects::find(self.word(name))))
    }

    /// The channels, as [`LaneKey::part`] counts them.
    pub fn channels(&self) -> Vec<DeclaredChannel<'_>> {
        let channels = self.outline.channels().map(|channel| match channel {
            ChannelDecl::Track(track) => {
                let name = track.block.name.map_or("", |name| self.word(name));
                self.channel(name, self.track_kind(track), channel.strips())
            }
            ChannelDecl::Master(strips) => self.channel("master", BlockKind::Master, strips),
        });
        channels.collect()
    }

    fn channel<'s>(
        &self,
        name: &'s str,
        block_kind: BlockKind,
        lines: &'s [StripDecl],
    ) -> DeclaredChannel<'s> {
        let mut chain: Vec<(EffectId, _, _)> = Vec::new();
        for block in lines.iter().flat_map(|line| &line.effects).take(limits::EFFECTS) {
            if let effect @ BlockKind::Effect(Some(kind)) = self.effect_kind(block) {
                let nth = chain.iter().filter(|(id, ..)| id.kind == kind.name).count() as u8;
                chain.push((EffectId { kind: kind.name, nth }, effect, block));
            }
        }
        DeclaredChannel { name, block_kind, lines, chain }
    }

    /// Every track, master, effect and pattern that is written out, in no order.
    pub fn blocks(&self) -> impl Iterator<Item = (BlockKind, &Block)> {
        let (tracks, masters) = (&self.outline.tracks, &self.outline.masters);
        let effects = self.outline.strips().flat_map(|strip| &strip.effects);
        let patterns = self.outline.patterns.iter().filter(|pattern| !pattern.is_implied());
        (tracks.iter().map(|track| (self.track_kind(track), &track.block)))
            .chain(masters.iter().map(|master| (BlockKind::Master, &master.block)))
            .chain(effects.map(|effect| (self.effect_kind(effect), effect)))
            .chain(patterns.map(|pattern| (BlockKind::Pattern, &pattern.block)))
    }
}
