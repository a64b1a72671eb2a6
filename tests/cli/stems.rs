//! `render --stems`.

use std::fs;

use super::render::read_wav;
use crate::common::Folder;

const SONG: &str = "track bass acid pan=-0.5 > duck > delay time=90
track Keys fm preset=epiano > reverb decay=400
track bd kick
track off rim mute=on
bass c2 c3~ c2 .
keys . [c4,g4] . .
bd x..x
off xxxx
";

fn names(folder: &Folder, name: &str) -> Vec<String> {
    let entries = fs::read_dir(folder.path(name)).unwrap();
    let mut names: Vec<_> =
        entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn stems_are_of_one_length_and_sum_to_the_mix_before_the_master() {
    for tail in ["", "--tail 0.3"] {
        let folder = Folder::with_song(format!("{SONG}master gain=-120 > drive"));
        folder.write("bare.acid", format!("{SONG}master limit=off"));
        folder.run(&format!("render bare.acid --bits 32 {tail}")).succeeds();
        let run =
            folder.run(&format!("render song.acid --stems parts --bits 32 {tail}")).succeeds();
        assert!(run.stdout.contains("4 stems in parts"), "{}", run.stdout);
        let files = names(&folder, "parts");
        assert_eq!(files, ["Keys.wav", "bass.wav", "bd.wav", "off.wav"]);

        let read = |name: &str| read_wav(&folder.path(name)).1;
        let stems: Vec<_> = files.iter().map(|name| read(&format!("parts/{name}"))).collect();
        let sounding = stems.iter().map(|stem| stem.iter().any(|frame| frame[0].abs() > 0.01));
        assert_eq!(sounding.collect::<Vec<_>>(), [true, true, true, false]);
        assert!(stems.iter().all(|stem| stem.len() == read("song.wav").len()));
        let bare = read("bare.wav");
        for at in 0..bare.len().max(stems[0].len()) {
            for side in 0..2 {
                let sample =
                    |frames: &Vec<[f64; 2]>| frames.get(at).map_or(0.0, |frame| frame[side]);
                assert!(
                    (stems.iter().map(sample).sum::<f64>() - sample(&bare)).abs() < 2e-6,
                    "{at}"
                );
            }
        }
    }
}

#[test]
fn each_stem_has_its_own_dither_and_its_own_warning() {
    let folder = Folder::with_song("track a rim\ntrack b rim\ntrack loud kick gain=24\nloud x");
    let run = folder.run("render song.acid --stems . --bits 16").succeeds();
    assert!(run.stderr.contains("the stem of `loud` clips"), "{}", run.stderr);
    assert_ne!(folder.read("a.wav"), folder.read("b.wav"));
}

#[test]
fn no_two_names_are_one_to_any_disk() {
    let long = "x".repeat(300);
    let tracks = ["caf\u{e9}", "CAFE\u{301}", "aux", &format!("{long}1"), &format!("{long}2")];
    let folder = Folder::with_song(tracks.map(|name| format!("track {name} rim\n")).concat());
    folder.run("render song.acid --stems parts --rate 8000").succeeds();
    let short = &long[..80];
    let wanted = ["CAFE\u{301} 2", "aux 1", "caf\u{e9}", &format!("{short} 2"), short];
    assert_eq!(names(&folder, "parts"), wanted.map(|name| format!("{name}.wav")));

    for name in ["../up", "a/b", "a\\b", "\"../up\"", "..", "c:d"] {
        let folder = Folder::with_song(format!("track {name} rim"));
        folder.run("render song.acid --stems parts").fails(&[]);
        assert_eq!(folder.names(), ["song.acid"]);
    }
}

#[test]
fn a_failure_leaves_everything_as_it_was() {
    let folder = Folder::with_song(SONG);
    folder.run("render song.acid --stems song.acid").fails(&["not a folder"]);
    folder.run("render song.acid --stems no/such").fails(&["there is no folder no"]);
    folder.run("render song.acid --stems new -o no/mix.wav").fails(&["there is no folder no"]);
    folder.run("render song.acid --stems new -o new/../new/BD.wav").fails(&["the mix and a stem"]);
    assert_eq!(folder.names(), ["song.acid"]);

    fs::create_dir_all(folder.path("old/bd.wav")).unwrap();
    folder.write("old/bass.wav", SONG);
    folder.run("render song.acid --stems old").fails(&["bd.wav", "it is a folder"]);
    folder.run("render old/bass.wav --stems old -o mix.wav").fails(&["overwrite the input"]);
    assert_eq!(names(&folder, "old"), ["bass.wav", "bd.wav"]);
    assert_eq!(folder.read("old/bass.wav"), SONG.as_bytes());
    assert_eq!(folder.names(), ["old", "song.acid"]);
}

#[cfg(unix)]
#[test]
fn running_out_of_room_half_way_leaves_nothing() {
    let folder = Folder::with_song(SONG);
    let script = "ulimit -f 200; exec \"$0\" render song.acid --stems parts --loops 8";
    crate::common::Run::of(folder.program("sh").args(["-c", script, crate::common::BINARY]))
        .fails(&["cannot write"]);
    assert_eq!(folder.names(), ["song.acid"]);
}

#[test]
fn a_stem_never_replaces_a_sample_of_its_name() {
    let folder = Folder::with_song("track hit sample file=hit.wav\nhit x");
    folder.write("hit.acid", "track t rim\nt x");
    folder.run("render hit.acid").succeeds();
    let sample = folder.read("hit.wav");
    folder.run("render song.acid --stems .").fails(&["hit.wav", "overwrite"]);
    assert_eq!(folder.read("hit.wav"), sample);
}

#[test]
fn stems_follow_the_routing_and_still_sum_to_the_mix() {
    let folder = Folder::with_song(
        "master limit=off\nsend verb > reverb decay=300\nsend dirt > drive\nbus drums\nbus tops out=drums\n\
         track bd kick out=drums send.dirt=-6dB\ntrack hh hat out=tops send.verb=0dB\ntrack bass acid\n\
         bd x.\nhh .x\nbass c2 c3",
    );
    let run = folder.run("render song.acid --stems parts --bits 32").succeeds();
    assert!(run.stdout.contains("7 stems in parts"), "{}", run.stdout);
    assert_eq!(names(&folder, "parts"), ["bass.wav", "dirt.wav", "drums", "drums.wav", "verb.wav"]);
    assert_eq!(names(&folder, "parts/drums"), ["bd.wav", "tops", "tops.wav"]);
    assert_eq!(names(&folder, "parts/drums/tops"), ["hh.wav"]);

    let read = |name: &str| read_wav(&folder.path(&format!("{name}.wav"))).1;
    let sums_to = |whole: &str, parts: &[&str]| {
        let parts: Vec<_> = parts.iter().map(|name| read(&format!("parts/{name}"))).collect();
        assert!(parts.iter().all(|part| part.iter().any(|frame| frame[0].abs() > 1e-3)));
        let sum = |at: usize| parts.iter().map(|part| part[at][0]).sum::<f64>();
        read(whole).iter().enumerate().all(|(at, frame)| (sum(at) - frame[0]).abs() < 2e-6)
    };
    assert!(sums_to("song", &["bass", "dirt", "drums", "verb"]));
    assert!(sums_to("parts/drums/tops", &["drums/tops/hh"]));
}
