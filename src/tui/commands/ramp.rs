//! `:ramp`: a sweep across a selection, or a whole new lane.

use super::patterns::{choose_parameter, selected_knob, show_lane};
use super::selection::selected;
use super::steps::say_lengthened;
use crate::document::Refusal;
use crate::lang::lane::{Choices, LaneKind, Mark, Step};
use crate::lang::syntax::LaneKey;
use crate::lang::words::{self, Suffix};
use crate::song::{Pattern, Target, Token, limits};
use crate::text::quoted;
use crate::tui::app::{App, Outcome};
use crate::tui::focus::Focus;
use crate::tui::line_edit::LineEdit;
use crate::tui::overlay::{Overlay, Prompt};

const USAGE: &str = "from, to and how long, as in `300 2400 8bar`";

/// The parameter whose lane is under the cursor, while the grid has the keys.
fn lane_target(app: &App) -> Option<Target> {
    app.lane().ok().filter(|_| app.focus == Focus::Grid)?.key.target
}

fn has_selection(app: &App) -> bool {
    lane_target(app).is_some() && app.editor.cursor.anchor.is_some()
}

/// A selection that has a value at each end needs no answer.
pub fn ask(app: &mut App) -> Outcome {
    app.editor.follows = false;
    if !has_selection(app) {
        return app.prompt("ramp", USAGE, LineEdit::default(), write);
    }
    let first_column = *app.editor.cursor.selection().0.start();
    let steps = selected(app, Choices::Shown)?.swap_remove(app.editor.cursor.column - first_column);
    let value = |step: Option<&Step>| {
        let is_value =
            |own: &&Step| !own.is_rest() && matches!(own.plain(), Some((Token::Start(_), _)));
        Some(step.filter(is_value)?.without(Mark::Slide).to_string())
    };
    match (value(steps.first()), value(steps.last())) {
        (Some(from), Some(to)) => write(app, &format!("{from} {to}")),
        (from, _) => {
            let line = LineEdit::new(&from.map_or(String::new(), |from| from + " "), false);
            app.prompt("ramp", "from and to, as in `300 2400`", line, write)
        }
    }
}

/// Takes what was typed after `:ramp`. If that is refused, it stays in a prompt to be mended.
pub fn answer(app: &mut App, typed: &str) -> Outcome {
    write(app, typed).or_else(|Refusal(why)| {
        let (label, hint, line) = ("ramp".into(), USAGE.into(), LineEdit::new(typed, false));
        app.open(Overlay::Prompt(Prompt { label, hint, line, error: Some(why) }), write)
    })
}

/// With no length, a ramp is as long as the selection, or else as the pattern.
fn write(app: &mut App, typed: &str) -> Outcome {
    app.editor.follows = false;
    let words: Vec<String> = typed.split_whitespace().map(String::from).collect();
    let (ends, length) = match &words[..] {
        [from, to] => ([from.clone(), to.clone()], None),
        [from, to, length] => ([from.clone(), to.clone()], Some(length)),
        _ => return Err(Refusal(format!("a ramp takes {USAGE}"))),
    };
    if length.is_none() && has_selection(app) {
        return write_selection(app, &ends);
    }
    let pattern = app.editor.grid.pattern();
    let steps = length.map_or(Ok(pattern.steps), |length| steps_in(length, pattern))?;
    match selected_knob(app).or(lane_target(app)) {
        Some(target) => write_lane(app, target, &ends, steps),
        None => choose_parameter(app, move |app, target| write_lane(app, target, &ends, steps)),
    }
}

/// A number of steps, or a musical time that is a whole number of them.
fn steps_in(typed: &str, pattern: &Pattern) -> Result<u32, Refusal> {
    let steps = words::number(typed).and_then(|number| match number.suffix {
        Suffix::Bars => Some(number.value * pattern.meter.bar_quarters() / pattern.rate),
        Suffix::None if number.is_fraction => Some(number.value * 4.0 / pattern.rate),
        Suffix::None => Some(number.value),
        _ => None,
    });
    let is_whole = |steps: &f64| (steps - steps.round()).abs() < 1e-6;
    let steps = steps.filter(is_whole).map(f64::round);
    let steps = steps.filter(|steps| (2.0..=limits::STEPS as f64).contains(steps));
    steps.map(|steps| steps as u32).ok_or_else(|| {
        let (typed, most) = (quoted(typed), limits::STEPS);
        Refusal(format!("{typed} is not from 2 to {most} whole steps; write `8bar`, `3/4` or `32`"))
    })
}

/// The terms of a ramp that reaches its second value on the last of its steps.
fn sweep(app: &App, key: LaneKey, ends: &[String; 2], steps: u32) -> Result<[Step; 2], Refusal> {
    let parsed = app.parsed()?;
    if let LaneKind::Values(param) = parsed.lane_kind(key)
        && !param.sweeps()
    {
        return Err(Refusal(format!("`{}` switches, and cannot ramp", param.name)));
    }
    let [from, to] = ends.each_ref().map(|end| match parsed.typed_steps(key, end)? {
        mut one if one.length() == 1 => Ok(one.steps(0..1, Choices::Whole)?.remove(0)),
        _ => Err(Refusal(format!("{} is not one value", quoted(end)))),
    });
    Ok([from?.with(Mark::Slide)?.stretched(u64::from(steps) - 1), to?])
}

fn write_selection(app: &mut App, ends: &[String; 2]) -> Outcome {
    let (column, rows) = (app.editor.column(app.lane()?), app.editor.cursor.selection().1);
    if rows.len() < 2 {
        return Err("a ramp needs two steps or more".into());
    }
    let terms = sweep(app, column.key, ends, rows.len() as u32)?;
    app.edit(None, |parsed| parsed.write_values(column, rows.start, terms.into()))?;
    app.editor.cursor.anchor = None;
    Ok(())
}

fn write_lane(app: &mut App, target: Target, ends: &[String; 2], steps: u32) -> Outcome {
    let (pattern, key) =
        (app.editor.grid.index, LaneKey { part: app.sound().part, target: Some(target) });
    let [from, to] = sweep(app, key, ends, steps)?;
    app.edit(None, |parsed| parsed.rewrite_lane(pattern, key, &format!("{from} {to}")))?;
    show_lane(app, key);
    if steps > app.editor.grid.pattern().steps {
        say_lengthened(app, steps);
    }
    Ok(())
}
