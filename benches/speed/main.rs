//! What `make bench` runs. docs/measurements.md gives the method. A word picks some of the parts:
//! `cargo bench --bench speed -- reload`.

mod controller;
mod drums;
mod growth;
mod live;
mod peers;
mod process;
mod results;
mod songs;
mod tracker;
mod transforms;

use std::path::Path;
use std::process::ExitCode;

use results::Results;

type Part = fn(&mut Results, &Path);

/// Memory comes first, because a child's peak is never less than its parent's was, and
/// memory that an earlier part has freed would hide the flood's growth.
const PARTS: [(&str, Part); 16] = [
    ("memory", growth::memory),
    ("big song: memory", growth::big_song_memory),
    ("controller: flood", controller::flood),
    ("big song: time", growth::big_song_time),
    ("peers: csound", peers::csound),
    ("peers: dexed", peers::dexed),
    ("drums", drums::models),
    ("growth", growth::time),
    ("sends", growth::sends),
    ("cores", growth::cores),
    ("reload: blocks", live::blocks),
    ("reload: saving", live::saving),
    ("controller: latency", controller::latency),
    ("transforms", transforms::sequencing),
    ("start-up", live::start_up),
    ("tracker", tracker::keys),
];

fn main() -> ExitCode {
    let word = std::env::args().skip(1).find(|word| !word.starts_with('-')).unwrap_or_default();
    let folder = tempfile::tempdir().unwrap();
    let mut results = Results::default();
    for (name, part) in PARTS.into_iter().filter(|(name, _)| name.contains(&word)) {
        println!("\n{name}");
        part(&mut results, folder.path());
    }
    println!("\n{} missed", results.misses);
    ExitCode::from(u8::from(results.misses > 0))
}
