//! Listens for clicks: treble, where the sound itself has none.

use squelch::dsp::svf::{Svf, SvfTuning};
use squelch::param::Pace;

use super::measure::{db, peak, sine};
use super::rig::{Pedal, RATE};

/// More than 10 dB below what a step of 1% of the tone measures.
pub const CLICK_DB: f64 = -60.0;
const TONE_HZ: f64 = 217.3;
const LEVEL: f64 = 0.25;

/// What lies above 4 kHz.
pub fn treble(signal: &[f32]) -> Vec<f32> {
    above(4000.0, signal)
}

/// A Butterworth high-pass of order 8.
pub fn above(hz: f32, signal: &[f32]) -> Vec<f32> {
    let mut sections =
        [0.5098, 0.6013, 0.9, 2.5629].map(|q| (Svf::default(), SvfTuning::new(hz, q, RATE)));
    let high = |&sample: &f32| {
        sections.iter_mut().fold(sample, |input, (filter, tuning)| filter.tick(input, *tuning).high)
    };
    signal.iter().map(high).collect()
}

/// Sets one parameter to each of `targets` in turn, `seconds` apart, under a tone that has faded
/// in. Gives the treble's peak against the louder of the tone and what became of it, in dB.
pub fn click_db(mut pedal: Pedal, knob: usize, targets: &[f32], pace: Pace, seconds: f64) -> f64 {
    let mut tone = sine(TONE_HZ, LEVEL, 0.05 + seconds * targets.len() as f64, RATE);
    let onset = (0.05 * RATE) as usize;
    for (frame, sample) in tone[..onset].iter_mut().enumerate() {
        *sample *= (std::f32::consts::FRAC_PI_2 * frame as f32 / onset as f32).sin().powi(2);
    }
    pedal.knobs.set(knob, targets[0], Pace::Follow);
    let mut heard = pedal.process(&tone[..onset]);
    for (&target, part) in targets.iter().zip(tone[onset..].chunks((seconds * 48e3) as usize)) {
        pedal.knobs.set(knob, target, pace);
        let part = pedal.process(part);
        heard.left.extend(part.left);
        heard.right.extend(part.right);
    }
    let click = |side: &[f32]| db(peak(&treble(side)) / peak(side).max(LEVEL));
    click(&heard.left).max(click(&heard.right))
}

#[test]
fn a_step_of_one_percent_counts_as_a_click() {
    let mut signal = vec![0.0; 400];
    signal[200..].fill(0.01);
    assert!(db(peak(&treble(&signal))) > CLICK_DB + 10.0);
}
