//! What lies over the grid: a picker, a question, and the help.

use std::cell::Cell;
use std::ops::Range;

use ratatui::layout::Rect;
use ratatui::style::Style;

use super::areas::{cut_left, cut_top, scroll};
use super::canvas::{Canvas, Pen, cut, padded, row_of, title_of};
use super::{browser, footer};
use crate::text::{width, wrap};
use crate::tui::commands::GROUPS;
use crate::tui::hotspots::Spot;
use crate::tui::keymap::Keymap;
use crate::tui::line_edit::LineEdit;
use crate::tui::overlay::{Overlay, Picker, Question};
use crate::tui::theme::Role;

const HELP_COLUMN: u16 = 72;
const KEYS: usize = 16;

const SIGNS: [(&str, &str); 14] = [
    ("C-2 ▲ ╲", "A note, with an accent and a slide into the next"),
    ("···  │", "A rest; a tie, which holds the note above"),
    ("■ □", "A drum hit; an open hat"),
    ("+2 ×3 ÷", "A chord with 2 more notes; 3 in one step; part of a step"),
    ("? ‹›", "Left to chance; one of several that take turns"),
    ("↻5", "A lane that loops at a length of its own"),
    ("↗412 ↘0.5", "A ramp, with the value that it has reached"),
    ("•off •on", "A mute that waits for its line"),
    ("←a", "A lane that comes from pattern a"),
    (">bass", "A lane with transforms, as it plays; i shows it as written"),
    ("5 3  △ \\", "Accents and slides in cycles of their own; where one meets no note"),
    ("•", "Saved in the file, and heard from the next bar"),
    ("~ ≡", "A knob that a modulator moves; one that a lane moves"),
    ("↑ ↓", "Turn the controller this way to meet the knob's value"),
];

/// `colour` is that of the channel in the sound panel.
pub fn draw(overlay: &Overlay, keymap: &Keymap, canvas: &mut Canvas, body: Rect, colour: Style) {
    match overlay {
        Overlay::Picker(picker) => list(picker, canvas, body),
        Overlay::Browser(own) => browser::draw(own, canvas, body, colour),
        Overlay::Question(question) => ask(question, canvas, body),
        Overlay::Help(top) => help(keymap, canvas, body, top),
        Overlay::Prompt(_) => {}
    }
}

/// Clears a framed area at the top and centre of `body`, and gives its inside.
pub fn open(canvas: &mut Canvas, body: Rect, (width, height): (u16, u16), title: &str) -> Rect {
    // A sliver of the grid at each side would only be clutter.
    let width = if width + 8 > body.width { body.width } else { width };
    let height = height.min(body.height);
    let (x, y) = (body.x + (body.width - width) / 2, body.y + ((body.height - height) / 2).min(2));
    let area = Rect { x, y, width, height };
    // A wide character that begins just outside would cover the frame.
    for y in area.top()..area.bottom() {
        let beside = canvas.buffer.cell_mut((x.wrapping_sub(1), y));
        beside.filter(|cell| self::width(cell.symbol()) > 1).map(|cell| cell.set_char(' '));
    }
    canvas.tint(body, Role::Faint);
    canvas.clear(area, Role::Popup);
    let inside = canvas.frame(area, true);
    canvas.pen(title_of(area), 0).put(&format!(" {title} "), Role::Title);
    inside
}

fn ask(question: &Question, canvas: &mut Canvas, body: Rect) {
    const WIDTH: u16 = 56;
    let columns = usize::from(WIDTH.min(body.width)).saturating_sub(6);
    let mut lines: Vec<_> = question.text.lines().flat_map(|line| wrap(line, columns)).collect();
    // The answers stay in view, however long the question.
    lines.truncate(
        usize::from(body.height.min(20)).saturating_sub(question.answers.len() + 4).max(1),
    );
    let height = lines.len() + question.answers.len() + 5;
    let inside = open(canvas, body, (WIDTH, height.min(20) as u16), "squelch");
    for (row, line) in lines.iter().enumerate() {
        canvas.pen(inside, 1 + row).skip(2).say(line, Role::Warning);
    }
    for (row, (key, meaning)) in question.answers.iter().enumerate() {
        let mut pen = canvas.pen(inside, lines.len() + 2 + row);
        pen.skip(2).put(&key.to_string(), Role::Key).skip(2).say(meaning, Role::Text);
    }
}

fn list(picker: &Picker, canvas: &mut Canvas, body: Rect) {
    let items = picker.matches();
    let inside = open(canvas, body, (76, items.len().clamp(1, 20) as u16 + 4), &picker.title);
    let area = search_line(&picker.line, canvas, inside);
    let labels = items.iter().map(|item| width(&item.label)).max().unwrap_or(0).min(30);
    rows(items.len(), Some(picker.selected), canvas, area, |pen, index, _| {
        let item = items[index];
        pen.put(&padded(&item.label, labels), Role::Text).skip(2);
        let keys = width(&item.keys) + 1;
        pen.put(&cut(&item.detail, pen.room().saturating_sub(keys + 1)), Role::Dim);
        pen.leave(keys).put(&item.keys, Role::Key);
    });
}

/// Draws what is being typed over a rule, and gives the area under them.
pub fn search_line(line: &LineEdit, canvas: &mut Canvas, inside: Rect) -> Rect {
    footer::line(canvas.pen(inside, 0).put(" › ", Role::Key), line);
    canvas.pen(inside, 1).put(&"─".repeat(inside.width.into()), Role::Border);
    cut_top(inside, if inside.height > 2 { 2 } else { 1 }).1
}

/// Draws as much of a list as fits around its selection. `write` is given each row's index, and
/// the indexes that are on show.
pub fn rows(
    count: usize,
    selected: Option<usize>,
    canvas: &mut Canvas,
    area: Rect,
    mut write: impl FnMut(&mut Pen, usize, &Range<usize>),
) {
    if count == 0 {
        canvas.pen(area, 0).put("   nothing matches", Role::Dim);
    }
    let (middle, height) = (selected.unwrap_or(0), usize::from(area.height));
    let shown = scroll(&Cell::new(middle.saturating_sub(height / 2)), middle, height, count);
    for (row, index) in shown.clone().enumerate() {
        let is_selected = selected == Some(index);
        canvas.spot(row_of(area, row), Spot::Item(index));
        let mut pen = canvas.pen(area, row);
        pen.put(if is_selected { " ▸ " } else { "   " }, Role::Key);
        write(&mut pen, index, &shown);
        if is_selected {
            canvas.tint(row_of(area, row), Role::Selection);
        }
    }
}

fn help(keymap: &Keymap, canvas: &mut Canvas, body: Rect, top: &Cell<usize>) {
    let mut lines: Vec<(Option<String>, &str)> = Vec::new();
    for (title, commands) in GROUPS {
        lines.push((None, title));
        lines.extend(commands.iter().map(|command| {
            let keys = Some(keymap.shown(command.id)).filter(|keys| !keys.is_empty());
            (keys.or_else(|| Some(keymap.key_for(command.id))), command.help)
        }));
        lines.push((None, ""));
    }
    lines.push((None, "Signs"));
    lines.extend(SIGNS.map(|(sign, meaning)| (Some(sign.into()), meaning)));

    let columns = (body.width / (HELP_COLUMN + 2)).max(1);
    let mut inside = open(canvas, body, (columns * (HELP_COLUMN + 2) + 4, body.height), "Keys");
    let (height, columns) = (usize::from(inside.height), usize::from(columns));
    let length = lines.len().div_ceil(columns);
    let last_top = length.saturating_sub(height);
    top.set(top.get().min(last_top));
    if top.get() < last_top {
        let edge = Rect { y: inside.bottom(), height: inside.height.min(1), ..inside };
        canvas.pen(edge, 0).leave(9).put(" ▾ more ", Role::Dim);
    }
    for column in lines.chunks(length) {
        let area;
        (area, inside) = cut_left(inside, HELP_COLUMN + 3);
        let shown = column.iter().skip(top.get()).take(height);
        for (row, (keys, text)) in shown.enumerate() {
            let mut pen = canvas.pen(area, row);
            match keys {
                Some(keys) => pen
                    .skip(1)
                    .put(&padded(keys, KEYS + 1), Role::Key)
                    .skip(1)
                    .say(text, Role::Text),
                None => pen.skip(1).say(text, Role::Keyword),
            };
        }
    }
}
