//! The grammar of one line. It takes anything whose brackets match, keeping what does not belong
//! as strays, so that checking can say what was meant and editors can work on a broken line.

use chumsky::prelude::*;

use super::syntax::{Bracket, Form, Op, OpKind, Setting, Term};
use super::tokens::{Kind, Token};
use crate::text::Span;

type Tokens<'t> = &'t [Token];

/// A piece of a line that declares something.
#[derive(Clone, Debug)]
pub enum Item {
    Arrow(Span),
    Setting(Setting),
    Bare(Term),
}

fn token<'t>(wanted: impl Fn(&Token) -> bool + Copy) -> impl Parser<'t, Tokens<'t>, Span> + Copy {
    any().filter(wanted).map(|token: Token| token.span)
}

fn kind<'t>(kind: Kind) -> impl Parser<'t, Tokens<'t>, Span> + Copy {
    token(move |token| token.kind == kind)
}

fn joined<'t>(kind: Kind) -> impl Parser<'t, Tokens<'t>, Span> + Copy {
    token(move |token| token.joined && token.kind == kind)
}

/// Any token but a bracket, as a term.
fn leaf<'t>() -> impl Parser<'t, Tokens<'t>, Term> + Copy {
    any().filter(|token: &Token| !matches!(token.kind, Kind::Open(_) | Kind::Close(_))).map(
        |token: Token| {
            let form = match token.kind {
                Kind::Word | Kind::Sign('~') => Form::Word,
                Kind::Text => Form::Text,
                Kind::Sign('|') => Form::Bar,
                Kind::Sign(',') => Form::Comma,
                Kind::Sign('>') => Form::Arrow,
                _ => Form::Stray,
            };
            Term { form, head: token.span, ops: Vec::new() }
        },
    )
}

fn call<'t>(
    open: impl Parser<'t, Tokens<'t>, Span> + Clone,
    inside: impl Parser<'t, Tokens<'t>, Vec<Term>> + Clone,
) -> impl Parser<'t, Tokens<'t>, Op> + Clone {
    group((open, inside, kind(Kind::Close(Bracket::Group)))).map(|(open, terms, close)| Op {
        kind: OpKind::Call(terms.into()),
        span: open.to(close),
        choice: None,
    })
}

/// The steps of a lane, or the entries of a `song` line.
pub fn terms<'t>() -> impl Parser<'t, Tokens<'t>, Vec<Term>> {
    recursive(|terms| {
        let mark = select! {
            Token { kind: Kind::Sign('^'), span, joined: true } => Op { kind: OpKind::Accent, span, choice: None },
            Token { kind: Kind::Sign('~'), span, joined: true } => Op { kind: OpKind::Slide, span, choice: None },
        };
        let open = select! { Token { kind: Kind::Open(bracket), span, .. } => (bracket, span) };
        let close = token(|token| matches!(token.kind, Kind::Close(_)));
        let brackets = group((open, terms.clone(), close)).map(
            |((bracket, open), terms, close): ((_, Span), _, _)| Term {
                form: Form::Brackets(bracket, terms),
                head: open.to(close),
                ops: Vec::new(),
            },
        );

        let counting = select! {
            Token { kind: Kind::Sign('@'), span, joined: true } => (OpKind::Stretch, span),
            Token { kind: Kind::Sign('!'), span, joined: true } => (OpKind::Repeat, span),
            Token { kind: Kind::Sign('*'), span, joined: true } => (OpKind::Ratchet, span),
        };
        // A `?` is whole without a number, so brackets that touch it are the next step.
        let chance = joined(Kind::Sign('?')).map(|span| (OpKind::Chance, span));
        let counted = counting.or(chance).then(joined(Kind::Word).or_not()).map(
            |((kind, sign), number): ((OpKind, Span), _)| Op {
                kind,
                span: sign.to(number.unwrap_or(sign)),
                choice: None,
            },
        );
        let opens_choice =
            joined(Kind::Open(Bracket::Choice)).or(joined(Kind::Open(Bracket::Squeeze))).rewind();
        let varied = counting.then_ignore(opens_choice).then(brackets.clone()).map(
            |((kind, sign), term): ((OpKind, Span), Term)| Op {
                kind,
                span: sign.to(term.head),
                choice: Some(Box::new(term)),
            },
        );
        let op = choice((mark, varied, counted, call(joined(Kind::Open(Bracket::Group)), terms)));

        let separator =
            leaf().filter(|term| matches!(term.form, Form::Bar | Form::Comma | Form::Arrow));
        let step = leaf()
            .or(brackets)
            .then(op.repeated().collect())
            .map(|(term, ops)| Term { ops, ..term });
        separator.or(step).repeated().collect()
    })
}

/// The words, settings and arrows of a declaration.
pub fn items<'t>() -> impl Parser<'t, Tokens<'t>, Vec<Item>> {
    let equals = kind(Kind::Sign('='));
    let modulator = call(kind(Kind::Open(Bracket::Group)), leaf().repeated().collect());
    let value = leaf()
        .filter(|term| matches!(term.form, Form::Word | Form::Text))
        .then(modulator.or_not())
        .map(|(term, call)| Term { ops: call.into_iter().collect(), ..term });
    // In `a= b=1`, `b` is the next key and not the value of `a`.
    let setting = kind(Kind::Word)
        .then_ignore(equals)
        .then(value.clone().then_ignore(equals.not()).or_not())
        .map(|(key, value)| Item::Setting(Setting { key, value }));
    let stray = token(|_| true).map(|head| Term { form: Form::Stray, head, ops: Vec::new() });
    let arrow = kind(Kind::Close(Bracket::Choice)).map(Item::Arrow);
    choice((arrow, setting, value.or(stray).map(Item::Bare))).repeated().collect()
}
