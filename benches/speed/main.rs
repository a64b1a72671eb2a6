//! What `make bench` runs. docs/measurements.md gives the method. A word picks some of the parts:
//! `cargo bench --bench speed -- reload`.

mod growth;
mod live;
mod peers;
mod process;
mod sheet;
mod songs;
mod tracker;

use std::path::Path;
use std::process::ExitCode;

use sheet::Sheet;

type Part = fn(&mut Sheet, &Path);

/// Memory comes first, because a child's peak is never less than its parent's was.
const PARTS: [(&str, Part); 9] = [
    ("memory", growth::memory),
    ("peers: csound", peers::csound),
    ("peers: dexed", peers::dexed),
    ("growth", growth::time),
    ("cores", growth::cores),
    ("reload: blocks", live::blocks),
    ("reload: saving", live::saving),
    ("start-up", live::start_up),
    ("tracker", tracker::keys),
];

fn main() -> ExitCode {
    let word = std::env::args().skip(1).find(|word| !word.starts_with('-')).unwrap_or_default();
    let folder = tempfile::tempdir().unwrap();
    let mut sheet = Sheet::default();
    for (name, part) in PARTS.into_iter().filter(|(name, _)| name.contains(&word)) {
        println!("\n{name}");
        part(&mut sheet, folder.path());
    }
    println!("\n{} missed", sheet.misses);
    ExitCode::from(u8::from(sheet.misses > 0))
}
