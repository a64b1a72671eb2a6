//! Where the mixer's strips go, and the rows that they all share.

use std::ops::Range;

use ratatui::layout::Rect;

use super::areas::{cut_left, cut_top, scroll};
use crate::song::{Id, Song};
use crate::tui::mixer_pane::{Control, MixerPane, sends};

const LABELS: u16 = 7;
const ROOMY_MASTER: u16 = 26;
/// With the rule that begins a strip.
const STRIP: Range<u16> = 7..19;
/// At this width a strip's sends have sliders.
const ROOMY_STRIP: u16 = 12;
/// The fader keeps this many rows before effects and further sends are given any.
const SHORTEST_FADER: u16 = 8;
/// The name, the gain, the pan, the output and the switches.
const SINGLE_ROWS: u16 = 5;

/// Bands across the whole mixer, from the top down. One that there is no room for is empty.
pub struct Bands {
    pub name: Rect,
    pub kind: Rect,
    pub effects: Rect,
    pub reduction: Rect,
    pub fader: Rect,
    pub gain: Rect,
    pub pan: Rect,
    pub sends: Rect,
    pub out: Rect,
    pub switches: Rect,
}

impl Bands {
    /// The parts of the bands that lie in a column.
    pub fn within(&self, column: Rect) -> Self {
        let cut = |band: Rect| Rect { x: column.x, width: column.width, ..band };
        Self {
            name: cut(self.name),
            kind: cut(self.kind),
            effects: cut(self.effects),
            reduction: cut(self.reduction),
            fader: cut(self.fader),
            gain: cut(self.gain),
            pan: cut(self.pan),
            sends: cut(self.sends),
            out: cut(self.out),
            switches: cut(self.switches),
        }
    }
}

pub struct MixerLayout {
    pub labels: Rect,
    /// By the channel's index. The master is last, and never scrolls away.
    pub strips: Vec<(usize, Rect)>,
    /// How many strips are out of view, to the left and to the right.
    pub hidden: [usize; 2],
    pub bands: Bands,
    /// The sends that have a row.
    pub sends: Vec<Id>,
    /// Whether sends are out of view, above and below.
    pub more_sends: [bool; 2],
}

/// The width at which every strip is in view, with room to spare.
pub fn roomy_width(song: &Song) -> usize {
    usize::from(LABELS + ROOMY_MASTER) + usize::from(ROOMY_STRIP) * (song.channels.len() - 1)
}

impl MixerLayout {
    /// Scrolls the pane so that the selected channel and control are in view.
    pub fn new(song: &Song, pane: &MixerPane, selected: usize, area: Rect) -> Self {
        let (labels, rest) = cut_left(area, LABELS);
        let (narrowest, master_width) = match area.width {
            0..50 => (STRIP.start, STRIP.start + 1),
            50..110 => (STRIP.start, ROOMY_MASTER - 4),
            _ => (STRIP.start + 2, ROOMY_MASTER),
        };
        let (mut room, master) = cut_left(rest, rest.width.saturating_sub(master_width));
        let count = song.channels.len() - 1;
        let in_view = usize::from(room.width / narrowest).min(count);
        let width = (room.width / in_view.max(1) as u16).min(STRIP.end);
        let shown =
            scroll(&pane.first_strip, selected.min(count.saturating_sub(1)), in_view, count);
        let mut strips = Vec::new();
        for part in shown.clone() {
            let own;
            (own, room) = cut_left(room, width);
            strips.push((part, own));
        }
        // The master takes the few columns that do not divide among the strips.
        let has_gap = room.width >= narrowest;
        strips.push((count, if has_gap || room.is_empty() { master } else { master.union(room) }));

        let all = Vec::from_iter(sends(song));
        let effects = song.channels.iter().map(|channel| channel.strip().effects.len()).max();
        let bands = bands(area, effects.unwrap_or(0), all.len());
        let at = all.iter().position(|id| pane.control == Control::Send(*id));
        let rows = scroll(&pane.first_send, at.unwrap_or(0), bands.sends.height.into(), all.len());
        Self {
            labels,
            strips,
            hidden: [shown.start, count - shown.end],
            bands,
            more_sends: [rows.start > 0, rows.end < all.len()],
            sends: all[rows].into(),
        }
    }
}

fn bands(area: Rect, effects: usize, sends: usize) -> Bands {
    let mut spare = area.height.saturating_sub(SINGLE_ROWS);
    let mut take = |wanted: usize, leaving: u16| {
        let rows = wanted.min(spare.saturating_sub(leaving).into()) as u16;
        spare -= rows;
        rows
    };
    let first_send = take(sends.min(1), 0);
    let (reduction, kind) = (take(1, SHORTEST_FADER / 2), take(1, SHORTEST_FADER / 2));
    let quarter = usize::from(area.height / 4);
    let sends = first_send + take(sends.min(quarter).saturating_sub(1), SHORTEST_FADER);
    let effects = take(effects.min(quarter / 2), SHORTEST_FADER);
    let gap = take(2, 3 * SHORTEST_FADER) / 2;
    let mut rest = area;
    let mut next = |height| {
        let band;
        (band, rest) = cut_top(rest, height);
        band
    };
    Bands {
        name: next(1),
        kind: next(kind),
        effects: next(effects),
        reduction: next(reduction),
        fader: next(spare),
        gain: next(1),
        pan: cut_top(next(gap + 1), gap).1,
        sends: next(sends),
        out: next(1),
        switches: cut_top(next(gap + 1), gap).1,
    }
}
