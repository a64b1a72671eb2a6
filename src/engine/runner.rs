//! The audio thread's side: obeys commands, and renders on a fixed grid of blocks.

use std::sync::Arc;

use rtrb::Consumer;

use super::conductor::{Conductor, Desk};
use super::denormals::Flush;
use super::journal::Deed;
use super::level::{Meter, stereo_peak};
use super::link::{Bin, Command, EngineEnd, Reporter, Silenced};
use super::rack::Rack;
use super::report::News;
use super::scope::Scope;
use super::score::Score;
use super::tape::Tape;
use super::time::{Time, Timeline};
use super::{Frame, Tap};
use crate::dsp::BLOCK;
use crate::dsp::fade::Fade;
use crate::dsp::limiter::Limiter;
use crate::sequencer::Course;
use crate::song::Song;

const LEVELS_PER_SECOND: f32 = 60.0;

/// Makes the sound. Nothing that it does allocates, frees or blocks, until it is dropped.
pub struct Engine {
    commands: Consumer<Command>,
    bin: Bin,
    reporter: Reporter,
    scope: Arc<Scope>,
    tape: Option<Box<Tape>>,
    conductor: Conductor,
    rack: Box<Rack>,
    /// The rack from before the last start, fading out.
    leaving: Option<(Box<Rack>, Fade)>,
    silenced: Box<Silenced>,
    limiter: Limiter,
    meter: Meter,
    next_levels: u64,
    /// Since anything last played or sounded. `None` once there is nothing left to do.
    quiet_frames: Option<usize>,
    /// Whether `News::Silent` is still to be sent.
    has_played: bool,
    /// The last block, of which `unread` frames are still to be handed out.
    block: [Frame; BLOCK],
    unread: usize,
    rendered: u64,
    threads: usize,
    sample_rate: f32,
}

impl Engine {
    pub(super) fn new(sample_rate: f32, song: &Arc<Song>, link: EngineEnd) -> Self {
        let score = Box::new(Score::new(song, 0, Course::Song(0), None));
        let mut rack = Box::new(Rack::new(song, sample_rate));
        rack.link(&score, 0);
        let limiter = Limiter::new(sample_rate);
        Self {
            commands: link.commands,
            bin: link.bin,
            reporter: Reporter {
                reports: link.reports,
                latency: limiter.latency() as u64,
                journal: None,
            },
            scope: link.scope,
            tape: None,
            conductor: Conductor::new(score),
            rack,
            leaving: None,
            silenced: Box::default(),
            limiter,
            meter: Meter::default(),
            next_levels: 0,
            quiet_frames: None,
            has_played: false,
            block: [[0.0; 2]; BLOCK],
            unread: 0,
            rendered: 0,
            threads: 1,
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

    /// Not for a sound card: with more than one thread it allocates and waits, and a command can
    /// be a step late. The sound is the same.
    pub fn set_threads(&mut self, threads: usize) {
        self.threads = threads;
    }

    /// Overwrites `out`, whose length makes no difference to the sound.
    pub fn process(&mut self, out: &mut [Frame]) {
        self.process_tapped(out, &mut |_, _, _, _| ());
    }

    /// The same. What `tap` sees has no latency, and may run up to a block ahead.
    pub fn process_tapped(&mut self, mut out: &mut [Frame], tap: Tap) {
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
        if let Some(tape) = &mut self.tape {
            tape.write(&self.block);
        }
        self.rendered += BLOCK as u64;
    }

    fn reopen_journal(&mut self) {
        if self.reporter.journal.as_mut().is_some_and(|journal| journal.close_gap()) {
            let (song, silenced) = (self.rack.song.clone(), self.silenced.0.clone());
            for deed in [Deed::Stop, Deed::Song(song), Deed::Silence(silenced)] {
                self.reporter.note(self.rendered, deed);
            }
        }
    }

    fn work_ahead(&mut self) {
        if let Some(next_step) = self.conductor.next_step()
            && self.threads > 1
            && self.commands.is_empty()
        {
            let frames = self.rendered + BLOCK as u64..next_step;
            self.rack.work_ahead(frames, self.conductor.parts(), self.threads);
        }
    }

    /// A command that cannot be taken yet waits in its ring, and so do those behind it.
    fn has_room(&self, command: &Command) -> bool {
        self.bin.has_room()
            && !self.rack.ahead.covers(self.rendered)
            && match command {
                Command::Song(update, _) => self.rack.has_room(update),
                Command::Play(..) => self.leaving.is_none(),
                _ => true,
            }
    }

    fn desk(&mut self, frame: u64) -> (&mut Conductor, Desk<'_>) {
        let Self { conductor, rack, bin, reporter, .. } = self;
        (conductor, Desk { rack, bin, reporter, frame })
    }

    fn obey(&mut self, command: Command) {
        let frame = self.rendered;
        let time = self.rack.timeline.time_at(frame);
        let (conductor, mut desk) = self.desk(frame);
        match command {
            Command::Song(mut update, score) => {
                desk.rack.update(&mut update, frame);
                desk.bin.throw(update);
                desk.reporter.note(frame, Deed::Song(desk.rack.song.clone()));
                if !conductor.is_playing() {
                    desk.rack.timeline.set(frame, Time { tempo: desk.rack.song.tempo, ..time });
                }
                desk.rack.link(conductor.score(), frame);
                if let Some((score, quantize)) = score {
                    conductor.offer(score, quantize, &mut desk);
                }
                self.apply_silence();
            }
            Command::Play(rack, score) => self.play(rack, score),
            Command::Stop => conductor.stop(News::Stopped, &mut desk),
            Command::HoldPattern(hold) => conductor.hold_pattern(hold),
            Command::Queue(pattern) => conductor.queue(pattern),
            Command::Silence(silenced) => {
                self.reporter.note(frame, Deed::Silence(silenced.0.clone()));
                self.bin.throw(std::mem::replace(&mut self.silenced, silenced));
                self.apply_silence();
            }
            Command::Record(tape) => {
                if let Some(old) = std::mem::replace(&mut self.tape, tape) {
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
                desk.reporter.note(frame, Deed::Audition(track, note));
                if !conductor.is_playing() {
                    desk.rack.forget_lanes(track, frame);
                }
                if let Some(track) = desk.rack.track(track) {
                    track.sound.release(|id| id == note.id);
                    track.sound.start(note, from, time);
                }
            }
            Command::EndAudition(track, note) => {
                desk.reporter.note(frame, Deed::EndAudition(track, note));
                if let Some(track) = desk.rack.track(track) {
                    track.sound.release(|id| id == note);
                }
            }
        }
    }

    /// Starts on a rack that has never sounded, as a render does.
    fn play(&mut self, mut rack: Box<Rack>, score: Box<Score>) {
        let time = Time { moment: score.transport.now(), tempo: rack.song.tempo };
        rack.timeline = Timeline::new(self.sample_rate, self.rendered, time);
        // Lit meters go out with the old rack unless the new one takes them on.
        for track in self.rack.tracks() {
            if let Some(heir) = rack.track(track.id()) {
                std::mem::swap(&mut heir.meter, &mut track.meter);
            }
        }
        let old = std::mem::replace(&mut self.rack, rack);
        if old.is_asleep() {
            self.bin.throw(old);
        } else {
            let mut fade = Fade::new(true, self.sample_rate);
            fade.turn(false);
            self.leaving = Some((old, fade));
        }
        self.apply_silence();
        let (conductor, mut desk) = self.desk(self.rendered);
        conductor.play(score, &mut desk);
        self.has_played = true;
    }

    fn apply_silence(&mut self) {
        for track in self.rack.tracks() {
            track.silence(self.silenced.0.contains(&track.id()));
        }
    }

    fn render(&mut self, tap: Tap) {
        let start = self.rendered;
        let [left, right] = &mut [[0.0; BLOCK]; 2];
        let mut at = 0;
        while at < BLOCK {
            let (conductor, mut desk) = self.desk(start + at as u64);
            let next_step = conductor.advance(&mut desk);
            let end = next_step.map_or(BLOCK, |frame| (frame - start).min(BLOCK as u64) as usize);
            desk.rack.render(
                desk.frame,
                conductor.parts(),
                &mut left[at..end],
                &mut right[at..end],
                tap,
            );
            at = end;
        }
        self.block = std::array::from_fn(|at| [left[at], right[at]]);
        if let Some((rack, fade)) = &mut self.leaving {
            rack.render(start, &[], left, right, &mut |_, _, _, _| ());
            for (at, frame) in self.block.iter_mut().enumerate() {
                let weight = fade.tick();
                *frame = [frame[0] + weight * left[at], frame[1] + weight * right[at]];
            }
        }
        self.limiter.process(self.rack.is_limited(), &mut self.block);
        self.meter.take_in(stereo_peak(&self.block));
    }

    /// After a block: throws out what has faded, reports, and sees whether it can go idle.
    fn tidy(&mut self, quiet_frames: usize) {
        let end = self.rendered + BLOCK as u64;
        self.rack.tidy(end, &mut self.bin, &mut self.reporter);
        if let Some((rack, _)) =
            self.leaving.take_if(|(_, fade)| fade.is_off() && self.bin.has_room())
        {
            self.bin.throw(rack);
        }
        if end >= self.next_levels {
            self.next_levels = end + (self.sample_rate / LEVELS_PER_SECOND) as u64;
            for track in self.rack.tracks() {
                track.meter.report(track.id(), end, &mut self.reporter);
            }
            self.meter.report(crate::song::Id::MASTER, end, &mut self.reporter);
        }

        let quiet = !self.conductor.is_playing() && self.leaving.is_none() && self.rack.is_asleep();
        self.quiet_frames = Some(if quiet { quiet_frames + BLOCK } else { 0 });
        if quiet && quiet_frames >= BLOCK + self.latency() {
            if std::mem::take(&mut self.has_played) {
                self.reporter.send(end, News::Silent);
            }
            let dark =
                self.meter.is_dark() && self.rack.tracks().all(|track| track.meter.is_dark());
            if dark && self.limiter.is_at_rest() {
                self.quiet_frames = None;
            }
        }
    }
}
