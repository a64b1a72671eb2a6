//! One step as it is written, such as `c2^~` or `[c4,e4]?`: what it holds, and changes to it that
//! keep the rest of its spelling.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::str::FromStr;

use super::spelling::spell_like;
use super::written::{self, Word};
use crate::lang::scope::Scope;
use crate::lang::words;
use crate::song::{Form, Marks, Node, Operator, Token};
use crate::text::{Span, Splices, quoted};

/// A word or a pair of brackets, with its operators. Those can make it several steps long.
#[derive(Clone)]
pub struct Step {
    text: String,
    /// Its places are in `text`.
    tree: Node<Word>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    Accent,
    Slide,
}

impl Mark {
    fn operator(self) -> Operator {
        match self {
            Self::Accent => Operator::Accent,
            Self::Slide => Operator::Slide,
        }
    }
}

impl FromStr for Step {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.trim();
        match written::parse(&Scope::empty(), text)?.children()[..] {
            [] => Err("a step cannot be empty; `.` is a rest".into()),
            [only] => Ok(Self { text: text.into(), tree: only.clone() }),
            _ => Err(format!("{} is more than one step", quoted(text))),
        }
    }
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(&self.text)
    }
}

impl fmt::Debug for Step {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.text.fmt(f)
    }
}

impl PartialEq for Step {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text
    }
}

impl Eq for Step {}

impl Hash for Step {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.text.hash(state);
    }
}

impl Step {
    /// What the printer wrote. A text that is past a limit counts as one unknown word, and the song
    /// that takes it is refused with the cause.
    pub(super) fn printed(text: String) -> Self {
        text.parse().unwrap_or_else(|_| Self::token(text, Token::Start(Word::Other)))
    }

    /// One word with no marks, which needs no parsing.
    pub(super) fn token(text: String, token: Token<Word>) -> Self {
        Self { tree: Node::token(token, Marks::NONE, Span::new(0, text.len())), text }
    }

    pub fn rest() -> Self {
        Self { text: ".".into(), tree: Node::rest(Span::new(0, 1)) }
    }

    pub(super) fn text(&self) -> &str {
        &self.text
    }

    pub fn tree(&self) -> &Node<Word> {
        &self.tree
    }

    /// The token that it is and the marks on it, unless it has brackets or other operators.
    pub fn plain(&self) -> Option<(Token<Word>, Marks)> {
        let word = self.tree.without_last(Operator::is_mark);
        if let Form::Token(token, marks) = word.form { Some((token, marks)) } else { None }
    }

    /// The word or brackets before its operators, those whose numbers are choices too.
    pub(super) fn word(&self) -> Span {
        let mut node = self.tree.head();
        while let Form::Varied(varied) = &node.form {
            node = varied.1.head();
        }
        node.source
    }

    /// Whether its word is a rest, whatever follows that.
    pub fn is_rest(&self) -> bool {
        matches!(
            self.tree.head().form,
            Form::Rest | Form::Token(Token::Start(Word::SlidingRest), _)
        )
    }

    /// Whether its word is a tie, whatever follows that.
    pub fn is_tie(&self) -> bool {
        matches!(self.tree.head().form, Form::Token(Token::Tie, _))
    }

    /// Whether it is a rest with nothing after it, in any of its signs.
    pub fn is_bare_rest(&self) -> bool {
        matches!(self.tree.form, Form::Rest)
    }

    /// Whether it is one letter of a run.
    pub(super) fn is_letter(&self) -> bool {
        self.text.chars().count() == 1 && words::is_run(&self.text)
    }

    /// Every word in it but its rests and ties, with its place.
    pub(super) fn words(&self) -> impl Iterator<Item = (Word, Span)> {
        self.tree.descendants().filter_map(|node| match node.form {
            Form::Token(Token::Start(word), _) if word != Word::SlidingRest => {
                Some((word, node.source))
            }
            Form::Rest
            | Form::Token(..)
            | Form::Sequence(_)
            | Form::Layers(_)
            | Form::Choice(_)
            | Form::Random(_)
            | Form::Applied(..)
            | Form::Varied(_)
            | Form::Phrase(_)
            | Form::Transformed(_) => None,
        })
    }

    /// The notes that it names.
    pub fn keys(&self) -> Vec<u8> {
        let key = |(word, _)| if let Word::Note(key) = word { Some(key) } else { None };
        self.words().filter_map(key).collect()
    }

    pub fn has_hits(&self) -> bool {
        self.words().any(|(word, _)| matches!(word, Word::Hit { .. }))
    }

    fn edited(&self, change: impl FnOnce(&mut Splices)) -> Self {
        let mut splices = Splices::new(&self.text);
        change(&mut splices);
        Self::printed(splices.finish())
    }

    /// Another note, hit or chord in the same place, which keeps its marks and its ratchet.
    pub fn with_head(&self, head: &Self) -> Self {
        if self.is_rest() {
            return head.clone();
        }
        self.edited(|splices| {
            splices.replace(self.word(), head.text());
            for (operator, span) in self.tree.operators() {
                match operator {
                    Operator::Accent
                    | Operator::Slide
                    | Operator::Chance
                    | Operator::Ratchet(_) => {}
                    Operator::Stretch(_)
                    | Operator::Repeat(_)
                    | Operator::Euclid(_)
                    | Operator::Turns(_) => splices.replace(span, ""),
                }
            }
        })
    }

    /// Another note in the same place, spelt in the same manner.
    pub fn with_note(&self, key: u8, flats: bool) -> Self {
        let model = self.word().of(&self.text);
        if words::note(model) == Some(key.into()) {
            return self.clone();
        }
        self.with_head(&Self::printed(spell_like(model, key, flats)))
    }

    /// A bare note in the manner of this step's, but with the accidental that is asked for.
    pub fn note_like(&self, key: u8, flats: bool) -> Self {
        let word = self.tree.head().source.of(&self.text);
        match self.plain() {
            Some((Token::Start(Word::Note(own)), _)) if own == key => Self::printed(word.into()),
            Some((Token::Start(Word::Note(own)), _)) => {
                Self::printed(spell_like(&spell_like(word, own - own % 12, false), key, flats))
            }
            _ => Self::note(key, flats),
        }
    }

    /// A tie in its place, which still slides on if the step did.
    pub fn tied(&self) -> Self {
        Self::tie().marked(Marks { slide: self.has(Mark::Slide), ..Marks::NONE })
    }

    /// Where it has a mark, and what would be there without it.
    fn places_of(&self, mark: Mark) -> impl Iterator<Item = (Span, String)> {
        let signs = self.tree.descendants().filter_map(|node| node.operators().next());
        let signs = signs.filter(move |(operator, _)| *operator == mark.operator());
        let capitals = self.words().filter(move |(word, span)| {
            matches!((mark, word), (Mark::Accent, Word::Hit { .. }))
                && span.of(&self.text).contains(char::is_uppercase)
        });
        let capitals = capitals.map(|(_, span)| (span, span.of(&self.text).to_lowercase()));
        signs.map(|(_, span)| (span, String::new())).chain(capitals)
    }

    pub fn has(&self, mark: Mark) -> bool {
        self.places_of(mark).next().is_some()
    }

    pub fn without(&self, mark: Mark) -> Self {
        self.edited(|splices| self.places_of(mark).for_each(|(at, new)| splices.replace(at, new)))
    }

    pub fn with(&self, mark: Mark) -> Result<Self, String> {
        let head = self.word();
        match mark {
            _ if self.is_rest() => Err("there is no note on this step".into()),
            _ if self.has(mark) => Ok(self.clone()),
            Mark::Accent if self.is_tie() => {
                Err("a tie has no attack; accent the note that it holds".into())
            }
            Mark::Accent => Ok(self.edited(|splices| {
                splices.replace(head, super::print::accented(head.of(&self.text)));
            })),
            Mark::Slide => {
                let accent = self.tree.operators().last().filter(|(op, _)| *op == Operator::Accent);
                let before = accent.map_or(head, |(_, span)| span);
                Ok(self.edited(|splices| splices.insert(before.end(), super::print::SLIDE)))
            }
        }
    }

    /// With each value for which `change` has another, changed.
    pub fn map_values(&self, mut change: impl FnMut(&str) -> Option<String>) -> Self {
        self.edited(|splices| {
            // The numbers of a range share one word.
            let mut spans: Vec<_> = self.words().map(|(_, span)| span).collect();
            spans.dedup();
            for span in spans {
                change(span.of(&self.text)).into_iter().for_each(|new| splices.replace(span, new));
            }
        })
    }
}
