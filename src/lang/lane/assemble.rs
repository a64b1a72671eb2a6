//! A whole lane: its lines joined, through its own transforms and then its pattern's.

use std::sync::Arc;

use super::chain;
use super::parse::{Parser, Vocabulary, longer_than, too_dense};
use crate::instruments::{Family, InstrumentKind};
use crate::lang::check::Check;
use crate::lang::scope::Scope;
use crate::lang::syntax::{StepLine, Term};
use crate::song::transform::{self, Load, Trait, Transform, TransformKind};
use crate::song::{AnyLane, Enclosure, Id, Lane, Lanes, Node, Pitch, limits};
use crate::text::Span;

impl<V: Vocabulary> Parser<'_, '_, V> {
    /// A lane from its lines. If they hold only transforms, those apply to the `inherited` lane.
    pub fn lane(
        &mut self,
        id: Id,
        lines: &[&StepLine],
        inherited: Option<&Lane<V::Word>>,
    ) -> Option<Lane<V::Word>> {
        let name = lines.first()?.name;
        self.check.expansion.begin_lane();
        self.check.lane = Some(name);
        let is_only_chain = |line: &&StepLine| line.terms().is_empty() && !line.chain.is_empty();
        let steps = match inherited.filter(|_| lines.iter().all(is_only_chain)) {
            Some(lane) => copied(self.check, lane, name).map(|steps| (steps, lane.density)),
            None if lines.iter().all(is_only_chain) => {
                let help =
                    "a lane with only transforms needs a pattern `from=` one that has its steps";
                self.check.fail(
                    name,
                    format!("{} has no steps to transform; {help}", self.check.quote(name)),
                )
            }
            None => self.joined(lines),
        };
        let chain: Vec<Term> = lines.iter().flat_map(|line| &line.chain).cloned().collect();
        let root = steps.and_then(|(steps, density)| Some((self.through(steps, &chain)?, density)));
        self.check.lane = None;
        match root? {
            (root, _) if root.has_transforms() => transformed(self.check, id, root, name),
            (root, density) => {
                Some(Lane { id, density, root, is_transformed: false, restarts: None })
            }
        }
    }

    /// The lines end to end, and the most events that begin in one of their steps.
    fn joined(&mut self, lines: &[&StepLine]) -> Option<(Node<V::Word>, u32)> {
        let (mut parts, mut length, mut density, mut whole) = (Vec::new(), 0, 0.0_f64, true);
        for line in lines {
            if self.check.has_given_up() {
                return None;
            }
            let Some(terms) = line.terms.as_ref().and_then(|terms| self.line(terms)) else {
                whole = false;
                continue;
            };
            if terms.is_empty() && line.chain.is_empty() {
                let name = self.check.quote(line.name);
                self.check.error(line.name, format!("{name} has no steps after it; `.` is a rest"));
            }
            parts.reserve(terms.len());
            for term in terms {
                length += u64::from(term.steps);
                if length > self.check.most_steps {
                    return self.check.fail(term.source, longer_than(self.check.most_steps));
                }
                density = density.max(term.density());
                if density > limits::EVENTS_PER_STEP as f64 {
                    return self.check.fail(term.source, too_dense());
                }
                parts.push(term);
            }
        }
        if parts.is_empty() && whole && lines.iter().any(|line| !line.chain.is_empty()) {
            return self.check.fail(lines[0].name, "there are no steps before this lane's `>`");
        }
        let source = parts.first()?.source.to(parts.last()?.source);
        Some((Node::sequence(Enclosure::Bare, parts, source).filter(|_| whole)?, density as u32))
    }
}

fn copied<T: Clone>(check: &mut Check, lane: &Lane<T>, span: Span) -> Option<Node<T>> {
    check.copy(span, 0)?;
    check.copy(span, lane.root.descendants().count())?;
    Some(lane.root.clone())
}

/// The lane of a tree that has transforms. `span` is where a fault in the whole is shown.
fn transformed<T>(check: &mut Check, id: Id, root: Node<T>, span: Span) -> Option<Lane<T>> {
    let load = Load::of(&root);
    chain::within_limits(check, span, load)?;
    let transforms = || root.descendants().flat_map(|node| transform::flattened(node.chain()));
    let restarts = transforms().any(|own| own.kind.has(Trait::Restarts)).then(|| {
        let own_text = |node: &Node<T>| match node.operators().next() {
            Some((_, operator)) => operator.of(check.text),
            None if node.children().is_empty() => node.source.of(check.text),
            None => "",
        };
        let nodes = root.descendants().map(|node| format!("{}{},", own_text(node), node.steps));
        let words: String =
            nodes.chain(transforms().map(|own| check.word(own.source).into())).collect();
        Id::of(&words.replace(char::is_whitespace, ""))
    });
    Some(Lane { id, density: load.density as u32, root, is_transformed: true, restarts })
}

/// Which of the transforms on a `pattern` line go to a lane.
pub fn takes_from_pattern(
    lane: AnyLane,
    instrument: Option<&InstrumentKind>,
) -> impl Fn(&TransformKind) -> bool + use<> {
    let is_drum = instrument.is_some_and(|own| matches!(own.family, Family::Drum { .. }));
    let is_slice = |pitch: &Pitch| pitch.is_hit() && pitch.index().is_some();
    let is_pitched = match lane {
        AnyLane::Notes(lane) => Some(
            !is_drum
                && lane.root.words().any(|pitch| !pitch.is_hit())
                && !lane.root.words().any(is_slice),
        ),
        AnyLane::Values(_) => None,
    };
    move |kind| match is_pitched {
        Some(is_pitched) => is_pitched || kind.family != transform::Family::Pitch,
        None => kind.has(Trait::TakesValues),
    }
}

/// The transforms on a `pattern` line.
pub struct PatternChain {
    chain: Vec<Transform>,
    span: Span,
}

impl PatternChain {
    pub fn read<'a>(check: &mut Check<'a>, scope: &Scope<'a>, terms: &[Term]) -> Self {
        let span = terms.first().map_or(Span::default(), |_| chain::span_of(terms));
        Self { chain: chain::read(check, scope, terms).unwrap_or_default(), span }
    }

    pub fn breaks_chords(&self) -> bool {
        transform::flattened(&self.chain).any(|own| own.kind.has(Trait::BreaksChords))
    }

    /// Puts each lane of a channel through those that can apply to it.
    pub fn apply(
        &self,
        check: &mut Check,
        lanes: &mut Arc<Lanes>,
        instrument: Option<&InstrumentKind>,
    ) {
        if self.chain.is_empty() || **lanes == Lanes::default() {
            return;
        }
        let Lanes { notes, controls } = Arc::make_mut(lanes);
        if let Some(lane) = notes.as_mut().filter(|_| check.copy(self.span, 0).is_some()) {
            let applies = takes_from_pattern(AnyLane::Notes(lane), instrument);
            self.apply_to(check, lane, &applies);
        }
        for (_, lane) in controls {
            let applies = takes_from_pattern(AnyLane::Values(lane), instrument);
            self.apply_to(check, lane, &applies);
        }
    }

    fn apply_to<T: Clone>(
        &self,
        check: &mut Check,
        lane: &mut Arc<Lane<T>>,
        applies: &impl Fn(&TransformKind) -> bool,
    ) {
        let mut chain = self.chain.clone();
        transform::retain(&mut chain, applies);
        if !chain.is_empty()
            && let Some(root) = copied(check, lane, self.span)
            && let Some(root) = chain::apply(check, root, chain, self.span)
            && let Some(new) = transformed(check, lane.id, root, self.span)
        {
            *lane = Arc::new(new);
        }
    }
}
