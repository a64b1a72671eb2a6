//! The command line. Each command is one file, holding its arguments and what it does.

pub mod console;
mod describe;
mod devices;
pub mod flags;
mod new;
mod play;
mod table;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::output::{Cause, OutputError};

const EXAMPLES: &str = "\
Examples:
  squelch new jam.acid       Start a song
  squelch play jam.acid      Hear it, and every change that you save
  squelch describe acid      See what can be set on the 303
  squelch render jam.acid    Write jam.wav
  squelch export jam.acid    Write jam.mid";

#[derive(Debug, Parser)]
#[command(version, about, after_help = EXAMPLES, styles = console::HELP_STYLES)]
#[command(max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Debug, Subcommand)]
enum Command {
    /// Play a song, and every change that is saved to it
    Play(play::Args),
    /// Start a song from a small template
    New(new::Args),
    /// List the instruments and effects, or the parameters of one
    Describe(describe::Args),
    /// List the sound cards
    Devices,
}

impl Command {
    fn run(self) -> anyhow::Result<()> {
        match self {
            Self::Play(args) => play::run(&args),
            Self::New(args) => new::run(&args),
            Self::Describe(args) => describe::run(&args),
            Self::Devices => devices::run(),
        }
    }
}

/// A failure that has already been shown, as a song's errors are.
#[derive(Debug, thiserror::Error)]
#[error("see the errors above")]
pub struct Reported;

/// The status is 0, or 1 for a bad song, file or device. Bad usage exits with 2.
pub fn run() -> ExitCode {
    let Err(error) = Cli::parse().command.run() else { return ExitCode::SUCCESS };
    if let Some(OutputError { cause: Cause::ClosedPipe, .. }) = error.downcast_ref() {
        return ExitCode::SUCCESS;
    }
    if !error.is::<Reported>() {
        console::error(format_args!("{error:#}"));
    }
    ExitCode::FAILURE
}
