//! A lane of either kind, for whoever needs its shape and its text but not what its words mean.

use super::{Lane, Origin, Piece, Playable, Reading, Token};
use crate::song::{Id, Pitch, Value};

#[derive(Clone, Copy, Debug)]
pub enum AnyLane<'s> {
    Notes(&'s Lane<Pitch>),
    Values(&'s Lane<Option<Value>>),
}

/// The same expression, for whichever kind of lane it is.
macro_rules! either {
    ($any:expr, $lane:ident => $value:expr) => {
        match $any {
            AnyLane::Notes($lane) => $value,
            AnyLane::Values($lane) => $value,
        }
    };
}

impl AnyLane<'_> {
    pub fn id(self) -> Id {
        either!(self, lane => lane.id)
    }

    pub fn steps(self) -> u32 {
        either!(self, lane => lane.steps())
    }

    pub fn restarts(self) -> bool {
        either!(self, lane => lane.restarts.is_some())
    }

    pub fn is_transformed(self) -> bool {
        either!(self, lane => lane.is_transformed)
    }

    /// One for each step.
    pub fn origins(self) -> Vec<Origin> {
        either!(self, lane => lane.root.origins())
    }

    /// The tokens that sound at this count of the lane, each with whether it begins there.
    pub fn pieces(self, reading: &Reading, count: u64) -> Vec<(Piece<()>, bool)> {
        either!(self, lane => pieces(lane, reading, count))
    }
}

fn pieces<T: Playable>(lane: &Lane<T>, reading: &Reading, count: u64) -> Vec<(Piece<()>, bool)> {
    let mut found = Vec::new();
    lane.read_step(reading, count, &mut |piece, origin| {
        let token = if matches!(piece.token, Token::Tie) { Token::Tie } else { Token::Start(()) };
        found.push((piece.with_token(token), piece.begins_from(origin)));
    });
    found
}
