//! `--record` and the tracker's command, on the silent clock.

use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::Command;

use crate::common::{BINARY, Folder};
use crate::live::process::{Play, wait_until};
use crate::tracker::pty::Pty;

const SONG: &str = "tempo 400\ntrack bass acid\nbass c2 . eb2^ g2~\n";
const RECORD: [&str; 3] = ["--no-audio", "--record", "take.wav"];
const SECOND: usize = 2 * 48_000;
const F9: &str = "\x1b[20~";

fn samples(file: &Path) -> Vec<i32> {
    hound::WavReader::open(file).unwrap().into_samples().map(Result::unwrap).collect()
}

fn from_onset(samples: &[i32]) -> &[i32] {
    &samples[samples.iter().position(|sample| *sample != 0).expect("silence")..]
}

fn bytes(file: &Path) -> usize {
    file.metadata().map_or(0, |file| file.len() as usize)
}

#[test]
fn a_recording_of_an_untouched_song_equals_its_render() {
    let folder = Folder::with_song(SONG);
    let run = folder.run("play song.acid --no-audio --loops 1 --record take.wav").succeeds();
    assert!(run.stdout.contains("recorded take.wav"), "{}", run.stdout);
    folder.run("render song.acid --tail 0").succeeds();
    let (take, render) = (samples(&folder.path("take.wav")), samples(&folder.path("song.wav")));
    assert!(from_onset(&take).starts_with(from_onset(&render)));
}

#[test]
fn a_recording_holds_the_edits_and_is_whole_after_a_kill() {
    let mut play = Play::start(Command::new(BINARY), SONG, &RECORD);
    let take = play.song().with_file_name("take.wav");
    wait_until("a second is written", || bytes(&take) > 3 * SECOND);
    std::fs::write(play.song(), SONG.replace("acid", "acid mute=on")).unwrap();
    play.wait_for("reloaded", 1);
    let edited = bytes(&take);
    wait_until("the edit is written", || {
        bytes(&take) > edited + 3 * SECOND && samples(&take).ends_with(&[0; SECOND / 2])
    });
    let before = samples(&take).len();
    play.process.signal(libc::SIGKILL);
    play.process.wait();
    let kept = samples(&take);
    assert!(kept.len() >= before && from_onset(&kept).len() > SECOND);
}

#[test]
fn a_full_disk_stops_the_recording_and_not_the_music() {
    const LIMIT: usize = 1_000_000;
    let mut squelch = Command::new(BINARY);
    let limit = libc::rlimit { rlim_cur: LIMIT as _, rlim_max: LIMIT as _ };
    // SAFETY: `setrlimit` may be called between fork and exec.
    unsafe {
        squelch.pre_exec(move || {
            libc::setrlimit(libc::RLIMIT_FSIZE, &limit);
            Ok(())
        })
    };
    let mut play = Play::start(squelch, SONG, &RECORD);
    play.wait_for("the recording stopped", 1);
    assert!(play.stderr().contains("take.wav: File too large"));
    std::fs::write(play.song(), SONG.replace("g2", "a2")).unwrap();
    play.wait_for("reloaded", 1);
    play.process.signal(libc::SIGTERM);
    play.succeeds();
    let take = play.song().with_file_name("take.wav");
    let kept = samples(&take);
    assert!(!from_onset(&kept).is_empty() && bytes(&take) == 44 + 3 * kept.len());
}

#[test]
fn a_bad_place_to_record_is_refused_and_nothing_is_lost() {
    let folder = Folder::with_song(SONG);
    std::os::unix::fs::symlink("song.acid", folder.path("link.wav")).unwrap();
    let play = |flags: &str| folder.run(&format!("play song.acid --loops 1 {flags}"));
    play("--no-audio --record link.wav").fails(&["overwrite the input"]);
    play("--no-audio --record nowhere/take.wav").fails(&["there is no folder nowhere"]);
    let run = play("--no-audio --record song.acid");
    assert!(run.status == Some(2) && run.stderr.contains(".wav"), "{run:?}");
    folder.write("old.wav", "last night");
    play("--device no-such-card --record old.wav").fails(&["no-such-card"]);
    assert_eq!(folder.read("old.wav"), b"last night");
    assert_eq!(folder.read("song.acid"), SONG.as_bytes());
}

#[test]
fn the_tracker_records_and_never_silently_over_a_file() {
    let folder = Folder::with_song(SONG);
    folder.write("take.wav", "last night");
    let mut pty = Pty::tracker(&folder, "song.acid --no-audio --record take.wav");
    pty.shows("take-2.wav").shows("REC 0:0");
    wait_until("a second is written", || bytes(&folder.path("take-2.wav")) > 3 * SECOND);
    pty.types(F9).shows("recorded take-2.wav");
    wait_until("the sign is out", || !pty.screen().contents().contains("REC"));
    pty.types(F9).shows("record to").types("take\r").shows("take.wav is there already");
    pty.types("n").types(F9).shows("song-live.wav").types("\r").shows("REC 0:0");
    wait_until("a second is written", || bytes(&folder.path("song-live.wav")) > 3 * SECOND);
    assert!(pty.types("q").ends().success());
    assert_eq!(folder.read("take.wav"), b"last night");
    for name in ["take-2.wav", "song-live.wav"] {
        assert!(!from_onset(&samples(&folder.path(name))).is_empty());
    }
}
