//! `squelch devices`

use clap::builder::styling::Style;

use super::console::{self, NAME, VALUE};
use super::table::Table;
use crate::live;
use crate::text::printable;

pub fn run() -> anyhow::Result<()> {
    let devices = live::output_devices()?;
    if devices.is_empty() {
        return console::say("No sound card was found. `--no-audio` runs without one.");
    }
    let mut table = Table::new([NAME, VALUE, Style::new()]);
    table.header(["Audio outputs", "", ""]);
    for device in &devices {
        let default = if device.is_default { "default" } else { "" };
        table.row([&printable(&device.id), default, &printable(&device.name)].map(String::from));
    }
    table.note("Choose one with --device and any part of either name.".into());
    console::say(table.draw(console::width()))
}
