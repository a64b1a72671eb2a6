//! Plays the first track of a song, and writes down what it does.

use squelch::instruments::NoteId;
use squelch::sequencer::{Action, Course, Event, Lookahead, Part, Step, Transport};
use squelch::song::Song;

/// A step of a song at the default tempo and rate, in seconds.
pub const SIXTEENTH: f64 = 0.125;

/// A song with one track, `t`, that plays chords and holds each note for its whole length.
pub fn song(rest: &str) -> Song {
    song_with("gate=1", rest)
}

pub fn song_with(settings: &str, rest: &str) -> Song {
    let compiled = squelch::lang::compile(&format!("track t fm {settings}\n{rest}"));
    compiled.song.unwrap_or_else(|| panic!("{rest}: {:?}", compiled.diagnostics))
}

/// The notes of so many passes through a song.
pub fn heard(text: &str, passes: u64) -> String {
    Player::through(song(text), passes).listing()
}

/// The two texts play the same notes, of which there are some.
#[track_caller]
pub fn alike(one: &str, other: &str, passes: u64) {
    assert_eq!(heard(one, passes), heard(other, passes), "{one}");
    assert_ne!(heard(one, passes), "", "{one}");
}

/// The first error of a song has these words in it.
#[track_caller]
pub fn refused(text: &str, words: &[&str]) {
    let compiled =
        squelch::lang::compile(&format!("track t fm\ntrack m acid\ntrack h hat\n{text}"));
    let error = compiled.diagnostics.first_error().unwrap_or_else(|| panic!("{text} is taken"));
    assert!(words.iter().all(|word| error.message.contains(word)), "{text}: {}", error.message);
}

/// Times are in sixteenths at 120 BPM.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Heard {
    pub pitch: u8,
    pub start: f64,
    pub end: f64,
    pub velocity: u8,
    /// The pitch that slides into it.
    pub from: Option<u8>,
    id: NoteId,
}

pub struct Player {
    pub song: Song,
    pub transport: Transport,
    part: Part,
    lookahead: Lookahead,
    pub steps: Vec<Step>,
    pub events: Vec<Event>,
}

impl Player {
    pub fn new(song: Song, course: Course, passes: Option<u64>) -> Self {
        let (transport, part) = (Transport::new(&song, course, passes), Part::new(&song, 0));
        Self {
            lookahead: Lookahead::new(&song),
            song,
            transport,
            part,
            steps: Vec::new(),
            events: Vec::new(),
        }
    }

    pub fn looping(song: Song) -> Self {
        Self::new(song, Course::Song(0), None)
    }

    pub fn through(song: Song, passes: u64) -> Self {
        Self::new(song, Course::Song(0), Some(passes)).all()
    }

    /// Plays to the end.
    pub fn all(mut self) -> Self {
        self.play(usize::MAX);
        self
    }

    /// Gives the name of each step's pattern.
    pub fn play(&mut self, steps: usize) -> String {
        let mut names = String::new();
        for _ in 0..steps {
            let Some(step) = self.transport.step(&self.song) else { break };
            self.lookahead.scan(&self.transport, &self.song, &self.song, None);
            let (mixer, upcoming) = (&self.song.strip(0).mixer, self.lookahead.steps());
            self.events.extend(self.part.play_before(&self.song, mixer, &step, upcoming));
            self.steps.push(step);
            names += &self.song.patterns[step.turn.pattern].name.text;
        }
        names
    }

    pub fn reload(&mut self, song: Song) {
        let mut next = Self::looping(song);
        next.transport.take_over(&next.song, &self.transport, &self.song);
        next.part.take_over(&mut self.part);
        (self.song, self.transport, self.part) = (next.song, next.transport, next.part);
        self.lookahead = next.lookahead;
    }

    /// A note that is still held ends at infinity.
    pub fn notes(&self) -> Vec<Heard> {
        let mut notes: Vec<Heard> = Vec::new();
        for event in &self.events {
            let now = (event.at.seconds / SIXTEENTH * 1e6).round() / 1e6;
            let mut end = |id| {
                let note = notes.iter_mut().rfind(|note| note.id == id).expect("it started");
                assert!(note.end.is_infinite(), "{note:?} ends twice");
                note.end = now;
                note.pitch
            };
            match event.action {
                Action::Release(id) => _ = end(id),
                Action::Start(start) => {
                    let (from, note) = (start.from.map(end), start.note);
                    let (pitch, velocity, id) = (note.pitch as u8, note.velocity, note.id);
                    notes.push(Heard { pitch, start: now, end: f64::INFINITY, velocity, from, id });
                }
                Action::Control { .. } => {}
            }
        }
        notes
    }

    pub fn pitches(&self) -> Vec<u8> {
        self.notes().iter().map(|note| note.pitch).collect()
    }

    /// Each note as `key@start+length`, with `^` for an accent and `~` where it is slid into.
    pub fn listing(&self) -> String {
        let note = |note: &Heard| {
            let accent = if note.velocity > 100 { "^" } else { "" };
            let slide = if note.from.is_some() { "~" } else { "" };
            let length = ((note.end - note.start) * 1e3).round() / 1e3;
            format!("{slide}{}{accent}@{}+{length}", note.pitch, (note.start * 1e3).round() / 1e3)
        };
        self.notes().iter().map(note).collect::<Vec<_>>().join(" ")
    }

    pub fn spans(&self) -> Vec<(f64, f64)> {
        self.notes().iter().map(|note| (note.start, note.end)).collect()
    }
}
