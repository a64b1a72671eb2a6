//! Buses, sends and side chains: what reaches the master, and how routes change while it sounds.

use squelch::engine::{Frame, News};
use squelch::render::Renderer;
use squelch::sequencer::{Course, Quantize};
use squelch::song::Id;

use super::allocation::Dice;
use super::clicks::{CHANGE_AT, CLICK, END, reloaded, roughness};
use super::deck::{BAR, Deck, RATE, STEP, assert_same, song};
use super::probes::TONE_LEVEL;
use super::sketch::Routing;

/// The last frame of the first step, where a level track gives 0.1 on both sides.
fn steady(rest: &str) -> Frame {
    let mut deck = Deck::playing(&format!("level 100@4\ntrack level acid reso=0.1 {rest}"));
    deck.run_to(STEP).audio()[STEP - 1]
}

fn tone(rest: &str) -> String {
    format!("tone 1@64\ntrack tone acid {rest}")
}

#[test]
fn a_send_is_taken_after_gain_pan_and_mute_and_a_bus_has_its_own() {
    let hard = std::f32::consts::SQRT_2;
    for (rest, wanted) in [
        ("send.s=-20dB\nsend s", [0.11; 2]),
        ("send.s=off\nsend s", [0.1; 2]),
        ("gain=-20dB pan=1 send.s=0dB\nsend s", [0.0, 0.02 * hard]),
        ("mute=on send.s=0dB\nsend s", [0.0; 2]),
        ("send.s=0dB\nsend s mute=on", [0.1; 2]),
        ("out=b\nbus b gain=-20dB pan=-1", [0.01 * hard, 0.0]),
        ("out=b send.s=-20dB\nbus b mute=on send.s=0dB\nsend s", [0.01; 2]),
        (
            "out=b\nsend t\nsend s send.t=-20dB out=c\nbus c gain=-40dB\nbus b send.s=0dB",
            [0.111; 2],
        ),
        ("out=b\nbus b\nb.gain -20dB", [0.01; 2]),
    ] {
        let frame = steady(rest);
        assert!((0..2).all(|side| (frame[side] - wanted[side]).abs() < 1e-6), "{rest}: {frame:?}");
    }
}

#[test]
fn a_lane_throws_exactly_the_notes_of_its_steps() {
    let text = "track level acid gate=0.5 out=b\nbus b mute=on\nsend s\n\
                level 10 . 20 . 30 . 40 .\nlevel.send.s off . 0dB . . . 0dB .";
    let changes = Deck::playing(text).run_to(8 * STEP).changes();
    assert_eq!(
        changes,
        [(2 * STEP, 20), (2 * STEP + STEP / 2, 0), (6 * STEP, 40), (6 * STEP + STEP / 2, 0)]
    );
}

#[test]
fn a_send_that_is_wholly_wet_equals_the_effect_on_the_track() {
    let [shared, own] = [
        "track t clap out=b send.s=0dB\nbus b mute=on\nsend s > reverb\nt x...",
        "track t clap > reverb mix=1\nt x...",
    ]
    .map(|text| Deck::playing(text).run_to(4 * STEP).audio().to_vec());
    assert!(own.iter().any(|frame| frame[0] > 0.01));
    assert!(shared.iter().zip(&own).all(|(one, other)| (one[0] - other[0]).abs() < 1e-4));
}

/// An oversampler turns the phase of high notes, so a path without one would cancel them.
#[test]
fn paths_with_and_without_drive_add_up_at_every_frequency() {
    const CLEAN: &str = "> drive amount=0 tone=off";
    for key in [60, 96, 108, 114, 120, 124, 127] {
        let level = |rest: &str| {
            let text = format!("t {key}@4\ntrack t fm route=\"1\" gain=-12dB {rest}");
            let mut deck = Deck::playing(&text);
            let samples = &deck.run_to(2 * STEP).audio()[STEP..];
            10.0 * samples.iter().map(|frame| frame[0] * frame[0]).sum::<f32>().log10()
        };
        let twice = level("send.s=0dB\nsend s");
        for rest in [
            format!("send.s=0dB\nsend s {CLEAN}"),
            format!("send.s=0dB\nsend s {CLEAN} mix=0"),
            format!("send.s=0dB out=b\nsend s out=c {CLEAN}\nbus b {CLEAN}\nbus c {CLEAN}"),
        ] {
            assert!(
                (level(&rest) - twice).abs() < 0.1,
                "{key}: {} dB, {rest}",
                level(&rest) - twice
            );
        }
    }
}

#[test]
fn a_compressor_hears_a_track_or_a_bus_before_its_gain_and_mute() {
    let reduction = |rest: &str| {
        let comp = "> comp threshold=-40dB ratio=2 knee=0dB attack=1ms";
        let mut deck = Deck::playing(&format!("level 100@4\n{}", tone(&format!("{comp} {rest}"))));
        let heard = -20.0 * (deck.run_to(3 * STEP).peak(2 * STEP..3 * STEP) / TONE_LEVEL).log10();
        let shown = deck.reports.iter().rev().find_map(|report| match report.news {
            News::Level { channel, reduction_db, .. } if channel == Id::of("tone") => {
                Some(reduction_db)
            }
            _ => None,
        });
        assert!((shown.unwrap() - heard).abs() < 0.05, "{shown:?} is not {heard}");
        heard
    };
    for (rest, wanted) in [
        ("by=level\ntrack level acid reso=0 gain=-30dB mute=on", 10.0),
        ("by=b\ntrack level acid reso=0 gain=-10dB out=b\nbus b gain=-30dB mute=on", 5.0),
        ("by=b\ntrack level acid reso=0 mute=on out=b\nbus b", 0.0),
    ] {
        assert!((reduction(rest) - wanted).abs() < 0.05, "{rest}: {}", reduction(rest));
    }
}

#[test]
fn a_tail_on_a_send_outlasts_a_mute_a_new_route_and_a_reload() {
    let text = |track: &str, send: &str, more: &str| {
        format!("track t clap {track}\nsend s {send} > reverb decay=3s\n{more}\nt x .!63")
    };
    let tail = |change: &dyn Fn(&mut Deck)| {
        let mut deck = Deck::playing(&text("send.s=0dB", "", ""));
        change(deck.run_to(BAR / 2));
        deck.run_to(BAR).audio()[3 * BAR / 4..].to_vec()
    };
    let untouched = tail(&|_| ());
    let is_the_same = |tail: Vec<Frame>| {
        let peak = untouched.iter().fold(0.0, |most, frame| frame[0].abs().max(most));
        peak > 1e-4 && tail.iter().zip(&untouched).all(|(a, b)| (a[0] - b[0]).abs() < 0.01 * peak)
    };
    assert!(is_the_same(tail(&|deck| deck.controller.set_silenced(&[Id::of("t")]))));
    for text in
        [text("", "", ""), text("mute=on", "", "send t2 > delay"), text("", "out=b", "bus b")]
    {
        assert!(is_the_same(tail(&|deck| _ = deck.load(&text, Quantize::Now))), "{text}");
    }
}

const ROUTES: [&str; 10] = [
    "",
    "out=a\nbus a",
    "out=a\nbus a out=b\nbus b gain=-6dB",
    "out=b\nbus a\nbus b out=a gain=-6dB",
    "send.a=-3dB\nsend a > delay time=31",
    "send.a=off\nsend a > delay time=31",
    "send.a=-3dB\nsend a > drive amount=0.1",
    "out=b\nsend a\nbus b send.a=0dB > drive amount=0.1",
    "send.a=-6dB > comp by=b\nsend a\nbus b",
    "\ntrack a rim\ntrack b rim",
];

#[test]
fn any_routing_turns_into_any_other_without_a_click() {
    for (before, after) in
        ROUTES.iter().flat_map(|one| ROUTES.map(|other| (tone(one), tone(other))))
    {
        for songs in [&[&*after][..], &[&after, &before, &after]] {
            let rough = roughness(&reloaded(&before, songs));
            assert!(rough < CLICK, "{rough} from {before} to {songs:?}");
        }
    }
}

#[test]
fn a_new_route_crossfades_and_the_level_holds() {
    let [before, after] =
        ["out=b\nbus c\nbus a\nbus b out=a", "out=b\nbus c\nbus a\nbus b out=c"].map(tone);
    let (moved, kept) = (reloaded(&before, &[&after]), reloaded(&before, &[]));
    assert!(moved.audio().iter().zip(kept.audio()).all(|(a, b)| (a[0] - b[0]).abs() < 1e-4));
}

#[test]
fn random_routings_follow_one_another_without_a_click_and_end_as_written() {
    let mut dice = Dice(909);
    for _ in 0..60 {
        let texts = [(); 5].map(|()| {
            let routing = Routing::new(&mut dice, &["tone"], |dice| {
                dice.pick(&["", " gain=-6dB", " > drive amount=0", " > eq freq=150 gain=-6"]).into()
            });
            tone(&format!("{}\n{}master limit=off", routing.track("tone", ""), routing.buses()))
        });
        let mut deck = Deck::playing(&texts[0]);
        let mut frame = CHANGE_AT;
        for text in &texts[1..] {
            deck.run_to(frame).load(text, Quantize::Now);
            frame += dice.pick(&[64, 300, 1000, 3000]);
        }
        let end = END + 8 * STEP;
        // Several paths add up to a louder tone, whose own third difference is as much greater.
        let loudness = (deck.run_to(end).peak(0..end) / TONE_LEVEL).max(1.0);
        assert!(roughness(&deck) < CLICK * loudness, "{}: {texts:#?}", roughness(&deck));
        let mut fresh = Deck::playing(&texts[4]);
        let pairs = deck.audio().iter().zip(fresh.run_to(end).audio()).skip(end - 1000);
        let apart = pairs.fold(0.0_f32, |most, (one, other)| most.max((one[0] - other[0]).abs()));
        assert!(apart < 1e-3, "{apart}: {texts:#?}");
    }
}

#[test]
fn random_routings_give_the_same_samples_on_any_number_of_threads() {
    let mut dice = Dice(808);
    for _ in 0..8 {
        let routing = Routing::new(&mut dice, &["p", "q", "r"], |dice| {
            dice.pick(&["", " > drive", " > delay time=20 > duck", " > comp by=k"]).into()
        });
        let mut text = format!("tempo 131\nswing 60%\ntrack k kick\nk x.\n{}", routing.buses());
        for (name, chain) in [("p", ""), ("q", " > duck"), ("r", " > comp by=k")] {
            let (routes, lanes) = (routing.track(name, chain), routing.lanes(name));
            text += &format!("track {name} acid{routes}\n{name} c2 [. c3] g2~ c2\n{lanes}");
        }
        let [alone, shared] = [1, 3].map(|threads: usize| {
            let renderer = Renderer::with_stems(song(&text), RATE, Course::Song(0), 1, Some(0.1));
            let (mut renderer, mut all) =
                (renderer.on_threads(threads.try_into().unwrap()), Vec::new());
            while let Some(block) = renderer.next_block() {
                all.extend_from_slice(block);
                renderer.stems().for_each(|stem| all.extend(stem));
            }
            all
        });
        assert_same(&alone, &shared);
    }
}

#[test]
fn the_longest_and_loudest_row_of_buses_stays_finite() {
    let buses: String =
        (0..31).map(|n| format!("bus b{n} gain=24dB pan=1 out=b{}\n", n + 1)).collect();
    let mut deck =
        Deck::playing(&tone(&format!("gain=24dB out=b0\n{buses}bus b31 gain=24dB > drive")));
    assert!((0.1..0.9).contains(&deck.run_to(STEP).peak(0..STEP)));
    assert_eq!(deck.milestones(), []);
}
