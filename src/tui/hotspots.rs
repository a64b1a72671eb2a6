//! The places on the last picture that the mouse can act on.

use crate::lang::lane::Mark;
use ratatui::layout::{Position, Rect};

#[derive(Clone, Copy, Debug)]
pub enum Spot {
    Step {
        column: usize,
        mark: Option<Mark>,
        row: u32,
    },
    Heading(usize),
    Pattern(usize),
    PanelRow(usize),
    Slider(usize),
    GeneratorRow(usize),
    SourceLine(usize),
    Item(usize),
    /// By the command's id.
    Command(&'static str),
}

#[derive(Debug, Default)]
pub struct Hotspots {
    /// Later spots lie on top.
    pub spots: Vec<(Rect, Spot)>,
    /// Where a drag began.
    pub held: Option<(Rect, Spot)>,
}

impl Hotspots {
    pub fn under(&self, at: Position) -> Option<(Rect, Spot)> {
        self.spots.iter().rev().find(|(area, _)| area.contains(at)).copied()
    }
}
