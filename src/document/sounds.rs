//! Named sounds and chains of effects: where a setting is written, and writing a name out in place.

use std::ops::Range;

use crate::document::{ParsedSong, Refusal};
use crate::lang::print::{self, Declaration, KeyValue};
use crate::lang::sounds::{Flat, Placed};
use crate::lang::syntax::{Block, LetBody, Setting, find_setting};
use crate::lang::words;
use crate::param::{self, Param};
use crate::song::{Stage, mixer};
use crate::text::{Span, Splices};

/// What an edit of an effect that comes from a name does besides.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum NamedEdit<'a> {
    /// The name's `let` is edited, which these other channels use too.
    Shared(&'a str, Vec<&'a str>),
    /// The name is written out on the channel first.
    WrittenOut(&'a str),
}

impl ParsedSong {
    pub(in crate::document) fn flat(&self, part: usize) -> Flat<'_> {
        Flat::of(&self.scope(), self.outline.channel_strips(part))
    }

    /// The names of the sounds that a track can have.
    pub fn sound_names(&self) -> Vec<&str> {
        self.scope().names(|body| matches!(body, LetBody::Sound(_)))
    }

    pub fn chain_names(&self) -> Vec<&str> {
        self.scope().names(|body| matches!(body, LetBody::Effects(_)))
    }

    fn effect(&self, flat: &Flat<'_>, part: usize, stage: Stage) -> Option<usize> {
        let effects = self.song.strip(part).effects.iter().take(flat.effects.len());
        effects.map(|effect| Stage::Effect(effect.id)).position(|own| own == stage)
    }

    /// The blocks that a stage's settings come from. A later one overrides an earlier one.
    pub(in crate::document) fn placed(&self, part: usize, stage: Stage) -> Vec<Placed<'_>> {
        let flat = self.flat(part);
        match stage {
            Stage::Effect(_) => {
                Vec::from_iter(self.effect(&flat, part, stage).map(|at| flat.effects[at]))
            }
            Stage::Instrument | Stage::Mixer | Stage::Send(_) => flat.settings,
        }
    }

    /// The name on a channel's own lines that a stage comes from, if it comes from one.
    pub fn name_of(&self, part: usize, stage: Stage) -> Option<&str> {
        let placed = self.placed(part, stage).into_iter().find(|placed| placed.decl.is_some())?;
        Some(self.reference(part, placed.own)?.of(&self.text))
    }

    /// The name of a sound or a chain, in one of a channel's own blocks.
    fn reference(&self, part: usize, own: &Block) -> Option<Span> {
        let strip =
            self.outline.channel_strips(part).iter().find(|strip| std::ptr::eq(&strip.block, own));
        strip.map_or(own.name, |strip| strip.instrument)
    }

    /// The place in the song's own text of a stage, or of its setting with this key.
    pub fn place_of(&self, part: usize, stage: Stage, key: Option<&str>) -> Option<Span> {
        let placed = self.placed(part, stage);
        let setting =
            placed.iter().rev().find_map(|placed| placed.block.setting(self.source(), key?));
        let span = setting.map_or(placed.last()?.block.keyword, |setting| setting.key);
        Some(if self.outline.included.file_of(span).is_some() {
            placed.last()?.own.keyword
        } else {
            span
        })
    }

    /// An effect is edited in its `let`, unless that is in an included file, or the edit would
    /// change the named sound of another track.
    pub fn named_edit(&self, part: usize, stage: Stage) -> Option<NamedEdit<'_>> {
        let flat = self.flat(part);
        let effect = flat.effects[self.effect(&flat, part, stage)?];
        let name = effect.decl?.name;
        let shares = |other: &usize| {
            *other != part
                && self.flat(*other).effects.iter().any(|own| std::ptr::eq(own.block, effect.block))
        };
        let others: Vec<_> = (0..self.song.channels.len())
            .filter(shares)
            .map(|other| self.part_name(other))
            .collect();
        if self.outline.included.file_of(name).is_some()
            || (flat.is_of_sound(effect) && !others.is_empty())
        {
            return Some(NamedEdit::WrittenOut(self.reference(part, effect.own)?.of(&self.text)));
        }
        Some(NamedEdit::Shared(name.of(&self.text), others))
    }

    /// The song with the names that these effects of a channel come from written out in place.
    /// `None` if they come from no name.
    pub(in crate::document) fn with_effects_written_out(
        &self,
        part: usize,
        effects: Range<usize>,
    ) -> Result<Option<Self>, Refusal> {
        let flat = self.flat(part);
        let named = flat
            .effects
            .iter()
            .take(effects.end)
            .skip(effects.start)
            .filter(|effect| effect.decl.is_some());
        let mut references: Vec<_> = named.map(|effect| effect.own).collect();
        references.dedup_by_key(|own| own.keyword);
        self.written_out(part, &flat, &references)
    }

    /// The song with a track's named sound written out on it. `None` if it has none.
    pub(in crate::document) fn with_sound_written_out(
        &self,
        part: usize,
    ) -> Result<Option<Self>, Refusal> {
        let flat = self.flat(part);
        let own = flat.settings.first().filter(|first| first.decl.is_some()).map(|first| first.own);
        self.written_out(part, &flat, own.as_slice())
    }

    fn written_out(
        &self,
        part: usize,
        flat: &Flat,
        references: &[&Block],
    ) -> Result<Option<Self>, Refusal> {
        let mut splices = Splices::new(&self.text);
        for own in references {
            let effects = flat.effects.iter().zip(&self.song.strip(part).effects);
            let effects = effects.filter(|(placed, _)| std::ptr::eq(placed.own, *own)).map(
                |(placed, effect)| {
                    Declaration::effect(effect.kind.name).set_all(self.copied(
                        &placed.block.settings,
                        &[effect.kind.params],
                        None,
                    ))
                },
            );
            let effects = effects.reduce(Declaration::through);
            let name = self.reference(part, own).ok_or("there is no such name")?;
            match (self.song.track(part), flat.merged()) {
                (Some(track), Some(all)) if all.keyword == own.keyword => {
                    let tables = [track.sound.params, mixer::track::PARAMS];
                    let settings = self
                        .copied(&all.settings, &tables, Some(own))
                        .into_iter()
                        .map(print::appended);
                    splices.replace(
                        name,
                        track.instrument.name.to_owned() + &String::from_iter(settings),
                    );
                    effects
                        .into_iter()
                        .for_each(|effects| splices.insert(own.end, print::appended(effects)));
                }
                _ => splices
                    .replace(own.keyword.to(name), effects.map(String::from).unwrap_or_default()),
            }
        }
        (!splices.is_empty()).then(|| self.recompile(splices.finish())).transpose()
    }

    /// The settings that count, but for those that `own` has, as the song must write them.
    fn copied(
        &self,
        settings: &[Setting],
        tables: &[&'static [Param]],
        own: Option<&Block>,
    ) -> Vec<KeyValue> {
        let source = self.source();
        let copy = |setting: &Setting| {
            let (key, value) = (setting.key.of(source), setting.value.as_ref()?.span());
            let param = tables.iter().find_map(|table| Some(&table[param::find(table, key)?]));
            let is_file = param.is_some_and(|param| param.file.is_some());
            let counts = find_setting(settings, source, key)?.key == setting.key;
            let is_own = own.is_some_and(|own| own.setting(source, key).is_some());
            let written = value.of(source);
            let value = match self.outline.included.file_of(value).filter(|_| is_file) {
                Some(file) => words::quote(&file.name_from_song(&words::unquoted(written))),
                None => written.into(),
            };
            (counts && !is_own).then(|| KeyValue::new(param.map_or(key, |param| param.name), value))
        };
        settings.iter().filter_map(copy).collect()
    }
}
