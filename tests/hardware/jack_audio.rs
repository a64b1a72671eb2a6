//! Sound through a real JACK server.

use std::process::Command;

use super::jack::Jack;
use crate::common::{BINARY, Run, have};
use crate::live::audio::{integers, place_in, render};
use crate::live::long_song;
use crate::live::process::{Play, without_dbus};

const DEVICE: [&str; 2] = ["--device", "jack-server"];

/// With no ALSA devices, so that nothing else can be taken for the server.
fn squelch(jack: &Jack) -> Command {
    let mut command = jack.command(BINARY);
    without_dbus(&mut command).env("ALSA_CONFIG_PATH", "/dev/null");
    command
}

#[test]
fn the_server_is_listed_gets_the_song_and_is_joined_again() {
    let Some(mut jack) = Jack::start().filter(|_| have("jack_rec")) else { return };
    let listed = Run::of(squelch(&jack).arg("devices")).succeeds();
    assert!(listed.stdout.contains("jack-server") && listed.stderr.is_empty(), "{listed:?}");

    let rendered = render(&long_song(), &[]);
    let mut play = Play::start(squelch(&jack), &long_song(), &DEVICE);
    play.wait_for("on JACK server, 48 kHz", 1);
    let links = Run::of(jack.command("jack_lsp").args(["-c", "squelch_out:out_1"])).stdout;
    assert!(links.contains("system:playback_2"), "{links}");

    jack.server = None;
    play.wait_for("lost", 1);
    jack.start_server();
    play.wait_for("is back", 1);
    let take = play.song().with_file_name("take.wav");
    let mut recorder = jack.command("jack_rec");
    recorder.args(["-d", "1", "-b", "32", "-B", "65536", "-f"]).arg(&take);
    Run::of(recorder.args(["squelch_out:out_0", "squelch_out:out_1"])).succeeds();
    // The recorder writes integers.
    let to_16_bits =
        |samples: Vec<f32>| Vec::from_iter(samples.iter().map(|x| (x * 32_768.0).round()));
    let recorded = integers::<4>(&take);
    assert!(place_in(&to_16_bits(rendered), &to_16_bits(recorded)).is_some());
    play.process.signal(libc::SIGTERM);
    play.succeeds();
}

#[test]
fn with_midi_ports_open_the_song_outlives_a_restart_of_the_server() {
    let Some(mut jack) = Jack::start() else { return };
    let flags = [DEVICE, ["--midi-out", "virtual"]].concat();
    let mut play = Play::start(squelch(&jack), &long_song(), &flags);
    play.wait_for("MIDI to", 1);
    jack.server = None;
    play.wait_for("lost the sound card", 1);
    jack.start_server();
    std::fs::write(play.song(), long_song().replace("tempo 200", "tempo 210")).unwrap();
    play.wait_for("reloaded", 1);
    assert!(!play.stdout().contains("is back"));
    play.process.signal(libc::SIGTERM);
    play.succeeds();
}
