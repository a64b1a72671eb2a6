//! The transforms after a `>`, checked against their table and the limits.

use super::parse::{Parser, too_dense};
use super::vocabulary::{Hits, Numbers};
use crate::lang::check::Check;
use crate::lang::explain;
use crate::lang::scope::Scope;
use crate::lang::syntax::{LetBody, Op, OpKind, Term};
use crate::song::transform::{
    self, Argument, Load, Parameter, ParameterKind, Trait, Transform, TransformKind,
};
use crate::song::{Enclosure, Form, Marks, Node, Operator, Ratio, Token, limits};
use crate::text::{Span, quoted};

/// The span of some terms, of which there is at least one.
pub fn span_of(terms: &[Term]) -> Span {
    terms[0].head.to(terms[terms.len() - 1].span())
}

/// `terms` are transforms with arrows between them, and perhaps one before the first.
pub fn read<'a>(
    check: &mut Check<'a>,
    scope: &Scope<'a>,
    terms: &[Term],
) -> Option<Vec<Transform>> {
    let (mut chain, mut rest) = (Vec::new(), terms);
    while let Some(first) = rest.first() {
        let start = usize::from(first.is_arrow());
        let length = rest[start..].iter().take_while(|term| !term.is_arrow()).count();
        match &rest[start..start + length] {
            [] => return check.fail(first.head, "`>` needs a transform after it, as in `> rev`"),
            [term] => chain.extend(link(check, scope, term)?),
            [term, extra, ..] => {
                return check.fail(extra.span(), explain::after_transform(check, term, extra));
            }
        }
        if transform::flattened(&chain).count() > limits::TRANSFORMS {
            return check.fail(rest[start].span(), too_many());
        }
        rest = &rest[start + length..];
    }
    Some(chain)
}

fn too_many() -> String {
    format!("this is more than the limit of {} transforms on a lane", limits::TRANSFORMS)
}

/// One transform, or those that a name stands for.
fn link<'a>(check: &mut Check<'a>, scope: &Scope<'a>, term: &Term) -> Option<Vec<Transform>> {
    let word = check.word(term.head);
    let Some(kind) = transform::find(word) else {
        return match scope.find(word).map(|decl| (decl, &decl.body)) {
            Some((decl, LetBody::Transforms(terms))) if term.ops.is_empty() => {
                check.expand(scope, term.head, decl, |check| read(check, scope, terms))
            }
            _ => {
                let message = explain::not_a_transform(check, scope, term);
                check.fail(term.head, message)
            }
        };
    };
    if kind.has(Trait::NeedsScale) && !scope.has_scale {
        let message = format!("`{}` goes by the song's scale; {}", kind.name, explain::ADD_A_SCALE);
        return check.fail(term.head, message);
    }
    let given: Vec<_> = match &term.ops[..] {
        [] => Vec::new(),
        [Op { kind: OpKind::Call(inner), .. }] if inner.is_empty() => Vec::new(),
        [Op { kind: OpKind::Call(inner), .. }] => inner.split(Term::is_comma).collect(),
        _ => return check.fail(term.span(), usage(kind)),
    };
    let needed = kind.parameters.iter().filter(|parameter| parameter.default.is_none()).count();
    if !(needed..=kind.parameters.len()).contains(&given.len())
        || given.iter().any(|own| own.is_empty())
    {
        return check.fail(term.span(), usage(kind));
    }
    let arguments = kind.parameters.iter().enumerate().map(|(at, parameter)| match given.get(at) {
        Some(terms) => argument(check, scope, kind, parameter, terms),
        None => Some(Argument::Number(constant(parameter.default?, term.head))),
    });
    Some(vec![Transform::new(kind, arguments.collect::<Option<_>>()?, term.span())])
}

fn usage(kind: &TransformKind) -> String {
    match kind.parameters {
        [] => format!("`{}` takes nothing after its name", kind.name),
        _ => format!("write it as `{}`, as in `{}`", kind.usage(), kind.example),
    }
}

fn argument<'a>(
    check: &mut Check<'a>,
    scope: &Scope<'a>,
    kind: &TransformKind,
    parameter: &Parameter,
    terms: &[Term],
) -> Option<Argument> {
    let span = span_of(terms);
    check.nested(span, |check| match parameter.kind {
        ParameterKind::Chain => read(check, scope, terms).map(Argument::Chain),
        ParameterKind::Hits => {
            let mut parser = Parser { check, scope, vocabulary: &Hits { transform: kind.name } };
            let hits = parser.enclosed(span, terms, Enclosure::Bare, Marks::NONE)?;
            within_limits(check, span, Load::of(&hits)).map(|()| Argument::Hits(hits))
        }
        ParameterKind::Whole(..)
        | ParameterKind::Number(..)
        | ParameterKind::Note
        | ParameterKind::Word(_) => {
            let owner = match kind.parameters {
                [_] => quoted(kind.name),
                _ => format!("the {} of `{}`", parameter.name, kind.usage()),
            };
            number(check, scope, &Numbers { owner, kind: parameter.kind }, terms)
                .map(Argument::Number)
        }
    })
}

pub fn constant(number: Ratio, source: Span) -> Node<Ratio> {
    Node::token(Token::Start(number), Marks::NONE, source)
}

/// One number, or choices of them. There is at least one term.
pub fn number<'a>(
    check: &mut Check<'a>,
    scope: &Scope<'a>,
    vocabulary: &Numbers,
    terms: &[Term],
) -> Option<Node<Ratio>> {
    let span = span_of(terms);
    let node =
        Parser { check, scope, vocabulary }.enclosed(span, terms, Enclosure::Bare, Marks::NONE)?;
    let is_one_number = node.descendants().all(|node| match &node.form {
        Form::Token(Token::Start(_), _)
        | Form::Choice(_)
        | Form::Random(_)
        | Form::Phrase(_)
        | Form::Applied(Operator::Turns(_), _) => true,
        Form::Sequence(sequence) => sequence.length == 1,
        Form::Rest
        | Form::Token(Token::Tie, _)
        | Form::Layers(_)
        | Form::Applied(..)
        | Form::Varied(_)
        | Form::Transformed(_) => false,
    });
    let help = "takes one at a time; `<a b>` takes turns, a pass each, and `[a|b]` picks by chance";
    is_one_number
        .then_some(node)
        .or_else(|| check.fail(span, format!("{} {help}", vocabulary.owner)))
}

/// A lane or group through a chain that is written at `span`, unless that is past a limit.
pub fn apply<T>(
    check: &mut Check,
    node: Node<T>,
    chain: Vec<Transform>,
    span: Span,
) -> Option<Node<T>> {
    let node = node.transformed(chain);
    if let Form::Transformed(group) = &node.form {
        within_limits(check, span, group.load)?;
    }
    Some(node)
}

pub fn within_limits(check: &mut Check, span: Span, load: Load) -> Option<()> {
    let most = limits::STEPS as f64;
    let message = match load {
        _ if load.transforms > limits::TRANSFORMS => too_many(),
        _ if load.density > limits::EVENTS_PER_STEP as f64 => too_dense(),
        _ if load.speed > most => format!("this is more than the limit of {most} times as fast"),
        _ if load.slowness > most => format!("this is more than the limit of {most} times as slow"),
        _ if load.reads > limits::READS_PER_STEP as f64 => format!(
            "these transforms would read the lane more than the limit of {} times for one step; \
             take some out",
            limits::READS_PER_STEP
        ),
        _ => return Some(()),
    };
    check.fail(span, message)
}
