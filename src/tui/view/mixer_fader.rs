//! The upright part of a strip: its fader, its meters and its gain reduction.

use ratatui::layout::Rect;
use ratatui::style::Style;

use super::areas::cut_left;
use super::canvas::{Canvas, EIGHTHS};
use crate::tui::fader_scale;
use crate::tui::theme::Role;

const FADER: u16 = 3;
/// The gain reduction that reaches the foot of the strip.
const DEEPEST_REDUCTION_DB: f32 = 18.0;
/// A meter changes colour above these levels.
const LOUD_DB: f32 = -12.0;
const PEAK_DB: f32 = 0.0;

/// The columns of each part, centred in an area.
pub struct FaderColumns {
    pub fader: Rect,
    pub meters: [Rect; 2],
    pub reduction: Rect,
}

impl FaderColumns {
    pub fn new(area: Rect) -> Self {
        let (gap, meter) = (u16::from(area.width >= 9), if area.width >= 13 { 2 } else { 1 });
        let between = meter - 1;
        let whole = FADER + 2 * (gap + meter) + between + 1;
        let mut rest = cut_left(area, area.width.saturating_sub(whole) / 2).1;
        let mut next = |skipped, width| {
            let column;
            (column, rest) = cut_left(cut_left(rest, skipped).1, width);
            column
        };
        Self {
            fader: next(0, FADER),
            meters: [next(gap, meter), next(between, meter)],
            reduction: next(gap, 1),
        }
    }
}

pub fn fader(canvas: &mut Canvas, area: Rect, decibels: f32, colour: Style, cap: Style) {
    let (at, unity) = (fader_scale::row(decibels, area.height), fader_scale::row(0.0, area.height));
    for row in 0..area.height {
        let mut pen = canvas.pen(area, row.into());
        let tick = if row == unity { ["╶", "╴"] } else { [" ", " "] };
        if row == at {
            pen.put("▐█▌", cap);
            continue;
        }
        pen.put(tick[0], Role::Faint);
        if row > at {
            pen.put("┃", colour)
        } else {
            pen.put("│", Role::Border)
        };
        pen.put(tick[1], Role::Faint);
    }
}

pub fn meter(canvas: &mut Canvas, area: Rect, decibels: f32) {
    canvas.tint(area, Role::Downbeat);
    let eighths = (fader_scale::share(decibels) * 8.0 * f32::from(area.height)).round() as usize;
    let [loud, peak] = [LOUD_DB, PEAK_DB].map(|level| fader_scale::row(level, area.height));
    for row in 0..area.height {
        let role = match row {
            _ if row <= peak && decibels > PEAK_DB => Role::Peak,
            _ if row < loud => Role::Loud,
            _ => Role::Meter,
        };
        let filled = eighths.saturating_sub(8 * usize::from(area.height - 1 - row)).min(8);
        canvas.pen(area, row.into()).put(&EIGHTHS[filled].repeat(area.width.into()), role);
    }
}

/// A bar that hangs from the top.
pub fn reduction(canvas: &mut Canvas, area: Rect, decibels: f32) {
    let halves = (decibels / DEEPEST_REDUCTION_DB * 2.0 * f32::from(area.height)).ceil() as usize;
    for row in 0..halves.div_ceil(2).min(area.height.into()) {
        canvas.pen(area, row).put(if 2 * row + 1 == halves { "╹" } else { "┃" }, Role::Warning);
    }
}
