//! What `squelch play` says and how it ends, on the silent clock.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use squelch::changes::Changes;
use squelch::sequencer::Quantize;

use super::process::{Play, Process, SQUELCH};
use super::{saves, song};

fn play(song: &str, flags: &[&str]) -> Play {
    Play::start(Command::new(SQUELCH), song, &[flags, &["--no-audio"]].concat())
}

#[test]
fn it_stops_by_itself_after_its_loops_of_one_pattern() {
    let endless = "track bd kick\npattern a\n  bd x\npattern b\n  bd x.\nsong a!100000\n";
    let mut play = play(endless, &["--pattern", "B", "--loops", "2"]);
    play.succeeds();
    assert!(play.stdout().contains("silent clock"));
}

#[test]
fn a_save_without_the_pattern_that_loops_is_held_back() {
    let text = |name: &str| format!("track bd kick\npattern a\n  bd x\npattern {name}\n  bd x.\n");
    let play = play(&text("b"), &["--pattern", "b"]);
    play.wait_for("playing", 1);
    fs::write(play.song(), text("c")).unwrap();
    play.wait_for("the last good song plays on", 1);
    assert!(play.stderr().contains("--pattern: no pattern `b`"));
    fs::write(play.song(), text("b") + "tempo 99").unwrap();
    play.wait_for("reloaded: tempo now\n", 1);
}

#[test]
fn a_bad_song_or_pattern_at_the_start_is_status_1() {
    let mut bad_song = play("track bass acdi\n", &[]);
    assert_eq!(bad_song.process.wait().code(), Some(1));
    assert!(bad_song.stderr().contains("song.acid:1:12: error"));

    let mut bad_pattern = play(&song(0), &["--pattern", "chorus"]);
    assert_eq!(bad_pattern.process.wait().code(), Some(1));
    assert!(bad_pattern.stderr().contains("no pattern `chorus`"));
}

#[test]
fn each_reload_is_one_line_that_says_what_changed_and_when() {
    let play = play(&song(0), &["--quantize", "beat"]);
    play.wait_for("playing", 1);
    let quieter = song(1).replace("-6dB", "-9dB");
    let steps = [
        (song(1), "reloaded: bass in a at the next beat"),
        (quieter.clone(), "reloaded: bass gain now"),
        (quieter.clone() + "track bd kick\nbd x...\n", "reloaded: +bd at the next beat"),
        (quieter.clone() + "track bd kick\nbd x... # four\n", "reloaded: the sound is the same"),
    ];
    for (count, (text, line)) in steps.iter().enumerate() {
        saves::by_rename(&play.song(), text);
        play.wait_for("reloaded", count + 1);
        let said = play.stdout();
        assert!(said.lines().rfind(|said| said.contains("reloaded")).unwrap().ends_with(line));
        assert!(!said.contains('\x1b'));
    }
}

#[test]
fn it_plays_to_the_end_when_nobody_reads_its_output() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("song.acid"), "track bd kick\nbd x.\n").unwrap();
    let closed = || Stdio::from(std::io::pipe().unwrap().1);
    let mut squelch = Command::new(SQUELCH);
    squelch.args(["play", "song.acid", "--no-audio", "--loops", "1"]).current_dir(&folder);
    assert!(Process::spawn(squelch.stdout(closed()).stderr(closed())).wait().success());
}

#[test]
fn the_working_folder_can_be_renamed_and_then_replaced() {
    let play = play(&song(0), &[]);
    play.wait_for("playing", 1);
    let folder = play.song().parent().unwrap().to_owned();
    let elsewhere = tempfile::tempdir().unwrap();
    let moved = elsewhere.path().join("moved");
    let reloads = |count| {
        let said = || fs::read_to_string(moved.join("stdout")).unwrap();
        super::process::wait_until("it reloads", || said().matches("reloaded").count() == count);
    };
    fs::rename(&folder, &moved).unwrap();
    saves::by_rename(&moved.join("song.acid"), &song(1));
    reloads(1);
    fs::create_dir(&folder).unwrap();
    saves::by_rename(&play.song(), &song(2));
    reloads(2);
}

#[test]
fn every_kind_of_change_is_named() {
    let compile = |text: &str| squelch::load::compile(Path::new("song.acid"), text).unwrap().song;
    let old = "track bass acid > drive > delay\ntrack bd kick\n\
               pattern a\n  bass c2 c3\npattern b\n  bd x.\nsong a!2 b\n";
    for (from, to, named) in [
        ("track bd", "tempo 140\ntrack bd", "tempo now"),
        ("pattern b", "pattern b swing=60%", "swing in b now"),
        ("> delay", "> delay mix=0.9", "bass delay.mix now"),
        ("> drive", "> chorus", "bass +chorus, bass -drive now"),
        ("> drive > delay", "> delay > drive", "bass effect order now"),
        ("bd kick", "bd snare", "bd snare now"),
        ("song", "master gain=-9dB\nsong", "master gain now"),
        (
            "track bd kick\npattern a\n  bass c2 c3\npattern b\n  bd x.",
            "pattern a\n  bass c2 c3\npattern b steps=2",
            "-bd at the next bar",
        ),
        ("track bd kick", "bus low\ntrack bd kick out=low", "bd out, +low now"),
        ("track bd kick", "send fx\ntrack bd kick send.fx=-6dB", "bd send.fx, +fx now"),
        ("song", "scale c minor\nsong", "scale at the next bar"),
        ("c2 c3", "c2 c3 > rev", "bass in a at the next bar"),
        ("a!2", "a!3", "arrangement at the next bar"),
        ("a!2 b", "b!2 a", "arrangement at the next bar"),
        ("pattern a", "pattern c\n  bd x\npattern a", "+pattern c at the next bar"),
        ("bd x.", "bd x..", "bd in b, length in b at the next bar"),
        ("song", "seed 4\ntempo 90\nsong", "tempo now; seed at the next bar"),
    ] {
        let changes = Changes::between(&compile(old), &compile(&old.replace(from, to)));
        assert_eq!(changes.describe(Quantize::Bar), named);
    }
}

#[test]
fn a_sample_reloads_when_it_arrives_or_changes_and_a_bad_one_stops_nothing() {
    let play = play("track s rim\ns x...\n", &[]);
    play.wait_for("playing", 1);
    let sample = play.song().with_file_name("hit.wav");
    let record = |level: i16| {
        let (sample_format, bits_per_sample) = (hound::SampleFormat::Int, 16);
        let spec =
            hound::WavSpec { channels: 1, sample_rate: 8000, bits_per_sample, sample_format };
        let mut writer = hound::WavWriter::create(&sample, spec).unwrap();
        (0..100).for_each(|_| writer.write_sample(level).unwrap());
    };
    saves::by_rename(&play.song(), "track s sample file=hit.wav\ns x...\n");
    play.wait_for("song.acid:1:21: error: cannot read hit.wav", 1);
    record(1000);
    play.wait_for("reloaded: s sample", 1);
    fs::write(&sample, "not a sound".repeat(40)).unwrap();
    play.wait_for("hit.wav is not audio", 1);
    record(2000);
    play.wait_for("reloaded: s file now", 1);
}

#[test]
fn a_signal_ends_it_though_its_pipe_is_full() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("song.acid"), "track bd kick\nbd x.\n").unwrap();
    let (_unread, pipe) = std::io::pipe().unwrap();
    let mut filler = pipe.try_clone().unwrap();
    std::thread::spawn(move || std::io::copy(&mut std::io::repeat(0), &mut filler));
    let mut squelch = Command::new(SQUELCH);
    squelch.args(["play", "song.acid", "--no-audio", "--record", "take.wav"]).current_dir(&folder);
    let mut play = Process::spawn(squelch.stdout(pipe.try_clone().unwrap()).stderr(pipe));
    let recorded = || fs::metadata(folder.path().join("take.wav")).map_or(0, |take| take.len());
    super::process::wait_until("it records", || recorded() > 10_000);
    play.signal(libc::SIGTERM);
    assert!(play.wait().success());
}

#[test]
fn an_included_file_reloads_like_the_song() {
    let folder = tempfile::tempdir().unwrap();
    let library = folder.path().join("mine.acid");
    fs::write(&library, "let warm = acid reso=0.5\nlet riff = c2").unwrap();
    fs::write(folder.path().join("song.acid"), "include mine.acid\ntrack b warm\nb riff").unwrap();
    let play = Play::start_in(folder, Command::new(SQUELCH), &["--no-audio"]);
    play.wait_for("playing", 1);
    saves::by_rename(&library, "\nlet warm = acid resso=1\nlet riff = c2");
    play.wait_for("mine.acid:2:17: error", 1);
    saves::by_rename(&library, "let warm = acid reso=0.9\nlet riff = d2");
    play.wait_for("reloaded: b reso now; b in main at the next bar", 1);
}

#[test]
fn an_empty_file_is_waited_on_unless_the_loops_are_counted() {
    let mut play = Play::start(Command::new(SQUELCH), "# jam\n", &["--no-audio"]);
    play.wait_for("waiting for song.acid", 1);
    std::fs::write(play.song(), "track bass acd\n").unwrap();
    play.wait_for("did you mean `acid`", 1);
    std::fs::write(play.song(), song(0)).unwrap();
    play.wait_for("playing song.acid", 1);
    play.process.signal(libc::SIGINT);
    play.succeeds();

    let mut counted = Play::start(Command::new(SQUELCH), "", &["--no-audio", "--loops", "1"]);
    assert_eq!(counted.process.wait().code(), Some(1));
    assert!(counted.stderr().contains("it has no tracks"));
}

#[test]
fn a_capture_outlasts_a_second_signal_and_is_named_as_a_song() {
    let mut play = play("track bd kick\nbd x...\n", &["--capture", "take"]);
    play.wait_for("playing", 1);
    // A save is reported by the loop that plays, so the music has begun by then.
    fs::write(play.song(), "track bd kick\nbd x.x.\n").unwrap();
    play.wait_for("reloaded", 1);
    // Two of one kind could be delivered as one.
    [libc::SIGINT, libc::SIGTERM].into_iter().for_each(|signal| play.process.signal(signal));
    play.process.wait();
    assert!(
        fs::read_to_string(play.song().with_file_name("take.acid")).unwrap().contains("song main")
    );
}

#[test]
fn a_capture_that_cannot_be_a_song_is_refused_at_the_start() {
    for (name, cause) in
        [(".", "a folder"), ("new/", "a folder"), ("t.WAV", "--record"), ("t.mid", "export")]
    {
        let mut play = play("track bd kick\nbd x...\n", &["--capture", name]);
        assert_eq!(play.process.wait().code(), Some(1));
        assert!(play.stderr().contains(cause) && play.stdout().is_empty(), "{name}");
    }
}
