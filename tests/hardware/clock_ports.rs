//! The real program, following `jack_midi_clock` and sending to several ports.

use std::io::Write;
use std::process::{Child, Command, Stdio};

use super::jack::Jack;
use super::rig::sounding;
use crate::common::{BINARY, Run, have};
use crate::live::process::{Play, wait_until};

/// A program that is driven by what is typed at it. It is killed when dropped.
pub struct Typed(Child);

impl Typed {
    pub fn spawn(command: &mut Command) -> Self {
        Self(command.stdin(Stdio::piped()).spawn().unwrap())
    }

    #[cfg(feature = "link")]
    pub fn id(&self) -> u32 {
        self.0.id()
    }

    pub fn types(&mut self, keys: &str) {
        self.0.stdin.as_mut().unwrap().write_all(keys.as_bytes()).unwrap();
    }

    /// So that it leaves the JACK server in good order.
    pub fn quit(mut self, keys: &str) {
        self.types(keys);
        wait_until("it quits", || self.0.try_wait().unwrap().is_some());
    }
}

impl Drop for Typed {
    fn drop(&mut self) {
        self.0.kill().ok();
        self.0.wait().ok();
    }
}

fn keys(messages: &[Vec<u8>]) -> Vec<u8> {
    messages.iter().filter(|bytes| bytes[0] == 0x90).map(|bytes| bytes[1]).collect()
}

/// Whether the last 16 steps took 96 of the sender's pulses, give or take those in transit.
fn keeps_step(messages: &[Vec<u8>]) -> bool {
    let notes: Vec<_> = (0..messages.len()).filter(|at| messages[*at][0] == 0x90).collect();
    notes.last_chunk::<17>().is_some_and(|notes| {
        let pulses = messages[notes[0]..notes[16]].iter().filter(|bytes| bytes[0] == 0xF8);
        pulses.count().abs_diff(96) <= 2
    })
}

#[test]
fn a_real_clock_is_followed_through_start_stop_continue_and_a_change_of_tempo() {
    let Some(jack) = Jack::start().filter(|_| have("jack_midi_clock") && have("jack_transport"))
    else {
        return;
    };
    // A step's key is 36 and its number.
    let song =
        "tempo 40\ntrack a midi\npattern p steps=12\n a c2 c#2 d2 d#2 e2 f2 f#2 g2 g#2 a2 a#2 b2\n";
    let _synth = jack.synth();
    let clock = jack.spawn("jack_midi_clock", "-d 0.2 Acid-Box:input", "mclk_out");
    let mut transport = Typed::spawn(jack.command("jack_transport").stdout(Stdio::null()));
    transport.types("tempo 180\nmaster\n");
    let flags = ["--no-audio", "--clock-in", "mclk", "--midi-out", "acid"];
    let mut play = Play::start(jack.command(BINARY), song, &flags);
    play.wait_for("waiting", 1);
    let since = |from: usize| jack.received().split_off(from);
    assert_eq!(keys(&since(0)), [0_u8; 0]);

    transport.types("play\n");
    wait_until("it keeps step", || keeps_step(&since(0)));
    assert_eq!(keys(&since(0))[..3], [36, 37, 38]);
    let changed = since(0).len();
    transport.types("tempo 240\n");
    wait_until("it keeps step at the new tempo", || keeps_step(&since(changed)));

    transport.types("stop\n");
    wait_until("it stops", || {
        let before = since(0);
        std::thread::sleep(std::time::Duration::from_millis(300));
        before.contains(&vec![0xFC]) && sounding(&before).is_empty() && since(0) == before
    });
    let stopped = since(0).len();
    transport.types("locate 100000\nplay\n");
    wait_until("it continues", || keeps_step(&since(stopped)));
    let all = since(0);
    let position = all.iter().rfind(|bytes| bytes[0] == 0xF2).unwrap();
    let sixteenths = u16::from(position[1]) + 128 * u16::from(position[2]);
    assert!(sixteenths > 0 && since(stopped).contains(&vec![0xFB]));
    assert_eq!(u16::from(keys(&since(stopped))[0]), 36 + sixteenths % 12);

    drop(clock);
    play.wait_for("lost the MIDI clock; keeping", 1);
    let lost = since(0).len();
    wait_until("it plays on", || keys(&since(lost)).len() > 4);
    transport.quit("quit\n");
    play.process.signal(libc::SIGTERM);
    play.succeeds();
    wait_until("no note hangs", || sounding(&jack.received()).is_empty());
}

#[test]
fn each_output_gets_its_own_tracks_and_the_clock() {
    let Some(jack) = Jack::start() else { return };
    let song = "tempo 300\ntrack a midi channel=1\ntrack b midi channel=1 port=\"out 2\"\n\
        track c midi channel=1 port=\"d-bo\"\ntrack d midi channel=1 port=\"td-3\"\n\
        a c2\nb d2\nc e2\nd f2\n";
    let synth = jack.synth();
    let flags = "--no-audio --midi-clock --midi-offset 20 --midi-out acid --midi-out virtual";
    let play = Play::start(jack.command(BINARY), song, &flags.split(' ').collect::<Vec<_>>());
    play.wait_for("`d` is not sent: no --midi-out is called `td-3`", 1);
    let gets = |wanted: &[u8]| {
        wait_until("notes and pulses come", || {
            keys(&jack.received()).len() > 8 && jack.received().contains(&vec![0xF8])
        });
        let keys = std::collections::BTreeSet::from_iter(keys(&jack.received()));
        assert_eq!(Vec::from_iter(keys), wanted);
    };
    gets(&[36, 40]);

    drop(synth);
    let _other = jack.spawn("jack_midi_dump", "Other", "Other:input");
    let ports = Run::of(&mut jack.command("jack_lsp")).stdout;
    let own = ports.lines().find(|port| port.ends_with("squelch out 2")).unwrap();
    Run::of(jack.command("jack_connect").args([own, "Other:input"])).succeeds();
    gets(&[38]);
    assert_eq!(play.stderr().matches("is not sent").count(), 1);
    finish(play);
}

#[test]
fn an_offset_that_is_earlier_than_the_sound_is_made_gets_a_warning() {
    let Some(jack) = Jack::start() else { return };
    let flags = ["--no-audio", "--midi-out", "virtual", "--midi-offset", "-400"];
    let play = Play::start(jack.command(BINARY), "track a midi\na c2\n", &flags);
    play.wait_for("a larger --buffer allows an earlier --midi-offset", 1);
    finish(play);
}

pub fn finish(mut play: Play) {
    play.process.signal(libc::SIGTERM);
    play.succeeds();
}
