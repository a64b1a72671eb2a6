//! Changes made under a steady sine, whose third difference is tiny unless something breaks it.

use squelch::sequencer::{Course, Quantize};
use squelch::song::Id;

use super::deck::{Deck, STEP, assert_same};
use super::probes::TONE_LEVEL;

/// A jump of this share of the tone, −54 dB, would fail.
pub const CLICK: f32 = 0.002;
pub const CHANGE_AT: usize = 3 * STEP + 37;
pub const END: usize = 7 * STEP;

fn tone(rest: &str) -> String {
    format!("track tone acid {rest}\ntone 1@64")
}

pub fn roughness(deck: &Deck) -> f32 {
    let windows = deck.audio()[CHANGE_AT - 100..].windows(4);
    let third = windows.flat_map(|w| [0, 1].map(|c| w[3][c] - 3.0 * (w[2][c] - w[1][c]) - w[0][c]));
    third.fold(0.0_f32, |most, third| third.abs().max(most)) / (2.0 * TONE_LEVEL)
}

/// Loads each song a few milliseconds after the last.
pub fn reloaded(first: &str, songs: &[&str]) -> Deck {
    let mut deck = Deck::playing(first);
    for (index, text) in songs.iter().enumerate() {
        deck.run_to(CHANGE_AT + 300 * index).load(text, Quantize::Now);
    }
    deck.run_to(END);
    deck
}

#[test]
fn the_measure_hears_a_note_that_is_cut_off() {
    assert!(roughness(&reloaded(&tone(""), &["track tone acid\ntone 1 .!63"])) > 10.0 * CLICK);
}

#[test]
fn effects_are_added_removed_and_reordered_without_a_click() {
    let (delay, drive) = ("> delay time=31 feedback=0.3", "> drive amount=0.2 tone=1000");
    let chains = [
        String::new(),
        delay.into(),
        format!("{delay} {drive}"),
        format!("{drive} {delay}"),
        format!("> phaser {drive} > chorus {delay}"),
        format!("{delay} > chorus {drive} > phaser"),
    ];
    for on_master in [false, true] {
        let text = |chain: &String| {
            tone(&if on_master { format!("\nmaster {chain}") } else { chain.clone() })
        };
        for (before, after) in
            chains.iter().flat_map(|one| chains.iter().map(move |other| (one, other)))
        {
            let (before, after) = (text(before), text(after));
            for songs in [&[&*after][..], &[&after, &before, &after]] {
                let rough = roughness(&reloaded(&before, songs));
                assert!(rough < CLICK, "{rough} from {before} to {songs:?}");
            }
        }
    }
}

#[test]
fn every_effect_is_added_removed_and_moved_without_a_click() {
    for kind in squelch::effects::ALL {
        // Steps are what `crush` is for.
        let smooth = if kind.name == "crush" { "bits=16 rate=off" } else { "" };
        let (own, other) = (format!("> {} {smooth}", kind.name), "> eq freq=150 gain=-6");
        let [without, first, last] =
            [other.into(), format!("{own} {other}"), format!("{other} {own}")]
                .map(|chain| tone(&chain));
        for (before, after) in
            [(&without, &first), (&first, &without), (&first, &last), (&last, &first)]
        {
            for songs in [&[&**after][..], &[after, before, after]] {
                let rough = roughness(&reloaded(before, songs));
                assert!(rough < CLICK, "{rough} from {before} to {songs:?}");
            }
        }
    }
}

#[test]
fn a_reordered_chain_ends_up_in_the_songs_order() {
    let effects = ["> drive amount=1", "> delay time=2 feedback=0 mix=0.5", "> drive shape=fold"];
    let text = |order: [usize; 3]| tone(&order.map(|index| effects[index]).join(" "));
    for order in [[0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]] {
        let changed = reloaded(&text([0, 1, 2]), &[&text(order)]);
        let difference = |order| {
            let fresh = reloaded(&text(order), &[]);
            let pairs = changed.audio().iter().zip(fresh.audio()).skip(END - 1000);
            pairs.fold(0.0_f32, |most, (one, other)| most.max((one[0] - other[0]).abs()))
        };
        assert!(difference(order) < 1e-4, "{order:?}: {}", difference(order));
        assert!(difference([0, 1, 2]) > 1e-2, "{order:?} must sound different");
    }
}

#[test]
fn tracks_and_instruments_come_and_go_without_a_click() {
    for (before, after) in [
        (tone(""), "track other kick".into()),
        (tone("> delay time=31"), "track other kick".into()),
        (tone(""), "track tone fm route=\"1\"\ntone 45@64".into()),
        (tone(""), tone("mute=on")),
        (tone("mute=on"), tone("")),
        (tone(""), tone("gain=-120 pan=1")),
        (
            "track tone fm route=\"1\"\ntone 45@64".into(),
            "track tone fm route=\"2\"\ntone 45@64".into(),
        ),
        ("track tone fm route=\"1\"\ntone 45@64".into(), tone("")),
    ] {
        let rough = roughness(&reloaded(&before, &[&after]));
        assert!(rough < CLICK, "{rough} from {before} to {after}");
    }
}

#[test]
fn silencing_and_restarting_make_no_click() {
    let actions: [fn(&mut Deck); 2] = [
        |deck| deck.controller.set_silenced(&[Id::of("tone")]),
        |deck| deck.controller.play(Course::Pattern(1), None),
    ];
    for action in actions {
        let mut deck = Deck::playing(&format!("{}\npattern empty", tone("")));
        action(deck.run_to(CHANGE_AT));
        assert!(roughness(deck.run_to(END)) < CLICK);
        assert_eq!(deck.peak(CHANGE_AT + 1200..END), 0.0);
    }
}

/// Enough delays on silent tracks that every delay and reverb is fitted to its settings.
fn crowded(song: &str) -> String {
    (0..4)
        .fold(song.into(), |song, n| song + &format!("\ntrack t{n} acid{}", " > delay".repeat(16)))
}

#[test]
fn a_fitted_effect_sounds_the_same_and_grows_without_a_click() {
    let lanes = "\ntone.delay.time 20~@3 90";
    for song in [
        tone("> delay time=1/64 predelay=sine(0,9,1/8) > reverb size=0.3 predelay=7"),
        tone("> delay time=20") + lanes,
    ] {
        let [plain, fitted] = [&song, &crowded(&song)].map(|song| reloaded(song, &[]));
        assert_same(plain.audio(), fitted.audio());
    }
    let [short, long] = [20, 61].map(|ms| crowded(&tone(&format!("> delay time={ms} mix=1"))));
    let grown = reloaded(&short, &[&long]);
    assert!(roughness(&grown) < CLICK, "{}", roughness(&grown));
    // A new line is empty until its first echo, which the old one could not have held back.
    let frame = |ms: usize| CHANGE_AT + 48 * ms;
    assert!(grown.peak(frame(25)..frame(55)) < 1e-4);
    assert!(grown.peak(frame(80)..frame(110)) > 0.5 * TONE_LEVEL);
}
