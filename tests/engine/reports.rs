use squelch::engine::News;
use squelch::sequencer::{Course, Quantize};
use squelch::song::Id;

use super::deck::{BAND, BAR, Deck, RATE, STEP};

fn patterns(deck: &Deck) -> Vec<(usize, Id, Option<Id>)> {
    let steps = deck.reports.iter().filter_map(|report| match report.news {
        News::Step { pattern, queued, .. } => Some((report.frame as usize, pattern, queued)),
        _ => None,
    });
    steps.collect()
}

#[test]
fn a_pattern_can_be_queued_while_its_score_is_still_pending() {
    let [a, b] = ["a", "b"].map(Id::of);
    let mut deck = Deck::playing("track t kick\npattern a steps=2");
    deck.run_to(100)
        .load("track t kick\npattern b steps=1\npattern a steps=2\nsong a", Quantize::Pattern);
    deck.controller.queue(Some(b));
    deck.run_to(3 * STEP + 1);
    let expected = [(0, a, None), (STEP, a, Some(b)), (2 * STEP, b, None), (3 * STEP, b, None)];
    assert_eq!(patterns(&deck), expected);
}

#[test]
fn levels_come_sixty_times_a_second_and_end_on_zero() {
    let mut deck =
        Deck::playing("track level acid reso=0.5 gate=1\nmaster gain=-20\nlevel 100@8 .@8");
    deck.run_to(BAR - STEP);
    for (track, gain) in [(Some(Id::of("level")), 1.0), (None, 0.1)] {
        let levels = deck.reports.iter().filter_map(|report| match report.news {
            News::Level { channel, peak, .. } if channel == track.unwrap_or(Id::MASTER) => {
                Some(peak)
            }
            _ => None,
        });
        let levels: Vec<_> = levels.collect();
        assert!((57..=64).contains(&levels.len()), "{}", levels.len());
        assert!((levels[9][0] - 0.1 * gain).abs() + (levels[9][1] - 0.5 * gain).abs() < 1e-6);
        assert_eq!(levels.last(), Some(&[0.0; 2]));
    }
}

#[test]
fn a_finished_song_says_so_falls_silent_and_then_says_nothing() {
    let mut deck = Deck::stopped(BAND);
    deck.controller.play(Course::Song(0), Some(2));
    deck.run_to(12 * RATE as usize);
    let [(finished, News::Finished), (silent, News::Silent)] = deck.milestones()[..] else {
        panic!("{:?}", deck.milestones());
    };
    assert_eq!(finished as f64, (16.0 * 15.0 / 171.3 * f64::from(RATE)).round());
    assert_eq!(deck.peak(silent..deck.audio().len()), 0.0);
    assert!(deck.reports.is_sorted_by_key(|report| report.frame));
    assert!(deck.reports.last().unwrap().frame < silent as u64 + 2000);
}

#[test]
fn the_end_is_reported_even_to_a_controller_that_fell_behind() {
    let mut deck = Deck::stopped("track t kick\ntempo 400\npattern a steps=4096 rate=1/256");
    deck.controller.play(Course::Song(0), Some(2));
    deck.callback(20 * RATE as usize);
    assert!(patterns(&deck).len() < 8192, "the ring must have been full");
    assert!(matches!(deck.milestones()[..], [(_, News::Finished), (_, News::Silent)]));
}

#[test]
fn the_scope_holds_the_output_up_to_a_given_frame() {
    let mut deck = Deck::playing(BAND);
    deck.run_to(BAR);
    let mut scope = [[0.0; 2]; 500];
    deck.controller.scope((BAR - 1000 + deck.engine.latency()) as u64, &mut scope);
    super::deck::assert_same(&scope, &deck.audio()[BAR - 1500..BAR - 1000]);
}
