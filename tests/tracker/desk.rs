//! An app with no terminal and no sound card.

use std::time::{Duration, Instant};

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use squelch::document::Document;
use squelch::live::{Output, Playhead, Status};
use squelch::load::TextFile;
use squelch::sequencer::{Course, Quantize, Transport};
use squelch::tui::{App, Config, Key};
use unicode_width::UnicodeWidthStr;

pub struct Desk {
    pub app: App,
    now: Instant,
}

pub fn source(text: &str) -> TextFile {
    TextFile::from(text)
}

impl Desk {
    pub fn new(text: &str) -> Self {
        Self::with(Document::new(None, source(text)), Config::default())
    }

    pub fn with(document: Document, config: Config) -> Self {
        Self { app: App::new(document, config, Quantize::Bar), now: Instant::now() }
    }

    /// Characters are typed as they are, but for names of keys such as `<ctrl-s>`.
    pub fn keys(&mut self, mut script: &str) -> &mut Self {
        while let Some(first) = script.chars().next() {
            let name = script.strip_prefix('<').and_then(|rest| Some(rest.split_once('>')?.0));
            let named = name.and_then(|name| Some((name.parse::<Key>().ok()?, name.len() + 2)));
            let (key, length) =
                named.unwrap_or((first.to_string().parse().unwrap(), first.len_utf8()));
            self.app.press(key);
            script = &script[length..];
        }
        self
    }

    pub fn text(&self) -> &str {
        self.app.document.text()
    }

    pub fn wait(&mut self, milliseconds: u64) -> bool {
        self.now += Duration::from_millis(milliseconds);
        self.app.tick(self.app.session.status().clone(), self.now)
    }

    /// Lets the app hear this step of the song, counted from the top.
    pub fn hear(&mut self, step: usize) -> &mut Self {
        let song = self.app.document.last_good().unwrap().song.clone();
        let mut transport = Transport::new(&song, Course::Song(0), None);
        let step = std::iter::from_fn(|| transport.step(&song)).nth(step).unwrap();
        let status = Status {
            playing: true,
            playhead: Some(Playhead { pattern: song.patterns[step.turn.pattern].name.id, step }),
            levels: song.tracks().take(2).map(|track| (track.name.id, [0.25; 2])).collect(),
            master: [0.5; 2],
            load: 0.03,
            output: Output::Card { name: "card".into(), sample_rate: 48_000 },
            ..Status::stopped(song)
        };
        self.app.tick(status, self.now);
        self
    }

    pub fn buffer(&mut self, width: u16, height: u16) -> Buffer {
        let mut buffer = Buffer::empty(Rect::new(0, 0, width, height));
        self.app.draw(&mut buffer);
        buffer
    }

    pub fn screen(&mut self, width: u16, height: u16) -> String {
        let buffer = self.buffer(width, height);
        let row = |y| {
            let mut line = String::new();
            while line.width() < width.into() {
                line += buffer[(line.width() as u16, y)].symbol();
            }
            line.trim_end().to_owned() + "\n"
        };
        (0..height).map(row).collect()
    }

    #[track_caller]
    pub fn shows(&mut self, words: &str) -> &mut Self {
        let screen = self.screen(120, 40);
        assert!(screen.contains(words), "no `{words}` in:\n{screen}");
        self
    }

    /// The player's commands since the last call, without the songs.
    pub fn asked(&mut self) -> String {
        let all = self.app.session.take_unsent().into_iter().map(|command| format!("{command:?}"));
        all.filter(|own| !own.starts_with("Song")).collect::<Vec<_>>().join(" ")
    }
}
