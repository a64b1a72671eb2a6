//! `squelch [SONG]`

use std::path::PathBuf;

use super::flags::LiveFlags;
use crate::tui::{self, Layout, TrackerOptions};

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
    let (audio, midi_out) = (live.audio(), live.midi());
    let LiveFlags { quantize, record, .. } = live;
    tui::run(TrackerOptions { song, theme, layout, audio, quantize, record, midi_out, midi_in })
}
