//! A song to a type 1 Standard MIDI File.

use std::fs::File;
use std::io;
use std::path::Path;

use midly::{MetaMessage, MidiMessage, TrackEventKind};

use super::track_writer::{self, TrackWriter};
use crate::atomic_file::{AtomicFile, FileError};
use crate::formats::error::WriteError;
use crate::formats::excerpt::{Excerpt, Progress};
use crate::midi::{MidiChannels, TimedMessage, Translator, choke_ticks, tick_at};
use crate::sequencer::{Lookahead, Part, Step, Transport};
use crate::song::mixer::track::Knob;
use crate::song::{Meter, Pattern, Song, Target, Value};

/// The size of a note-on and a note-off, each with a one-byte wait.
const NOTE_BYTES: f64 = 8.0;
const STEPS_PER_REPORT: u64 = 256;

#[derive(Clone, Debug, PartialEq)]
pub struct Exported {
    pub seconds: f64,
    pub tracks: usize,
    pub notes: u64,
    pub warnings: Vec<String>,
}

pub fn export(
    song: &Song,
    excerpt: Excerpt,
    path: &Path,
    progress: Progress,
) -> Result<Exported, WriteError> {
    let seconds = excerpt.seconds(song)?;
    let tracks: Vec<_> =
        (0..song.tracks().count()).filter(|track| !is_muted(song, *track)).collect();
    tracks.iter().try_for_each(|track| check_density(song, excerpt, *track))?;
    let channels = MidiChannels::assign(song);

    let mut output = AtomicFile::create(path)?;
    let mut writer = SmfWriter {
        song,
        excerpt,
        end: tick_at(excerpt.sum(song, Pattern::quarters)).max(1),
        progress,
        steps_done: 0,
        steps: excerpt.sum(song, |pattern| pattern.steps.into()) * (tracks.len() + 1) as f64,
        notes: 0,
    };
    writer.file(output.file(), &tracks, &channels).map_err(|stop| match stop {
        Interruption::Failed(error) => FileError::new(path, error).into(),
        Interruption::Cancelled => WriteError::Cancelled,
    })?;
    output.finish()?;
    let warnings = sharing_warning(song, &tracks, &channels).into_iter().collect();
    Ok(Exported { seconds, tracks: tracks.len(), notes: writer.notes, warnings })
}

/// Whether a track is muted throughout. A `mute` lane leaves out only the notes that start under
/// it.
fn is_muted(song: &Song, track: usize) -> bool {
    let mute = Target::mixer(Knob::Mute);
    song.strip(track).mixer.value(Knob::Mute) != Value::fixed(0.0) && !song.moves(track, mute)
}

fn check_density(song: &Song, excerpt: Excerpt, track: usize) -> Result<(), WriteError> {
    let notes = excerpt.sum(song, |pattern| {
        let Some(lane) = &pattern.parts[track].notes else { return 0.0 };
        lane.root.tokens() * f64::from(pattern.steps) / f64::from(lane.steps())
    });
    if notes * NOTE_BYTES > f64::from(u32::MAX) {
        return Err(WriteError::TooDenseForMidi {
            track: song.channels[track].name().text.clone(),
        });
    }
    Ok(())
}

fn sharing_warning(song: &Song, tracks: &[usize], channels: &MidiChannels) -> Option<String> {
    let sharing = channels.sharing.iter().filter(|track| tracks.contains(track));
    let shares: Vec<_> = sharing
        .map(|track| format!("`{}` on {}", song.channels[*track].name(), channels.of_track[*track]))
        .collect();
    (!shares.is_empty()).then(|| {
        format!(
            "MIDI has 15 channels for pitched tracks, so some share a channel: {}; \
             choose with channel=",
            shares.join(", ")
        )
    })
}

enum Interruption {
    Failed(io::Error),
    Cancelled,
}

impl From<io::Error> for Interruption {
    fn from(error: io::Error) -> Self {
        Self::Failed(error)
    }
}

struct SmfWriter<'a> {
    song: &'a Song,
    excerpt: Excerpt,
    end: u64,
    progress: Progress<'a>,
    steps_done: u64,
    /// The steps to write, over all the file's tracks.
    steps: f64,
    notes: u64,
}

impl SmfWriter<'_> {
    fn file(
        &mut self,
        file: &mut File,
        tracks: &[usize],
        channels: &MidiChannels,
    ) -> Result<(), Interruption> {
        track_writer::write_header(file, tracks.len() + 1)?;
        self.conductor(file)?;
        tracks.iter().try_for_each(|track| self.track(file, *track, channels.of_track[*track]))
    }

    fn conductor(&mut self, file: &mut File) -> Result<(), Interruption> {
        let (song, end) = (self.song, self.end);
        let mut chunk = TrackWriter::begin(file)?;
        if let Some(title) = &song.title {
            chunk.meta(0, MetaMessage::TrackName(title.as_bytes()))?;
        }
        let (mut meter, mut tempo) = (None, None);
        self.each_step(false, |step, _| {
            let tick = tick_at(step.start.quarters).min(end);
            let own = song.patterns[step.turn.pattern].meter;
            if meter.replace(own) != Some(own) {
                chunk.meta(tick, time_signature(own))?;
            }
            let microseconds = (60e6 / step.tempo).round() as u32;
            if tempo.replace(microseconds) != Some(microseconds) {
                chunk.meta(tick, MetaMessage::Tempo(microseconds.into()))?;
            }
            if step.index == 0 && step.place.map_or(step.turn.count, |place| place.repeat) == 0 {
                let name = &song.patterns[step.turn.pattern].name.text;
                chunk.meta(tick, MetaMessage::Marker(name.as_bytes()))?;
            }
            Ok(())
        })?;
        Ok(chunk.end(end)?)
    }

    fn track(&mut self, file: &mut File, index: usize, channel: u8) -> Result<(), Interruption> {
        let song = self.song;
        let Some(track) = song.track(index) else { return Ok(()) };
        let mut chunk = TrackWriter::begin(file)?;
        chunk.meta(0, MetaMessage::TrackName(track.name.text.as_bytes()))?;
        let mut part = Part::new(song, index);
        let group = track.choke_group();
        let others = song
            .tracks()
            .enumerate()
            .filter(|(at, other)| *at != index && group.is_some() && other.choke_group() == group);
        let mut chokers: Vec<_> = others.map(|(at, other)| (Part::new(song, at), other)).collect();
        let mut translator = Translator::new(song, index, track, channel, Some(self.end));
        let mut notes = 0;
        let mut push = |TimedMessage { tick, channel, message }| {
            notes += u64::from(matches!(message, MidiMessage::NoteOn { .. }));
            chunk.push(tick, TrackEventKind::Midi { channel: (channel - 1).into(), message })
        };
        self.each_step(true, |step, upcoming| {
            let events = part.play_before(song, &track.strip.mixer, step, upcoming);
            let others = chokers
                .iter_mut()
                .map(|(part, other)| part.play_before(song, &other.strip.mixer, step, upcoming));
            translator.step(step, events, &choke_ticks(events, others)).try_for_each(&mut push)
        })?;
        translator.stop(self.end).try_for_each(push)?;
        self.notes += notes;
        Ok(chunk.end(self.end)?)
    }

    /// Calls `visit` with each step and, if it `looks_ahead`, the steps that are about to come.
    fn each_step(
        &mut self,
        looks_ahead: bool,
        mut visit: impl FnMut(&Step, &[Step]) -> io::Result<()>,
    ) -> Result<(), Interruption> {
        let Excerpt { loops, .. } = self.excerpt;
        let mut transport = Transport::new(self.song, self.excerpt.course(), Some(loops));
        let mut lookahead = Lookahead::new(self.song);
        while let Some(step) = transport.step(self.song) {
            if self.steps_done.is_multiple_of(STEPS_PER_REPORT)
                && (self.progress)(self.steps_done as f64 / self.steps).is_break()
            {
                return Err(Interruption::Cancelled);
            }
            self.steps_done += 1;
            if looks_ahead {
                lookahead.scan(&transport, self.song, self.song, None);
            }
            visit(&step, lookahead.steps())?;
        }
        Ok(())
    }
}

fn time_signature(meter: Meter) -> MetaMessage<'static> {
    // The metronome clicks on each beat, of which a whole note holds 96 MIDI clocks.
    let (click, thirty_seconds_per_quarter) = ((96 / meter.unit).max(1), 8);
    let power = meter.unit.ilog2() as u8;
    MetaMessage::TimeSignature(meter.beats, power, click, thirty_seconds_per_quarter)
}
