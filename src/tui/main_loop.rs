//! The main loop, which ties the app to the terminal, the file, the player and the signals.

use std::collections::VecDeque;
use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::process::Child;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, Instant};

use anyhow::{Context, bail};
use crossterm::event::Event;
use signal_hook::consts::signal;
use signal_hook::low_level::emulate_default_handler;

use super::app::{App, LoopRequest};
use super::config;
use super::file_watch::FileWatch;
use super::meters::WINDOW;
use super::piano::Layout;
use super::terminal::Screen;
use super::{commands, external_editor};
use crate::document::{Document, Recovery};
use crate::engine::Frame;
use crate::file_name::unused_name;
use crate::live::{AudioOptions, Output, Player, PortOptions, midi};
use crate::load::{LoadError, TextFile};
use crate::sequencer::Quantize;
use crate::text::{quoted, shown};

const DEMO: &str = include_str!("../../songs/demo.acid");
const FRAME: Duration = Duration::from_millis(25);
/// How often a still tracker looks for signals and news of the sound card.
const IDLE: Duration = Duration::from_millis(100);
const RECOVERY_PERIOD: Duration = Duration::from_millis(500);

#[derive(Debug)]
pub struct TrackerOptions {
    /// `None` is the demo.
    pub song: Option<PathBuf>,
    pub audio: AudioOptions,
    pub quantize: Quantize,
    pub record: Option<PathBuf>,
    pub ports: PortOptions,
    pub theme: Option<String>,
    pub layout: Option<Layout>,
}

enum Input {
    /// Events that arrived together, and when.
    Terminal(io::Result<Vec<Event>>, Instant),
    /// One event of a burst that has been interpreted.
    Event(Event, Instant),
    /// With the time at which it came.
    Midi(midi::Input, Instant),
    File(PathBuf, Result<TextFile, LoadError>),
}

struct MainLoop {
    /// First, so that the terminal is given back before the sound has faded.
    screen: Screen,
    app: App,
    /// Room for the output that the scope and the spectrum show.
    frames: Box<[Frame; WINDOW]>,
    /// The frame up to which the loudness has been measured, and room for the next frames.
    measured: (u64, Vec<Frame>),
    file: FileWatch,
    kept_at: Instant,
    recovery_failed: bool,
    post: Sender<Input>,
    inputs: Receiver<Input>,
    /// What is left of the last burst.
    events: VecDeque<Input>,
    signal: Arc<AtomicUsize>,
    editor: Option<Child>,
}

enum End {
    Quit,
    Signal(i32),
}

pub fn run(options: TrackerOptions) -> anyhow::Result<()> {
    let (post, inputs) = mpsc::channel();
    let file = watch(options.song.clone(), post.clone());
    let document = match &options.song {
        Some(path) => Document::open(path)?,
        None => Document::new(None, TextFile::from(DEMO)),
    };
    let (config, complaint) = config::with_flags(options.theme.as_deref(), options.layout)?;
    if !io::stdout().is_terminal() {
        bail!("the tracker needs a terminal; `squelch play SONG` plays without one");
    }
    let device = options.audio.device.clone().or(config.device.clone());
    let audio = AudioOptions { device, fall_back: true, ..options.audio };
    let mut app = App::new(document, config, options.quantize);
    let player = Player::start(&audio, app.session.song().clone())?;
    if let output @ Output::Silent(Some(_)) = player.status().output {
        app.warn(format!("no sound: playing on {output}"));
    }
    if let Some(complaint) = complaint {
        app.warn(complaint);
    }
    if options.ports.follow.is_some() {
        app.session.wait_for_clock();
    }
    player.follow_clock(&options.ports);
    player.send_midi(&options.ports);
    app.has_midi_input = !options.ports.midi_in.is_empty();
    let keys = post.clone();
    let _keyboards = player.listen(&options.ports.midi_in, move |input, at| {
        keys.send(Input::Midi(input, at)).ok();
    });
    if let Some(wanted) = &options.record {
        let path = unused_name(wanted);
        player.record(&path, false)?;
        if path != *wanted {
            let (wanted, path) = (shown(wanted), shown(&path));
            app.warn(format!("{wanted} is there already, so this is recorded to {path}"));
        }
    }
    if let Some(found) = file.recovery.as_ref().and_then(Recovery::found) {
        commands::offer_recovery(&mut app, found);
    }
    let signal = catch_signals().context("cannot catch signals")?;
    let keys = post.clone();
    let screen =
        Screen::open(move |events| keys.send(Input::Terminal(events, Instant::now())).is_ok())
            .context("cannot use the terminal")?;
    app.session.connect(player);
    let mut main_loop = MainLoop {
        screen,
        app,
        frames: Box::new([[0.0; 2]; WINDOW]),
        measured: (0, Vec::new()),
        file,
        kept_at: Instant::now(),
        recovery_failed: false,
        post,
        inputs,
        events: VecDeque::new(),
        signal,
        editor: None,
    };
    let end = main_loop.run();
    if let Ok(End::Quit) = end {
        main_loop.file.forget_edits();
    }
    drop(main_loop);
    if let End::Signal(number) = end.context("lost the terminal")? {
        emulate_default_handler(number)?;
    }
    Ok(())
}

fn watch(path: Option<PathBuf>, post: Sender<Input>) -> FileWatch {
    FileWatch::new(path, move |path, source| drop(post.send(Input::File(path, source))))
}

/// Holds the number of the last signal.
fn catch_signals() -> io::Result<Arc<AtomicUsize>> {
    #[cfg(unix)]
    let more = [signal::SIGHUP, signal::SIGQUIT, signal::SIGTSTP];
    #[cfg(not(unix))]
    let more = [];
    let caught = Arc::default();
    for number in [signal::SIGINT, signal::SIGTERM].into_iter().chain(more) {
        signal_hook::flag::register_usize(number, Arc::clone(&caught), number as usize)?;
    }
    Ok(caught)
}

impl MainLoop {
    fn run(&mut self) -> io::Result<End> {
        let mut is_stale = true;
        loop {
            if let Some(end) = self.serve()? {
                return Ok(end);
            }
            is_stale |= self.listen() | self.wait_for_editor()? | self.keep();
            is_stale |= self.app.reload_assets(Instant::now());
            if is_stale && self.editor.is_none() {
                self.screen.draw(|buffer| self.app.draw(buffer))?;
            }
            let has_releases = self.screen.report_releases(self.app.recording.is_armed())?;
            self.app.expect_releases(has_releases);
            is_stale = self.take_inputs()?;
            match self.signal.swap(0, Ordering::Relaxed) as i32 {
                0 => {}
                // Meant for the editor.
                signal::SIGINT if self.editor.is_some() => {}
                #[cfg(unix)]
                signal::SIGTSTP => is_stale = self.suspend().map(|()| true)?,
                number => return Ok(End::Signal(number)),
            }
        }
    }

    /// Tells the app what is being heard. Says whether the picture may have changed.
    fn listen(&mut self) -> bool {
        let app = &mut self.app;
        let changed = app.tick(app.session.listen(), Instant::now());
        if let Some(player) = app.session.player().filter(|_| changed) {
            player.scope(&mut self.frames[..]);
            player.heard_since(&mut self.measured.0, &mut self.measured.1);
            app.meters.listen(&self.frames, app.session.status().sample_rate);
            app.measure(&self.measured.1);
        }
        let notices = app.session.notices();
        notices.iter().for_each(|notice| app.notice(notice));
        changed || !notices.is_empty()
    }

    /// Waits for the next frame, or for input. Says whether there was any input.
    fn take_inputs(&mut self) -> io::Result<bool> {
        let patience = if self.app.is_moving() { FRAME } else { IDLE };
        let mut next = self.next_input(patience);
        let (began, mut any) = (Instant::now(), false);
        while let Some(input) = next {
            self.app.now = Instant::now();
            // Before each input, since a save may come sooner than the watcher's news.
            self.file.working_folder.follow();
            match input {
                // crossterm reads the Windows console as keys, a paste too.
                Input::Terminal(events, at) => {
                    let events = self.app.interpret(&events?, cfg!(unix));
                    self.events = events.into_iter().map(|event| Input::Event(event, at)).collect();
                }
                Input::File(path, _) if Some(&path) != self.file.path.as_ref() => {}
                Input::Event(event, at) => {
                    // A key is recorded where it was played, however long it has waited.
                    self.app.now = at;
                    self.app.handle(event);
                    any = true;
                }
                Input::Midi(input, at) => {
                    self.app.take_midi(input, at);
                    any = true;
                }
                Input::File(_, source) => {
                    self.app.reload(source);
                    any = true;
                }
            }
            // A key may depend on what the one before it asked for.
            let has_time = self.app.requests.is_empty() && began.elapsed() < FRAME;
            next = has_time.then(|| self.next_input(Duration::ZERO)).flatten();
        }
        Ok(any)
    }

    fn next_input(&mut self, patience: Duration) -> Option<Input> {
        self.events.pop_front().or_else(|| self.inputs.recv_timeout(patience).ok())
    }

    fn serve(&mut self) -> io::Result<Option<End>> {
        for request in std::mem::take(&mut self.app.requests) {
            match request {
                LoopRequest::Quit => return Ok(Some(End::Quit)),
                LoopRequest::Editor(line) => self.open_editor(line)?,
                LoopRequest::Record(path) => {
                    if let Some(Err(error)) =
                        self.app.session.player().map(|player| player.record(&path, true))
                    {
                        self.app.warn(error.to_string());
                    }
                }
                LoopRequest::StopRecording => {
                    self.app.session.player().into_iter().for_each(Player::stop_recording)
                }
                LoopRequest::WatchFile => {
                    self.watch_file();
                    if let Some(found) = self.file.recovery.as_ref().and_then(Recovery::found) {
                        commands::offer_recovery(&mut self.app, found);
                    }
                }
                LoopRequest::Discard(found) => {
                    let kept = self.file.recovery.as_mut().map(|own| own.keep(&self.app.document));
                    if let Some(Ok(())) = kept {
                        found.discard();
                    }
                }
                #[cfg(unix)]
                LoopRequest::Suspend => self.suspend()?,
                #[cfg(not(unix))]
                LoopRequest::Suspend => {}
            }
        }
        Ok(None)
    }

    fn watch_file(&mut self) {
        self.file.forget_edits();
        self.file = watch(self.app.document.path().map(Into::into), self.post.clone());
    }

    /// Keeps unsaved edits in the recovery file. Says whether there is news of that to show.
    fn keep(&mut self) -> bool {
        if self.app.document.path() != self.file.path.as_deref() {
            self.watch_file();
        }
        if self.kept_at.elapsed() < RECOVERY_PERIOD {
            return false;
        }
        self.kept_at = Instant::now();
        let kept = self.file.recovery.as_mut().map(|own| own.keep(&self.app.document));
        let error = kept.and_then(Result::err);
        let had_failed = std::mem::replace(&mut self.recovery_failed, error.is_some());
        let unreported = error.filter(|_| !had_failed);
        unreported
            .map(|error| self.app.warn(format!("unsaved edits are not safe from a crash: {error}")))
            .is_some()
    }

    #[cfg(unix)]
    fn suspend(&mut self) -> io::Result<()> {
        self.screen.lend();
        self.app.lift_piano();
        self.app.session.pause_midi();
        emulate_default_handler(signal::SIGTSTP)?;
        if self.editor.is_none() { self.screen.take() } else { Ok(()) }
    }

    fn open_editor(&mut self, line: usize) -> io::Result<()> {
        let (Some(path), name) = (self.app.document.path(), external_editor::name()) else {
            return Ok(());
        };
        self.screen.lend();
        match external_editor::command(&name, path, line).spawn() {
            Ok(child) => self.editor = Some(child),
            Err(error) => {
                self.app.warn(format!(
                    "cannot run {}: {}",
                    quoted(&name),
                    crate::text::io_cause(&error)
                ));
                self.screen.take()?;
            }
        }
        Ok(())
    }

    /// Says whether it has just closed.
    fn wait_for_editor(&mut self) -> io::Result<bool> {
        let Some(status) = self.editor.as_mut().map(Child::try_wait).transpose()?.flatten() else {
            return Ok(false);
        };
        self.editor = None;
        self.screen.take()?;
        if !status.success() {
            let name = quoted(&external_editor::name());
            self.app.warn(format!(
                "the editor {name} failed ({status}); set $EDITOR to choose another"
            ));
        }
        Ok(true)
    }
}

impl Drop for MainLoop {
    /// However it ends, a panic included, unsaved edits are kept unless they were given up.
    fn drop(&mut self) {
        if let Some(recovery) = &mut self.file.recovery {
            recovery.keep(&self.app.document).ok();
        }
    }
}
