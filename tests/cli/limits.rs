//! Each limit, at its bound and one past it, in 1 GiB of memory.

use super::smf::export;
use crate::common::Folder;

/// `song` makes a song of a given size.
#[track_caller]
fn bound(limit: usize, named: &str, song: impl Fn(usize) -> String) {
    Folder::with_song(song(limit)).run_capped("export song.acid").succeeds();
    let folder = Folder::with_song(song(limit + 1));
    folder.run_capped("export song.acid").fails(&["limit", named]);
    assert_eq!(folder.names(), ["song.acid"]);
}

fn lane(steps: impl std::fmt::Display) -> String {
    format!("track t fm\nt {steps}\n")
}

#[test]
fn the_file_is_at_most_four_mebibytes() {
    let song = lane("c2");
    bound(4 << 20, "4 MiB", |bytes| song.clone() + &"#".repeat(bytes - song.len()));
}

#[test]
fn tracks_effects_and_patterns_are_counted() {
    bound(64, "64", |count| (0..count).map(|n| format!("track t{n} kick\nt{n} x\n")).collect());
    bound(16, "16", |count| format!("track t fm{}\nt c2", " > drive".repeat(count)));
    bound(16, "16", |count| format!("master{}\n{}", " > drive".repeat(count), lane("c2")));
    bound(4096, "4096", |count| {
        (0..count).fold("track t fm\n".into(), |song, n| song + &format!("pattern p{n}\nt c2\n"))
    });
}

/// `count` of one effect, in full chains, on tracks that play for a moment.
fn chains(effect: &str, count: usize) -> String {
    let tracks = (0..count.div_ceil(16)).map(|n| {
        format!("track t{n} rim{}\nt{n} x\n", format!(" > {effect}").repeat(16.min(count - 16 * n)))
    });
    format!("tempo 400\npattern rest steps=1\npattern a rate=1/256\n{}", tracks.collect::<String>())
}

#[test]
fn full_chains_of_any_effect_fit_in_memory() {
    for effect in squelch::effects::ALL.iter().map(|kind| kind.name) {
        let folder = Folder::with_song(chains(effect, 64 * 16));
        folder.run_capped("render song.acid --tail 0").succeeds();
        folder.run_capped("play song.acid --no-audio --loops 1 --pattern rest").succeeds();
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_sample_that_does_not_fit_in_memory_is_named() {
    use crate::common::{BINARY, Run};

    let folder = Folder::with_song("track t sample file=\"long.flac\"");
    // A header that promises 2^26 mono frames, which are 256 MiB as floats, and one silent frame.
    let format = 44_100 << 44 | 15 << 36 | 1_u64 << 26;
    let info = [&b"\x10\0\x10\0\0\0\0\0\0\0"[..], &format.to_be_bytes(), &[0; 16]].concat();
    let frame = b"\xFF\xF8\xC9\x08\x00\x95\x00\x00\x00\x21\xBD";
    folder.write("long.flac", [&b"fLaC\x80\0\0\x22"[..], &info, frame].concat());
    let script = "ulimit -v 200000; exec \"$0\" check song.acid";
    Run::of(folder.program("sh").args(["-c", script, BINARY])).fails(&["long.flac", "memory"]);
}

#[test]
fn steps_are_counted_however_they_are_made() {
    bound(4096, "4096", |steps| lane("c2 ".repeat(steps)));
    bound(4096, "4096", |steps| lane(format!("c2!{steps}")));
    bound(4096, "4096", |steps| lane(format!("c2@{steps}")));
    bound(4096, "4096", |steps| lane(format!("c2(3,{steps})")));
    bound(4096, "4096", |steps| lane(format!("c2!4000\nt c2!{}", steps - 4000)));
    bound(4096, "4096", |steps| lane(format!("c2\nt.pan 0!{steps}")));
    bound(4096, "4096", |steps| format!("pattern a steps={steps}\n{}", lane("c2")));
}

#[test]
fn nesting_is_at_most_thirty_two_deep() {
    for (open, close) in [("[", "]"), ("(", ")"), ("<", ">")] {
        bound(32, "32", |depth| lane(format!("{}c2{}", open.repeat(depth), close.repeat(depth))));
    }
    bound(32, "32", |depth| {
        format!("{}song {}main{}", lane("c2"), "(".repeat(depth), ")".repeat(depth))
    });
}

#[test]
fn a_step_holds_at_most_256_events() {
    bound(256, "256", |events| lane(format!("c2*{events}")));
    bound(256, "256", |events| lane(format!("[{}]", "c2 ".repeat(events))));
    bound(256, "256", |events| lane(format!("[c2*128,e2*{}]", events - 128)));
    bound(512, "256", |events| lane(format!("c2*{events}@2")));
    bound(256, "256", |events| lane(format!("c2\nt.pan 0*{events}")));
}

/// A play lasts one minute.
fn minutes(count: usize) -> String {
    format!("tempo 20\ntrack t fm\npattern a rate=1/4 steps=20\nt c2\nsong a!{count}")
}

#[test]
fn a_file_lasts_at_most_a_day() {
    bound(24 * 60, "24 hours", minutes);
    assert_eq!(export(&minutes(24 * 60))[1].notes.len(), 24 * 60 * 20);

    let folder = Folder::with_song(minutes(24 * 60 + 1));
    folder.run_capped("check song.acid").succeeds();
    folder.run_capped("render song.acid").fails(&["24:01:00", "24 hours"]);
    folder.run_capped("export song.acid --pattern a --loops 1441").fails(&["24 hours"]);
    folder.run_capped("export song.acid --loops 18446744073709551615").fails(&["24 hours"]);
    assert_eq!(folder.names(), ["song.acid"]);
}

#[test]
fn what_a_format_cannot_hold_is_refused_beforehand() {
    // 4 GiB at six bytes a frame and 48 kHz is 14,913 s.
    let folder = Folder::with_song(minutes(249));
    folder.run_capped("render song.acid").fails(&["4 GiB", "4:08:33"]);
    folder.write("song.acid", "tempo 400\ntrack t fm\nt c2*256!16\nsong main!144000");
    folder.run_capped("export song.acid").fails(&["`t`", "4 GiB"]);
    assert_eq!(folder.names(), ["song.acid"]);
}

/// Expanding any of these would exhaust the memory or never end.
#[test]
fn huge_songs_are_refused_by_arithmetic_with_a_short_message() {
    let songs = [
        lane(format!("{}c2{}", "(".repeat(30), ")!4096".repeat(30))),
        lane(format!("{}c2{}", "[".repeat(30), "]*200".repeat(30))),
        lane("[".repeat(200_000)),
        lane(format!("c2!{}", "9".repeat(400))),
        format!("{}song {}main{}", lane("c2"), "(".repeat(30), ")!4096".repeat(30)),
    ];
    for song in songs {
        let run = Folder::with_song(song).run_capped("export song.acid").fails(&["limit"]);
        assert!(run.stderr.len() < 2000, "{}", run.stderr);
    }
}

#[test]
fn thousands_of_errors_are_counted_and_millions_are_not_looked_for() {
    let run = Folder::with_song("nonsense\n".repeat(5000)).run_capped("check song.acid");
    assert!(run.fails(&["and 4950 more"]).stderr.lines().count() < 300);
    for piece in ["\na", "\n=", "\nt", "\nt h", "\ntrack", "\nsong a", " a=1", "\ntempo 1"] {
        let song = format!("track t acid{}", piece.repeat((4 << 20) / piece.len() - 20));
        let run = Folder::with_song(song).run_capped("check song.acid");
        assert!(run.fails(&["too many to count"]).stderr.lines().count() < 300);
    }
}
