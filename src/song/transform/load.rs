//! How much a transformed lane asks of the sequencer, by arithmetic, so that a chain that would
//! explode is refused before any of it is played.

use super::{Argument, Transform, flattened};
use crate::song::{Form, Node};

/// Upper bounds, for any pass.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Load {
    pub steps: f64,
    /// The events that begin in one step.
    pub density: f64,
    /// The events in one pass.
    pub total: f64,
    /// The tokens that are read to answer for one step.
    pub reads: f64,
    /// How many times faster than written anything in it runs, and how many times slower.
    pub speed: f64,
    pub slowness: f64,
    /// The most transforms that one event goes through.
    pub transforms: usize,
}

impl Load {
    /// Of a lane or group before its own chain.
    pub fn of<T>(node: &Node<T>) -> Self {
        let (density, total) = (node.density().max(1.0), node.tokens().max(1.0));
        let steps = node.steps.into();
        let mut load = Self {
            steps,
            density,
            total,
            reads: density,
            speed: 1.0,
            slowness: 1.0,
            transforms: 0,
        };
        for group in node.transformed_groups() {
            let inner = group.load;
            let reads = inner.reads * (density / inner.density).ceil();
            load = load.or(Self { steps, density, total, reads, ..inner });
        }
        // A note is followed back to its start and on to its end, a tie at a time.
        load.reading(1.0 + 2.0 * longest_run_of_ties(node))
    }

    pub fn through(self, chain: &[Transform]) -> Self {
        let after = chain.iter().fold(self, |load, own| (own.kind.load)(own, load));
        let with_hits =
            |own: &Transform| 1 + own.hits_load(Self { transforms: 0, ..self }).transforms;
        Self {
            transforms: self.transforms + flattened(chain).map(with_hits).sum::<usize>(),
            ..after
        }
    }

    /// With each event made into so many.
    pub(super) fn multiplied(self, copies: f64) -> Self {
        Self { density: self.density * copies, total: self.total * copies, ..self }
    }

    /// With its input asked so many times.
    pub(super) fn reading(self, times: f64) -> Self {
        Self { reads: self.reads * times, ..self }
    }

    /// At any speed from the one to the other.
    pub(super) fn sped(self, least: f64, most: f64) -> Self {
        let density = (self.density * most.ceil()).min(self.total * (most / self.steps).ceil());
        Self {
            density,
            total: self.total * most.ceil(),
            reads: self.reads * most.ceil(),
            speed: self.speed * most.max(1.0),
            slowness: self.slowness / least.min(1.0),
            ..self
        }
    }

    /// The one or the other.
    pub(super) fn or(self, other: Self) -> Self {
        Self {
            steps: self.steps,
            density: self.density.max(other.density),
            total: self.total.max(other.total),
            reads: self.reads.max(other.reads),
            speed: self.speed.max(other.speed),
            slowness: self.slowness.max(other.slowness),
            transforms: self.transforms.max(other.transforms),
        }
    }

    /// Both at once.
    pub(super) fn and(self, other: Self) -> Self {
        Self {
            density: self.density + other.density,
            total: self.total + other.total,
            reads: self.reads + other.reads,
            ..self.or(other)
        }
    }
}

impl Transform {
    /// The least and the greatest that a number argument can be.
    pub(super) fn extremes(&self, at: usize) -> (f64, f64) {
        let Argument::Number(choices) = &self.arguments[at] else { return (1.0, 1.0) };
        let values = choices.words().map(|number| number.value());
        values.fold((f64::MAX, f64::MIN), |(least, most), own| (least.min(own), most.max(own)))
    }

    pub(super) fn most(&self, at: usize) -> f64 {
        self.extremes(at).1
    }

    /// The load of the hits that are its first argument, if it takes any.
    pub(super) fn hits_load(&self, otherwise: Load) -> Load {
        if let Some(Argument::Hits(hits)) = self.arguments.first() {
            Load::of(hits)
        } else {
            otherwise
        }
    }
}

/// An upper bound, in tokens. The ties within a transformed group are its own affair.
fn longest_run_of_ties<T>(node: &Node<T>) -> f64 {
    if let [only] = node.children()[..]
        && only.steps == node.steps
        && node.has_ties()
    {
        return longest_run_of_ties(only);
    }
    let Form::Sequence(sequence) = &node.form else {
        return if node.has_ties() { node.tokens() } else { 0.0 };
    };
    let runs = sequence.parts().scan(0.0, |run, part| {
        *run = if part.has_ties() { *run + part.tokens() } else { 0.0 };
        Some(*run)
    });
    runs.fold(0.0, f64::max)
}
