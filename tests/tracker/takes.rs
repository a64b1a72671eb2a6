//! Recording notes into the song.

use crossterm::event::Event;
use crossterm::event::KeyEventKind::{Press, Release, Repeat};

use super::studio::Studio;

const RESTS: &str = ". . . . . . . .";

fn armed(instrument: &str, steps: &str) -> Studio {
    let mut studio = Studio::new(&format!("track t {instrument}\npattern a steps=8\n t {steps}\n"));
    studio.keys("r");
    studio
}

#[test]
fn a_line_is_written_with_accents_slides_and_lengths_and_undone_in_one_step() {
    let mut studio = armed("acid", RESTS);
    let before = studio.text().to_owned();
    let line = [(36, 120, 0.2, 0.6), (39, 80, 1.7, 3.9), (43, 80, 5.1, 6.3), (48, 110, 5.9, 6.6)];
    assert_eq!(studio.notes(&line).until(8.0).lane("t"), "c2^ . d#2 _ . g2~ c3^ .");
    assert_eq!(studio.keys("r").until(9.0).keys("u").text(), before);
}

#[test]
fn an_early_note_is_written_only_once_its_step_has_been_played() {
    let mut studio = armed("acid", RESTS);
    assert_eq!(studio.notes(&[(36, 80, 2.6, 2.7)]).keys("r").until(2.9).lane("t"), RESTS);
    assert_eq!(studio.until(3.2).lane("t"), ". . . c2 . . . .");
    assert_eq!(studio.notes(&[(38, 80, 4.0, 4.5)]).until(6.0).lane("t"), ". . . c2 . . . .");
}

#[test]
fn a_note_just_before_a_stop_is_kept() {
    let mut studio = armed("acid", RESTS);
    studio.until(2.7).midi([0x90, 36, 80]).keys(" ").until(4.0);
    assert_eq!(studio.lane("t"), ". . . c2 . . . .");
}

#[test]
fn swing_moves_the_line_between_two_steps() {
    // The second step of each pair begins at 1.5, so 0.65 is nearer to the first, and 3.8 to the next.
    let mut studio = Studio::new("swing 75%\ntrack t kick\nt ........\n");
    studio.keys("r").notes(&[(36, 80, 0.65, 0.7), (36, 127, 3.87, 3.95), (36, 80, 5.65, 5.7)]);
    assert_eq!(studio.until(8.0).lane("t"), "x...Xx..");
}

#[test]
fn a_note_goes_to_the_pattern_that_was_heard() {
    let mut studio =
        Studio::new("track t acid\npattern a\n t . . . .\npattern b\n t . . . .\nsong a b\n");
    studio.keys("r").notes(&[(36, 80, 3.7, 4.4), (38, 80, 7.1, 9.0)]).until(10.0);
    assert_eq!(studio.lane("t"), "_ . . . c2 . . d2");
}

#[test]
fn a_short_loop_is_written_out_and_a_polymeter_and_a_long_lane_keep_their_lengths() {
    for (steps, at, expected) in [
        ("g1 .", 3.0, "g1 . g1 c2 g1 . g1 ."),
        ("g1 . .", 10.0, "g1 c2 ."),
        (". . . . . . . . . . . .", 10.0, ". . . . . . . . . . c2 ."),
        ("g1 _ _ _ <a1 b1> . . .", 1.0, "g1 c2 . . <a1 b1> . . ."),
        ("g1 _ _ _ <a1 b1> . . .", 12.0, "g1 _ _ _ <a1 c2> . . ."),
    ] {
        let mut studio = armed("acid", steps);
        assert_eq!(studio.notes(&[(36, 80, at, at + 0.3)]).until(at + 2.0).lane("t"), expected);
    }
}

#[test]
fn a_key_that_is_held_for_ever_never_covers_its_own_start() {
    let mut studio = armed("acid", RESTS);
    assert_eq!(studio.notes(&[(36, 80, 6.0, 19.0)]).lane("t"), "_ _ _ _ _ _ c2 _");
}

#[test]
fn degrees_stay_degrees_and_a_phrase_is_left_alone() {
    let mut studio = Studio::new("scale c minor\nlet riff = 0 . . .\ntrack t acid\nt riff riff\n");
    studio.keys("r").notes(&[(39, 80, 2.0, 2.4)]).until(4.0);
    assert!(studio.text().contains("riff = 0 . . .\n"));
    assert_eq!(studio.lane("t").replace(['(', ')'], ""), "0 . 2 . riff");
}

#[test]
fn chords_and_held_voices_are_layers() {
    let mut studio = armed("fm", RESTS);
    // The chord is rolled across the middle of a step, and left finger by finger.
    let chord = [(64, 80, 0.42, 2.35), (60, 80, 0.62, 2.6)];
    studio.notes(&chord).notes(&[(48, 80, 4.0, 7.0), (67, 120, 5.0, 5.9)]).until(8.0);
    assert_eq!(studio.lane("t"), "[c4,e4] _ . . [c3,.] [_,g4^] [_,.] .");
}

#[test]
fn a_short_overlap_slides_on_outside_gear() {
    let mut studio = armed("midi", RESTS);
    studio.notes(&[(36, 80, 1.0, 3.7), (48, 80, 3.0, 4.2)]).until(6.0);
    assert_eq!(studio.lane("t"), ". c2 _~ c3 . . . .");
}

#[test]
fn with_releases_piano_keys_tie_and_slide_and_do_not_repeat() {
    let mut studio = armed("acid", RESTS);
    studio.keys("i").desk.app.expect_releases(true);
    studio.until(0.2).key('Z', Press).until(1.0).key('Z', Repeat).until(1.2).key('z', Press);
    studio.until(2.0).key('r', Press).until(2.2).key('z', Release).until(2.6).key('r', Release);
    studio.until(5.0).key('x', Press).until(7.0).desk.app.handle(Event::FocusLost);
    assert_eq!(studio.until(10.0).lane("t"), "c2^ _~ f3 . . d2 _ .");
}

#[test]
fn without_releases_each_key_is_one_step() {
    let mut studio = armed("hat", "........");
    studio.keys("i").until(0.9).keys("x").until(2.2).keys("X").until(3.8).keys("o").until(7.0);
    assert_eq!(studio.lane("t"), ".xX.o...");
}

#[test]
fn armed_and_stopped_the_piano_enters_steps_as_ever() {
    let mut studio = armed("acid", RESTS);
    assert_eq!(studio.keys(" ").until(1.0).keys("izr").lane("t"), "c2 f3 . . . . . .");
}

#[test]
fn of_a_count_in_only_a_note_that_leads_into_the_first_step_is_kept() {
    let mut studio = armed("acid", RESTS);
    studio.keys(" :count in<enter>").until(2.0).keys(" ").restart_clock();
    studio.notes(&[(40, 80, 8.0, 9.0), (36, 80, 15.75, 18.1)]).until(20.0);
    assert_eq!(studio.lane("t"), "c2 _ . . . . . .");
}

#[test]
fn a_transformed_lane_says_so() {
    let mut studio = armed("acid", ". . . . . . . . > rev");
    studio.notes(&[(36, 80, 1.0, 1.3)]).until(2.0).desk.shows("the transforms of t apply");
}

#[test]
fn the_header_says_that_it_is_counting_in() {
    let mut studio = armed("acid", RESTS);
    studio.keys(" :count in<enter>").until(2.0).keys(" ").restart_clock();
    assert!(studio.until(15.0).desk.screen(80, 24).contains("counting in"));
    assert!(!studio.until(17.0).desk.shows("bar 1.1").screen(80, 24).contains("counting in"));
}
