//! Making a phrase of some steps, and steps of a phrase.

use std::ops::Range;

use super::Column;
use crate::document::{ParsedSong, Refusal, blocks};
use crate::lang::lane::{LaneText, uses_name};
use crate::lang::syntax::{LetBody, Term};
use crate::lang::{print, scope};
use crate::song::Id;
use crate::text::{Span, Splices, is_blank, line_above, quoted};

const MOST_PLACES_LISTED: usize = 3;

impl ParsedSong {
    /// Puts a copy of each phrase that plays in some rows in the place of its name.
    pub fn detach(&self, column: Column, rows: Range<u32>) -> Result<String, Refusal> {
        let (mut lane, steps) = self.selection(column, rows)?;
        lane.detach(steps)?;
        if lane.detached_phrases().next().is_none() {
            return Err("no phrase plays here".into());
        }
        self.edited(|splices| self.place(splices, column.pattern, column.key, lane))
    }

    /// The first that is free of `riff`, `riff2` and so on.
    pub fn fresh_phrase_name(&self) -> String {
        let (scope, numbers) = (self.scope(), (2_u32..).map(|number| format!("riff{number}")));
        let mut names = ["riff".into()].into_iter().chain(numbers);
        names.find(|name| scope.find(name).is_none()).unwrap_or_default()
    }

    /// Makes a phrase of some rows, and puts its name in their place.
    pub fn name_rows(
        &self,
        column: Column,
        rows: Range<u32>,
        name: &str,
    ) -> Result<String, Refusal> {
        let name =
            Some(name.trim()).filter(|name| !name.is_empty()).ok_or("the phrase needs a name")?;
        let is_taken = self.scope().find(name).is_some();
        let taken = || is_taken.then(|| format!("there is already a {}", quoted(name)));
        if let Some(fault) = scope::refusal(name).or_else(taken) {
            return Err(Refusal(fault));
        }
        let ((mut lane, steps), mut line) = (self.selection(column, rows)?, String::new());
        lane.replace(steps, |old| {
            line = print::phrase(name, &old);
            name.into()
        })?;
        let mut splices = Splices::new(&self.text);
        self.add_let(&mut splices, line);
        self.place(&mut splices, column.pattern, column.key, lane);
        self.with_same_lengths(splices.finish())
    }

    /// Below the last phrase, or else above the first pattern.
    fn add_let(&self, splices: &mut Splices, line: String) {
        let text = &self.text;
        let mut phrases = self.outline.lets.iter().filter_map(|decl| match &decl.body {
            LetBody::Phrase(steps) => Some((decl.keyword, steps)),
            LetBody::Transforms(_) | LetBody::Sound(_) | LetBody::Effects(_) => None,
        });
        if let Some((keyword, last)) = phrases.next_back() {
            let indent = blocks::before(text, keyword.start());
            return splices.add_lines(last.chain_end(), [indent.to_owned() + &line]);
        }
        let first = &self.outline.patterns[0];
        let lane = first.lanes.first().map(|line| line.steps.name);
        let Some(top) =
            if first.is_implied() { lane } else { Some(first.block.keyword) }.map(Span::start)
        else {
            return splices.add_lines(self.below_pattern(0), [line]);
        };
        let top = blocks::heading(text, top).map_or(top, Span::start);
        splices.add_line_above(top, line);
        if line_above(text, top).is_some_and(|above| is_blank(above.of(text))) {
            splices.add_line_above(top, String::new());
        }
    }

    /// What an edit of one lane did to phrases, in words.
    pub(super) fn news_of_phrases(&self, column: Column, lane: &LaneText) -> Option<String> {
        let changed = lane.changed_phrases().map(|phrase| {
            let (name, mut places) =
                (quoted(&phrase.name), self.other_places(column, &phrase.name));
            let more = places.split_off(places.len().min(MOST_PLACES_LISTED)).len();
            places.extend((more > 0).then(|| format!("{more} more")));
            match &places[..] {
                [] => format!("changed phrase {name}"),
                _ => format!("changed phrase {name}, which also plays in {}", places.join(", ")),
            }
        });
        let detached =
            lane.detached_phrases().map(|name| format!("made a copy of {} here", quoted(name)));
        changed.chain(detached).reduce(|all, next| all + "; " + &next)
    }

    /// Each pattern and lane, apart from this column, that plays a phrase.
    fn other_places(&self, column: Column, name: &str) -> Vec<String> {
        let (scope, id) = (self.scope(), Id::of(name));
        let uses = |terms: &[Term]| uses_name(&scope, &self.text, terms, id);
        let here = self.step_lines(column.pattern, column.key).map(|(owner, _)| owner);
        let mut places = Vec::new();
        for (at, decl) in self.outline.patterns.iter().enumerate() {
            let lines = decl
                .lanes
                .iter()
                .filter(|line| uses(line.steps.terms()) || uses(&line.steps.chain));
            let mut keys: Vec<_> = lines.filter_map(|line| line.key).collect();
            keys.sort();
            keys.dedup();
            keys.retain(|key| *key != column.key || at != column.pattern || here != Some(at));
            let pattern = self.pattern_name(at);
            places
                .extend(keys.into_iter().map(|key| format!("{pattern} ({})", self.lane_name(key))));
            places.extend(uses(&decl.chain).then(|| pattern.into()));
        }
        places
    }
}
