//! `squelch play`

mod reloader;
mod signals;
mod take;

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use anyhow::{Context, anyhow};
use reloader::Reloader;
use signals::Interrupts;

use super::console::{self, FAINT, NAME};
use super::flags::{CourseFlags, LiveFlags};
use super::printer::Printer;
use crate::lang::{self, NO_TRACKS};
use crate::live::midi::Input;
use crate::live::{ClockSource, Notice, Player, PlayerCommand};
use crate::load::{self, AssetWatch, LoadError, TextFile};
use crate::session::Session;
use crate::song::Song;
use crate::text::{printable, quoted, shown};
use crate::tui;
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
    /// On exit, write the jam as a new song: its patterns as they were played, knobs, mutes and fills
    #[arg(long, value_name = "OUT.acid")]
    capture: Option<PathBuf>,
}

enum Event {
    Save(Result<TextFile, LoadError>),
    Midi(Input),
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    let (ports, config_fault) = args.live.ports.options()?;
    let capture = args.capture.as_deref().map(take::song_name).transpose()?;
    let (post, events) = mpsc::channel();
    let saved = post.clone();
    let _watcher = Watcher::new(&args.song, move |source| drop(saved.send(Event::Save(source))));
    let working_folder = WorkingFolder::new(Some(&args.song));
    let interrupts = Interrupts::catch().context("cannot catch Ctrl-C")?;
    if capture.is_none() {
        interrupts.let_second_kill()?;
    }
    let Some((song, text)) = first_song(args, &events, &interrupts)? else { return Ok(()) };
    let course = args.course.course(&song)?;
    capture.iter().try_for_each(|wanted| take::check(wanted, &args.song, &song))?;
    let printer = Printer::start();
    config_fault.into_iter().for_each(|fault| printer.complain(console::warning_line(fault)));
    if args.live.device.is_none()
        && !args.live.no_audio
        && let Some(name) = tui::saved_device()
    {
        let name = quoted(&name);
        printer.complain(console::warning_line(format!(
            "config.toml chooses {name} for the tracker alone; `play` takes --device"
        )));
    }
    let player = Player::start(&args.live.audio(), song.clone())
        .map_err(|error| anyhow!("{error}; see `squelch devices`, or use --no-audio"))?;
    let suspended = signals::catch_suspension().context("cannot catch Ctrl-Z")?;
    let port = player.send_midi(&ports);
    let _inputs = player.listen(&ports.midi_in, move |input, _| {
        if let Input::Pad(_) | Input::Rested { .. } = input {
            post.send(Event::Midi(input)).ok();
        }
    });
    if let Some(path) = &args.live.record {
        load::refuse_sources(path, Some(&args.song), &song)?;
        player.record(path, true)?;
    }
    let mut session = Session::new(song.clone(), args.live.quantize);
    let awaits_clock = matches!(ports.follow, Some(ClockSource::Midi(_)));
    // Before the clock is followed, since it may start at any moment.
    player.send(PlayerCommand::Cue(course, args.course.loops));
    player.follow_clock(&ports);
    session.connect(player);
    let assets = AssetWatch::new(song.assets().cloned().collect());
    let mut reloader = Reloader { session, text, printer, assets, args };
    if !awaits_clock {
        reloader.start();
    }

    let name = song.title.as_deref().map_or(shown(&args.song), |title| printable(title).into());
    let output = &reloader.session.status().output;
    let port = port.map(|port| format!(", with MIDI to {}", printable(&port))).unwrap_or_default();
    let (verb, until) =
        if awaits_clock { ("waiting", " for the clock's Start to play") } else { ("playing", "") };
    reloader.printer.say(format_args!(
        "{NAME}{verb}{NAME:#}{until} {name} on {output}{port}\n\
         {FAINT}Save the song to hear the change. Ctrl-C stops.{FAINT:#}"
    ));
    // MIDI that is sent late outlasts the sound.
    let (mut end, midi_lag) = (None, Duration::from_secs_f64(ports.offset_ms.max(0.0) / 1000.0));
    while !interrupts.have_come() && end.is_none_or(|end| Instant::now() < end) {
        let event = events.recv_timeout(POLL);
        working_folder.follow();
        reloader.session.update(reloader.session.listen(), Instant::now());
        // A pad or a clock may start the song again while its tails ring.
        end.take_if(|_| reloader.session.status().playing);
        match event {
            Ok(Event::Save(source)) => reloader.reload(source),
            Ok(Event::Midi(input)) => reloader.take(input),
            Err(_) if reloader.assets.has_changed(Instant::now()) => {
                reloader.reload(load::read(&args.song));
            }
            Err(_) => {}
        }
        if suspended.swap(false, Ordering::Relaxed) {
            reloader.session.pause_midi();
            #[cfg(unix)]
            signal_hook::low_level::emulate_default_handler(signal_hook::consts::SIGTSTP)?;
        }
        for notice in reloader.session.notices() {
            match notice {
                Notice::Finished => end = Some(Instant::now() + LONGEST_TAIL),
                // After a stop from a pad or a clock, the music may start again.
                Notice::Quiet => end = end.map(|_| Instant::now() + midi_lag),
                _ => reloader.pass_on(&notice),
            }
        }
    }
    // The capture comes first, since no signal can end the program until it is written.
    let captured = capture.map_or(Ok(()), |wanted| {
        let written = take::write(&wanted, &reloader);
        interrupts.let_second_kill()?;
        written
    });
    reloader.session.player().into_iter().for_each(Player::finish_recording);
    let last = reloader.session.notices().into_iter();
    last.filter(|notice| matches!(notice, Notice::News(_) | Notice::Trouble(_)))
        .for_each(|notice| reloader.pass_on(&notice));
    if let dropouts @ 1.. = reloader.session.listen().dropouts {
        reloader.tell(format_args!("dropouts: {dropouts}; a larger --buffer makes them rarer"));
    }
    captured
}

/// A file with no tracks is a song not yet begun, and is waited for unless `--loops` is given.
/// Gives the song with its text, or `None` if the wait is interrupted.
fn first_song(
    args: &Args,
    events: &Receiver<Event>,
    interrupts: &Interrupts,
) -> anyhow::Result<Option<(Arc<Song>, String)>> {
    let text =
        load::read(&args.song).map(|file| file.text).map_err(|error| match error.is_missing() {
            true => anyhow!("{error}; `squelch new` starts a song"),
            false => error.into(),
        })?;
    let loaded = load::compile(&args.song, &text);
    let is_not_begun = || {
        lang::compile(&text).diagnostics.first_error().is_some_and(|own| own.message == NO_TRACKS)
    };
    if loaded.is_ok() || args.course.loops.is_some() || !is_not_begun() {
        let loaded = loaded?;
        console::report(&loaded.warnings);
        return Ok(Some((loaded.song, text)));
    }
    let printer = Printer::start();
    printer.say(format_args!(
        "{NAME}waiting{NAME:#} for {} to have a track, such as `track bass acid`\n\
         {FAINT}Save the song to start it. Ctrl-C stops.{FAINT:#}",
        shown(&args.song)
    ));
    while !interrupts.have_come() {
        if let Ok(Event::Save(source)) = events.recv_timeout(POLL)
            && let Ok(found) = reloader::compile(source, args, &mut AssetWatch::default(), &printer)
        {
            return Ok(Some(found));
        }
    }
    Ok(None)
}
