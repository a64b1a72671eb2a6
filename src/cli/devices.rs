//! `squelch devices`

use clap::builder::styling::Style;

use super::console::{self, NAME};
use super::table::Table;
use crate::live;
use crate::text::printable;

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
    if let Err(why) = live::probe_default() {
        table.note(format!("The default does not work: {why}. --no-audio runs without a card."));
    }
    console::say(table.draw(console::width()))
}
