//! Rendered WAV and FLAC files.

use std::path::Path;

use hound::{SampleFormat, WavReader, WavSpec};

use crate::common::{Folder, Run, have};

/// Half a second, which ends in the middle of a note.
const SONG: &str = "track t acid pan=-1\npattern a\nt . . c2^ _~";

fn render(song: &str, flags: &str) -> (WavSpec, Vec<[f64; 2]>) {
    let folder = Folder::with_song(song);
    assert_eq!(folder.run(&format!("render song.acid {flags}")).succeeds().stderr, "");
    read_wav(&folder.path("song.wav"))
}

/// The form, and the frames with full scale at 1.
pub fn read_wav(path: &Path) -> (WavSpec, Vec<[f64; 2]>) {
    let mut reader = WavReader::open(path).unwrap();
    let spec = reader.spec();
    let scale = 2_f64.powi(i32::from(spec.bits_per_sample) - 1);
    let samples: Vec<f64> = match spec.sample_format {
        SampleFormat::Float => reader.samples::<f32>().map(|s| s.unwrap().into()).collect(),
        SampleFormat::Int => {
            reader.samples::<i32>().map(|s| f64::from(s.unwrap()) / scale).collect()
        }
    };
    (spec, samples.as_chunks().0.to_vec())
}

fn peak(frames: &[[f64; 2]], side: usize) -> f64 {
    frames.iter().map(|frame| frame[side].abs()).fold(0.0, f64::max)
}

#[test]
fn the_default_is_stereo_at_48_khz_and_24_bits() {
    let (spec, frames) = render(SONG, "");
    assert_eq!((spec.channels, spec.sample_rate, spec.bits_per_sample), (2, 48_000, 24));
    assert!(peak(&frames, 0) > 0.1 && peak(&frames, 1) < 1e-6);
}

#[test]
fn a_note_starts_on_its_sample_at_any_rate() {
    for rate in [44_100, 96_000] {
        let (_, frames) = render(SONG, &format!("--rate {rate} --bits 32"));
        let onset = frames.iter().position(|frame| frame[0] != 0.0).unwrap();
        assert!((rate / 4..rate / 4 + 4).contains(&onset), "{onset}");
    }
}

#[test]
fn the_length_is_the_loops_and_the_tail() {
    assert_eq!(render(SONG, "--tail 0").1.len(), 24_000);
    assert_eq!(render(SONG, "--tail 0.25 --loops 3 --rate 44100").1.len(), 77_175);
    assert_eq!(render(&format!("{SONG}\npattern b"), "--tail 0 --pattern B").1.len(), 96_000);
}

#[test]
fn the_tail_runs_until_silence_and_at_most_thirty_seconds() {
    let echoes = |feedback| format!("track t rim > delay time=1s feedback={feedback}\nt x");
    let (_, frames) = render(&echoes(0.0), "--bits 32");
    assert!((48_000..96_000).contains(&frames.len()), "{}", frames.len());
    assert!(peak(&frames[48_000..], 0) > 0.001 && peak(&frames[frames.len() - 10..], 0) < 1e-4);
    assert_eq!(render(&echoes(0.99), "--rate 8000").1.len(), 1000 + 30 * 8000);
}

#[test]
fn every_depth_holds_the_same_sound() {
    let (spec, exact) = render(SONG, "--bits 32");
    assert_eq!(spec.sample_format, SampleFormat::Float);
    // Rounding is off by half a step at most, and dither by one more.
    for (bits, steps) in [(24, 0.5), (16, 1.5)] {
        let (spec, frames) = render(SONG, &format!("--bits {bits}"));
        assert_eq!((spec.bits_per_sample, frames.len()), (bits, exact.len()));
        let pairs = frames.as_flattened().iter().zip(exact.as_flattened());
        let worst =
            pairs.map(|(a, b)| (a - b).abs()).fold(0.0, f64::max) * 2_f64.powi(i32::from(bits) - 1);
        assert!((0.9 * steps..=steps).contains(&worst), "{bits}: {worst}");
    }
}

#[test]
fn a_render_repeats_bit_for_bit() {
    let song = "track s snare pan=random(-1,1,1/16) > chorus\ns x?!8";
    assert!(render(song, "--bits 16") == render(song, "--bits 16"));
}

#[test]
fn clipping_gets_a_warning_unless_the_file_can_hold_it() {
    let song = "track t acid gain=24dB\nmaster limit=off\nt c2";
    let run = Folder::with_song(song).run("render song.acid").succeeds();
    assert!(run.stderr.starts_with("warning: ") && run.stderr.contains("clip"), "{}", run.stderr);
    assert!(peak(&render(song, "--bits 32").1, 0) > 1.0);
}

/// Rounding alone would leave nothing of a sound that is under half a step.
#[test]
fn dither_carries_a_sound_below_the_last_of_16_bits() {
    let song = "track t fm route=\"1\" gain=-88\nt a4@16";
    let [exact, dithered] = ["--bits 32", "--bits 16"].map(|bits| {
        let frames = render(song, &format!("{bits} --tail 0")).1;
        frames.as_flattened().iter().map(|sample| sample * 32_768.0).collect::<Vec<_>>()
    });
    assert!(exact.iter().all(|steps| steps.abs() < 0.5));
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    assert!((dot(&dithered, &exact) / dot(&exact, &exact) - 1.0).abs() < 0.02);
    // Triangular dither leaves white noise with a power of a quarter of a step squared.
    let error: Vec<f64> = dithered.iter().zip(&exact).map(|(a, b)| a - b).collect();
    for (lag, wanted) in [(0, 0.25), (1, 0.0), (2, 0.0)] {
        assert!((dot(&error, &error[lag..]) / error.len() as f64 - wanted).abs() < 0.005);
    }
}

#[test]
fn the_reference_decoder_finds_in_a_flac_file_what_the_wav_file_holds() {
    if !have("flac") {
        return;
    }
    let folder = Folder::with_song(format!("{SONG}\nt.gain 0 0 0 24\nmaster limit=off"));
    // At 8192 Hz the song is one block, so the last block has 0, 1 and 16 frames.
    for flags in [
        "",
        "--bits 16 --rate 44100",
        "--rate 96000",
        "--rate 88201",
        "--rate 8192 --tail 0",
        "--rate 8192 --tail 0.0001",
        "--rate 8192 --tail 0.002",
    ] {
        folder.run(&format!("render song.acid {flags}")).succeeds();
        folder.run(&format!("render song.acid -o song.FLAC {flags}")).succeeds();
        let arguments = ["--decode", "-f", "--warnings-as-errors", "song.FLAC", "-o", "back.wav"];
        Run::of(folder.program("flac").args(arguments)).succeeds();
        assert!(
            read_wav(&folder.path("back.wav")) == read_wav(&folder.path("song.wav")),
            "{flags}"
        );
        assert!(folder.read("song.FLAC").len() < folder.read("song.wav").len());
    }
}

#[test]
fn what_flac_cannot_hold_is_refused() {
    let folder = Folder::with_song(SONG);
    folder.run("render song.acid -o a.flac --bits 32").fails(&["no floating point"]);
    folder.run("render song.acid -o a.flac --rate 96001").fails(&["up to 96000 Hz"]);
    assert_eq!(folder.names(), ["song.acid"]);
}
