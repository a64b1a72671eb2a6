//! The pattern grid.

use ratatui::layout::Rect;
use ratatui::style::{Modifier, Style};

use super::areas::{cut_left, cut_top, scroll};
use super::canvas::{Canvas, Pen, cut, padded, row_of, undimmed};
use crate::lang::lane::{LaneKind, Mark};
use crate::sequencer::Turn;
use crate::session::Session;
use crate::song::mixer::track::Knob;
use crate::song::{Id, Stage, Value};
use crate::text::width;
use crate::tui::cell_summary::{Body, CellSummary, pieces};
use crate::tui::focus::Focus;
use crate::tui::grid::GridLane;
use crate::tui::hotspots::Spot;
use crate::tui::keymap::Keymap;
use crate::tui::meters::Meters;
use crate::tui::pattern_editor::PatternEditor;
use crate::tui::theme::Role;

/// Rows for the names, the meters and the captions.
pub const HEAD: u16 = 3;
/// The columns of a pitched track's note, with what else its step holds.
const NOTE: u16 = 5;
const VALUE: usize = 6;

/// What the grid is drawn from.
pub struct GridView<'a> {
    pub editor: &'a PatternEditor,
    pub session: &'a Session,
    pub meters: &'a Meters,
    pub keymap: &'a Keymap,
    pub focus: Focus,
}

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
    let digits = (steps - 1).to_string().len().max(2);
    let (gutter, room) = cut_left(body, digits as u16 + 2);
    let columns = place_columns(view, room);

    let meter = view.editor.song().meter;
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
        pen.put(if playing == Some(row) { "▶" } else { " " }, Role::Success);
        pen.put(&format!("{row:0digits$}"), number);
    }
    for (column, area) in &columns {
        let head = Rect { y: head.y, height: head.height, ..*area };
        heading(view, canvas, *column, head);
        for (line, row) in rows.clone().enumerate() {
            step(view, canvas, *column, row, row_of(*area, line));
        }
    }

    let hidden = |is_so: bool, sign| if is_so { sign } else { " " };
    let before = columns.first().is_some_and(|(first, _)| *first > 0);
    let is_cut = |(last, area): &(usize, Rect)| {
        last + 1 < view.editor.grid.lanes.len()
            || area.width < content_width(view, &view.editor.grid.lanes[*last]) + 2
    };
    let corner = Rect { width: gutter.width, ..head };
    let mut pen = canvas.pen(corner, 0);
    pen.skip(1).put(hidden(before, "◂"), Role::Key);
    if columns.last().is_some_and(is_cut) {
        canvas.pen(head, usize::from(head.height.saturating_sub(1))).leave(1).put("▸", Role::Key);
    }
    let mut pen = canvas.pen(corner, 2);
    pen.skip(1)
        .put(hidden(rows.start > 0, "▴"), Role::Key)
        .put(hidden(rows.end < steps, "▾"), Role::Key);
    if columns.is_empty() {
        let advice = format!("No tracks yet: {} adds one.", view.keymap.key_for("add-track"));
        canvas.pen(room, 1).skip(2).say(&advice, Role::Dim);
    }
}

fn content_width(view: &GridView, lane: &GridLane) -> u16 {
    let name = width(&title(view, lane)) as u16;
    match lane.kind {
        LaneKind::Notes => NOTE + 4,
        LaneKind::Hits => name.clamp(4, 8),
        LaneKind::Values(_) => name.clamp(VALUE as u16 + 1, 10),
    }
}

/// The lanes in view, each with its area, which begins with its rule. The last may be cut short.
fn place_columns(view: &GridView, mut room: Rect) -> Vec<(usize, Rect)> {
    let lanes = &view.editor.grid.lanes;
    let mut widths: Vec<u16> = lanes.iter().map(|lane| content_width(view, lane) + 2).collect();
    let total = |widths: &[u16]| widths.iter().map(|own| usize::from(*own)).sum::<usize>();
    let spare = usize::from(room.width).saturating_sub(total(&widths)) / lanes.len().max(1);
    widths.iter_mut().for_each(|own| *own += spare.min(4) as u16);
    let at = view.editor.cursor.column;
    let fits = |range: std::ops::Range<usize>| {
        total(widths.get(range).unwrap_or(&[])) <= room.width.into()
    };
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
    placed.take_while(|(column, area)| area.width > 4 || *column == at).collect()
}

fn title(view: &GridView, lane: &GridLane) -> String {
    match lane.kind {
        LaneKind::Values(param) => param.name.into(),
        _ => view.editor.grid.parsed.part_name(lane.key.part).into(),
    }
}

fn rule(pen: &mut Pen, lane: &GridLane) {
    pen.put(if lane.key.target.is_some() { "┆" } else { "│" }, Role::Border);
}

fn is_silent(view: &GridView, part: usize) -> bool {
    view.editor.song().track(part).is_some_and(|track| {
        view.session.mutes().is_silenced(track.name.id)
            || track.strip.mixer.value(Knob::Mute) == Value::fixed(1.0)
    })
}

fn heading(view: &GridView, canvas: &mut Canvas, column: usize, area: Rect) {
    let (lane, theme) = (&view.editor.grid.lanes[column], canvas.theme);
    let (part, inner) = (lane.key.part, usize::from(area.width.saturating_sub(2)));
    canvas.spot(area, Spot::Heading(column));
    (0..HEAD.into()).for_each(|row| rule(&mut canvas.pen(area, row), lane));
    let mut colour = if is_silent(view, part) { theme[Role::Faint] } else { theme.track(part) };
    if lane.key.target.is_none() {
        colour = colour.add_modifier(Modifier::BOLD);
    }
    if column == view.editor.cursor.column {
        colour = colour.add_modifier(Modifier::UNDERLINED);
    }
    canvas.pen(area, 0).skip(2).say(&title(view, lane), colour);

    let mut pen = canvas.pen(area, 1);
    pen.skip(2);
    match (lane.key.target, view.editor.grid.channel_id(part)) {
        (Some(target), _) => {
            let owner = match target.stage {
                Stage::Effect(effect) => effect.to_string(),
                Stage::Instrument | Stage::Mixer => view.editor.grid.parsed.part_name(part).into(),
            };
            let is_of_master =
                view.editor.grid.channel_id(part) == Id::MASTER && target.stage != Stage::Mixer;
            pen.say(&format!("{}{owner}", if is_of_master { "▪" } else { "" }), Role::Dim)
        }
        (_, id) if view.session.mutes().is_soloed(id) => pen.put("SOLO", Role::Edit),
        _ if is_silent(view, part) => pen.put("mute", Role::Warning),
        (_, id) => {
            let columns =
                inner.saturating_sub(usize::from(inner > content_width(view, lane).into()));
            pen.meter(view.meters.track(id), columns)
        }
    };

    let own_length = lane.steps.filter(|steps| *steps != view.editor.grid.pattern().steps);
    let caption = match (own_length, lane.base) {
        (Some(steps), _) => format!("↻{steps}"),
        (_, Some(base)) => format!("←{}", view.editor.song().patterns[base].name),
        _ if lane.has_marks() => "note".into(),
        _ => String::new(),
    };
    let mut pen = canvas.pen(area, 2);
    match lane.has_marks() {
        true => pen.skip(2).put(&padded(&caption, NOTE.into()), Role::Dim).put(" A S", Role::Dim),
        false => pen.skip(2).say(&caption, Role::Dim),
    };
}

/// Whether what is heard here is about to change to what is shown.
fn is_pending(view: &GridView, lane: &GridLane, count: u64) -> bool {
    let (heard, song, part) = (&view.session.status().score, view.editor.song(), lane.key.part);
    let pattern = heard.pattern_index(view.editor.grid.pattern().name.id);
    let own = heard.channel_index(view.editor.grid.channel_id(part));
    let (Some(pattern), Some(own)) = (pattern, own) else { return true };
    let Some(target) = lane.key.target else {
        return pieces(heard, own, Turn::at(pattern, count))
            != pieces(song, part, Turn::at(view.editor.grid.index, count));
    };
    let values = [(&**heard, pattern, own), (song, view.editor.grid.index, part)].map(
        |(song, pattern, part)| {
            let mut found = Vec::new();
            if let Some(lane) = song.patterns[pattern].parts[part].control(target) {
                let reading = song.reading(pattern, part, lane.id, false);
                lane.read_step(&reading, count, &mut |piece, _| found.push(piece));
            }
            found
        },
    );
    values[0] != values[1]
}

fn step(view: &GridView, canvas: &mut Canvas, column: usize, row: u32, area: Rect) {
    let (lane, theme, count) =
        (&view.editor.grid.lanes[column], canvas.theme, view.editor.top() + u64::from(row));
    let summary = CellSummary::at(&view.editor.grid, lane, count);
    let is_copy = lane.base.is_some()
        || lane.steps.is_some_and(|steps| row >= steps)
        || lane.origin(count).is_some_and(|origin| origin.generated);
    let is_pending = view.session.awaits_reload() && is_pending(view, lane, count);
    let shade = |style: Style| match () {
        _ if is_pending => theme[Role::Pending],
        _ if summary.dropped || is_silent(view, lane.key.part) => theme[Role::Faint],
        _ if is_copy => theme.dimmed(style),
        _ => style,
    };
    let (colour, faint) = (shade(theme.track(lane.key.part)), theme[Role::Faint]);
    let comes_round =
        lane.steps.filter(|steps| ![1, view.editor.grid.pattern().steps].contains(steps));

    let mut pen = canvas.pen(area, 0);
    rule(&mut pen, lane);
    match comes_round.is_some_and(|steps| count.is_multiple_of(steps.into())) {
        _ if is_pending => pen.put("•", Role::Pending),
        true => pen.put("↻", Role::Faint),
        false => pen.skip(1),
    };
    let mark =
        |is_on: bool, sign, role| if is_on { (sign, shade(theme[role])) } else { ("·", faint) };
    let ((accent, loud), (slide, gliding)) =
        (mark(summary.accent, "▲", Role::Accent), mark(summary.slide, "╲", Role::Slide));
    let more = shade(theme[Role::Value]);
    match (lane.kind, &summary.body) {
        (LaneKind::Notes, Body::Rest) => pen.put("···", faint),
        (LaneKind::Notes, Body::Tie) => pen.put(" │ ", colour),
        (LaneKind::Notes, Body::Word(note)) => pen.put(note, colour).put(&summary.more, more),
        (_, Body::Rest) => pen.put(" ·", faint),
        (LaneKind::Hits, Body::Tie) => pen.put(" │", colour),
        (LaneKind::Hits, Body::Word(hit)) => {
            let is_wide = width(hit) > 1;
            let accent = if summary.accent { accent } else { " " };
            match is_wide {
                true => pen.put(hit, colour).put(accent, loud),
                false => pen.put(accent, loud).put(hit, colour),
            };
            pen.put(&summary.more, more)
        }
        (LaneKind::Values(_), Body::Tie) if summary.slide => pen.put(" ┊", gliding),
        (LaneKind::Values(_), Body::Tie) => pen.put(" ╎", colour),
        (LaneKind::Values(_), Body::Word(value)) => {
            let room = pen.room().saturating_sub(width(&summary.more) + usize::from(summary.slide));
            pen.put(&cut(value, room), colour).put(&summary.more, more);
            pen.put(if summary.slide { slide } else { "" }, gliding)
        }
    };

    let inside = cut_left(area, 2).1;
    let field = |from: u16, columns: u16| cut_left(cut_left(inside, from).1, columns).0;
    let mut fields = vec![(None, field(0, content_width(view, lane)))];
    if lane.has_marks() {
        let marks = field(NOTE + 1, 3);
        canvas.pen(marks, 0).put(accent, loud).skip(1).put(slide, gliding);
        let note = field(0, 3 + width(&summary.more) as u16);
        let (accent, slide) = (field(NOTE + 1, 1), field(NOTE + 3, 1));
        fields = vec![(None, note), (Some(Mark::Accent), accent), (Some(Mark::Slide), slide)];
    }
    let (columns, rows) = view.editor.cursor.selection();
    if view.editor.cursor.anchor.is_some() && columns.contains(&column) && rows.contains(&row) {
        canvas.tint(cut_left(area, 1).1, Role::Selection);
    }
    canvas.spot(area, Spot::Step { column, mark: None, row });
    for (mark, area) in fields {
        canvas.spot(area, Spot::Step { column, mark, row });
        if (column, mark, row)
            == (view.editor.cursor.column, view.editor.cursor.mark, view.editor.cursor.row)
        {
            let role = match (view.focus, view.editor.editing) {
                (Focus::Grid, true) => Role::Edit,
                (Focus::Grid, false) => Role::Cursor,
                _ => Role::Selection,
            };
            canvas.tint(area, undimmed(theme[role]));
        }
    }
}
