//! Exports a song and reads the file back. A sixteenth is 240 ticks.

use std::collections::HashMap;

use midly::{Format, MetaMessage, MidiMessage, Smf, Timing, TrackEventKind};

use crate::common::Folder;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Note {
    pub start: u64,
    pub end: u64,
    pub key: u8,
    pub velocity: u8,
    /// From 1.
    pub channel: u8,
}

#[derive(Debug, Default, PartialEq)]
pub struct Track {
    pub name: String,
    /// In order of start, and then of key.
    pub notes: Vec<Note>,
    /// Tick, controller, value.
    pub controls: Vec<(u64, u8, u8)>,
    /// Channel, program.
    pub programs: Vec<(u8, u8)>,
    /// Tick, and the bend from −8192 to 8191.
    pub bends: Vec<(u64, i16)>,
    /// Tick, microseconds a quarter.
    pub tempos: Vec<(u64, u32)>,
    pub markers: Vec<(u64, String)>,
    /// Beats, and the power of two that is their note value.
    pub meters: Vec<(u8, u8)>,
    pub end: u64,
}

impl Track {
    pub fn keys(&self) -> Vec<u8> {
        self.notes.iter().map(|note| note.key).collect()
    }

    pub fn starts(&self) -> Vec<u64> {
        self.notes.iter().map(|note| note.start).collect()
    }

    /// Each note as `KEY@START-END`, with `^` for an accent.
    pub fn score(&self) -> String {
        let show = |Note { start, end, key, velocity, .. }: &Note| {
            format!("{key}{}@{start}-{end}", if *velocity == 127 { "^" } else { "" })
        };
        self.notes.iter().map(show).collect::<Vec<_>>().join(" ")
    }

    /// A controller's changes, as tick and value.
    pub fn changes(&self, controller: u8) -> Vec<(u64, u8)> {
        let changes = self.controls.iter().filter(|control| control.1 == controller);
        changes.map(|(tick, _, value)| (*tick, *value)).collect()
    }

    pub fn value_at(&self, controller: u8, tick: u64) -> u8 {
        self.changes(controller).iter().rfind(|change| change.0 <= tick).unwrap().1
    }
}

/// The first track is the conductor's.
#[track_caller]
pub fn export(song: &str) -> Vec<Track> {
    export_with(song, "")
}

#[track_caller]
pub fn export_with(song: &str, flags: &str) -> Vec<Track> {
    let folder = Folder::with_song(song);
    folder.run(&format!("export song.acid {flags}")).succeeds();
    read(&folder.read("song.mid"))
}

/// The song's first track.
#[track_caller]
pub fn first(song: &str) -> Track {
    export(song).remove(1)
}

/// Also holds every file to the rules that are true of all exports.
pub fn read(bytes: &[u8]) -> Vec<Track> {
    let smf = Smf::parse(bytes).unwrap();
    assert_eq!(smf.header.format, Format::Parallel);
    assert_eq!(smf.header.timing, Timing::Metrical(960.into()));
    let tracks: Vec<_> = smf.tracks.iter().map(read_track).collect();
    assert!(tracks.iter().all(|track| track.end == tracks[0].end), "the tracks end apart");
    tracks
}

fn read_track(events: &midly::Track) -> Track {
    let text = |bytes: &[u8]| String::from_utf8(bytes.into()).unwrap();
    let (mut track, mut tick) = (Track::default(), 0);
    let (mut down, mut last_start) = (HashMap::new(), None);
    for event in events {
        tick += u64::from(event.delta.as_int());
        match event.kind {
            TrackEventKind::Midi { channel, message } => {
                let channel = channel.as_int() + 1;
                match message {
                    MidiMessage::NoteOn { key, vel } => {
                        let earlier = down.insert((channel, key), (tick, vel.as_int()));
                        assert!(earlier.is_none() && vel > 0, "{key} is struck twice at {tick}");
                        last_start = Some(tick);
                    }
                    MidiMessage::NoteOff { key, .. } => {
                        let (start, velocity) = down.remove(&(channel, key)).unwrap();
                        assert_ne!(last_start, Some(tick), "a note-off follows a note-on");
                        let key = key.as_int();
                        track.notes.push(Note { start, end: tick, key, velocity, channel });
                    }
                    MidiMessage::Controller { controller, value } => {
                        assert_ne!(last_start, Some(tick), "a controller follows a note-on");
                        track.controls.push((tick, controller.as_int(), value.as_int()));
                    }
                    MidiMessage::PitchBend { bend } => track.bends.push((tick, bend.as_int())),
                    MidiMessage::ProgramChange { program } => {
                        track.programs.push((channel, program.as_int()));
                    }
                    other => panic!("{other:?}"),
                }
            }
            TrackEventKind::Meta(message) => match message {
                MetaMessage::TrackName(name) => track.name = text(name),
                MetaMessage::Marker(name) => track.markers.push((tick, text(name))),
                MetaMessage::Tempo(tempo) => track.tempos.push((tick, tempo.as_int())),
                MetaMessage::TimeSignature(beats, power, ..) => track.meters.push((beats, power)),
                MetaMessage::EndOfTrack => track.end = tick,
                MetaMessage::Text([]) => {}
                other => panic!("{other:?}"),
            },
            other => panic!("{other:?}"),
        }
    }
    assert!(down.is_empty(), "notes are left on: {down:?}");
    assert_eq!(track.end, tick);
    track.notes.sort_by_key(|note| (note.start, note.key));
    track
}
