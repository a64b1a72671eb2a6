//! Operators whose numbers are choices, as in `x*<2 4>` and `x(<3 5>,8)`.

use super::{Dice, Euclid, Node, Operator};
use crate::song::Ratio;

#[derive(Clone, Debug, PartialEq)]
pub enum Variation {
    Ratchet(Node<Ratio>),
    /// No choice of hits is more than `slots`.
    Euclid {
        hits: Node<Ratio>,
        slots: u32,
        rotation: Node<Ratio>,
    },
}

impl Variation {
    /// The operator for one pass.
    pub(super) fn on(&self, pass: i64, dice: Dice) -> Operator {
        let pick = |choices: &Node<Ratio>, nth| {
            choices.pick(pass, dice.with(nth)).unwrap_or(Ratio::whole(1))
        };
        match self {
            Self::Ratchet(count) => Operator::Ratchet(pick(count, 1).over as u32),
            Self::Euclid { hits, slots, rotation } => {
                let (hits, rotation) = (pick(hits, 2).over as u32, pick(rotation, 3).over);
                Operator::Euclid(Euclid::new(hits, *slots, rotation.into()))
            }
        }
    }

    /// The operator that makes the most events.
    pub fn densest(&self) -> Operator {
        let most = |choices: &Node<Ratio>| choices.words().map(|own| own.over).max().unwrap_or(0);
        match self {
            Self::Ratchet(count) => Operator::Ratchet(most(count) as u32),
            Self::Euclid { hits, slots, .. } => {
                Operator::Euclid(Euclid::new(most(hits) as u32, *slots, 0))
            }
        }
    }
}
