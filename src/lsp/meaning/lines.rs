//! The words of the lines that name a parameter: lanes and maps.

use super::{Classifier, LaneWord, Meaning};
use crate::lang::lane_name::{self, LaneName};
use crate::lang::map_line::{self, MapLine, Subject};
use crate::lang::syntax::{Block, LaneKey, LaneLine, PatternDecl};
use crate::lsp::glossary;
use crate::lsp::params::{BlockKind, DeclaredChannel, ParamInfo};
use crate::song::{Id, MapSource, Stage};
use crate::text::Span;

impl<'s> Classifier<'s> {
    pub(super) fn map(&mut self, line: &MapLine, channels: &[DeclaredChannel<'s>]) {
        self.glossary_word(line.keyword, glossary::KEYWORDS, Meaning::Keyword);
        let Some(source) = line.words.first().map(|word| word.head) else { return };
        match map_line::source(self.song.word(source)) {
            Some(MapSource::Controller(_) | MapSource::Note(_)) => {
                self.add(source, Meaning::Value(None))
            }
            _ => self.glossary_word(source, map_line::SOURCES, Meaning::Keyword),
        }
        if let Some(target) = line.words.get(1) {
            self.glossary_word(target.head, map_line::ACTIONS, Meaning::Keyword);
        }
        match line.subject(&self.song.text) {
            Some(Subject::Param(name)) => {
                let (_, knob) = self.lane_name(name, line.key, channels);
                line.words[2..].iter().for_each(|end| self.value(end, knob));
            }
            Some(Subject::Channel(name)) => {
                if let Some(block) = self.channel(self.song.word(name)) {
                    self.add(name, Meaning::Channel(Some(block)));
                }
            }
            Some(Subject::Pattern(_)) => self.pattern_name(&line.words[2]),
            None => {}
        }
        for setting in &line.settings {
            let knob = ParamInfo::map_key(self.song.word(setting.key));
            if let Some(knob) = knob {
                self.add(setting.key, Meaning::Parameter(knob, Some(setting.key)));
            }
            setting.value.iter().for_each(|value| self.value(value, knob));
        }
    }

    pub(super) fn lane(
        &mut self,
        pattern: &'s PatternDecl,
        line: &'s LaneLine,
        channels: &[DeclaredChannel<'s>],
    ) {
        let (block_kind, knob) = self.lane_name(line.steps.name, line.key, channels);
        self.steps(line.steps.terms(), LaneWord { lane: Some((pattern, line)), block_kind, knob });
        self.chain(&line.steps.chain);
    }

    /// Adds the parts of a name such as `bass.cutoff`, and gives its channel's kind and its parameter.
    fn lane_name(
        &mut self,
        name: Span,
        key: Option<LaneKey>,
        channels: &[DeclaredChannel<'s>],
    ) -> (Option<BlockKind>, Option<ParamInfo>) {
        let name = LaneName::split(&self.song.text, name);
        let id = Id::of(self.song.word(name.channel));
        let channel = match key {
            Some(key) => channels.get(key.part),
            None => channels.iter().find(|channel| Id::of(channel.name) == id),
        };
        let knob = channel.zip(key).and_then(|(channel, key)| channel.knob(key));
        if let Some(channel) = channel {
            let declared = channel.lines.first().map(|first| &first.block);
            self.add(name.channel, Meaning::Channel(declared));
            knob.into_iter().for_each(|knob| self.target(key, name, channel, knob));
        }
        (channel.map(|channel| channel.block_kind), knob)
    }

    /// Adds the `delay.mix` or `cutoff` of a lane's name.
    fn target(
        &mut self,
        lane: Option<LaneKey>,
        name: LaneName,
        channel: &DeclaredChannel<'s>,
        knob: ParamInfo,
    ) {
        let mut key = name.path;
        let stage = lane.and_then(|key| key.target).map(|target| target.stage);
        let send = name.send().map(|send| lane_name::send_key(self.song.word(send)));
        let wanted = send.as_deref().unwrap_or(knob.param.name);
        let setting = |block: &'s Block| block.setting(self.song.source(), wanted);
        let set = match channel.chain.iter().find(|(id, ..)| stage == Some(Stage::Effect(*id))) {
            Some(&(_, BlockKind::Effect(Some(kind)), block)) => {
                if let Some((effect, param)) = name.effect_and_param() {
                    self.add(effect, Meaning::Effect(kind, block));
                    key = param;
                }
                setting(block).map(|set| set.key).or(block.name)
            }
            _ => {
                let set = channel.settings.iter().rev().find_map(|block| setting(block));
                set.map(|set| set.key).or(channel.lines.first().and_then(|own| own.block.name))
            }
        };
        key.into_iter().for_each(|key| self.key(key, Meaning::Parameter(knob, set)));
    }
}
