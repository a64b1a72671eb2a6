//! Sounding the notes that are entered.

use crate::instruments::{HIT_PITCH, Note};
use crate::song::mixer::track::Knob;
use crate::song::{Moment, Pitch, Song, Token};
use crate::tui::app::App;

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
