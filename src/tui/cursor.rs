//! Where the next edit goes, and what is selected.

use std::ops::{Range, RangeInclusive};

use super::grid::{Grid, GridLane};
use crate::lang::lane::Mark;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Cursor {
    pub column: usize,
    /// The accent or slide column of a pitched track, in place of its notes.
    pub mark: Option<Mark>,
    pub row: u32,
    /// The column and row where a selection began.
    pub anchor: Option<(usize, u32)>,
}

impl Cursor {
    pub fn selection(self) -> (RangeInclusive<usize>, Range<u32>) {
        let (column, row) = self.anchor.unwrap_or((self.column, self.row));
        (
            column.min(self.column)..=column.max(self.column),
            row.min(self.row)..row.max(self.row) + 1,
        )
    }

    /// The nearest place that a grid has.
    pub fn within(self, grid: &Grid) -> Self {
        let fit = |(column, row): (usize, u32)| {
            (column.min(grid.lanes.len().saturating_sub(1)), row.min(grid.pattern().steps - 1))
        };
        let (column, row) = fit((self.column, self.row));
        let mark = self.mark.filter(|_| grid.lanes.get(column).is_some_and(GridLane::has_marks));
        Self { column, mark, row, anchor: self.anchor.map(fit) }
    }

    /// One place to the left or right, round the ends. A selection moves by whole lanes.
    pub fn beside(self, grid: &Grid, way: isize) -> Self {
        if self.anchor.is_some() {
            let column = self.column.saturating_add_signed(way);
            return Self { column, mark: None, ..self }.within(grid);
        }
        let places: Vec<_> = (grid.lanes.iter().enumerate())
            .flat_map(|(column, lane)| {
                let marks = [None, Some(Mark::Accent), Some(Mark::Slide)].into_iter();
                marks.take(if lane.has_marks() { 3 } else { 1 }).map(move |mark| (column, mark))
            })
            .collect();
        let here = places.iter().position(|place| *place == (self.column, self.mark));
        here.map_or(self, |here| {
            let (column, mark) = places[wrapped(here, way, places.len())];
            Self { column, mark, ..self }
        })
    }
}

/// `by` places on in a ring of `count`.
pub fn wrapped(at: usize, by: isize, count: usize) -> usize {
    (at as isize + by).rem_euclid(count.max(1) as isize) as usize
}
