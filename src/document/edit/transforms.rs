//! Adding and changing the transforms of a lane, of some of its steps, or of a pattern.

use std::ops::Range;

use super::Column;
use crate::document::{ParsedSong, Refusal, blocks};
use crate::lang::lane::chain_text;
use crate::lang::print::{self, Declaration};
use crate::lang::syntax::LaneKey;
use crate::text::{Splices, quoted};

fn some_chain(typed: &str) -> Result<String, Refusal> {
    let chain = Some(chain_text::typed(typed)?).filter(|chain| !chain.is_empty());
    chain.ok_or("type a transform, such as `rev`".into())
}

impl ParsedSong {
    fn check_has_lane(&self, pattern: usize, key: LaneKey) -> Result<(), Refusal> {
        self.check_lane(pattern, key)?;
        let name = quoted(&self.lane_name(key));
        self.lane(pattern, key)
            .map(drop)
            .ok_or(Refusal(format!("{name} has no steps in this pattern")))
    }

    /// After the lane's other transforms. An inherited lane gets a line with only this on it.
    pub fn add_transform(
        &self,
        pattern: usize,
        key: LaneKey,
        typed: &str,
    ) -> Result<String, Refusal> {
        self.check_has_lane(pattern, key)?;
        let chain = some_chain(typed)?;
        self.edited(|splices| self.append_chain(splices, pattern, key, &chain))
    }

    fn append_chain(&self, splices: &mut Splices, pattern: usize, key: LaneKey, chain: &str) {
        match self.own_lines(pattern, key).last() {
            Some(last) => splices.insert(last.chain_end(), print::appended(chain)),
            None => self.add_rows(splices, pattern, key, Vec::new(), chain),
        }
    }

    /// Replaces what [`Self::transforms_text`] gives. With nothing typed, the transforms go.
    pub fn set_transforms(
        &self,
        pattern: usize,
        key: LaneKey,
        typed: &str,
    ) -> Result<String, Refusal> {
        self.check_has_lane(pattern, key)?;
        let (chain, lines) = (chain_text::typed(typed)?, self.own_lines(pattern, key));
        if chain == self.transforms_text(pattern, key) {
            return Ok(self.text.clone());
        }
        let holder = lines.iter().rposition(|line| !line.chain.is_empty());
        self.edited(|splices| {
            for (at, line) in lines.iter().enumerate() {
                let mut words = blocks::chain_words(&line.chain);
                if holder == Some(at) && !chain.is_empty() {
                    words.next().into_iter().for_each(|arrow| splices.replace(arrow, &chain));
                } else if line.terms().is_empty() {
                    splices.remove(line.name);
                }
                words.for_each(|word| splices.remove(word));
            }
            if holder.is_none() {
                self.append_chain(splices, pattern, key, &chain);
            }
        })
    }

    /// Puts some rows in a group that goes through the transforms.
    pub fn transform_rows(
        &self,
        column: Column,
        rows: Range<u32>,
        typed: &str,
    ) -> Result<String, Refusal> {
        self.check_has_lane(column.pattern, column.key)?;
        let ((mut lane, steps), chain) = (self.selection(column, rows)?, some_chain(typed)?);
        if steps == (0..lane.length()) {
            return self.add_transform(column.pattern, column.key, typed);
        }
        lane.replace(steps, |old| print::group(&old, &chain))?;
        self.edited(|splices| self.place(splices, column.pattern, column.key, lane))
    }

    /// For every lane of a pattern that it can apply to.
    pub fn add_pattern_transform(&self, pattern: usize, typed: &str) -> Result<String, Refusal> {
        let (decl, chain) = (self.pattern(pattern)?, some_chain(typed)?);
        let first_line = crate::text::line_end(&self.text, decl.block.keyword.start());
        self.edited(|splices| match decl.chain.last() {
            _ if decl.is_implied() => {
                self.declare_main(splices, Declaration::pattern("main").with_chain(&chain))
            }
            Some(last) => splices.insert(last.span().end(), print::appended(chain)),
            None => {
                let words = blocks::words(&decl.block).map(|word| word.end());
                let end = words.filter(|end| *end <= first_line).max().unwrap_or(first_line);
                splices.insert(end, print::appended(chain));
            }
        })
    }

    /// The same song, with the transforms of a `pattern` line on each of its lanes instead.
    pub(super) fn with_chain_on_lanes(&self, pattern: usize) -> Result<String, Refusal> {
        let mut keys = self.lane_keys(pattern);
        // The end of its own last line must come before any new line.
        keys.sort_by_key(|key| self.own_lines(pattern, *key).is_empty());
        self.edited(|splices| {
            for (key, chain) in
                keys.into_iter().map(|key| (key, self.shared_transforms(pattern, key)))
            {
                if !chain.is_empty() {
                    self.append_chain(splices, pattern, key, &chain);
                }
            }
            blocks::chain_words(&self.outline.patterns[pattern].chain)
                .for_each(|word| splices.remove(word));
        })
    }
}
