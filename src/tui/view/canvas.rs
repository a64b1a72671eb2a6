//! Drawing that stays inside its area, and lets no text act on the terminal.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::{Modifier, Style};
use ratatui::widgets::{Block, BorderType, Widget};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::text::printable;
use crate::tui::hotspots::Spot;
use crate::tui::theme::{Role, Theme};

/// A cell that is filled from below.
pub const EIGHTHS: [&str; 9] = [" ", "▁", "▂", "▃", "▄", "▅", "▆", "▇", "█"];

pub struct Canvas<'a> {
    pub buffer: &'a mut Buffer,
    pub theme: &'a Theme,
    /// What the mouse can act on, as it is drawn.
    pub spots: &'a mut Vec<(Rect, Spot)>,
}

/// A role, or a style of its own.
pub trait Ink: Copy {
    fn style(self, theme: &Theme) -> Style;
}

impl Ink for Role {
    /// The background of text is the whole screen's, and a band may have been laid over it.
    fn style(self, theme: &Theme) -> Style {
        if self == Role::Text { Style { bg: None, ..theme[self] } } else { theme[self] }
    }
}

impl Ink for Style {
    fn style(self, _: &Theme) -> Style {
        self
    }
}

impl<'a> Canvas<'a> {
    pub fn clear(&mut self, area: Rect, ink: impl Ink) {
        for at in area.intersection(self.buffer.area).positions() {
            self.buffer[at].reset();
        }
        self.tint(area, self.theme[Role::Text].patch(ink.style(self.theme)));
    }

    pub fn tint(&mut self, area: Rect, ink: impl Ink) {
        self.buffer.set_style(area, ink.style(self.theme));
    }

    pub fn spot(&mut self, area: Rect, spot: Spot) {
        self.spots.push((area, spot));
    }

    /// A pen at the start of a row of `area`. Past the last row, it writes nothing.
    pub fn pen(&mut self, area: Rect, row: usize) -> Pen<'_, 'a> {
        let area = row_of(area, row);
        Pen { canvas: self, area, x: area.x }
    }

    /// Draws a frame, and gives what is inside it. Its title goes at [`title_of`].
    pub fn frame(&mut self, area: Rect, has_focus: bool) -> Rect {
        let style = self.theme[if has_focus { Role::Focus } else { Role::Border }];
        let corners = if has_focus { BorderType::Thick } else { BorderType::Rounded };
        let block = Block::bordered().border_type(corners).border_style(style);
        let inside = block.inner(area);
        block.render(area, self.buffer);
        inside
    }
}

pub fn row_of(area: Rect, row: usize) -> Rect {
    match u16::try_from(row) {
        Ok(row) if row < area.height => Rect { y: area.y + row, height: 1, ..area },
        _ => Rect::ZERO,
    }
}

/// The top and bottom edges of a frame, between its corners.
pub fn title_of(frame: Rect) -> Rect {
    Rect { x: frame.x + 1, width: frame.width.saturating_sub(2), ..frame }
}

pub struct Pen<'p, 'a> {
    canvas: &'p mut Canvas<'a>,
    area: Rect,
    x: u16,
}

impl Pen<'_, '_> {
    pub fn room(&self) -> usize {
        self.area.right().saturating_sub(self.x).into()
    }

    pub fn put(&mut self, text: &str, ink: impl Ink) -> &mut Self {
        let (room, style) = (self.room(), ink.style(self.canvas.theme));
        if room > 0 {
            let text = printable(text);
            let end = self.canvas.buffer.set_stringn(self.x, self.area.y, &text, room, style).0;
            self.x = if text.width() > room { self.area.right() } else { end };
        }
        self
    }

    /// With an ellipsis if it is too long for the row.
    pub fn say(&mut self, text: &str, ink: impl Ink) -> &mut Self {
        self.put(&cut(text, self.room()), ink)
    }

    pub fn skip(&mut self, columns: usize) -> &mut Self {
        self.x += columns.min(self.room()) as u16;
        self
    }

    /// Goes on to where `columns` are left, if it is not past there.
    pub fn leave(&mut self, columns: usize) -> &mut Self {
        self.skip(self.room().saturating_sub(columns))
    }

    /// Whatever `draw` writes answers to the mouse.
    pub fn spot(&mut self, spot: Spot, draw: impl FnOnce(&mut Self)) -> &mut Self {
        let x = self.x;
        draw(self);
        self.canvas.spot(Rect { x, width: self.x - x, ..self.area }, spot);
        self
    }

    /// A bar that is filled from the left, in halves of a column.
    pub fn meter(&mut self, level: f32, columns: usize) -> &mut Self {
        let halves = (level * 2.0 * columns as f32).round() as usize;
        for column in 0..columns {
            let role = match (column as f32 + 0.5) / columns as f32 {
                _ if column + 1 == columns && level > 0.975 => Role::Peak,
                0.75.. => Role::Loud,
                _ => Role::Meter,
            };
            match halves.saturating_sub(2 * column) {
                0 => self.put("─", Role::Border),
                1 => self.put("╸", role),
                _ => self.put("━", role),
            };
        }
        self
    }

    /// A knob's place in its range.
    pub fn slider(&mut self, share: f32, columns: usize, ink: impl Ink) -> &mut Self {
        let Some(last) = columns.checked_sub(1) else { return self };
        let at = (share.clamp(0.0, 1.0) * last as f32).round() as usize;
        self.put(&"━".repeat(at), ink).put("●", ink).put(&"─".repeat(last - at), Role::Faint)
    }
}

/// At most `columns` wide, with an ellipsis for what is left out.
pub fn cut(text: &str, columns: usize) -> String {
    let text = printable(text);
    if text.width() <= columns {
        return text.into();
    }
    let mut used = 1;
    let fits = |letter: &char| {
        used += letter.width().unwrap_or(0);
        used <= columns
    };
    text.chars().take_while(fits).chain((columns > 0).then_some('…')).collect()
}

/// Exactly `columns` wide.
pub fn padded(text: &str, columns: usize) -> String {
    let text = cut(text, columns);
    let gap = columns.saturating_sub(text.width());
    text + &" ".repeat(gap)
}

/// Makes a style stand out even where it is laid over dim text.
pub fn undimmed(style: Style) -> Style {
    Style::new().remove_modifier(Modifier::DIM).patch(style)
}
