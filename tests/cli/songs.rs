//! The songs in `songs/` and those from a seed, as sound.

use std::fs;

use hound::WavReader;
use squelch::dsp::svf::{Svf, SvfTuning};

use super::loudness::printed;
use super::render::read_wav;
use crate::common::{Folder, project_path};

/// Low, so that whole songs render quickly.
const RATE: usize = 16_000;
/// The song that is meant to reach the ceiling, and has a test of its own for that.
const MASTERED: &str = "techno.acid";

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
    let is_mastered = name.ends_with(MASTERED);
    assert!(
        is_mastered || limited < samples.len() / 10_000,
        "{name} has {limited} samples at the ceiling"
    );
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
fn the_techno_song_is_at_club_level_with_little_limiting_and_its_bass_in_mono() {
    let folder = Folder::with_song(fs::read(project_path("songs").join(MASTERED)).unwrap());
    let run = folder.run("render song.acid --bits 32 --tail 0 --loudness -9").succeeds();
    assert!(printed(&run, "dB into").abs() <= 0.2 && printed(&run, ")") <= 4.0, "{}", run.stdout);
    assert!(printed(&run, "dBTP") <= -1.0);
    let (tuning, frames) =
        (SvfTuning::new(60.0, 0.707, 48_000.0), read_wav(&folder.path("song.wav")).1);
    let [mid, side] = [1.0, -1.0].map(|sign| {
        let mut low_pass = [Svf::default(); 4];
        let bass = frames.iter().map(|[left, right]| {
            low_pass
                .iter_mut()
                .fold((left + sign * right) as f32, |input, own| own.tick(input, tuning).low)
        });
        bass.map(|sample| f64::from(sample).powi(2)).sum::<f64>()
    });
    assert!(10.0 * (side / mid).log10() < -30.0);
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
