//! The wave of a sample track, with its slices, and the part that a note plays.

use std::ops::Range;

use ratatui::layout::Rect;
use ratatui::style::Style;

use super::areas::cut_top;
use super::canvas::{Canvas, cut, title_of};
use crate::asset::Recording;
use crate::text::{count, width};
use crate::tui::shown_sample::ShownSample;
use crate::tui::theme::Role;

/// The bit of each dot of a Braille cell, by column and then by row.
const DOTS: [[u8; 4]; 2] = [[0x01, 0x02, 0x04, 0x40], [0x08, 0x10, 0x20, 0x80]];

fn braille(has_dot: impl Fn(usize, usize) -> bool) -> String {
    let dots = (0..8).filter(|dot| has_dot(dot / 4, dot % 4)).map(|dot| DOTS[dot / 4][dot % 4]);
    let cell = char::from_u32(0x2800 + u32::from(dots.sum::<u8>()));
    cell.filter(|cell| *cell != '\u{2800}').unwrap_or(' ').into()
}

/// The share of `length` things that falls to one of `parts`, which is never empty.
fn share(length: usize, part: usize, parts: usize) -> Range<usize> {
    let [start, end] =
        [part, part + 1].map(|at| (length as u64 * at as u64 / parts as u64) as usize);
    start..end.max(start + 1)
}

pub fn length(recording: &Recording) -> String {
    match recording.frames() as f64 / f64::from(recording.sample_rate) {
        seconds @ ..1.0 => format!("{:.0} ms", 1000.0 * seconds),
        seconds @ ..100.0 => format!("{seconds:.2} s"),
        seconds => format!("{seconds:.0} s"),
    }
}

/// Draws the peaks, enlarged to fill the area. `style` is given the frames of each column.
pub fn outline(
    recording: &Recording,
    canvas: &mut Canvas,
    area: Rect,
    style: impl Fn(Range<usize>) -> Style,
) {
    let (columns, peaks) = (usize::from(area.width), recording.peaks());
    let middle = 2 * usize::from(area.height);
    let gain = middle as f32 / peaks.iter().copied().fold(f32::MIN_POSITIVE, f32::max);
    let heights = Vec::from_iter((0..2 * columns).map(|dot| {
        let peak = peaks[share(peaks.len(), dot, 2 * columns)].iter().copied().fold(0.0, f32::max);
        ((peak * gain).round() as usize).min(middle)
    }));
    for row in 0..area.height.into() {
        let mut pen = canvas.pen(area, row);
        for column in 0..columns {
            // Silence is a line one dot thick.
            let cell = braille(|x, y| match heights[2 * column + x] {
                0 => 4 * row + y == middle,
                height => (middle - height..middle + height).contains(&(4 * row + y)),
            });
            pen.put(&cell, style(share(recording.frames(), column, columns)));
        }
    }
}

pub fn draw(sample: &ShownSample, canvas: &mut Canvas, area: Rect, colour: Style) {
    let (inside, recording) = (canvas.frame(area, false), &*sample.recording);
    let name = cut(&sample.name, usize::from(area.width).saturating_sub(4));
    canvas.pen(title_of(area), 0).put(&format!(" {name} "), Role::Dim);
    let has_ruler = sample.slice_starts.len() > 1 || sample.looped.is_some();
    let (upper, lower) = cut_top(inside, inside.height.saturating_sub(has_ruler.into()));
    let faint = canvas.theme[Role::Faint];
    outline(recording, canvas, upper, |frames| if sample.lights(frames) { colour } else { faint });
    ruler(sample, canvas, lower, colour);

    let edge = Rect { y: inside.bottom(), height: inside.height.min(1), ..inside };
    let mut pen = canvas.pen(edge, 0);
    if sample.indexes > 1 {
        let kind = if sample.slice_starts.len() > 1 { "slice" } else { "file" };
        pen.put(&format!(" {:02} ", sample.index), colour);
        pen.put(&format!("· {} ", count(sample.indexes as u64, kind)), Role::Dim);
    }
    let length = format!(" {} ", length(recording));
    if width(&length) <= pen.room() {
        pen.leave(width(&length)).put(&length, Role::Dim);
    }
}

/// A tick where each slice begins, and a line under the loop.
fn ruler(sample: &ShownSample, canvas: &mut Canvas, area: Rect, colour: Style) {
    let (columns, frames) = (usize::from(area.width), sample.recording.frames());
    let dot_of =
        |frame: usize| (frame as f64 / frames as f64 * 2.0 * columns as f64).round() as usize;
    let ticks = Vec::from_iter(sample.slice_starts.iter().map(|start| dot_of(*start)));
    let looped = sample.looped.clone().map(|own| dot_of(own.start)..=dot_of(own.end).max(1) - 1);
    let own_tick = dot_of(sample.slice_start);
    let (faint, slide) = (canvas.theme[Role::Faint], canvas.theme[Role::Slide]);
    let mut pen = canvas.pen(area, 0);
    for column in 0..columns {
        let is_looped = |x| looped.as_ref().is_some_and(|own| own.contains(&(2 * column + x)));
        let is_loop_end =
            |dot| looped.as_ref().is_some_and(|own| [*own.start(), *own.end()].contains(&dot));
        let cell = braille(|x, y| match (2 * column + x, y) {
            (dot, 1) => is_loop_end(dot) || (ticks.len() > 1 && ticks.contains(&dot)),
            (dot, 2) => is_looped(x) || (ticks.len() > 1 && ticks.contains(&dot)),
            _ => false,
        });
        let style = match own_tick / 2 == column {
            _ if is_looped(0) || is_looped(1) => slide,
            true => colour,
            false => faint,
        };
        pen.put(&cell, style);
    }
}
