//! Steps that are read apart from any track, so that each word is known only by its spelling.

use chumsky::Parser as _;

use super::{Parser, Vocabulary, chain, operators, too_dense, too_long};
use crate::lang::check::Check;
use crate::lang::scope::Scope;
use crate::lang::syntax::{LetBody, LetDecl, Op, OpKind, Term};
use crate::lang::{grammar, tokens, words};
use crate::song::{Enclosure, Marks, Node, Playable, Reading, STEP, Shape, limits};
use crate::text::{Span, is_unprintable, quoted};

/// How many passes to look through for the turn of a choice.
const MOST_PASSES: u64 = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Word {
    /// A MIDI note, by its name or number.
    Note(u8),
    Hit {
        open: bool,
    },
    /// One number of a range such as `0..7`.
    Counted(i64),
    /// A rest that a lane of values ramps away from.
    SlidingRest,
    /// A value, a modulator or a chord's name, or a mistake.
    Other,
}

impl Playable for Word {}

/// Takes any word.
struct Spelled;

impl Vocabulary for Spelled {
    type Word = Word;

    fn word(&self, check: &mut Check, term: &Term) -> Option<Word> {
        let key = words::note(check.word(term.head)).filter(|key| (0..=127).contains(key));
        Some(key.map_or(Word::Other, |key| Word::Note(key as u8)))
    }

    fn counted(&self, _: &mut Check, _: Span, number: i64) -> Option<Word> {
        Some(Word::Counted(number))
    }

    fn hit(&self, open: bool) -> Option<Word> {
        Some(Word::Hit { open })
    }

    fn indexed(&self, _: &mut Check, _: Span, _: u64) -> Option<Word> {
        self.hit(false)
    }

    fn own_ops(&self, text: &str, term: &Term) -> usize {
        let is_modulator = |call: &Op| {
            matches!(call.kind, OpKind::Call(_))
                && Shape::find(term.head.of(text)).is_some()
                && operators::euclid(text, call).is_err()
        };
        term.ops.first().is_some_and(is_modulator).into()
    }

    fn sliding_rest(&self) -> Option<Word> {
        Some(Word::SlidingRest)
    }
}

/// The terms of a text that fills part of one line, and ends in no comment.
pub fn parse_terms(text: &str) -> Result<Vec<Term>, String> {
    if text.contains(|letter| letter != '\t' && is_unprintable(letter)) {
        return Err("this must be on one line, with no control characters".into());
    }
    let mut tokens = Vec::new();
    let comment = tokens::split(text, Span::new(0, text.len()), &mut tokens);
    let matched = tokens::match_brackets(&mut tokens).ok();
    let terms = matched.and_then(|()| grammar::terms().parse(&tokens).into_output());
    let terms = terms.ok_or_else(|| format!("the brackets in {} do not match", quoted(text)))?;
    match comment {
        Some(_) => Err("a `#` after a space begins a comment, which cannot go here".into()),
        None => Ok(terms),
    }
}

/// The tree of the steps among some terms of `text`, or the first fault in their brackets and operators.
pub fn tree<'a>(scope: &Scope<'a>, text: &'a str, terms: &[Term]) -> Result<Node<Word>, String> {
    tree_within(limits::STEPS, scope, text, terms)
}

/// How many steps some terms of the scope's text take, which in `automation` may be very many.
pub fn length(scope: &Scope, terms: &[Term]) -> Option<u32> {
    tree_within(limits::AUTOMATION_STEPS, scope, scope.text, terms).ok().map(|tree| tree.steps)
}

fn tree_within<'a>(
    most_steps: u64,
    scope: &Scope<'a>,
    text: &'a str,
    terms: &[Term],
) -> Result<Node<Word>, String> {
    let mut check = Check::new(text);
    check.most_steps = most_steps;
    let terms = &terms[..terms.iter().position(Term::is_arrow).unwrap_or(terms.len())];
    let Some(parts) = (Parser { check: &mut check, scope, vocabulary: &Spelled }).line(terms)
    else {
        return Err(check
            .finish()
            .first_error()
            .map(|own| own.message.clone())
            .unwrap_or_default());
    };
    if parts.iter().any(|part| part.density() > limits::EVENTS_PER_STEP as f64) {
        return Err(too_dense());
    }
    let source = terms.first().zip(terms.last()).map(|(first, last)| first.head.to(last.span()));
    let lane = Node::sequence(Enclosure::Bare, parts, source.unwrap_or_default());
    lane.filter(|lane| u64::from(lane.steps) <= most_steps).ok_or_else(too_long)
}

/// Reports the faults that a phrase or a chain of transforms has wherever it is used.
pub fn check_let<'a>(check: &mut Check<'a>, scope: &Scope<'a>, decl: &LetDecl) {
    check.expansion.begin_lane();
    if let LetBody::Transforms(terms) = &decl.body {
        check.expand(scope, decl.name, decl, |check| chain::read(check, scope, terms));
    } else {
        Parser { check, scope, vocabulary: &Spelled }.phrase(decl.name, decl, Marks::NONE);
    }
}

/// The tree of a text that is only steps.
pub(super) fn parse(scope: &Scope, text: &str) -> Result<Node<Word>, String> {
    tree(scope, text, &parse_terms(text)?)
}

/// Where a word falls, on the first pass that plays it.
pub struct Placing {
    /// From 0.
    pub pass: u64,
    /// In steps from the start of the terms.
    pub starts: Vec<f64>,
    pub marks: Marks,
}

/// The placing of the word at `word`, which is among `terms`.
pub fn placing(scope: &Scope, text: &str, terms: &[Term], word: Span) -> Option<Placing> {
    // A rest plays nothing, so a hit stands in for it.
    let mut text = text.to_owned();
    if word.range().len() == 1 && words::is_rest(word.of(&text)) {
        text.replace_range(word.range(), "x");
    }
    let tree = tree(scope, &text, terms).ok()?;
    (0..MOST_PASSES).find_map(|pass| {
        let (mut starts, mut marks) = (Vec::new(), Marks::NONE);
        tree.read(&Reading::AS_WRITTEN, pass as i64, 0..tree.ticks(), &mut |piece| {
            if piece.source.start() == word.start() {
                starts.push(piece.start as f64 / STEP as f64);
                marks = piece.marks;
            }
        });
        (!starts.is_empty()).then_some(Placing { pass, starts, marks })
    })
}
