use squelch::engine::{self, News};
use squelch::sequencer::Course;

use super::deck::{BAND, BAR, Deck, RATE, STEP, assert_same, song};

#[test]
fn the_callback_size_makes_no_difference() {
    let play = |sizes: &[usize]| {
        let mut deck = Deck::playing(BAND);
        for size in sizes.iter().cycle() {
            if deck.engine.frame() > BAR as u64 {
                break;
            }
            deck.callback(*size);
        }
        deck.audio()[..BAR - STEP].to_vec()
    };
    let reference = play(&[512]);
    for sizes in [&[1][..], &[170], &[4096], &[3, 0, 1000, 64, 65, 7, 441]] {
        assert_same(&play(sizes), &reference);
    }
}

#[test]
fn every_note_of_an_hour_lands_on_its_nearest_sample() {
    let rate = u64::from(RATE);
    let text = "tempo 137.3\ntrack level acid gate=0.5\nlevel 1 [2 3] 4";
    let (mut controller, mut engine) = engine::new(RATE, song(text));
    controller.play(Course::Song(0), None);
    // In quarter steps, each of which is 150 / (4 × 1373) of a second.
    let quarters = (0_u64..).flat_map(|pass| [0, 2, 4, 5, 6, 7, 8, 10].map(|at| 12 * pass + at));
    let mut due = quarters.map(|at| (2 * at * 150 * rate + 4 * 1373) / (8 * 1373));
    engine.process(&mut vec![[0.0; 2]; engine.latency()]);
    let (mut second, mut last, mut changes) = (vec![[0.0; 2]; RATE as usize], 0.0, 0);
    for start in (0..3600).map(|second| second * rate) {
        engine.process(&mut second);
        for (frame, [left, _]) in (start..).zip(&second) {
            if std::mem::replace(&mut last, *left) != *left {
                assert_eq!(Some(frame), due.next());
                changes += 1;
            }
        }
    }
    assert_eq!(changes, 87_872, "8 changes in each 3 of 32,952 steps");
}

#[test]
fn a_start_an_hour_into_the_song_keeps_to_the_samples_of_a_start_from_the_top() {
    let text = "tempo 137.3\ntrack t kick\npattern a\nsong a!3000";
    let (mut controller, mut engine) = engine::new(RATE, song(text));
    controller.play(Course::Song(2059), None);
    engine.process(&mut vec![[0.0; 2]; BAR]);
    let nearest = |step: u64| (2 * step * 150 * u64::from(RATE) + 1373) / (2 * 1373);
    let steps = controller.poll().filter(|report| matches!(report.news, News::Step { .. }));
    let frames: Vec<u64> = steps.map(|report| report.frame - engine.latency() as u64).collect();
    let first = 2059 * 16;
    let due: Vec<u64> = (first..first + 19).map(|step| nearest(step) - nearest(first)).collect();
    assert_eq!(frames, due);
}

#[test]
fn a_lanes_value_is_in_force_for_a_note_that_starts_from_silence() {
    let mut deck = Deck::playing("track level acid\nlevel 1 1\nlevel.reso 0.25 0.75");
    deck.run_to(2 * STEP);
    assert_eq!((deck.audio()[0][1], deck.audio()[STEP][1]), (0.25, 0.75));
}

#[test]
fn lanes_and_modulators_jump_on_their_step_and_take_two_milliseconds() {
    for text in [
        "track level acid\nlevel 1@4\nlevel.reso 0.25 0.75",
        "track level acid reso=square(0.25,0.75,1/8)\nlevel 1@4",
    ] {
        let mut deck = Deck::playing(text);
        deck.run_to(2 * STEP);
        let reso = |frame: usize| deck.audio()[frame][1];
        assert_eq!((reso(STEP - 1), reso(STEP + 96)), (0.25, 0.75), "{text}");
        assert!((0.4..0.7).contains(&reso(STEP + 44)), "{text}: {}", reso(STEP + 44));
    }
}

#[test]
fn ramps_and_modulators_are_where_their_formula_says_at_each_blocks_end() {
    let mut ramp = Deck::playing("track level acid\nlevel 1@16\nlevel.reso 0~@8 0.8");
    let mut saw = Deck::playing("track level acid reso=saw(0,0.8,1s)\nlevel 1@16");
    for deck in [&mut ramp, &mut saw] {
        deck.run_to(8 * STEP);
        for end in (64..8 * STEP).step_by(64) {
            let error = deck.audio()[end - 1][1] - 0.8 * end as f32 / RATE as f32;
            assert!(error.abs() < 1e-5, "{error} at {end}");
        }
    }
}

#[test]
fn a_musical_time_follows_the_patterns_tempo() {
    let text = "track level acid gate=0.1 > delay time=1/32 feedback=0 tone=off mix=1\n\
                pattern a\nlevel 9 .\npattern b tempo=60\nlevel . 9";
    let mut deck = Deck::playing(text);
    deck.run_to(6 * STEP);
    let echoes: Vec<_> = deck.changes().into_iter().filter(|(_, pitch)| *pitch == 9).collect();
    assert_eq!(echoes, [(STEP / 2, 9), (5 * STEP, 9)]);
}
