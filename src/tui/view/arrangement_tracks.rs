//! The tracks of the arrangement: their names, and what each plays in an entry.

use std::ops::Range;

use ratatui::layout::Rect;
use ratatui::style::{Modifier, Style};

use super::areas::{cut_left, scroll};
use super::arrangement::ArrangementView;
use super::canvas::{Canvas, cut, row_of};
use super::track_name::{self, MuteState};
use crate::text::width;
use crate::tui::grid::has_notes;
use crate::tui::hotspots::Spot;
use crate::tui::theme::Role;
use crate::tui::timeline::RHYTHM_STEPS;

/// A column that holds a bar of sixteenths, a sign and a gap.
pub const ROOMY: usize = 10;
const WIDEST: usize = 12;
const NARROWEST: usize = 2;
/// In a narrower column, a name is written downwards.
const WITH_FLAT_NAME: usize = 5;
/// Two halves of a cell, by whether each sounds.
const HALVES: [&str; 4] = [" ", "▖", "▗", "▄"];

pub struct TrackColumns {
    /// From the rule before the first column.
    area: Rect,
    pitch: usize,
    shown: Range<usize>,
}

impl TrackColumns {
    pub fn new(view: &ArrangementView, area: Rect) -> Self {
        let (tracks, room) =
            (view.song().tracks().count(), usize::from(area.width.saturating_sub(2)));
        let pitch = (room / tracks.max(1)).clamp(NARROWEST, WIDEST);
        // A sign at the right says that there are more.
        let fit = if tracks * pitch > room { room.saturating_sub(1) } else { room } / pitch;
        let selected = view.part.min(tracks.saturating_sub(1));
        Self { area, pitch, shown: scroll(&view.pane.first_track, selected, fit, tracks) }
    }

    fn column(&self, part: usize, rows: Rect) -> Rect {
        let before = 2 + (part - self.shown.start) * self.pitch;
        let column = cut_left(cut_left(self.area, before as u16).1, self.pitch as u16).0;
        Rect { y: rows.y, height: rows.height, ..column }
    }

    fn rule(&self, canvas: &mut Canvas, row: Rect) {
        canvas.pen(Rect { y: row.y, height: row.height, ..self.area }, 0).put("│", Role::Border);
    }

    /// The rows that the names need, in a view of this height.
    pub fn heading_rows(&self, view: &ArrangementView, height: u16) -> u16 {
        let longest = view.song().tracks().map(|track| track.name.text.chars().count()).max();
        let wanted = if self.pitch < WITH_FLAT_NAME { longest.unwrap_or(0).min(6) } else { 1 };
        (wanted as u16 + 1).min(height / 4).max(1).min(height / 2)
    }

    pub fn heading(&self, view: &ArrangementView, canvas: &mut Canvas, head: Rect) {
        (0..head.height.into()).for_each(|row| self.rule(canvas, row_of(head, row)));
        let last_row = usize::from(head.height.saturating_sub(1));
        for part in self.shown.clone() {
            let (area, name) = (self.column(part, head), &view.song().channels[part].name().text);
            let state = MuteState::of(view.session, view.song(), part);
            let mut style = colour(view, canvas, part).add_modifier(Modifier::BOLD);
            if part == view.part {
                style = style.add_modifier(Modifier::REVERSED);
            }
            canvas.spot(area, Spot::Track(part));
            if self.pitch < WITH_FLAT_NAME {
                track_name::downwards(canvas, area, name, last_row.max(1), style);
            } else {
                canvas.pen(area, 0).put(&cut(name, self.pitch - 1), style);
            }
            if let Some((word, role)) = state.word().filter(|_| last_row > 0) {
                let fits = width(word) < self.pitch;
                canvas.pen(area, last_row).put(if fits { word } else { state.sign() }, role);
            }
        }
        let mut pen = canvas.pen(Rect { y: head.y, height: head.height, ..self.area }, 0);
        pen.put(if self.shown.start > 0 { "◂" } else { "" }, Role::Key);
        if self.shown.end < view.song().tracks().count() {
            pen.leave(1).put("▸", Role::Key);
        }
    }

    /// A track is bright where it comes in or changes, and dim where it goes on as it was.
    pub fn cells(&self, view: &ArrangementView, canvas: &mut Canvas, entry: usize, row: Rect) {
        let (song, timeline) = (view.song(), view.editor.timeline());
        let parts = |entry: usize| &song.patterns[timeline.entries[entry].pattern].parts;
        self.rule(canvas, row);
        for part in self.shown.clone() {
            let (lanes, area) = (&parts(entry)[part], self.column(part, row));
            let goes_on = entry > 0 && parts(entry - 1)[part].notes == lanes.notes;
            let own = colour(view, canvas, part);
            let style = if goes_on { canvas.theme.dimmed(own) } else { own };
            let cells = [8, 4].into_iter().find(|cells| cells + 2 <= self.pitch);
            let room = cells.unwrap_or(self.pitch - 1);
            canvas.spot(area, Spot::Entry(entry, Some(part)));
            if (entry, part) == (view.entry, view.part) {
                canvas.tint(cut_left(area, room as u16).0, Role::Selection);
            }
            let mut pen = canvas.pen(area, 0);
            match cells.map(|cells| (cells, timeline.rhythm(song, entry, part))) {
                _ if !has_notes(lanes) => pen.put("·", Role::Faint).skip(room - 1),
                None => pen.put(&"▄".repeat(room), style),
                // Its notes come later than the steps that are shown.
                Some((_, 0)) => pen.put(&"╌".repeat(room), style),
                Some((cells, bits)) => pen.put(&rhythm(bits, cells), style),
            };
            if cells.is_some() && !lanes.controls.is_empty() {
                pen.put("≡", Role::Dim);
            }
        }
    }
}

fn colour(view: &ArrangementView, canvas: &Canvas, part: usize) -> Style {
    match MuteState::of(view.session, view.song(), part).is_silent() {
        true => canvas.theme[Role::Faint],
        false => canvas.theme.track(view.editor.colours.of_part(part)),
    }
}

/// The steps that sound, drawn in so many cells.
fn rhythm(bits: u16, cells: usize) -> String {
    let steps = RHYTHM_STEPS as usize / (2 * cells);
    let sounds = |half: usize| usize::from((bits >> (half * steps)) & ((1 << steps) - 1) != 0);
    (0..cells).map(|cell| HALVES[sounds(2 * cell) + 2 * sounds(2 * cell + 1)]).collect()
}
