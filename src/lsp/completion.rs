//! Completion: the words to offer at the cursor.

use gen_lsp_types::{CompletionItem, CompletionItemKind as ItemKind, CompletionList, TextEdit};

use super::cursor::{self, Expected};
use super::glossary::{self, Glossary};
use super::open_song::OpenSong;
use super::params::{BlockKind, DeclaredChannel, ParamInfo};
use crate::lang::chords::Chord;
use crate::lang::lane_name::{self, LaneName};
use crate::lang::syntax::{Block, LetBody};
use crate::lang::{PATTERN_KEYS, map_line, words};
use crate::song::transform::{self, Trait};
use crate::song::{Id, Mode, Shape, Stage, mixer};
use crate::text::{Span, line_end};
use crate::{effects, instruments};

struct Candidate {
    label: String,
    kind: ItemKind,
    detail: String,
    help: &'static str,
    /// The sign that must follow the word, if any.
    sign: &'static str,
}

impl Candidate {
    fn new(kind: ItemKind, label: impl Into<String>, detail: impl Into<String>) -> Self {
        Self { label: label.into(), kind, detail: detail.into(), help: "", sign: "" }
    }

    fn of_param(kind: ItemKind, label: impl Into<String>, knob: ParamInfo) -> Self {
        Self { help: knob.param.help, ..Self::new(kind, label, knob.summary()) }
    }
}

/// Neovim shows whatever it is given, so the offers are narrowed here. The list is marked as
/// incomplete, for the editor to ask again as the word changes.
pub fn list(song: &OpenSong, at: usize) -> CompletionList {
    let items = cursor::at(song, at).map(|(place, typed)| items(song, place, typed));
    CompletionList { is_incomplete: true, items: items.unwrap_or_default(), ..Default::default() }
}

fn items(song: &OpenSong, place: Expected, typed: Span) -> Vec<CompletionItem> {
    let rest = &song.text[typed.end()..line_end(&song.text, typed.end())];
    let after_word = rest.trim_start_matches(|own: char| own.is_alphanumeric() || own == '.');
    let (range, begun) = (song.range(typed), song.word(typed).to_lowercase());
    let mut candidates = candidates(song, place, typed);
    candidates.retain(|candidate| candidate.label.to_lowercase().starts_with(&begun));
    let items = candidates.into_iter().enumerate().map(|(index, candidate)| {
        let sign = if after_word.starts_with(candidate.sign) { "" } else { candidate.sign };
        let edit = TextEdit { range, new_text: format!("{}{sign}", candidate.label) };
        CompletionItem {
            label: candidate.label,
            kind: Some(candidate.kind),
            detail: Some(candidate.detail),
            documentation: (!candidate.help.is_empty()).then(|| candidate.help.to_owned().into()),
            sort_text: Some(format!("{index:04}")),
            text_edit: Some(edit.into()),
            ..Default::default()
        }
    });
    items.collect()
}

fn candidates(song: &OpenSong, place: Expected, typed: Span) -> Vec<Candidate> {
    match place {
        Expected::LineStart(above) => {
            let mut candidates = first_words(song, typed, glossary::KEYWORDS);
            candidates
                .extend(above.into_iter().flat_map(|(own, block)| keys(song, own, block, typed)));
            candidates
        }
        Expected::MapSource => keywords(map_line::SOURCES).collect(),
        Expected::MapTarget => {
            let mut candidates = first_words(song, typed, map_line::ACTIONS);
            candidates.push(Candidate::new(ItemKind::Variable, "master", ""));
            candidates
        }
        Expected::Channel => first_words(song, Span::empty(typed.start()), &[]),
        Expected::MapKey => ParamInfo::map_keys()
            .map(|knob| Candidate {
                sign: "=",
                ..Candidate::of_param(ItemKind::Property, knob.param.name, knob)
            })
            .collect(),
        Expected::Instrument => instruments(song),
        Expected::Effect => effects(song),
        Expected::Transform(knob) => transforms(song, knob),
        Expected::EffectOrTransform => {
            effects(song).into_iter().chain(transforms(song, None)).collect()
        }
        Expected::Definition => instruments(song).into_iter().chain(phrases(song)).collect(),
        Expected::Step(knob) => knob.into_iter().flat_map(values).chain(phrases(song)).collect(),
        Expected::Argument(kind, words) => words
            .iter()
            .map(|word| Candidate::new(ItemKind::EnumMember, *word, kind.usage()))
            .collect(),
        Expected::Mode => (Mode::NAMED.into_iter())
            .map(|(name, mode)| Candidate::new(ItemKind::EnumMember, name, glossary::mode(mode)))
            .collect(),
        Expected::Chord => Chord::names()
            .filter_map(|name| {
                Some(Candidate::new(
                    ItemKind::EnumMember,
                    name,
                    glossary::chord(Chord::find(name)?),
                ))
            })
            .collect(),
        Expected::Key(block_kind, block) => keys(song, block_kind, block, typed),
        Expected::Value(knob) if knob.param.names_a_channel() => destinations(song, knob),
        Expected::Value(knob) => values(knob),
        Expected::Pattern(own) => (song.outline.patterns.iter())
            .filter(|pattern| own.is_none_or(|own| own.keyword != pattern.block.keyword))
            .map(|pattern| pattern.name(&song.text))
            .filter(|name| words::is_name(name))
            .map(|name| Candidate::new(ItemKind::Module, name, "pattern"))
            .collect(),
    }
}

/// The names, included ones too, whose bodies `picks` accepts.
fn names(song: &OpenSong, picks: fn(&LetBody) -> bool) -> Vec<Candidate> {
    let scope = song.scope();
    let named = scope.names(picks).into_iter().filter_map(|name| {
        Some(Candidate::new(
            ItemKind::Constant,
            name,
            glossary::kind_of_name(&scope.find(name)?.body),
        ))
    });
    named.collect()
}

fn phrases(song: &OpenSong) -> Vec<Candidate> {
    names(song, |body| matches!(body, LetBody::Phrase(_)))
}

fn instruments(song: &OpenSong) -> Vec<Candidate> {
    let kinds =
        instruments::ALL.iter().map(|kind| Candidate::new(ItemKind::Class, kind.name, kind.help));
    kinds.chain(names(song, |body| matches!(body, LetBody::Sound(_)))).collect()
}

fn effects(song: &OpenSong) -> Vec<Candidate> {
    let kinds =
        effects::ALL.iter().map(|kind| Candidate::new(ItemKind::Function, kind.name, kind.help));
    kinds.chain(names(song, |body| matches!(body, LetBody::Effects(_)))).collect()
}

/// A lane that moves a parameter takes only some of them.
fn transforms(song: &OpenSong, knob: Option<ParamInfo>) -> Vec<Candidate> {
    let kinds = transform::ALL.iter().filter(|kind| knob.is_none() || kind.has(Trait::TakesValues));
    let kinds = kinds.map(|kind| Candidate {
        help: kind.help,
        sign: if kind.parameters.is_empty() { "" } else { "(" },
        ..Candidate::new(ItemKind::Method, kind.name, kind.usage())
    });
    kinds.chain(names(song, |body| matches!(body, LetBody::Transforms(_)))).collect()
}

/// Keywords and channels, or after a channel's name and a dot, its lanes.
fn first_words(song: &OpenSong, typed: Span, glossary: Glossary) -> Vec<Candidate> {
    let (channels, name) = (song.channels(), LaneName::split(&song.text, typed));
    if name.path.is_some() {
        let channel =
            channels.iter().find(|channel| Id::of(channel.name) == Id::of(song.word(name.channel)));
        return channel.map(|channel| lanes(channel, &channels)).unwrap_or_default();
    }
    let tracks = channels.iter().filter_map(|channel| match channel.block_kind {
        BlockKind::Track(kind) if words::is_name(channel.name) => Some(Candidate::new(
            ItemKind::Variable,
            channel.name,
            kind.map_or("", |kind| kind.name),
        )),
        BlockKind::Bus if words::is_name(channel.name) => {
            Some(Candidate::new(ItemKind::Variable, channel.name, channel.keyword))
        }
        _ => None,
    });
    tracks.chain(keywords(glossary)).collect()
}

fn keywords(glossary: Glossary) -> impl Iterator<Item = Candidate> {
    glossary.iter().map(|(word, help)| Candidate::new(ItemKind::Keyword, *word, *help))
}

/// The channels that `out` or a side chain may name.
fn destinations(song: &OpenSong, knob: ParamInfo) -> Vec<Candidate> {
    let keywords: &[_] = match knob.param {
        param if param.name == mixer::OUT.name => &["bus", "master"],
        param if param.hears_sound() => &["track", "bus", "send"],
        _ => &["track"],
    };
    let channels = song
        .channels()
        .into_iter()
        .filter(|own| keywords.contains(&own.keyword) && words::is_name(own.name));
    channels.map(|own| Candidate::new(ItemKind::Variable, own.name, own.keyword)).collect()
}

/// The key of each send that a block may feed.
fn send_keys(channels: &[DeclaredChannel], block_kind: BlockKind, own_name: &str) -> Vec<String> {
    let sends = channels.iter().filter(|own| own.keyword == "send" && block_kind.can_send());
    let others =
        sends.filter(|send| words::is_name(send.name) && Id::of(send.name) != Id::of(own_name));
    others.map(|send| lane_name::send_key(send.name)).collect()
}

fn lanes(channel: &DeclaredChannel, channels: &[DeclaredChannel]) -> Vec<Candidate> {
    let effects = channel.chain.iter().map(|(id, block_kind, _)| (Stage::Effect(*id), *block_kind));
    // The lanes of an instrument and of its mixer strip are named alike.
    let stages = [(Stage::Instrument, channel.block_kind)].into_iter().chain(effects);
    let lanes = stages.flat_map(|(stage, block_kind)| {
        block_kind.params().filter(|knob| knob.param.range().is_some()).map(move |knob| {
            let name =
                lane_name::join(channel.name, Some(&lane_name::path(stage, knob.param, &[])));
            Candidate::of_param(ItemKind::Field, name, knob)
        })
    });
    let sends = send_keys(channels, channel.block_kind, channel.name).into_iter().map(|key| {
        Candidate::of_param(
            ItemKind::Field,
            lane_name::join(channel.name, Some(&key)),
            ParamInfo::send_level(),
        )
    });
    lanes.chain(sends).collect()
}

/// The keys that the block has not set yet. The key under the cursor counts as not set.
fn keys(song: &OpenSong, block_kind: BlockKind, block: &Block, typed: Span) -> Vec<Candidate> {
    let is_free = |candidate: &Candidate| {
        let set = block.setting(&song.text, &candidate.label);
        set.is_none_or(|set| set.key.start() == typed.start())
    };
    let sends =
        send_keys(&song.channels(), block_kind, block.name.map_or("", |name| song.word(name)));
    let own = if matches!(block_kind, BlockKind::Pattern) { &PATTERN_KEYS[..] } else { &[] };
    let help = |key| glossary::find(glossary::PATTERN_KEYS, key).unwrap_or_default();
    (own.iter().map(|key| Candidate::new(ItemKind::Property, *key, help(key))))
        .chain(
            block_kind
                .params()
                .map(|knob| Candidate::of_param(ItemKind::Property, knob.param.name, knob)),
        )
        .chain(
            sends
                .into_iter()
                .map(|key| Candidate::of_param(ItemKind::Property, key, ParamInfo::send_level())),
        )
        .filter(is_free)
        .map(|candidate| Candidate { sign: "=", ..candidate })
        .collect()
}

fn values(knob: ParamInfo) -> Vec<Candidate> {
    let named = |word| Candidate::new(ItemKind::EnumMember, word, knob.param.name);
    let modulators = Shape::NAMED.into_iter().filter(|_| knob.param.sweeps());
    let modulators = modulators.map(|(name, shape)| Candidate {
        sign: "(",
        ..Candidate::new(ItemKind::Function, name, glossary::modulator(shape))
    });
    let texts = knob.param.text_words.into_iter().flat_map(|(_, words)| words.iter().copied());
    knob.words().into_iter().chain(texts).map(named).chain(modulators).collect()
}
