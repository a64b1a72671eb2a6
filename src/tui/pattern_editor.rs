//! The state of the grid: the pattern on show, the cursor, and how notes are entered.

use std::cell::{Cell, OnceCell};
use std::sync::Arc;

use super::cursor::{Cursor, wrapped};
use super::grid::{Grid, GridLane};
use super::heard_lanes::HeardLanes;
use super::lane_reader::LaneReader;
use super::timeline::Timeline;
use super::track_colours::TrackColours;
use crate::document::{Column, ParsedSong};
use crate::instruments::sample::FIRST_INDEX_KEY;
use crate::live::Status;
use crate::sequencer::Step;
use crate::song::{Piece, Song, lcm};

const HIGHEST_OCTAVE: u8 = 8;
const LONGEST_EDIT_STEP: u32 = 16;

pub struct PatternEditor {
    /// A pattern of the last good song; of the template, unseen, until there has been one.
    pub grid: Grid,
    pub cursor: Cursor,
    /// How many plays of the pattern came before the one on show.
    pub pass: u64,
    /// Whether the pass was chosen, and does not follow the music.
    pub pass_is_pinned: bool,
    /// Whether the grid shows whichever pattern is playing.
    pub follows: bool,
    /// Edit mode, in which the letter keys are a piano.
    pub editing: bool,
    /// The octave of the piano's lower row.
    pub octave: u8,
    /// How many rows the cursor moves after a note is entered.
    pub edit_step: u32,
    /// The top row and the leftmost column on show, which drawing scrolls.
    pub first_row: Cell<usize>,
    pub first_column: Cell<usize>,
    pub heard: HeardLanes,
    pub colours: TrackColours,
    /// The song's length and its entries, each worked out when it is first shown.
    seconds: OnceCell<f64>,
    timeline: OnceCell<Timeline>,
}

impl PatternEditor {
    /// Shows the song's first pattern.
    pub fn new(parsed: Arc<ParsedSong>) -> Self {
        let (first, flats) = (parsed.song.arrangement.place(0).pattern, parsed.prefers_flats());
        let mut colours = TrackColours::default();
        colours.follow(&parsed.song);
        Self {
            grid: Grid::new(parsed, first, flats),
            cursor: Cursor::default(),
            pass: 0,
            pass_is_pinned: false,
            follows: true,
            editing: false,
            octave: 2,
            edit_step: 1,
            first_row: Cell::default(),
            first_column: Cell::default(),
            heard: HeardLanes::default(),
            colours,
            seconds: OnceCell::new(),
            timeline: OnceCell::new(),
        }
    }

    pub fn song(&self) -> &Song {
        self.grid.song()
    }

    pub fn song_seconds(&self) -> f64 {
        *self.seconds.get_or_init(|| self.song().seconds())
    }

    pub fn timeline(&self) -> &Timeline {
        self.timeline.get_or_init(|| Timeline::new(self.song(), self.song_seconds()))
    }

    /// The length of the lane under the cursor, if it is longer than the pattern.
    pub fn long_lane(&self) -> Option<u64> {
        self.lane()?.steps.filter(|steps| *steps > self.grid.pattern().steps).map(u64::from)
    }

    /// The lane under the cursor, unless the song has no tracks.
    pub fn lane(&self) -> Option<&GridLane> {
        self.grid.lanes.get(self.cursor.column)
    }

    /// The pattern's count of steps at the grid's first row.
    pub fn top(&self) -> u64 {
        self.pass * u64::from(self.grid.pattern().steps)
    }

    /// The pattern's count of steps at the cursor.
    pub fn count(&self) -> u64 {
        self.top() + u64::from(self.cursor.row)
    }

    pub fn column(&self, lane: &GridLane) -> Column {
        Column { pattern: self.grid.index, key: lane.key, top: self.top() }
    }

    /// Reads the lanes as the grid shows them: as written while they are edited or selected.
    pub fn reader(&self) -> LaneReader<'_> {
        self.reader_of(self.editing || self.cursor.anchor.is_some())
    }

    pub fn reader_of(&self, as_written: bool) -> LaneReader<'_> {
        LaneReader { grid: &self.grid, heard: &self.heard, as_written }
    }

    /// Whether transforms show another step under the cursor than the one that is written there.
    pub fn shows_moved_step(&self) -> bool {
        let Some(lane) = self.lane().filter(|lane| lane.shape.is_transformed) else { return false };
        let [shown, written] =
            [self.reader(), self.reader_of(true)].map(|reader| reader.words(lane, self.count()));
        let is_written = |piece: &Piece<()>| written.iter().any(|own| own.source == piece.source);
        shown.is_empty() != written.is_empty() || !shown.iter().all(is_written)
    }

    /// The step that is being heard, if it is of the pattern on show.
    pub fn playing_here(&self, status: &Status) -> Option<Step> {
        status.step_in(self.grid.pattern().name.id)
    }

    /// Shows the same pattern of a new song, with the cursor on the same lane.
    pub fn show_song(&mut self, parsed: Arc<ParsedSong>) {
        let same = parsed.song.pattern_index(self.grid.pattern().name.id);
        let index = same.unwrap_or(self.grid.index.min(parsed.song.patterns.len() - 1));
        let flats = parsed.prefers_flats();
        self.colours.follow(&parsed.song);
        (self.seconds, self.timeline) = Default::default();
        self.show(Grid::new(parsed, index, flats));
    }

    /// Shows a pattern, and stays on it when the music moves on.
    pub fn go_to_pattern(&mut self, index: usize) {
        self.show_pattern(index);
        self.follows = false;
    }

    fn show_pattern(&mut self, index: usize) {
        self.show(Grid::new(self.grid.parsed.clone(), index, self.grid.flats));
        (self.pass, self.pass_is_pinned, self.cursor.anchor) = (0, false, None);
    }

    fn show(&mut self, grid: Grid) {
        let moved = |column| grid.matching(&self.grid, column).unwrap_or(column);
        let anchor = self.cursor.anchor.map(|(column, row)| (moved(column), row));
        self.cursor =
            Cursor { column: moved(self.cursor.column), anchor, ..self.cursor }.within(&grid);
        self.grid = grid;
    }

    pub fn next_pattern(&mut self, by: isize) {
        self.go_to_pattern(wrapped(self.grid.index, by, self.song().patterns.len()));
    }

    pub fn next_pass(&mut self, by: i64) {
        self.pass = self.pass.saturating_add_signed(by);
        (self.pass_is_pinned, self.follows) = (true, false);
    }

    pub fn toggle_following(&mut self) {
        (self.follows, self.pass_is_pinned) = (!self.follows, false);
    }

    /// Shows the pattern and the pass that are heard. The grid holds still while it is edited.
    pub fn follow(&mut self, status: &Status) {
        if self.editing || self.cursor.anchor.is_some() {
            return;
        }
        let playing = status.pattern_in(self.song());
        if let Some(index) = playing.filter(|index| self.follows && *index != self.grid.index) {
            self.show_pattern(index);
        }
        if !self.pass_is_pinned {
            let count = self.playing_here(status).map_or(0, |step| step.turn.count);
            self.pass = count / u64::from(self.grid.pattern().steps);
        }
    }

    /// Aiming at a step stops the grid from following the song to another pattern.
    fn go_to_row(&mut self, row: u32) {
        self.cursor = Cursor { row, ..self.cursor }.within(&self.grid);
        self.follows = false;
    }

    /// The length of the long lane that the cursor moves through. A selection stays in one pass.
    fn scrolled_lane(&self) -> Option<u64> {
        self.long_lane().filter(|_| self.cursor.anchor.is_none())
    }

    /// Shows the pass that has this count of the pattern, and holds it.
    fn go_to_count(&mut self, count: u64) {
        let steps = u64::from(self.grid.pattern().steps);
        (self.pass, self.pass_is_pinned) = (count / steps, true);
        self.go_to_row((count % steps) as u32);
    }

    /// Moves down by `rows`, and stops at the ends of the pattern or of a longer lane.
    pub fn scroll(&mut self, rows: i32) {
        let Some(length) = self.scrolled_lane() else {
            return self.go_to_row(self.cursor.row.saturating_add_signed(rows));
        };
        let step = self.count() % length;
        let to = step.saturating_add_signed(rows.into()).min(length - 1);
        self.go_to_count(self.count() - step + to);
    }

    /// Moves down by `rows`, round those ends unless it is selecting.
    pub fn step(&mut self, rows: i32) {
        let (row, steps) = (self.cursor.row as usize, self.grid.pattern().steps);
        match (self.scrolled_lane(), self.cursor.anchor) {
            (Some(length), _) => {
                // The lane and the pattern come round together after this many steps.
                let round = lcm(length, steps.into());
                let step = self.count() % round;
                let to = wrapped(step as usize, rows as isize, round as usize) as u64;
                self.go_to_count(self.count() - step + to);
            }
            (_, Some(_)) => self.scroll(rows),
            (_, None) => self.go_to_row(wrapped(row, rows as isize, steps as usize) as u32),
        }
    }

    pub fn next_column(&mut self, way: isize) {
        self.cursor = self.cursor.beside(&self.grid, way);
    }

    pub fn next_lane(&mut self, way: isize) {
        let column = wrapped(self.cursor.column, way, self.grid.lanes.len());
        self.cursor = Cursor { column, mark: None, ..self.cursor };
    }

    pub fn extend_selection(&mut self, across: isize, down: i32) {
        self.cursor.anchor.get_or_insert((self.cursor.column, self.cursor.row));
        self.next_column(across);
        self.step(down);
    }

    pub fn toggle_selection(&mut self) {
        let Cursor { column, row, anchor, .. } = self.cursor;
        self.cursor = Cursor { column, row, mark: None, anchor: anchor.xor(Some((column, row))) };
        self.follows = false;
    }

    /// Selects the lane, or the whole pattern if a whole lane is selected already.
    pub fn select_lane(&mut self) {
        let (steps, column) = (self.grid.pattern().steps, self.cursor.column);
        let is_again = self.cursor.anchor.is_some() && self.cursor.selection().1 == (0..steps);
        let (column, far) = if is_again { (0, usize::MAX) } else { (column, column) };
        self.cursor =
            Cursor { column, mark: None, row: 0, anchor: Some((far, steps)) }.within(&self.grid);
        self.follows = false;
    }

    pub fn enter_edit_mode(&mut self) {
        (self.editing, self.follows) = (true, false);
    }

    /// Drops the selection, or else leaves edit mode.
    pub fn leave(&mut self) {
        if self.cursor.anchor.take().is_none() {
            self.editing = false;
        }
    }

    /// Moves on from a step that was entered in edit mode.
    pub fn advance(&mut self) {
        if self.editing && self.cursor.anchor.is_none() {
            self.step(self.edit_step as i32);
        }
    }

    /// The keys that enter the hits of a drum track, in words.
    pub fn drum_keys(&self, part: usize) -> &'static str {
        if self.song().track(part).is_some_and(|track| track.instrument.family.has_open_hit()) {
            "x is a hit, X an accented one, and o an open hat"
        } else {
            "x is a hit, and X an accented one"
        }
    }

    /// The note of the piano's first key.
    pub fn lowest_key(&self) -> u8 {
        12 * (self.octave + 1)
    }

    /// The slice or file of the piano's first key.
    pub fn first_index(&self) -> u16 {
        self.lowest_key().saturating_sub(FIRST_INDEX_KEY).into()
    }

    pub fn shift_octave(&mut self, by: i8) {
        self.octave = self.octave.saturating_add_signed(by).min(HIGHEST_OCTAVE);
    }

    pub fn shift_edit_step(&mut self, by: i32) {
        self.edit_step = self.edit_step.saturating_add_signed(by).min(LONGEST_EDIT_STEP);
    }
}
