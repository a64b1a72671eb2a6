//! Draws the app. Each pane has a file, and this one shares the screen out among them.

mod canvas;
mod footer;
mod grid;
mod header;
mod popup;
mod scopes;
mod sidebar;
mod source;

use std::ops::Range;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::App;
use super::app::Focus;
use super::mouse::Spot;
use super::overlay::Overlay;
use super::theme::Role;
use canvas::Canvas;

/// What one picture leaves for the next, and for the mouse.
#[derive(Debug, Default)]
pub struct Viewport {
    first_row: usize,
    first_column: usize,
    first_setting: usize,
    first_line: usize,
    last_help_line: usize,
    /// Later ones lie on top.
    pub spots: Vec<(Rect, Spot)>,
    /// Where a drag began.
    pub held: Option<(Rect, Spot)>,
}

const NARROWEST_WITH_SIDEBAR: u16 = 80;
const SIDEBAR: Range<u16> = 26..52;
/// A grid of one bar, with its heading.
const SHORTEST_GRID: u16 = 16 + grid::HEAD;
/// Any less, and the text is one line with no frame.
const SHORTEST_SOURCE: u16 = 5;

impl App {
    pub fn draw(&mut self, buffer: &mut Buffer) {
        let mut viewport = std::mem::take(&mut self.viewport);
        viewport.spots.clear();
        let area = buffer.area;
        let mut canvas = Canvas { buffer, theme: &self.theme, viewport: &mut viewport };
        canvas.clear(area, Role::Text);
        let (top, rest) = cut_top(area, (area.height / 5).min(2));
        let (body, bottom) =
            cut_top(rest, rest.height - (area.height / 4).clamp(1, 2).min(rest.height));
        header::draw(self, &mut canvas, top);
        self.draw_body(&mut canvas, body);
        popup::draw(self, &mut canvas, body);
        footer::draw(self, &mut canvas, bottom, body);
        if let Some(Overlay::Help(top)) = &mut self.overlay {
            *top = (*top).min(viewport.last_help_line);
        }
        self.viewport = viewport;
    }

    fn draw_body(&self, canvas: &mut Canvas, body: Rect) {
        if !self.has_song() {
            return source::draw(self, canvas, body);
        }
        let is_wanted = self.shows_sidebar && body.width >= NARROWEST_WITH_SIDEBAR;
        let sidebar = match self.focus {
            Focus::Sound | Focus::Generator => true,
            Focus::Grid if self.document.parsed().is_some() => is_wanted,
            // Text needs the width more.
            _ => is_wanted && body.width >= 120,
        };
        let width = (SIDEBAR.start + body.width.saturating_sub(80) / 4).min(SIDEBAR.end);
        let (left, right) =
            cut_left(body, body.width.saturating_sub(if sidebar { width } else { 0 }));

        let longest = self.song().patterns.iter().map(|pattern| pattern.steps).max().unwrap_or(0);
        let wanted = (longest as u16 + grid::HEAD).min(body.height / 4 * 3).max(SHORTEST_GRID);
        let text = match body.height.saturating_sub(wanted) {
            spare if self.document.parsed().is_none() => {
                spare.max(SHORTEST_SOURCE + 2).min(body.height / 2)
            }
            spare @ SHORTEST_SOURCE.. => spare,
            _ if self.focus == Focus::Source => 0,
            _ => u16::from(body.height > 8),
        };
        let text = if self.focus == Focus::Source && text < 12 { body.height } else { text };
        let (upper, lower) = cut_top(left, body.height - text);
        grid::draw(self, canvas, upper);
        source::draw(self, canvas, lower);

        let scopes = match body.height {
            0..16 => 0,
            16..30 => 7,
            tall => (tall / 5 * 2).min(22),
        };
        let (upper, lower) = cut_top(right, body.height - scopes);
        sidebar::draw(self, canvas, upper);
        scopes::draw(self, canvas, lower);
    }
}

fn cut_top(area: Rect, height: u16) -> (Rect, Rect) {
    let height = height.min(area.height);
    (Rect { height, ..area }, Rect { y: area.y + height, height: area.height - height, ..area })
}

fn cut_left(area: Rect, width: u16) -> (Rect, Rect) {
    let width = width.min(area.width);
    (Rect { width, ..area }, Rect { x: area.x + width, width: area.width - width, ..area })
}

/// Moves a window of `height` over `count` things as little as keeps `at`, and a margin, in view.
fn scroll(first: &mut usize, at: usize, height: usize, count: usize) -> Range<usize> {
    let margin = (height.saturating_sub(1) / 2).min(2);
    let least = (at + margin + 1).saturating_sub(height);
    *first = (*first).max(least).min(at.saturating_sub(margin)).min(count.saturating_sub(height));
    *first..(*first + height).min(count)
}
