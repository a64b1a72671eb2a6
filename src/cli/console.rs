//! Printing that respects `NO_COLOR` and a closed pipe. `println!` would panic on the latter.

use std::fmt::Display;
use std::io::{self, ErrorKind, Write};

use anstream::{AutoStream, ColorChoice};
use anyhow::Context;
use clap::builder::styling::{AnsiColor, Style, Styles};

use crate::lang::Report;
use crate::text::printable;

pub const HEADING: Style = AnsiColor::Yellow.on_default().bold();
pub const NAME: Style = AnsiColor::Green.on_default().bold();
pub const VALUE: Style = AnsiColor::Cyan.on_default();
pub const FAINT: Style = Style::new().dimmed();
const ERROR: Style = AnsiColor::Red.on_default().bold();
pub const WARNING: Style = AnsiColor::Yellow.on_default().bold();

pub const HELP_STYLES: Styles =
    Styles::styled().header(HEADING).usage(HEADING).literal(NAME).placeholder(VALUE);

/// Prints a line on stdout. Styles are dropped where they are not wanted.
pub fn say(line: impl Display) -> anyhow::Result<()> {
    match writeln!(anstream::stdout().lock(), "{line}") {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        result => result.context("cannot print"),
    }
}

/// Prints a line on stderr, where a failure has nowhere left to be reported.
pub fn complain(line: impl Display) {
    writeln!(anstream::stderr().lock(), "{line}").ok();
}

pub fn error(message: impl Display) {
    complain(error_line(message));
}

pub fn warning(message: impl Display) {
    complain(warning_line(message));
}

pub fn error_line(message: impl Display) -> String {
    labelled(ERROR, "error", &message.to_string())
}

pub fn warning_line(message: impl Display) -> String {
    labelled(WARNING, "warning", &message.to_string())
}

fn labelled(style: Style, label: &str, message: &str) -> String {
    let lines: Vec<_> = message.lines().map(printable).collect();
    format!("{style}{label}{style:#}: {}", lines.join("\n"))
}

/// Prints a song's errors and warnings, if it has any, on stderr.
pub fn report(report: &Report) {
    if !report.is_empty() {
        complain(report.render(stderr_has_colour()).trim_end());
    }
}

pub fn stderr_has_colour() -> bool {
    AutoStream::choice(&io::stderr()) != ColorChoice::Never
}

/// The columns to lay text out in: the terminal's, or so many that a row of a table is one line.
pub fn width() -> usize {
    terminal_size::terminal_size_of(io::stdout()).map_or(200, |(width, _)| width.0.into())
}
