//! Adding, cloning, renaming and removing patterns and their lanes, and setting their keys.

use crate::document::{ParsedSong, Refusal, blocks, validate};
use crate::lang::lane::Step;
use crate::lang::print::{self, Declaration, KeyValue};
use crate::lang::syntax::{LaneKey, PatternDecl};
use crate::lang::{EMPTY_STEPS, PATTERN_KEYS, words};
use crate::song::{Channel, Id};
use crate::text::{Span, Splices, quoted};

impl ParsedSong {
    pub(in crate::document) fn pattern(&self, pattern: usize) -> Result<&PatternDecl, Refusal> {
        self.outline.patterns.get(pattern).ok_or("there is no such pattern".into())
    }

    pub(in crate::document) fn pattern_name(&self, pattern: usize) -> &str {
        &self.song.patterns[pattern].name.text
    }

    /// A name that no pattern but `own` has.
    fn free_pattern_name<'t>(
        &self,
        typed: &'t str,
        own: Option<usize>,
    ) -> Result<&'t str, Refusal> {
        let others = self.song.patterns.iter().enumerate().filter(|(at, _)| Some(*at) != own);
        validate::name(typed, "pattern", others.map(|(_, pattern)| &pattern.name))
    }

    /// The first that is free of `a` to `z`, then of `a2` to `z2`, and so on.
    pub fn fresh_pattern_name(&self) -> String {
        let rounds = std::iter::once(String::new()).chain((2_u32..).map(|round| round.to_string()));
        let mut names = rounds.flat_map(|round| ('a'..='z').map(move |at| format!("{at}{round}")));
        names.find(|name| self.song.pattern_index(Id::of(name)).is_none()).unwrap_or_default()
    }

    /// An empty pattern, after the last.
    pub fn add_pattern(&self, name: &str, steps: u32) -> Result<String, Refusal> {
        let name = self.free_pattern_name(name, None)?;
        let length = (steps != EMPTY_STEPS).then(|| KeyValue::new("steps", steps));
        self.insert_pattern(
            self.outline.patterns.len() - 1,
            Declaration::pattern(name).set_all(length),
        )
    }

    /// A pattern `from` this one, right after it.
    pub fn clone_pattern(&self, pattern: usize, name: &str) -> Result<String, Refusal> {
        self.pattern(pattern)?;
        let name = self.free_pattern_name(name, None)?;
        self.insert_pattern(
            pattern,
            Declaration::pattern(name).set("from", self.pattern_name(pattern)),
        )
    }

    fn insert_pattern(&self, after: usize, line: Declaration) -> Result<String, Refusal> {
        let decl = &self.outline.patterns[after];
        self.edited(|splices| {
            if decl.is_implied() && decl.lanes.is_empty() {
                self.declare_main(splices, Declaration::pattern("main"));
            }
            splices.add_lines(self.below_pattern(after), self.pattern_lines(after, line));
        })
    }

    /// Gives the implied pattern a `pattern` line.
    pub(super) fn declare_main(&self, splices: &mut Splices, line: Declaration) {
        match self.outline.patterns[0].lanes.first() {
            Some(first) => {
                splices.add_line_above(first.steps.name.start(), line.into());
            }
            None => splices.add_lines(self.below_pattern(0), self.pattern_lines(0, line)),
        }
    }

    fn children(&self, pattern: usize) -> impl Iterator<Item = (usize, &PatternDecl)> {
        self.outline.patterns.iter().enumerate().filter(move |(_, decl)| decl.from == Some(pattern))
    }

    fn key_value(&self, decl: &PatternDecl, key: &str) -> Option<Span> {
        Some(decl.block.setting(&self.text, key)?.value.as_ref()?.span())
    }

    pub fn rename_pattern(&self, pattern: usize, name: &str) -> Result<String, Refusal> {
        let (decl, name) = (self.pattern(pattern)?, self.free_pattern_name(name, Some(pattern))?);
        let bases = self.children(pattern).filter_map(|(_, child)| self.key_value(child, "from"));
        self.edited(|splices| {
            match decl.block.name {
                Some(old) => splices.rename(old, name),
                None if name == self.pattern_name(pattern) => return,
                None => self.declare_main(splices, Declaration::pattern(name)),
            }
            let maps = self.maps_of_pattern(pattern).into_iter().map(|(_, old)| old);
            bases
                .chain(self.entries_of(pattern))
                .chain(maps)
                .for_each(|span| splices.replace(span, name));
        })
    }

    /// The patterns that are `from` it take over what they had from it. Its `song` entries
    /// and the maps that queue it go.
    pub fn remove_pattern(&self, pattern: usize) -> Result<String, Refusal> {
        let decl = self.pattern(pattern)?;
        if self.outline.patterns.len() == 1 {
            return Err("a song needs a pattern; add another before removing this one".into());
        }
        self.edited(|splices| {
            let words = blocks::words(&decl.block).chain(blocks::chain_words(&decl.chain));
            words.for_each(|words| splices.remove(words));
            decl.lanes.iter().for_each(|line| blocks::remove_line(splices, &line.steps));
            self.children(pattern).for_each(|(child, _)| self.bequeath(splices, pattern, child));
            self.remove_entries(splices, &|term| self.names(term, pattern));
            self.maps_of_pattern(pattern).iter().for_each(|(line, _)| splices.remove(line.span()));
        })
    }

    fn bequeath(&self, splices: &mut Splices, pattern: usize, child: usize) {
        let (base, decl, text) =
            (&self.outline.patterns[pattern], &self.outline.patterns[child], &self.text);
        let lacks = |key: &&str| *key == "from" || self.key_value(decl, key).is_none();
        let written = |key| Some(KeyValue::new(key, self.key_value(base, key)?.of(text)));
        let keys: Vec<_> = PATTERN_KEYS.into_iter().filter(lacks).filter_map(written).collect();
        let mut links = decl.block.settings.iter().filter(|setting| self.has_key(setting, "from"));
        if !keys.is_empty()
            && let Some(link) = links.next()
        {
            splices.replace(link.span(), print::settings(&keys));
        }
        links.for_each(|link| splices.remove(link.span()));
        let mut keys = self.lane_keys(pattern);
        keys.retain(|key| self.step_lines(child, *key).is_none_or(|(owner, _)| owner != child));
        let (plain, transformed): (Vec<_>, Vec<_>) = keys.into_iter().partition(|key| {
            self.all_transforms(pattern, *key).is_empty() && self.own_lines(child, *key).is_empty()
        });
        let add = |splices: &mut Splices, key| {
            let lines =
                self.own_lines(pattern, key).into_iter().filter(|line| !line.terms().is_empty());
            let rows = lines.map(|line| line.steps_span().of(text).into()).collect();
            self.add_rows(splices, child, key, rows, &self.all_transforms(pattern, key));
        };
        // What goes on the child's own lines must come before the new lines below them.
        let (joined, new): (Vec<_>, Vec<_>) =
            transformed.into_iter().partition(|key| !self.own_lines(child, *key).is_empty());
        joined.into_iter().for_each(|key| add(splices, key));
        let inherited =
            base.lanes.iter().filter(|line| line.key.is_some_and(|key| plain.contains(&key)));
        let lines = inherited.map(|line| {
            self.lane_heading(child, line.steps.name.of(text)) + line.steps.steps_span().of(text)
        });
        splices.add_lines(decl.end(), lines);
        new.into_iter().for_each(|key| add(splices, key));
    }

    /// Sets one of a pattern's keys, or with `None` removes it. A scale needs no quotes.
    pub fn set_pattern_key(
        &self,
        pattern: usize,
        key: &str,
        value: Option<&str>,
    ) -> Result<String, Refusal> {
        self.pattern(pattern)?;
        let known = PATTERN_KEYS.into_iter().find(|known| known.eq_ignore_ascii_case(key));
        let key = known.ok_or_else(|| validate::unknown("key", key, PATTERN_KEYS))?;
        let is_bare_scale = |value: &&str| key == "scale" && words::unquote(value).is_none();
        let in_quotes = value.map(str::trim).filter(is_bare_scale).map(words::quote);
        let value = in_quotes.as_deref().or(value).map(validate::value).transpose()?;
        self.edited(|splices| self.put_key(splices, pattern, key, value))
    }

    pub(in crate::document) fn put_key(
        &self,
        splices: &mut Splices,
        at: usize,
        key: &'static str,
        value: Option<&str>,
    ) {
        let decl = &self.outline.patterns[at];
        match value.filter(|_| decl.is_implied()) {
            Some(value) => self.declare_main(splices, Declaration::pattern("main").set(key, value)),
            None => self.put_setting(splices, &[&decl.block], key, value),
        }
    }

    /// Refuses a lane that the song cannot have.
    pub(in crate::document) fn check_lane(
        &self,
        pattern: usize,
        key: LaneKey,
    ) -> Result<(), Refusal> {
        self.pattern(pattern)?;
        match key.target.map(|target| self.param(key.part, target.stage, target.knob)) {
            None if self.song.track(key.part).is_none() => {
                Err(match self.song.channels.get(key.part) {
                    Some(Channel::Bus(_) | Channel::Send(_)) => "only a track plays notes".into(),
                    Some(Channel::Track(_) | Channel::Master(_)) | None => {
                        "the master plays no notes".into()
                    }
                })
            }
            Some(None) => Err("there is no such setting".into()),
            Some(Some(param)) if param.range().is_none() => {
                Err(Refusal(format!("`{}` cannot have a lane", param.name)))
            }
            _ => Ok(()),
        }
    }

    /// A lane of rests, as long as the pattern.
    pub fn add_lane(&self, pattern: usize, key: LaneKey) -> Result<String, Refusal> {
        self.check_lane(pattern, key)?;
        if self.lane_steps(pattern, key).is_some() {
            let name = quoted(&self.lane_name(key));
            return Err(Refusal(format!("this pattern already has a lane {name}")));
        }
        let rests = vec![Step::rest(); self.song.patterns[pattern].steps as usize];
        let mut splices = Splices::new(&self.text);
        self.replace_lane(&mut splices, pattern, key, &rests);
        self.with_same_lengths(splices.finish())
    }

    /// The pattern keeps its length. If its base has that lane too, it plays that one again.
    pub fn remove_lane(&self, pattern: usize, key: LaneKey) -> Result<String, Refusal> {
        self.check_lane(pattern, key)?;
        let name = quoted(&self.lane_name(key));
        let lines = self.lane_lines(pattern, key);
        let (owner, _) =
            lines.ok_or_else(|| Refusal(format!("this pattern has no lane {name}")))?;
        if owner != pattern {
            let base = quoted(self.pattern_name(owner));
            let help = "remove it there, or fill it with rests here";
            return Err(Refusal(format!("{name} comes from pattern {base}; {help}")));
        }
        let mut splices = Splices::new(&self.text);
        blocks::remove_lanes(&mut splices, &self.outline, |at, line| {
            // With no lane left to inherit, the transforms that its heirs give it go too.
            let is_last = self.outline.patterns[pattern]
                .from
                .is_none_or(|base| self.lane(base, key).is_none());
            let is_orphan =
                || is_last && self.step_lines(at, key).is_some_and(|(owner, _)| owner == pattern);
            let is_a_pattern = at < self.outline.patterns.len();
            line.key == Some(key) && (at == pattern || (is_a_pattern && is_orphan()))
        });
        self.with_same_lengths(splices.finish())
    }
}
