//! An engine with its controller, and a record of all that they gave.

use std::ops::Range;
use std::sync::Arc;

use squelch::engine::{self, Controller, Engine, Frame, News, Reload, Report};
use squelch::instruments::Note;
use squelch::sequencer::{Course, Quantize};
use squelch::song::Song;

pub const RATE: u32 = 48_000;
/// In frames, at the default tempo.
pub const STEP: usize = 6000;
pub const BAR: usize = 16 * STEP;

/// Real instruments and effects, with lanes, modulators, chance and swing.
pub const BAND: &str = "tempo 171.3
swing 56%
track bass acid cutoff=sine(320,1400,1bar) reso=0.85 > drive > delay time=3/16
track keys fm preset=epiano pan=tri(-1,1,700ms) > chorus > phaser
track bd kick gain=9
track hh hat decay=random(30,90,1/16)
master gain=3 > delay mix=0.1
pattern a
bass c2^ . c2 c3~ c2 _ <g1 bb1> [c2 c2 c2]
bass.decay 200~@5 900
bass.delay.mix 0.1 . [0.5 0.2]
keys [c4,eb4,g4]@3 .
bd x...
hh x? o? x*3
master.gain 3~@7 0
";

pub fn song(text: &str) -> Arc<Song> {
    let compiled = squelch::lang::compile(text);
    let mut song = compiled.song.unwrap_or_else(|| panic!("{text}: {:?}", compiled.diagnostics));
    super::probes::swap_in(&mut song);
    Arc::new(song)
}

pub fn note(id: u32, pitch: f32) -> Note {
    Note { id, pitch, velocity: 80, hit: false, open: false, index: None }
}

/// The engine's latency is taken off, so that frames count from the start of the song.
pub struct Deck {
    pub controller: Controller,
    pub engine: Engine,
    output: Vec<Frame>,
    pub reports: Vec<Report>,
}

impl Deck {
    pub fn stopped(text: &str) -> Self {
        let (controller, engine) = engine::new(RATE, song(text));
        Self { controller, engine, output: Vec::new(), reports: Vec::new() }
    }

    pub fn playing(text: &str) -> Self {
        let mut deck = Self::stopped(text);
        deck.controller.play(Course::Song(0), None);
        deck
    }

    pub fn load(&mut self, text: &str, quantize: Quantize) -> Reload {
        self.controller.set_song(song(text), quantize)
    }

    pub fn callback(&mut self, frames: usize) {
        let start = self.output.len();
        self.output.resize(start + frames, [f32::NAN; 2]);
        self.engine.process(&mut self.output[start..]);
        let latency = self.engine.latency() as u64;
        let reports = self.controller.poll();
        self.reports
            .extend(reports.map(|report| Report { frame: report.frame - latency, ..report }));
    }

    /// Plays until `frame` has been heard.
    pub fn run_to(&mut self, frame: usize) -> &mut Self {
        let end = frame + self.engine.latency();
        while self.output.len() < end {
            self.callback((end - self.output.len()).min(1024));
        }
        self
    }

    pub fn audio(&self) -> &[Frame] {
        &self.output[self.engine.latency()..]
    }

    /// Each frame at which the left channel changes, with the pitch that a level track then shows.
    pub fn changes(&self) -> Vec<(usize, u8)> {
        let mut last = 0.0;
        let changed =
            |(_, frame): &(usize, &Frame)| std::mem::replace(&mut last, frame[0]) != frame[0];
        let changes = self.audio().iter().enumerate().filter(changed);
        changes.map(|(at, frame)| (at, (frame[0] * 1000.0).round() as u8)).collect()
    }

    pub fn peak(&self, frames: Range<usize>) -> f32 {
        let samples = self.audio()[frames].as_flattened();
        assert!(samples.iter().all(|sample| sample.is_finite()));
        samples.iter().fold(0.0, |most, sample| sample.abs().max(most))
    }

    /// The reports other than steps and levels.
    pub fn milestones(&self) -> Vec<(usize, News)> {
        let reports = self.reports.iter().map(|report| (report.frame as usize, report.news));
        reports
            .filter(|(_, news)| {
                !matches!(
                    news,
                    News::Step { .. }
                        | News::Level { .. }
                        | News::Started
                        | News::Silenced { .. }
                        | News::Settings { .. }
                )
            })
            .collect()
    }
}

#[track_caller]
pub fn assert_same(one: &[Frame], other: &[Frame]) {
    assert_eq!(one.len(), other.len());
    assert!(one.iter().any(|frame| frame[0].abs() > 1e-3), "there is nothing to compare");
    let difference = one.iter().zip(other).position(|(one, other)| one != other);
    assert_eq!(difference, None, "the first frame that differs");
}
