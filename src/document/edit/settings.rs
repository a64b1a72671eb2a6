//! Edits of `key=value` settings, and of the lines that hold for the whole song.

use std::path::Path;

use crate::document::{ParsedSong, Refusal, blocks, validate};
use crate::lang::print::{self, Declaration, KeyValue};
use crate::lang::syntax::{Block, Setting, find_setting};
use crate::lang::{HEADER_KEYWORDS, words};
use crate::param::{Kind, Param};
use crate::song::{Channel, Stage};
use crate::text::{Splices, line_at};
use crate::{load, text};

impl ParsedSong {
    pub(in crate::document) fn param(
        &self,
        part: usize,
        stage: Stage,
        knob: usize,
    ) -> Option<&'static Param> {
        self.song.settings(part, stage)?.params.get(knob)
    }

    /// The blocks that hold a stage's settings. The master has any number.
    fn blocks(&self, part: usize, stage: Stage) -> Vec<&Block> {
        match stage {
            Stage::Effect(id) => {
                let chain = self.chain(part).into_iter().zip(&self.song.strip(part).effects);
                chain.filter(|(_, effect)| effect.id == id).map(|(block, _)| block).collect()
            }
            _ => self.outline.channel_strips(part).iter().map(|strip| &strip.block).collect(),
        }
    }

    /// A setting's value as it is written, or `None` if it is not set.
    pub fn setting_text(&self, part: usize, stage: Stage, knob: usize) -> Option<&str> {
        let key = self.param(part, stage, knob)?.name;
        let blocks = self.blocks(part, stage);
        let setting = blocks.iter().rev().find_map(|block| block.setting(&self.text, key))?;
        Some(setting.value.as_ref()?.span().of(&self.text))
    }

    /// A `value` of `None` goes back to the preset's value or the default. A text needs no quotes.
    pub fn set_setting(
        &self,
        part: usize,
        stage: Stage,
        knob: usize,
        value: Option<&str>,
    ) -> Result<String, Refusal> {
        let param = self.param(part, stage, knob).ok_or("there is no such setting")?;
        let value = value.map(|value| match (param.kind, words::unquote(value.trim())) {
            (Kind::Text { .. } | Kind::Channel { .. }, None) if value.parse::<u32>().is_err() => {
                Ok(words::quote(value.trim()))
            }
            _ => validate::value(value).map(String::from),
        });
        let (value, blocks) = (value.transpose()?, self.blocks(part, stage));
        let setting = value.as_ref().map(|value| KeyValue::new(param.name, value));
        let is_valid = setting.as_ref().is_none_or(|own| self.is_valid_alone(part, stage, own));
        let mut splices = Splices::new(&self.text);
        match setting.filter(|_| blocks.is_empty()) {
            Some(setting) => splices.add_lines(self.rack_end(), [self.master_line(Some(setting))]),
            None => self.put_setting(&mut splices, &blocks, param.name, value.as_deref()),
        }
        // Some settings need the rest of the song, as one that names another track does.
        if is_valid { Ok(splices.finish()) } else { Ok(Self::compile(splices.finish())?.text) }
    }

    /// Checks a setting in a tiny song, since a turning knob cannot wait for two whole compiles.
    fn is_valid_alone(&self, part: usize, stage: Stage, setting: &KeyValue) -> bool {
        let (track, setting) =
            (|instrument| Declaration::track("t", instrument), [setting.clone()]);
        let song = match (stage, &self.song.channels[part]) {
            (Stage::Effect(id), _) => {
                track("acid").through(Declaration::effect(id.kind).set_all(setting)).into()
            }
            (_, Channel::Track(own)) => track(own.instrument.name).set_all(setting).into(),
            (_, Channel::Master(_)) => {
                print::lines([track("acid"), Declaration::master().set_all(setting)])
            }
        };
        Self::compile(song).is_ok()
    }

    /// The text as it must be at `path`, to go on finding its samples and banks.
    pub(in crate::document) fn moved_to(&self, path: &Path) -> String {
        let mut splices = Splices::new(&self.text);
        for (part, track) in self.song.tracks().enumerate() {
            for (knob, text) in &track.sound.texts {
                let file = text.asset.as_ref().map(|asset| &asset.path);
                if let Some(name) = file.and_then(|file| load::new_name(path, &text.words, file)) {
                    let (blocks, key) =
                        (self.blocks(part, Stage::Instrument), track.sound.params[*knob].name);
                    self.put_setting(&mut splices, &blocks, key, Some(&words::quote(&name)));
                }
            }
        }
        splices.finish()
    }

    /// Changes the setting that counts, or adds one after the last, or removes all with that key.
    pub(in crate::document) fn put_setting(
        &self,
        splices: &mut Splices,
        blocks: &[&Block],
        key: &'static str,
        value: Option<&str>,
    ) {
        let all = blocks.iter().flat_map(|block| &block.settings);
        let mut given = all.filter(|setting| self.has_key(setting, key));
        let Some(value) = value else {
            return given.for_each(|setting| splices.remove(setting.span()));
        };
        if let Some(old) = given.next_back().and_then(|setting| setting.value.as_ref()) {
            splices.replace(old.span(), value);
        } else if let Some(last) = blocks.last() {
            splices.insert(last.end, print::appended(KeyValue::new(key, value)));
        }
    }

    pub(in crate::document) fn has_key(&self, setting: &Setting, key: &str) -> bool {
        setting.key.of(&self.text).eq_ignore_ascii_case(key)
    }

    /// Sets `title`, `tempo`, `swing`, `meter` or `seed`. A title is plain text, and an empty one
    /// removes the line.
    pub fn set_header(&self, keyword: &str, value: &str) -> Result<String, Refusal> {
        let rank = |word: &str| HEADER_KEYWORDS.iter().position(|at| at.eq_ignore_ascii_case(word));
        let own =
            rank(keyword).ok_or_else(|| validate::unknown("line", keyword, HEADER_KEYWORDS))?;
        let (keyword, header, text) = (HEADER_KEYWORDS[own], &self.outline.header, &self.text);
        let value = match keyword {
            "title" if value.trim().is_empty() => {
                let lines = header.iter().filter(|line| self.has_key(line, keyword));
                return self.edited(|splices| lines.for_each(|line| splices.remove(line.span())));
            }
            "title" => words::quote(value.trim()),
            _ => validate::value(value)?.into(),
        };
        let old = find_setting(header, text, keyword).and_then(|line| line.value.as_ref());
        let earlier = header.iter().rfind(|line| rank(line.key.of(text)) < Some(own));
        let line = print::header(keyword, &value);
        let line_like =
            |model: &Setting| blocks::before(text, model.key.start()).to_owned() + &line;
        self.edited(|splices| match (old, earlier, header.first()) {
            (Some(old), ..) => {
                let touches = blocks::before(text, old.head.start()).ends_with(char::is_alphabetic);
                splices.replace(old.span(), if touches { print::appended(value) } else { value });
            }
            (_, Some(earlier), _) => splices.add_lines(earlier.key.start(), [line_like(earlier)]),
            (.., Some(later)) => splices.add_line_above(later.key.start(), line_like(later)),
            _ => {
                let first = text::lines(text).find(|line| !blocks::is_comment(line.of(text)));
                let first = first.unwrap_or(line_at(text, 0));
                splices.add_line_above(first.start(), line.clone());
            }
        })
    }
}
