//! Finds where the hits of a recording begin.
//!
//! An attack is a rise in the energy of some band over the most that the band has just had. Its
//! frame is the one that best parts that band into a quieter and a louder stretch.

use std::f64::consts::TAU;
use std::ops::Range;

use crate::asset::Recording;

/// Each band is all that lies above one of these, so that a hat is found over a ringing kick.
const BANDS_HZ: [f64; 4] = [10.0, 200.0, 1500.0, 6000.0];
/// Energy is measured in hops of a millisecond, and these times are in hops.
const HOP_SECONDS: f64 = 0.001;
const WINDOW: usize = 5;
/// Longer than the ripple in the energy of the lowest bass note.
const MEMORY: usize = 25;
/// The bursts of a clap, or a flam, are one hit.
const SHORTEST_SLICE: usize = 35;
/// The rise that makes an attack: 5 dB.
const RISE: f64 = 3.2;
/// Energy this far under the loudest window's is taken for noise: −55 dB.
const FLOOR: f64 = 3e-6;
/// A recording begins with a hit only if that is within 30 dB of the loudest of its band.
const BEFORE_THE_START: f64 = 1e-3;
/// A slice begins this much before its attack is measurable, so that it has all of it.
const MARGIN_SECONDS: f64 = 0.0003;

/// The first frame of each attack, or just frame 0 if there is none.
pub fn find(recording: &Recording) -> Vec<usize> {
    let rate = f64::from(recording.sample_rate);
    let hop = ((rate * HOP_SECONDS).round() as usize).max(1);
    let bands = BANDS_HZ.map(|hz| windows(energies(recording, hz, 0..recording.frames()), hop));
    let loudest = bands.each_ref().map(|band| band.iter().copied().fold(0.0, f64::max));
    let floor = FLOOR * loudest[0] + f64::MIN_POSITIVE;
    // The greatest rise at a hop, and the band that has it.
    let rise = |at: usize| {
        let rises = bands.iter().enumerate().map(|(band, windows)| {
            let before = &windows[at.saturating_sub(MEMORY)..(at + 1).saturating_sub(WINDOW)];
            let unknown = if at < WINDOW { BEFORE_THE_START * loudest[band] } else { 0.0 };
            (windows[at] / (floor + before.iter().copied().fold(unknown, f64::max)), band)
        });
        rises.fold((0.0, 0), |best, own| if own.0 > best.0 { own } else { best })
    };

    let (mut attacks, mut at, hops) = (Vec::new(), 0, bands[0].len());
    while at < hops {
        if rise(at).0 < RISE {
            at += 1;
            continue;
        }
        let rises = (at..hops.min(at + 2 * WINDOW)).map(rise);
        let (_, band) = rises.fold((0.0, 0), |best, own| if own.0 > best.0 { own } else { best });
        let end = ((at + WINDOW + 3) * hop).min(recording.frames());
        let around = at.saturating_sub(2 * WINDOW) * hop..end;
        let quietest = floor / (WINDOW * hop) as f64;
        let frame = change_point(recording, BANDS_HZ[band], around, MEMORY * hop, quietest);
        attacks.push(frame.saturating_sub((MARGIN_SECONDS * rate) as usize));
        at += SHORTEST_SLICE;
    }
    if attacks.is_empty() { vec![0] } else { attacks }
}

/// The energy of each frame above `hz`, in all channels.
fn energies(recording: &Recording, hz: f64, frames: Range<usize>) -> impl Iterator<Item = f64> {
    let rate = f64::from(recording.sample_rate);
    let follows = 1.0 - (-TAU * hz.min(0.25 * rate) / rate).exp();
    let mut lows = [[0.0; 2]; 2];
    frames.map(move |frame| {
        let sides = recording.channels.iter().zip(&mut lows).map(|(channel, lows)| {
            // The offset keeps a filter that hears silence out of the slow, denormal numbers.
            let mut sample = f64::from(channel[frame]) + 1e-20;
            for low in lows {
                let high = sample - *low;
                *low += follows * high;
                sample = high + 1e-20;
            }
            sample * sample
        });
        sides.sum()
    })
}

/// The energy of the window that begins at each hop.
fn windows(mut energies: impl Iterator<Item = f64>, hop: usize) -> Vec<f64> {
    let hops: Vec<_> =
        std::iter::from_fn(|| energies.by_ref().take(hop).reduce(|sum, own| sum + own)).collect();
    (0..hops.len()).map(|at| hops[at..].iter().take(WINDOW).sum()).collect()
}

/// The likeliest frame for a band's variance to have risen at. Its filter is given `settling` frames.
fn change_point(
    recording: &Recording,
    hz: f64,
    frames: Range<usize>,
    settling: usize,
    quietest: f64,
) -> usize {
    let from = frames.start.saturating_sub(settling);
    let all: Vec<_> = energies(recording, hz, from..frames.end).skip(frames.start - from).collect();
    // Silence is taken to come before the file, so that an attack can be on its first frame.
    let silent = if frames.start == 0 { settling / MEMORY } else { 0 };
    let (total, mut before, mut best) = (all.iter().sum::<f64>(), 0.0, (f64::INFINITY, 0));
    for (at, energy) in all.iter().enumerate() {
        let sides = [((silent + at).max(1), before), (all.len() - at, total - before)];
        let [quiet, loud] = sides.map(|(count, sum)| sum.max(0.0) / count as f64 + quietest);
        let cost = sides[0].0 as f64 * quiet.ln() + sides[1].0 as f64 * loud.ln();
        if loud > quiet && cost < best.0 {
            best = (cost, at);
        }
        before += energy;
    }
    frames.start + best.1
}
