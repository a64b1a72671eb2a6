//! Playing, and what a performer does without touching the notes.

use std::time::Duration;

use crate::document::{Gesture, Refusal};
use crate::param::decimal;
use crate::sequencer::Course;
use crate::song::Id;
use crate::tui::theme::Role;
use crate::tui::{App, Outcome, Request};

super::commands! { None;
    "play" "space" "Play from this pattern, or stop" => play_or_stop,
    "play-song" "f5" "Play the song from the top; go on from a loop" => play_song,
    "loop-pattern" "f6" "Loop this pattern" => loop_pattern,
    "stop" "f8" "Stop" => stop,
    "queue" "n" "Play this pattern next" => queue,
    "mute" "m" "Mute the track, leaving the text alone" => mute,
    "solo" "s" "Solo the track" => solo,
    "unmute-all" "U" "Hear every track again" => unmute_all,
    "tap-tempo" "t" "Tap the tempo" => tap,
    "follow" "f" "Follow the music from pattern to pattern" => follow,
}

/// A beat at the slowest tempo.
const LONGEST_TAP: Duration = Duration::from_secs(3);
const MOST_TAPS: usize = 8;

fn play(app: &mut App, course: Course) -> Outcome {
    app.request(Request::Play(course))
}

fn stop(app: &mut App) -> Outcome {
    app.request(Request::Stop)
}

fn play_or_stop(app: &mut App) -> Outcome {
    let (arrangement, pattern) = (&app.song().arrangement, app.grid.index);
    match arrangement.first_entry_of(pattern).map(|entry| arrangement.play(entry, 0, 0)) {
        _ if app.status.playing => stop(app),
        Some(first) => play(app, Course::Song(first)),
        None => play(app, Course::Pattern(pattern)),
    }
}

/// Leaving a loop does not break the beat.
fn play_song(app: &mut App) -> Outcome {
    app.follows = !app.editing;
    let Some(playhead) = app.status.looping() else { return play(app, Course::Song(0)) };
    let (song, index) = (app.song(), app.song().pattern_index(playhead.pattern));
    if index.and_then(|index| song.arrangement.first_entry_of(index)).is_none() {
        return play(app, Course::Song(0));
    }
    app.request(Request::HoldPattern(false))
}

/// Nor does entering one, in the pattern that is playing.
fn loop_pattern(app: &mut App) -> Outcome {
    if app.playing_here().is_none() {
        return play(app, Course::Pattern(app.grid.index));
    }
    app.request(Request::HoldPattern(true))
}

fn queue(app: &mut App) -> Outcome {
    if !app.status.playing {
        return play_or_stop(app);
    }
    let id = app.grid.pattern().name.id;
    app.request(Request::Queue(app.status.queued.filter(|own| *own == id).xor(Some(id))))
}

fn track(app: &App) -> Result<Id, Refusal> {
    let track = app.song().track(app.panel_part());
    track.map(|track| track.name.id).ok_or("only a track can be muted or soloed".into())
}

fn flip(tracks: &mut Vec<Id>, id: Id) {
    match tracks.iter().position(|own| *own == id) {
        Some(at) => drop(tracks.remove(at)),
        None => tracks.push(id),
    }
}

pub fn mute(app: &mut App) -> Outcome {
    let id = track(app)?;
    flip(&mut app.muted, id);
    app.silence();
    Ok(())
}

fn solo(app: &mut App) -> Outcome {
    let id = track(app)?;
    flip(&mut app.soloed, id);
    app.silence();
    Ok(())
}

fn unmute_all(app: &mut App) -> Outcome {
    (app.muted, app.soloed) = Default::default();
    app.silence();
    Ok(())
}

fn tap(app: &mut App) -> Outcome {
    if app.taps.last().is_some_and(|last| app.now - *last > LONGEST_TAP) {
        app.taps.clear();
        app.document.end_gesture();
    }
    app.taps.drain(..app.taps.len().saturating_sub(MOST_TAPS - 1));
    app.taps.push(app.now);
    // One gap alone is too rough to play to.
    if app.taps.len() < 3 {
        app.say(Role::Text, "keep tapping the beat");
        return Ok(());
    }
    let beat = (app.now - app.taps[0]).as_secs_f64() / (app.taps.len() - 1) as f64;
    let tempo = decimal((60.0 * app.song().meter.beat_quarters() / beat).clamp(20.0, 400.0), 1);
    super::song::set_feel(app, "tempo", &tempo, Some(Gesture("tap".into())))?;
    app.say(Role::Text, format!("tempo {tempo}"));
    Ok(())
}

fn follow(app: &mut App) -> Outcome {
    (app.follows, app.pass_is_pinned) = (!app.follows, false);
    Ok(())
}
