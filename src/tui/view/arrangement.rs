//! The arrangement: a row for each entry, and under them the whole song on one line.

use ratatui::layout::Rect;
use ratatui::style::{Modifier, Style};

use super::areas::{cut_left, cut_top, scroll};
use super::arrangement_tracks::{self, TrackColumns};
use super::canvas::{Canvas, Pen, padded, row_of, undimmed};
use crate::formats::clock_time;
use crate::session::Session;
use crate::song::{Place, Song};
use crate::text::{count, width};
use crate::tui::arrangement_pane::{ArrangementPane, heard_place};
use crate::tui::focus::Focus;
use crate::tui::hotspots::Spot;
use crate::tui::pattern_editor::PatternEditor;
use crate::tui::theme::Role;
use crate::tui::timeline::{SongTime, Timeline};

/// The rows that are not entries, where the tracks' names lie flat: heading, end and ruler.
pub const FRAME_ROWS: u16 = 4;
/// Groups that lie deeper than this have no bracket.
const DEEPEST_BRACKET: usize = 3;
const LONGEST_NAME: usize = 14;

/// What the arrangement is drawn from.
pub struct ArrangementView<'a> {
    pub pane: &'a ArrangementPane,
    pub editor: &'a PatternEditor,
    pub session: &'a Session,
    /// The selected entry and channel.
    pub entry: usize,
    pub part: usize,
    pub focus: Focus,
}

impl ArrangementView<'_> {
    pub fn song(&self) -> &Song {
        self.editor.song()
    }

    fn heard(&self) -> Option<Place> {
        heard_place(self.song(), self.session.status())
    }
}

/// A time as a player's clock shows it: `0:07`, `4:00`.
pub fn minutes(seconds: f64) -> String {
    match seconds.round() as u64 {
        whole @ ..60 => format!("0:{whole:02}"),
        _ => clock_time(seconds),
    }
}

/// The widths of what stands before the tracks.
struct EntryColumns {
    bar: usize,
    time: usize,
    name: usize,
    plays: usize,
    /// For each depth of group, from the outermost.
    brackets: Vec<usize>,
}

/// Room for `12/16`.
fn counter_width(most: u64) -> usize {
    2 * most.to_string().len() + 1
}

impl EntryColumns {
    fn new(song: &Song, timeline: &Timeline) -> Self {
        let names = song.patterns.iter().map(|pattern| width(&pattern.name.text));
        let most_at = |depth| {
            timeline.groups.iter().filter(|own| own.depth == depth).map(|own| own.times).max()
        };
        Self {
            bar: timeline.end.bars.saturating_add(1).to_string().len().max(3),
            time: minutes(timeline.end.seconds).len(),
            name: names.max().unwrap_or(0).clamp("pattern".len(), LONGEST_NAME) + 2,
            plays: counter_width(timeline.entries.iter().map(|own| own.times).max().unwrap_or(1)),
            brackets: (0..DEEPEST_BRACKET)
                .map_while(most_at)
                .map(|most| counter_width(most) + 2)
                .collect(),
        }
    }

    fn width(&self) -> u16 {
        let brackets: usize = self.brackets.iter().sum();
        (self.bar + self.time + self.name + self.plays + brackets + 6) as u16
    }

    fn place(&self, pen: &mut Pen, bar: &str, time: &str, role: Role) {
        pen.put(&format!("{bar:>0$}  {time:>1$} ", self.bar, self.time), role);
    }

    fn start(&self, pen: &mut Pen, start: SongTime, role: Role) {
        self.place(pen, &start.bars.saturating_add(1).to_string(), &minutes(start.seconds), role);
    }
}

/// The width at which every track has room for its rhythm.
pub fn roomy_width(editor: &PatternEditor) -> usize {
    let columns = EntryColumns::new(editor.song(), editor.timeline());
    usize::from(columns.width()) + arrangement_tracks::ROOMY * editor.song().tracks().count() + 2
}

pub fn draw(view: &ArrangementView, canvas: &mut Canvas, area: Rect) {
    let timeline = view.editor.timeline();
    let columns = EntryColumns::new(view.song(), timeline);
    let tracks = TrackColumns::new(view, cut_left(area, columns.width()).1);
    let (head, rest) = cut_top(area, tracks.heading_rows(view, area.height));
    let (body, foot) = cut_top(rest, rest.height - u16::from(rest.height > 4));
    let count = timeline.entries.len();
    let rows = scroll(&view.pane.first_entry, view.entry, body.height.into(), count + 1);

    let captions = usize::from(head.height.saturating_sub(1));
    let mut pen = canvas.pen(head, captions);
    pen.put(if rows.start > 0 { "▴" } else { " " }, Role::Key);
    pen.put(if rows.end < count { "▾" } else { " " }, Role::Key);
    columns.place(&mut pen, "bar", "time", Role::Dim);
    pen.put(" pattern", Role::Dim);
    tracks.heading(view, canvas, head);
    for (line, entry) in rows.enumerate() {
        let row = row_of(body, line);
        if entry == count {
            let mut pen = canvas.pen(row, 0);
            columns.start(pen.skip(2), timeline.end, Role::Faint);
            pen.put(" end", Role::Faint);
        } else {
            draw_entry(view, canvas, &columns, entry, row);
            tracks.cells(view, canvas, entry, row);
        }
    }
    ruler(view, &mut canvas.pen(foot, 0));
}

fn draw_entry(
    view: &ArrangementView,
    canvas: &mut Canvas,
    columns: &EntryColumns,
    entry: usize,
    row: Rect,
) {
    let (timeline, theme) = (view.editor.timeline(), canvas.theme);
    let (own, is_selected) = (&timeline.entries[entry], entry == view.entry);
    let heard = view.heard().filter(|place| place.entry == entry);
    if heard.is_some() || is_selected {
        canvas.tint(row, if heard.is_some() { Role::Playhead } else { Role::Downbeat });
    }
    canvas.spot(row, Spot::Entry(entry, None));
    let mut pen = canvas.pen(row, 0);
    pen.spot(Spot::EntryStart(entry), |pen| {
        pen.put(if heard.is_some() { "▶ " } else { "  " }, Role::Success);
        let is_lit = heard.is_some() || is_selected;
        columns.start(pen, own.start, if is_lit { Role::Text } else { Role::Dim });
    });
    let name = padded(&view.song().patterns[own.pattern].name.text, columns.name - 2);
    let name = format!(" {name} ");
    match (is_selected, view.focus) {
        (true, Focus::Arrangement) => pen.put(&name, undimmed(theme[Role::Cursor])),
        (true, _) => pen.put(&name, Role::Selection),
        _ if own.pattern == view.editor.grid.index => {
            pen.put(&name, Style::new().add_modifier(Modifier::BOLD))
        }
        _ => pen.put(&name, Role::Text),
    };
    pen.spot(Spot::EntryPlays(entry), |pen| {
        let (plays, role) = counter(heard.map(|place| place.repeat), own.times);
        pen.put(&format!("{plays:>0$} ", columns.plays), role);
    });
    brackets(view, &mut pen, columns, entry);
}

/// `×4`, or while it is heard `3/4`.
fn counter(heard: Option<u64>, times: u64) -> (String, Role) {
    match heard {
        _ if times == 1 => (String::new(), Role::Value),
        Some(before) => (format!("{}/{times}", (before + 1).min(times)), Role::Key),
        None => (format!("×{times}"), Role::Value),
    }
}

/// The brackets of the groups around an entry, each with its repeats on its first row.
fn brackets(view: &ArrangementView, pen: &mut Pen, columns: &EntryColumns, entry: usize) {
    let timeline = view.editor.timeline();
    for (depth, room) in columns.brackets.iter().enumerate().rev() {
        let Some(group) = timeline.groups_of(entry).find(|own| own.depth == depth) else {
            pen.skip(*room);
            continue;
        };
        let is_first = entry == group.entries.start;
        let sign = match (is_first, entry + 1 == group.entries.end) {
            (true, true) => "]",
            (true, false) => "╮",
            (false, true) => "╯",
            (false, false) => "│",
        };
        // A place counts the rounds of all its groups as one number, with the innermost as its units.
        let round =
            view.heard().filter(|place| group.entries.contains(&place.entry)).map(|place| {
                let inner = timeline.groups_of(place.entry).take_while(|own| own.depth > depth);
                inner.fold(place.round, |round, own| round / own.times) % group.times
            });
        let (rounds, role) = counter(round, if is_first { group.times } else { 1 });
        pen.put(sign, Role::Keyword).put(&padded(&rounds, room - 1), role);
    }
}

/// The bars before the one that is heard.
fn heard_bar(view: &ArrangementView) -> Option<u64> {
    let (song, place) = (view.song(), view.heard()?);
    let (pattern, step) = (&song.patterns[place.pattern], view.session.status().playhead?.step);
    let mut before = u64::from(pattern.spans_before(step.index, pattern.meter.bar_quarters()));
    let play = song.arrangement.play(place.entry, place.round, place.repeat);
    song.arrangement.tally(play, &mut |pattern, plays| {
        before = before.saturating_add(song.patterns[pattern].bars().saturating_mul(plays))
    });
    Some(before)
}

/// The whole song to scale, with the selected entry and the playhead.
fn ruler(view: &ArrangementView, pen: &mut Pen) {
    let timeline = view.editor.timeline();
    let length = format!("{}, {}", count(timeline.end.bars, "bar"), minutes(timeline.end.seconds));
    let columns = pen.room().saturating_sub(width(&length) + 5);
    let column_of = |bar: u64| (bar as f64 * columns as f64 / timeline.end.bars as f64) as usize;
    let own = &timeline.entries[view.entry];
    let long = view.song().patterns[own.pattern].bars().saturating_mul(own.times);
    let (first, end) = (column_of(own.start.bars), column_of(own.start.bars.saturating_add(long)));
    let playhead = heard_bar(view).map(|bar| column_of(bar).min(columns.saturating_sub(1)));
    pen.skip(2);
    for column in 0..columns {
        match playhead {
            Some(heard) if heard == column => pen.put("●", Role::Success),
            _ if (first..end.max(first + 1)).contains(&column) => pen.put("━", Role::Key),
            _ => pen.put("─", Role::Faint),
        };
    }
    pen.skip(2).put(&length, Role::Dim);
}
