//! The songs in `songs/` and those from a seed, as sound.

use std::fs;

use hound::WavReader;

use crate::common::{Folder, project_path};

/// Low, so that whole songs render quickly.
const RATE: usize = 16_000;

/// With no warning, no silent second, and hardly a sample at the limiter's ceiling of −1 dBFS.
#[track_caller]
fn renders_well(folder: &Folder, name: &str) {
    assert_eq!(folder.run("check song.acid").succeeds().stderr, "", "{name}");
    let render = folder.run(&format!("render song.acid --bits 32 --tail 0 --rate {RATE}"));
    assert_eq!(render.succeeds().stderr, "", "{name}");
    let reader = WavReader::open(folder.path("song.wav")).unwrap();
    let samples: Vec<f32> = reader.into_samples().map(Result::unwrap).collect();
    assert!(samples.len() > 2 * RATE && samples.iter().all(|sample| sample.is_finite()), "{name}");
    for (second, samples) in samples.chunks_exact(2 * RATE).enumerate() {
        assert!(samples.iter().any(|sample| sample.abs() > 0.01), "{name} is silent at {second} s");
    }
    let limited = samples.iter().filter(|sample| sample.abs() > 0.88).count();
    assert!(limited < samples.len() / 10_000, "{name} has {limited} samples at the ceiling");
}

#[test]
fn every_song_renders_well() {
    let paths = fs::read_dir(project_path("songs")).unwrap().map(|entry| entry.unwrap().path());
    let paths: Vec<_> = paths.collect();
    assert!(paths.len() >= 6);
    for path in paths {
        renders_well(&Folder::with_song(fs::read(&path).unwrap()), &path.to_string_lossy());
    }
}

#[test]
fn new_with_a_seed_writes_a_groove_that_renders_well() {
    let folder = Folder::default();
    folder.run("new song.acid --seed 7").succeeds();
    renders_well(&folder, "seed 7");
    folder.run("new song.acid --seed 8").fails(&["song.acid", "--force"]);
    let text = |seed| folder.run(&format!("new - --seed {seed}")).succeeds().stdout.into_bytes();
    assert_eq!(folder.read("song.acid"), text(7));
    assert_ne!(text(7), text(8));
    assert_eq!(folder.run("new - --seed acid").status, Some(2));
}
