//! Aligned columns that wrap to the terminal's width.

use clap::builder::styling::Style;
use unicode_width::UnicodeWidthStr;

use super::console::{FAINT, HEADING};
use crate::text::wrap;

const GAP: usize = 2;
/// The least and greatest width at which a column wraps. The last takes whatever room is left.
const WRAP: (usize, usize) = (20, 28);

pub struct Table<const COLUMNS: usize> {
    styles: [Style; COLUMNS],
    indent: usize,
    lines: Vec<TableLine<COLUMNS>>,
}

enum TableLine<const COLUMNS: usize> {
    Header([String; COLUMNS]),
    Row([String; COLUMNS]),
    Note(String),
}

impl<const COLUMNS: usize> Table<COLUMNS> {
    pub fn new(styles: [Style; COLUMNS]) -> Self {
        Self { styles, indent: GAP, lines: Vec::new() }
    }

    pub fn flush_left(self) -> Self {
        Self { indent: 0, ..self }
    }

    /// Starts a section. Its name stands out to the left of the first column.
    pub fn header(&mut self, cells: [&str; COLUMNS]) {
        self.lines.push(TableLine::Header(cells.map(String::from)));
    }

    pub fn row(&mut self, cells: [String; COLUMNS]) {
        self.lines.push(TableLine::Row(cells));
    }

    /// A paragraph across all the columns.
    pub fn note(&mut self, text: String) {
        self.lines.push(TableLine::Note(text));
    }

    pub fn draw(&self, width: usize) -> String {
        let widths = self.widths(width);
        let mut drawn = Vec::new();
        for line in &self.lines {
            match line {
                TableLine::Header(cells) => {
                    let (mut styles, mut widths) = ([FAINT; COLUMNS], widths);
                    (styles[0], widths[0]) = (HEADING, widths[0] + self.indent);
                    drawn.extend((!drawn.is_empty()).then(String::new));
                    drawn.extend(draw_row(cells, styles, widths, 0));
                }
                TableLine::Row(cells) => {
                    drawn.extend(draw_row(cells, self.styles, widths, self.indent))
                }
                TableLine::Note(text) => {
                    let width = width.saturating_sub(self.indent).max(WRAP.0);
                    drawn.push(String::new());
                    let margin = " ".repeat(self.indent);
                    drawn.extend(wrap(text, width).iter().map(|line| format!("{margin}{line}")));
                }
            }
        }
        drawn.join("\n")
    }

    fn widths(&self, width: usize) -> [usize; COLUMNS] {
        let mut widths = [0; COLUMNS];
        let most_width = (width / 4).clamp(WRAP.0, WRAP.1);
        for line in &self.lines {
            let (cells, mut outdent) = match line {
                TableLine::Header(cells) => (cells, self.indent),
                TableLine::Row(cells) => (cells, 0),
                TableLine::Note(_) => continue,
            };
            for (most, cell) in widths.iter_mut().zip(cells) {
                let widest =
                    wrap(cell, most_width).iter().map(|line| line.width()).max().unwrap_or(0);
                *most = widest.saturating_sub(std::mem::take(&mut outdent)).max(*most);
            }
        }
        let used: usize = widths[..COLUMNS - 1].iter().map(|width| width + GAP).sum();
        widths[COLUMNS - 1] = width.saturating_sub(self.indent + used).max(WRAP.0);
        widths
    }
}

fn draw_row<const COLUMNS: usize>(
    cells: &[String; COLUMNS],
    styles: [Style; COLUMNS],
    widths: [usize; COLUMNS],
    indent: usize,
) -> impl Iterator<Item = String> {
    let cells: Vec<_> = cells.iter().zip(widths).map(|(cell, width)| wrap(cell, width)).collect();
    let height = cells.iter().map(Vec::len).max().unwrap_or(0);
    (0..height).map(move |row| {
        let (mut line, mut blank) = (String::new(), indent);
        for ((cell, style), width) in cells.iter().zip(styles).zip(widths) {
            let text = cell.get(row).map_or("", String::as_str);
            if !text.is_empty() {
                line += &format!("{}{style}{text}{style:#}", " ".repeat(blank));
                blank = 0;
            }
            blank += width.saturating_sub(text.width()) + GAP;
        }
        line
    })
}
