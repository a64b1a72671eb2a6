//! The flags for MIDI ports and clocks, laid over `config.toml`.

use clap::error::ErrorKind;

use crate::live::{ClockSource, PortOptions};
use crate::tui;

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "MIDI and sync")]
pub struct PortFlags {
    /// A keyboard or controller: any part of its name, or `virtual`. May be given several times
    #[arg(long, value_name = "PORT", value_parser = PortOptions::check_name)]
    midi_in: Vec<String>,
    /// Send `midi` tracks, and any with a channel=, to this port. Of several, a track picks one with port=
    #[arg(long, value_name = "PORT", value_parser = PortOptions::check_name)]
    midi_out: Vec<String>,
    /// Send MIDI clock to every output, with start, stop and song position
    #[arg(long)]
    midi_clock: bool,
    /// Follow the MIDI clock of this port, with start, stop and song position
    #[arg(long, value_name = "PORT", value_parser = PortOptions::check_name)]
    clock_in: Option<String>,
    /// Join an Ableton Link session, in a build with the feature `link`
    #[arg(long, conflicts_with = "clock_in")]
    link: bool,
    /// Put what is sent, and a clock that is followed, this much later than the sound; earlier if negative
    #[arg(long, value_name = "MS", allow_negative_numbers = true, value_parser = offset)]
    midi_offset: Option<f64>,
    /// Leave out the ports and the clock that config.toml sets
    #[arg(long)]
    no_config_ports: bool,
}

fn offset(text: &str) -> Result<f64, String> {
    let number = text.strip_suffix("ms").unwrap_or(text).parse();
    PortOptions::check_offset(number.map_err(|_| "it must be a number of milliseconds")?)
}

impl PortFlags {
    /// With any fault in `config.toml`, whose ports are then left out. Bad usage ends the program.
    pub fn options(&self) -> anyhow::Result<(PortOptions, Option<String>)> {
        let saved = if self.no_config_ports { Ok(Default::default()) } else { tui::saved_ports() };
        let complaint = saved.as_ref().err().cloned();
        let saved = saved.unwrap_or_default();
        let given_or =
            |given: &[String], saved| if given.is_empty() { saved } else { given.into() };
        let link = self.link.then(ClockSource::link).transpose().map_err(anyhow::Error::msg)?;
        let options = PortOptions {
            midi_in: given_or(&self.midi_in, saved.midi_in),
            midi_out: given_or(&self.midi_out, saved.midi_out),
            midi_clock: self.midi_clock || saved.midi_clock,
            follow: link.or(self.clock_in.clone().map(ClockSource::Midi)).or(saved.follow),
            offset_ms: self.midi_offset.unwrap_or(saved.offset_ms),
        };
        if self.midi_clock && options.midi_out.is_empty() {
            let words = "--midi-clock needs --midi-out, or `midi-out` in config.toml\n";
            clap::Error::raw(ErrorKind::MissingRequiredArgument, words).exit();
        }
        Ok((options, complaint))
    }
}
