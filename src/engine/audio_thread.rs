//! The audio thread's side: obeys commands, and renders on a fixed grid of blocks.

use std::sync::Arc;

use rtrb::Consumer;

use super::channel_key::Key;
use super::commands::{Command, Silenced};
use super::denormals::Flush;
use super::garbage::GarbageBin;
use super::journal::JournalEvent;
use super::level::stereo_peak;
use super::mixer::{Mixer, Tap};
use super::record_ring::RecordWriter;
use super::report::News;
use super::reporter::Reporter;
use super::scheduler::{Context, Scheduler};
use super::scope::Scope;
use super::score::Score;
use super::time::{Time, Timeline};
use super::workers::Workers;

use crate::dsp::fade::Fade;
use crate::dsp::limiter::Limiter;
use crate::dsp::{BLOCK, Frame};
use crate::sequencer::Course;
use crate::song::Song;

const LEVELS_PER_SECOND: f32 = 60.0;

/// Makes the sound. Nothing that it does allocates, frees or blocks, until it is dropped.
pub struct Engine {
    commands: Consumer<Command>,
    bin: GarbageBin,
    reporter: Reporter,
    scope: Arc<Scope>,
    record_writer: Option<Box<RecordWriter>>,
    scheduler: Scheduler,
    mixer: Box<Mixer>,
    /// The mixer from before the last start, fading out.
    leaving: Option<(Box<Mixer>, Fade)>,
    silenced: Box<Silenced>,
    limiter: Limiter,

    next_levels: u64,
    /// The frames since anything played or sounded. `None` once there is nothing left to do.
    quiet_frames: Option<usize>,
    /// Whether `News::Silent` is still to be sent.
    has_played: bool,
    /// The last block, of which `unread` frames are still to be handed out.
    block: [Frame; BLOCK],
    unread: usize,
    rendered: u64,
    /// Only a render has any.
    workers: Option<Workers>,
    sample_rate: f32,
}

impl Engine {
    pub(super) fn new(
        sample_rate: f32,
        song: &Arc<Song>,
        limiter: Limiter,
        commands: Consumer<Command>,
        bin: GarbageBin,
        reporter: Reporter,
        scope: Arc<Scope>,
    ) -> Self {
        let score = Box::new(Score::new(song, 0, Course::Song(0), None));
        let mut mixer = Box::new(Mixer::new(song, sample_rate));
        mixer.link(&score, 0);
        Self {
            commands,
            bin,
            reporter,
            scope,
            record_writer: None,
            scheduler: Scheduler::new(score),
            mixer,
            leaving: None,
            silenced: Box::default(),
            limiter,

            next_levels: 0,
            quiet_frames: None,
            has_played: false,
            block: [[0.0; 2]; BLOCK],
            unread: 0,
            rendered: 0,
            workers: None,
            sample_rate,
        }
    }

    /// The frames that it has given so far.
    pub fn frame(&self) -> u64 {
        self.rendered - self.unread as u64
    }

    /// The frames by which the limiter delays the sound. Reports already allow for it.
    pub fn latency(&self) -> usize {
        self.limiter.latency()
    }

    /// For renders, not sound cards: with more than one thread the engine allocates and waits, and
    /// a command can be a step late. The sound is the same.
    pub fn set_threads(&mut self, threads: usize) {
        self.workers = Workers::new(threads);
    }

    /// Overwrites `out`, whose length makes no difference to the sound.
    pub fn process(&mut self, out: &mut [Frame]) {
        self.process_tapped(out, &mut |_, _, _, _| ());
    }

    /// As [`Self::process`]. What `tap` sees has no latency, and may run up to a block ahead.
    pub(crate) fn process_tapped(&mut self, mut out: &mut [Frame], tap: Tap) {
        let _flush = Flush::begin();
        while !out.is_empty() {
            if self.unread == 0 {
                self.next_block(tap);
                self.unread = BLOCK;
            }
            let (now, later) = out.split_at_mut(self.unread.min(out.len()));
            now.copy_from_slice(&self.block[BLOCK - self.unread..][..now.len()]);
            self.unread -= now.len();
            out = later;
        }
    }

    fn next_block(&mut self, tap: Tap) {
        self.reopen_journal();
        while self.commands.peek().is_ok_and(|command| self.has_room(command))
            && let Ok(command) = self.commands.pop()
        {
            self.obey(command);
            self.quiet_frames = Some(0);
        }
        if let Some(quiet_frames) = self.quiet_frames {
            self.render(tap);
            self.tidy(quiet_frames);
            self.work_ahead();
        } else {
            self.block = [[0.0; 2]; BLOCK];
        }
        self.scope.write(&self.block);
        if let Some(record_writer) = &mut self.record_writer {
            record_writer.write(&self.block);
        }
        self.rendered += BLOCK as u64;
    }

    fn reopen_journal(&mut self) {
        if self.reporter.journal.as_mut().is_some_and(|journal| journal.close_gap()) {
            let (song, silenced) = (self.mixer.song.clone(), self.silenced.0.clone());
            for event in
                [JournalEvent::Stop, JournalEvent::Song(song), JournalEvent::Silence(silenced)]
            {
                self.reporter.note(self.rendered, event);
            }
        }
    }

    fn work_ahead(&mut self) {
        if let Some(next_step) = self.scheduler.next_step()
            && let Some(workers) = &self.workers
            && self.commands.is_empty()
        {
            let frames = self.rendered + BLOCK as u64..next_step;
            self.mixer.work_ahead(frames, self.scheduler.parts(), workers);
        }
    }

    /// A command that cannot be taken yet waits in its ring, and so do those behind it.
    fn has_room(&self, command: &Command) -> bool {
        self.bin.has_room()
            && !self.mixer.is_ahead_of(self.rendered)
            && match command {
                Command::Song(update, _) => self.mixer.has_room(update),
                Command::Play(..) => self.leaving.is_none(),
                _ => true,
            }
    }

    fn context(&mut self, frame: u64) -> (&mut Scheduler, Context<'_>) {
        let Self { scheduler, mixer, bin, reporter, .. } = self;
        (scheduler, Context { mixer, bin, reporter, frame })
    }

    fn obey(&mut self, command: Command) {
        let frame = self.rendered;
        let time = self.mixer.timeline.time_at(frame);
        let (scheduler, mut context) = self.context(frame);
        match command {
            Command::Song(mut update, score) => {
                context.mixer.update(&mut update, frame);
                context.bin.throw(update);
                context.reporter.note(frame, JournalEvent::Song(context.mixer.song.clone()));
                if !scheduler.is_playing() {
                    context
                        .mixer
                        .timeline
                        .set(frame, Time { tempo: context.mixer.song.tempo, ..time });
                }
                context.mixer.link(scheduler.score(), frame);
                if let Some((score, quantize)) = score {
                    scheduler.offer(score, quantize, &mut context);
                }
                self.apply_silence();
            }
            Command::Play(mixer, score) => self.play(mixer, score),
            Command::Stop => scheduler.stop(News::Stopped, &mut context),
            Command::HoldPattern(hold) => scheduler.hold_pattern(hold),
            Command::Queue(pattern) => scheduler.queue(pattern),
            Command::Silence(silenced) => {
                self.reporter.note(frame, JournalEvent::Silence(silenced.0.clone()));
                self.bin.throw(std::mem::replace(&mut self.silenced, silenced));
                self.apply_silence();
            }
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

    /// Starts on a mixer that has never sounded, as a render does.
    fn play(&mut self, mut mixer: Box<Mixer>, score: Box<Score>) {
        let time = Time { moment: score.transport.now(), tempo: mixer.song.tempo };
        mixer.timeline = Timeline::new(self.sample_rate, self.rendered, time);
        // Lit meters go out with the old mixer unless the new one takes them on.
        for channel in self.mixer.channels() {
            if let Some(heir) = mixer.channel(channel.key()) {
                std::mem::swap(&mut heir.meter, &mut channel.meter);
            }
        }
        let old = std::mem::replace(&mut self.mixer, mixer);
        if old.is_asleep() {
            self.bin.throw(old);
        } else {
            let mut fade = Fade::new(true, self.sample_rate);
            fade.turn(false);
            self.leaving = Some((old, fade));
        }
        self.apply_silence();
        let (scheduler, mut context) = self.context(self.rendered);
        scheduler.play(score, &mut context);
        self.has_played = true;
    }

    fn apply_silence(&mut self) {
        for channel in self.mixer.channels() {
            channel.silence(self.silenced.0.contains(&channel.id()));
        }
    }

    fn render(&mut self, tap: Tap) {
        let start = self.rendered;
        let [left, right] = &mut [[0.0; BLOCK]; 2];
        let mut at = 0;
        while at < BLOCK {
            let (scheduler, mut context) = self.context(start + at as u64);
            let next_step = scheduler.advance(&mut context);
            let end = next_step.map_or(BLOCK, |frame| (frame - start).min(BLOCK as u64) as usize);
            context.mixer.render(
                context.frame,
                scheduler.parts(),
                &mut left[at..end],
                &mut right[at..end],
                tap,
            );
            at = end;
        }
        self.block = std::array::from_fn(|at| [left[at], right[at]]);
        if let Some((mixer, fade)) = &mut self.leaving {
            mixer.render(start, &[], left, right, &mut |_, _, _, _| ());
            for (at, frame) in self.block.iter_mut().enumerate() {
                let weight = fade.tick();
                *frame = [frame[0] + weight * left[at], frame[1] + weight * right[at]];
            }
        }
        self.limiter.process(self.mixer.ceiling(), &mut self.block);
        if let Some(master) = self.mixer.channel(Key::MASTER) {
            let reduction_db = master.gain_reduction_db() + self.limiter.take_reduction_db();
            master.meter.take_in(stereo_peak(&self.block), reduction_db);
        }
    }

    /// After a block: throws out what has faded, reports, and sees whether it can go idle.
    fn tidy(&mut self, quiet_frames: usize) {
        let end = self.rendered + BLOCK as u64;
        self.mixer.tidy(end, &mut self.bin, &mut self.reporter);
        if let Some((mixer, _)) =
            self.leaving.take_if(|(_, fade)| fade.is_off() && self.bin.has_room())
        {
            self.bin.throw(mixer);
        }
        if end >= self.next_levels {
            self.next_levels = end + (self.sample_rate / LEVELS_PER_SECOND) as u64;
            for channel in self.mixer.channels() {
                channel.meter.report(channel.id(), end, &mut self.reporter);
            }
        }

        let quiet = !self.scheduler.is_playing()
            && self.leaving.is_none()
            && self.mixer.is_asleep()
            && !self.limiter.has_offset();
        self.quiet_frames = Some(if quiet { quiet_frames + BLOCK } else { 0 });
        if quiet && quiet_frames >= BLOCK + self.latency() {
            if std::mem::take(&mut self.has_played) {
                self.reporter.send(end, News::Silent);
            }
            let dark = self.mixer.channels().all(|channel| channel.meter.is_dark());
            if dark && self.limiter.is_at_rest() {
                self.quiet_frames = None;
            }
        }
    }
}
