//! The `let` lines: what kind each is, and the faults that they have wherever they are used.

use std::collections::{HashMap, HashSet};

use super::check::Check;
use super::include::Included;
use super::scope::{self, Scope};
use super::syntax::{Bracket, LetBody, LetDecl};
use super::tokens::{Kind, Token};
use super::{lane, rack};
use crate::song::{Id, limits, transform};
use crate::{effects, instruments};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LetKind {
    Phrase,
    Sound,
    Effects,
    Transforms,
}

/// The tokens after each name's `=`. A name may be used above its line, and its kind decides how
/// the lines that use it are parsed.
pub struct LetKinds<'t> {
    text: &'t str,
    bodies: HashMap<Id, Vec<Token>>,
}

impl<'t> LetKinds<'t> {
    pub fn new<'l>(text: &'t str, lines: impl Iterator<Item = &'l [Token]>) -> Self {
        let mut bodies = HashMap::new();
        for line in lines {
            if let [keyword, name, _, body @ ..] = line
                && keyword.span.of(text).eq_ignore_ascii_case("let")
            {
                let start = || body.iter().take(3).copied().collect();
                bodies.entry(Id::of(name.span.of(text))).or_insert_with(start);
            }
        }
        Self { text, bodies }
    }

    /// The kind of a `let` with these tokens after its `=`.
    pub fn of_body(&self, body: &[Token]) -> LetKind {
        let is_chain = body.first().is_some_and(Token::is_arrow);
        match self.named_by(body) {
            Some(LetKind::Sound) if !is_chain => LetKind::Sound,
            _ if !is_chain => LetKind::Phrase,
            Some(LetKind::Effects) => LetKind::Effects,
            Some(LetKind::Transforms) => LetKind::Transforms,
            _ if body.get(2).is_some_and(|next| next.kind == Kind::Open(Bracket::Group)) => {
                LetKind::Transforms
            }
            _ => LetKind::Effects,
        }
    }

    /// What the first word of some tokens is, through any names. `None` if it is not known.
    pub fn named_by(&self, tokens: &[Token]) -> Option<LetKind> {
        let first_word = |tokens: &[Token]| {
            let word = tokens.iter().find(|token| !token.is_arrow())?;
            Some(word.span.of(self.text))
        };
        let names = std::iter::successors(first_word(tokens), |name| {
            first_word(self.bodies.get(&Id::of(name))?)
        });
        // A name hides an instrument, except in its own body: `let ride = ride decay=2s`.
        let is_another_name = |word: &str| {
            let body = self.bodies.get(&Id::of(word)).filter(|_| scope::is_free_instrument(word));
            body.is_some_and(|body| first_word(body).is_none_or(|own| Id::of(own) != Id::of(word)))
        };
        let mut names = names.take(2 * limits::NESTING).enumerate();
        names.find_map(|(depth, word)| match word {
            _ if transform::find(word).is_some() => Some(LetKind::Transforms),
            _ if effects::find(word).is_some() => Some(LetKind::Effects),
            _ if instruments::find(word).is_some() && !is_another_name(word) => {
                Some(LetKind::Sound)
            }
            // A circle is reported when it is read as a chain.
            _ => (depth + 1 == 2 * limits::NESTING).then_some(LetKind::Transforms),
        })
    }
}

/// A name may override one of another file, but not one of its own file.
pub fn check_names<'l>(
    check: &mut Check,
    lets: impl Iterator<Item = &'l LetDecl>,
    included: &Included,
) {
    let mut seen = HashSet::new();
    for decl in lets {
        let (word, file) =
            (check.word(decl.name), included.file_of(decl.name).map(|file| file.span));
        if check.has_given_up() {
            break;
        } else if let Some(message) = scope::refusal(word) {
            check.error(decl.name, message);
        } else if !seen.insert((file, Id::of(word))) {
            let name = check.quote(decl.name);
            check
                .error(decl.name, format!("there is already a {name}; give this one another name"));
        }
    }
}

/// Checks all that does not depend on where a name is used: not the words of a phrase, which only a
/// lane can judge, nor the files and tracks that a sound names.
pub fn check_bodies<'a>(check: &mut Check<'a>, lets: &[LetDecl], scope: &Scope<'a>) {
    for decl in lets {
        if check.has_given_up() {
            break;
        }
        match &decl.body {
            LetBody::Phrase(_) | LetBody::Transforms(_) => {
                // A phrase may be for the automation. A pattern's lane holds it to its own limit.
                check.most_steps = crate::song::limits::AUTOMATION_STEPS;
                lane::check_let(check, scope, decl);
                check.most_steps = crate::song::limits::STEPS;
            }
            LetBody::Sound(strip) | LetBody::Effects(strip) => {
                rack::check_let(check, scope, decl, strip)
            }
        }
    }
}
