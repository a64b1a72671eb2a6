//! A MIDI keyboard, which plays the track under the cursor and in edit mode enters steps.

use std::time::{Duration, Instant};

use super::audition::track_setting;
use super::selection::change_steps;
use crate::document::Gesture;
use crate::instruments::{ACCENT_VELOCITY, Family, HIT_PITCH, LOUDEST_PLAIN, Note, NoteId};
use crate::lang::lane::{Mark, Step};
use crate::live::PlayerCommand;
use crate::live::midi::Played;
use crate::session::Session;
use crate::song::mixer::track::Knob;
use crate::tui::app::{App, Outcome};
use crate::tui::focus::Focus;
use crate::tui::midi_keyboard::{Entered, HeldKey, MidiKeyboard};

/// Keys that go down this close together are one chord.
const CHORD: Duration = Duration::from_millis(40);
/// Sets these notes apart from those that the computer's keys sound.
const FROM_KEYBOARD: NoteId = 1 << 30;

fn id(key: u8) -> NoteId {
    FROM_KEYBOARD | NoteId::from(key)
}

impl App {
    pub fn play_key(&mut self, played: Played, at: Instant) {
        match played {
            Played::Down { key, velocity } => {
                lift(&mut self.midi_keyboard, &mut self.session, |own| own == key);
                let outcome = press(self, key, velocity, at);
                self.conclude(outcome);
            }
            Played::Up { key } => {
                lift(&mut self.midi_keyboard, &mut self.session, |own| own == key)
            }
            Played::AllUp => lift(&mut self.midi_keyboard, &mut self.session, |_| true),
        }
    }
}

fn lift(midi_keyboard: &mut MidiKeyboard, session: &mut Session, which: impl Fn(u8) -> bool) {
    for held in midi_keyboard.held.extract_if(.., |held| which(held.key)) {
        session.send(PlayerCommand::NoteOff(held.track, id(held.key)));
    }
}

fn press(app: &mut App, key: u8, velocity: u8, at: Instant) -> Outcome {
    let lane = match app.editor.lane() {
        Some(lane) => lane.key,
        None => return app.lane().map(drop),
    };
    let Some(track) = app.song().track(lane.part).filter(|_| app.has_song()).cloned() else {
        return Ok(());
    };
    let enters = app.editor.editing
        && app.focus == Focus::Grid
        && app.dialog.is_none()
        && lane.target.is_none();
    let setting = |knob| track_setting(app.song(), lane.part, knob);
    let (family, accent) = (track.instrument.family, velocity > LOUDEST_PLAIN);
    let (hit, open) = match family {
        Family::Drum { open_key, .. } => (true, open_key == Some(key)),
        _ => (false, false),
    };
    let pitch = f32::from(if hit { HIT_PITCH } else { key }) + setting(Knob::Transpose);
    let velocity = match (accent, enters) {
        (true, _) => ACCENT_VELOCITY,
        (false, true) => setting(Knob::Vel) as u8,
        (false, false) => velocity,
    };
    let note = Note { id: id(key), pitch: pitch.clamp(0.0, 127.0), velocity, hit, open };
    let track = track.name.id;
    let before = app.midi_keyboard.held.iter().rfind(|held| held.track == track).copied();
    let from = before.filter(|_| family == Family::Mono).map(|held| id(held.key));
    app.session.send(PlayerCommand::NoteOn { track, note, from });

    let here = (app.editor.grid.pattern().name.id, lane);
    let last = before.filter(|_| !hit).and_then(|held| Some((held.entered?, held.since)));
    let entered = match last.filter(|(last, _)| last.lane == here) {
        _ if !enters => Ok(None),
        Some((chord, since)) if family != Family::Mono && at - since < CHORD => {
            join_chord(app, chord, key, accent).map(|()| Some(chord))
        }
        last => {
            app.midi_keyboard.presses += 1;
            let step = Entered {
                lane: here,
                row: app.editor.cursor.row,
                press: app.midi_keyboard.presses,
            };
            enter(app, step, key, note, accent, last.map(|(last, _)| last)).map(|()| Some(step))
        }
    };
    let held = HeldKey { key, track, since: at, entered: entered.clone().unwrap_or_default() };
    app.midi_keyboard.held.push(held);
    entered.map(drop)
}

/// The step's marks are as it was played, whatever it had. `overlapped` slides into it.
fn enter(
    app: &mut App,
    step: Entered,
    key: u8,
    note: Note,
    accent: bool,
    overlapped: Option<Entered>,
) -> Outcome {
    let notation = app.editor.grid.notation(app.lane()?.key);
    change(app, step, |old| {
        let new = match note.hit {
            true => Step::hit(note.open),
            false => notation.with_note(&old.without(Mark::Accent).without(Mark::Slide), key),
        };
        if accent { marked(&new, Mark::Accent) } else { new }
    })?;
    if let Some(last) = overlapped.filter(|last| last.row != step.row) {
        change(app, Entered { press: step.press, ..last }, |old| marked(old, Mark::Slide))?;
    }
    app.editor.step(app.editor.edit_step as i32);
    Ok(())
}

fn join_chord(app: &mut App, chord: Entered, key: u8, accent: bool) -> Outcome {
    let notation = app.editor.grid.notation(app.lane()?.key);
    change(app, chord, |old| {
        let mut keys = [notation.keys(old), vec![key]].concat();
        keys.sort_unstable();
        keys.dedup();
        let new = old.with_head(&Step::chord(keys.into_iter().map(|key| notation.note(key))));
        if accent { marked(&new, Mark::Accent) } else { new }
    })
}

fn marked(step: &Step, mark: Mark) -> Step {
    step.with(mark).unwrap_or_else(|_| step.clone())
}

/// All that one press changes is undone together.
fn change(app: &mut App, step: Entered, new: impl Fn(&Step) -> Step) -> Outcome {
    if step.row >= app.editor.grid.pattern().steps {
        return Ok(());
    }
    app.editor.cursor.anchor = None;
    let row = std::mem::replace(&mut app.editor.cursor.row, step.row);
    let gesture = Gesture(format!("key {}", step.press));
    let outcome = change_steps(app, Some(gesture), |_, _, old| Ok(new(old)));
    app.editor.cursor.row = row;
    outcome
}
