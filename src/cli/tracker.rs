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
    #[command(flatten)]
    live: LiveFlags,
}

pub fn run(Args { song, theme, layout, live }: Args) -> anyhow::Result<()> {
    // The tracker shows a fault in the config itself.
    let (audio, (ports, _)) = (live.audio(), live.ports.options()?);
    let LiveFlags { quantize, record, .. } = live;
    tui::run(TrackerOptions { song, theme, layout, audio, quantize, record, ports })
}
