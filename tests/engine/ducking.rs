//! `duck`, on a track whose left channel is a steady 0.1.

use squelch::sequencer::Quantize;

use super::deck::{Deck, STEP};

/// Five milliseconds.
const ATTACK: usize = 240;

fn gains(deck: &mut Deck) -> Vec<f32> {
    deck.run_to(8 * STEP).audio().iter().map(|frame| frame[0] / 0.1).collect()
}

/// The frames at which the gain starts to fall.
fn dips(text: &str) -> Vec<usize> {
    let gains = [vec![1.0; 2], gains(&mut Deck::playing(text))].concat();
    let starts = |gains: &[f32]| gains[1] >= gains[0] && gains[2] < gains[1] - 1e-6;
    gains.windows(3).enumerate().filter(|(_, gains)| starts(gains)).map(|(at, _)| at).collect()
}

#[test]
fn it_dips_by_amount_and_is_nearly_back_after_release() {
    for (amount, release) in [(12.0, 100), (3.0, 10), (60.0, 400)] {
        let gains = gains(&mut Deck::playing(&format!(
            "track level acid gate=1 > duck by=bd amount={amount} release={release}\n\
             track bd kick mute=on\nlevel 100@8\nbd .x......"
        )));
        let (bottom, floor) = (STEP + ATTACK, 10_f32.powf(-amount / 20.0));
        assert_eq!(gains[STEP - 1], 1.0);
        let least = gains.iter().copied().fold(1.0, f32::min);
        assert!((20.0 * least.log10() + amount).abs() < 0.01 && gains[bottom] < 1.02 * floor);
        let recovered = (gains[bottom + 48 * release] - floor) / (1.0 - floor);
        assert!((recovered - 0.95).abs() < 0.002, "{recovered}");
    }
}

#[test]
fn each_dip_starts_on_its_notes_frame_wherever_the_tracks_stand() {
    let (lead, lanes) = ("track Lead fm mute=on", "level 100@8\nlead c2 . [. c2 c2] . . c2~ c3 .");
    for rack in [
        format!("{lead}\ntrack level acid gate=1 > duck by=LEAD release=20"),
        format!("track level acid gate=1 > duck by=\"lead\" release=20\n{lead}"),
        format!("track level acid gate=1\n{lead}\nmaster > duck by=lead release=20"),
    ] {
        assert_eq!(
            dips(&format!("{rack}\n{lanes}")),
            [0, 14_000, 16_000, 30_000, 36_000],
            "{rack}"
        );
    }
}

#[test]
fn two_ducks_follow_a_track_each() {
    let text = "track level acid gate=1 > duck by=a release=20 > duck by=b release=20\n\
                track a rim mute=on\ntrack b rim mute=on\ntrack c rim mute=on\n\
                level 100@8\na .x......\nb ...x....\nc .....x..";
    assert_eq!(dips(text), [STEP, 3 * STEP]);
}

#[test]
fn with_no_by_it_follows_the_kicks_or_else_the_beat() {
    let song = |drum| {
        format!(
            "track level acid gate=1 > duck release=20\ntrack d {drum} mute=on\nlevel 100@8\nd ...x...."
        )
    };
    assert_eq!(dips(&song("kick")), [3 * STEP]);
    assert_eq!(dips(&song("hat")), [0, 4 * STEP]);
}

#[test]
fn a_note_that_starts_during_a_dip_is_in_it() {
    let song = |lane| {
        format!("track level acid gate=1 > duck\ntrack d kick mute=on\nlevel {lane}\nd x.......")
    };
    let [held, late] = ["100@8", ". 100@7"].map(|lane| gains(&mut Deck::playing(&song(lane))));
    assert!(held[STEP] < 0.9 && held[STEP..2 * STEP] == late[STEP..2 * STEP]);
}

#[test]
fn a_new_by_takes_effect_at_once() {
    let song = |by| {
        format!(
            "track level acid gate=1 > duck by={by} release=20\ntrack a rim mute=on\n\
             track b rim mute=on\nlevel 100@8\na ..x.....\nb ....x..."
        )
    };
    let mut deck = Deck::playing(&song("a"));
    deck.run_to(STEP).load(&song("b"), Quantize::Bar);
    let gains = gains(&mut deck);
    assert!(gains[2 * STEP + ATTACK] == 1.0 && gains[4 * STEP + ATTACK] < 0.26);
}

#[test]
fn an_unknown_by_is_an_error_at_its_place() {
    for owner in ["track pad fm", "master"] {
        let text = format!("{owner} > duck by=kik\ntrack kick kick");
        let compiled = squelch::lang::compile(&text);
        let [error] = &compiled.diagnostics.list[..] else { panic!("{:?}", compiled.diagnostics) };
        assert_eq!(error.message, "no track `kik`; did you mean `kick`?");
        assert!(compiled.song.is_none() && error.span.of(&text) == "kik");
    }
}

#[test]
fn by_follows_its_track_through_edits() {
    let text = "track bd kick > duck by=bd\ntrack pad fm > duck by=\"BD\" amount=6 > duck by=pad\n\
                master > Duck BY=bd\n";
    let parsed = squelch::document::ParsedSong::compile(text.into()).unwrap();
    assert_eq!(
        parsed.rename_track(0, "thud").unwrap(),
        text.replace("\"BD\"", "thud").replace("bd", "thud")
    );
    assert_eq!(
        parsed.remove_track(0).unwrap(),
        "track pad fm > duck amount=6 > duck by=pad\nmaster > Duck\n"
    );
}
