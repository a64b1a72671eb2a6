//! Playing, and what a performer does without touching the notes.

use super::song::set_feel;
use super::table::commands;
use crate::document::Gesture;
use crate::live::PlayerCommand;
use crate::param::decimal;
use crate::session::{Session, Tap};
use crate::song::Id;
use crate::tui::app::{App, Outcome};
use crate::tui::focus::Focus;
use crate::tui::theme::Role;

commands! { None;
    "play" "space" "Play from this pattern, or stop" => |app| {
        if app.focus == Focus::Arrangement && !app.session.status().playing {
            return super::arrangement::play_entry(app);
        }
        app.session.play_or_stop(app.editor.grid.index)
    },
    "play-song" "f5" "Play the song from the top; go on from a loop" => |app| {
        app.editor.follows = !app.editor.editing;
        app.session.play_song()
    },
    "loop-pattern" "f6" "Loop this pattern" => |app| app.session.loop_pattern(app.editor.grid.index),
    "stop" "f8" "Stop" => |app| app.session.send(PlayerCommand::Stop),
    "queue" "n" "Play this pattern next" => |app| app.session.toggle_queue(app.editor.grid.index),
    "mute" "m" "Mute the channel, leaving the text alone" => |app| toggle(app, Session::toggle_mute),
    "mute-on-line" "M" "Mute or unmute it on the next quantize line" => |app| toggle(app, Session::toggle_mute_on_line),
    "fill" "F" "Play a fill until the end of this play of the pattern" => fill,
    "solo" "s" "Solo the channel" => |app| toggle(app, Session::toggle_solo),
    "unmute-all" "U" "Hear every track again" => |app| app.session.unmute_all(),
    "tap-tempo" "t" "Tap the tempo" => tap,
    "follow" "f" "Follow the music from pattern to pattern" => |app| app.editor.toggle_following(),
}

fn toggle(app: &mut App, toggle: fn(&mut Session, Id)) -> Outcome {
    let channel = Some(app.editor.grid.channel_id(app.sound().part)).filter(|id| *id != Id::MASTER);
    toggle(&mut app.session, channel.ok_or("the master cannot be muted or soloed")?);
    Ok(())
}

fn fill(app: &mut App) -> Outcome {
    if !app.session.status().playing {
        return Err("a fill needs the song to be playing".into());
    }
    app.session.toggle_fill();
    let mut lanes = app.editor.grid.lanes.iter();
    if !lanes.any(|lane| lane.shape.is_transformed) {
        let transform = app.key_for("transform");
        app.say(
            Role::Text,
            format!("no lane here has a fill; {transform} adds one, such as fill(ply(2))"),
        );
    }
    Ok(())
}

fn tap(app: &mut App) -> Outcome {
    let tap = app.session.tap(app.now);
    if tap == Tap::Restarted {
        app.document.end_gesture();
    }
    let Tap::Tempo(tempo) = tap else {
        app.say(Role::Text, "keep tapping the beat");
        return Ok(());
    };
    let tempo = decimal(tempo, 1);
    app.say(Role::Text, format!("tempo {tempo}"));
    set_feel(app, "tempo", &tempo, Some(Gesture("tap".into())))
}
