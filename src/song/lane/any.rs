//! A lane of either kind, for whoever needs its shape and its text but not what its words mean.

use super::{Lane, Origin, Piece, STEP, Token};
use crate::song::{Pitch, Value};

#[derive(Clone, Copy, Debug)]
pub enum AnyLane<'s> {
    Notes(&'s Lane<Pitch>),
    Values(&'s Lane<Option<Value>>),
}

impl AnyLane<'_> {
    pub fn steps(self) -> u32 {
        match self {
            Self::Notes(lane) => lane.steps(),
            Self::Values(lane) => lane.steps(),
        }
    }

    /// One for each step.
    pub fn origins(self) -> Vec<Origin> {
        match self {
            Self::Notes(lane) => lane.root.origins(),
            Self::Values(lane) => lane.root.origins(),
        }
    }

    /// The tokens that sound at this count of the pattern, each with whether it begins there.
    pub fn pieces(self, count: u64) -> Vec<(Piece<()>, bool)> {
        match self {
            Self::Notes(lane) => pieces(lane, count),
            Self::Values(lane) => pieces(lane, count),
        }
    }
}

fn pieces<T: Copy>(lane: &Lane<T>, count: u64) -> Vec<(Piece<()>, bool)> {
    let (steps, mut found) = (u64::from(lane.steps()), Vec::new());
    let origin = count % steps * STEP;
    lane.read(count / steps, origin..origin + STEP, &mut |piece| {
        let Piece { start, end, marks, layer, source, .. } = piece;
        let token = if matches!(piece.token, Token::Tie) { Token::Tie } else { Token::Start(()) };
        found.push((Piece { token, start, end, marks, layer, source }, start >= origin));
    });
    found
}
