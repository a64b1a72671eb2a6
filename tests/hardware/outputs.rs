//! Several outputs, and the clock that is sent around a start.

use squelch::engine::{BeatGrid, Start};
use squelch::live::midi::{Outlet, OutputName};
use squelch::sequencer::{Course, Quantize};

use super::rig::{RATE, Rig, STEP};

const SONG: &str = "tempo 125\ntrack a midi\npattern p steps=16\n a .\nsong p!4\n";

fn frames_of(rig: &Rig, byte: u8) -> Vec<u64> {
    rig.sent.iter().filter(|(_, bytes)| bytes[0] == byte).map(|(frame, _)| *frame).collect()
}

fn gaps(rig: &Rig) -> Vec<u64> {
    frames_of(rig, 0xF8).windows(2).map(|pair| pair[1] - pair[0]).collect()
}

#[test]
fn a_track_goes_to_the_output_that_it_names_and_its_notes_end_when_it_moves() {
    let text = "tempo 125\ntrack a midi channel=1\ntrack b acid channel=2 port=\"TD-3\"\n\
        track c midi channel=3 port=\"usb\"\ntrack d midi channel=4 port=\"nord\"\n\
        a c2@16\nb c2@16\nc c2@16\nd c2@16\n";
    let outputs = [("volca", "USB Volca 20:0"), ("behringer", "TD-3 MIDI 1"), ("usb", "")];
    let outputs =
        outputs.map(|(wanted, found)| OutputName { wanted: wanted.into(), found: found.into() });
    for (own, before, after) in [(0, &[1][..], &[1, 2][..]), (1, &[2], &[]), (2, &[3], &[3])] {
        let mut rig = Rig::playing(text, false);
        rig.relay.set_outlet(0, Outlet { outputs: outputs.to_vec(), own });
        let channels = |rig: &Rig| Vec::from_iter(rig.sounding().iter().map(|held| held.0));
        rig.run(STEP);
        assert_eq!(channels(&rig), before);
        rig.load(&text.replace("TD-3", "volca"), Quantize::Bar).run(16 * STEP);
        assert_eq!(channels(&rig), after);
    }
}

#[test]
fn the_pulses_run_on_unbroken_through_a_stop_and_follow_the_tempo_while_stopped() {
    let mut rig = Rig::playing(SONG, true);
    rig.run(STEP + 100);
    rig.controller.stop();
    rig.run(4 * STEP);
    assert!(gaps(&rig).len() >= 29 && gaps(&rig).iter().all(|gap| *gap == 160), "{:?}", gaps(&rig));
    assert_eq!(frames_of(&rig, 0xFC).len(), 1);
    rig.load(&SONG.replace("125", "250"), Quantize::Bar).run(STEP);
    assert_eq!(gaps(&rig).last(), Some(&80));
    let grid = BeatGrid {
        frame: 0.0,
        quarters: 0.0,
        frames_per_quarter: 4800.0,
        tempo: 100.0,
        downbeat: None,
    };
    rig.controller.set_grid(grid);
    rig.load(SONG, Quantize::Bar).run(STEP);
    assert_eq!(gaps(&rig).last(), Some(&200));
}

#[test]
fn start_and_continue_come_a_millisecond_before_the_first_pulse_which_is_on_time() {
    for (play, byte, was_playing) in
        [(0, 0xFA, false), (0, 0xFA, true), (2, 0xFB, false), (2, 0xFB, true)]
    {
        for frame in (1000..1160).step_by(7) {
            let mut rig =
                if was_playing { Rig::playing(SONG, true) } else { Rig::stopped(SONG, true) };
            rig.run(500);
            let start = Start::AtFrame(frame + rig.engine.latency() as u64);
            rig.controller.play_from(Course::Song(play), 0, None, start);
            rig.run(STEP);
            let at = rig.sent.iter().rposition(|(_, bytes)| bytes[0] == byte).unwrap();
            assert_eq!(rig.sent[at + 1], (frame, vec![0xF8]));
            assert!(frame - rig.sent[at].0 >= u64::from(RATE) / 1000);
            assert!(rig.sent[at..].iter().all(|(_, bytes)| bytes[0] != 0xFC));
        }
    }
}

#[test]
fn under_an_outside_clock_the_pulses_that_are_sent_lie_on_its_grid() {
    let mut rig = Rig::stopped(&format!("swing 66%\n{SONG}"), true);
    let frame = (1000 + rig.engine.latency()) as f64;
    // The tempo for show is not quite the grid's.
    let grid =
        BeatGrid { frame, quarters: 0.0, frames_per_quarter: 4800.0, tempo: 103.0, downbeat: None };
    rig.controller.set_grid(grid);
    rig.controller.play_from(Course::Song(0), 0, None, Start::OnGrid(0.0));
    rig.run(20 * STEP);
    let pulses: Vec<_> = frames_of(&rig, 0xF8).into_iter().filter(|frame| *frame >= 999).collect();
    assert!(pulses.len() > 80);
    assert!(
        pulses.iter().zip(0..).all(|(frame, nth)| frame.abs_diff(1000 + 200 * nth) <= 1),
        "{pulses:?}"
    );
}
