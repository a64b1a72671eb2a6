//! The names that `let` lines give, and the bounds on how far they are expanded.

use std::collections::HashMap;

use super::check::Check;
use super::syntax::{LetBody, LetDecl, Outline};
use super::words;
use crate::song::{Id, Shape, limits, transform};
use crate::text::{Span, quoted};
use crate::{effects, instruments};

/// What a lane's words can refer to.
#[derive(Clone, Debug)]
pub struct Scope<'a> {
    /// The text that the `let` lines are in.
    pub text: &'a str,
    pub has_scale: bool,
    names: HashMap<Id, &'a LetDecl>,
}

impl<'a> Scope<'a> {
    /// Of two with one name, the first counts.
    pub fn new(
        text: &'a str,
        lets: impl IntoIterator<Item = &'a LetDecl, IntoIter: DoubleEndedIterator>,
        has_scale: bool,
    ) -> Self {
        let names = lets.into_iter().rev().map(|decl| (Id::of(decl.name.of(text)), decl)).collect();
        Self { text, has_scale, names }
    }

    /// For steps apart from any song.
    pub fn empty() -> Self {
        Self::new("", &[], true)
    }

    pub fn find(&self, word: &str) -> Option<&'a LetDecl> {
        // Most songs have no names, and most words are notes.
        let may_be_name = !self.names.is_empty() && word.starts_with(char::is_alphabetic);
        may_be_name.then(|| self.names.get(&Id::of(word)).copied())?
    }

    /// The names of the `let` lines that `picks` accepts, in the order of the text.
    pub fn names(&self, picks: fn(&LetBody) -> bool) -> Vec<&'a str> {
        let picked = self.names.values().filter(|decl| picks(&decl.body));
        let mut spans: Vec<_> = picked.map(|decl| decl.name).collect();
        spans.sort();
        spans.into_iter().map(|span| span.of(self.text)).collect()
    }
}

impl Outline {
    /// Every name that the song can use. `text` is the song's own.
    pub fn scope<'a>(&'a self, text: &'a str, has_scale: bool) -> Scope<'a> {
        Scope::new(self.source(text), self.lets.iter().chain(&self.included_lets), has_scale)
    }
}

/// Whether a word is an instrument that a `let` may take the name of, as stored songs do.
pub fn is_free_instrument(word: &str) -> bool {
    ["clave", "conga", "ride", "shaker"].iter().any(|name| name.eq_ignore_ascii_case(word))
}

/// Why a word cannot be the name of a `let`, if it cannot.
pub fn refusal(word: &str) -> Option<String> {
    let what = match word {
        _ if !words::is_name(word) => {
            return Some(format!("{} cannot be a name; {}", quoted(word), words::NAME_RULE));
        }
        _ if words::note(word).is_some() => "a note",
        _ if words::is_run(word) => "drum hits",
        _ if instruments::find(word).is_some() && !is_free_instrument(word) => "an instrument",
        _ if effects::find(word).is_some() => "an effect",
        _ if transform::find(word).is_some() => "a transform",
        _ if Shape::find(word).is_some() || word.eq_ignore_ascii_case("on") => "a value",
        _ => return None,
    };
    Some(format!("{} cannot be a name, as it reads as {what}; choose another", quoted(word)))
}

/// How deep the parser is in brackets and names, and how much it has copied.
#[derive(Default)]
pub struct Expansion {
    /// The names that are being expanded, outermost first.
    names: Vec<Span>,
    depth: usize,
    lane_words: usize,
    song_words: usize,
}

impl Expansion {
    /// The name whose steps or transforms are being read.
    pub fn innermost(&self) -> Option<Span> {
        self.names.last().copied()
    }

    pub fn begin_lane(&mut self) {
        self.lane_words = 0;
    }
}

impl<'a> Check<'a> {
    /// Reads what lies one level deeper in brackets or names.
    pub fn nested<T>(
        &mut self,
        span: Span,
        read: impl FnOnce(&mut Self) -> Option<T>,
    ) -> Option<T> {
        if self.expansion.depth == limits::NESTING {
            let limit = limits::NESTING;
            return self.fail(
                span,
                format!("names and brackets are nested deeper than the limit of {limit}"),
            );
        }
        self.expansion.depth += 1;
        let read = read(self);
        self.expansion.depth -= 1;
        read
    }

    /// Reads what the name at `span` stands for, unless that leads back to it.
    pub fn expand<T>(
        &mut self,
        scope: &Scope<'a>,
        span: Span,
        decl: &LetDecl,
        read: impl FnOnce(&mut Self) -> Option<T>,
    ) -> Option<T> {
        if let Some(first) = self.expansion.names.iter().position(|name| *name == decl.name) {
            let circle = self.expansion.names[first..].iter().chain([&decl.name]);
            let circle: Vec<_> = circle.map(|name| quoted(name.of(scope.text))).collect();
            return self
                .fail(span, format!("these names go round in a circle: {}", circle.join(" → ")));
        }
        self.copy(span, 1)?;
        self.nested(span, |check| {
            let text = std::mem::replace(&mut check.text, scope.text);
            check.expansion.names.push(decl.name);
            let read = read(check);
            check.expansion.names.pop();
            check.text = text;
            read
        })
    }

    /// Counts words that are not written out where they play. `None` once they are too many.
    pub fn copy(&mut self, span: Span, words: usize) -> Option<()> {
        let Expansion { names, lane_words, song_words, .. } = &mut self.expansion;
        let had_room = *lane_words <= limits::PHRASE_WORDS && *song_words <= limits::COPIED_WORDS;
        *song_words += words;
        *lane_words += if names.is_empty() { 0 } else { words };
        let (limit, place) = match (*lane_words, *song_words) {
            (lane, _) if lane > limits::PHRASE_WORDS => (limits::PHRASE_WORDS, "one lane"),
            (_, song) if song > limits::COPIED_WORDS => (limits::COPIED_WORDS, "a song"),
            _ => return Some(()),
        };
        if had_room {
            let what = "names, ranges and inherited lanes come to more than";
            self.error(span, format!("{what} the limit of {limit} words in {place}"));
        }
        None
    }
}
