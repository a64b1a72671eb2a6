//! The oscilloscope and the spectrum.

use ratatui::layout::Rect;
use ratatui::style::Color;
use ratatui::symbols::Marker;
use ratatui::widgets::Widget;
use ratatui::widgets::canvas::{self, Line};

use super::areas::{cut_left, cut_top};
use super::canvas::{Canvas, EIGHTHS, title_of};
use crate::tui::meters::Meters;
use crate::tui::theme::Role;

pub fn draw(meters: &Meters, canvas: &mut Canvas, area: Rect) {
    let (first, second) = if area.height < 10 {
        cut_left(area, area.width / 2)
    } else {
        cut_top(area, area.height / 2)
    };
    let inside = titled(canvas, first, " scope ");
    scope(&meters.wave, canvas, inside);
    let inside = titled(canvas, second, " spectrum ");
    spectrum(&meters.bands, canvas, inside);
}

fn titled(canvas: &mut Canvas, area: Rect, title: &str) -> Rect {
    let inside = canvas.frame(area, false);
    canvas.pen(title_of(area), 0).put(title, Role::Dim);
    inside
}

fn scope(wave: &[f32], canvas: &mut Canvas, area: Rect) {
    if area.is_empty() {
        return;
    }
    let dots = usize::from(area.width) * 2;
    // Quiet passages are enlarged, though not to the size of loud ones.
    let gain = wave.iter().fold(0.02_f32, |peak, sample| peak.max(sample.abs())).powf(-0.7);
    let height = |dot: usize| {
        let own = &wave[dot * wave.len() / dots..(dot + 1) * wave.len() / dots];
        f64::from(gain * own.iter().sum::<f32>() / own.len().max(1) as f32).clamp(-1.0, 1.0)
    };
    let color = canvas.theme[Role::Scope].fg.unwrap_or(Color::Reset);
    canvas::Canvas::default()
        .marker(Marker::Braille)
        .background_color(canvas.theme[Role::Text].bg.unwrap_or(Color::Reset))
        .x_bounds([0.0, (dots - 1) as f64])
        .y_bounds([-1.0, 1.0])
        .paint(|context| {
            for dot in 1..dots {
                let (x, y) = (dot as f64, height(dot));
                context.draw(&Line::new(x - 1.0, height(dot - 1), x, y, color));
            }
        })
        .render(area, canvas.buffer);
}

fn spectrum(bands: &[f32], canvas: &mut Canvas, area: Rect) {
    // Where there is room, a gap follows each bar.
    let gap = usize::from(area.width > 14);
    let (bars, rows) = (usize::from(area.width).div_ceil(1 + gap), usize::from(area.height));
    for row in 0..rows {
        let style = match row * 3 / rows {
            0 => canvas.theme[Role::Loud],
            1 => canvas.theme[Role::Meter],
            _ => canvas.theme[Role::Spectrum],
        };
        let mut pen = canvas.pen(area, row);
        for bar in 0..bars {
            let own = &bands[bar * bands.len() / bars..((bar + 1) * bands.len()).div_ceil(bars)];
            let eighths = (own.iter().copied().fold(0.0, f32::max) * 8.0 * rows as f32) as usize;
            pen.put(EIGHTHS[eighths.saturating_sub(8 * (rows - 1 - row)).min(8)], style).skip(gap);
        }
    }
}
