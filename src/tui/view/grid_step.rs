//! One step of the grid.

use ratatui::layout::Rect;
use ratatui::style::Style;

use super::areas::cut_left;
use super::canvas::{Canvas, cut, undimmed};
use super::grid_lane::{GridView, NOTE, content_width, mute_state, rule};
use crate::lang::lane::{LaneKind, Mark};
use crate::sequencer::{LaneEntry, Turn, read_step};
use crate::song::{Piece, Pitch, Song, Token};
use crate::text::width;
use crate::tui::cell_summary::{Body, CellSummary};
use crate::tui::focus::Focus;
use crate::tui::grid::GridLane;
use crate::tui::hotspots::Spot;
use crate::tui::lane_shape::MarkCycle;
use crate::tui::theme::Role;

/// The notes of a step, with each degree as its key, which a new scale changes.
fn notes(song: &Song, part: usize, turn: Turn) -> Vec<(Piece<Pitch>, Option<u8>)> {
    let (tuning, mut found) = (song.tuning(turn.pattern, part), Vec::new());
    read_step(song, part, turn, &LaneEntry::default(), |piece| {
        found.push((
            piece,
            if let Token::Start(pitch) = piece.token { Some(tuning.key(pitch)) } else { None },
        ));
    });
    found
}

/// Whether what is heard here is about to change to what is shown.
fn is_pending(view: &GridView, lane: &GridLane, count: u64) -> bool {
    let (heard, song, part) = (&view.session.status().score, view.editor.song(), lane.key.part);
    let pattern = heard.pattern_index(view.editor.grid.pattern().name.id);
    let own = heard.channel_index(view.editor.grid.channel_id(part));
    let (Some(pattern), Some(own)) = (pattern, own) else { return true };
    let Some(target) = lane.key.target else {
        return notes(heard, own, Turn::at(pattern, count))
            != notes(song, part, Turn::at(view.editor.grid.index, count));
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

pub fn draw(view: &GridView, canvas: &mut Canvas, column: usize, row: u32, area: Rect) {
    let (lane, theme, count) =
        (&view.editor.grid.lanes[column], canvas.theme, view.editor.top() + u64::from(row));
    let reader = view.editor.reader();
    let summary = CellSummary::at(reader, lane, count);
    let is_copy = lane.base.is_some()
        || (lane.shape.is_transformed && !reader.as_written)
        || lane.steps.is_some_and(|steps| row >= steps)
        || lane.origin(count).is_some_and(|origin| origin.generated);
    let is_pending =
        view.session.awaits_reload() && lane.automation.is_none() && is_pending(view, lane, count);
    let shade_if = |is_copy: bool, style: Style| match () {
        _ if is_pending => theme[Role::Pending],
        _ if summary.dropped || mute_state(view, lane.key.part).is_silent() => theme[Role::Faint],
        _ if is_copy => theme.dimmed(style),
        _ => style,
    };
    let shade = |style| shade_if(is_copy, style);
    let (colour, faint) =
        (shade(theme.track(view.editor.colours.of_part(lane.key.part))), theme[Role::Faint]);
    let comes_round =
        lane.steps.filter(|steps| ![1, view.editor.grid.pattern().steps].contains(steps));

    let mut pen = canvas.pen(area, 0);
    rule(&mut pen, lane);
    match comes_round
        .is_some_and(|steps| reader.lane_count(lane, count).is_multiple_of(steps.into()))
    {
        _ if is_pending => pen.put("•", Role::Pending),
        true => pen.put("↻", Role::Faint),
        false => pen.skip(1),
    };
    // A mark that cycles on its own stays bright, and leaves an outline where it meets no note.
    let mark =
        |is_on: bool, [sign, outline]: [&'static str; 2], role, cycle: &Option<MarkCycle>| {
            let cycle = cycle.as_ref().filter(|_| !reader.as_written);
            match cycle.is_some_and(|cycle| cycle.marks(reader.lane_count(lane, count))) {
                _ if is_on => (sign, shade_if(is_copy && cycle.is_none(), theme[role])),
                true => (outline, faint),
                false => ("·", faint),
            }
        };
    let (accent, loud) = mark(summary.accent, ["▲", "△"], Role::Accent, &lane.shape.accents);
    let (slide, gliding) = mark(summary.slide, ["╲", "\\"], Role::Slide, &lane.shape.slides);
    let arrow = summary.direction.map(|way| if way.is_gt() { "↗" } else { "↘" });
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
        (_, Body::Level(number)) => {
            let own = shade_if(true, theme.track(view.editor.colours.of_part(lane.key.part)));
            pen.put(arrow.unwrap_or_default(), shade_if(true, theme[Role::Slide])).say(number, own)
        }
        (LaneKind::Values(_), Body::Tie) if summary.slide => pen.put(" ┊", gliding),
        (LaneKind::Values(_), Body::Tie) => pen.put(" ╎", colour),
        (LaneKind::Values(_), Body::Word(value)) => {
            let room = pen.room().saturating_sub(width(&summary.more) + usize::from(summary.slide));
            pen.put(&cut(value, room), colour).put(&summary.more, more);
            pen.put(if summary.slide { arrow.unwrap_or(slide) } else { "" }, gliding)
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
