//! The file browser: a path, a list, and a look at what is selected.

use ratatui::layout::Rect;
use ratatui::style::Style;

use super::areas::cut_top;
use super::canvas::Canvas;
use super::{popup, wave};
use crate::asset::{Asset, AssetKind, Content};
use crate::song::limits::FOLDER_FILES;
use crate::text::{count, width, wrap};
use crate::tui::browser::{Browser, EntryKind};
use crate::tui::theme::Role;

const SIZE: (u16, u16) = (76, 30);
/// Below this height the list needs every row.
const SHORTEST_WITH_PREVIEW: u16 = 12;

pub fn draw(browser: &Browser, canvas: &mut Canvas, body: Rect, colour: Style) {
    let title = if browser.kind == AssetKind::Audio { "Sample" } else { "DX7 bank" };
    let inside = popup::open(canvas, body, SIZE, title);
    let area = popup::search_line(&browser.line, canvas, inside);
    let preview_rows = match inside.height {
        0..SHORTEST_WITH_PREVIEW => 0,
        rows => (rows / 4 + 1).min(7),
    };
    let (upper, lower) = cut_top(area, area.height - preview_rows);
    list(browser, canvas, upper, colour);
    canvas.pen(lower, 0).put(&"─".repeat(inside.width.into()), Role::Border);
    preview(browser, canvas, lower, colour);
}

fn list(browser: &Browser, canvas: &mut Canvas, area: Rect, colour: Style) {
    popup::rows(browser.rows.len(), browser.selected, canvas, area, |pen, index, shown| {
        let entry = &browser.rows[index];
        match entry.kind {
            EntryKind::ThisFolder => pen.put("./", colour).say("   this whole folder", Role::Dim),
            EntryKind::Parent => pen.put(&entry.name, Role::Dim),
            EntryKind::Folder => pen.say(&entry.name, Role::Keyword),
            EntryKind::File => pen.say(&entry.name, Role::Text),
        };
        if index == shown.start && index > 0 {
            pen.leave(2).put("▴", Role::Dim);
        } else if index + 1 == shown.end && shown.end < browser.rows.len() {
            pen.leave(2).put("▾", Role::Dim);
        }
    });
}

/// The first row of `area` is a rule, which takes a caption.
fn preview(browser: &Browser, canvas: &mut Canvas, area: Rect, colour: Style) {
    let below = cut_top(area, 1).1;
    let below = Rect { x: below.x + 1, width: below.width.saturating_sub(2), ..below };
    let (words, role) = match (browser.entry().map(|entry| entry.kind), &browser.preview) {
        (Some(EntryKind::File), Some(preview)) => match &preview.asset {
            Ok(asset) => return file(asset, canvas, area, below, colour),
            Err(fault) => (fault.clone(), Role::Error),
        },
        (Some(EntryKind::ThisFolder | EntryKind::Folder), _) => match browser.files_inside {
            0 => return,
            files @ ..=FOLDER_FILES => {
                let files = count(files as u64, "audio file");
                (
                    format!("{files}; with the whole folder, each step picks one by its index"),
                    Role::Dim,
                )
            }
            _ => (
                format!("more than the {FOLDER_FILES} audio files that a track takes"),
                Role::Warning,
            ),
        },
        _ => return,
    };
    paragraph(canvas, below, &words, role);
}

fn file(asset: &Asset, canvas: &mut Canvas, area: Rect, below: Rect, colour: Style) {
    let caption = match &asset.content {
        Ok(Content::Audio(samples)) => {
            let recording = &samples.recordings[0];
            wave::outline(recording, canvas, below, |_| colour);
            let facts = [
                Some(wave::length(recording)),
                Some(format!("{} kHz", f64::from(recording.sample_rate) / 1000.0)),
                Some(if recording.channels.len() == 1 { "mono" } else { "stereo" }.into()),
                (!recording.cues.is_empty()).then(|| count(recording.cues.len() as u64, "cue")),
                recording.marked_loop.as_ref().map(|_| "marked loop".into()),
            ];
            Vec::from_iter(facts.into_iter().flatten()).join(" · ")
        }
        Ok(Content::Bank(bank)) => {
            let names = Vec::from_iter(bank.patches.iter().map(|patch| patch.name.trim()));
            paragraph(canvas, below, &names.join(" · "), Role::Dim);
            count(names.len() as u64, "voice")
        }
        Ok(Content::Song { .. }) | Err(_) => return,
    };
    canvas.pen(area, 0).leave(width(&caption) + 3).put(&format!(" {caption} "), Role::Dim);
}

fn paragraph(canvas: &mut Canvas, area: Rect, words: &str, role: Role) {
    for (row, line) in wrap(words, area.width.into()).iter().take(area.height.into()).enumerate() {
        canvas.pen(area, row).say(line, role);
    }
}
