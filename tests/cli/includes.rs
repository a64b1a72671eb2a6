//! `include`

use std::fs;

use squelch::{lang, load};

use crate::common::Folder;

fn folder(files: &[(&str, &str)]) -> Folder {
    let folder = Folder::default();
    fs::create_dir_all(folder.path("my/more")).unwrap();
    files.iter().for_each(|(name, text)| folder.write(name, text));
    folder
}

#[track_caller]
fn plays(files: &[(&str, &str)], plain: &str) {
    let loaded = load::song(&folder(files).path("song.acid")).unwrap();
    let plain = lang::compile(plain).song.unwrap();
    assert!(loaded.warnings.is_empty(), "{}", loaded.warnings);
    assert!((&loaded.song.channels, &loaded.song.patterns) == (&plain.channels, &plain.patterns));
}

#[test]
fn only_the_names_of_a_file_and_of_its_includes_are_taken() {
    let song = "track a warm > dub\na riff\n  > back\nINCLUDE \"my/sounds.acid\" # mine";
    let sounds = "tempo 90\r\ntrack x nothing\r\n  > bad\r\nlet warm = acid\r\n  reso=0.9\r\n  > drive\r\n\
        pattern p\r\n  steps=3\r\n x [[\r\nlet riff = c2 d2\r\n  > ply(2)\r\n  > delay\r\ninclude more/fx.acid";
    let effects =
        "let dub = > delay\nlet back = > rev\nlet up = > degrees(1)\nlet pump = > duck by=nobody";
    plays(
        &[("song.acid", song), ("my/sounds.acid", sounds), ("my/more/fx.acid", effects)],
        "track a acid reso=0.9 > drive > delay\nlet riff = c2 d2 > ply(2)\na riff > rev",
    );
}

#[test]
fn a_files_own_names_win_and_then_those_of_its_later_includes() {
    let files = [
        (
            "song.acid",
            "include a.acid\ninclude b.acid\nlet own = kick\ntrack t1 own\ntrack t2 later\ntrack t3 nearer\ntrack t4 base",
        ),
        ("a.acid", "include base.acid\nlet later = hat\nlet nearer = snare\nlet own = c2"),
        ("b.acid", "let later = rim\ninclude ./base.acid"),
        ("base.acid", "let nearer = fm\nlet base = clap\nlet own = fm"),
    ];
    plays(&files, "track t1 kick\ntrack t2 rim\ntrack t3 snare\ntrack t4 clap");
}

#[test]
fn a_sample_is_found_from_the_file_that_names_it() {
    let folder = folder(&[
        ("song.acid", "include \"my/kit.acid\"\ntrack s boom\ns x"),
        ("my/kit.acid", "let boom = sample file=more/hit.wav\nlet unused = sample file=gone.wav"),
    ]);
    folder.run("check song.acid").fails(&["my/kit.acid:1:24: error", "my/more/hit.wav"]);
    fs::copy(super::kept::kept("sounds/blip.wav"), folder.path("my/more/hit.wav")).unwrap();
    assert_eq!(folder.run("check song.acid").succeeds().stderr, "");
}

#[test]
fn a_fault_is_shown_at_its_own_line() {
    let song = "track a warm\ninclude \"my/a.acid\"\ntrack k kick\nk riff\na h2";
    let inner = "# é\nlet warm = acid cutof=3\nlet riff = c2~ zz\nlet riff = c2";
    let folder =
        folder(&[("song.acid", song), ("my/a.acid", "include b.acid"), ("my/b.acid", inner)]);
    folder.run("check song.acid").fails(&[
        "my/b.acid:2:17: error: no parameter `cutof`",
        "2 │ let warm = acid cutof=3",
        "my/b.acid:3:16: error: in `riff`, for `k`",
        "my/b.acid:4:5: error: there is already",
        "song.acid:5:3: error",
    ]);
    let first = load::resolve(Some(&folder.path("song.acid")), song).diagnostics.list.remove(0);
    assert_eq!(first.span.of(song), "\"my/a.acid\"");
    assert!(first.message.starts_with("my/b.acid:2:17: no parameter"), "{}", first.message);
}

#[test]
fn a_file_that_cannot_be_included_is_the_only_error() {
    for (line, words) in [
        ("include gone.acid", "cannot read gone.acid"),
        ("include my", "it is a folder"),
        ("include", "takes one file's name"),
        ("include \"\"", "takes one file's name"),
        ("include a.acid b.acid", "takes one file's name"),
        ("include a.acid", "in a circle: a.acid → b.acid → a.acid"),
        ("include song.acid", "in a circle: song.acid → song.acid"),
    ] {
        let song = format!("{line}\ntrack t warm\nt riff");
        let folder = folder(&[
            ("song.acid", &song),
            ("a.acid", "include b.acid"),
            ("b.acid", "include ./a.acid"),
        ]);
        let run = folder.run("check song.acid");
        assert_eq!(run.stderr.matches("error:").count(), 1, "{}", run.stderr);
        run.fails(&[words]);
    }
}

#[test]
fn there_are_64_files_and_4_mib_in_all() {
    let folder = folder(&[("song.acid", "include 1.acid\ntrack t acid")]);
    (1..64).for_each(|n| {
        folder.write(&format!("{n}.acid"), format!("include {}.acid\n", n + 1).repeat(2))
    });
    folder.write("64.acid", "");
    folder.run("check song.acid").succeeds();
    folder.write("64.acid", "include 65.acid");
    folder.write("65.acid", "");
    folder.run("check song.acid").fails(&["64.acid:1:9", "limit of 64"]);
    folder.write("1.acid", format!("include 2.acid\n#{}", "-".repeat(2 << 20)));
    folder.write("2.acid", format!("#{}", "-".repeat(2 << 20)));
    folder.run("check song.acid").fails(&["1.acid:1:9", "limit of 4 MiB"]);
}

#[test]
fn an_included_file_is_never_an_output() {
    let folder =
        folder(&[("song.acid", "include kit\ntrack t boom\nt x"), ("kit", "let boom = kick")]);
    folder.run("export song.acid -o kit").fails(&["would overwrite the input"]);
}
