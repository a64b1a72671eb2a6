//! The rows of the sound panel, which come from the parameter tables.

use super::App;
use super::app::Focus;
use crate::document::ParsedSong;
use crate::dx7_bank::{self, Bank, VOICE};
use crate::instruments::{chosen_voice, midi};
use crate::param::{Kind, Param};
use crate::song::{Channel, Id, Stage, Target, Value};

#[derive(Clone, Copy, Debug)]
pub struct SoundPanel {
    /// It shows the master, and not the track under the cursor.
    pub master: bool,
    pub row: usize,
    /// The channel whose rows those are.
    channel: Id,
}

impl Default for SoundPanel {
    /// The first row is a heading, and the first knob comes after it.
    fn default() -> Self {
        Self { master: false, row: 1, channel: Id::MASTER }
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Row {
    Heading(Stage),
    Knob(Target, &'static Param),
    AddEffect,
}

impl Row {
    pub fn stage(self) -> Option<Stage> {
        match self {
            Self::Heading(stage) | Self::Knob(Target { stage, .. }, _) => Some(stage),
            Self::AddEffect => None,
        }
    }

    /// What tells it from the other rows, even after the song has changed.
    fn identity(self) -> (Option<Stage>, Option<&'static str>) {
        (self.stage(), if let Self::Knob(_, param) = self { Some(param.name) } else { None })
    }
}

/// All but those that a DX7 bank leaves idle, unless they are written and so may need removing.
fn useful_knobs(parsed: &ParsedSong, part: usize, stage: Stage) -> Vec<(usize, &'static Param)> {
    let Some(settings) = parsed.song.settings(part, stage) else { return Vec::new() };
    let has_bank = chosen_voice(settings.params, &settings.texts).is_some();
    let is_useful = |&(knob, param): &(usize, &Param)| {
        !(has_bank && dx7_bank::replaces(param.name))
            || parsed.setting_text(part, stage, knob).is_some()
    };
    settings.params.iter().enumerate().filter(is_useful).collect()
}

/// In the order of the signal.
pub fn rows(parsed: &ParsedSong, part: usize) -> Vec<Row> {
    let song = &parsed.song;
    let section = |stage| {
        let knobs = useful_knobs(parsed, part, stage).into_iter();
        let knobs = knobs.map(move |(knob, param)| Row::Knob(Target { stage, knob }, param));
        [Row::Heading(stage)].into_iter().chain(knobs)
    };
    let effects = song.strip(part).effects.iter().flat_map(|own| section(Stage::Effect(own.id)));
    let chain = effects.chain([Row::AddEffect]);
    match song.channels[part] {
        Channel::Track(_) => {
            section(Stage::Instrument).chain(chain).chain(section(Stage::Mixer)).collect()
        }
        Channel::Master(_) => section(Stage::Mixer).chain(chain).collect(),
    }
}

impl App {
    pub(super) fn panel_part(&self) -> usize {
        let lane = self.lane().ok().filter(|_| !self.panel.master);
        let master = || self.song().channel_index(Id::MASTER);
        lane.map(|lane| lane.key.part).or_else(master).unwrap_or_default()
    }

    /// Another track's panel starts at its top, unless a row of it is being worked on.
    pub(super) fn follow_track_in_panel(&mut self) {
        let channel = self.grid.channel_id(self.panel_part());
        if std::mem::replace(&mut self.panel.channel, channel) != channel
            && self.focus != Focus::Sound
        {
            self.panel.row = SoundPanel::default().row;
        }
    }

    /// Rows may have come or gone above the one that was selected.
    pub(super) fn reselect_in_panel(&mut self, was: Row) {
        let same = self.panel_rows().iter().position(|row| row.identity() == was.identity());
        self.panel.row = same.unwrap_or(self.panel.row);
    }

    pub(super) fn panel_rows(&self) -> Vec<Row> {
        let mut rows = rows(&self.grid.parsed, self.panel_part());
        rows.retain(|row| !matches!(row, Row::Knob(target, _) if self.is_idle_controller(*target)));
        rows
    }

    /// Of the 120 that a `midi` track has, the panel shows the usual ones and those in use.
    fn is_idle_controller(&self, target: Target) -> bool {
        let (song, part) = (self.song(), self.panel_part());
        target.stage == Stage::Instrument
            && song.track(part).is_some_and(|track| track.instrument.is_midi())
            && !midi::USUAL.contains(&target.knob)
            && self.knob_written(target).is_none()
            && song.patterns.iter().all(|pattern| pattern.parts[part].control(target).is_none())
    }

    /// The selected row and its index.
    pub(super) fn panel_row(&self) -> (usize, Row) {
        let rows = self.panel_rows();
        let index = self.panel.row.min(rows.len() - 1);
        (index, rows[index])
    }

    /// The place in its chain of the effect that the selected row belongs to.
    pub(super) fn panel_effect(&self) -> Option<usize> {
        let stage = self.panel_row().1.stage()?;
        let effects = &self.song().strip(self.panel_part()).effects;
        effects.iter().position(|effect| Stage::Effect(effect.id) == stage)
    }

    /// Where in the text the selected row is.
    pub(super) fn panel_place(&self) -> usize {
        let ParsedSong { outline, text, .. } = &*self.grid.parsed;
        let strips = outline.channel_strips(self.panel_part());
        let mut effects = strips.iter().flat_map(|strip| &strip.effects);
        let effect = self.panel_effect().and_then(|index| effects.nth(index));
        let Some(block) = effect.or(strips.first().map(|strip| &strip.block)) else { return 0 };
        let setting = match self.panel_row().1 {
            Row::Knob(_, param) => block.setting(text, param.name),
            _ => None,
        };
        setting.map_or(block.keyword, |setting| setting.key).start()
    }

    pub(super) fn knob_value(&self, target: Target) -> Option<Value> {
        Some(self.song().settings(self.panel_part(), target.stage)?.value(target.knob))
    }

    pub(super) fn knob_written(&self, target: Target) -> Option<&str> {
        self.grid.parsed.setting_text(self.panel_part(), target.stage, target.knob)
    }

    /// Its number at this moment, which a modulator moves.
    pub(super) fn knob_number(&self, target: Target, param: &Param) -> f32 {
        let now = self.status.playhead.map(|playhead| playhead.step.start).unwrap_or_default();
        let value = self.knob_value(target).unwrap_or(Value::fixed(param.default));
        value.at(param, self.grid.pattern().tempo, now)
    }

    /// The bank that this parameter picks a voice from, and the voice's index.
    pub(super) fn knob_voice(&self, param: &Param) -> Option<(&Bank, usize)> {
        let sound = &self.song().track(self.panel_part()).filter(|_| param.name == VOICE)?.sound;
        let (bank, index) = chosen_voice(sound.params, &sound.texts)?;
        Some((bank, index.ok()?))
    }

    /// As it is written, or as it would be.
    pub(super) fn knob_text(&self, target: Target, param: &Param) -> String {
        let settings = self.song().settings(self.panel_part(), target.stage);
        match (self.knob_written(target), param.kind) {
            (Some(written), _) => written.into(),
            (None, Kind::Text { .. } | Kind::Channel { .. } | Kind::Preset) => settings
                .and_then(|settings| settings.text(target.knob))
                .map_or_else(|| param.show_default(), crate::lang::words::quote),
            (None, _) => param.show(self.knob_number(target, param)),
        }
    }
}
