//! What the grid says of a lane beyond its steps: its transforms, its phrases, and marks that cycle.

use crate::song::transform::{Argument, Family, Transform};
use crate::song::{AnyLane, Form, Node, Pitch, Reading, STEP};
use crate::text::Span;

#[derive(Debug, Default)]
pub struct LaneShape {
    pub is_transformed: bool,
    /// The transforms that the whole lane goes through, in order.
    pub chain: Vec<Transform>,
    /// Each name of a phrase, and the place of the phrase's steps.
    pub phrases: Vec<(Span, Span)>,
    pub accents: Option<MarkCycle>,
    pub slides: Option<MarkCycle>,
}

/// The hits of an `accent` or a `slide`, which loop at their own length.
#[derive(Debug)]
pub struct MarkCycle(Node<Pitch>);

impl LaneShape {
    pub fn of(lane: AnyLane) -> Self {
        match lane {
            AnyLane::Notes(lane) => Self::of_tree(&lane.root, lane.is_transformed),
            AnyLane::Values(lane) => Self::of_tree(&lane.root, lane.is_transformed),
        }
    }

    fn of_tree<T>(root: &Node<T>, is_transformed: bool) -> Self {
        let mut chain = Vec::new();
        let mut node = root;
        while let Form::Transformed(group) = &node.form {
            chain.splice(..0, group.chain.iter().cloned());
            node = &group.input;
        }
        let phrases = root.descendants().filter_map(|node| {
            if let Form::Phrase(steps) = &node.form {
                Some((node.source, steps.untransformed().source))
            } else {
                None
            }
        });
        let (accents, slides) = (MarkCycle::of(&chain, "accent"), MarkCycle::of(&chain, "slide"));
        Self { is_transformed, chain, phrases: phrases.collect(), accents, slides }
    }

    /// Whether a transform is shown as a cycle of marks.
    pub fn cycles_a_mark(&self, transform: &Transform) -> bool {
        match transform.kind.name {
            "accent" => self.accents.is_some(),
            "slide" => self.slides.is_some(),
            _ => false,
        }
    }

    /// The name of the phrase that the term at `span` begins with.
    pub fn phrase_at(&self, span: Span) -> Option<Span> {
        self.phrases.iter().map(|(name, _)| *name).find(|name| name.start() == span.start())
    }
}

impl MarkCycle {
    /// `None` if a later transform may move the marks off their steps.
    fn of(chain: &[Transform], name: &str) -> Option<Self> {
        let stays = |own: &&Transform| matches!(own.kind.family, Family::Rhythm | Family::Pitch);
        match &chain.iter().rev().take_while(stays).find(|own| own.kind.name == name)?.arguments[..]
        {
            [Argument::Hits(hits)] => Some(Self(hits.clone())),
            _ => None,
        }
    }

    pub fn steps(&self) -> u32 {
        self.0.steps
    }

    /// Whether a note at this count of the lane would get the mark.
    pub fn marks(&self, count: u64) -> bool {
        let (steps, mut found) = (u64::from(self.steps()), false);
        let start = count % steps * STEP;
        self.0.read(&Reading::AS_WRITTEN, (count / steps) as i64, start..start + 1, &mut |_| {
            found = true
        });
        found
    }
}
