//! Mutes that wait for a line, fills, another song on the bar, and the metronome.

use squelch::dsp::BLOCK;
use squelch::engine::{News, Silences, Start};
use squelch::sequencer::{Course, ParamId, Quantize};
use squelch::song::mixer::track::Knob;
use squelch::song::{Id, Target};

use super::deck::{BAR, Deck, STEP, assert_same, song};

const BEAT: usize = 4 * STEP;

fn left(deck: &Deck, frame: usize) -> u8 {
    (deck.audio()[frame][0] * 1000.0).round() as u8
}

#[test]
fn mutes_wait_together_for_their_line_and_a_late_command_does_not_undo_them() {
    let mut deck = Deck::playing(
        "track level1 acid\ntrack level2 acid\ntrack level3 acid\nmaster limit=off\nlevel1 1@64\nlevel2 2@64\nlevel3 4@64",
    );
    let [one, two, three] = ["level1", "level2", "level3"].map(Id::of);
    let silences = |now: &[Id], line| {
        let waiting =
            vec![(1, [now, &[one]].concat().into()), (2, [now, &[one, two]].concat().into())];
        Silences { now: now.into(), waiting, line }
    };
    deck.run_to(STEP).controller.set_silences(silences(&[], Quantize::Beat));
    // Sent by a caller that has not heard the line yet.
    deck.run_to(BEAT + 200).controller.set_silences(silences(&[three], Quantize::Beat));
    deck.run_to(BEAT + 2000);
    assert_eq!([BEAT - 1, BEAT + 100, BEAT + 1900].map(|at| left(&deck, at)), [7, 4, 0]);
    assert_eq!(deck.milestones(), [(BEAT, News::MutesTaken { serial: 2 })]);
}

#[test]
fn a_fill_lasts_to_the_end_of_the_play_that_it_began_in() {
    let mut deck = Deck::playing("track level acid\nlevel 1 1 1 1 > fill(transpose(5))");
    deck.run_to(STEP + 100).controller.toggle_fill();
    deck.run_to(6 * STEP);
    assert_eq!(
        Vec::from_iter((0..6).map(|step| left(&deck, step * STEP + 50))),
        [1, 1, 6, 6, 1, 1]
    );
}

#[test]
fn another_song_begins_on_the_bar_over_the_echoes_of_the_last() {
    let old = "track level acid > delay time=1/4 feedback=0 mix=0.5\nlevel .!15 80 .!16";
    let new = "tempo 60\ntrack other kick\ntrack level acid\nlevel 9 . . . 11";
    let mut deck = Deck::playing(old);
    deck.run_to(5 * STEP).controller.open(song(new));
    // A save while it waits is part of it.
    deck.run_to(6 * STEP).load(&new.replace("9", "10"), Quantize::Bar);
    deck.run_to(BAR + 9 * STEP);
    let mut alone = Deck::playing(old);
    assert_same(&deck.audio()[..BAR], &alone.run_to(BAR + 4 * STEP).audio()[..BAR]);
    assert_eq!([BAR + 100, BAR + 8 * STEP + 100].map(|at| left(&deck, at)), [10, 11]);
    let echo = BAR + 3 * STEP..BAR + 4 * STEP;
    assert!(deck.peak(echo.clone()) > 0.01);
    assert!((deck.peak(echo.clone()) - alone.peak(echo)).abs() < 1e-4);
    assert_eq!(deck.milestones(), [(BAR, News::Stopped), (BAR, News::TookOver { edition: 2 })]);
}

/// The frames at which a click begins.
fn clicks(deck: &Deck) -> Vec<usize> {
    let is_silent =
        |at: usize| deck.audio()[at.saturating_sub(50)..=at].iter().all(|frame| frame[0] == 0.0);
    (0..deck.audio().len() - 1)
        .filter(|at| deck.audio()[at + 1][0] != 0.0 && is_silent(*at))
        .collect()
}

#[test]
fn the_metronome_keeps_straight_beats_under_swing_and_is_in_no_recording() {
    let mut deck =
        Deck::stopped("meter 3/8\nswing 66%\ntrack t kick\npattern a steps=5 rate=1/12\nt .");
    let mut recording = deck.controller.record();
    deck.controller.set_metronome(true);
    deck.controller.play(Course::Song(0), None);
    deck.run_to(55_000);
    // A play is 40,000 frames, and begins a bar.
    assert_eq!(clicks(&deck), [0, 12_000, 24_000, 36_000, 40_000, 52_000]);
    let recorded = recording.take();
    assert!(recorded.len() >= 55_000 && recorded.iter().all(|frame| *frame == [0.0; 2]));
}

#[test]
fn a_count_in_is_one_bar_and_a_stop_calls_it_off() {
    let text = "meter 3/4\ntrack level acid\nlevel 50";
    let mut deck = Deck::stopped(text);
    deck.controller.play_from(Course::Song(0), 0, None, Start::AfterCountIn);
    deck.run_to(3 * BEAT + 10);
    assert_eq!(clicks(&deck), [0, BEAT, 2 * BEAT, 3 * BEAT - 1]);
    assert_eq!(left(&deck, 3 * BEAT), 50);

    let mut deck = Deck::stopped(text);
    deck.controller.play_from(Course::Song(0), 0, None, Start::AfterCountIn);
    deck.run_to(STEP).controller.stop();
    assert_eq!(clicks(deck.run_to(4 * BEAT)), [0]);
}

/// Part of a step's block is mixed with the block before. The last song has a step in most blocks.
#[test]
fn beside_a_step_a_knob_is_in_the_next_block_and_a_save_one_block_later_at_most() {
    let param = ParamId { channel: Id::of("level"), target: Target::mixer(Knob::Gain) };
    for head in ["tempo 120", "tempo 130", "tempo 131", "tempo 400\npattern a rate=1/256"] {
        let text = |gain| format!("track level acid gain={gain}\n{head}\n  level 1 2");
        for blocks in 80..100 {
            let mut deck = Deck::playing(&text(0));
            deck.callback(blocks * BLOCK);
            deck.controller.set_override(param, Some(-6.0));
            deck.load(&text(-3), Quantize::Bar);
            deck.callback(2 * BLOCK);
            let block_of = |is_it: fn(&News) -> bool| {
                deck.reports
                    .iter()
                    .find(|own| is_it(&own.news))
                    .map(|own| own.frame as usize / BLOCK)
            };
            assert_eq!(block_of(|news| matches!(news, News::Override { .. })), Some(blocks));
            let save = block_of(|news| matches!(news, News::Settings { .. }));
            assert!(
                save == Some(blocks) || save == Some(blocks + 1),
                "{head}: {save:?} at {blocks}"
            );
        }
    }
}

#[test]
fn a_modulator_that_is_saved_during_a_count_in_moves_from_the_songs_top() {
    let text = |reso| format!("track level acid reso={reso}\nlevel 1@16");
    let mut deck = Deck::stopped(&text("0.5"));
    deck.run_to(4 * BAR).controller.play_from(Course::Song(0), 0, None, Start::AfterCountIn);
    deck.run_to(4 * BAR + BEAT).load(&text("square(0.2,0.8,1/2)"), Quantize::Bar);
    deck.run_to(7 * BAR);
    let top = deck.reports.iter().find(|own| own.news == News::Started).unwrap().frame as usize;
    let reso = |beat: usize| (10.0 * deck.audio()[top + beat * BEAT + 2000][1]).round();
    assert_eq!([0, 1, 2, 3].map(reso), [2.0, 8.0, 2.0, 8.0]);
}

#[test]
fn a_musical_time_that_is_saved_at_another_tempo_follows_the_tempo_of_its_next_note() {
    let text = |decay| {
        format!(
            "track bd kick decay={decay}\npattern a steps=8\n  bd x.......\npattern b tempo=60 steps=16\n  bd .\nsong a b"
        )
    };
    let second_hit = |saved_at: usize| {
        let mut deck = Deck::playing(&text("40ms"));
        deck.run_to(saved_at).load(&text("1/16"), Quantize::Bar);
        deck.run_to(43 * STEP);
        deck.audio()[41 * STEP..42 * STEP].iter().map(|frame| frame[0] * frame[0]).sum::<f32>()
    };
    let (at_its_tempo, at_another) = (second_hit(7 * STEP), second_hit(20 * STEP));
    assert!(at_its_tempo > 0.0 && (at_another / at_its_tempo - 1.0).abs() < 0.01, "{at_another}");
}
