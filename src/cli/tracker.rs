//! `squelch [SONG]`

use std::path::{Path, PathBuf};

use clap::error::ErrorKind;

use super::flags::LiveFlags;
use crate::text::{nearest, quoted};
use crate::tui::{self, Layout, Options};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// The song to open in the tracker, or to start [default: the demo]
    song: Option<PathBuf>,
    /// The colours: acid, warehouse, deep, amber, silver, terminal, mono, or a file
    #[arg(long, value_name = "NAME")]
    theme: Option<String>,
    /// The keyboard's layout, for the piano
    #[arg(long, value_name = "NAME", ignore_case = true)]
    layout: Option<Layout>,
    /// A MIDI keyboard to play and enter notes on: any part of its name, or `virtual`
    #[arg(long, value_name = "PORT")]
    midi_in: Option<String>,
    #[command(flatten)]
    live: LiveFlags,
}

pub fn run(Args { song, theme, layout, midi_in, live }: Args) -> anyhow::Result<()> {
    song.as_deref().into_iter().for_each(refuse_mistyped_command);
    let (audio, midi_out) = (live.audio(), live.midi());
    let LiveFlags { quantize, record, .. } = live;
    tui::run(Options { song, theme, layout, audio, quantize, record, midi_out, midi_in })
}

/// `squelch devcies` is not meant to start a song of that name.
fn refuse_mistyped_command(song: &Path) {
    let word = song.to_str().filter(|_| song.extension().is_none() && !song.exists());
    let mut cli = super::command();
    let names: Vec<_> = cli.get_subcommands().map(|own| own.get_name().to_owned()).collect();
    if let Some((word, meant)) =
        word.and_then(|word| Some((word, nearest(word, names.iter().map(String::as_str))?)))
    {
        let message = format!("no command or song {}; did you mean `{meant}`?", quoted(word));
        cli.error(ErrorKind::InvalidSubcommand, message).exit();
    }
}
