//! The real program on real ports.

use super::jack::{self, Jack, SERVER};
use super::rig::{exported, sounding};
use crate::common::{BINARY, Folder, Run};
use crate::live::process::{Play, wait_until};
use crate::tracker::pty::Pty;

const LINE: &str = "tempo 300\ntrack bass acid channel=1\npattern a steps=16\n \
    bass c2^ . c2~ c3 | eb2^~ g2 . c2\n bass.cutoff 300 900\n";
const DRONE: &str = "track a midi\npattern a steps=4096\n a [c2,g2]@4096\n";
const STOP: [u8; 1] = [0xFC];

fn play(jack: &Jack, song: &str, flags: &str) -> Play {
    let flags: Vec<_> = flags.split(' ').chain(["--no-audio", "--midi-clock"]).collect();
    Play::start(jack.command(BINARY), song, &flags)
}

fn wait_for_stop(jack: &Jack) -> Vec<Vec<u8>> {
    wait_until("the clock stops", || jack.received().iter().any(|bytes| *bytes == STOP));
    // Pulses run on before Start and after Stop.
    let received = jack.received().into_iter().skip_while(|bytes| *bytes == [0xF8]);
    received.take_while(|bytes| *bytes != STOP).collect()
}

#[test]
fn a_port_is_listed_and_gets_the_export_with_a_clock() {
    let Some(jack) = Jack::start() else { return };
    let _synth = jack.synth();
    let listed = Run::of(jack.command(BINARY).arg("devices")).succeeds();
    let outputs = listed.stdout.split("MIDI inputs").next().unwrap();
    assert!(outputs.contains("Acid-Box:input") && listed.stderr.is_empty(), "{listed:?}");

    let mut play = play(&jack, LINE, "--midi-out d-box --loops 1");
    play.succeeds();
    assert!(play.stdout().contains("MIDI to Acid-Box:input") && play.stderr().is_empty());
    let (clock, notes): (Vec<_>, Vec<_>) =
        wait_for_stop(&jack).into_iter().partition(|bytes| bytes[0] >= 0xF0);
    assert_eq!(notes, Vec::from_iter(exported(LINE).remove(0).into_iter().map(|sent| sent.1)));
    assert_eq!(clock.concat(), [&[0xFA][..], &[0xF8; 96]].concat());
}

#[test]
fn every_way_out_ends_the_notes() {
    let Some(jack) = Jack::start() else { return };
    for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP, libc::SIGTSTP] {
        let _synth = jack.synth();
        let mut play = play(&jack, DRONE, "--midi-out acid");
        wait_until("the chord sounds", || sounding(&jack.received()).len() == 2);
        play.process.signal(signal);
        wait_until("the chord ends", || sounding(&jack.received()).is_empty());
        if signal == libc::SIGTSTP {
            play.process.signal(libc::SIGTERM);
            wait_until("it ends", || {
                play.process.signal(libc::SIGCONT);
                play.process.has_ended()
            });
        }
        play.succeeds();
        wait_for_stop(&jack);
    }
}

#[test]
fn a_port_that_is_missing_or_goes_away_is_waited_for() {
    let Some(mut jack) = Jack::start() else { return };
    let mut play = play(&jack, LINE, "--midi-out acid");
    play.wait_for("no port is called `acid`", 1);
    for times in 1..=2 {
        let synth = jack.synth();
        play.wait_for("found the MIDI output Acid-Box:input", times);
        wait_until("it joins in", || {
            let received = jack.received();
            let joins = |pair: &[Vec<u8>]| pair[0][0] == 0xF2 && pair[1] == [0xFB];
            received.windows(2).any(joins) && received.contains(&vec![0x90, 36, 127])
        });
        drop(synth);
        play.wait_for("lost the MIDI output", times);
    }
    jack.server = None;
    std::fs::write(play.song(), LINE.replace("g2", "a2")).unwrap();
    play.wait_for("reloaded", 1);
    play.process.signal(libc::SIGTERM);
    play.succeeds();
    assert!(play.stderr().lines().all(|line| line.starts_with("warning: ")));
}

#[test]
fn the_tracker_takes_a_keyboard_and_sends_on_a_virtual_port() {
    let Some(jack) = Jack::start() else { return };
    let _synth = jack.synth();
    let folder = Folder::with_song("track a midi channel=4\npattern a steps=4\n a . . . .\n");
    let flags = "song.acid --no-audio --midi-in keys --midi-out virtual";
    let mut pty = Pty::start(&folder, BINARY, flags, &[(SERVER, &jack.name)]);
    pty.shows("no MIDI input yet");
    jack.wait_for_port("squelch out");
    let ports = Run::of(&mut jack.command("jack_lsp")).stdout;
    let own = ports.lines().find(|port| port.ends_with("squelch out")).unwrap();
    Run::of(jack.command("jack_connect").args([own, "Acid-Box:input"])).succeeds();

    let keys = jack.launch("jack_midiseq", "Keys 12000 0 62 11000");
    wait_until("the key is played", || jack.received().contains(&vec![0x93, 62, 64]));
    pty.types("i").shows("D-4");
    drop(keys);
    pty.shows("lost the MIDI input").types("\x1b[19~");
    wait_until("the key is up", || sounding(&jack.received()).is_empty());
    assert!(pty.types("\x03").shows("Save your edits?").types("y").ends().success());
    assert!(String::from_utf8(folder.read("song.acid")).unwrap().contains("d4"));
}

#[test]
fn without_its_port_the_music_goes_on_and_no_library_prints() {
    let (folder, _turn) = (Folder::with_song(LINE), jack::turn());
    let mut command = folder.command("play song.acid --no-audio --loops 1 --midi-out no-such-port");
    if cfg!(target_env = "gnu") {
        // As JACK's database does when a server has just ended, with no hook to stop it.
        let printer = "__attribute__((destructor)) void end(void) { fputs(\"noise\\n\", stderr); }";
        folder.write("noisy.c", format!("#include <stdio.h>\n{printer}"));
        Run::of(folder.program("cc").args(["-shared", "-fPIC", "noisy.c", "-o", "noisy.so"]))
            .succeeds();
        command.env("LD_PRELOAD", folder.path("noisy.so"));
    }
    let run = Run::of(command.env(SERVER, "squelch-test-none")).succeeds();
    assert!(run.stderr.starts_with("warning: no MIDI output yet: "), "{run:?}");
    assert_eq!((run.stderr.lines().count(), run.stdout.lines().count()), (1, 2), "{run:?}");
    assert_eq!(folder.run("play song.acid --midi-clock").status, Some(2));
}
