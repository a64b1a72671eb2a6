//! The nodes of a lane's tree, and the steps that each takes.

use super::{Euclid, Marks, STEP, Tick, Token};
use crate::song::limits;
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
    Applied(Operator, Box<Node<T>>),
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
    /// A whole lane, or one layer of `[a b,c]`.
    Bare,
    /// `x..x`
    Run,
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
    pub pass: u64,
}

impl<T> Choice<T> {
    pub fn options(&self) -> impl Iterator<Item = &Node<T>> {
        self.0.iter().map(|(_, option)| option)
    }

    /// The passes in which each option has had its turns.
    pub fn round(&self) -> u64 {
        self.0.last().map_or(1, |(end, _)| *end)
    }

    pub fn on(&self, pass: u64) -> Chosen<'_, T> {
        let turn = pass % self.round();
        let at = self.0.partition_point(|(end, _)| *end <= turn);
        let first = at.checked_sub(1).map_or(0, |before| self.0[before].0);
        Chosen { option: &self.0[at].1, turn: turn - first, pass: pass / self.round() }
    }
}

impl<T> Node<T> {
    pub fn rest(source: Span) -> Self {
        Self { form: Form::Rest, steps: 1, source, is_silent: true }
    }

    pub fn token(token: Token<T>, marks: Marks, source: Span) -> Self {
        Self { form: Form::Token(token, marks), steps: 1, source, is_silent: false }
    }

    /// `None` once the parts are longer than a lane may be.
    pub fn sequence(
        enclosure: Enclosure,
        parts: impl IntoIterator<Item = Self>,
        source: Span,
    ) -> Option<Self> {
        let (mut length, mut sounding, mut silent) = (0, Vec::new(), Vec::new());
        for part in parts {
            let start = length;
            length = Some(start + part.steps).filter(|sum| u64::from(*sum) <= limits::STEPS)?;
            if part.is_silent { &mut silent } else { &mut sounding }.push((start, part));
        }
        let steps = match enclosure {
            Enclosure::Bare | Enclosure::Run | Enclosure::Group => length,
            Enclosure::Squeeze => 1,
        };
        let is_silent = sounding.is_empty();
        let form = Form::Sequence(Box::new(Sequence { enclosure, length, sounding, silent }));
        Some(Self { form, steps, source, is_silent })
    }

    pub fn layers(mut layers: Vec<Self>, source: Span) -> Self {
        // A silent layer keeps its place, which ties go by, unless they are too many to read.
        if layers.len() as u64 > limits::EVENTS_PER_STEP {
            layers.retain(|layer| !layer.is_silent);
        }
        let is_silent = layers.iter().all(|layer| layer.is_silent);
        Self { form: Form::Layers(layers.into()), steps: 1, source, is_silent }
    }

    /// Needs at least one option, and all of one length.
    pub fn choice(options: Vec<Self>, source: Span) -> Self {
        let (steps, is_silent) = (options[0].steps, options.iter().all(|option| option.is_silent));
        let mut end = 0;
        let options = options.into_iter().map(|option| {
            end += option.turns();
            (end, option)
        });
        Self { form: Form::Choice(Choice(options.collect())), steps, source, is_silent }
    }

    /// With one more operator, which is written at `source`. `None` if that makes it longer than
    /// a lane may be.
    pub fn applied(self, operator: Operator, source: Span) -> Option<Self> {
        let steps = Some(operator.steps(self.steps)).filter(|steps| *steps <= limits::STEPS)?;
        let has_no_hits = matches!(operator, Operator::Euclid(Euclid { hits: 0, .. }));
        Some(Self {
            steps: steps as u32,
            source: self.source.to(source),
            is_silent: self.is_silent || has_no_hits,
            form: Form::Applied(operator, Box::new(self)),
        })
    }

    pub fn ticks(&self) -> Tick {
        Tick::from(self.steps) * STEP
    }

    pub fn is_silent(&self) -> bool {
        self.is_silent
    }

    /// Its operators from the last to the first, each with its text.
    pub fn operators(&self) -> impl Iterator<Item = (Operator, Span)> {
        std::iter::successors(Some(self), |node| Some(node.last_operator()?.1)).filter_map(|node| {
            let (operator, inner) = node.last_operator()?;
            Some((operator, Span::new(inner.source.end(), node.source.end())))
        })
    }

    fn last_operator(&self) -> Option<(Operator, &Self)> {
        if let Form::Applied(operator, inner) = &self.form {
            Some((*operator, inner))
        } else {
            None
        }
    }

    /// What is left when its last operators are taken off, for as long as `goes` picks them.
    pub fn without_last(&self, goes: impl Fn(Operator) -> bool) -> &Self {
        let mut node = self;
        while let Some((_, inner)) = node.last_operator().filter(|(operator, _)| goes(*operator)) {
            node = inner;
        }
        node
    }

    /// The word or brackets that its operators follow.
    pub fn head(&self) -> &Self {
        self.without_last(|_| true)
    }

    /// The turns that it takes as one of the choices in `< >`.
    pub fn turns(&self) -> u64 {
        let turns = self.operators().filter_map(|(operator, _)| {
            if let Operator::Turns(turns) = operator { Some(u64::from(turns)) } else { None }
        });
        turns.fold(1, u64::saturating_mul)
    }

    /// The nodes right inside it, in the order of the text.
    pub fn children(&self) -> Vec<&Self> {
        match &self.form {
            Form::Rest | Form::Token(..) => Vec::new(),
            Form::Sequence(sequence) => sequence.parts().collect(),
            Form::Layers(layers) => layers.iter().collect(),
            Form::Choice(choice) => choice.options().collect(),
            Form::Applied(_, inner) => vec![inner],
        }
    }

    /// It and every node inside it, each before its children, in the order of the text.
    pub fn descendants(&self) -> impl Iterator<Item = &Self> {
        let mut waiting = vec![self];
        std::iter::from_fn(move || {
            let node = waiting.pop()?;
            waiting.extend(node.children().into_iter().rev());
            Some(node)
        })
    }

    /// Whether it is a `< >`, or has one anywhere inside.
    pub fn has_choice(&self) -> bool {
        self.descendants().any(|node| matches!(node.form, Form::Choice(_)))
    }
}
