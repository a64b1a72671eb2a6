//! What each command does to the engine.

use std::sync::Arc;

use super::{Engine, NextStart};
use crate::engine::commands::{Command, Start};
use crate::engine::fader::{EDIT_MUTE_MS, LANE_MUTE_MS};
use crate::engine::journal::JournalEvent;
use crate::engine::mixer::MixerUpdate;
use crate::engine::report::News;
use crate::engine::score::Score;
use crate::engine::silences::Silences;
use crate::engine::time::{Time, Timeline};
use crate::sequencer::{ParamId, Quantize};

impl Engine {
    /// A command that cannot be taken yet waits in its ring, and so do those behind it.
    pub(super) fn has_room(&self, command: &Command) -> bool {
        self.bin.has_room()
            && !self.mixer.is_ahead_of(self.rendered)
            && match command {
                // These are slow, and a start keeps to the grid of blocks.
                Command::Song(..) | Command::Play(..) if self.mixed_early.is_some() => false,
                Command::Song(update, ..) => {
                    self.next.as_ref().map_or(&self.mixer, |next| &next.mixer).has_room(update)
                }
                Command::Play(..) => self.retired.has_room(),
                _ => true,
            }
    }

    pub(super) fn obey(&mut self, command: Command) {
        let frame = self.now();
        let time = self.mixer.timeline.time_at(frame);
        let (scheduler, context) = self.context(frame);
        match command {
            Command::Song(update, score, serial) => {
                self.reporter.send(frame, News::Settings { serial });
                self.update(update, score);
            }
            Command::Play(mixer, score, start) => {
                self.prepare(NextStart { mixer, score, start, silences: None });
            }
            Command::Stop => {
                self.stop(News::Stopped, frame);
                self.take_next(frame, false);
            }
            Command::HoldPattern(hold) => scheduler.hold_pattern(hold),
            Command::Queue(pattern) => scheduler.queue(pattern),
            Command::ToggleFill => scheduler.toggle_fill(),
            Command::Silence(silences) => {
                match self.next.as_mut().filter(|next| next.start == Start::NextBar) {
                    Some(next) => next
                        .silences
                        .replace(silences)
                        .into_iter()
                        .for_each(|old| self.bin.throw(old)),
                    None => self.set_silences(silences, frame),
                }
            }
            Command::Override(param, value) => self.set_override(param, value, frame),
            Command::EndOverrideOnBar(param) if scheduler.is_playing() => {
                self.overrides.end_on_bar(param);
            }
            Command::EndOverrideOnBar(param) => self.set_override(param, None, frame),
            Command::Metronome(is_on) => self.metronome.is_on = is_on,
            Command::Grid(grid) => self.set_grid(grid),
            Command::Record(record_writer) => {
                if let Some(old) = std::mem::replace(&mut self.record_writer, record_writer) {
                    self.bin.throw(old);
                }
            }
            Command::Journal(journal) => {
                if let Some(old) = self.reporter.journal.replace(journal) {
                    self.bin.throw(old);
                }
                self.reopen_journal();
            }
            Command::Audition(track, note, from) => {
                context.reporter.note(frame, JournalEvent::Audition(track, note));
                if !scheduler.is_playing() {
                    context.mixer.forget_lanes(track, frame);
                }
                context.mixer.choke_others(track);
                if let Some(instrument) = context.mixer.instrument(track) {
                    instrument.release(|id| id == note.id);
                    instrument.start(note, from, time);
                }
            }
            Command::EndAudition(track, note) => {
                context.reporter.note(frame, JournalEvent::EndAudition(track, note));
                if let Some(instrument) = context.mixer.instrument(track) {
                    instrument.release(|id| id == note);
                }
            }
        }
    }

    /// A start that is waiting has the song that the update was made against.
    fn update(&mut self, mut update: Box<MixerUpdate>, score: Option<(Box<Score>, Quantize)>) {
        let frame = self.now();
        if let Some(next) = &mut self.next {
            // Its clock stands at the song's top, on frame 0.
            next.mixer.update(&mut update, 0);
            self.bin.throw(update);
            if let Some((mut score, _)) = score {
                score.take_over(&mut next.score);
                self.bin.throw(std::mem::replace(&mut next.score, score));
            }
            return next.mixer.link(&next.score, 0);
        }
        let (time, outside_tempo) = (self.mixer.timeline.time_at(frame), self.outside_tempo());
        let (scheduler, mut context) = self.context(frame);
        context.mixer.update(&mut update, frame);
        context.bin.throw(update);
        context.reporter.note(frame, JournalEvent::Song(context.mixer.song.clone()));
        if !scheduler.is_playing() {
            let tempo = outside_tempo.unwrap_or(context.mixer.song.tempo);
            context.mixer.timeline.set(frame, Time { tempo, ..time });
        }
        context.mixer.link(scheduler.score(), frame);
        if let Some((score, quantize)) = score {
            scheduler.offer(score, quantize, &mut context);
        }
        self.apply_silence(frame, EDIT_MUTE_MS);
        for (param, value) in self.overrides.iter() {
            self.mixer.set_override(param, Some(value), frame);
        }
    }

    /// Makes a start wait for its moment, in place of any that was waiting.
    fn prepare(&mut self, mut next: NextStart) {
        let frame = self.now();
        if let Some(NextStart { mixer, score, silences, .. }) = self.next.take() {
            self.metronome.stop(frame);
            self.bin.throw(mixer);
            self.bin.throw(score);
            next.silences = silences;
        }
        next.start = match next.start {
            Start::Now => self.start_in_time(&next.score),
            Start::NextBar if !self.scheduler.is_playing() => self.start_in_time(&next.score),
            Start::AfterCountIn => {
                self.stop(News::Stopped, frame);
                self.count_in(&next.score)
            }
            Start::AtFrame(heard) => Start::AtFrame(heard.saturating_sub(self.latency() as u64)),
            start => start,
        };
        let is_due = next.start == Start::Now;
        self.next = Some(next);
        if is_due {
            self.take_next(frame, true);
        }
    }

    /// Changes to the mixer that is waiting. That has never sounded, as a render's has not.
    pub(super) fn take_next(&mut self, frame: u64, plays: bool) {
        let Some(NextStart { mut mixer, score, start, silences }) = self.next.take() else {
            return;
        };
        self.lay_on_grid(&score, start);
        let tempo = self.outside_tempo().unwrap_or(mixer.song.tempo);
        let time = Time { moment: score.transport.now(), tempo };
        mixer.timeline = Timeline::new(self.sample_rate, frame, time);
        // Lit meters go out with the old mixer unless the new one takes them on.
        for channel in self.mixer.channels() {
            match mixer.channel(channel.key()) {
                Some(heir) => std::mem::swap(&mut heir.meter, &mut channel.meter),
                None => channel.meter.go_dark(channel.id(), frame, &mut self.reporter),
            }
        }
        let is_another_song = start == Start::NextBar;
        if is_another_song {
            self.stop(News::Stopped, frame);
        }
        let old = std::mem::replace(&mut self.mixer, mixer);
        if !Arc::ptr_eq(&old.song, &self.mixer.song) {
            self.reporter.note(frame, JournalEvent::Song(self.mixer.song.clone()));
        }
        if old.is_asleep() {
            self.bin.throw(old);
        } else {
            self.retired.add(old, is_another_song, frame);
        }
        let (scheduler, mut context) = self.context(frame);
        scheduler.load(score, &mut context);
        if plays {
            scheduler.start(&mut context);
            self.metronome.stop(frame);
            self.has_played = true;
        }
        match silences {
            Some(silences) => self.set_silences(silences, frame),
            None => self.apply_silence(frame, EDIT_MUTE_MS),
        }
        for (param, value) in self.overrides.iter() {
            self.mixer.set_override(param, Some(value), frame);
            self.reporter.send(frame, News::Override { param, value: Some(value) });
        }
    }

    /// Whatever was waiting for a line happens at once.
    pub(super) fn stop(&mut self, why: News, frame: u64) {
        let (scheduler, mut context) = self.context(frame);
        scheduler.stop(why, &mut context);
        self.metronome.stop(frame);
        self.take_waiting_mutes(frame);
        self.end_overrides(frame);
    }

    fn set_silences(&mut self, silences: Box<Silences>, frame: u64) {
        self.bin.throw(std::mem::replace(&mut self.silences, silences));
        self.note_silence(frame);
        self.apply_silence(frame, EDIT_MUTE_MS);
        if !self.scheduler.is_playing() {
            self.take_waiting_mutes(frame);
        }
    }

    /// The fade is as quick as a lane's, so that the hit on the line is wholly in or wholly out.
    pub(super) fn take_waiting_mutes(&mut self, frame: u64) {
        if let Some(serial) = self.silences.last_after(self.mutes_taken) {
            self.mutes_taken = serial;
            self.reporter.send(frame, News::MutesTaken { serial });
            self.note_silence(frame);
            self.apply_silence(frame, LANE_MUTE_MS);
        }
    }

    fn note_silence(&mut self, frame: u64) {
        let silent = self.silences.after(self.mutes_taken).clone();
        self.reporter.note(frame, JournalEvent::Silence(silent));
    }

    fn apply_silence(&mut self, frame: u64, ms: f32) {
        let silent = self.silences.after(self.mutes_taken);
        for channel in self.mixer.channels() {
            let is_silent = silent.contains(&channel.id());
            if channel.silence(is_silent, ms) {
                self.reporter.send(frame, News::Silenced { channel: channel.id(), is_silent });
            }
        }
    }

    fn set_override(&mut self, param: ParamId, value: Option<f32>, frame: u64) {
        if self.overrides.set(param, value) {
            self.mixer.set_override(param, value, frame);
            self.reporter.note(frame, JournalEvent::Override(param, value));
            self.reporter.send(frame, News::Override { param, value });
        }
    }

    /// Ends the overrides that were waiting for a bar line.
    pub(super) fn end_overrides(&mut self, frame: u64) {
        while let Some(param) = self.overrides.ending() {
            self.set_override(param, None, frame);
        }
    }

    pub(super) fn reopen_journal(&mut self) {
        let frame = self.now();
        if self.reporter.journal.as_mut().is_some_and(|journal| journal.close_gap()) {
            self.reporter.note(frame, JournalEvent::Stop);
            self.reporter.note(frame, JournalEvent::Song(self.mixer.song.clone()));
            self.reporter.note(frame, JournalEvent::NoOverrides);
            if let Some(tempo) = self.outside_tempo() {
                self.reporter.note(frame, JournalEvent::OutsideTempo(tempo));
            }
            self.note_silence(frame);
            for (param, value) in self.overrides.iter() {
                self.reporter.note(frame, JournalEvent::Override(param, Some(value)));
            }
        }
    }
}
