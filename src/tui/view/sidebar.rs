//! The sound panel, and the generator that takes its place.

use std::cell::Cell;

use ratatui::layout::Rect;
use ratatui::style::{Modifier, Style};

use super::areas::scroll;
use super::canvas::{Canvas, Pen, cut, padded, row_of, title_of};
use crate::lang::words;
use crate::live::Status;
use crate::param::{Kind, Param, Unit, decimal};
use crate::song::{Stage, Target, Value};
use crate::text::{width, wrap};
use crate::tui::focus::Focus;
use crate::tui::generator_panel::{GENERATOR_SETTINGS, GeneratorPanel};
use crate::tui::hotspots::Spot;
use crate::tui::keymap::Keymap;
use crate::tui::sound_panel::{Row, ShownSound, knob_label};
use crate::tui::theme::Role;

/// Columns for a name, and for a value with the gap before it.
const NAME: usize = 8;
const VALUE: usize = 7;

/// What the sidebar is drawn from.
pub struct SidebarView<'a> {
    pub sound: ShownSound<'a>,
    pub generator: &'a GeneratorPanel,
    pub status: &'a Status,
    pub keymap: &'a Keymap,
    pub focus: Focus,
}

pub fn draw(view: &SidebarView, canvas: &mut Canvas, area: Rect) {
    let has_focus = matches!(view.focus, Focus::Sound | Focus::Generator);
    let (inside, part) = (canvas.frame(area, has_focus), view.sound.part);
    let colour = canvas.theme.track(view.sound.editor.colours.of_part(part));
    let kind = if view.focus == Focus::Generator { "generator" } else { "sound" };
    let name = cut(
        view.sound.editor.grid.parsed.part_name(part),
        usize::from(area.width).saturating_sub(kind.len() + 8),
    );
    let mut pen = canvas.pen(title_of(area), 0);
    pen.put(&format!(" {name} "), colour.add_modifier(Modifier::BOLD))
        .put(&format!("· {kind} "), Role::Dim);
    match view.focus {
        Focus::Generator => generator(view, canvas, inside, colour),
        _ => sound(view, canvas, inside, colour),
    }
}

fn sound(view: &SidebarView, canvas: &mut Canvas, area: Rect, colour: Style) {
    let (rows, (selected, _)) = (view.sound.rows(), view.sound.selected());
    let shown = scroll(&view.sound.panel.first_row, selected, area.height.into(), rows.len());
    let name = |row: &Row| if let Row::Knob(_, param) = row { param.name.len() } else { 0 };
    let names = rows[shown.clone()].iter().map(name).fold(NAME, usize::max);
    for (line, index) in shown.clone().enumerate() {
        let is_selected = index == selected && view.focus == Focus::Sound;
        canvas.spot(row_of(area, line), Spot::PanelRow(index));
        let mut pen = canvas.pen(area, line);
        pen.put(if is_selected { "▸" } else { " " }, Role::Key);
        match rows[index] {
            Row::Heading(stage) => heading(view, &mut pen, stage),
            Row::AddEffect => _ = pen.put("+ add an effect", Role::Dim),
            Row::Knob(target, param) => {
                let role =
                    if view.sound.knob_written(target).is_some() { Role::Text } else { Role::Dim };
                pen.put(&padded(&knob_label(view.sound.editor.song(), target, param), names), role)
                    .skip(1);
                knob(view, &mut pen, index, (target, param), colour);
            }
        }
        if is_selected {
            canvas.tint(row_of(area, line), Role::Selection);
        }
    }
    if shown.start > 0 {
        let edge = Rect { y: area.y.saturating_sub(1), height: area.height.min(1), ..area };
        canvas.pen(edge, 0).leave(3).put(" ▴ ", Role::Dim);
    }
    let edge = Rect { y: area.bottom(), height: area.height.min(1), ..area };
    let effects = view.sound.editor.song().strip(view.sound.part).effects.iter();
    let chain: String = effects.map(|effect| format!("> {} ", effect.id)).collect();
    if shown.end < rows.len() {
        let chain = cut(&chain, usize::from(area.width).saturating_sub(4));
        let mut pen = canvas.pen(edge, 0);
        pen.put(if chain.is_empty() { "" } else { " " }, Role::Dim).put(&chain, Role::Dim);
        pen.leave(3).put(" ▾ ", Role::Dim);
    }
}

fn heading(view: &SidebarView, pen: &mut Pen, stage: Stage) {
    let name = match stage {
        Stage::Instrument => view.sound.editor.song().channels[view.sound.part].kind_name().into(),
        Stage::Effect(effect) => format!("> {effect}"),
        Stage::Mixer => "mix".into(),
        Stage::Send(_) => "sends".into(),
    };
    pen.put(&name, Role::Keyword).skip(1);
    if let Some(named) = view
        .sound
        .editor
        .grid
        .parsed
        .name_of(view.sound.part, stage)
        .filter(|_| matches!(stage, Stage::Instrument | Stage::Effect(_)))
    {
        pen.say(&format!("←{named} "), Role::Dim);
    }
    pen.put(&"╌".repeat(pen.room().saturating_sub(1)), Role::Border);
}

fn knob(
    view: &SidebarView,
    pen: &mut Pen,
    row: usize,
    (target, param): (Target, &Param),
    colour: Style,
) {
    let number = view.sound.knob_number(target, param, view.status);
    let is_moving = matches!(view.sound.knob_value(target), Some(Value::Modulator(_)));
    let has_lane = view.sound.knob_has_lane(target);
    let is_overridden = view.sound.knob_is_overridden(target, param, view.status);
    let text = match view.sound.knob_text(target, param, view.status) {
        _ if let Some((bank, at)) = view.sound.knob_voice(param) => {
            format!("{} {}", at + 1, bank.patches[at].name)
        }
        text if param.file.is_some() => path_end(&text, pen.room().saturating_sub(1)),
        _ if is_moving || is_overridden => briefly(param, number),
        text if param.is_continuous() && width(&text) >= VALUE => briefly(param, number),
        text => text,
    };
    let is_set = is_overridden || view.sound.knob_written(target).is_some();
    let role = if is_set { Role::Value } else { Role::Dim };
    if let Kind::Continuous { .. } | Kind::Whole { .. } = param.kind {
        let columns = pen.room().saturating_sub(VALUE + 1);
        pen.spot(Spot::Slider(row), |pen| _ = pen.slider(param.share(number), columns, colour));
    }
    let text = cut(&text, pen.room().saturating_sub(1));
    pen.leave(width(&text) + 1).put(&text, role);
    match view.sound.panel.knobs.is_above(view.sound.knob_id(target)) {
        // The way to turn a controller's knob, to meet the value.
        Some(is_above) => pen.put(if is_above { "↓" } else { "↑" }, Role::Warning),
        None if has_lane => pen.put("≡", Role::Slide),
        None => pen.put(if is_moving { "~" } else { " " }, Role::Slide),
    };
}

/// A path that is too long for its row loses its quotes and then its first folders, not its name.
fn path_end(written: &str, columns: usize) -> String {
    let Some(path) = words::unquote(written).filter(|_| width(written) > columns) else {
        return written.into();
    };
    let ends =
        path.trim_end_matches('/').match_indices('/').map(|(at, _)| format!("…{}", &path[at..]));
    let mut shorter = Vec::from_iter([path.clone()].into_iter().chain(ends));
    let fitting = shorter.iter().position(|own| width(own) <= columns);
    shorter.swap_remove(fitting.unwrap_or(shorter.len() - 1))
}

/// To three figures, so that a moving value can be read.
fn briefly(param: &Param, number: f32) -> String {
    if number >= 10_000.0 && param.unit() == Unit::Hz {
        return format!("{:.0}kHz", number / 1000.0);
    }
    let places = (2.0 - number.abs().max(1.0).log10().floor()).max(0.0) as usize;
    param.show(decimal(number.into(), places).parse().unwrap_or(number))
}

fn generator(view: &SidebarView, canvas: &mut Canvas, area: Rect, colour: Style) {
    let (selected, count) = (view.generator.row, GENERATOR_SETTINGS.len());
    for (line, row) in scroll(&Cell::new(0), selected, area.height.into(), count).enumerate() {
        let setting = &GENERATOR_SETTINGS[row];
        canvas.spot(row_of(area, line), Spot::GeneratorRow(row));
        let (text, share) = (setting.show)(&view.generator.style);
        let mut pen = canvas.pen(area, line);
        pen.put(if row == selected { "▸" } else { " " }, Role::Key).put(setting.name, Role::Text);
        if let Some(share) = share {
            pen.skip(NAME - setting.name.len());
            pen.slider(share, pen.room().saturating_sub(6), colour);
        }
        pen.leave(width(&text) + 1).put(&text, Role::Value);
        if row == selected {
            canvas.tint(row_of(area, line), Role::Selection);
        }
    }
    let [new, mutate] = ["new-line", "mutate"].map(|id| view.keymap.key_for(id));
    let advice = format!("{new} writes a new line, and {mutate} changes a few steps of this one.");
    for (line, text) in wrap(&advice, usize::from(area.width).saturating_sub(2)).iter().enumerate()
    {
        canvas.pen(area, count + 1 + line).skip(1).say(text, Role::Dim);
    }
}
