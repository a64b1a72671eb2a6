//! The songs in `songs/` and those from a seed, as sound.

use std::fs;

use squelch::dsp::svf::{Svf, SvfTuning};

use super::loudness::{ffmpeg, printed};
use super::render::read_wav;
use crate::common::{Folder, Run, have, project_path};

/// Low, so that whole songs render quickly.
const LOW_RATE: usize = 16_000;
const FULL_RATE: usize = 48_000;
/// The songs that are mastered up to their ceiling.
const DANCE_TRACKS: [&str; 5] =
    ["demo.acid", "dub.acid", "electro.acid", "jungle.acid", "techno.acid"];

/// A song of the project as `song.acid`, with the break that one of them plays.
pub fn folder_with(name: &str) -> Folder {
    let read = |name: &str| fs::read(project_path("songs").join(name)).unwrap();
    let folder = Folder::with_song(read(name));
    fs::create_dir(folder.path("samples")).unwrap();
    folder.write("samples/break.flac", read("samples/break.flac"));
    folder
}

pub fn names() -> Vec<String> {
    let entries = fs::read_dir(project_path("songs")).unwrap();
    let names = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap());
    names.filter(|name| name.ends_with(".acid")).collect()
}

/// The song's frames, from a render with no warning and no silent second.
#[track_caller]
fn rendered(folder: &Folder, name: &str, rate: usize) -> Vec<[f64; 2]> {
    assert_eq!(folder.run("check song.acid").succeeds().stderr, "", "{name}");
    let render = folder.run(&format!("render song.acid --bits 32 --tail 0 --rate {rate}"));
    assert_eq!(render.succeeds().stderr, "", "{name}");
    let frames = read_wav(&folder.path("song.wav")).1;
    let samples = frames.as_flattened();
    assert!(frames.len() > rate && samples.iter().all(|sample| sample.is_finite()), "{name}");
    for (second, samples) in samples.chunks_exact(2 * rate).enumerate() {
        assert!(samples.iter().any(|sample| sample.abs() > 0.01), "{name} is silent at {second} s");
    }
    frames
}

/// With hardly a sample at the limiter's ceiling of −1 dBFS.
#[track_caller]
fn renders_with_headroom(folder: &Folder, name: &str) {
    let frames = rendered(folder, name, LOW_RATE);
    let samples = frames.as_flattened();
    let limited = samples.iter().filter(|sample| sample.abs() > 0.88).count();
    assert!(limited < samples.len() / 10_000, "{name} has {limited} samples at the ceiling");
}

/// The side signal against the mid below 60 Hz, in dB.
fn width_of_bass(frames: &[[f64; 2]]) -> f64 {
    let tuning = SvfTuning::new(60.0, 0.707, 48_000.0);
    let [mid, side] = [1.0, -1.0].map(|sign| {
        let mut low_pass = [Svf::default(); 4];
        let bass = frames.iter().map(|[left, right]| {
            low_pass
                .iter_mut()
                .fold((left + sign * right) as f32, |input, own| own.tick(input, tuning).low)
        });
        bass.map(|sample| f64::from(sample).powi(2)).sum::<f64>()
    });
    10.0 * (side / mid).log10()
}

#[test]
fn the_songs_that_are_not_mastered_leave_headroom() {
    let others: Vec<_> =
        names().into_iter().filter(|own| !DANCE_TRACKS.contains(&&**own)).collect();
    assert!(others.len() >= 2);
    others.iter().for_each(|name| renders_with_headroom(&folder_with(name), name));
}

#[test]
fn the_dance_tracks_are_at_club_level_with_their_bass_in_mono() {
    for name in DANCE_TRACKS {
        let folder = folder_with(name);
        let width = width_of_bass(&rendered(&folder, name, FULL_RATE));
        assert!(width < -30.0, "{name}: {width} dB");
        if have("ffmpeg") {
            let [lufs, peak] = ffmpeg(&folder, "song.wav");
            println!("{name}: {lufs:.1} LUFS, {peak:.2} dBTP, side of the bass {width:.0} dB");
            assert!((-11.0..=-8.0).contains(&lufs) && peak < -1.0, "{name}: {lufs}, {peak}");
        }
    }
}

#[test]
fn the_techno_song_reaches_minus_9_lufs_with_little_limiting() {
    let folder = folder_with("techno.acid");
    let run = folder.run("render song.acid --bits 32 --tail 0 --loudness -9").succeeds();
    assert!(printed(&run, "dB into").abs() <= 0.2 && printed(&run, ")") <= 4.0, "{}", run.stdout);
    assert!(printed(&run, "dBTP") <= -1.0);
}

#[test]
fn the_break_is_the_render_of_its_song() {
    if !have("flac") {
        return;
    }
    let folder = folder_with("samples/break.acid");
    folder.run("render song.acid --wrap --rate 32000 --bits 16").succeeds();
    Run::of(folder.program("flac").args(["-sd", "samples/break.flac"])).succeeds();
    let [fresh, kept] = ["song.wav", "samples/break.wav"].map(|own| read_wav(&folder.path(own)).1);
    assert_eq!(fresh.len(), kept.len());
    // Another system's maths library may round a few samples the other way.
    let pairs = fresh.as_flattened().iter().zip(kept.as_flattened());
    let error: f64 = pairs.map(|(fresh, kept)| (fresh - kept).powi(2)).sum();
    let power: f64 = kept.as_flattened().iter().map(|sample| sample.powi(2)).sum();
    assert!(error < power * 1e-5, "the break's sound has changed: run `make break`");
}

#[test]
fn new_with_a_seed_writes_a_groove_that_renders_well() {
    let folder = Folder::default();
    folder.run("new song.acid --seed 7").succeeds();
    renders_with_headroom(&folder, "seed 7");
    folder.run("new song.acid --seed 8").fails(&["song.acid", "--force"]);
    let text = |seed| folder.run(&format!("new - --seed {seed}")).succeeds().stdout.into_bytes();
    assert_eq!(folder.read("song.acid"), text(7));
    assert_ne!(text(7), text(8));
    assert_eq!(folder.run("new - --seed acid").status, Some(2));
}
