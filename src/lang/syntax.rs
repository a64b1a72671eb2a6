//! A song as it is written, with the place of every token. It exists even when there are errors.

use crate::effects::duck;
use crate::song::Target;
use crate::text::Span;

#[derive(Clone, Debug, Default)]
pub struct Outline {
    /// The `title`, `tempo`, `swing`, `meter` and `seed` lines.
    pub header: Vec<Setting>,
    pub tracks: Vec<BusDecl>,
    /// Several `master` lines add up to one.
    pub masters: Vec<BusDecl>,
    /// Never empty: a song that names no pattern has `main`.
    pub patterns: Vec<PatternDecl>,
    pub song: Vec<StepLine>,
    pub comments: Vec<Span>,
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

    /// The setting that counts: the last with this key.
    pub fn setting(&self, text: &str, key: &str) -> Option<&Setting> {
        find_setting(&self.settings, text, key)
    }
}

/// Every `by` of every `duck`: the settings that name a track.
pub fn leaders<'a>(outline: &'a Outline, text: &'a str) -> impl Iterator<Item = &'a Setting> {
    let is = |span: Span, word: &str| span.of(text).eq_ignore_ascii_case(word);
    let effects = outline.tracks.iter().chain(&outline.masters).flat_map(|bus| &bus.effects);
    effects
        .filter(move |block| block.name.is_some_and(|name| is(name, duck::KIND.name)))
        .flat_map(|block| &block.settings)
        .filter(move |setting| is(setting.key, duck::PARAMS[duck::Knob::By as usize].name))
}

pub fn find_setting<'a>(settings: &'a [Setting], text: &str, key: &str) -> Option<&'a Setting> {
    settings.iter().rfind(|setting| setting.key.of(text).eq_ignore_ascii_case(key))
}

/// A track or the master.
#[derive(Clone, Debug, Default)]
pub struct BusDecl {
    pub block: Block,
    pub instrument: Option<Span>,
    pub effects: Vec<Block>,
}

impl BusDecl {
    pub fn end(&self) -> usize {
        self.effects.last().unwrap_or(&self.block).end
    }
}

#[derive(Clone, Debug, Default)]
pub struct PatternDecl {
    /// Its keyword is empty for the `main` that lanes above the first `pattern` line form.
    pub block: Block,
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
        self.lanes.last().map_or(0, |lane| lane.steps.end).max(self.block.end)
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
    /// A track's index, or the master's.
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
    pub end: usize,
}

impl StepLine {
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

    /// Whether it is a `< >`, or has one anywhere inside.
    pub fn has_choice(&self) -> bool {
        matches!(self.form, Form::Brackets(Bracket::Choice, _))
            || self.inner().iter().any(Self::has_choice)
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
        terms.split(|term| matches!(term.form, Form::Comma)).map(word).collect()
    }
}
