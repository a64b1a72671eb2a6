//! Editing the step under the cursor, or each step of the selection.

use super::selection::{change_steps, write};
use super::table::commands;
use crate::document::{Gesture, Refusal, value};
use crate::lang::syntax::LaneKey;

use crate::lang::lane::{Choices, LaneKind, LaneText, Mark, Step};

use super::audition::audition;
use crate::song::limits;
use crate::text::count;
use crate::tui::app::{App, Outcome};
use crate::tui::focus::Focus;
use crate::tui::line_edit::LineEdit;
use crate::tui::theme::Role;

commands! { Some(Focus::Grid);
    "edit-mode" "i" "Edit mode: the letter keys are a piano" => |app| app.editor.enter_edit_mode(),
    "leave" "esc" "Drop the selection, or leave edit mode" => |app| app.editor.leave(),
    "accent" "A" "Toggle the accent" => |app| toggle(app, Mark::Accent),
    "slide" "S" "Toggle the slide" => |app| toggle(app, Mark::Slide),
    "rest" ". delete" "Clear the step: make a rest" => rest,
    "rest-above" "backspace" "Go up, and make a rest" => rest_above,
    "tie" "_" "Hold the note before" => tie,
    "edit-step" "enter" "Toggle an accent or slide; edit the step as text…" => edit_step,
    "chord" "H" "Build a chord on this note…" => super::chord::choose,
    "raise" "+ = ctrl-up" "Up a semitone or a degree, or nudge a value up" => |app| shift(app, 1),
    "lower" "- ctrl-down" "Down a semitone or a degree, or nudge a value down" => |app| shift(app, -1),
    "raise-octave" "* ctrl-right" "Transpose up an octave" => |app| shift(app, 12),
    "lower-octave" "/ ctrl-left" "Transpose down an octave" => |app| shift(app, -12),
    "octave-down" "<" "Lower the piano an octave" => |app| app.editor.shift_octave(-1),
    "octave-up" ">" "Raise the piano an octave" => |app| app.editor.shift_octave(1),
    "edit-step-less" "(" "Move fewer steps after each note" => |app| edit_step_by(app, -1),
    "edit-step-more" ")" "Move more steps after each note" => |app| edit_step_by(app, 1),
}

fn edit_step_by(app: &mut App, by: i32) -> Outcome {
    app.editor.shift_edit_step(by);
    app.say(Role::Text, format!("edit step {}", app.editor.edit_step));
    Ok(())
}

/// A key of edit mode that is no command.
pub fn type_step(app: &mut App, typed: char) -> Outcome {
    let lane = app.lane()?;
    let notation = app.editor.grid.notation(lane.key);
    match lane.kind {
        LaneKind::Values(_) => prompt_for_step(app, LineEdit::new(&typed.to_string(), false)),
        LaneKind::Hits if let Some(index) = index_of_key(app, lane.key, typed) => {
            enter(app, |step| notation.with_index(step, index))
        }
        LaneKind::Hits if let Some(hit) = Step::hit_named(typed) => enter(app, |_| hit.clone()),
        LaneKind::Hits if !app.editor.grid.parsed.takes_piano(lane.key) => {
            Err(Refusal(format!("{}; esc leaves edit mode", app.editor.drum_keys(lane.key.part))))
        }
        LaneKind::Notes | LaneKind::Hits => {
            let semitone = app.prefs.layout.semitone(typed);
            let semitone = semitone.ok_or("that key is not on the piano; esc leaves edit mode")?;
            let key = app.editor.lowest_key() + semitone;
            if key > 127 {
                return Err("that note is out of range".into());
            }
            enter(app, |step| notation.with_note(step, key))
        }
    }
}

/// The slice or file of a piano key, in a lane that has them.
pub fn index_of_key(app: &App, lane: LaneKey, typed: char) -> Option<u16> {
    let semitone = app.prefs.layout.semitone(typed)?;
    app.editor
        .grid
        .notation(lane)
        .has_indexes
        .then(|| app.editor.first_index() + u16::from(semitone))
}

fn enter(app: &mut App, change: impl Fn(&Step) -> Step) -> Outcome {
    app.editor.cursor.anchor = None;
    change_steps(app, None, |_, _, step| Ok(change(step)))?;
    audition(app);
    app.editor.advance();
    Ok(())
}

/// A rest keeps the sign that it is written with.
fn clear(app: &mut App) -> Outcome {
    change_steps(app, None, |_, _, step| {
        Ok(if step.is_bare_rest() { step.clone() } else { Step::rest() })
    })
}

fn rest(app: &mut App) -> Outcome {
    clear(app)?;
    app.editor.advance();
    Ok(())
}

fn rest_above(app: &mut App) -> Outcome {
    app.editor.cursor.anchor = None;
    app.editor.step(-(app.editor.edit_step.max(1) as i32));
    clear(app)
}

fn tie(app: &mut App) -> Outcome {
    change_steps(app, None, |_, _, step| Ok(step.tied()))?;
    app.editor.advance();
    Ok(())
}

/// In a selection, every step that can take the mark gets it, unless all such have it already.
fn toggle(app: &mut App, mark: Mark) -> Outcome {
    let is_selection = app.editor.cursor.anchor.is_some();
    let steps = super::selection::selected(app, Choices::Shown)?;
    let lacks = |step: &Step| !step.has(mark) && step.with(mark).is_ok();
    if app.editor.editing && !is_selection && steps.concat().iter().all(Step::is_rest) {
        let (up, stay) = (app.key_for("up"), app.key_for("edit-step-less"));
        return Err(Refusal(format!(
            "there is no note on this step; {up} goes back, and {stay} keeps the cursor on a new note"
        )));
    }
    let adds = steps.iter().flatten().any(lacks);
    change_steps(app, None, |kind, _, step| match (kind, mark) {
        (LaneKind::Values(_), Mark::Accent) if is_selection => Ok(step.clone()),
        (LaneKind::Values(_), Mark::Accent) => {
            Err("a value has no accent; a slide ramps it".into())
        }
        _ if step.has(mark) && !adds => Ok(step.without(mark)),
        _ if is_selection => Ok(step.with(mark).unwrap_or_else(|_| step.clone())),
        _ => Ok(step.with(mark)?),
    })
}

/// What a second click does: it flips a mark or a hit, and opens any other step as text.
pub fn toggle_step(app: &mut App) -> Outcome {
    if !matches!(app.lane()?.kind, LaneKind::Hits) {
        return edit_step(app);
    }
    change_steps(app, None, |_, _, step| {
        Ok(if step.is_rest() { Step::hit(false) } else { Step::rest() })
    })?;
    audition(app);
    Ok(())
}

fn shift(app: &mut App, by: i32) -> Outcome {
    let tempo = app.editor.grid.pattern().tempo;
    let lane = app.lane()?;
    let own = match (lane.key.target, lane.kind) {
        (Some(target), LaneKind::Values(param)) if app.editor.cursor.anchor.is_none() => {
            Some(app.editor.grid.own_value(lane.key.part, target, param))
        }
        _ => None,
    };
    let gesture = Gesture(format!("shift {} {:?}", app.editor.grid.index, app.editor.cursor));
    change_steps(app, own.map(|_| gesture), |kind, notation, step| match (kind, own) {
        (LaneKind::Values(param), Some(own)) if step.is_rest() => {
            value::nudged(param, None, own.into(), by, tempo).map(Step::value)
        }
        (LaneKind::Values(param), _) => {
            Ok(step.map_values(|word| value::nudged(param, Some(word), 0.0, by, tempo).ok()))
        }
        (LaneKind::Notes | LaneKind::Hits, _) if by.abs() == 1 => Ok(notation.raised(step, by)?),
        (LaneKind::Notes | LaneKind::Hits, _) => Ok(notation.transposed(step, by)?),
    })?;
    if app.editor.cursor.anchor.is_none() {
        audition(app);
    }
    Ok(())
}

fn edit_step(app: &mut App) -> Outcome {
    if app.document.parsed().is_none()
        || app.editor.lane().is_some_and(|lane| lane.automation.is_some())
    {
        return super::source::mend_line(app);
    }
    if let Some(mark) = app.editor.cursor.mark {
        return toggle(app, mark);
    }
    app.editor.cursor.anchor = None;
    let step = super::selection::selected(app, Choices::Whole)?.concat().remove(0);
    prompt_for_step(app, LineEdit::new(&step.to_string(), true))
}

fn prompt_for_step(app: &mut App, line: LineEdit) -> Outcome {
    let lane = app.lane()?;
    let hint = match lane.kind {
        LaneKind::Notes if app.editor.grid.notation(lane.key).writes_degrees => {
            "0^~   [0 7] split   0'triad chord   0..7 run   <0 3> take turns   a phrase".into()
        }
        LaneKind::Notes => {
            "c2^~   [c2 c3] split   [c4,e4] chord   <c2 g1> take turns   c2? chance".into()
        }
        LaneKind::Hits if app.editor.grid.notation(lane.key).has_indexes => {
            "3 slice or file   3^ accent   c4:3 pitched   3*2 roll   0..7 run   [2|6] either".into()
        }
        LaneKind::Hits => {
            "x   X accent   o open   x*3 roll   x? chance   x(3,8) Euclid   <x .> turns".into()
        }
        LaneKind::Values(param) => format!("{}; ~ ramps to the next value", param.show_range()),
    };
    let step = app
        .editor
        .long_lane()
        .map_or(app.editor.cursor.row.into(), |steps| app.editor.count() % steps);
    let label = format!("{} step {step}", app.parsed()?.lane_name(lane.key));
    app.prompt(label, hint, line, |app, typed| {
        write_text(app, typed.trim())?;
        audition(app);
        app.editor.advance();
        Ok(())
    })
}

/// Text that is several steps long is written over the steps below. Notes that pass the lane's end
/// go on from its top. Values, and notes that are more than the lane holds, make it longer.
fn write_text(app: &mut App, typed: &str) -> Outcome {
    let (lane, row) = (app.lane()?, app.editor.cursor.row);
    let (column, page) = (app.editor.column(lane), app.editor.grid.pattern().steps);
    let parsed = app.parsed()?;
    let mut text = match typed {
        "" => LaneText::of_steps(&[Step::rest()], lane.kind),
        _ => parsed.typed_steps(lane.key, typed)?,
    };
    if text.has_names_or_transforms() {
        let before = lane.steps.unwrap_or(page);
        (app.editor.cursor.anchor, app.editor.follows) = (None, false);
        app.edit(None, |parsed| parsed.write_as_typed(column, row, typed))?;
        if let Some(longer) = app.lane()?.steps.filter(|steps| *steps > before.max(page)) {
            say_lengthened(app, longer);
        }
        return Ok(());
    }
    let length = text.length();

    // The cursor's place in the lane, and the lane's length once a short loop is written out.
    let (start, room) = match lane.steps.filter(|steps| *steps > page) {
        Some(steps) => ((app.editor.count() % u64::from(steps)) as u32, steps),
        None => (row, page),
    };
    let wraps = lane.key.target.is_none() && length <= room;
    (app.editor.cursor.anchor, app.editor.follows) = (None, false);
    if start + length > room && !wraps {
        let longer =
            (start + length).next_multiple_of(page).min(limits::STEPS as u32).max(start + length);
        app.edit(None, |parsed| parsed.write_and_lengthen(column, start, text, longer))?;
        say_lengthened(app, longer);
        return Ok(());
    }
    let steps = text.steps(0..length.into(), Choices::Whole)?;
    write(app, (app.editor.cursor.column, row), &[steps], Choices::Whole, None)?;
    if let over @ 1.. = (row + length).saturating_sub(page) {
        let place = if room > page { "into the next pass" } else { "round to the top" };
        app.say(Role::Text, format!("{} of {length} went {place}", count(over.into(), "step")));
    }
    Ok(())
}

pub fn say_lengthened(app: &mut App, steps: u32) {
    let (page, next) = (app.editor.grid.pattern().steps, app.key_for("next-pass"));
    app.say(
        Role::Text,
        format!(
            "the lane is now {steps} steps long, in a pattern of {page}; {next} shows the rest"
        ),
    );
}
