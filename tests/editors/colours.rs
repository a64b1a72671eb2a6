//! Vim's syntax file and VS Code's grammar colour the same words, and know all of the program's.

use std::fs;
use std::process::Command;

use squelch::song::transform;
use squelch::{effects, instruments};

use super::completion::keywords;
use super::programs::{in_vim, vim};
use crate::common::{Folder, Run, have, is_installed, project_path};

/// Each line, and the kind of word at its `‸`.
fn places() -> Vec<(String, &'static str)> {
    let mut places: Vec<(String, &str)> = [
        ("‸# a comment", "Comment"),
        ("bass c#2 # ‸c2", "Comment"),
        ("track t acid ‸# > delay", "Comment"),
        ("  bass c‸#2", "Word"),
        ("title \"a ‸# b\"", "Text"),
        ("Track ‸bäss acid", "Track"),
        ("  ‸bass.delay.mix 0", "Track"),
        ("‸tempo-2 c2", "Track"),
        ("  ‸tempo=90", "Key"),
        ("track t fm route=\"2>‸1\"", "Text"),
        ("track t acid > delay time=3/‸16", "Number"),
        ("master gain = ‸-2dB", "Number"),
        ("bass.gain ‸-2dB", "Number"),
        ("  cutoff=‸sine(1,2,3s)", "Modulator"),
        ("pattern ‸a from=b", "Pattern"),
        ("song (a ‸b)!2", "Pattern"),
        ("song (a b)!‸2", "Operator"),
        ("bass <c2 c3‸> c2", "Operator"),
        ("hh x.‸O.", "Hit"),
        ("hh x‸.O.", "Rest"),
        ("bass.mute ‸on", "Word"),
        ("bass <c2 c3> ‸c2", "Word"),
        ("bass <c2 c3> > ‸every(2, rev)", "Effect"),
        ("bass <(c2 > ‸rev) c3>", "Effect"),
        ("  > fast(<1 2> ‸3)", "Number"),
        ("bus ‸drums gain=0", "Bus"),
        ("send verb ‸gain=0", "Key"),
        ("  ‸send.verb=-9dB", "Key"),
        ("let ‸riff = c2", "Name"),
        ("let beat = x‸.x", "Rest"),
        ("let pad = fm ‸preset=bell", "Key"),
        ("pattern b ‸scale=\"c minor\"", "Key"),
        ("  ‸scale=\"c minor\"", "Key"),
        ("track k kick model=‸909", "Number"),
        ("amen x.x:‸3.", "Hit"),
        ("amen c4:‸3 7..0", "Word"),
        ("keys c3'‸min7", "Word"),
        ("let dub = > ‸delay time=3/16", "Effect"),
        ("include ‸\"my/sounds.acid\"", "Text"),
        ("map cc74 bass.cutoff ‸channel=2", "Key"),
        ("bass c2‸^~", "Operator"),
        // A bracket that is left open ends with its line.
        ("bass <(‸c2 c3", "Word"),
    ]
    .map(|(line, group)| (line.into(), group))
    .into();
    places.extend(keywords().iter().map(|word| (format!("‸{word} a"), "Keyword")));
    for kind in instruments::ALL {
        places.push((format!("track t ‸{}", kind.name), "Instrument"));
        places.extend(kind.params.iter().map(|param| (format!(" ‸{}=1", param.name), "Key")));
    }
    places.extend(effects::ALL.iter().map(|kind| (format!(" > ‸{} mix=1", kind.name), "Effect")));
    places.extend(transform::ALL.iter().map(|kind| (format!("t c2 > ‸{}", kind.name), "Effect")));
    places
}

/// `read` gets the lines as a song, and gives the name of the colour at each line's column.
#[track_caller]
fn assert_colours(read: impl Fn(&str, &[usize]) -> Vec<String>, name: impl Fn(&str) -> String) {
    let places = places();
    let song: String = places.iter().map(|(line, _)| line.replace('‸', "") + "\n").collect();
    let columns: Vec<_> = places.iter().map(|(line, _)| line.find('‸').unwrap()).collect();
    let seen = read(&song, &columns);
    assert_eq!(seen.len(), places.len());
    for ((line, kind), seen) in places.iter().zip(seen) {
        assert!(seen.ends_with(&name(kind)), "{line}: {seen}");
    }
}

#[test]
fn vim_colours_every_kind_of_word_and_every_name_in_the_tables() {
    if !have(vim()) {
        return;
    }
    let groups = "map(columns, {row, column -> synIDattr(synID(row + 1, column + 1, 1), 'name')})";
    let read = |song: &str, at: &[usize]| in_vim(song, &format!("let columns = {at:?}"), groups);
    assert_colours(read, |kind| format!("acid{kind}"));
}

#[test]
fn the_tokeniser_of_vs_code_does_the_same() {
    let library = project_path("target/textmate/node_modules/vscode-textmate");
    if !have("node") || !is_installed("vscode-textmate", library.exists()) {
        return;
    }
    let script = project_path("target/textmate/scopes.cjs");
    fs::write(&script, include_str!("scopes.cjs")).unwrap();
    let read = |song: &str, columns: &[usize]| {
        let folder = Folder::with_song(song);
        let mut node = Command::new("node");
        node.arg(&script).arg(project_path("editors/vscode/acid.tmLanguage.json"));
        let run = Run::of(node.arg(folder.path("song.acid")).arg(format!("{columns:?}")));
        run.succeeds().stdout.lines().map(String::from).collect()
    };
    assert_colours(read, |kind| format!(".{}.acid", kind.to_lowercase()));
}
