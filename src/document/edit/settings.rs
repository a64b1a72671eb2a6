//! Edits of `key=value` settings, and of the lines that hold for the whole song.

use std::collections::BTreeMap;
use std::path::Path;

use crate::document::{NamedEdit, ParsedSong, Refusal, blocks, validate};
use crate::lang::print::{self, Declaration, KeyValue};
use crate::lang::sounds::Placed;
use crate::lang::syntax::{Block, Setting, find_setting};
use crate::lang::{HEADER_KEYWORDS, lane_name, words};
use crate::load;
use crate::param::{Kind, Param};
use crate::song::{Channel, Stage};
use crate::text::Splices;

impl ParsedSong {
    pub(in crate::document) fn param(
        &self,
        part: usize,
        stage: Stage,
        knob: usize,
    ) -> Option<&'static Param> {
        self.song.settings(part, stage)?.params.get(knob)
    }

    /// The blocks that take an edit of a stage's settings. A knob of a named sound is set on its
    /// track, and the master has any number of blocks.
    fn blocks(&self, part: usize, stage: Stage) -> Vec<&Block> {
        let takes_edit =
            |placed: &Placed| placed.decl.is_none() || matches!(stage, Stage::Effect(_));
        self.placed(part, stage).into_iter().filter(takes_edit).map(|placed| placed.block).collect()
    }

    /// The key of a setting, which for a send's level has that send's name in it.
    pub fn setting_key(&self, part: usize, stage: Stage, knob: usize) -> Option<String> {
        let param = self.param(part, stage, knob)?;
        Some(match stage {
            Stage::Effect(_) => param.name.into(),
            Stage::Instrument | Stage::Mixer | Stage::Send(_) => {
                lane_name::path(stage, param, &self.song.strip(part).sends)
            }
        })
    }

    /// A setting's value as it is written, or `None` if it is not set.
    pub fn setting_text(&self, part: usize, stage: Stage, knob: usize) -> Option<&str> {
        let key = &self.setting_key(part, stage, knob)?;
        let (placed, source) = (self.placed(part, stage), self.source());
        let setting = placed.iter().rev().find_map(|placed| placed.block.setting(source, key))?;
        Some(setting.value.as_ref()?.span().of(source))
    }

    /// A `value` of `None` goes back to the named sound's value, the preset's or the default. A text
    /// needs no quotes.
    pub fn set_setting(
        &self,
        part: usize,
        stage: Stage,
        knob: usize,
        value: Option<&str>,
    ) -> Result<String, Refusal> {
        let param = self.param(part, stage, knob).ok_or("there is no such setting")?;
        let key = &self.setting_key(part, stage, knob).unwrap_or_default();
        if let Some(NamedEdit::WrittenOut(_)) = self.named_edit(part, stage)
            && let Some(at) =
                self.song.strip(part).effects.iter().position(|own| Stage::Effect(own.id) == stage)
            && let Some(plain) = self.with_effects_written_out(part, at..at + 1)?
        {
            return plain.set_setting(part, stage, knob, value);
        }
        let value = value.map(|value| match (param.kind, words::unquote(value.trim())) {
            (Kind::Channel { .. }, None)
                if stage == Stage::Mixer && words::is_name(value.trim()) =>
            {
                Ok(value.trim().into())
            }
            (Kind::Text { .. } | Kind::Channel { .. }, None) if value.parse::<u32>().is_err() => {
                Ok(words::quote(value.trim()))
            }
            _ => validate::value(value).map(String::from),
        });
        let (value, blocks) = (value.transpose()?, self.blocks(part, stage));
        let setting = value.as_ref().map(|value| KeyValue::new(key, value));
        let is_route = param.names_a_channel()
            || matches!(stage, Stage::Send(id) if !self.song.strip(part).feeds().any(|fed| fed == id));
        let is_valid =
            !is_route && setting.as_ref().is_none_or(|own| self.is_valid_alone(part, stage, own));
        let mut splices = Splices::new(&self.text);
        match setting.filter(|_| blocks.is_empty()) {
            Some(setting) => splices.add_lines(self.rack_end(), [self.master_line(Some(setting))]),
            None => self.put_setting(&mut splices, &blocks, key, value.as_deref()),
        }
        // Some settings need the rest of the song, as a new route does, which may close a circle.
        if is_valid { Ok(splices.finish()) } else { Ok(self.recompile(splices.finish())?.text) }
    }

    /// Checks a setting in a tiny song, since a turning knob cannot wait for two whole compiles.
    fn is_valid_alone(&self, part: usize, stage: Stage, setting: &KeyValue) -> bool {
        let (track, setting) =
            (|instrument| Declaration::track("t", instrument), [setting.clone()]);
        let song = match (stage, &self.song.channels[part]) {
            (Stage::Effect(id), _) => {
                track("acid").through(Declaration::effect(id.kind).set_all(setting)).into()
            }
            (Stage::Send(id), _) => {
                let name = self.song.channel_index(id).map_or("", |send| self.part_name(send));
                let feeder = Declaration::track(&self.fresh_name("t"), "acid").set_all(setting);
                print::lines([feeder, Declaration::send(name)])
            }
            (_, Channel::Track(own)) => track(own.instrument.name).set_all(setting).into(),
            (_, Channel::Bus(_) | Channel::Send(_)) => {
                print::lines([track("acid"), Declaration::bus("b").set_all(setting)])
            }
            (_, Channel::Master(_)) => {
                print::lines([track("acid"), Declaration::master().set_all(setting)])
            }
        };
        Self::compile(song).is_ok()
    }

    /// The text as it must be at `path`, to go on finding its samples, banks and included files.
    pub(crate) fn moved_to(&self, path: &Path) -> String {
        let (included, mut files) = (&self.outline.included, BTreeMap::new());
        files.extend(
            included
                .lines
                .iter()
                .filter_map(|line| Some((line.name, &included.files[line.file?].path))),
        );
        for (part, track) in self.song.tracks().enumerate() {
            for (knob, text) in &track.sound.texts {
                let (placed, key) =
                    (self.placed(part, Stage::Instrument), track.sound.params[*knob].name);
                let setting =
                    placed.iter().rev().find_map(|placed| placed.block.setting(self.source(), key));
                let value = setting.and_then(|setting| Some(setting.value.as_ref()?.span()));
                files.extend(value.zip(text.asset.as_ref().map(|asset| &asset.path)));
            }
        }
        let mut splices = Splices::new(&self.text);
        for (span, file) in files.into_iter().filter(|(span, _)| included.file_of(*span).is_none())
        {
            let written = span.of(&self.text);
            if let Some(name) = load::new_name(path, &words::unquoted(written), file) {
                splices.replace(span, words::quote(&name));
            }
        }
        splices.finish()
    }

    /// Changes the setting that counts, or adds one after the last, or removes all with that key.
    pub(in crate::document) fn put_setting(
        &self,
        splices: &mut Splices,
        blocks: &[&Block],
        key: &str,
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
            _ => blocks::add_first_line(splices, text, line.clone()),
        })
    }
}
