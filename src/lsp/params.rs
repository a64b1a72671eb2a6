//! The parameters of each channel and effect. They are found from the outline, since a text
//! with errors has no song.

use super::open_song::OpenSong;
use crate::effects::{self, EffectKind};
use crate::instruments::{self, InstrumentKind};
use crate::lang::scope::Scope;
use crate::lang::sounds::Flat;
use crate::lang::syntax::{Block, ChannelDecl, LaneKey, LetBody, StripDecl};
use crate::lang::{lane_name, map_line};
use crate::param::{self, Kind, Param};
use crate::song::{EffectId, Stage, limits, mixer};
use crate::text::Span;

#[derive(Clone, Copy)]
pub enum BlockKind {
    /// The kind is `None` while the instrument's or effect's name is missing or wrong.
    Track(Option<&'static InstrumentKind>),
    Effect(Option<&'static EffectKind>),
    /// A `bus` or a `send`.
    Bus,
    Master,
    Pattern,
}

impl BlockKind {
    pub fn params(self) -> impl Iterator<Item = ParamInfo> {
        let (own, strip, instrument) = match self {
            Self::Track(kind) => (kind.map(|kind| kind.params), mixer::track::PARAMS, kind),
            Self::Effect(kind) => (kind.map(|kind| kind.params), &[][..], None),
            Self::Bus => (None, mixer::bus::PARAMS, None),
            Self::Master => (None, mixer::master::PARAMS, None),
            Self::Pattern => (None, &[][..], None),
        };
        own.into_iter().flatten().chain(strip).map(move |param| ParamInfo { param, instrument })
    }

    pub fn can_send(self) -> bool {
        matches!(self, Self::Track(_) | Self::Bus)
    }

    pub fn knob(self, key: &str) -> Option<ParamInfo> {
        let is_send = self.can_send() && lane_name::send_of(key, Span::new(0, key.len())).is_some();
        let own = || self.params().find(|knob| knob.param.name.eq_ignore_ascii_case(key));
        is_send.then(ParamInfo::send_level).or_else(own)
    }
}

/// A parameter, with the instrument that decides its presets and some defaults.
#[derive(Clone, Copy)]
pub struct ParamInfo {
    pub param: &'static Param,
    instrument: Option<&'static InstrumentKind>,
}

impl ParamInfo {
    /// The keys of a `map` line.
    pub fn map_keys() -> impl Iterator<Item = Self> {
        map_line::PARAMS.iter().map(|param| Self { param, instrument: None })
    }

    pub fn map_key(key: &str) -> Option<Self> {
        Self::map_keys().find(|knob| knob.param.name.eq_ignore_ascii_case(key))
    }

    pub fn send_level() -> Self {
        Self { param: &mixer::send::PARAMS[0], instrument: None }
    }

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
        let on_send =
            self.param.on_send.map(|own| format!(", or {} on a send", self.param.show(own)));
        let by_model: String = (self.instrument.iter())
            .flat_map(|kind| kind.model_defaults(self.param))
            .map(|(model, own)| format!(", or {} with model={model}", self.param.show(own)))
            .collect();
        format!("{range}; default {default}{by_model}{}", on_send.unwrap_or_default())
    }
}

/// A track, a bus, a send, or the master with all its lines.
pub struct DeclaredChannel<'s> {
    pub name: &'s str,
    pub keyword: &'static str,
    pub block_kind: BlockKind,
    pub lines: &'s [StripDecl],
    /// The blocks that hold its settings, those of named sounds first.
    pub settings: Vec<&'s Block>,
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
            (Stage::Send(_), _) => Some(ParamInfo::send_level()),
            (Stage::Mixer, BlockKind::Track(Some(kind))) => {
                self.block_kind.params().nth(kind.params.len() + target.knob)
            }
            _ => self.block_kind.params().nth(target.knob),
        }
    }
}

impl OpenSong {
    /// Of a track or a named sound, through any names.
    fn track_kind<'s>(&self, scope: &Scope<'s>, strip: &'s StripDecl) -> BlockKind {
        let instrument = Flat::of(scope, std::slice::from_ref(strip)).instrument;
        BlockKind::Track(instrument.and_then(|name| instruments::find(self.word(name))))
    }

    fn effect_kind(&self, effect: &Block) -> BlockKind {
        BlockKind::Effect(effect.name.and_then(|name| effects::find(self.word(name))))
    }

    /// The channels, as [`LaneKey::part`] counts them.
    pub fn channels(&self) -> Vec<DeclaredChannel<'_>> {
        let scope = self.scope();
        let channels = self.outline.channels().map(|channel| {
            let (name, block_kind) = match channel {
                ChannelDecl::Track(track) => (
                    track.block.name.map_or("", |name| self.word(name)),
                    self.track_kind(&scope, track),
                ),
                ChannelDecl::Bus(bus) | ChannelDecl::Send(bus) => {
                    (bus.block.name.map_or("", |name| self.word(name)), BlockKind::Bus)
                }
                ChannelDecl::Master(_) => ("master", BlockKind::Master),
            };
            let (lines, flat) = (channel.strips(), Flat::of(&scope, channel.strips()));
            let settings = flat.settings.iter().map(|placed| placed.block).collect();
            DeclaredChannel {
                name,
                keyword: channel.keyword(),
                block_kind,
                lines,
                settings,
                chain: self.chain(&flat),
            }
        });
        channels.collect()
    }

    fn chain<'s>(&self, flat: &Flat<'s>) -> Vec<(EffectId, BlockKind, &'s Block)> {
        let mut chain: Vec<(EffectId, _, _)> = Vec::new();
        for block in flat.effects.iter().take(limits::EFFECTS).map(|placed| placed.block) {
            if let effect @ BlockKind::Effect(Some(kind)) = self.effect_kind(block) {
                let nth = chain.iter().filter(|(id, ..)| id.kind == kind.name).count() as u8;
                chain.push((EffectId { kind: kind.name, nth }, effect, block));
            }
        }
        chain
    }

    /// Every channel, named sound, effect and pattern of the song's own text, in no order.
    pub fn blocks(&self) -> impl Iterator<Item = (BlockKind, &Block)> {
        let (outline, scope) = (&self.outline, self.scope());
        let sounds = outline.lets.iter().filter(|decl| matches!(decl.body, LetBody::Sound(_)));
        let tracks = outline.tracks.iter().chain(sounds.filter_map(|decl| decl.body.strip()));
        let effects =
            outline.strips().chain(outline.named_strips()).flat_map(|strip| &strip.effects);
        let patterns = outline.patterns.iter().filter(|pattern| !pattern.is_implied());
        (tracks.map(move |track| (self.track_kind(&scope, track), &track.block)))
            .chain(outline.buses.iter().map(|bus| (BlockKind::Bus, &bus.strip.block)))
            .chain(outline.masters.iter().map(|master| (BlockKind::Master, &master.block)))
            .chain(effects.map(|effect| (self.effect_kind(effect), effect)))
            .chain(patterns.map(|pattern| (BlockKind::Pattern, &pattern.block)))
    }
}
