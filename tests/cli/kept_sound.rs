//! The promise that a song keeps its sound: each track's third-octave levels over time, and the
//! mix's, against those in the song's `.levels` file.

use std::f32::consts::TAU;
use std::fmt::Write;
use std::fs;
use std::num::NonZero;
use std::path::Path;
use std::sync::Arc;

use realfft::{RealFftPlanner, RealToComplex};
use squelch::load;
use squelch::render::Renderer;
use squelch::sequencer::Course;
use squelch::song::Song;

use super::kept::{kept, songs, songs_in};

const RATE: u32 = 48_000;
const WINDOW: usize = 8192;
const HOP: usize = WINDOW / 2;
/// The third octaves from 25 Hz to 20 kHz, counted from 1 kHz.
const BANDS: std::ops::RangeInclusive<i32> = -16..=13;
/// Reordered arithmetic moves a level by thousandths of a dB, and the ear needs about 1 dB.
const TOLERANCE_DB: f64 = 0.3;
/// A level is raised to this far under full scale, or under its row's loudest if that is higher.
const FLOOR_DB: f64 = -100.0;
const MASKED_DB: f64 = -60.0;

/// The levels of one stereo signal, as rows of the left side, the right side, and each band.
struct Analyser {
    fft: Arc<dyn RealToComplex<f32>>,
    hann: Vec<f32>,
    frames: Vec<[f32; 2]>,
    /// A row of powers for each window.
    powers: Vec<Vec<f64>>,
}

impl Analyser {
    fn new() -> Self {
        let hann = (0..WINDOW).map(|n| 0.5 - 0.5 * (TAU * n as f32 / WINDOW as f32).cos());
        let fft = RealFftPlanner::new().plan_fft_forward(WINDOW);
        // Silence in front gives the first attack its full weight.
        Self { fft, hann: hann.collect(), frames: vec![[0.0; 2]; HOP], powers: Vec::new() }
    }

    fn take(&mut self, frames: &[[f32; 2]]) {
        self.frames.extend(frames);
        while self.frames.len() >= WINDOW {
            self.powers.push(self.window_powers());
            self.frames.drain(..HOP);
        }
    }

    fn window_powers(&self) -> Vec<f64> {
        let bin = |band: f64| {
            (1000.0 * (band / 3.0).exp2() * WINDOW as f64 / f64::from(RATE)).ceil() as usize
        };
        // By Parseval's theorem, with the 3/8 of the power that a Hann window leaves.
        let scale = 2.0 / (0.375 * (WINDOW * WINDOW) as f64);
        let mut row = vec![0.0; 2 + BANDS.count()];
        let mut spectrum = self.fft.make_output_vec();
        for side in 0..2 {
            let weighted = self.frames.iter().zip(&self.hann).map(|(frame, w)| frame[side] * w);
            self.fft.process(&mut weighted.collect::<Vec<_>>(), &mut spectrum).unwrap();
            for (column, band) in (2..).zip(BANDS.map(f64::from)) {
                let bins = &spectrum[bin(band - 0.5)..bin(band + 0.5)];
                let power = scale * f64::from(bins.iter().map(|bin| bin.norm_sqr()).sum::<f32>());
                row[side] += power;
                row[column] += power / 2.0;
            }
        }
        row
    }

    /// In dBFS, each row the mean of so many windows.
    fn levels(&self, windows: usize) -> impl Iterator<Item = Vec<f64>> {
        self.powers.chunks(windows).map(|rows| {
            let mean = |column| rows.iter().map(|row| row[column]).sum::<f64>() / rows.len() as f64;
            let levels: Vec<_> = (0..rows[0].len()).map(|at| 10.0 * mean(at).log10()).collect();
            let floor = FLOOR_DB.max(levels[0].max(levels[1]) + MASKED_DB);
            levels.into_iter().map(|level| level.max(floor)).collect()
        })
    }
}

/// The text of a song's `.levels` file.
fn measure(song: Arc<Song>) -> String {
    let windows = if song.seconds() < 30.0 { 3 } else { 24 };
    let names = song.channels.iter().map(|channel| channel.name().to_string());
    let mut analysers: Vec<_> = names.map(|name| (name, Analyser::new())).collect();
    let mut renderer = Renderer::with_stems(song, RATE, Course::Song(0), 1, Some(2.0))
        .on_threads(NonZero::<usize>::MIN);
    while let Some(mix) = renderer.next_block() {
        analysers.last_mut().unwrap().1.take(mix);
        renderer.stems().zip(&mut analysers).for_each(|(stem, (_, analyser))| analyser.take(stem));
    }
    let mut text = String::new();
    for (name, analyser) in &analysers {
        for (row, levels) in analyser.levels(windows).enumerate() {
            write!(text, "{name} {:.2}", (row * windows * HOP) as f64 / f64::from(RATE)).unwrap();
            // A silent row has no numbers.
            if levels.iter().any(|level| *level > FLOOR_DB) {
                levels.iter().for_each(|level| write!(text, " {level:.1}").unwrap());
            }
            text.push('\n');
        }
    }
    text
}

/// The rows that are out of tolerance, each by its track, its time and its furthest level.
fn differences(measured: &str, pinned: &str) -> Vec<String> {
    fn row(line: &str) -> (String, Vec<f64>) {
        let mut words = line.split(' ');
        let place = words.by_ref().take(2).collect::<Vec<_>>().join(" at ");
        let mut levels: Vec<_> = words.map(|word| word.parse().unwrap()).collect();
        levels.resize(2 + BANDS.count(), FLOOR_DB);
        (place, levels)
    }
    assert_eq!(measured.lines().count(), pinned.lines().count(), "the length has changed");
    let rows = measured.lines().map(row).zip(pinned.lines().map(row));
    rows.filter_map(|((place, levels), (pinned_place, pinned))| {
        assert_eq!(place, pinned_place);
        let apart = levels.iter().zip(pinned).map(|(level, pinned)| (level - pinned).abs());
        // The levels are written in tenths, whose differences floats do not hold exactly.
        let furthest = (10.0 * apart.fold(0.0, f64::max)).round() / 10.0;
        (furthest > TOLERANCE_DB).then(|| format!("{place} s is {furthest:.1} dB off"))
    })
    .collect()
}

/// `PIN_LEVELS=1` writes the file of a song that has none, and never replaces one.
fn assert_pinned(song: &Path) {
    let measured = measure(load::song(song).unwrap().song);
    let path = song.with_extension("levels");
    if std::env::var_os("PIN_LEVELS").is_some() && !path.exists() {
        fs::write(&path, &measured).unwrap();
    }
    let pinned = fs::read_to_string(&path).unwrap_or_else(|error| panic!("{path:?}: {error}"));
    let differences = differences(&measured, &pinned);
    assert!(differences.is_empty(), "{song:?} sounds different: {differences:#?}");
}

#[test]
fn every_kept_song_keeps_its_levels() {
    songs().iter().for_each(|song| assert_pinned(song));
}

#[test]
fn every_song_that_was_bundled_keeps_its_levels() {
    let songs = songs_in("bundled");
    assert!(songs.len() >= 6);
    songs.iter().for_each(|song| assert_pinned(song));
}

#[test]
fn one_decibel_on_one_track_is_noticed_and_a_hundredth_is_not() {
    let path = kept("drums.acid");
    let pinned = fs::read_to_string(path.with_extension("levels")).unwrap();
    let with_gain = |gain: &str| {
        let text = load::read(&path).unwrap().text;
        let text = text.replace("track rim rim", &format!("track rim rim gain={gain}"));
        differences(&measure(load::compile(&path, &text).unwrap().song), &pinned)
    };
    assert!(with_gain("1dB").iter().any(|row| row.starts_with("rim at")));
    assert_eq!(with_gain("0.01dB"), [""; 0]);
}

#[test]
fn a_sine_measures_as_its_power_in_its_own_band() {
    let mut analyser = Analyser::new();
    let sine = |n| 0.5 * (TAU * (n % 48) as f32 / 48.0).sin();
    analyser.take(&(0..RATE).map(|n| [sine(n), 0.0]).collect::<Vec<_>>());
    let levels = analyser.levels(3).nth(1).unwrap();
    let power = 10.0 * (0.5_f64 * 0.5 / 2.0).log10();
    assert!((levels[0] - power).abs() < 0.01, "{levels:?}");
    assert!((levels[2 + 16] - (power - 3.01)).abs() < 0.01, "{levels:?}");
    assert_eq!(levels.iter().filter(|level| **level > power - 50.0).count(), 2);
}
