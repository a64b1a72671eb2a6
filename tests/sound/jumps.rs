//! Listens for clicks while an effect's parameters jump under a low tone.

use squelch::dsp::ramp::Ramp;
use squelch::dsp::svf::{Svf, SvfTuning};
use squelch::effects;
use squelch::param::{Knobs, Pace, Param};

use crate::measure::{db, peak, sine};
use crate::rig::{Pedal, RATE};

/// More than 10 dB below what a step of 1% of the tone measures.
pub const CLICK_DB: f64 = -60.0;
/// These only scale a signal, so on a lane they make what any gain makes that moves in 2 ms.
const GAINS: [&str; 3] = ["mix", "width", "feedback"];
const TONE_HZ: f64 = 217.3;
const LEVEL: f64 = 0.25;

/// What lies above 4 kHz, by a Butterworth high-pass of order 8.
pub fn treble(signal: &[f32]) -> Vec<f32> {
    let mut sections =
        [0.5098, 0.6013, 0.9, 2.5629].map(|q| (Svf::default(), SvfTuning::new(4000.0, q, RATE)));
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

fn extremes(param: &Param) -> Vec<f32> {
    let (min, max) = param.range().unwrap();
    let mut stops = vec![param.default, min, max, min, param.default, max, param.default];
    if let Some((_, word)) = param.word {
        stops.extend([word, min, word, max]);
    }
    stops
}

/// The treble of a bare gain that a lane takes from 1 to −1, as `mix` does between opposite phases.
pub fn lane_glide_db() -> f64 {
    static GAIN: [Param; 1] = [Param::amount("gain", 0.0)];
    let (mut knobs, mut ramp) = (Knobs::new(&GAIN, RATE), Ramp::default());
    ramp.to(0.0, 1);
    knobs.set(0_usize, 1.0, Pace::Lane);
    let mut gains = Vec::new();
    while gains.len() < 480 {
        let frames = knobs.block_limit();
        let line = ramp.to(knobs.advance(frames).get(0_usize), frames);
        gains.extend((0..frames).map(|frame| line.at(frame)));
    }
    db(2.0 * peak(&treble(&gains)))
}

/// Jumps each parameter between its extremes, slowly and faster than any crossfade.
pub fn assert_no_jump_clicks(name: &str, settings: &str) {
    let glide = lane_glide_db();
    println!("a bare gain on a lane leaves {glide:.1} dB of treble");
    let mut clicking = Vec::new();
    for (knob, param) in effects::find(name).unwrap().params.iter().enumerate() {
        let runs =
            [(Pace::Lane, 0.113, 1), (Pace::Edit, 0.113, 1), (Pace::Lane, 0.007, 9)].map(|run| {
                let (pace, seconds, times) = run;
                let targets = extremes(param).repeat(times);
                click_db(Pedal::new(name, settings), knob, &targets, pace, seconds)
            });
        println!("{name} {settings}: jumps of {} leave {runs:.0?} dB of treble", param.name);
        let on_lane = if GAINS.contains(&param.name) { glide } else { CLICK_DB };
        if runs.iter().zip([on_lane, CLICK_DB, on_lane]).any(|(&click, limit)| click > limit) {
            clicking.push(param.name);
        }
    }
    assert!(clicking.is_empty(), "{name} clicks on {clicking:?}");
}

#[test]
fn a_step_of_one_percent_counts_as_a_click() {
    let mut signal = vec![0.0; 400];
    signal[200..].fill(0.01);
    assert!(db(peak(&treble(&signal))) > CLICK_DB + 10.0);
}
