//! The acid generator, which writes ordinary steps into the lane under the cursor.

use std::hash::{BuildHasher, RandomState};

use crate::document::{Choices, Gesture, LaneKind, Refusal, Splices};
use crate::generate::{self, Scale, Style};
use crate::tui::app::Focus;
use crate::tui::cell_summary::note_name;
use crate::tui::cursor::wrapped;
use crate::tui::{App, Outcome};

super::commands! { Some(Focus::Generator);
    "new-line" "enter g" "Write a new line" => new_line,
    "mutate" "m" "Change a few steps of the line" => mutate,
    "style-up" "up k" "Select the setting above" => |app| select(app, -1),
    "style-down" "down j tab" "Select the setting below" => |app| select(app, 1),
    "style-less" "left h -" "Turn it down" => |app| turn(app, -1),
    "style-more" "right l + =" "Turn it up" => |app| turn(app, 1),
}

#[derive(Clone, Debug, Default)]
pub struct Generator {
    pub style: Style,
    pub row: usize,
    /// Of the line that was last written, which turning a setting shapes again.
    seed: Option<u64>,
}

pub struct Setting {
    pub name: &'static str,
    pub help: &'static str,
    /// Its value in words, and as a share if it is one.
    pub show: fn(&Style) -> (String, Option<f32>),
    turn: fn(&mut Style, i8),
}

macro_rules! share {
    ($field:ident, $help:literal) => {
        Setting {
            name: stringify!($field),
            help: $help,
            show: |style| (format!("{:.0}%", style.$field * 100.0), Some(style.$field)),
            turn: |style, by| {
                style.$field =
                    ((style.$field * 10.0).round() + f32::from(by)).clamp(0.0, 10.0) / 10.0
            },
        }
    };
}

pub const SETTINGS: [Setting; 6] = [
    Setting {
        name: "root",
        help: "The line's key, and its low octave",
        show: |style| (note_name(style.root, true), None),
        turn: |style, by| style.root = style.root.saturating_add_signed(by).clamp(24, 72),
    },
    Setting {
        name: "scale",
        help: "The notes that it may use",
        show: |style| (style.scale.name().into(), None),
        turn: |style, by| {
            let at = Scale::ALL.iter().position(|own| *own == style.scale).unwrap_or(0);
            style.scale = Scale::ALL[wrapped(at, by.into(), Scale::ALL.len())];
        },
    },
    share!(density, "How many steps have a note"),
    share!(accents, "How many notes are accented"),
    share!(slides, "How many notes slide into the next"),
    share!(jumps, "How many notes jump an octave"),
];

/// The row at which the selection, or else the lane, begins, and its steps.
fn line(app: &App) -> Result<(u32, Vec<String>), Refusal> {
    let lane = app.lane()?;
    if !matches!(lane.kind, LaneKind::Notes) {
        return Err("the generator writes notes: put the cursor on a pitched track".into());
    }
    let whole = 0..lane.steps.unwrap_or(u32::MAX).min(app.grid.pattern().steps);
    let rows = app.cursor.anchor.map_or(whole, |_| app.cursor.selection().1);
    Ok((rows.start, app.parsed()?.cells(app.column(lane), rows, Choices::Whole)?))
}

/// It starts from the key and the feel of what is there.
pub fn open(app: &mut App) -> Outcome {
    let steps = line(app)?.1;
    if steps.iter().any(|step| !crate::document::cell::keys(step).is_empty()) {
        app.generator.style = Style::guess(&steps);
    }
    (app.focus, app.follows, app.generator.seed) = (Focus::Generator, false, None);
    app.panel.master = false;
    Ok(())
}

fn rewrite(
    app: &mut App,
    gesture: Option<Gesture>,
    compose: impl FnOnce(&Style, &[String]) -> Vec<String>,
) -> Outcome {
    let ((row, steps), column) = (line(app)?, app.column(app.lane()?));
    let steps = compose(&app.generator.style, &steps);
    app.edit(gesture, |parsed| {
        let mut splices = Splices::new(&parsed.text);
        parsed.write_cells(&mut splices, column, row, &steps, Choices::Whole)?;
        Ok(splices.finish())
    })
}

fn fresh_seed() -> u64 {
    RandomState::new().hash_one(())
}

fn new_line(app: &mut App) -> Outcome {
    let seed = *app.generator.seed.insert(fresh_seed());
    rewrite(app, None, |style, steps| generate::line(style, steps.len(), seed))
}

fn mutate(app: &mut App) -> Outcome {
    app.generator.seed = None;
    rewrite(app, None, |style, steps| generate::mutate(style, steps, fresh_seed()))
}

fn select(app: &mut App, by: isize) -> Outcome {
    app.generator.row = wrapped(app.generator.row, by, SETTINGS.len());
    Ok(())
}

fn turn(app: &mut App, by: i8) -> Outcome {
    let Generator { style, row, seed } = &mut app.generator;
    (SETTINGS[*row].turn)(style, by);
    let (Some(seed), gesture) = (*seed, Gesture(format!("style {row}"))) else { return Ok(()) };
    rewrite(app, Some(gesture), |style, steps| generate::line(style, steps.len(), seed))
}
