//! The time from a key to the bytes of the next frame, on a song of 1,000 lines.

use std::time::Instant;

use ratatui::backend::CrosstermBackend;
use ratatui::layout::Rect;
use ratatui::{Terminal, TerminalOptions, Viewport};
use squelch::document::Document;
use squelch::generate::{Style, line};
use squelch::load::Source;
use squelch::sequencer::Quantize;
use squelch::tui::{App, Config};

const LINES: usize = 1000;
const PRESSES: usize = 200;

fn song() -> String {
    let mut text =
        String::from("track a acid > drive > delay\ntrack b acid\ntrack k kick\ntrack h hat\n");
    for number in 0.. {
        let [a, b] = [0, 1].map(|own| line(&Style::default(), 16, 2 * number + own).join(" "));
        text += &format!("pattern p{number}\n  a {a}\n  b {b}\n  k x...!4\n  h ..o. x(3,8) ..xo\n");
        if text.lines().count() >= LINES {
            break;
        }
    }
    text
}

fn main() {
    println!(
        "Key to frame at 160×48, in ms; a frame at 60 Hz is 16.7\n{:14}median  99th centile",
        ""
    );
    for (name, before, keys) in [
        ("move", "", &["down", "right"][..]),
        ("enter a note", "i", &["z", "b", "q"]),
        ("turn a knob", "pj", &["right", "left"]),
        ("undo, redo", "A", &["u", "ctrl-r"]),
    ] {
        let document = Document::new(None, Source { text: song(), ..Source::default() });
        let mut app = App::new(document, Config::default(), Quantize::Bar);
        let options = TerminalOptions { viewport: Viewport::Fixed(Rect::new(0, 0, 160, 48)) };
        let mut terminal =
            Terminal::with_options(CrosstermBackend::new(std::io::sink()), options).unwrap();
        before.chars().for_each(|key| app.press(key.to_string().parse().unwrap()));
        let mut times: Vec<f64> = (0..PRESSES)
            .map(|press| {
                let began = Instant::now();
                app.press(keys[press % keys.len()].parse().unwrap());
                terminal.draw(|frame| app.draw(frame.buffer_mut())).unwrap();
                app.requests.clear();
                began.elapsed().as_secs_f64() * 1000.0
            })
            .collect();
        times.sort_by(f64::total_cmp);
        println!("{name:14}{:6.2}  {:6.2}", times[PRESSES / 2], times[PRESSES * 99 / 100 - 1]);
    }
}
