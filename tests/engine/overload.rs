//! Chains of effects at the ends of their ranges.

use std::sync::Arc;

use proptest::prelude::*;
use squelch::effects;
use squelch::render::Renderer;
use squelch::sequencer::Course;
use squelch::song::{Song, limits};

use super::deck::{RATE, song};
use crate::common::seeded;

const SECOND: usize = RATE as usize;
const FLANGER: &str = " > flanger feedback=0.95 mix=1 rate=20Hz depth=1";
const DELAY: &str = " > delay feedback=0.99 time=1ms mix=1 tone=off taps=8";

/// The left side. Nothing may have been reset on the way.
#[track_caller]
fn render(song: Arc<Song>, tail: f64) -> Vec<f32> {
    let mut renderer = Renderer::new(song, RATE, Course::Song(0), 1, Some(tail));
    let mut audio = Vec::new();
    while let Some(block) = renderer.next_block() {
        audio.extend(block.iter().map(|frame| frame[0]));
    }
    assert_eq!(renderer.faults(), []);
    assert!(audio.iter().all(|sample| sample.is_finite()));
    audio
}

fn peak(audio: &[f32]) -> f32 {
    audio.iter().fold(0.0, |peak, sample| peak.max(sample.abs()))
}

/// The mean under a Hann window, which keeps out the bass.
fn offset(audio: &[f32]) -> f32 {
    let turn = std::f64::consts::TAU / audio.len() as f64;
    let weighted =
        (0..).zip(audio).map(|(at, x)| f64::from(*x) * (1.0 - (turn * f64::from(at)).cos()));
    (weighted.sum::<f64>() / audio.len() as f64).abs() as f32
}

#[test]
fn short_delays_with_full_feedback_build_up_no_dc() {
    for count in [1, 2, 16] {
        let text = format!("track b acid{}\nb c2!64\nmaster limit=off", DELAY.repeat(count));
        let audio = render(song(&text), 0.0);
        let worst = audio.chunks_exact(2 * SECOND).map(offset).fold(0.0, f32::max) / peak(&audio);
        println!("{count} delays: DC is {worst:.6} of the peak, in the worst two seconds");
        assert!(peak(&audio) > 0.5 && worst < 0.001);
    }
}

#[test]
fn the_limiter_leaves_no_dc_however_hard_it_is_pushed() {
    let pushes = [9, 12, 15, 18, 24].map(|db| format!(" gain={db}"));
    let chains = [" gain=24 > eq gain=12".into(), DELAY.repeat(2), FLANGER.repeat(16)];
    for track in pushes.into_iter().chain(chains) {
        let mut renderer = Renderer::new(
            song(&format!("track b acid{track}\nb c2!64")),
            RATE,
            Course::Song(0),
            1,
            None,
        );
        let mut audio = Vec::new();
        while let Some(block) = renderer.next_block() {
            audio.extend(block.iter().map(|frame| frame[0]));
        }
        let mean = audio.iter().copied().map(f64::from).sum::<f64>() / audio.len() as f64;
        println!("{track:.30}: the file's mean is {mean:.5}");
        assert!(mean.abs() < 0.001 && peak(&audio) <= 0.8913);
        assert!(audio[audio.len() - 1].abs() < 1e-5, "it ends on a step");
    }
}

#[test]
fn sixteen_flangers_with_full_feedback_are_loud_and_bounded_and_die_away() {
    let text = format!("track b acid{}\nb c2!16\nmaster limit=off", FLANGER.repeat(16));
    let audio = render(song(&text), 40.0);
    println!("sixteen flangers peak at {}", peak(&audio));
    // The bend's limit is 64, and the high-pass's impulse response has an area of 2.44.
    assert!((1.0..64.0 * 2.44).contains(&peak(&audio)));
    assert!(peak(&audio[40 * SECOND..]) < 1e-6);
}

#[test]
fn no_chain_of_loops_more_than_doubles_an_offset() {
    for effect in [
        " > delay time=1ms feedback=0.3 mix=1",
        " > delay time=1ms feedback=0 taps=3 mix=1",
        " > delay time=2ms feedback=0.9 pingpong=on mix=0.5",
        " > flanger",
        " > flanger feedback=0.95",
        " > phaser",
        " > phaser feedback=0.95 mix=1",
    ] {
        for count in [1, 2, 3, 16] {
            // A level track gives a steady 0.01 on the left.
            let text =
                format!("track level acid reso=0 gate=1{}\nlevel 10@24", effect.repeat(count));
            let left = offset(&render(song(&text), 0.0)[2 * SECOND..]);
            assert!(left <= 0.02, "{count} of{effect} give {left}");
        }
    }
}

#[test]
fn a_saturated_loop_adds_no_dc() {
    for chain in [
        "> eq gain=24 freq=200 > filter type=diode reso=1 cutoff=400",
        "> eq gain=24 freq=200 > filter type=moog reso=1 cutoff=400",
        "> eq gain=9 freq=200 > delay time=15.289ms feedback=0.9 tone=off mix=0.1",
    ] {
        let text = format!("track b acid reso=0.9 {chain}\nb c2!32\nmaster limit=off");
        let left = offset(&render(song(&text), 0.0));
        assert!(left < 1e-5, "{chain} gives {left}");
    }
}

#[test]
fn the_greatest_boosts_in_a_row_are_not_taken_for_a_fault() {
    let boosts = " > eq type=lowshelf gain=30 freq=150 q=20".repeat(limits::EFFECTS);
    let text = format!("track b acid gain=24{boosts}\nb c2!4\nmaster gain=24{boosts}");
    assert!((0.5..0.9).contains(&peak(&render(song(&text), 0.0))));
}

#[test]
fn a_boost_that_a_later_gain_undoes_is_not_clipped() {
    let lift = " > eq type=lowshelf gain=30 freq=20kHz".repeat(3);
    let text = format!("track level acid reso=0 gate=1 gain=-90{lift}\nlevel 100@4");
    assert!((render(song(&text), 0.0)[SECOND / 4] - 0.1).abs() < 1e-4);
}

/// An effect with each of its values at one end of its range, or at its default.
fn extreme_effect() -> impl Strategy<Value = String> {
    (0..effects::ALL.len(), prop::collection::vec(0..4, 16)).prop_map(|(kind, ends)| {
        let kind = effects::ALL[kind];
        let settings = kind.params.iter().zip(ends).filter_map(|(param, end)| {
            let (min, max) = param.range()?;
            Some(format!(
                " {}={}",
                param.name,
                param.show([min, param.default, max, max][end as usize])
            ))
        });
        format!(" > {}{}", kind.name, settings.collect::<String>())
    })
}

/// A full chain, in runs of one effect so that their resonances meet.
fn extreme_chain() -> impl Strategy<Value = String> {
    prop::sample::select(vec![1, 2, 4]).prop_flat_map(|runs| {
        prop::collection::vec(extreme_effect(), runs).prop_map(move |effects| {
            effects.iter().map(|effect| effect.repeat(limits::EFFECTS / runs)).collect()
        })
    })
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn no_chain_within_its_ranges_is_reset(track in extreme_chain(), master in extreme_chain()) {
        let text = format!("track b acid reso=1 gain=24{track}\nb c2^ c5 c1 c3\nmaster gain=24{master}");
        prop_assert!(peak(&render(song(&text), 0.25)) < 0.9);
    }
}
