//! The lengths of patterns: changing one, and holding them all while lanes come and go.

use crate::document::{ParsedSong, Refusal};
use crate::lang::lane::LaneText;
use crate::song::limits;
use crate::text::Splices;

impl ParsedSong {
    /// Lanes as long as the pattern grow with rests or are cut. The others loop as they did.
    pub fn resize_pattern(&self, pattern: usize, steps: u32) -> Result<String, Refusal> {
        self.reshape(pattern, steps, |lane| lane.pad_or_cut(steps))
    }

    /// Lanes as long as the pattern are written twice. The others loop as they did.
    pub fn double_pattern(&self, pattern: usize) -> Result<String, Refusal> {
        self.pattern(pattern)?;
        self.reshape(pattern, 2 * self.song.patterns[pattern].steps, |lane| {
            lane.double();
            Ok(())
        })
    }

    fn reshape(
        &self,
        pattern: usize,
        steps: u32,
        change: impl Fn(&mut LaneText) -> Result<(), String>,
    ) -> Result<String, Refusal> {
        let (decl, old) = (self.pattern(pattern)?, &self.song.patterns[pattern]);
        check_steps(steps)?;
        if steps == old.steps {
            return Ok(self.text.clone());
        }
        let mut splices = Splices::new(&self.text);
        if decl.block.setting(&self.text, "steps").is_some() {
            self.put_key(&mut splices, pattern, "steps", Some(&steps.to_string()));
        }
        let mut keys = self.lane_keys(pattern);
        keys.retain(|key| self.lane_steps(pattern, *key) == Some(old.steps));
        // New lines for its own lanes must come before the lanes that it copies from its base.
        keys.sort_by_key(|key| decl.lanes.iter().all(|line| line.key != Some(*key)));
        for key in keys {
            let mut lane = self.lane_text(pattern, key);
            change(&mut lane)?;
            self.place(&mut splices, pattern, key, lane);
        }
        with_lengths(self.recompile(splices.finish())?, |at| (at == pattern).then_some(steps))
    }

    /// An edited text, with `steps=` on each pattern whose length the edit would change.
    pub(in crate::document) fn with_same_lengths(&self, text: String) -> Result<String, Refusal> {
        with_lengths(self.recompile(text)?, |at| {
            self.song.patterns.get(at).map(|pattern| pattern.steps)
        })
    }
}

pub fn check_steps(steps: u32) -> Result<(), Refusal> {
    if (1..=limits::STEPS).contains(&steps.into()) {
        return Ok(());
    }
    Err(Refusal(format!("a length is from 1 step to the limit of {}", limits::STEPS)))
}

fn with_lengths(
    mut parsed: ParsedSong,
    wanted: impl Fn(usize) -> Option<u32>,
) -> Result<String, Refusal> {
    loop {
        let wrong = |at: usize| wanted(at).filter(|steps| *steps != parsed.song.patterns[at].steps);
        let mut splices = Splices::new(&parsed.text);
        for at in 0..parsed.song.patterns.len() {
            // A base hands its `steps=` down, which may be all that this one needs.
            if let Some(steps) = wrong(at)
                && parsed.ancestry(at).skip(1).all(|base| wrong(base).is_none())
            {
                parsed.put_key(&mut splices, at, "steps", Some(&steps.to_string()));
            }
        }
        if splices.is_empty() {
            return Ok(parsed.text);
        }
        parsed = parsed.recompile(splices.finish())?;
    }
}
