//! CPU time against other programs'. Each round runs them in turn and gives one ratio, so that a
//! machine whose speed drifts is fair to both.

use std::path::Path;
use std::process::Command;

use crate::process::{Cost, cost_of_wav, render};
use crate::results::{Results, median};
use crate::songs::{self, FULL, LINE, TWO_MINUTES};

const ROUNDS: usize = 7;
const SECONDS: f64 = 120.0;
const CHORD_SECONDS: f64 = 60.0;
const HERE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/speed");
const PYTHON: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/target/bench-venv/bin/python");

fn cpu_for(wanted: f64, (cost, seconds): (Cost, f64)) -> f64 {
    assert!((seconds - wanted).abs() < 0.01, "{seconds} s of sound, not {wanted}");
    cost.cpu_seconds
}

/// Each pair is our time and the peer's.
fn compare(results: &mut Results, what: &str, pairs: [[f64; 2]; ROUNDS], most: f64) {
    let [ours, theirs] = [0, 1].map(|who| median(pairs.map(|pair| pair[who])));
    let ratio = median(pairs.map(|[ours, theirs]| ours / theirs));
    results.judge(&format!("{what}: {ours:.2} s against {theirs:.2} s"), ratio, "×", most);
}

pub fn csound(results: &mut Results, folder: &Path) {
    let rounds = [(); ROUNDS].map(|()| {
        let mut csound = Command::new("csound");
        csound.arg(Path::new(HERE).join("line.csd")).args(["-d", "-m0", "-W", "-f", "-o"]);
        [
            render(folder, LINE, TWO_MINUTES),
            cost_of_wav(&mut csound, folder),
            render(folder, FULL, TWO_MINUTES),
        ]
        .map(|run| cpu_for(SECONDS, run))
    });
    compare(results, "an acid line", rounds.map(|[line, peer, _]| [line, peer]), 0.55);
    compare(results, "the full song", rounds.map(|[_, peer, full]| [full, peer]), 4.0);
}

pub fn dexed(results: &mut Results, folder: &Path) {
    let voice = folder.join("voice.syx");
    std::fs::write(&voice, songs::dx7_voice()).unwrap();
    let keys: Vec<_> = (0..16).map(|key| (36 + 3 * key).to_string()).collect();
    let song = format!(
        "tempo 60\ntrack keys fm patch=\"voice.syx\" vel=80 gate=1 gain=-12\nkeys [{}]@{}\n",
        keys.join(","),
        4.0 * CHORD_SECONDS,
    );
    let rounds = [(); ROUNDS].map(|()| {
        let ours = cpu_for(CHORD_SECONDS, render(folder, &song, 1));
        let mut python = Command::new(PYTHON);
        python.arg(Path::new(HERE).join("chord.py")).arg(&voice).arg(CHORD_SECONDS.to_string());
        let run = python.args(&keys).output().expect("the Python that `make bench` sets up");
        assert!(run.status.success(), "{}", String::from_utf8_lossy(&run.stderr));
        [ours, String::from_utf8_lossy(&run.stdout).trim().parse().unwrap()]
    });
    compare(results, "16 DX7 voices", rounds, 0.12);
}
