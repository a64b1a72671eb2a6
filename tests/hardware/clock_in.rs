//! Following MIDI clock, in simulated time. Pulses are scattered by ±2 ms unless a test says not.

use squelch::engine::Start;
use squelch::live::sync::ClockState;
use squelch::sequencer::Course;

use super::band::{BAR, Band, CONTINUE, PULSE, START, STOP, rms};
use super::rig::song;

/// Its own tempos must count for nothing.
const SONG: &str = "tempo 130\ntrack a midi\npattern p steps=16\n a c2\n master.tempo 90 300\n";
const RATE: u32 = 4000;
const TEMPOS: [f64; 6] = [60.0, 87.5, 120.0, 133.3, 174.0, 200.0];
const ALL: u64 = u64::MAX;

fn started(tempo: f64, bars: usize) -> Band {
    let mut band = Band::new(SONG, RATE, 0.0);
    band.start(START).pulses(bars * BAR, tempo);
    band
}

#[track_caller]
fn is_in_time(what: &str, errors: &[f64]) {
    println!("{what}: {:.2} ms RMS", rms(errors));
    assert!(rms(errors) < 1.0, "{what}: {errors:.1?}");
}

#[track_caller]
fn never_stalls_or_rushes(band: &Band, tempo: f64) {
    let sixteenth = 15.0 / tempo;
    for pair in band.steps.windows(2) {
        let length = (pair[1].0 - pair[0].0) / sixteenth;
        assert!((0.4..2.2).contains(&length), "a step of {length} sixteenths at {}", pair[0].0);
    }
    assert!(band.steps.last().unwrap().0 > band.now - 2.2 * sixteenth);
}

#[test]
fn steps_are_within_a_millisecond_after_two_bars_and_the_tempo_of_delays_holds_still() {
    for tempo in TEMPOS {
        let band = started(tempo, 12);
        is_in_time(&format!("the third bar at {tempo}"), &band.errors(0.0, 2..3));
        is_in_time(&format!("ten bars at {tempo}"), &band.errors(0.0, 2..ALL));
        let tempos = band.tempos(2);
        assert!(tempos.len() == 1 && (tempos[0] / tempo - 1.0).abs() < 0.001, "{tempos:?}");
    }
}

fn stays_for_an_hour(tempo: f64, card_speed: f64) {
    let mut band = Band::new(SONG, 2000, 0.0);
    band.card_speed = card_speed;
    band.start(START).pulses(60 * 24 * tempo as usize, tempo);
    let errors = band.errors(0.0, 2..ALL);
    let minutes = errors.chunks(4 * tempo as usize);
    assert_eq!(minutes.len(), 60);
    is_in_time("the worst minute", minutes.max_by(|a, b| rms(a).total_cmp(&rms(b))).unwrap());
    assert_eq!((band.tempos(2), band.notices), (vec![tempo], vec![]));
}

#[test]
fn it_stays_for_an_hour_at_60_on_a_fast_card() {
    stays_for_an_hour(60.0, 1.0002);
}

#[test]
fn it_stays_for_an_hour_at_200_on_a_slow_card() {
    stays_for_an_hour(200.0, 0.9998);
}

#[test]
fn a_jump_of_ten_is_caught_within_a_bar() {
    for (from, to) in [(60.0, 70.0), (70.0, 60.0), (120.0, 130.0), (190.0, 200.0), (200.0, 190.0)] {
        let mut band = started(from, 3);
        band.pulses(4 * BAR, to);
        is_in_time(&format!("the bar after {from} to {to}"), &band.errors(0.0, 4..5));
        let tempos = band.tempos(4);
        assert!(tempos.len() <= 2 && tempos.iter().all(|own| (own - to).abs() < 1.0), "{tempos:?}");
        assert_eq!(band.tempos(5), [to]);
    }
}

#[test]
fn a_ramp_of_tempo_is_followed() {
    let mut band = started(120.0, 2);
    (0..8 * BAR).for_each(|pulse| _ = band.pulses(1, 120.0 + 20.0 * pulse as f64 / 768.0));
    let errors = band.errors(0.0, 2..ALL);
    println!("a ramp: {:.2} ms RMS", rms(&errors));
    // A tenth of a step.
    assert!(errors.iter().all(|error| error.abs() < 10.0), "{errors:.1?}");
}

#[test]
fn with_pulses_before_the_start_only_the_first_step_is_late_and_swing_is_kept() {
    let mut band = Band::new(&format!("swing 66%\n{SONG}"), RATE, 0.0);
    band.pulses(2 * BAR, 100.0);
    assert!(band.steps.is_empty());
    band.start(START).pulses(2 * BAR, 100.0);
    let errors = band.errors(0.0, 0..ALL);
    assert!((15.0..50.0).contains(&errors[0]), "{}", errors[0]);
    is_in_time("from the second step", &errors[1..]);
    assert!((band.steps[1].1.start.quarters - 0.33).abs() < 1e-6);
}

#[test]
fn the_offset_puts_the_clock_later_or_earlier_than_the_sound() {
    for offset in [-30.0, 12.5] {
        let mut band = Band::new(SONG, RATE, offset);
        band.start(START).pulses(4 * BAR, 120.0);
        let shifted: Vec<_> = band.errors(0.0, 2..ALL).iter().map(|late| late + offset).collect();
        is_in_time("an offset", &shifted);
    }
}

#[test]
fn stop_continue_and_song_position_find_their_step() {
    let text = "swing 60%\ntrack a midi\npattern p steps=16\n a c2\n\
        pattern q steps=6 rate=1/12\n a d2\nsong p!2 q p\n";
    let mut band = Band::new(text, RATE, 0.0);
    band.start(START).pulses(BAR + 15, 120.0).send(&[STOP]).wait(0.1);
    let steps = band.steps.len();
    band.wait(3.0);
    assert_eq!((band.steps.len(), band.state), (steps, ClockState::Silent));

    // In sixteenths, with the entry, the repeat and the step that come next. The song has 56.
    for (position, from, wanted) in [
        (None, 18.5, (0, 1, 3)),
        (Some(35), 35.0, (1, 0, 3)),
        (Some(39), 39.0, (2, 0, 0)),
        (Some(3 * 56 + 41), 41.0, (2, 0, 1)),
    ] {
        position
            .into_iter()
            .for_each(|at: u16| _ = band.send(&[0xF2, at as u8 % 128, (at / 128) as u8]));
        band.start(CONTINUE).pulses(3 * BAR, 120.0);
        let (step, top) = (band.steps[0].1, -from / 4.0);
        assert_eq!(step.place.map(|at| (at.entry, at.repeat, step.index)), Some(wanted));
        is_in_time("after Continue", &band.errors(top, step.bar + 2..ALL));
        band.send(&[STOP]).wait(0.7);
    }
    assert_eq!(band.notices, []);
}

#[test]
fn pulses_that_cease_without_a_stop_leave_the_tempo_and_a_warning() {
    let mut band = started(140.0, 3);
    band.skip(2 * BAR, 140.0).wait(0.0);
    assert_eq!(band.notices.len(), 1);
    assert_eq!(band.notices[0].to_string(), "lost the MIDI clock; keeping 140 BPM");
    assert!(band.errors(0.0, 3..5).iter().all(|error| error.abs() < 3.0));
    band.pulses(3 * BAR, 140.0);
    assert_eq!(band.notices[1].to_string(), "the MIDI clock is back");
    is_in_time("after a gap", &band.errors(0.0, 6..ALL));
    assert_eq!(band.tempos(2), [140.0]);
}

#[test]
fn pulses_that_are_held_up_and_come_at_once_lose_no_time() {
    for held in [1, 4, 9, 15] {
        let mut band = started(120.0, 3);
        band.skip(held, 120.0).wait(-0.005);
        (0..held).for_each(|_| _ = band.send(&[PULSE]));
        band.wait(0.005).pulses(3 * BAR, 120.0);
        is_in_time(&format!("{held} held"), &band.errors(0.0, if held < 6 { 2 } else { 4 }..ALL));
        assert_eq!(band.tempos(2), [120.0]);
    }
}

#[test]
fn a_flood_a_trickle_and_noise_never_stop_the_music() {
    let mut band = started(120.0, 2);
    band.scatter = 0.0;
    band.pulses(10_000, 5000.0);
    assert_eq!(band.state, ClockState::Lost);
    band.pulses(6, 3.0);
    (0..20_000).for_each(|_| _ = band.send(&[PULSE]).send(&[]).send(&[0xF2]).send(&[0x90, 1]));
    band.wait(1.0);
    assert_eq!((band.tempos(1), band.notices.len()), (vec![120.0], 1));
    never_stalls_or_rushes(&band, 120.0);

    let before = band.steps.len();
    for _ in 0..1000 {
        let gap = 0.04 * band.draw().abs();
        band.wait(gap).send(&[PULSE]);
    }
    let steps = &band.steps[before..];
    assert!(steps.len() > 100 && steps.windows(2).all(|pair| pair[1].0 - pair[0].0 < 1.7));

    band.scatter = 0.002;
    band.pulses(4 * BAR, 90.0).start(START).pulses(4 * BAR, 90.0);
    is_in_time("after nonsense", &band.errors(0.0, 2..ALL));
    assert_eq!(band.tempos(2), [90.0]);
}

#[test]
fn a_flood_of_starts_is_obeyed_ten_times_a_second() {
    let mut band = started(120.0, 1);
    let before = band.steps.len();
    (0..2000).for_each(|_| _ = band.send(&[START]).send(&[PULSE]).wait(0.001));
    let starts = band.steps[before..].iter().filter(|(_, step)| step.start.quarters == 0.0).count();
    assert!((15..=21).contains(&starts), "{starts}");
}

#[test]
fn a_start_by_hand_a_count_in_and_another_song_all_fall_on_the_clocks_bars() {
    type Move = fn(&mut Band);
    let moves: [(Move, f64); 3] = [
        (|band| band.controller.play(Course::Song(0), None), 12.0),
        (|band| band.controller.play_from(Course::Song(0), 0, None, Start::AfterCountIn), 16.0),
        (
            |band| band.controller.open(song("tempo 77\ntrack b midi\npattern z steps=16\n b c3")),
            12.0,
        ),
    ];
    for (make, top) in moves {
        let mut band = started(150.0, 2);
        make(band.pulses(30, 150.0));
        band.steps.clear();
        band.pulses(4 * BAR, 150.0);
        let first = band.steps.iter().position(|(_, step)| step.start.quarters == 0.0).unwrap();
        band.steps.drain(..first);
        is_in_time("a new start", &band.errors(top, 0..ALL));
        assert_eq!(band.tempos(0), [150.0]);
    }
}

#[test]
fn before_any_pulse_a_start_by_hand_has_the_songs_tempo_and_then_takes_the_clocks() {
    let mut band = Band::new("tempo 130\ntrack a midi\npattern p steps=16\n a c2\n", RATE, 0.0);
    band.controller.play(Course::Song(0), None);
    assert_eq!(band.wait(2.0).tempos(0), [130.0]);
    band.pulses(4 * BAR, 110.0);
    assert_eq!(band.tempos(3), [110.0]);
    never_stalls_or_rushes(&band, 120.0);
}
