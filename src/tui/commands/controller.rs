//! A MIDI controller: the text follows its knobs, its pads run commands, and `:learn` maps both.

use std::time::Instant;

use super::mixer::selected_knob;
use super::record::toggle_armed;
use super::sound::set_on;
use crate::document::{Gesture, Refusal, value};
use crate::lang::syntax::LaneKey;
use crate::live::midi::Input;
use crate::param::{Param, Unit};
use crate::sequencer::ParamId;
use crate::song::{MapAction, MapSource, Stage, Value};
use crate::tui::app::{App, Outcome};
use crate::tui::focus::Focus;
use crate::tui::overlay::Overlay;
use crate::tui::sound_panel::Row;
use crate::tui::theme::Role;

/// In dB. A level's whole range would leave a few millimetres of a fader for all that is heard.
const FADER: [f32; 2] = [-60.0, 6.0];
const SEND: [f32; 2] = [-60.0, 0.0];
const MEETS: &str = " to meet ";

impl App {
    /// Takes what came from a MIDI port at a time.
    pub fn take_midi(&mut self, input: Input, at: Instant) {
        let outcome = match input {
            Input::Key(played) => return self.play_key(played, at),
            Input::Pad(MapAction::Record) => toggle_armed(self),
            Input::Pad(action) => {
                self.session.press(action, self.editor.grid.index);
                Ok(())
            }
            Input::Rested { channel, target, value } => {
                let outcome = follow_knob(self, ParamId { channel, target }, value);
                // The text has the value now, or else is to win over it.
                self.session.forget_turn(channel, target);
                outcome
            }
            Input::Waiting { channel, target, is_above } => {
                say_unmet(self, ParamId { channel, target }, is_above)
            }
            Input::Learned { source, midi_channel, is_relative } => {
                map(self, source, midi_channel, is_relative)
            }
        };
        self.conclude(outcome);
    }

    /// Says whether the picture has changed.
    pub(in crate::tui) fn follow_controller(&mut self) -> bool {
        if !asks_for_control(self) && self.panel.knobs.learning.take().is_some() {
            self.session.learn(false);
        }
        let has_met = self.panel.knobs.follow(self.session.status(), self.now);
        self.messages.latest.take_if(|message| has_met && message.text.contains(MEETS));
        has_met
    }
}

/// A parameter's channel, its table's row, and its name in full.
fn find(app: &App, id: ParamId) -> Result<(usize, &'static Param, String), Refusal> {
    let (song, ParamId { channel, target }) = (app.song(), id);
    let found = song.channel_index(channel).zip(song.param(channel, target));
    let (part, param) = found.ok_or("that setting has left the song")?;
    Ok((part, param, app.editor.grid.parsed.lane_name(LaneKey { part, target: Some(target) })))
}

fn follow_knob(app: &mut App, id: ParamId, number: f32) -> Outcome {
    if app.was_recording() {
        return Ok(());
    }
    let (parsed, (part, param, name)) = (app.parsed()?, find(app, id)?);
    let written = parsed.setting_text(part, id.target.stage, id.target.knob);
    match parsed.song.setting(id.channel, id.target) {
        Some(Value::Modulator(_)) => {
            app.say(Role::Text, format!("{name} keeps its modulator, which takes over on the bar"));
            Ok(())
        }
        Some(own) if own == Value::fixed(number) => Ok(()),
        _ => {
            let text = value::of_turn(param, written, number);
            let gesture = Gesture(format!("sweep {}", app.panel.knobs.sweep(app.now)));
            app.say(Role::Text, format!("{name}={text}"));
            set_on(app, part, Some(gesture), id.target, Some(&text))
        }
    }
}

fn say_unmet(app: &mut App, id: ParamId, is_above: bool) -> Outcome {
    let (_, param, name) = find(app, id)?;
    let heard = app.session.status().heard_value(app.song(), id).unwrap_or(param.default);
    let (way, heard) = (if is_above { "down" } else { "up" }, value::of_turn(param, None, heard));
    app.panel.knobs.mark_unmet(id, is_above, app.now);
    app.say(Role::Text, format!("{name}: turn the knob {way}{MEETS}{heard}"));
    Ok(())
}

/// The question of `:learn` is the only one that no key answers.
fn asks_for_control(app: &App) -> bool {
    matches!(app.overlay(), Some(Overlay::Question(question)) if question.answers.is_empty())
}

pub fn learn(app: &mut App) -> Outcome {
    if !app.has_midi_input {
        return Err("no MIDI input to learn from; start with --midi-in PORT".into());
    }
    app.parsed()?;
    let (target, param) = match (app.focus, app.sound().selected().1) {
        (Focus::Sound, Row::Knob(target, param)) => (target, param),
        (Focus::Mixer, _) => selected_knob(app)?,
        _ => {
            let [panel, mixer] = ["sound", "mixer"].map(|id| app.key_for(id));
            return Err(Refusal(format!(
                "select a knob first, in the sound panel ({panel}) or the mixer ({mixer})"
            )));
        }
    };
    if param.range().is_none() {
        return Err(Refusal(format!("`{}` is a text, which no control can turn", param.name)));
    }
    let id = ParamId { channel: app.editor.grid.channel_id(app.sound().part), target };
    let (.., name) = find(app, id)?;
    let control = if param.is_continuous() { "Move a knob" } else { "Move a knob or hit a pad" };
    app.panel.knobs.learning = Some(id);
    app.session.learn(true);
    app.ask(format!("{control} for {name}, on a port that --midi-in names."), &[], |_, _| Ok(()))
}

fn map(app: &mut App, source: MapSource, midi_channel: u8, is_relative: bool) -> Outcome {
    let Some(id) = app.panel.knobs.learning.filter(|_| asks_for_control(app)) else {
        return Ok(());
    };
    let (_, param, name) = find(app, id)?;
    if matches!(source, MapSource::Note(_)) && param.is_continuous() {
        // Some controllers send a note when a knob is touched.
        app.session.learn(true);
        app.say(Role::Text, format!("that was a key or a pad; {name} needs a knob"));
        return Ok(());
    }
    (app.dialog, app.panel.knobs.learning) = (None, None);
    let heard = app.session.status().heard_value(app.song(), id).unwrap_or(param.default);
    let range = match id.target.stage {
        Stage::Send(_) => Some(SEND),
        Stage::Mixer if param.unit() == Unit::Db && param.name == "gain" => Some(FADER),
        Stage::Instrument | Stage::Mixer | Stage::Effect(_) => None,
    };
    let range = range.map(|[low, high]| [low, high.max(heard.ceil())]);
    // The MIDI channel is named only where it tells two controls apart.
    let is_shared = app.song().maps.iter().any(|own| own.source == source);
    let midi_channel = (is_shared || midi_channel != 1).then_some(midi_channel);
    app.edit(None, |parsed| {
        parsed.add_map(source, midi_channel, id.channel, id.target, range, is_relative)
    })?;
    let kind = if is_relative { "an encoder" } else { "the control" };
    app.say(Role::Success, format!("mapped {kind} to {name}; {} undoes", app.key_for("undo")));
    Ok(())
}
