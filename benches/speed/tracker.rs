//! The time from a key to the bytes of the next frame, at 160×48, on a song of 1,000 lines.

use std::path::Path;

use ratatui::backend::CrosstermBackend;
use ratatui::layout::Rect;
use ratatui::{Terminal, TerminalOptions, Viewport};
use squelch::document::Document;
use squelch::load::TextFile;
use squelch::sequencer::Quantize;
use squelch::tui::{App, Config};

use crate::results::{Results, centile, median, milliseconds};
use crate::songs;

const PRESSES: usize = 200;
/// Within one frame at 60 Hz.
const FRAME_MS: f64 = 16.0;

pub fn keys(results: &mut Results, _: &Path) {
    for (name, before, keys) in [
        ("move", "", &["down", "right"][..]),
        ("enter a note", "i", &["z", "b", "q"]),
        ("turn a knob", "pj", &["right", "left"]),
        ("undo, redo", "A", &["u", "ctrl-r"]),
    ] {
        let source = TextFile { text: songs::thousand_lines(0), ..TextFile::default() };
        let mut app = App::new(Document::new(None, source), Config::default(), Quantize::Bar);
        let options = TerminalOptions { viewport: Viewport::Fixed(Rect::new(0, 0, 160, 48)) };
        let mut terminal =
            Terminal::with_options(CrosstermBackend::new(std::io::sink()), options).unwrap();
        before.chars().for_each(|key| app.press(key.to_string().parse().unwrap()));
        let times: [f64; PRESSES] = std::array::from_fn(|press| {
            milliseconds(|| {
                app.press(keys[press % keys.len()].parse().unwrap());
                terminal.draw(|frame| app.draw(frame.buffer_mut())).unwrap();
                app.session.take_unsent();
            })
        });
        let what = format!("{name} (99th centile {:.1} ms)", centile(times, 99));
        results.judge(&what, median(times), "ms", FRAME_MS);
    }
}
