//! The command line. Each command is one file, holding its arguments and what it does.

mod check;
mod completions;
mod console;
mod describe;
mod devices;
mod export;
mod flags;
mod import;
mod job;
mod lsp;
mod new;
pub mod notation;
mod play;
mod port_flags;
mod printer;
pub mod reference;
mod render;
mod song_file;
mod table;
mod tracker;
mod voices;

use std::path::Path;
use std::process::ExitCode;

use clap::error::ErrorKind;
use clap::{Parser, Subcommand};

use crate::atomic_file::{Cause, FileError};
use song_file::show;

use crate::formats::WriteError;

use crate::text::{nearest, printable, quoted};

const EXAMPLES: &str = "\
Examples:
  squelch                    Play the demo in the tracker
  squelch jam.acid           Edit a song in the tracker, or start one
  squelch play jam.acid      Hear it, and every change that you save
  squelch describe acid      See what can be set on the 303
  squelch render jam.acid    Write jam.wav
  squelch export jam.acid    Write jam.mid";

#[derive(Debug, Parser)]
#[command(version, about, after_help = EXAMPLES, styles = console::HELP_STYLES)]
#[command(max_term_width = 100, args_conflicts_with_subcommands = true)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    tracker: tracker::Args,
}

#[derive(Debug, Subcommand)]
enum Command {
    /// Play a song, and every change that is saved to it
    Play(play::Args),
    /// Report the errors and warnings in songs
    Check(check::Args),
    /// Write a song as a WAV or FLAC file
    Render(render::Args),
    /// Write a song as a Standard MIDI File
    Export(export::Args),
    /// Make a song from a MIDI file, or from TD-3, TB-03 or ABL patterns
    Import(import::Args),
    /// Start a song from a small template, or from a generated groove
    New(new::Args),
    /// List the instruments and effects, or the parameters of one
    Describe(describe::Args),
    /// List the sound cards and MIDI ports
    Devices,
    /// Serve a text editor as its language server
    Lsp(lsp::Args),
    /// Print a script that completes commands and flags in a shell
    Completions(completions::Args),
}

impl Command {
    fn run(self) -> anyhow::Result<()> {
        match self {
            Self::Play(args) => play::run(&args),
            Self::Check(args) => check::run(&args),
            Self::Render(args) => render::run(&args),
            Self::Export(args) => export::run(&args),
            Self::Import(args) => import::run(&args),
            Self::New(args) => new::run(&args),
            Self::Describe(args) => describe::run(&args),
            Self::Devices => devices::run(),
            Self::Lsp(args) => lsp::run(&args),
            Self::Completions(args) => completions::run(&args, command()),
        }
    }
}

/// Every command and flag, for completions and the man page.
pub fn command() -> clap::Command {
    <Cli as clap::CommandFactory>::command()
}

/// The status is 0, or 1 for a bad song, file or device. Bad usage exits with 2.
pub fn run() -> ExitCode {
    crate::atomic_file::survive_size_limit();
    std::env::args_os().nth(1).iter().for_each(|first| refuse_mistyped_command(first.as_ref()));
    let Cli { command, tracker } = Cli::try_parse().unwrap_or_else(|error| tamed(error).exit());
    let outcome = command.map_or_else(|| tracker::run(tracker), Command::run);
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    if is_closed_pipe(&error) {
        return ExitCode::SUCCESS;
    }
    show(&error);
    ExitCode::FAILURE
}

/// `squelch devcies` is not meant to start a song of that name.
fn refuse_mistyped_command(first: &Path) {
    let word = first.to_str().filter(|_| first.extension().is_none() && !first.exists());
    let Some(word) = word.filter(|word| !word.starts_with('-')) else { return };
    let mut cli = command();
    cli.build();
    let names = cli.get_subcommands().map(clap::Command::get_name);
    if let Some(meant) = nearest(word, names).filter(|meant| *meant != word) {
        let message = format!("no command or song {}; did you mean `{meant}`?", quoted(word));
        cli.error(ErrorKind::InvalidSubcommand, message).exit();
    }
}

/// clap quotes an argument as it is, and `*` can make one of any file's name.
fn tamed(error: clap::Error) -> clap::Error {
    let arguments = std::env::args_os().map(|own| printable(&own.to_string_lossy()).into_owned());
    Cli::try_parse_from(arguments).err().unwrap_or_else(|| clap::Error::new(error.kind()))
}

/// A reader that has had enough, as `head` does, is no failure.
fn is_closed_pipe(error: &anyhow::Error) -> bool {
    let output = match error.downcast_ref() {
        Some(WriteError::Output(output)) => Some(output),
        _ => error.downcast_ref::<FileError>(),
    };
    output.is_some_and(|output| matches!(output.cause, Cause::ClosedPipe))
}
