//! The tracker with a real player and a controller, in simulated time.

use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use crossterm::event::{Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers};
use squelch::live::midi::Input;
use squelch::live::{Callback, Player};

use super::desk::Desk;

const RATE: u32 = 16_000;
const FRAMES: usize = 128;

pub struct Studio {
    pub desk: Desk,
    callback: Callback,
    inputs: Receiver<Input>,
    /// So far ahead that the player takes each moment for the present.
    epoch: Instant,
    frames: u64,
    /// The frame at which the song last started.
    start: u64,
}

impl Studio {
    pub fn new(text: &str) -> Self {
        Self::at(Desk::new(text))
    }

    pub fn at(mut desk: Desk) -> Self {
        let (player, callback) = Player::on_callback(desk.app.session.song().clone(), RATE);
        let (post, inputs) = mpsc::channel();
        player.listen(&[], move |input, _| _ = post.send(input));
        desk.app.session.connect(player);
        desk.app.has_midi_input = true;
        let epoch = Instant::now() + Duration::from_secs(86_400);
        let mut studio = Self { desk, callback, inputs, epoch, frames: 0, start: 0 };
        studio.advance();
        studio
    }

    fn now(&self) -> Instant {
        self.epoch + Duration::from_secs_f64(self.frames as f64 / f64::from(RATE))
    }

    fn advance(&mut self) {
        self.callback.fill(&mut [0.0_f32; 2 * FRAMES], 2, Duration::ZERO);
        self.frames += FRAMES as u64;
        self.desk.app.tick(self.desk.app.session.listen(), self.now());
        self.deliver();
    }

    fn deliver(&mut self) {
        while let Ok(input) = self.inputs.try_recv() {
            self.desk.app.take_midi(input, self.now());
        }
    }

    /// Plays on until so many sixteenths at 120 BPM have passed since the start.
    pub fn until(&mut self, steps: f64) -> &mut Self {
        while ((self.frames - self.start) as f64) < steps * f64::from(RATE) / 8.0 {
            self.advance();
        }
        self
    }

    /// Counts the time from here.
    pub fn restart_clock(&mut self) -> &mut Self {
        self.start = self.frames;
        self
    }

    pub fn keys(&mut self, script: &str) -> &mut Self {
        self.desk.keys(script);
        self
    }

    pub fn midi(&mut self, bytes: [u8; 3]) -> &mut Self {
        self.desk.app.session.player().unwrap().receive(&bytes);
        self.deliver();
        self
    }

    /// Plays notes of a key, a velocity, and the steps at which it goes down and comes up.
    pub fn notes(&mut self, notes: &[(u8, u8, f64, f64)]) -> &mut Self {
        let moves = notes.iter().flat_map(|&(key, velocity, down, up)| {
            [(down, [0x90, key, velocity]), (up, [0x80, key, 0])]
        });
        let mut moves = Vec::from_iter(moves);
        moves.sort_by(|a, b| a.0.total_cmp(&b.0));
        moves.into_iter().for_each(|(step, bytes)| _ = self.until(step).midi(bytes));
        self
    }

    pub fn key(&mut self, letter: char, kind: KeyEventKind) -> &mut Self {
        let key = KeyEvent::new_with_kind(KeyCode::Char(letter), KeyModifiers::NONE, kind);
        self.desk.app.handle(Event::Key(key));
        self
    }

    pub fn text(&self) -> &str {
        self.desk.text()
    }

    /// The words of every line of a lane, without bar lines.
    pub fn lane(&self, name: &str) -> String {
        let lines = self.text().lines().map(|line| Vec::from_iter(line.split_whitespace()));
        let own = lines.filter(|words| words.first() == Some(&name));
        let words = own.flat_map(|words| words.into_iter().skip(1));
        Vec::from_iter(words.filter(|word| *word != "|")).join(" ")
    }
}
