//! A song's bytes: decoded, compiled, reported on, sequenced for a while, and reloaded.
#![no_main]

use std::collections::HashSet;
use std::path::Path;
use std::sync::Arc;

use squelch::asset::{Asset, AssetKind, Content};
use squelch::instruments::NoteId;
use squelch::lang::{self, Report};
use squelch::load::Encoding;
use squelch::sequencer::{Action, Course, Lookahead, Part, Transport};
use squelch::song::Song;
use squelch::text::is_unprintable;

/// What follows this line is the text of every included file.
const INCLUDED: &str = "\n#included\n";
const STEPS: usize = 20;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok((text, _)) = Encoding::decode(bytes) else { return };
    let (text, included) = text.split_once(INCLUDED).unwrap_or((&text, ""));
    let Some(song) = compile(text, included) else { return };

    // A moving tempo is walked from the top, which is slow when instrumented.
    let last = song.arrangement.plays() - 1;
    let late = if song.master_sets_tempo() { last.min(2) } else { last };
    Player::new(song.clone(), late).play(STEPS / 2);

    let mut player = Player::new(song, 0);
    player.play(STEPS);
    let lines: Vec<_> = text.split_inclusive('\n').collect();
    let (before, after) = lines.split_at(text.len() % lines.len());
    if let Some(edited) = compile(&(before.concat() + &after[1..].concat()), included) {
        player.reload(edited);
    }
    player.transport.queue(Some(player.song.patterns.len() - 1));
    player.play(STEPS);
});

fn compile(text: &str, included: &str) -> Option<Song> {
    let fetch = |kind, name: &str, _: Option<&Path>| {
        let content = match kind {
            AssetKind::Song => Ok(Content::Song { text: included.into(), real_path: name.into() }),
            AssetKind::Audio | AssetKind::Bank => Err("there is no such file".into()),
        };
        Arc::new(Asset { kind, path: name.into(), stamp: None, content, warnings: Vec::new() })
    };
    let compiled = lang::compile_with(text, Some(&fetch));
    let report = Report::new("song", text, &compiled.diagnostics).render(false);
    assert!(!report.contains(|letter| letter != '\n' && is_unprintable(letter)), "{report:?}");
    assert_eq!(compiled.song.is_none(), compiled.diagnostics.errors > 0);
    compiled.song
}

struct Player {
    song: Song,
    transport: Transport,
    lookahead: Lookahead,
    /// Each channel's part, with the notes that it has started and not ended.
    parts: Vec<(Part, HashSet<NoteId>)>,
}

impl Player {
    fn new(song: Song, play: u64) -> Self {
        let part = |index| (Part::new(&song, index), HashSet::new());
        Self {
            transport: Transport::new(&song, Course::Song(play), Some(2)),
            lookahead: Lookahead::new(&song),
            parts: (0..song.channels.len()).map(part).collect(),
            song,
        }
    }

    fn reload(&mut self, song: Song) {
        let mut new = Self::new(song, 0);
        new.transport.take_over(&new.song, &self.transport, &self.song);
        for (channel, (part, sounding)) in new.song.channels.iter().zip(&mut new.parts) {
            if let Some(before) = self.song.channel_index(channel.id()) {
                part.take_over(&mut self.parts[before].0);
                std::mem::swap(sounding, &mut self.parts[before].1);
            }
        }
        *self = new;
    }

    fn play(&mut self, steps: usize) {
        let song = &self.song;
        for _ in 0..steps {
            let Some(step) = self.transport.step(song) else { return };
            assert!(step.start.seconds <= step.end.seconds && step.end.seconds.is_finite());
            self.lookahead.scan(&self.transport, song, song, None);
            for ((part, sounding), channel) in self.parts.iter_mut().zip(&song.channels) {
                let mixer = &channel.strip().mixer;
                let events = part.play_before(song, mixer, &step, self.lookahead.steps());
                assert!(events.is_sorted_by(|a, b| a.at.seconds <= b.at.seconds));
                for event in events {
                    match event.action {
                        Action::Start(start) => {
                            start.from.inspect(|from| _ = sounding.remove(from));
                            assert!(sounding.insert(start.note.id), "a note starts twice");
                        }
                        Action::Release(id) => _ = sounding.remove(&id),
                        Action::Control { .. } => {}
                    }
                }
                assert!(step.next.is_some() || sounding.is_empty(), "a note outlasts the song");
            }
        }
    }
}
