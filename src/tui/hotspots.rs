//! The places on the last picture that the mouse can act on.

use super::mixer_pane::Control;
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
    /// In the mixer, each by its channel's index.
    Strip(usize),
    Fader(usize),
    Control(usize, Control),
    MixerSlider(usize, Control),
    /// With the id of its command.
    Switch(usize, &'static str),
    /// In the arrangement: an entry, with a track's index if it is that track's cell.
    Entry(usize, Option<usize>),
    /// An entry's bar and time.
    EntryStart(usize),
    EntryPlays(usize),
    Track(usize),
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
