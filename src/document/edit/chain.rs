//! Edits of a chain of effects. A lane names an effect by kind and order, so lanes and maps follow.

use crate::document::{ParsedSong, Refusal, blocks, validate};
use crate::effects;
use crate::lang::lane_name::LaneName;
use crate::lang::print::{self, Declaration};
use crate::lang::syntax::{Block, LaneKey};
use crate::song::{EffectId, Id, Stage};
use crate::text::{Splices, is_blank};

/// An effect of a new chain: its kind, and its place in the old chain if it had one.
type Link = (&'static str, Option<usize>);

impl ParsedSong {
    /// The blocks of a channel's own lines, of which one may name several effects.
    fn chain(&self, part: usize) -> Vec<&Block> {
        self.outline.channel_strips(part).iter().flat_map(|strip| &strip.effects).collect()
    }

    fn links(&self, part: usize) -> Result<Vec<Link>, Refusal> {
        let channel = self.song.channels.get(part).ok_or("there is no such track")?;
        let effects = channel.strip().effects.iter().enumerate();
        Ok(effects.map(|(at, effect)| (effect.id.kind, Some(at))).collect())
    }

    /// The place among the channel's own blocks of the effect at `index`.
    fn own_index(&self, part: usize, index: usize) -> Option<usize> {
        let own = self.flat(part).effects.get(index)?.own.keyword;
        self.chain(part).iter().position(|block| block.keyword == own)
    }

    fn starts_line(&self, block: &Block) -> bool {
        is_blank(blocks::before(&self.text, block.keyword.start()))
    }

    /// Adds an effect as number `at` of the chain, or at its end if there are fewer. A named chain
    /// goes at the end.
    pub fn add_effect(&self, part: usize, at: usize, kind: &str) -> Result<String, Refusal> {
        let named = self.chain_names().into_iter().find(|name| Id::of(name) == Id::of(kind.trim()));
        let at = if named.is_some() { usize::MAX } else { at };
        if let Some(plain) = self.with_effects_written_out(part, at..at.saturating_add(1))? {
            return plain.add_effect(part, at, kind);
        }
        let (names, found) = (
            effects::ALL.iter().map(|kind| kind.name),
            effects::find(kind.trim()).map(|kind| kind.name),
        );
        let name = found.or(named).ok_or_else(|| validate::unknown("effect", kind, names))?;
        let (mut links, chain, strips) =
            (self.links(part)?, self.chain(part), self.outline.channel_strips(part));
        found.into_iter().for_each(|kind| links.insert(at.min(links.len()), (kind, None)));
        let (at, effect) =
            (self.own_index(part, at).unwrap_or(chain.len()), Declaration::effect(name));
        let head = strips.iter().find(|strip| !strip.effects.is_empty()).or(strips.last());
        let line = format!("{}{effect}", self.effect_indent(&chain));
        self.edited(|splices| {
            match at.checked_sub(1).map(|at| chain[at]).or(head.map(|strip| &strip.block)) {
                None => splices.add_lines(self.rack_end(), [self.master_line(None), line]),
                Some(last) if self.starts_line(last) && blocks::ends_line(&self.text, last.end) => {
                    splices.add_lines(last.end, [line]);
                }
                Some(last) => splices.insert(last.end, print::appended(effect)),
            }
            self.follow_chain(splices, part, &links);
        })
    }

    /// The indent for a new effect: that of the chain's own effects, or else of any effect.
    fn effect_indent(&self, chain: &[&Block]) -> &str {
        let mut effects =
            chain.iter().copied().chain(self.outline.strips().flat_map(|strip| &strip.effects));
        let model = effects.find(|effect| self.starts_line(effect));
        model.map_or(print::INDENT, |effect| blocks::before(&self.text, effect.keyword.start()))
    }

    /// Removes an effect, with its lanes and maps.
    pub fn remove_effect(&self, part: usize, index: usize) -> Result<String, Refusal> {
        let mut links = self.links(part)?;
        if let Some(plain) = self.with_effects_written_out(part, index..index.saturating_add(1))? {
            return plain.remove_effect(part, index);
        }
        let block = self.flat(part).effects.get(index).ok_or("there is no such effect")?.block;
        links.remove(index);
        let mut splices = Splices::new(&self.text);
        blocks::words(block).for_each(|word| splices.remove(word));
        self.follow_chain(&mut splices, part, &links);
        self.with_same_lengths(splices.finish())
    }

    /// `to` is the effect's place afterwards.
    pub fn move_effect(&self, part: usize, from: usize, to: usize) -> Result<String, Refusal> {
        let (links, chain, text) = (self.links(part)?, self.chain(part), &self.text);
        let effects = blocks::moved(links.len(), from, to)?;
        if let Some(plain) = self.with_effects_written_out(part, from.min(to)..from.max(to) + 1)? {
            return plain.move_effect(part, from, to);
        }
        let own = |index| self.own_index(part, index).ok_or("there is no such effect");
        let order = blocks::moved(chain.len(), own(from)?, own(to)?)?;
        self.edited(|splices| {
            if chain.iter().all(|block| self.starts_line(block)) {
                let lines = chain.iter().map(|block| blocks::lines_of(text, blocks::words(block)));
                blocks::reorder_lines(splices, text, lines.collect(), &order);
            } else {
                let words: Vec<_> = chain.iter().map(|at| blocks::stretches(text, at)).collect();
                blocks::reorder(splices, text, &words, &order, " ");
            }
            let links: Vec<_> = effects.iter().map(|at| links[*at]).collect();
            self.follow_chain(splices, part, &links);
        })
    }

    /// Renames or removes the lanes and maps of a part's effects, for its chain to become `links`.
    fn follow_chain(&self, splices: &mut Splices, part: usize, links: &[Link]) {
        let old = &self.song.strip(part).effects;
        let fate = |key: Option<LaneKey>| {
            let Stage::Effect(id) = key.filter(|key| key.part == part)?.target?.stage else {
                return None;
            };
            let kin = links.iter().filter(|(kind, _)| *kind == id.kind);
            let nth = kin.map(|(_, was)| was.map(|at| old[at].id)).position(|was| was == Some(id));
            Some((id, nth.map(|nth| EffectId { nth: nth as u8, ..id })))
        };
        blocks::remove_lanes(splices, &self.outline, |_, line| {
            matches!(fate(line.key), Some((_, None)))
        });
        let maps = self.outline.maps.iter().filter(|line| line.key.is_some());
        let gone = maps.clone().filter(|line| matches!(fate(line.key), Some((_, None))));
        gone.for_each(|line| splices.remove(line.span()));
        let lanes = self.outline.lane_blocks().flat_map(|pattern| &pattern.lanes);
        let names = lanes.map(|line| (line.key, line.steps.name));
        for (key, old) in names.chain(maps.map(|line| (line.key, line.words[1].head))) {
            if let Some((was, Some(now))) = fate(key)
                && was != now
                && let Some(name) = LaneName::split(&self.text, old).with_effect(now)
            {
                splices.rename(old, &name);
            }
        }
    }
}
