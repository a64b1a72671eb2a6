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
    for (number, patch) in (1..).zip(bank.patches) {
        table.row([number.to_string(), patch.name, (patch.algorithm + 1).to_string()]);
    }
    let example = format!("  track NAME fm patch={} voice={VALUE}1{VALUE:#}", quote(&file));
    Ok(vec![table.draw(console::width()), example])
}
