use squelch::engine::{News, Reload};
use squelch::sequencer::Quantize;

use super::deck::{BAND, BAR, Deck, STEP, assert_same};

fn held(settings: &str, lane: &str) -> String {
    format!("track level acid gate=1 {settings}\nlevel {lane}")
}

#[test]
fn notes_change_on_the_quantize_line_and_settings_at_once() {
    for (quantize, line) in [
        (Quantize::Now, 2 * STEP),
        (Quantize::Beat, 4 * STEP),
        (Quantize::Bar, BAR),
        (Quantize::Pattern, 20 * STEP),
    ] {
        let mut deck = Deck::playing(&held("reso=0.25", "1!20"));
        deck.run_to(7000);
        assert_eq!(deck.load(&held("reso=0.75", "2!20"), quantize), Reload::Score);
        deck.run_to(line + 10);
        assert_eq!(deck.changes(), [(0, 1), (line, 2)]);
        assert_eq!(deck.milestones(), [(line, News::TookOver { edition: 1 })]);
        let reso = |frame: usize| deck.audio()[frame][1];
        assert!((0.3..0.7).contains(&reso(7600)), "half-way through a glide of 20 ms");
        assert_eq!(reso(8200), 0.75);
    }
}

#[test]
fn a_turned_knob_does_not_hurry_a_pending_score() {
    let mut deck = Deck::playing(&held("", "1!16"));
    deck.run_to(100).load(&held("", "2!16"), Quantize::Bar);
    assert_eq!(deck.run_to(200).load(&held("reso=0.1", "2!16"), Quantize::Now), Reload::Settings);
    assert_eq!(deck.run_to(BAR + 1).changes(), [(0, 1), (BAR, 2)]);
}

#[test]
fn a_new_tempo_applies_from_the_next_step() {
    let text = |tempo| format!("tempo {tempo}\n{}", held("", "1 2 3 4"));
    let mut deck = Deck::playing(&text(120));
    assert_eq!(deck.run_to(100).load(&text(60), Quantize::Bar), Reload::Settings);
    assert_eq!(deck.run_to(4 * STEP).changes(), [(0, 1), (STEP, 2), (3 * STEP, 3)]);
}

#[test]
fn a_new_comment_or_a_new_silent_track_leaves_the_sound_bit_for_bit() {
    let mut reference = Deck::playing(BAND);
    reference.run_to(BAR);
    for (text, reload) in [
        (format!("# a note to self\n{BAND}"), Reload::Nothing),
        (format!("title \"New\"\n{BAND}"), Reload::Settings),
        (format!("track first tom > delay\n{BAND}pattern spare\nfirst x\nsong a"), Reload::Score),
    ] {
        let mut deck = Deck::playing(BAND);
        assert_eq!(deck.run_to(10_000).load(&text, Quantize::Bar), reload);
        assert_same(deck.run_to(BAR).audio(), reference.audio());
    }
}

#[test]
fn an_echo_outlives_changes_to_the_notes_the_instrument_and_the_chain_before_it() {
    let delay = "> delay time=1/4 feedback=0.5 tone=off mix=0.5";
    let before = format!("track level acid {delay}\nlevel 99 .!15");
    let mut deck = Deck::playing(&before);
    deck.run_to(2 * STEP).load(&format!("track level fm > phaser {delay}\nlevel ."), Quantize::Now);
    let (from, to) = (3 * STEP, 15 * STEP);
    assert_same(
        &deck.run_to(to).audio()[from..],
        &Deck::playing(&before).run_to(to).audio()[from..],
    );
}

#[test]
fn a_removed_track_plays_until_the_line_and_then_fades() {
    let mut deck = Deck::playing(&held("", "1!16"));
    deck.run_to(100).load("track other acid", Quantize::Bar);
    deck.run_to(BAR + 100);
    assert_eq!(deck.changes()[0], (0, 1));
    assert!(deck.changes()[1].0 >= BAR);
    assert_eq!(deck.run_to(BAR + STEP).peak(BAR + 1000..BAR + STEP), 0.0);
}

#[test]
fn a_track_that_is_cut_and_pasted_back_before_the_line_never_falters() {
    let without: Vec<&str> = BAND.lines().filter(|line| !line.contains("bass")).collect();
    let mut deck = Deck::playing(BAND);
    deck.run_to(5000).load(&without.join("\n"), Quantize::Bar);
    deck.run_to(15_000).load(BAND, Quantize::Bar);
    assert_same(deck.run_to(BAR).audio(), Deck::playing(BAND).run_to(BAR).audio());
}

#[test]
fn a_new_instrument_takes_up_the_held_note_but_not_the_old_ones_lanes() {
    let mut deck = Deck::playing("track level fm\nlevel 50@32\nlevel.op1.ratio 3 4");
    deck.run_to(STEP / 2).load(&held("reso=0.25", "50@32"), Quantize::Bar);
    deck.run_to(BAR + STEP);
    assert!(deck.audio()[STEP..].iter().all(|frame| *frame == [0.05, 0.25]));
}

#[test]
fn a_dial_whose_lane_is_gone_goes_back_to_its_own_setting() {
    let mut deck = Deck::playing(&held("reso=0.25", "1@32\nlevel.reso 0.75\nmaster.gain -6"));
    deck.run_to(100).load(&held("reso=0.25", "1@32"), Quantize::Bar);
    deck.run_to(BAR + STEP);
    assert!((deck.audio()[BAR - 1][1] - 0.75 * 0.501_187).abs() < 1e-5);
    assert_eq!(deck.audio()[BAR + 1100][1], 0.25);
}

#[test]
fn the_last_of_a_storm_of_songs_wins_even_if_the_engine_has_stalled() {
    let mut deck = Deck::playing(&held("", "1!16"));
    for pitch in 2..=120 {
        let instrument = if pitch % 2 == 0 { "acid" } else { "fm" };
        deck.load(&format!("track level {instrument} gate=1\nlevel {pitch}!16"), Quantize::Now);
    }
    deck.run_to(BAR);
    assert_eq!(deck.audio()[BAR - 1][0], 0.12);
    assert_eq!(deck.milestones().last().unwrap().1, News::TookOver { edition: 119 });
}
