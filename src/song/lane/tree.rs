//! The nodes of a lane's tree, and the steps that each takes.

use super::{Euclid, Marks, STEP, Tick, Token, Transformed, Variation};
use crate::song::limits;
use crate::song::transform::{self, Load, Transform};
use crate::text::Span;

/// A node fills whatever span of time it is given. `T` is what a word stands for.
#[derive(Clone, Debug)]
pub struct Node<T> {
    pub form: Form<T>,
    /// Its share of the sequence that holds it.
    pub steps: u32,
    /// Its text, with its operators.
    pub source: Span,
    is_silent: bool,
    /// Whether it holds a tie that no transform has joined to its note.
    has_ties: bool,
    has_transforms: bool,
}

/// Where a node is written makes no difference to what it plays.
impl<T: PartialEq> PartialEq for Node<T> {
    fn eq(&self, other: &Self) -> bool {
        self.steps == other.steps && self.form == other.form
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Form<T> {
    Rest,
    /// With its own marks and those of the brackets around it.
    Token(Token<T>, Marks),
    Sequence(Box<Sequence<T>>),
    /// `[a,b]`
    Layers(Box<[Node<T>]>),
    /// `<a b>`
    Choice(Choice<T>),
    /// `[a|b]`
    Random(Box<[Node<T>]>),
    Applied(Operator, Box<Node<T>>),
    Varied(Box<(Variation, Node<T>)>),
    /// A name, and the steps that its `let` gives it.
    Phrase(Box<Node<T>>),
    Transformed(Box<Transformed<T>>),
}

/// What follows a word or a bracket.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    /// `^`
    Accent,
    /// `~`
    Slide,
    /// `?`
    Chance,
    /// `@n`
    Stretch(u32),
    /// `!n`
    Repeat(u32),
    /// `*n`. Each copy counts as a pass of its own for the choices inside.
    Ratchet(u32),
    /// `(k,n)`
    Euclid(Euclid),
    /// `!n` at the end of one of the choices in `< >`.
    Turns(u32),
}

impl Operator {
    /// The steps that a node of `inner` steps takes with it.
    pub fn steps(self, inner: u32) -> u64 {
        match self {
            Self::Accent | Self::Slide | Self::Chance | Self::Ratchet(_) | Self::Turns(_) => {
                inner.into()
            }
            Self::Stretch(steps) => steps.into(),
            Self::Repeat(count) => u64::from(inner) * u64::from(count),
            Self::Euclid(rhythm) => rhythm.slots.into(),
        }
    }

    /// A mark is on each token inside, and moves none of them.
    pub fn is_mark(self) -> bool {
        matches!(self, Self::Accent | Self::Slide | Self::Chance)
    }
}

/// What holds the parts of a sequence together in the text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Enclosure {
    /// A whole lane, or one layer or option of `[a b,c]` or `[a b|c]`.
    Bare,
    /// `x..x`
    Run,
    /// `0..7`
    Range,
    /// `(a b)`
    Group,
    /// `[a b]`
    Squeeze,
}

/// Nodes end to end, each with the step at which it starts.
#[derive(Clone, Debug)]
pub struct Sequence<T> {
    pub enclosure: Enclosure,
    /// The sum of the parts' steps.
    pub length: u32,
    pub(super) sounding: Vec<(u32, Node<T>)>,
    /// Kept apart, so that reading costs no more than the events that it finds.
    silent: Vec<(u32, Node<T>)>,
}

/// How the rests are written makes no difference to what a sequence plays.
impl<T: PartialEq> PartialEq for Sequence<T> {
    fn eq(&self, other: &Self) -> bool {
        self.length == other.length && self.sounding == other.sounding
    }
}

impl<T> Sequence<T> {
    /// Every part in order, rests too.
    pub fn parts(&self) -> impl Iterator<Item = &Node<T>> {
        let (mut sounding, mut silent) =
            (self.sounding.iter().peekable(), self.silent.iter().peekable());
        std::iter::from_fn(move || {
            let next_sound = sounding.peek().map_or(u32::MAX, |(start, _)| *start);
            silent.next_if(|(start, _)| *start < next_sound).or_else(|| sounding.next())
        })
        .map(|(_, part)| part)
    }
}

/// Options that take turns, each with the pass of the round at which its turns end.
#[derive(Clone, Debug, PartialEq)]
pub struct Choice<T>(Box<[(u64, Node<T>)]>);

/// What a [`Choice`] plays on one pass.
pub struct Chosen<'n, T> {
    pub option: &'n Node<T>,
    /// Which of the option's turns it is, from 0.
    pub turn: u64,
    /// The pass that the choices inside the option go by.
    pub pass: i64,
}

impl<T> Choice<T> {
    pub fn options(&self) -> impl Iterator<Item = &Node<T>> {
        self.0.iter().map(|(_, option)| option)
    }

    /// The passes in which each option has had its turns.
    pub fn round(&self) -> u64 {
        self.0.last().map_or(1, |(end, _)| *end)
    }

    pub fn on(&self, pass: i64) -> Chosen<'_, T> {
        let round = self.round() as i64;
        let turn = pass.rem_euclid(round) as u64;
        let at = self.0.partition_point(|(end, _)| *end <= turn);
        let first = at.checked_sub(1).map_or(0, |before| self.0[before].0);
        Chosen { option: &self.0[at].1, turn: turn - first, pass: pass.div_euclid(round) }
    }
}

impl<T> Node<T> {
    pub fn rest(source: Span) -> Self {
        Self {
            form: Form::Rest,
            steps: 1,
            source,
            is_silent: true,
            has_ties: false,
            has_transforms: false,
        }
    }

    pub fn token(token: Token<T>, marks: Marks, source: Span) -> Self {
        let has_ties = matches!(token, Token::Tie);
        Self {
            form: Form::Token(token, marks),
            steps: 1,
            source,
            is_silent: false,
            has_ties,
            has_transforms: false,
        }
    }

    /// `None` once the parts are longer than any lane may be.
    pub fn sequence(
        enclosure: Enclosure,
        parts: impl IntoIterator<Item = Self>,
        source: Span,
    ) -> Option<Self> {
        let (mut length, mut sounding, mut silent) = (0, Vec::new(), Vec::new());
        let parts = parts.into_iter();
        // Enough for a usual lane, without doubling the memory of a huge one.
        let room = parts.size_hint().1.unwrap_or(0).min(64);
        for part in parts {
            let start = length;
            length = Some(start + part.steps)
                .filter(|sum| u64::from(*sum) <= limits::AUTOMATION_STEPS)?;
            let list: &mut Vec<_> = if part.is_silent { &mut silent } else { &mut sounding };
            if list.is_empty() {
                list.reserve_exact(room);
            }
            list.push((start, part));
        }
        let steps = match enclosure {
            Enclosure::Bare | Enclosure::Run | Enclosure::Range | Enclosure::Group => length,
            Enclosure::Squeeze => 1,
        };
        let (is_silent, has_ties) =
            (sounding.is_empty(), sounding.iter().any(|own| own.1.has_ties));
        let has_transforms = sounding.iter().chain(&silent).any(|own| own.1.has_transforms);
        let form = Form::Sequence(Box::new(Sequence { enclosure, length, sounding, silent }));
        Some(Self { form, steps, source, is_silent, has_ties, has_transforms })
    }

    pub fn layers(mut layers: Vec<Self>, source: Span) -> Self {
        // A silent layer keeps its place, which ties go by, unless they are too many to read.
        if layers.len() as u64 > limits::EVENTS_PER_STEP {
            layers.retain(|layer| !layer.is_silent);
        }
        Self::among(layers, 1, source, |layers| Form::Layers(layers.into()))
    }

    /// Needs at least one option, and all of one length.
    pub fn choice(options: Vec<Self>, source: Span) -> Self {
        let steps = options[0].steps;
        Self::among(options, steps, source, |options| {
            let mut end = 0;
            let options = options.into_iter().map(|option| {
                end += option.turns();
                (end, option)
            });
            Form::Choice(Choice(options.collect()))
        })
    }

    /// Needs at least one option.
    pub fn random(options: Vec<Self>, source: Span) -> Self {
        Self::among(options, 1, source, |options| Form::Random(options.into()))
    }

    fn among(all: Vec<Self>, steps: u32, source: Span, form: fn(Vec<Self>) -> Form<T>) -> Self {
        let is_silent = all.iter().all(|node| node.is_silent);
        let has_ties = all.iter().any(|node| node.has_ties);
        let has_transforms = all.iter().any(|node| node.has_transforms);
        Self { form: form(all), steps, source, is_silent, has_ties, has_transforms }
    }

    /// As the steps that the name at `source` stands for.
    pub fn named(self, source: Span) -> Self {
        let Self { steps, is_silent, has_ties, has_transforms, .. } = self;
        Self {
            form: Form::Phrase(Box::new(self)),
            steps,
            source,
            is_silent,
            has_ties,
            has_transforms,
        }
    }

    /// Through a chain of transforms, unless that is empty.
    pub fn transformed(self, mut chain: Vec<Transform>) -> Self {
        if chain.is_empty() {
            return self;
        }
        let Self { steps, source, is_silent, .. } = self;
        let within = self.descendants().flat_map(|node| transform::flattened(node.chain()));
        let mut before = within.map(|own| own.kind.name).collect();
        transform::assign_streams(&mut chain, &mut before);
        let load = Load::of(&self).through(&chain);
        let form = Form::Transformed(Box::new(Transformed { input: self, chain, load }));
        Self { form, steps, source, is_silent, has_ties: false, has_transforms: true }
    }

    /// As [`Self::applied`], for an operator whose numbers are choices.
    pub fn varied(self, variation: Variation, source: Span) -> Option<Self> {
        let (steps, is_silent) = self.shape_with(variation.densest())?;
        let (source, has_ties, has_transforms) =
            (self.source.to(source), self.has_ties, self.has_transforms);
        Some(Self {
            form: Form::Varied(Box::new((variation, self))),
            steps,
            source,
            is_silent,
            has_ties,
            has_transforms,
        })
    }

    /// With one more operator, which is written at `source`. `None` if that makes it longer than
    /// any lane may be.
    pub fn applied(self, operator: Operator, source: Span) -> Option<Self> {
        let (steps, is_silent) = self.shape_with(operator)?;
        let (source, has_ties, has_transforms) =
            (self.source.to(source), self.has_ties, self.has_transforms);
        Some(Self {
            form: Form::Applied(operator, Box::new(self)),
            steps,
            source,
            is_silent,
            has_ties,
            has_transforms,
        })
    }

    /// The steps that it takes with an operator, and whether it is silent then.
    fn shape_with(&self, operator: Operator) -> Option<(u32, bool)> {
        let steps =
            Some(operator.steps(self.steps)).filter(|steps| *steps <= limits::AUTOMATION_STEPS)?;
        let has_no_hits = matches!(operator, Operator::Euclid(Euclid { hits: 0, .. }));
        Some((steps as u32, self.is_silent || has_no_hits))
    }

    pub fn ticks(&self) -> Tick {
        Tick::from(self.steps) * STEP
    }

    pub fn is_silent(&self) -> bool {
        self.is_silent
    }

    pub fn has_transforms(&self) -> bool {
        self.has_transforms
    }

    pub fn has_ties(&self) -> bool {
        self.has_ties
    }
}
