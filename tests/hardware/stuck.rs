//! Whatever is done to whatever song, no note is left sounding.

use proptest::prelude::*;
use proptest::sample::select;
use squelch::instruments::Note;
use squelch::sequencer::{Course, Quantize};
use squelch::song::Id;

use super::rig::{Rig, STEP};
use crate::common::seeded;

const TRACKS: [&str; 3] = ["p", "q", "r"];
const STEPS: [&str; 14] = [
    "c2",
    "c2~",
    "c3^~",
    "_",
    "_~",
    ".",
    "c2@9",
    "c3@5~",
    "c2?~",
    "[c2 c3~]*3",
    "[c2,e2,g2]~",
    "[c2,c2]@3",
    "<c2~ . _>",
    "c3(3,8)",
];
const LANES: [&str; 6] =
    ["gate 1", "gate 0 1 0.5", "transpose 0 12 .", "mute off off on", "channel A B .", "pan -1~ 1"];

/// A track has four channels to itself, from `4 × index + 1`, and may share channel 16.
fn track(index: usize) -> impl Strategy<Value = (String, String)> {
    let (name, own) = (TRACKS[index], 4 * index + 1);
    let settings = (
        select(&["midi", "midi", "acid", "rim"][..]),
        select(vec![own, own, own + 1, 16]),
        select(&["", "", "", "mute=on", "transpose=12"][..]),
    );
    let lanes = (prop::collection::vec(select(&STEPS[..]), 1..6), select(&LANES[..]));
    (settings, lanes).prop_map(move |((instrument, channel, more), (steps, lane))| {
        let lane = lane.replace('A', &(own + 2).to_string()).replace('B', &(own + 3).to_string());
        let steps =
            steps.into_iter().filter(|step| instrument == "midi" || !step.starts_with("[c2,"));
        let steps: Vec<_> = steps.chain(["c2~"]).collect();
        (
            format!("track {name} {instrument} channel={channel} {more}\n"),
            format!(" {name} {}\n {name}.{lane}\n", steps.join(" ")),
        )
    })
}

#[derive(Clone, Debug)]
struct Song {
    tracks: [Option<(String, String)>; 3],
    head: String,
    steps: u32,
}

impl Song {
    fn text(&self, with_lanes: bool) -> String {
        let tracks: String = self.tracks.iter().flatten().map(|track| &*track.0).collect();
        let lanes: String = self.tracks.iter().flatten().map(|track| &*track.1).collect();
        let (head, steps, lanes) = (&self.head, self.steps, if with_lanes { &*lanes } else { "" });
        format!(
            "{head}track idle rim\n{tracks}pattern a steps={steps}\n{lanes}pattern b from=a\nsong a!2 b\n"
        )
    }
}

fn song() -> impl Strategy<Value = Song> {
    let tracks = [0, 1, 2].map(|index| prop::option::weighted(0.8, track(index)));
    (tracks, 200..400, 50..75, 1..12_u32).prop_map(|(tracks, tempo, swing, steps)| Song {
        tracks,
        head: format!("tempo {tempo}\nswing {swing}%\n"),
        steps,
    })
}

#[derive(Clone, Debug)]
enum Move {
    Reload(Song, Quantize),
    Silence([bool; 3]),
    Seek(u64, Option<u64>),
    Stop,
    Queue,
    Hand(usize, u32),
    ChangeDevice,
}

fn moves() -> impl Strategy<Value = Vec<(Move, u64)>> {
    let quantize = select(&[Quantize::Now, Quantize::Beat, Quantize::Pattern][..]);
    let one = prop_oneof![
        6 => (song(), quantize).prop_map(|(song, line)| Move::Reload(song, line)),
        2 => [(); 3].map(|()| prop::bool::weighted(0.3)).prop_map(Move::Silence),
        3 => (0..3_u64, prop::option::of(Just(1))).prop_map(|(at, passes)| Move::Seek(at, passes)),
        1 => Just(Move::Stop),
        1 => Just(Move::Queue),
        1 => (0..3_usize, 36..38_u32).prop_map(|(track, key)| Move::Hand(track, key)),
        1 => Just(Move::ChangeDevice),
    ];
    prop::collection::vec((one, prop_oneof![Just(0), 0..2 * STEP]), 1..25)
}

fn is_quiet(rig: &Rig, track: usize) -> bool {
    rig.sounding().iter().all(|(channel, _)| usize::from(channel - 1) / 4 != track)
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn every_note_on_is_matched(mut song in song(), moves in moves()) {
        let mut rig = Rig::playing(&song.text(true), true);
        for (step, frames) in moves {
            match step {
                Move::Reload(next, line) => {
                    rig.load(&next.text(true), line);
                    song = next;
                    if line == Quantize::Now {
                        rig.run(STEP + 200);
                        for track in (0..3).filter(|track| song.tracks[*track].is_none()) {
                            prop_assert!(is_quiet(&rig, track), "a removed track sounds");
                        }
                    }
                }
                Move::Silence(which) => {
                    let silenced = (0..3).filter(|track| which[*track]);
                    let ids: Vec<_> = silenced.clone().map(|track| Id::of(TRACKS[track])).collect();
                    rig.controller.set_silenced(&ids);
                    rig.run(400);
                    prop_assert!(silenced.clone().all(|track| is_quiet(&rig, track)), "a mute");
                }
                Move::Seek(at, passes) => {
                    rig.controller.play(Course::Song(at), passes);
                    let sent = rig.run(400);
                    let go = sent.iter().rposition(|bytes| matches!(bytes[0], 0xFA | 0xFB)).unwrap();
                    let before = &rig.sent[..rig.sent.len() - sent.len() + go];
                    prop_assert!(super::rig::sounding(before.iter().map(|sent| &sent.1)).is_empty());
                }
                Move::Stop => {
                    rig.controller.stop();
                    rig.run(400);
                    prop_assert!(rig.sounding().is_empty(), "a stop");
                }
                Move::Queue => rig.controller.queue(Some(Id::of("b"))),
                Move::Hand(track, id) => {
                    let note = Note { id, pitch: id as f32, velocity: 80, hit: false, open: false, index: None };
                    rig.controller.audition(Id::of(TRACKS[track]), note);
                }
                Move::ChangeDevice => {
                    rig.rest(0);
                    prop_assert!(rig.sounding().is_empty(), "a change of device");
                }
            }
            rig.run(frames);
        }
        // With no stop to sweep them up, the notes must end by themselves.
        for (track, id) in TRACKS.iter().flat_map(|track| [(track, 36), (track, 37)]) {
            rig.controller.end_audition(Id::of(track), id);
        }
        rig.load(&song.text(false), Quantize::Now).run(3 * STEP);
        prop_assert_eq!(rig.sounding(), [].into());
    }
}
