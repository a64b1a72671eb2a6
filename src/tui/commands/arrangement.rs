//! The arrangement view: choosing an entry, and moving, repeating, adding and removing it.

use super::leave_out::toggle_track;
use super::patterns::{pattern_items, pattern_named};
use super::table::commands;
use super::window;
use crate::document::{Gesture, Refusal};
use crate::lang::words;
use crate::live::PlayerCommand;
use crate::sequencer::Course;
use crate::tui::app::{App, Outcome};
use crate::tui::focus::Focus;
use crate::tui::line_edit::LineEdit;
use crate::tui::theme::Role;

commands! { Some(Focus::Arrangement);
    "entry-up" "up k" "Select the entry above" => |app| move_among_entries(app, -1),
    "entry-down" "down j" "Select the entry below" => |app| move_among_entries(app, 1),
    "entries-up" "pageup" "Up 16 entries" => |app| move_among_entries(app, -PAGE),
    "entries-down" "pagedown" "Down 16 entries" => |app| move_among_entries(app, PAGE),
    "first-entry" "home" "Select the first entry" => |app| select_entry(app, 0),
    "last-entry" "end" "Select the last entry" => |app| select_entry(app, usize::MAX),
    "track-left" "left h shift-tab" "Select the track to the left" => |app| move_among_tracks(app, -1),
    "track-right" "right l tab" "Select the track to the right" => |app| move_among_tracks(app, 1),
    "play-entry" "enter" "Play the song from this entry" => play_entry,
    "entry-earlier" "K shift-up" "Move the entry up, or into or out of a group" => |app| move_entry(app, false, None),
    "entry-later" "J shift-down" "Move the entry down" => |app| move_entry(app, true, None),
    "entry-longer" "+ =" "Play it once more" => |app| repeat_entry(app, 1),
    "entry-shorter" "-" "Play it once less" => |app| repeat_entry(app, -1),
    "entry-plays" "*" "Set how often it plays…" => ask_plays,
    "group-longer" ")" "Play its group once more" => |app| repeat_group(app, 1),
    "group-shorter" "(" "Play its group once less" => |app| repeat_group(app, -1),
    "insert-entry" "i I insert" "Insert a pattern below…" => insert,
    "duplicate-entry" "y" "Copy the entry to below" => duplicate,
    "remove-entry" "d D delete backspace" "Remove the entry, and keep its pattern" => remove,
    "toggle-track" "." "Leave the track out of this pattern, or bring it back" => |app| {
        hold_selection(app);
        toggle_track(app)
    },
}

const PAGE: isize = 16;

pub fn open(app: &mut App) -> Outcome {
    (app.editor.editing, app.editor.cursor.anchor) = (false, None);
    window::toggle(app, Focus::Arrangement)
}

pub fn selected_entry(app: &App) -> usize {
    app.arrangement.selected(&app.editor, app.session.status())
}

/// The selected entry, which stops following the music since it is about to be edited.
fn hold_selection(app: &mut App) -> usize {
    let entry = selected_entry(app);
    app.arrangement.select(&mut app.editor, entry);
    entry
}

pub fn select_entry(app: &mut App, entry: usize) {
    app.arrangement.select(&mut app.editor, entry);
    app.focus = Focus::Arrangement;
    app.document.end_gesture();
}

pub fn move_among_entries(app: &mut App, by: isize) {
    select_entry(app, selected_entry(app).saturating_add_signed(by));
}

pub fn select_track(app: &mut App, part: usize) {
    let last = app.song().tracks().count().saturating_sub(1);
    app.panel.go_to_channel(&mut app.editor, part.min(last));
}

pub fn move_among_tracks(app: &mut App, by: isize) {
    select_track(app, app.sound().part.saturating_add_signed(by));
}

pub fn play_entry(app: &mut App) {
    let play = app.song().arrangement.play(selected_entry(app), 0, 0);
    app.session.send(PlayerCommand::Play(Course::Song(play)));
}

fn move_entry(app: &mut App, is_later: bool, gesture: Option<Gesture>) -> Outcome {
    let entry = hold_selection(app);
    let (text, entry) = app.parsed()?.move_entry(entry, is_later)?;
    app.edit(gesture, |_| Ok(text))?;
    app.arrangement.select(&mut app.editor, entry);
    Ok(())
}

/// A whole drag is one undo step.
pub fn drag_entry(app: &mut App, to: usize) -> Outcome {
    while selected_entry(app) != to {
        move_entry(app, selected_entry(app) < to, Some(Gesture("drag entry".into())))?;
    }
    Ok(())
}

/// A run of presses on one entry is one undo step, as the turn of a knob is.
fn repeat_entry(app: &mut App, by: i64) -> Outcome {
    let entry = hold_selection(app);
    let times = app.editor.timeline().entries[entry].times.saturating_add_signed(by);
    if times == 0 {
        let remove = app.key_for("remove-entry");
        return Err(Refusal(format!("it plays only once; {remove} removes it")));
    }
    app.edit(Some(Gesture(format!("repeat {entry}"))), |parsed| parsed.repeat_entry(entry, times))
}

fn repeat_group(app: &mut App, by: i64) -> Outcome {
    let entry = hold_selection(app);
    let advice = format!(
        "this entry is in no group; {} makes one, as in (a b)!2",
        app.key_for("arrangement")
    );
    let group = app.editor.timeline().groups_of(entry).next().ok_or(advice)?;
    let times = group.times.saturating_add_signed(by).max(1);
    app.edit(Some(Gesture(format!("repeat group {entry}"))), |parsed| {
        parsed.repeat_group(entry, times)
    })
}

fn ask_plays(app: &mut App) -> Outcome {
    let entry = hold_selection(app);
    let now = LineEdit::new(&app.editor.timeline().entries[entry].times.to_string(), true);
    app.prompt("plays", "how often this entry plays", now, |app, typed| {
        let times = words::count(typed.trim()).filter(|times| *times > 0);
        let (entry, times) = (hold_selection(app), times.ok_or("type a whole number, from 1")?);
        app.edit(None, |parsed| parsed.repeat_entry(entry, times))
    })
}

fn insert(app: &mut App) -> Outcome {
    // A pattern that has just been made is in no entry yet, and is the one to offer.
    let offered = app.editor.grid.pattern().name.text.clone();
    hold_selection(app);
    app.pick_from(&offered, "Insert", pattern_items(app), |app, name| {
        let pattern = pattern_named(app, name)?;
        let entry = hold_selection(app);
        app.edit(None, |parsed| parsed.insert_entry(entry, pattern))?;
        select_entry(app, entry + 1);
        Ok(())
    })
}

fn duplicate(app: &mut App) -> Outcome {
    let entry = hold_selection(app);
    app.edit(None, |parsed| parsed.duplicate_entry(entry))?;
    select_entry(app, entry + 1);
    Ok(())
}

/// Adds a variation of the entry's pattern, and an entry for it below.
pub fn clone_entry(app: &mut App) -> Outcome {
    hold_selection(app);
    let name = LineEdit::new(&app.parsed()?.fresh_pattern_name(), true);
    let label = format!("variation of {}", app.editor.grid.pattern().name);
    app.prompt(label, "its name; it plays after this entry", name, |app, name| {
        let entry = hold_selection(app);
        app.edit(None, |parsed| parsed.clone_entry(entry, name))?;
        select_entry(app, entry + 1);
        Ok(())
    })
}

fn remove(app: &mut App) -> Outcome {
    let entry = hold_selection(app);
    let name = app.editor.grid.pattern().name.clone();
    app.edit(None, |parsed| parsed.remove_entry(entry))?;
    select_entry(app, entry);
    app.say_removed(Role::Text, &format!("an entry of {name}"));
    Ok(())
}
