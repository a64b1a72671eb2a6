//! `squelch play`

use std::fmt::Display;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use anyhow::{Context, anyhow};
use signal_hook::consts::{SIGINT, SIGTERM};

use super::console::{self, FAINT, NAME, WARNING};
use super::flags::{CourseFlags, LiveFlags};
use super::printer::Printer;
use super::song_file::{Reported, load_song};
use crate::changes::Changes;
use crate::live::{Notice, Player, PlayerCommand};
use crate::load::{self, AssetWatch, LoadError, Loaded, TextFile};
use crate::session::Session;
use crate::song::Song;
use crate::text::{printable, shown};
use crate::watcher::{Watcher, WorkingFolder};

/// How often notices and signals are looked for. A save is not kept waiting.
const POLL: Duration = Duration::from_millis(50);
const LONGEST_TAIL: Duration = Duration::from_secs(30);

#[derive(Debug, clap::Args)]
pub struct Args {
    /// The song to play and watch
    song: PathBuf,
    #[command(flatten)]
    course: CourseFlags,
    #[command(flatten)]
    live: LiveFlags,
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    let (ports, config_fault) = args.live.ports.options()?;
    let (saved, saves) = mpsc::channel();
    let _watcher = Watcher::new(&args.song, move |source| drop(saved.send(source)));
    let working_folder = WorkingFolder::new(Some(&args.song));
    let song = load_song(&args.song).map_err(|error| match error.downcast_ref() {
        Some(cause) if LoadError::is_missing(cause) => {
            anyhow!("{cause}; `squelch new` starts a song")
        }
        _ => error,
    })?;
    let course = args.course.course(&song)?;
    let printer = Printer::start();
    config_fault.into_iter().for_each(|fault| printer.complain(console::warning_line(fault)));
    let player = Player::start(&args.live.audio(), song.clone())
        .map_err(|error| anyhow!("{error}; see `squelch devices`, or use --no-audio"))?;
    let interrupted = catch_interrupts().context("cannot catch Ctrl-C")?;
    let suspended = catch_suspension().context("cannot catch Ctrl-Z")?;
    let port = player.send_midi(&ports);
    if let Some(path) = &args.live.record {
        load::refuse_sources(path, Some(&args.song), &song)?;
        player.record(path, true)?;
    }
    let mut session = Session::new(song.clone(), args.live.quantize);
    session.connect(player);
    session.send(match args.course.loops {
        Some(loops) => PlayerCommand::PlayPasses(course, loops),
        None => PlayerCommand::Play(course),
    });

    let name = song.title.as_deref().map_or(shown(&args.song), |title| printable(title).into());
    let output = &session.status().output;
    let port = port.map(|port| format!(", with MIDI to {}", printable(&port))).unwrap_or_default();
    printer.say(format_args!(
        "{NAME}playing{NAME:#} {name} on {output}{port}\n\
         {FAINT}Save the song to hear the change. Ctrl-C stops.{FAINT:#}"
    ));
    let assets = AssetWatch::new(song.assets().cloned().collect());
    let mut reloader = Reloader { session, printer, assets, args };
    let mut end = None;
    while !interrupted.load(Ordering::Relaxed) && end.is_none_or(|end| Instant::now() < end) {
        let save = saves.recv_timeout(POLL);
        working_folder.follow();
        if let Ok(source) = save {
            reloader.reload(source);
        } else if reloader.assets.has_changed(Instant::now()) {
            reloader.reload(load::read(&args.song));
        }
        if suspended.swap(false, Ordering::Relaxed) {
            reloader.session.pause_midi();
            #[cfg(unix)]
            signal_hook::low_level::emulate_default_handler(signal_hook::consts::SIGTSTP)?;
        }
        for notice in reloader.session.notices() {
            match notice {
                Notice::Finished => end = Some(Instant::now() + LONGEST_TAIL),
                Notice::Quiet => end = Some(Instant::now()),
                _ => reloader.pass_on(&notice),
            }
        }
    }
    reloader.session.player().into_iter().for_each(Player::finish_recording);
    let last = reloader.session.notices().into_iter();
    last.filter(|notice| matches!(notice, Notice::News(_) | Notice::Trouble(_)))
        .for_each(|notice| reloader.pass_on(&notice));
    if let dropouts @ 1.. = reloader.session.listen().dropouts {
        reloader.tell(format_args!("dropouts: {dropouts}; a larger --buffer makes them rarer"));
    }
    Ok(())
}

struct Reloader<'a> {
    /// The session has the last good song.
    session: Session,
    /// After the session, so that the music has faded before the last lines are waited for.
    printer: Printer,
    assets: AssetWatch,
    args: &'a Args,
}

impl Reloader<'_> {
    fn reload(&mut self, source: Result<TextFile, LoadError>) {
        let Args { song: path, course, .. } = self.args;
        let (before, quantize) = (self.session.song().clone(), self.session.quantize());
        let loaded =
            source.and_then(|source| load::compile_and_watch(path, &source.text, &mut self.assets));
        // Without the pattern that it loops, the whole song would take over for good.
        let lost = loaded.as_ref().ok().and_then(|loaded| course.course(&loaded.song).err());

        let song = match lost {
            Some(error) => {
                self.printer.complain(console::error_line(format_args!("--pattern: {error}")));
                Err(Reported)
            }
            None => self.report(loaded),
        };
        match song {
            Ok(song) => {
                self.session.set_song(song.clone(), quantize);
                let changes = Changes::between(&before, &song).describe(quantize);
                self.tell(format_args!("{NAME}reloaded{NAME:#}: {changes}"));
            }
            Err(Reported) => {
                self.tell(format_args!("{WARNING}the last good song plays on{WARNING:#}"));
            }
        }
    }

    /// Prints a line for each error and warning.
    fn report(&self, loaded: Result<Loaded, LoadError>) -> Result<Arc<Song>, Reported> {
        let (report, song) = match loaded {
            Ok(Loaded { song, warnings }) => (warnings, Ok(song)),
            Err(LoadError::Invalid(errors)) => (errors, Err(Reported)),
            Err(error) => {
                self.printer.complain(console::error_line(error));
                return Err(Reported);
            }
        };
        report
            .render_brief(console::stderr_has_colour())
            .lines()
            .for_each(|line| self.printer.complain(line));
        song
    }

    fn pass_on(&self, notice: &Notice) {
        if notice.is_trouble() {
            self.printer.complain(console::warning_line(notice))
        } else {
            self.tell(notice)
        }
    }

    fn tell(&self, news: impl Display) {
        let bar = self.session.listen().playhead.map(|playhead| playhead.step.bar + 1);
        let when = bar.map(|bar| format!("bar {bar}")).unwrap_or_default();
        self.printer.say(format_args!("{FAINT}{when:7}{FAINT:#} {news}"));
    }
}

/// The first signal asks for a fade. A second one ends the program at once.
fn catch_interrupts() -> std::io::Result<Arc<AtomicBool>> {
    let caught = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register_conditional_default(signal, caught.clone())?;
        signal_hook::flag::register(signal, caught.clone())?;
    }
    #[cfg(unix)]
    if !super::job::is_under_nohup() {
        signal_hook::flag::register(signal_hook::consts::SIGHUP, caught.clone())?;
    }
    Ok(caught)
}

/// So that no MIDI note drones on while the program is stopped.
fn catch_suspension() -> std::io::Result<Arc<AtomicBool>> {
    let caught = Arc::new(AtomicBool::new(false));
    #[cfg(unix)]
    signal_hook::flag::register(signal_hook::consts::SIGTSTP, caught.clone())?;
    Ok(caught)
}
