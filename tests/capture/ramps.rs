//! Traces to lanes, which are compiled and read back through the sequencer.

use proptest::prelude::*;
use squelch::capture::ramps::fit;
use squelch::lang::syntax::LaneKey;
use squelch::param::Param;
use squelch::song::Target;

use super::{parsed, value_reader};
use crate::common::seeded;

const RACK: &str = "send verb\ntrack t acid > reverb\n";

fn knob(path: &str) -> (Target, &'static Param) {
    let song = parsed(&format!("{RACK}t.{path} ."));
    let Some(LaneKey { target: Some(target), .. }) = song.outline.patterns[0].lanes[0].key else {
        panic!()
    };
    (target, &song.song.settings(0, target.stage).unwrap().params[target.knob])
}

fn lane(path: &str, trace: &[(f64, Option<f32>)], steps: u64) -> String {
    Vec::from_iter(fit(knob(path).1, trace, steps).iter().map(ToString::to_string)).join(" ")
}

/// Twelve values a step.
fn sampled(steps: u32, value: impl Fn(f32) -> f32) -> Vec<(f64, Option<f32>)> {
    (0..12 * steps).map(|at| (f64::from(at) / 12.0, Some(value(at as f32 / 12.0)))).collect()
}

#[test]
fn a_steady_turn_is_one_ramp_between_round_numbers() {
    let sweep = sampled(48, |step| 300.0 * 8_f32.powf((step / 32.0).min(1.0)));
    assert_eq!(lane("cutoff", &sweep, 48), "300~@32 2400@16");
    let seven_bits =
        sampled(64, |step| (127.0 * (1.0 - (step - 32.0).abs() / 16.0).max(0.0)).round() / 127.0);
    assert_eq!(lane("reso", &seven_bits, 64), "0@16 0~@16 1~@16 0@16");
}

#[test]
fn a_step_is_divided_only_for_a_change_within_it() {
    assert_eq!(lane("reso", &[(0.0, Some(0.2)), (2.0, Some(0.9))], 4), "0.2@2 0.9@2");
    assert_eq!(lane("reso", &[(0.0, Some(0.2)), (1.75, Some(0.9))], 4), "0.2 [_@3 0.9] _@2");
}

#[test]
fn switches_words_and_gaps_hold() {
    let switch = [(1.0, Some(1.0)), (1.25, Some(1.0)), (3.0, Some(0.0)), (4.5, None)];
    assert_eq!(lane("wave", &switch, 8), ". square@2 saw [_ .] .@3");
    assert_eq!(lane("send.verb", &[(0.0, Some(-6.0)), (0.25, Some(-200.0))], 2), "[-6dB off@3] _");
    assert_eq!(
        [lane("reso", &[], 4), lane("reso", &[(9.0, Some(1.0))], 4), lane("reso", &[], 0)],
        [".@4", ".@4", ""]
    );
}

#[test]
fn a_value_that_the_knob_rests_on_is_written_exactly() {
    for speed in 20..90 {
        let seven_bits = |step: f32| (step * speed as f32 / 10.0).min(127.0).floor() / 2.0 - 60.0;
        let up = lane("gain", &sampled(80, seven_bits), 80);
        assert!(up.rsplit(' ').next().unwrap().starts_with("3.5dB@"), "{up}");
        let there_and_back = sampled(160, |step| seven_bits(step.min(160.0 - step)));
        let there_and_back = lane("gain", &there_and_back, 160);
        assert!(there_and_back.contains(" 3.5dB@"), "{there_and_back}");
    }
    assert_eq!(lane("cutoff", &[(0.0, Some(1203.0)), (4.0, Some(1215.0))], 8), "1203@4 1215@4");
    // The values of a slow turn are no rests.
    let slow = lane("reso", &sampled(508, |step| (step / 4.0).floor() / 127.0), 508);
    assert!(slow.split(' ').count() <= 4, "{slow}");
}

proptest! {
    #![proptest_config(seeded(40))]

    /// Each gesture waits, and then takes the knob somewhere along a curve, in seven bits.
    #[test]
    fn a_lane_stays_within_a_hundredth_of_the_travel(
        path in prop::sample::select(&["cutoff", "reso", "gain", "nudge", "reverb.predelay"][..]),
        gestures in prop::collection::vec((0_u32..60, 12_u32..200, 0.0_f32..=1.0, 1.0_f32..2.0), 1..5),
    ) {
        let (target, param) = knob(path);
        let (min, max) = param.range().unwrap();
        let (mut trace, mut now, mut at) = (vec![(0.0, Some(param.between(min, max, 0.5)))], 0, 0.5);
        for (wait, length, to, bend) in gestures {
            now += wait;
            for moment in 1..=length {
                let share = at + (to - at) * (moment as f32 / length as f32).powf(bend);
                let value = param.between(min, max, (share * 127.0).round() / 127.0).clamp(min, max);
                trace.push((f64::from(now + moment) / 12.0, Some(value)));
            }
            (now, at) = (now + length, to);
        }
        let steps = u64::from(now / 12 + 2);
        let lane = lane(path, &trace, steps);
        let song = parsed(&format!("{RACK}t.{path} {lane}")).song;
        prop_assert_eq!(u64::from(song.patterns[0].steps), steps);
        let read = value_reader(&song, target);
        let ends = trace.iter().skip(1).map(|(time, _)| *time).chain([steps as f64]);
        for (&(start, value), end) in trace.iter().zip(ends) {
            let held = (0..).map(|quarter| start + f64::from(quarter) / 4.0).take_while(|time| *time < end - 0.4);
            for time in held.chain([start]) {
                let off = (param.share(read(time)) - param.share(value.unwrap())).abs();
                prop_assert!(off <= 0.01, "{off} at {time} in {lane}");
            }
        }
    }
}
