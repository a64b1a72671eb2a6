//! A MIDI keyboard, which plays the track under the cursor, and enters steps or is recorded.

use std::time::Instant;

use super::audition::track_setting;
use super::selection::change_steps;
use crate::document::Gesture;
use crate::instruments::{ACCENT_VELOCITY, Family, HIT_PITCH, LOUDEST_PLAIN, Note, NoteId};
use crate::lang::lane::{Mark, Step};
use crate::lang::syntax::LaneKey;
use crate::live::PlayerCommand;
use crate::live::midi::Played;
use crate::song::Id;
use crate::song::mixer::track::Knob;
use crate::take::{CHORD, Sound, Stroke};
use crate::tui::app::{App, Outcome};
use crate::tui::focus::Focus;
use crate::tui::midi_keyboard::{Entered, HeldKey};
use crate::tui::recording::KeyMove;

/// Sets these notes apart from those that the computer's keys sound.
const FROM_KEYBOARD: NoteId = 1 << 30;

fn id(key: u8) -> NoteId {
    FROM_KEYBOARD | NoteId::from(key)
}

impl App {
    pub fn play_key(&mut self, played: Played, at: Instant) {
        match played {
            Played::Down { key, velocity } => {
                lift(self, at, |held| held.id == id(key));
                let outcome = press(self, key, velocity, at);
                self.conclude(outcome);
            }
            Played::Up { key } => lift(self, at, |held| held.id == id(key)),
            Played::AllUp => lift(self, at, |_| true),
        }
    }
}

pub fn lift(app: &mut App, at: Instant, which: impl Fn(&HeldKey) -> bool) {
    for held in Vec::from_iter(app.midi_keyboard.held.extract_if(.., |held| which(held))) {
        app.session.send(PlayerCommand::NoteOff(held.track, held.id));
        app.record_key(KeyMove::Up(held.id, at));
    }
}

/// A key's note, as the track will play it once it is written.
pub fn note_of(app: &App, part: usize, id: NoteId, sound: Sound, accent: bool) -> Note {
    let setting = |knob| track_setting(app.song(), part, knob);
    let (key, hit, open, index) = match sound {
        Sound::Key(key) => (key, false, false, None),
        Sound::Hit { open } => (HIT_PITCH, true, open, None),
        Sound::Index(index) => (HIT_PITCH, true, false, Some(index)),
    };
    let pitch = (f32::from(key) + setting(Knob::Transpose)).clamp(0.0, 127.0);
    let velocity = if accent { ACCENT_VELOCITY } else { setting(Knob::Vel) as u8 };
    Note { id, pitch, velocity, hit, open, index }
}

/// Holds a note until its key is lifted. On a track with one voice, it slides from the last key.
pub fn sound_key(app: &mut App, track: Id, family: Family, note: Note, at: Instant) {
    let before = app.midi_keyboard.held.iter().rfind(|held| held.track == track);
    let from = before.filter(|_| family == Family::Mono).map(|held| held.id);
    app.session.send(PlayerCommand::NoteOn { track, note, from });
    app.midi_keyboard.held.push(HeldKey { id: note.id, track, since: at, entered: None });
}

pub fn record_stroke(
    app: &mut App,
    part: usize,
    id: NoteId,
    sound: Sound,
    accent: bool,
    at: Instant,
) {
    let (song, grid) = (app.song(), &app.editor.grid);
    let Some(own) = song.track(part) else { return };
    let heard = app.session.status().pattern_in(song);
    let key = LaneKey { part, target: None };
    let longest = grid.parsed.length_for_notes(heard.unwrap_or(grid.index), key).into();
    let (track, instrument) = (own.name.id, own.instrument);
    app.record_key(KeyMove::Down(Stroke { id, track, instrument, sound, accent, at, longest }));
}

fn press(app: &mut App, key: u8, velocity: u8, at: Instant) -> Outcome {
    let lane = match app.editor.lane() {
        Some(lane) => lane.key,
        None => return app.lane().map(drop),
    };
    let Some(track) = app.song().track(lane.part).filter(|_| app.has_song()) else {
        return Ok(());
    };
    let has_indexes = track.takes_indexes();
    let (family, track, records) = (track.instrument.family, track.name.id, app.is_recording());
    let enters = app.editor.editing
        && app.focus == Focus::Grid
        && app.dialog.is_none()
        && lane.target.is_none();
    let sound = match family {
        Family::Drum { open_key, .. } => Sound::Hit { open: open_key == Some(key) },
        _ => Sound::of_key(key, has_indexes),
    };
    let accent = velocity > LOUDEST_PLAIN;
    let mut note = note_of(app, lane.part, id(key), sound, accent);
    if !(accent || enters || records) {
        note.velocity = velocity;
    }
    let before = app.midi_keyboard.held.iter().rfind(|held| held.track == track).copied();
    sound_key(app, track, family, note, at);
    if records {
        record_stroke(app, lane.part, note.id, sound, accent, at);
        return Ok(());
    }

    let here = (app.editor.grid.pattern().name.id, lane);
    let last = before.filter(|_| !note.hit).and_then(|held| Some((held.entered?, held.since)));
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
    if let Some(held) = app.midi_keyboard.held.last_mut() {
        held.entered = entered.clone().unwrap_or_default();
    }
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
        let unmarked = old.without(Mark::Accent).without(Mark::Slide);
        let new = match note.index {
            Some(index) => notation.with_index(&unmarked, index),
            None if note.hit => Step::hit(note.open),
            None => notation.with_note(&unmarked, key),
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
