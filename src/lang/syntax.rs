//! A song as it is written, with the place of every token. It exists even when there are errors.

use std::sync::Arc;

use super::include::Included;
use super::map_line::MapLine;
use crate::asset::Asset;
use crate::song::{Target, limits, mixer};
use crate::text::Span;
use crate::{effects, param};

/// An audio file or a folder that was read, with the name that the song gives it.
pub type NamedAudio = (String, Arc<Asset>);

#[derive(Clone, Debug, Default)]
pub struct Outline {
    /// The `title`, `tempo`, `swing`, `meter` and `seed` lines.
    pub header: Vec<Setting>,
    pub tracks: Vec<StripDecl>,
    /// The `bus` and `send` lines.
    pub buses: Vec<BusDecl>,
    /// Several `master` lines add up to one.
    pub masters: Vec<StripDecl>,
    /// Never empty: a song that names no pattern has `main`.
    pub patterns: Vec<PatternDecl>,
    /// The `automation` blocks, which add up to one. They have only lanes.
    pub automation: Vec<PatternDecl>,
    pub song: Vec<StepLine>,
    pub maps: Vec<MapLine>,
    /// The last one counts.
    pub scales: Vec<StepLine>,
    /// The song's own.
    pub lets: Vec<LetDecl>,
    /// The `let` lines of its included files, each before those that it overrides.
    pub included_lets: Vec<LetDecl>,
    pub included: Included,
    pub audio: Vec<NamedAudio>,
    pub comments: Vec<Span>,
}

impl Outline {
    /// Whether a channel cannot have this name. `map` and `automation` are keywords only in a song
    /// that uses them.
    pub fn is_keyword(&self, text: &str, name: &str) -> bool {
        let automation = self.automation.iter().map(|own| own.block.keyword);
        let mut used = automation.chain(self.maps.iter().map(|line| line.keyword));
        super::words::is_reserved(name)
            || used.any(|word| word.of(self.source(text)).eq_ignore_ascii_case(name))
    }

    /// The song's channels, in the order in which [`LaneKey::part`] counts them.
    pub fn channels(&self) -> impl Iterator<Item = ChannelDecl<'_>> {
        let tracks = self.tracks.iter().take(limits::TRACKS).map(ChannelDecl::Track);
        let buses = self.buses.iter().take(limits::BUSES).map(BusDecl::channel);
        tracks.chain(buses).chain([ChannelDecl::Master(&self.masters)])
    }

    /// The lines that declare one channel.
    pub fn channel_strips(&self, part: usize) -> &[StripDecl] {
        self.channels().nth(part).map_or(&[], ChannelDecl::strips)
    }

    /// Every line that declares a channel.
    pub fn strips(&self) -> impl Iterator<Item = &StripDecl> {
        self.tracks.iter().chain(self.buses.iter().map(|bus| &bus.strip)).chain(&self.masters)
    }

    /// Every block that holds lanes: the patterns, at their own indices, and then the automation.
    pub fn lane_blocks(&self) -> impl Iterator<Item = &PatternDecl> + Clone {
        self.patterns.iter().chain(&self.automation)
    }

    /// The text that every span is a part of: the song's own `text`, and then its included files.
    pub fn source<'a>(&'a self, text: &'a str) -> &'a str {
        self.included.source(text)
    }

    /// The song's own named sounds and chains of effects.
    pub fn named_strips(&self) -> impl Iterator<Item = &StripDecl> {
        self.lets.iter().filter_map(|decl| decl.body.strip())
    }

    /// The settings whose value is the name of a channel.
    pub fn channel_settings<'a>(&'a self, text: &'a str) -> impl Iterator<Item = &'a Setting> {
        self.strips().chain(self.named_strips()).flat_map(move |strip| {
            let of_effects = strip.effects.iter().flat_map(|block| block.channel_settings(text));
            strip.block.outs(text).chain(of_effects)
        })
    }
}

/// A channel as it is written.
#[derive(Clone, Copy, Debug)]
pub enum ChannelDecl<'a> {
    Track(&'a StripDecl),
    Bus(&'a StripDecl),
    Send(&'a StripDecl),
    /// Any number of lines, or none.
    Master(&'a [StripDecl]),
}

impl<'a> ChannelDecl<'a> {
    pub fn strips(self) -> &'a [StripDecl] {
        match self {
            Self::Track(strip) | Self::Bus(strip) | Self::Send(strip) => {
                std::slice::from_ref(strip)
            }
            Self::Master(strips) => strips,
        }
    }

    pub fn keyword(self) -> &'static str {
        match self {
            Self::Track(_) => "track",
            Self::Bus(_) => "bus",
            Self::Send(_) => "send",
            Self::Master(_) => "master",
        }
    }
}

#[derive(Clone, Debug)]
pub struct BusDecl {
    pub is_send: bool,
    pub strip: StripDecl,
}

impl BusDecl {
    pub fn channel(&self) -> ChannelDecl<'_> {
        if self.is_send { ChannelDecl::Send(&self.strip) } else { ChannelDecl::Bus(&self.strip) }
    }
}

/// A keyword or `>`, the words after it, and its settings, on that line or those below.
#[derive(Clone, Debug, Default)]
pub struct Block {
    pub keyword: Span,
    pub name: Option<Span>,
    pub settings: Vec<Setting>,
    /// The end of its last word or setting.
    pub end: usize,
}

impl Block {
    pub fn span(&self) -> Span {
        Span::new(self.keyword.start(), self.end)
    }

    /// An effect's settings whose value is the name of a channel.
    pub fn channel_settings<'a>(&'a self, text: &'a str) -> impl Iterator<Item = &'a Setting> {
        let kind = self.name.and_then(|name| effects::find(name.of(text)));
        let params = kind.map_or(&[][..], |kind| kind.params);
        self.settings.iter().filter(move |setting| {
            let knob = param::find(params, setting.key.of(text));
            knob.is_some_and(|knob| params[knob].names_a_channel())
        })
    }

    /// A channel's `out` settings.
    pub fn outs<'a>(&'a self, text: &'a str) -> impl Iterator<Item = &'a Setting> {
        self.settings
            .iter()
            .filter(move |setting| setting.key.of(text).eq_ignore_ascii_case(mixer::OUT.name))
    }

    /// The setting that counts: the last with this key.
    pub fn setting(&self, text: &str, key: &str) -> Option<&Setting> {
        find_setting(&self.settings, text, key)
    }
}

pub fn find_setting<'a>(settings: &'a [Setting], text: &str, key: &str) -> Option<&'a Setting> {
    settings.iter().rfind(|setting| setting.key.of(text).eq_ignore_ascii_case(key))
}

/// A `track`, `bus`, `send` or `master` line, with its effects.
#[derive(Clone, Debug, Default)]
pub struct StripDecl {
    pub block: Block,
    pub instrument: Option<Span>,
    pub effects: Vec<Block>,
}

impl StripDecl {
    pub fn end(&self) -> usize {
        self.effects.last().unwrap_or(&self.block).end
    }
}

#[derive(Clone, Debug, Default)]
pub struct PatternDecl {
    /// Its keyword is empty for the `main` that lanes above the first `pattern` line form.
    pub block: Block,
    /// The transforms for each of its lanes, with their arrows.
    pub chain: Vec<Term>,
    pub lanes: Vec<LaneLine>,
    /// The pattern that `from` names, once checked.
    pub from: Option<usize>,
}

impl PatternDecl {
    pub fn is_implied(&self) -> bool {
        self.block.keyword.is_empty()
    }

    pub fn name<'a>(&self, text: &'a str) -> &'a str {
        self.block.name.map_or(if self.is_implied() { "main" } else { "" }, |name| name.of(text))
    }

    pub fn end(&self) -> usize {
        let head = self.chain.last().map_or(0, |last| last.span().end()).max(self.block.end);
        self.lanes.last().map_or(0, |lane| lane.steps.chain_end()).max(head)
    }
}

#[derive(Clone, Debug)]
pub struct LaneLine {
    pub steps: StepLine,
    /// What its name stands for, once checked.
    pub key: Option<LaneKey>,
}

/// A lane of a pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LaneKey {
    /// The channel's index.
    pub part: usize,
    /// `None` for the notes.
    pub target: Option<Target>,
}

/// A lane's name or `song`, and the terms after it.
#[derive(Clone, Debug)]
pub struct StepLine {
    pub name: Span,
    /// `None` if the brackets do not match.
    pub terms: Option<Vec<Term>>,
    /// The end of its terms, or of its name if it has none.
    pub end: usize,
    /// The transforms after its terms, with their arrows, on its line and on those below that
    /// begin with `>`.
    pub chain: Vec<Term>,
}

/// `let NAME = …`
#[derive(Clone, Debug)]
pub struct LetDecl {
    pub keyword: Span,
    pub name: Span,
    pub body: LetBody,
}

#[derive(Clone, Debug)]
pub enum LetBody {
    /// Its name is the `=`.
    Phrase(StepLine),
    /// With their arrows.
    Transforms(Vec<Term>),
    /// An instrument or another sound, with its settings and effects.
    Sound(StripDecl),
    /// Only the effects are there.
    Effects(StripDecl),
}

impl LetDecl {
    /// All of it, on however many lines.
    pub fn span(&self) -> Span {
        let end = match &self.body {
            LetBody::Phrase(line) => line.chain_end(),
            LetBody::Transforms(chain) => chain.last().map_or(self.name, Term::span).end(),
            LetBody::Sound(strip) | LetBody::Effects(strip) => strip.end(),
        };
        Span::new(self.keyword.start(), end)
    }
}

impl LetBody {
    pub fn strip(&self) -> Option<&StripDecl> {
        match self {
            Self::Sound(strip) | Self::Effects(strip) => Some(strip),
            Self::Phrase(_) | Self::Transforms(_) => None,
        }
    }
}

impl StepLine {
    /// From its name to its last term.
    pub fn span(&self) -> Span {
        Span::new(self.name.start(), self.end)
    }

    /// From its first term to its last.
    pub fn steps_span(&self) -> Span {
        Span::new(self.terms().first().map_or(self.end, |first| first.head.start()), self.end)
    }

    /// The end of its last transform, or else of its terms.
    pub fn chain_end(&self) -> usize {
        self.chain.last().map_or(self.end, |last| last.span().end())
    }

    pub fn terms(&self) -> &[Term] {
        self.terms.as_deref().unwrap_or_default()
    }
}

#[derive(Clone, Debug)]
pub struct Setting {
    pub key: Span,
    pub value: Option<Term>,
}

impl Setting {
    pub fn span(&self) -> Span {
        self.key.to(self.value.as_ref().map_or(self.key, Term::span))
    }
}

/// A word or a pair of brackets, with the marks and operators that follow it.
#[derive(Clone, Debug)]
pub struct Term {
    pub form: Form,
    /// Without the operators.
    pub head: Span,
    pub ops: Vec<Op>,
}

impl Term {
    pub fn span(&self) -> Span {
        self.head.to(self.ops.last().map_or(self.head, |op| op.span))
    }

    pub fn is_arrow(&self) -> bool {
        matches!(self.form, Form::Arrow)
    }

    pub fn is_comma(&self) -> bool {
        matches!(self.form, Form::Comma)
    }

    /// Whether it takes up steps, as a bar line does not.
    pub fn is_step(&self) -> bool {
        matches!(self.form, Form::Word | Form::Brackets(..))
    }

    pub fn inner(&self) -> &[Term] {
        if let Form::Brackets(_, terms) = &self.form { terms } else { &[] }
    }
}

#[derive(Clone, Debug)]
pub enum Form {
    Word,
    /// In quotes.
    Text,
    Bar,
    Comma,
    /// The `>` before a transform.
    Arrow,
    Brackets(Bracket, Vec<Term>),
    /// A sign that cannot begin a step.
    Stray,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bracket {
    Group,
    Squeeze,
    Choice,
}

impl Bracket {
    pub fn signs(self) -> [char; 2] {
        match self {
            Self::Group => ['(', ')'],
            Self::Squeeze => ['[', ']'],
            Self::Choice => ['<', '>'],
        }
    }
}

#[derive(Clone, Debug)]
pub struct Op {
    pub kind: OpKind,
    pub span: Span,
    /// The brackets that stand in place of its number, as in `x*<2 4>`.
    pub choice: Option<Box<Term>>,
}

impl Op {
    /// What follows its sign.
    pub fn argument(&self) -> Span {
        Span::new(self.span.start() + 1, self.span.end())
    }

    pub fn is_mark(&self) -> bool {
        matches!(self.kind, OpKind::Accent | OpKind::Slide | OpKind::Chance)
    }
}

#[derive(Clone, Debug)]
pub enum OpKind {
    Accent,
    Slide,
    Chance,
    Stretch,
    Repeat,
    Ratchet,
    /// The brackets of a Euclidean rhythm or a modulator, and what is in them.
    Call(Box<[Term]>),
}

impl OpKind {
    /// The words of a call, if it is only words with commas between.
    pub fn arguments(&self) -> Option<Vec<Span>> {
        let Self::Call(terms) = self else { return None };
        let word = |terms: &[Term]| match terms {
            [Term { form: Form::Word, head, ops }] if ops.is_empty() => Some(*head),
            _ => None,
        };
        terms.split(Term::is_comma).map(word).collect()
    }
}
