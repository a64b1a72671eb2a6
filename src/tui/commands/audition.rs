//! Sounding the notes that are entered.

use super::keyboard::note_of;
use crate::instruments::{HIT_PITCH, Note};
use crate::song::mixer::track::Knob;
use crate::song::{Id, Moment, Pitch, Song, Token};
use crate::take::Sound;
use crate::tui::app::App;

const MIDDLE_C: u8 = 60;

/// A track's setting, as it applies to a note that is played by hand.
pub fn track_setting(song: &Song, part: usize, knob: Knob) -> f32 {
    let mixer = &song.strip(part).mixer;
    mixer.value(knob).at(&mixer.params[knob as usize], song.tempo, Moment::default())
}

/// Sounds the notes with which the step under the cursor begins, as it is written.
pub fn audition(app: &mut App) {
    let Some(lane) = app.editor.lane().filter(|lane| lane.key.target.is_none()) else { return };
    let (song, part) = (app.song(), lane.key.part);
    let (tuning, setting) =
        (song.tuning(app.editor.grid.index, part), |knob| track_setting(song, part, knob));
    let pieces = app.editor.reader_of(true).notes(lane, app.editor.count());
    let first = pieces.iter().map(|(piece, _)| piece.start).min();
    let notes = pieces.iter().filter_map(|(piece, begins)| match piece.token {
        Token::Start(pitch) if *begins && Some(piece.start) == first => {
            let hit = pitch.is_hit();
            let key = if hit { HIT_PITCH } else { tuning.key(pitch) };
            Some(Note {
                id: 0,
                pitch: (f32::from(key) + setting(Knob::Transpose)).clamp(0.0, 127.0),
                velocity: piece.velocity(setting(Knob::Vel) as u8),
                hit,
                open: pitch == Pitch::OpenHit,
                index: pitch.index(),
            })
        }
        _ => None,
    });
    let (track, notes) = (song.channels[part].id(), Vec::from_iter(notes));
    app.session.audition(track, &notes, app.now);
}

/// Sounds a track's plain hit, or middle C.
pub fn audition_track(app: &mut App, track: Id) {
    let Some(part) = app.song().channel_index(track) else { return };
    let takes_hits = app.song().track(part).is_some_and(|own| own.instrument.family.takes_hits());
    let sound = if takes_hits { Sound::Hit { open: false } } else { Sound::Key(MIDDLE_C) };
    let note = note_of(app, part, 0, sound, false);
    app.session.audition(track, &[note], app.now);
}
