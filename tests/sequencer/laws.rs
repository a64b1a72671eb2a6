//! What holds for any lane and any chain of transforms.

use proptest::prelude::*;
use squelch::sequencer::{Action, Course};
use squelch::song::{STEP, Song};

use super::player::{Player, SIXTEENTH, heard};
use super::random_lanes::{chain, lane, whole_steps};
use crate::common::seeded;

/// A case that is past a limit is passed over. Any other error fails.
fn song(instrument: &str, rest: &str) -> Result<Song, TestCaseError> {
    let compiled = squelch::lang::compile(&format!("scale c minor\ntrack t {instrument}\n{rest}"));
    compiled.song.ok_or_else(|| match &compiled.diagnostics.list[0].message {
        message if message.contains("limit") || message.contains("one voice") => {
            TestCaseError::reject("")
        }
        message => TestCaseError::fail(message.clone()),
    })
}

/// The notes that start in a pass, which is read in the windows between these ticks.
fn struck(song: &Song, pass: i64, edges: &[u64]) -> Vec<String> {
    let lane = song.patterns[0].parts[0].notes.as_ref().unwrap();
    let mut notes = Vec::new();
    for edge in edges.windows(2) {
        lane.root.read(
            &song.reading(0, 0, lane.id, pass % 2 == 1),
            pass,
            edge[0]..edge[1],
            &mut |piece| {
                if piece.begins_from(edge[0]) {
                    let heard =
                        (piece.token, piece.extent(), piece.marks, piece.loudness, piece.dropped);
                    notes.push(format!("{heard:?}"));
                }
            },
        );
    }
    notes.sort();
    notes
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn what_is_undone_changes_nothing(steps in whole_steps()) {
        let plain = heard(&format!("scale c minor\nt {steps}"), 6);
        for chain in ["rev > rev", "fast(2) > slow(2)", "slow(3/2) > fast(3/2)", "late(5/3) > early(5/3)", "degrees(3) > degrees(-3)", "palindrome > palindrome"] {
            prop_assert_eq!(&heard(&format!("scale c minor\nt {steps} > {chain}"), 6), &plain, "{}", chain);
        }
    }

    #[test]
    fn any_windows_give_the_same_notes(
        lane in lane(),
        pass in prop_oneof![0..6_i64, 1_000_000..1_000_006_i64],
        cuts in prop::collection::vec(0.0..1.0, 0..6),
    ) {
        let song = song("fm", &format!("t {lane}"))?;
        let length = u64::from(song.patterns[0].steps) * STEP;
        let mut edges: Vec<_> = cuts.iter().map(|share: &f64| (share * length as f64) as u64).collect();
        edges.extend((0..=length).step_by(STEP as usize));
        edges.sort_unstable();
        edges.dedup();
        prop_assert_eq!(struck(&song, pass, &edges), struck(&song, pass, &[0, length]));
    }

    #[test]
    fn starting_in_the_middle_strikes_what_playing_from_the_top_does(
        lane in lane(),
        other in chain(),
        play in 1..9_u64,
    ) {
        let text = format!("pattern a steps=5\nt {lane}\npattern b from=a\nt > {other}\nsong a!3 b!2 a b!3");
        let song = song("fm", &text)?;
        let starts = |course| {
            let notes = Player::new(song.clone(), course, Some(1)).all().notes().into_iter();
            let later = notes.filter(|note| note.start >= 5.0 * play as f64);
            later.map(|note| (note.start, note.end, note.pitch, note.velocity)).collect::<Vec<_>>()
        };
        let (middle, top) = (starts(Course::Song(play)), starts(Course::Song(0)));
        prop_assert_eq!(middle, top);
    }

    #[test]
    fn no_note_is_left_hanging(
        instrument in prop::sample::select(vec!["fm", "fm gate=0.3", "acid", "acid gate=1"]),
        lanes in (lane(), lane(), lane()),
        reload_at in 0..20_usize,
    ) {
        let text = |first| format!("pattern a\nt {first}\npattern b steps=3\nt {}\nsong a!2 b a", lanes.2);
        let mut player = Player::looping(song(instrument, &text(&lanes.0))?);
        player.play(reload_at);
        player.reload(song(instrument, &text(&lanes.1))?);
        player.play(40);
        player.reload(song(instrument, "pattern a\nt .\npattern b\nt .")?);
        player.play(1);
        // `notes` also checks that each note ends once, and after it starts.
        let notes = player.notes();
        let end = player.steps.last().unwrap().start.seconds / SIXTEENTH;
        prop_assert!(notes.iter().all(|note| note.start <= note.end && note.end <= end + 1e-6), "{:?}", notes);
        if instrument.starts_with("acid") {
            prop_assert!(notes.windows(2).all(|pair| pair[0].end <= pair[1].start), "{:?}", notes);
        }
        let starts = player.events.iter().filter(|event| matches!(event.action, Action::Start(_)));
        prop_assert!(starts.map(|event| event.at.seconds).is_sorted());
    }
}
