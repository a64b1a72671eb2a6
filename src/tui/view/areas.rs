//! Cutting areas up, and scrolling within them.

use std::cell::Cell;
use std::ops::Range;

use ratatui::layout::Rect;

pub fn cut_top(area: Rect, height: u16) -> (Rect, Rect) {
    let height = height.min(area.height);
    (Rect { height, ..area }, Rect { y: area.y + height, height: area.height - height, ..area })
}

pub fn cut_left(area: Rect, width: u16) -> (Rect, Rect) {
    let width = width.min(area.width);
    (Rect { width, ..area }, Rect { x: area.x + width, width: area.width - width, ..area })
}

/// Moves a window of `height` over `count` things as little as keeps `at`, and a margin, in view.
pub fn scroll(first: &Cell<usize>, at: usize, height: usize, count: usize) -> Range<usize> {
    let margin = (height.saturating_sub(1) / 2).min(2);
    let least = (at + margin + 1).saturating_sub(height);
    let top =
        first.get().max(least).min(at.saturating_sub(margin)).min(count.saturating_sub(height));
    first.set(top);
    top..(top + height).min(count)
}
