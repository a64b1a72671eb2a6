//! The rules of time: lengths, counts, gates, swing and chance.

use super::smf::{export, export_with, first};

#[test]
fn a_pattern_is_as_long_as_its_steps_key_or_its_longest_lane() {
    let steps = |body| export(&format!("track t acid\ntrack u acid\n{body}"))[0].end / 240;
    assert_eq!(steps("pattern a steps=3\nt c2!8"), 3);
    assert_eq!(steps("pattern a\nt c2!5\nu c2!7\nt.pan 0!9"), 7);
    assert_eq!(steps("pattern a\nt.pan 0!9\nu.pan 0!2"), 9);
    assert_eq!(steps("pattern a"), 16);
}

#[test]
fn lanes_loop_at_their_own_lengths_across_repeats() {
    let track = first("track t acid\npattern a steps=4\nt 1 2 3\nsong a!2");
    assert_eq!(track.keys(), [1, 2, 3, 1, 2, 3, 1, 2]);
}

#[test]
fn each_pattern_keeps_its_count_across_other_patterns_and_the_loop() {
    let song = "track t acid\npattern a steps=2\nt 1 2 3\npattern b\nt <8 9>\nsong a b a";
    assert_eq!(export_with(song, "--loops 2")[1].keys(), [1, 2, 8, 3, 1, 2, 3, 9, 1, 2]);
}

#[test]
fn a_long_sweep_spans_the_repeats_of_a_short_pattern() {
    let track = first("track t acid\npattern a\nt c2!16\nt.vel 1~@63 127\nsong a!4");
    let velocities: Vec<_> = track.notes.iter().map(|note| note.velocity).collect();
    assert_eq!(velocities, (1..=127).step_by(2).collect::<Vec<_>>());
}

#[test]
fn the_gate_shortens_only_the_last_step_of_a_note() {
    assert_eq!(first("track t acid\nt c2 c2@3").score(), "36@0-140 36@240-860");
    assert_eq!(first("track t acid\nt c2*2").score(), "36@0-70 36@120-190");
    assert_eq!(first("track t fm\nt c2 c2 _").score(), "36@0-216 36@240-696");
    assert_eq!(first("track t kick\nt x").score(), "36@0-120");
    assert_eq!(first("track t fm gate=0.25\nt c2 [_ .]").score(), "36@0-180");
    assert_eq!(first("track t fm gate=0\nt c2 c2@2").score(), "36@0-1 36@240-480");
}

#[test]
fn swing_bends_starts_ends_and_subdivisions() {
    // At 75%, the first step of a pair lasts 360 ticks and the second 120.
    let swung = |steps| first(&format!("swing 75%\ntrack t fm gate=0.5\nt {steps}")).score();
    assert_eq!(swung("1 2 3 4"), "1@0-180 2@360-420 3@480-660 4@840-900");
    assert_eq!(swung("[1 2] [3 4]"), "1@0-90 2@180-270 3@360-390 4@420-450");
    assert_eq!(swung("1 _"), "1@0-420");
    assert_eq!(first("swing 54%\ntrack t acid\nt 1 2").starts(), [0, 259]);
}

#[test]
fn swing_pairs_start_with_each_play_and_an_unpaired_step_is_straight() {
    let track = first("swing 75%\ntrack t fm gate=1\npattern a\nt 1 2 3\nsong a!2");
    assert_eq!(track.score(), "1@0-360 2@360-480 3@480-720 1@720-1080 2@1080-1200 3@1200-1440");
}

#[test]
fn times_never_drift() {
    // A step of 1/28 is 137 1/7 ticks, and the song lasts an hour.
    let track = first("tempo 137.3\ntrack t acid\npattern a rate=1/28\nt c2 . .\nsong a!19222");
    let expected: Vec<_> = (0..19_222).map(|play| (play * 3 * 960 * 2 + 7) / 14).collect();
    assert_eq!(track.starts(), expected);
}

#[test]
fn chance_follows_the_seed_and_the_names_and_nothing_else() {
    let starts = |song: &str| export(song).pop().unwrap().starts();
    let usual = starts("track t hat\npattern a\nt x?!64");
    assert_eq!(
        usual,
        starts("seed 0\ntempo 90\ntrack u hat\ntrack T rim\npattern A\nu x?\nt x?!64")
    );
    assert_eq!(usual, starts("track t hat\npattern a\nt x?!16\nsong a!4"));
    assert_ne!(usual, starts("seed 1\ntrack t hat\npattern a\nt x?!64"));
    assert_ne!(usual, starts("track u hat\npattern a\nu x?!64"));
    assert_ne!(usual, starts("track t hat\npattern b\nt x?!64"));
}

/// People's songs depend on these draws. They were computed apart from the program, from FNV-1a
/// and SplitMix64, and must never change.
#[test]
fn the_draws_of_chance_are_pinned() {
    let draws = |seed: u32, steps: &str| -> String {
        let track = first(&format!("seed {seed}\ntrack hh hat\npattern verse\nhh {steps}"));
        let is_hit = |slot: u64| track.starts().contains(&(slot * track.end / 32));
        (0..32).map(|slot| if is_hit(slot) { 'x' } else { '.' }).collect()
    };
    assert_eq!(draws(0, "x?!32"), "x..xx.x.xx..xx..x.....xx.x..xx..");
    assert_eq!(draws(303, "x?0.3*2!16"), "x.xxxxxx.xx..xxx.x.x.x.x..xxxxxx");
}
