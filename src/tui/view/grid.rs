//! The pattern grid.

use std::ops::Range;

use ratatui::layout::Rect;
use ratatui::style::Modifier;

use super::areas::{cut_left, cut_top, scroll};
use super::canvas::{Canvas, padded, row_of};
use super::grid_lane::{GridView, NOTE, content_width, is_folded, mute_state, owner, rule, title};
use super::{grid_step, track_name};
use crate::text::width;
use crate::tui::hotspots::Spot;
use crate::tui::lane_shape::MarkCycle;
use crate::tui::theme::Role;

/// Rows for the names, the meters and the captions.
pub const HEAD: u16 = 3;
/// A rule, a space and a letter; and another space where there is room.
const FOLDED: u16 = 3;

pub fn draw(view: &GridView, canvas: &mut Canvas, area: Rect) {
    let (head, body) =
        cut_top(area, if area.height > 8 { HEAD } else { u16::from(area.height > 2) });
    let (steps, playing) = (
        view.editor.grid.pattern().steps,
        view.editor.playing_here(view.session.status()).map(|step| step.index),
    );
    let watched =
        playing.filter(|_| view.editor.follows).unwrap_or(view.editor.cursor.row) as usize;
    let rows = scroll(&view.editor.first_row, watched, body.height.into(), steps as usize);
    let rows = rows.start as u32..rows.end as u32;
    let longest = view.editor.grid.lanes.iter().filter_map(|lane| lane.steps).fold(steps, u32::max);
    let digits = (longest - 1).to_string().len().max(2);
    // In a lane that is longer than its pattern, the rows have the numbers of the lane's own steps.
    let length = view.editor.long_lane().unwrap_or(steps.into());
    let step_at = |row: u32| (view.editor.top() + u64::from(row)) % length;
    let is_heard = |row| {
        let heard = view.editor.playing_here(view.session.status());
        heard.is_some_and(|step| step.turn.count % length == step_at(row))
    };
    let (gutter, room) = cut_left(body, digits as u16 + 2);
    let columns = place_columns(view, room);

    let meter = view.editor.grid.pattern().meter;
    for (line, row) in rows.clone().enumerate() {
        let starts = |quarters| view.editor.grid.pattern().starts_span(row, quarters);
        let is_beat = starts(meter.beat_quarters());
        let band = match (playing == Some(row), starts(meter.bar_quarters()), is_beat) {
            (true, ..) => Some(Role::Playhead),
            (_, true, _) => Some(Role::Downbeat),
            (.., true) => Some(Role::Beat),
            _ => None,
        };
        band.into_iter().for_each(|role| canvas.tint(row_of(body, line), role));
        let number = match (row == view.editor.cursor.row, is_beat || playing == Some(row)) {
            (true, _) => Role::Key,
            (_, true) => Role::Text,
            _ => Role::Faint,
        };
        let mut pen = canvas.pen(gutter, line);
        match playing == Some(row) {
            true if view.editor.long_lane().is_none() || is_heard(row) => {
                pen.put("▶", Role::Success)
            }
            true => pen.put("▷", Role::Dim),
            false => pen.skip(1),
        };
        pen.put(&format!("{:>digits$}", format!("{:02}", step_at(row))), number);
    }
    for (column, area) in &columns {
        let head = Rect { y: head.y, height: head.height, ..*area };
        if is_folded(view, *column) {
            folded(view, canvas, *column, head, *area, rows.clone());
            continue;
        }
        heading(view, canvas, *column, head);
        for (line, row) in rows.clone().enumerate() {
            grid_step::draw(view, canvas, *column, row, row_of(*area, line));
        }
    }

    let hidden = |is_so: bool, sign| if is_so { sign } else { " " };
    let before = columns.first().is_some_and(|(first, _)| *first > 0);
    let is_cut = |(last, area): &(usize, Rect)| {
        last + 1 < view.editor.grid.lanes.len() || area.width < least_width(view, *last)
    };
    let corner = Rect { width: gutter.width, ..head };
    let mut pen = canvas.pen(corner, 0);
    pen.skip(1).put(hidden(before, "◂"), Role::Key);
    if columns.last().is_some_and(is_cut) {
        canvas.pen(head, usize::from(head.height.saturating_sub(1))).leave(1).put("▸", Role::Key);
    }
    let mut pen = canvas.pen(corner, 2);
    pen.skip(1)
        .put(hidden(step_at(rows.start) > 0, "▴"), Role::Key)
        .put(hidden(step_at(rows.end) > 0, "▾"), Role::Key);
    if columns.is_empty() {
        let advice = format!("No tracks yet: {} adds one.", view.keymap.key_for("add-track"));
        canvas.pen(room, 1).skip(2).say(&advice, Role::Dim);
    }
}

fn least_width(view: &GridView, column: usize) -> u16 {
    let lane = &view.editor.grid.lanes[column];
    if is_folded(view, column) { FOLDED } else { content_width(view, lane) + 2 }
}

/// A track with nothing to show but its name, which runs down its column.
fn folded(
    view: &GridView,
    canvas: &mut Canvas,
    column: usize,
    head: Rect,
    body: Rect,
    rows: Range<u32>,
) {
    let lane = &view.editor.grid.lanes[column];
    let area = Rect { height: head.height + rows.len() as u16, ..head };
    (0..area.height.into()).for_each(|row| rule(&mut canvas.pen(area, row), lane));
    canvas.spot(head, Spot::Heading(column));
    for (line, row) in rows.enumerate() {
        canvas.spot(row_of(body, line), Spot::Step { column, mark: None, row });
    }
    let (name, state) = (title(view, lane), mute_state(view, lane.key.part));
    let colour = canvas.theme.track(view.editor.colours.of_part(lane.key.part));
    let style =
        if state.is_silent() { canvas.theme[Role::Faint] } else { canvas.theme.dimmed(colour) };
    let inside = cut_left(area, if width(&name) > name.chars().count() { 1 } else { 2 }).1;
    let letters = name.chars().count().min(usize::from(area.height).saturating_sub(2));
    track_name::downwards(canvas, inside, &name, letters, style);
    if let Some((_, role)) = state.word() {
        canvas.pen(inside, letters + 1).put(state.sign(), role);
    }
}

/// The lanes in view, each with its area, which begins with its rule. The last may be cut short.
fn place_columns(view: &GridView, mut room: Rect) -> Vec<(usize, Rect)> {
    let lanes = &view.editor.grid.lanes;
    let mut widths: Vec<u16> = (0..lanes.len()).map(|column| least_width(view, column)).collect();
    let total = |widths: &[u16]| widths.iter().map(|own| usize::from(*own)).sum::<usize>();
    let spare = usize::from(room.width).saturating_sub(total(&widths)) / lanes.len().max(1);
    for (column, own) in widths.iter_mut().enumerate() {
        *own += spare.min(if is_folded(view, column) { 1 } else { 4 }) as u16;
    }
    let at = view.editor.cursor.column;
    let fits = |range: Range<usize>| total(widths.get(range).unwrap_or(&[])) <= room.width.into();
    let mut first = view.editor.first_column.get().min(at);
    while first < at && !fits(first..at + 1) {
        first += 1;
    }
    while first > 0 && fits(first - 1..lanes.len()) {
        first -= 1;
    }
    view.editor.first_column.set(first);
    let placed = (first..lanes.len()).map(|column| {
        let own;
        (own, room) = cut_left(room, widths[column]);
        (column, own)
    });
    placed
        .take_while(|(column, area)| area.width >= widths[*column].min(5) || *column == at)
        .collect()
}

fn heading(view: &GridView, canvas: &mut Canvas, column: usize, area: Rect) {
    let (lane, theme) = (&view.editor.grid.lanes[column], canvas.theme);
    let (part, inner) = (lane.key.part, usize::from(area.width.saturating_sub(2)));
    canvas.spot(area, Spot::Heading(column));
    (0..HEAD.into()).for_each(|row| rule(&mut canvas.pen(area, row), lane));
    let (state, own) = (mute_state(view, part), theme.track(view.editor.colours.of_part(part)));
    let mut colour = if state.is_silent() { theme[Role::Faint] } else { own };
    if lane.key.target.is_none() {
        colour = colour.add_modifier(Modifier::BOLD);
    }
    if column == view.editor.cursor.column {
        colour = colour.add_modifier(Modifier::UNDERLINED);
    }
    // The sign is lit while the transforms are on show, and faint while the steps are as written.
    let transformed = if view.editor.reader().as_written { Role::Faint } else { Role::Keyword };
    let sign = if lane.shape.is_transformed { ">" } else { " " };
    canvas.pen(area, 0).skip(1).put(sign, transformed).say(&title(view, lane), colour);

    let mut pen = canvas.pen(area, 1);
    pen.skip(2);
    match (lane.key.target, view.editor.grid.channel_id(part)) {
        (Some(target), _) => pen.say(&owner(view, part, target), Role::Dim),
        _ if let Some((word, role)) = state.word() => pen.put(word, role),
        (_, id) => {
            let columns =
                inner.saturating_sub(usize::from(inner > content_width(view, lane).into()));
            pen.meter(view.meters.track(id), columns)
        }
    };

    let own_length = lane.steps.filter(|steps| *steps != view.editor.grid.pattern().steps);
    let transform = lane.shape.chain.iter().find(|own| !lane.shape.cycles_a_mark(own));
    let role = if own_length.is_none() && transform.is_some() { transformed } else { Role::Dim };
    let caption = match (own_length, lane.base) {
        _ if lane.automation.is_some() => "song".into(),
        (None, _) if let Some(transform) = transform => transform.kind.name.into(),
        (Some(steps), _) => format!("↻{steps}"),
        (_, Some(base)) => format!("←{}", view.editor.song().patterns[base].name),
        _ if lane.has_marks() => "note".into(),
        _ => String::new(),
    };
    let mut pen = canvas.pen(area, 2);
    if !lane.has_marks() {
        pen.skip(2).say(&caption, role);
        return;
    }
    pen.skip(2).put(&padded(&caption, NOTE.into()), role);
    for (letter, cycle, role) in
        [("A", &lane.shape.accents, Role::Accent), ("S", &lane.shape.slides, Role::Slide)]
    {
        match cycle.as_ref().filter(|_| !view.editor.reader().as_written).map(MarkCycle::steps) {
            Some(steps @ ..10) => pen.skip(1).put(&steps.to_string(), role),
            Some(_) => pen.skip(1).put(letter, role),
            None => pen.skip(1).put(letter, Role::Dim),
        };
    }
}
