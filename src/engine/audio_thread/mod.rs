//! The audio thread's side: obeys commands, and renders on a fixed grid of blocks.

mod obey;
mod outside_clock;

use std::ops::Range;
use std::sync::Arc;

use rtrb::Consumer;

use super::beat_grid::GridLock;
use super::channel_key::Key;
use super::commands::{Command, Start};
use super::denormals::Flush;
use super::garbage::GarbageBin;
use super::level::stereo_peak;
use super::metronome::Metronome;
use super::mixer::{Mixer, Tap};
use super::record_ring::RecordWriter;
use super::report::News;
use super::reporter::Reporter;
use super::retired::Retired;
use super::scheduler::{Context, Scheduler};
use super::scope::Scope;
use super::score::Score;
use super::silences::Silences;
use super::workers::Workers;
use crate::dsp::limiter::Limiter;
use crate::dsp::{BLOCK, Frame};
use crate::sequencer::{Course, Overrides, Quantize};
use crate::song::Song;

const LEVELS_PER_SECOND: f32 = 60.0;
/// A step that begins before this frame of its block is read in the block before.
const READ_EARLY: usize = BLOCK / 2;

/// Makes the sound. Nothing that it does allocates, frees or blocks, until it is dropped.
pub struct Engine {
    commands: Consumer<Command>,
    bin: GarbageBin,
    reporter: Reporter,
    /// `None` in a render, which nobody watches.
    scope: Option<Arc<Scope>>,
    record_writer: Option<Box<RecordWriter>>,
    scheduler: Scheduler,
    mixer: Box<Mixer>,
    next: Option<NextStart>,
    retired: Retired,
    silences: Box<Silences>,
    /// The serial number of the last mute that has reached its line.
    mutes_taken: u64,
    overrides: Overrides,
    metronome: Metronome,
    lock: GridLock,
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
    /// The next block before the limiter, and how many of its frames have been mixed early.
    mix: [Frame; BLOCK],
    mixed_early: Option<usize>,
    /// Only a render has any.
    workers: Option<Workers>,
    sample_rate: f32,
}

/// A start that is waiting for its moment. Meanwhile the music before it goes on.
struct NextStart {
    mixer: Box<Mixer>,
    score: Box<Score>,
    start: Start,
    /// The mutes that another song begins with.
    silences: Option<Box<Silences>>,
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
            scope: Some(scope),
            record_writer: None,
            scheduler: Scheduler::new(score),
            mixer,
            next: None,
            retired: Retired::new(sample_rate),
            silences: Box::default(),
            mutes_taken: 0,
            overrides: Overrides::with_room(),
            metronome: Metronome::new(sample_rate, limiter.latency()),
            lock: GridLock::default(),
            limiter,
            next_levels: 0,
            quiet_frames: None,
            has_played: false,
            block: [[0.0; 2]; BLOCK],
            unread: 0,
            rendered: 0,
            mix: [[0.0; 2]; BLOCK],
            mixed_early: None,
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
    /// a command can be a step late. The sound is the same, and the scope is left empty.
    pub fn set_threads(&mut self, threads: usize) {
        (self.workers, self.scope) = (Workers::new(threads), None);
    }

    /// Overwrites `out`, whose length makes no difference to the sound.
    pub fn process(&mut self, out: &mut [Frame]) {
        self.process_tapped(out, &mut |_, _, _, _| ());
    }

    /// As [`Self::process`]. What `tap` sees has no latency, and may run up to two blocks ahead.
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
        self.leave_step_frame(tap);
        self.reopen_journal();
        while self.commands.peek().is_ok_and(|command| self.has_room(command))
            && let Ok(command) = self.commands.pop()
        {
            // Grids keep coming, and must not keep a silent engine awake.
            if !matches!(command, Command::Grid(_)) {
                self.quiet_frames = Some(0);
            }
            self.obey(command);
        }
        if let Some(quiet_frames) = self.quiet_frames {
            self.render(tap);
            self.tidy(quiet_frames);
            self.work_ahead();
        } else {
            self.block = [[0.0; 2]; BLOCK];
        }
        self.scope.iter().for_each(|scope| scope.write(&self.block));
        if let Some(record_writer) = &mut self.record_writer {
            record_writer.write(&self.block);
        }
        self.metronome.add_to(self.rendered, &mut self.block);
        self.rendered += BLOCK as u64;
        self.begin_step_early(tap);
    }

    /// The first frame that has not been mixed, at which a command takes effect.
    fn now(&self) -> u64 {
        self.rendered + self.mixed_early.unwrap_or(0) as u64
    }

    /// A block in which a step begins is much the slowest, so the block before takes a share: it
    /// mixes up to the step, and if that is little, reads the step's events too. A render has no
    /// deadline, and no need.
    fn begin_step_early(&mut self, tap: Tap) {
        let Some(step) = self.scheduler.next_step().filter(|_| self.scope.is_some()) else {
            return;
        };
        let frames = step.saturating_sub(self.rendered) as usize;
        if frames / BLOCK == 1 {
            self.scheduler.prefetch_pending();
        } else if frames < BLOCK && self.commands.is_empty() {
            self.mix(0..frames, tap);
            self.mixed_early = Some(frames);
            if frames < READ_EARLY {
                self.advance(self.now());
            }
        }
    }

    /// A command on a step's first frame counts as coming before that step, in the journal and in
    /// recordings. So after a step that has been read early, it comes on the second.
    fn leave_step_frame(&mut self, tap: Tap) {
        if let Some(frames @ ..READ_EARLY) = self.mixed_early
            && !self.commands.is_empty()
        {
            self.mix(frames..frames + 1, tap);
            self.mixed_early = Some(frames + 1);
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

    fn context(&mut self, frame: u64) -> (&mut Scheduler, Context<'_>) {
        let Self { scheduler, mixer, bin, reporter, .. } = self;
        (scheduler, Context { mixer, bin, reporter, frame })
    }

    /// Begins any song or step that is due, and gives the frame at which the next may be.
    fn advance(&mut self, frame: u64) -> u64 {
        if self.start_frame() <= frame {
            self.take_next(frame, true);
        }
        while self.scheduler.next_step().is_some_and(|next| next <= frame) {
            self.begin_step(frame);
        }
        self.scheduler.next_step().unwrap_or(u64::MAX).min(self.start_frame())
    }

    /// The frame of the start that is waiting, if it is known.
    fn start_frame(&self) -> u64 {
        self.next.as_ref().map_or(u64::MAX, |next| match next.start {
            Start::AtFrame(frame) => frame,
            Start::OnGrid(top) => self.frame_on_grid(top, &next.score),
            Start::Now | Start::AfterCountIn | Start::NextBar => u64::MAX,
        })
    }

    fn begin_step(&mut self, frame: u64) {
        let (scheduler, mut context) = self.context(frame);
        scheduler.end_step(&mut context);
        if self.scheduler.is_on_line(Quantize::Bar) {
            self.end_overrides(frame);
            if self.next.as_ref().is_some_and(|next| next.start == Start::NextBar) {
                self.take_next(frame, true);
            }
        }
        if self.scheduler.is_on_line(self.silences.line) {
            self.take_waiting_mutes(frame);
        }
        self.follow_grid(frame);
        let Self { scheduler, mixer, bin, reporter, overrides, .. } = self;
        let Some(step) =
            scheduler.begin_step(overrides, &mut Context { mixer, bin, reporter, frame })
        else {
            return self.stop(News::Finished, frame);
        };
        let pattern = &scheduler.score().song.patterns[step.turn.pattern];
        let frames = [frame, mixer.timeline.frame_of(step.end).max(frame)];
        self.metronome.step(&step, pattern.rate, pattern.meter, frames);
    }

    /// Mixes some frames of the next block, split at each step.
    fn mix(&mut self, mut frames: Range<usize>, tap: Tap) {
        while !frames.is_empty() {
            let frame = self.rendered + frames.start as u64;
            let end = (self.advance(frame) - self.rendered).min(frames.end as u64) as usize;
            let out = &mut self.mix[std::mem::replace(&mut frames.start, end)..end];
            self.mixer.render(frame, self.scheduler.parts(), out, tap);
            self.retired.add_to(frame, out);
        }
    }

    fn render(&mut self, tap: Tap) {
        let mixed = self.mixed_early.take().unwrap_or(0);
        self.mix(mixed..BLOCK, tap);
        self.block = self.mix;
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
        self.retired.tidy(&mut self.bin);
        if end >= self.next_levels {
            self.next_levels = end + (self.sample_rate / LEVELS_PER_SECOND) as u64;
            for channel in self.mixer.channels() {
                channel.meter.report(channel.id(), end, &mut self.reporter);
            }
        }

        let quiet = !self.scheduler.is_playing()
            && self.next.is_none()
            && self.retired.is_empty()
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
