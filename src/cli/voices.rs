//! `squelch describe BANK`: the voices of a DX7 bank.

use std::path::Path;

use anyhow::anyhow;

use super::console::{self, FAINT, NAME, VALUE};
use super::table::Table;
use crate::formats::dx7;
use crate::lang::words::quote;
use crate::load;
use crate::text::shown;

pub fn page(path: &Path) -> anyhow::Result<Vec<String>> {
    let (bytes, file) = (load::read_bytes(path, dx7::MOST_BYTES)?, shown(path));
    let (bank, doubts) = dx7::read(&bytes).map_err(|error| anyhow!("{file} {error}"))?;
    doubts.iter().for_each(|doubt| console::warning(format_args!("{file} {doubt}")));
    let mut table = Table::new([VALUE, NAME, FAINT]);
    table.header(["Voice", "Name", "Algorithm"]);
    for (number, patch) in (1..).zip(&bank.patches) {
        table.row([number.to_string(), patch.name.clone(), (patch.algorithm + 1).to_string()]);
    }
    let example = format!("  track NAME fm patch={} voice={VALUE}1{VALUE:#}", quote(&file));
    let clamped = clamped_line(&bank.clamped).map(|line| format!("  {FAINT}{line}{FAINT:#}"));
    Ok([table.draw(console::width())].into_iter().chain(clamped).chain([example]).collect())
}

/// Most banks have such voices, so this is no warning.
fn clamped_line(voices: &[usize]) -> Option<String> {
    const MOST_LISTED: usize = 6;
    let numbers = voices.iter().take(MOST_LISTED).map(|index| (index + 1).to_string());
    let numbers = Vec::from_iter(numbers).join(", ");
    let voices = match voices.len() {
        0 => return None,
        1 => format!("voice {numbers}"),
        2..=MOST_LISTED => format!("voices {numbers}"),
        all => format!("voices {numbers} and {} more", all - MOST_LISTED),
    };
    Some(format!("Values out of range are clamped in {voices}"))
}
