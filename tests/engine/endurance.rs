//! Ten thousand edits and reloads, valid and not, from the tracker to the card's callback.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use squelch::document::Document;
use squelch::engine::{self, Controller, News};
use squelch::instruments::Note;
use squelch::live::{Callback, Playback, PlayerCommand};
use squelch::load::resolve;
use squelch::sequencer::{Course, Quantize};
use squelch::song::{Id, Song};
use squelch::tui::Config;

use squelch::{effects, instruments};
use tempfile::TempDir;

use super::allocation::Dice;
use super::deck::{note, song};
use super::sketch::{self, Sketch};
use crate::common::heap::{BYTES, calls_in};
use crate::tracker::desk::{Desk, source};

const RATE: usize = 44_100;
const ROUNDS: usize = 100;
const EDITS_A_ROUND: usize = 100;
const PLAIN: &str = "track idle kick";
const KEYS: &str = "<down>A <tab>S <tab>. <shift-tab>_ + - iz<esc> ix<esc> J I D O m s ]n u <ctrl-r> \
    <f5> <f6> <space><space> pjjll<esc> p<pagedown>J<esc> p<pagedown><delete><esc> g<enter>m<esc>";

/// An engine behind the callback that a card is given.
struct Stage {
    controller: Controller,
    feed: Callback,
    heard: BTreeSet<&'static str>,
}

impl Stage {
    fn new() -> Self {
        let (controller, engine) = engine::new(RATE as u32, song(PLAIN));
        let feed = Callback::default();
        feed.playback.put(Playback::new(engine, RATE as u32).0);
        Self { controller, feed, heard: BTreeSet::new() }
    }

    /// Gives the peak.
    fn callback(&mut self, frames: usize, channels: usize) -> f32 {
        let mut out = vec![f32::NAN; frames * channels];
        let calls = calls_in(|| self.feed.fill(&mut out, channels, Duration::ZERO));
        assert_eq!(calls, 0, "calls to the allocator");
        assert!(out.iter().all(|sample| sample.is_finite()));
        let song = self.controller.song().clone();
        for report in self.controller.poll() {
            match report.news {
                News::Fault(fault) => panic!("{}", fault.describe(&song)),
                News::Level { channel: id, peak, .. } if peak[0] > 1e-3 => {
                    let Some(track) = song.channel_index(id).and_then(|at| song.track(at)) else {
                        continue;
                    };
                    self.heard.insert(track.instrument.name);
                    self.heard.extend(track.strip.effects.iter().map(|insert| insert.kind.name));
                }
                _ => {}
            }
        }
        out.iter().fold(0.0, |most, sample| sample.abs().max(most))
    }

    fn serve(&mut self, command: PlayerCommand) {
        let controller = &mut self.controller;
        match command {
            PlayerCommand::Song(song, quantize) => _ = controller.set_song(song, quantize),
            PlayerCommand::Play(course) => controller.play(course, None),
            PlayerCommand::Stop => controller.stop(),
            PlayerCommand::HoldPattern(hold) => controller.hold_pattern(hold),
            PlayerCommand::Queue(pattern) => controller.queue(pattern),
            PlayerCommand::Silence(tracks) => controller.set_silenced(&tracks),
            PlayerCommand::NoteOn { track, note, .. } => {
                self.controller.audition(track, Note { id: 1, ..note });
                self.callback(64, 2);
                self.controller.end_audition(track, 1);
            }
            _ => {}
        }
    }

    /// Takes away every note and effect but keeps the instruments, and plays on without a stop,
    /// which would release whatever hangs.
    fn falls_silent(&mut self) -> bool {
        let mut bare: Song = (**self.controller.song()).clone();
        let plain = song(PLAIN);
        bare.tempo = 400.0;
        for channel in &mut bare.channels {
            let model = plain.channel(channel.id()).unwrap_or(&plain.channels[0]);
            *channel.strip_mut() = model.strip().clone();
        }
        for pattern in &mut bare.patterns {
            pattern.tempo = 400.0;
            pattern.parts.fill_with(Default::default);
        }
        self.controller.set_silenced(&[]);
        self.controller.set_song(Arc::new(bare), Quantize::Now);
        self.callback(RATE / 10, 2);
        // A release of 30 s takes 160 s to bring 96 carriers at level 32 down to −80 dBFS.
        (0..1800).any(|_| self.callback(RATE / 10, 2) < 1e-4)
    }
}

/// As a save that is half-written, or a slip of the hand.
fn spoil(mut text: String, dice: &mut Dice) -> String {
    let at = dice.below(text.len());
    match dice.below(3) {
        0 => text.truncate(at),
        1 => _ = text.remove(at),
        _ => text.insert_str(at, dice.pick(&["[", "!", "\n", "9", "=", "\"", "~", "é", "*999"])),
    }
    text
}

#[test]
fn the_check_hears_a_note_that_is_never_released() {
    let mut stage = Stage::new();
    stage.controller.set_song(song("track p synth"), Quantize::Now);
    stage.controller.audition(Id::of("p"), note(1, 50.0));
    assert!(!stage.falls_silent());
    stage.controller.end_audition(Id::of("p"), 1);
    assert!(stage.falls_silent());
}

#[test]
fn nothing_panics_allocates_leaks_blows_up_or_hangs() {
    let (folder, mut dice, mut stage) = (TempDir::new().unwrap(), Dice(303), Stage::new());
    let (path, keys) = (folder.path().join("song.acid"), Vec::from_iter(KEYS.split_whitespace()));
    sketch::write_assets(folder.path(), &mut dice);
    let (mut memory, mut valid) = (Vec::with_capacity(ROUNDS), 0);
    for _ in 0..ROUNDS {
        // A tracker for each round, since its undo history is meant to grow.
        let (mut sketch, document) =
            (Sketch::default(), Document::new(Some(path.clone()), source(PLAIN)));
        let mut desk = Desk::with(document, Config::default());
        for _ in 0..EDITS_A_ROUND {
            match dice.below(5) {
                0 if desk.app.document.parsed().is_some() => _ = desk.keys(dice.pick(&keys)),
                1 => desk.app.reload(Ok(source(&spoil(sketch.text(), &mut dice)))),
                _ => {
                    sketch.change(&mut dice);
                    let text = sketch.text();
                    let faults = resolve(Some(&path), &text).diagnostics;
                    assert_eq!(faults.first_error(), None, "{text}");
                    desk.app.reload(Ok(source(&text)));
                }
            }
            valid += usize::from(desk.app.document.parsed().is_some());
            desk.app.session.take_unsent().into_iter().for_each(|command| stage.serve(command));
            stage.callback(dice.pick(&[0, 1, 64, 170, 512, 2048]), dice.pick(&[1, 2, 8]));
        }
        assert!(stage.falls_silent(), "a note hangs after:\n{}", desk.text());
        drop((desk, sketch));
        stage.controller.set_song(song(PLAIN), Quantize::Now);
        stage.controller.play(Course::Song(0), None);
        (0..4).for_each(|_| _ = stage.callback(1024, 2));
        memory.push(BYTES.get());
    }
    assert!((5000..9000).contains(&valid), "{valid} texts were valid");
    let names = instruments::ALL.iter().map(|kind| kind.name);
    assert_eq!(stage.heard, names.chain(effects::ALL.iter().map(|kind| kind.name)).collect());
    assert!(memory[ROUNDS - 1] - memory[1] < 8192, "{memory:?}");
}
