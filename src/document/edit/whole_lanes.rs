//! Edits that write a lane afresh: a sweep, or a track left out of a pattern.

use super::length;
use crate::document::{ParsedSong, Refusal};
use crate::lang::lane::Step;
use crate::lang::syntax::LaneKey;
use crate::text::Splices;

impl ParsedSong {
    /// Makes a lane these steps, as they are typed, with no transforms. Every pattern keeps its length.
    pub fn rewrite_lane(
        &self,
        pattern: usize,
        key: LaneKey,
        typed: &str,
    ) -> Result<String, Refusal> {
        self.check_lane(pattern, key)?;
        length::check_steps(self.typed_steps(key, typed)?.length())?;
        let mut splices = Splices::new(&self.text);
        self.put_plain(&mut splices, pattern, key, vec![typed.into()]);
        self.with_same_lengths(splices.finish())
    }

    /// Gives these tracks only rests in a pattern. The rests fill it, so that a note which is entered
    /// later does not loop.
    pub fn leave_out(&self, pattern: usize, parts: &[usize]) -> Result<String, Refusal> {
        self.pattern(pattern)?;
        let rests = Step::rest().repeated(self.song.patterns[pattern].steps.into());
        let mut splices = Splices::new(&self.text);
        for part in parts {
            let key = LaneKey { part: *part, target: None };
            self.check_lane(pattern, key)?;
            self.put_plain(&mut splices, pattern, key, vec![rests.to_string()]);
        }
        self.with_same_lengths(splices.finish())
    }
}
