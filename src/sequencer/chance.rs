//! Which steps with a `?` are dropped. This function is part of the song format.

use crate::dsp::noise::scramble;
use crate::song::{Id, Piece, STEP};

/// The draws of one lane of one pattern.
#[derive(Clone, Copy, Debug)]
pub struct Dice(u64);

impl Dice {
    pub fn new(seed: u64, pattern: Id, lane: Id) -> Self {
        Self(scramble(scramble(scramble(seed) ^ pattern.0) ^ lane.0))
    }

    /// Whether a piece plays, given the pattern's count at the start of the lane's pass.
    pub fn keeps<T>(self, pass_start: u64, piece: &Piece<T>) -> bool {
        if piece.marks.keep >= 1.0 {
            return true;
        }
        let place = [pass_start + piece.start / STEP, piece.start % STEP, piece.layer.0];
        let draw = place.iter().fold(self.0, |hash, part| scramble(hash ^ part));
        ((draw >> 11) as f64 / (1_u64 << 53) as f64) < piece.marks.keep
    }
}
