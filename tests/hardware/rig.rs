//! An engine and a relay, stepped by hand, and the bytes that a port would be given.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use midly::live::LiveEvent;
use midly::{Smf, TrackEventKind};
use squelch::engine::{self, Controller, Engine, JournalReader};
use squelch::live::midi::Relay;
use squelch::sequencer::{Course, Quantize};
use squelch::song::Song;

use crate::common::Folder;

/// At 125 BPM a tick is four frames, and a sixteenth 960.
pub const RATE: u32 = 8000;
pub const TICK: u64 = 4;
pub const STEP: u64 = 240 * TICK;

/// With its frame, from the start of the song.
pub type Message = (u64, Vec<u8>);

pub fn song(text: &str) -> Arc<Song> {
    let loaded = squelch::load::compile(Path::new("song.acid"), text);
    loaded.unwrap_or_else(|error| panic!("{text}\n{error:?}")).song
}

pub fn bytes(event: LiveEvent) -> Vec<u8> {
    let mut bytes = Vec::new();
    event.write_std(&mut bytes).unwrap();
    bytes
}

/// The channel messages of each track of an export, with their ticks.
pub fn exported(text: &str) -> Vec<Vec<Message>> {
    let folder = Folder::with_song(text);
    folder.run("export song.acid").succeeds();
    let file = folder.read("song.mid");
    let read = |track: &midly::Track| {
        let mut tick = 0;
        let messages = track.iter().filter_map(|event| {
            tick += u64::from(event.delta.as_int());
            let TrackEventKind::Midi { channel, message } = event.kind else { return None };
            Some((tick, bytes(LiveEvent::Midi { channel, message })))
        });
        messages.collect()
    };
    Smf::parse(&file).unwrap().tracks[1..].iter().map(read).collect()
}

/// The channels, from 1, and keys that are left down. Note-ons and note-offs must take turns.
#[track_caller]
pub fn sounding<'a>(messages: impl IntoIterator<Item = &'a Vec<u8>>) -> BTreeSet<(u8, u8)> {
    let mut down = BTreeSet::new();
    for message in messages {
        let key = || (message[0] % 16 + 1, message[1]);
        match message[0] >> 4 {
            0x9 => assert!(down.insert(key()), "{:?} is struck twice", key()),
            0x8 => assert!(down.remove(&key()), "{:?} is not down", key()),
            _ => {}
        }
    }
    down
}

pub struct Rig {
    pub controller: Controller,
    pub engine: Engine,
    pub relay: Relay,
    journal: JournalReader,
    pub sent: Vec<Message>,
}

impl Rig {
    pub fn stopped(text: &str, clock: bool) -> Self {
        let (mut controller, engine) = engine::new(RATE, song(text));
        let (journal, relay) = (controller.journal(), Relay::new(song(text), RATE, clock));
        Self { controller, engine, relay, journal, sent: Vec::new() }
    }

    pub fn playing(text: &str, clock: bool) -> Self {
        let mut rig = Self::stopped(text, clock);
        rig.controller.play(Course::Song(0), None);
        rig
    }

    pub fn load(&mut self, text: &str, quantize: Quantize) -> &mut Self {
        self.controller.set_song(song(text), quantize);
        self
    }

    /// Gives what was sent meanwhile.
    pub fn run(&mut self, frames: u64) -> Vec<Vec<u8>> {
        let (before, latency) = (self.sent.len(), self.engine.latency() as u64);
        self.engine.process(&mut vec![[0.0; 2]; frames as usize]);
        self.controller.poll().for_each(drop);
        while let Ok(entry) = self.journal.pop() {
            self.relay.take(entry);
        }
        while let Some(frame) = self.relay.next_frame().filter(|next| *next < self.engine.frame()) {
            self.relay.send_before(frame + 1, |event| {
                self.sent.push((frame.saturating_sub(latency), bytes(event)))
            });
        }
        self.sent[before..].iter().map(|(_, bytes)| bytes.clone()).collect()
    }

    /// Long enough for a command to be obeyed and heard.
    pub fn settle(&mut self) -> Vec<Vec<u8>> {
        self.run(64 + self.engine.latency() as u64 + 1)
    }

    /// As when a device changes, or the program ends.
    pub fn rest(&mut self, frames: u64) {
        let now = self.engine.frame();
        self.relay.rest(now + frames, |event| self.sent.push((now, bytes(event))));
    }

    pub fn sounding(&self) -> BTreeSet<(u8, u8)> {
        sounding(self.sent.iter().map(|(_, bytes)| bytes))
    }
}
