//! The state of the sound panel, and its rows, which come from the parameter tables.

use std::cell::Cell;

use super::controller::ControllerKnobs;
use super::cursor::Cursor;
use super::pattern_editor::PatternEditor;
use crate::document::ParsedSong;
use crate::dx7_bank::{self, Bank, VOICE};
use crate::instruments::{chosen_voice, midi};
use crate::lang::syntax::LaneKey;
use crate::live::Status;
use crate::param::{Kind, Param};
use crate::sequencer::ParamId;
use crate::song::{Channel, Id, Song, Stage, Target, Value, mixer};

/// The first row is a heading, and the first knob comes after it.
pub const FIRST_KNOB: usize = 1;

#[derive(Debug)]
pub struct SoundPanel {
    /// The bus, send or master that the panel shows in place of the channel under the cursor.
    pub pinned: Option<Id>,
    pub row: usize,
    /// The channel whose rows those are.
    channel: Id,
    /// The top row on show, which drawing scrolls.
    pub first_row: Cell<usize>,
    pub knobs: ControllerKnobs,
}

impl Default for SoundPanel {
    fn default() -> Self {
        Self {
            pinned: None,
            row: FIRST_KNOB,
            channel: Id::MASTER,
            first_row: Cell::default(),
            knobs: ControllerKnobs::default(),
        }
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

/// The knobs that a DX7 bank does not leave idle, and written ones, which may need removing.
fn useful_knobs(parsed: &ParsedSong, part: usize, stage: Stage) -> Vec<(usize, &'static Param)> {
    let Some(settings) = parsed.song.settings(part, stage) else { return Vec::new() };
    let has_bank = chosen_voice(settings.params, &settings.texts).is_some();
    let is_useful = |&(knob, param): &(usize, &Param)| {
        !(has_bank && dx7_bank::replaces(param.name))
            || parsed.setting_text(part, stage, knob).is_some()
    };
    settings.params.iter().enumerate().filter(is_useful).collect()
}

/// A knob's name, where there is little room.
pub fn knob_label(song: &Song, target: Target, param: &Param) -> String {
    match target.stage {
        Stage::Send(id) if let Some(send) = song.channel(id) => format!("→{}", send.name()),
        _ => param.name.into(),
    }
}

/// A channel's rows, in the order of the signal.
pub fn rows(parsed: &ParsedSong, part: usize) -> Vec<Row> {
    let song = &parsed.song;
    let section = |stage| {
        let knobs = useful_knobs(parsed, part, stage).into_iter();
        let knobs = knobs.map(move |(knob, param)| Row::Knob(Target { stage, knob }, param));
        [Row::Heading(stage)].into_iter().chain(knobs)
    };
    let effects = song.strip(part).effects.iter().flat_map(|own| section(Stage::Effect(own.id)));
    let chain = effects.chain([Row::AddEffect]);
    // The sends share one heading.
    let sends = song.strip(part).sends.iter().enumerate();
    let sends = sends.flat_map(|(at, send)| section(Stage::Send(send.to.id)).skip(at.min(1)));
    let mix = section(Stage::Mixer).chain(sends);
    match song.channels[part] {
        Channel::Track(_) => section(Stage::Instrument).chain(chain).chain(mix).collect(),
        Channel::Bus(_) | Channel::Send(_) => chain.chain(mix).collect(),
        Channel::Master(_) => mix.chain(chain).collect(),
    }
}

impl SoundPanel {
    /// The pinned channel, or else the one under the grid's cursor, or else the master.
    pub fn sound<'a>(&'a self, editor: &'a PatternEditor) -> ShownSound<'a> {
        let song = editor.song();
        let pinned = self.pinned.and_then(|id| song.channel_index(id));
        let part = pinned.or(editor.lane().map(|lane| lane.key.part));
        ShownSound { panel: self, editor, part: part.unwrap_or(song.master_index()) }
    }

    /// Another channel's panel starts at its top, unless a row of it is being worked on.
    pub fn follow_track(&mut self, editor: &PatternEditor, has_focus: bool) {
        let channel = editor.grid.channel_id(self.sound(editor).part);
        if std::mem::replace(&mut self.channel, channel) != channel && !has_focus {
            self.row = FIRST_KNOB;
        }
    }

    /// Rows may have come or gone above the row that was selected.
    pub fn reselect(&mut self, editor: &PatternEditor, was: Row) {
        let rows = self.sound(editor).rows();
        self.row = rows.iter().position(|row| row.identity() == was.identity()).unwrap_or(self.row);
    }

    /// Selects the heading of the effect at this place in the chain.
    pub fn select_effect(&mut self, editor: &PatternEditor, index: usize) {
        let rows = self.sound(editor).rows().into_iter().enumerate();
        let mut headings = rows.filter(|(_, row)| matches!(row, Row::Heading(Stage::Effect(_))));
        self.row = headings.nth(index).map_or(self.row, |(at, _)| at);
    }

    /// Shows a channel, and moves the grid's cursor to its notes if it has any.
    pub fn go_to_channel(&mut self, editor: &mut PatternEditor, part: usize) {
        let column = editor.grid.position(LaneKey { part, target: None });
        self.pinned = column.is_none().then(|| editor.grid.channel_id(part));
        let column = column.unwrap_or(editor.cursor.column);
        editor.cursor = Cursor { column, row: editor.cursor.row, ..Cursor::default() };
    }
}

/// A channel's settings, as the panel and the mixer show them.
#[derive(Clone, Copy)]
pub struct ShownSound<'a> {
    pub panel: &'a SoundPanel,
    pub editor: &'a PatternEditor,
    /// The channel's index.
    pub part: usize,
}

impl<'a> ShownSound<'a> {
    pub fn rows(&self) -> Vec<Row> {
        let mut rows = rows(&self.editor.grid.parsed, self.part);
        rows.retain(|row| !matches!(row, Row::Knob(target, _) if self.is_idle_controller(*target)));
        rows
    }

    /// Of the 120 controllers that a `midi` track has, the panel shows the usual and the used ones.
    fn is_idle_controller(&self, target: Target) -> bool {
        let (song, part) = (self.editor.song(), self.part);
        target.stage == Stage::Instrument
            && song.track(part).is_some_and(|track| track.instrument.is_midi())
            && !midi::USUAL.contains(&target.knob)
            && self.knob_written(target).is_none()
            && song.patterns.iter().all(|pattern| pattern.parts[part].control(target).is_none())
    }

    /// The selected row and its index.
    pub fn selected(&self) -> (usize, Row) {
        let rows = self.rows();
        let index = self.panel.row.min(rows.len() - 1);
        (index, rows[index])
    }

    /// The place in its chain of the effect that the selected row belongs to.
    pub fn effect(&self) -> Option<usize> {
        let stage = self.selected().1.stage()?;
        let effects = &self.editor.song().strip(self.part).effects;
        effects.iter().position(|effect| Stage::Effect(effect.id) == stage)
    }

    /// Where in the text the selected row is.
    pub fn place_in_text(&self) -> usize {
        let row = self.selected().1;
        let key = if let Row::Knob(target, _) = row { Some(self.knob_key(target)) } else { None };
        let place = self.editor.grid.parsed.place_of(
            self.part,
            row.stage().unwrap_or(Stage::Mixer),
            key.as_deref(),
        );
        place.map_or(0, |span| span.start())
    }

    pub fn knob_value(&self, target: Target) -> Option<Value> {
        Some(self.editor.song().settings(self.part, target.stage)?.value(target.knob))
    }

    /// Whether a lane of this pattern or of the automation moves a knob.
    pub fn knob_has_lane(&self, target: Target) -> bool {
        let lanes = [&self.editor.grid.pattern().parts, &self.editor.song().automation];
        lanes.iter().any(|parts| parts[self.part].control(target).is_some())
    }

    /// Whether the text sets one of the mixer's switches on.
    pub fn is_on(&self, switch: &str) -> bool {
        let mixer = &self.editor.song().strip(self.part).mixer;
        let knob = mixer.params.iter().position(|param| param.name == switch);
        knob.is_some_and(|knob| mixer.value(knob) == Value::fixed(1.0))
    }

    /// What stands before the `=` of a knob's setting.
    pub fn knob_key(&self, Target { stage, knob }: Target) -> String {
        self.editor.grid.parsed.setting_key(self.part, stage, knob).unwrap_or_default()
    }

    pub fn knob_written(&self, target: Target) -> Option<&'a str> {
        self.editor.grid.parsed.setting_text(self.part, target.stage, target.knob)
    }

    pub fn knob_id(&self, target: Target) -> ParamId {
        ParamId { channel: self.editor.grid.channel_id(self.part), target }
    }

    /// The number that is heard: a hand's, a lane's, or the knob's own.
    pub fn knob_number(&self, target: Target, param: &Param, status: &Status) -> f32 {
        let heard = status.heard_value(self.editor.song(), self.knob_id(target));
        heard.unwrap_or(param.default)
    }

    /// Whether a hand or a lane has it at another number than its own.
    pub fn knob_is_overridden(&self, target: Target, param: &Param, status: &Status) -> bool {
        let is_held = status.hands.iter().any(|hand| hand.param == self.knob_id(target));
        (is_held || self.editor.song().moves(self.part, target))
            && self.knob_number(target, param, status) != self.own_number(target, param, status)
    }

    /// The number of a knob's setting at this moment, which a modulator moves.
    fn own_number(&self, target: Target, param: &Param, status: &Status) -> f32 {
        let now = status.playhead.map(|playhead| playhead.step.start).unwrap_or_default();
        let value = self.knob_value(target).unwrap_or(Value::fixed(param.default));
        value.at(param, self.editor.grid.pattern().tempo, now)
    }

    /// The bank that this parameter picks a voice from, and the voice's index.
    pub fn knob_voice(&self, param: &Param) -> Option<(&'a Bank, usize)> {
        let sound = &self.editor.song().track(self.part).filter(|_| param.name == VOICE)?.sound;
        let (bank, index) = chosen_voice(sound.params, &sound.texts)?;
        Some((bank, index.ok()?))
    }

    /// A knob's value as it is written, or as it would be.
    pub fn knob_text(&self, target: Target, param: &Param, status: &Status) -> String {
        let settings = self.editor.song().settings(self.part, target.stage);
        match (self.knob_written(target), param.kind) {
            (Some(written), _) => written.into(),
            (None, Kind::Channel { unset, .. }) if param.name == mixer::OUT.name => unset.into(),
            (None, Kind::Text { .. } | Kind::Channel { .. } | Kind::Preset) => settings
                .and_then(|settings| settings.text(target.knob))
                .map_or_else(|| param.show_default(), crate::lang::words::quote),
            (None, _) => param.show(self.own_number(target, param, status)),
        }
    }
}
