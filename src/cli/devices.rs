//! `squelch devices`

use clap::builder::styling::Style;

use super::console::{self, NAME};
use super::table::Table;
use crate::live::midi::{self, PortNames, VIRTUAL};
use crate::live::{self, Priority};
use crate::text::printable;

const NORMAL_PRIORITY: &str = if cfg!(target_os = "linux") {
    "Sound is made at normal priority, so a busy machine can interrupt it. For real-time \
     priority, install rtkit, or raise `rtprio` in /etc/security/limits.conf."
} else {
    "Sound is made at normal priority, so a busy machine can interrupt it."
};

pub fn run() -> anyhow::Result<()> {
    let devices = live::output_devices()?;
    let mut table = Table::new([NAME, Style::new()]);
    table.header(["Audio outputs", ""]);
    for device in &devices {
        let default = if device.is_default { " (the default)" } else { "" };
        table.row([printable(&device.id).into(), format!("{}{default}", printable(&device.name))]);
    }
    if !devices.is_empty() {
        table.note("Choose one with --device and any part of either name.".into());
    }
    table.note(match live::probe_default() {
        Ok(Priority::RealTime) => "Sound is made at real-time priority.".into(),
        Ok(Priority::Normal) => NORMAL_PRIORITY.into(),
        Err(why) => format!("The default does not work: {why}. --no-audio runs without a card."),
    });
    console::say(format_args!("{}\n\n{}", table.draw(console::width()), midi_ports()))
}

fn midi_ports() -> String {
    let mut table = Table::new([NAME]);
    let PortNames { outputs, inputs } = match midi::port_names() {
        Ok(ports) => ports,
        Err(why) => {
            table.header(["MIDI ports"]);
            table.note(format!("There are none: {why}."));
            return table.draw(console::width());
        }
    };
    let or_virtual = if cfg!(unix) { format!(", or `{VIRTUAL}` to make one") } else { "".into() };
    for (heading, names, flag) in [
        ("MIDI outputs", outputs, "--midi-out"),
        ("MIDI inputs", inputs, "--midi-in or --clock-in"),
    ] {
        table.header([heading]);
        names.iter().for_each(|name| table.row([printable(name).into()]));
        table.note(format!("{flag} takes any part of a name{or_virtual}."));
    }
    table.draw(console::width())
}
