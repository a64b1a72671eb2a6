//! The promise to users' files: those in `tests/kept/` open, and mean what they always have.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use hound::WavReader;
use ratatui::style::Color;
use squelch::document::{Document, Recovery, Reload};
use squelch::lang::chords::Chord;
use squelch::lang::syntax::{Block, Setting};
use squelch::lang::{self, HEADER_KEYWORDS, PATTERN_KEYS};
use squelch::load::{self, TextFile};
use squelch::param::{Kind, Param};
use squelch::song::{Mode, Shape, mixer, transform};
use squelch::tui::{Config, Layout};
use squelch::{effects, instruments};

use super::smf::{self, Note, Track};
use crate::common::{Folder, Run, project_path};

/// Warnings about songs that play as they always have, which a kept song may get.
const ADVICE: [&str; 2] = ["a very low MIDI note and not a degree", "`steps=16`"];

pub fn kept(name: &str) -> PathBuf {
    project_path("tests/kept").join(name)
}

pub fn songs_in(folder: &str) -> Vec<PathBuf> {
    let paths = fs::read_dir(kept(folder)).unwrap().map(|entry| entry.unwrap().path());
    paths.filter(|path| path.extension() == Some("acid".as_ref())).collect()
}

pub fn songs() -> Vec<PathBuf> {
    let songs = songs_in("");
    assert!(songs.len() >= 11);
    songs
}

#[track_caller]
fn run_cleanly(folder: &Folder, arguments: &str, song: &Path) {
    let run = Run::of(folder.command(arguments).arg(song)).succeeds();
    let is_message = |line: &&str| line.contains("warning") || line.contains("error");
    let mut messages = run.stderr.lines().filter(is_message).peekable();
    assert_eq!(messages.peek().is_none(), run.stderr.is_empty(), "{song:?}: {}", run.stderr);
    let is_advice = |line: &str| ADVICE.iter().any(|words| line.contains(words));
    assert!(messages.all(is_advice), "{song:?}: {}", run.stderr);
}

fn listing(Track { name, notes, .. }: &Track) -> String {
    let line = |Note { start, end, key, velocity, .. }: &Note| {
        format!("{start} {name} {key} {velocity} {}\n", end - start)
    };
    notes.iter().map(line).collect()
}

#[test]
fn every_song_opens_and_exports_its_pinned_notes() {
    for song in songs() {
        let folder = Folder::default();
        run_cleanly(&folder, "check", &song);
        run_cleanly(&folder, "export -o out.mid", &song);
        let notes: String = smf::read(&folder.read("out.mid")).iter().map(listing).collect();
        let pinned = fs::read_to_string(song.with_extension("notes")).unwrap();
        assert!(!notes.is_empty() && notes == pinned, "{song:?} exports:\n{notes}");
    }
}

#[test]
fn every_song_renders_finite_sound() {
    for song in songs() {
        let folder = Folder::default();
        run_cleanly(&folder, "render -o out.wav --bits 32 --rate 16000 --tail 0", &song);
        let reader = WavReader::open(folder.path("out.wav")).unwrap();
        let samples: Vec<f32> = reader.into_samples().map(Result::unwrap).collect();
        assert!(samples.iter().all(|sample| sample.is_finite()), "{song:?}");
        assert!(samples.iter().any(|sample| sample.abs() > 0.01), "{song:?} is silent");
    }
}

/// What a song spells out, as `OWNER`, `OWNER KEY`, `OWNER KEY=WORD` and `modulator SHAPE`. A value
/// that comes from a preset or a default does not count, since its name is not in the file.
fn spelled(song: &Path) -> Vec<String> {
    let text = load::read(song).unwrap().text;
    let outline = lang::compile(&text).outline;
    let mut found = Vec::new();
    let mut note = |owner: &str, settings: &[Setting]| {
        found.push(owner.to_owned());
        for Setting { key, value } in settings {
            let (key, value) = (key.of(&text), value.as_ref().unwrap());
            let word = value.head.of(&text);
            found.extend([format!("{owner} {key}"), format!("{owner} {key}={word}")]);
            if !value.ops.is_empty() {
                found.push(format!("modulator {word}"));
            }
        }
    };
    note("header", &outline.header);
    for pattern in &outline.patterns {
        note("pattern", &pattern.block.settings);
    }
    for channel in outline.channels() {
        for bus in channel.strips() {
            note(channel.keyword(), &bus.block.settings);
            if let Some(instrument) = bus.instrument {
                note(instrument.of(&text), &bus.block.settings);
            }
            for Block { name, settings, .. } in &bus.effects {
                note(name.unwrap().of(&text), settings);
            }
        }
    }
    found
}

/// Everything in a table that a song can spell, in the forms of [`spelled`].
fn offered(owner: &str, params: &[Param]) -> Vec<String> {
    let mut all = vec![owner.to_owned()];
    for Param { name, kind, .. } in params {
        all.push(format!("{owner} {name}"));
        if let Kind::Choice(words) = kind {
            all.extend(words.iter().map(|word| format!("{owner} {name}={word}")));
        }
    }
    all
}

#[test]
fn every_name_in_every_table_is_used_by_some_song() {
    let mut names = offered("track", mixer::track::PARAMS);
    names.extend(["bus", "send"].iter().flat_map(|owner| offered(owner, mixer::bus::PARAMS)));
    names.extend(offered("master", mixer::master::PARAMS));
    names.extend(HEADER_KEYWORDS.map(|keyword| format!("header {keyword}")));
    names.extend(PATTERN_KEYS.map(|key| format!("pattern {key}")));
    names.extend(Shape::NAMED.map(|(shape, _)| format!("modulator {shape}")));
    names.extend(effects::ALL.iter().flat_map(|kind| offered(kind.name, kind.params)));
    for kind in instruments::ALL {
        names.extend(offered(kind.name, kind.params));
        names.extend(kind.presets.iter().map(|one| format!("{} preset={}", kind.name, one.name)));
    }
    let words = |song: &PathBuf| {
        let text = load::read(song).unwrap().text;
        let words = text.split(|letter: char| !letter.is_alphanumeric() && letter != '-');
        words.map(|word| format!("word {word}")).collect::<Vec<_>>()
    };
    let notation =
        transform::ALL.map(|kind| kind.name).into_iter().chain(Mode::NAMED.map(|own| own.0));
    names.extend(notation.chain(Chord::names()).map(|word| format!("word {word}")));
    let used: BTreeSet<_> =
        songs().iter().flat_map(|song| [spelled(song), words(song)].concat()).collect();
    names.retain(|name| !used.contains(name));
    assert!(names.is_empty(), "add a new song to tests/kept/ that uses {names:?}");
}

#[test]
fn the_config_and_its_theme_open_whole() {
    let (config, fault) = Config::read(&kept("settings"));
    assert_eq!(fault, None);
    assert_eq!((config.layout, config.device.as_deref()), (Layout::Azerty, Some("USB")));
    let theme = config.theme.unwrap();
    let tracks = [Color::Rgb(0x7f, 0xdc, 0xf0), Color::LightRed, Color::Indexed(214)];
    assert_eq!([0, 1, 2].map(|track| theme.track(track).fg), tracks.map(Some));
    let styles = format!("{theme:?}");
    for role in 0..31 {
        let colour = format!("{:?}", Color::Rgb(0xc0, 0xde, role));
        assert!(styles.contains(&colour), "no role is {colour}");
    }
}

#[test]
fn the_recovery_files_give_their_edits_back() {
    let named = cfg!(unix).then_some(("named", Some(Path::new("/no such folder/song.acid"))));
    for (name, song) in [("untitled", None)].into_iter().chain(named) {
        // A copy, since finding a recovery file puts a lock beside it.
        let (folder, name) = (Folder::default(), format!("{name}.recovery"));
        folder.write(&name, fs::read(kept("recovery").join(&name)).unwrap());
        let found = Recovery::new(&folder.path(""), song).found().expect(&name);
        let text = "track bäss acid\nbäss c2 d2\n".into();
        let mut document = Document::new(None, TextFile { text, ..TextFile::default() });
        assert_eq!(document.restore(&found), Reload::Merged);
        assert_eq!(document.text(), "track bäss acid\nbäss c2 g2^\n");
    }
}

#[test]
fn a_recovery_file_gives_its_clashes_back() {
    let folder = Folder::default();
    folder.write("x.recovery", fs::read(kept("recovery").join("clashes.recovery")).unwrap());
    let found = Recovery::new(&folder.path(""), None).found().unwrap();
    let mut document = Document::new(None, "track bäss acid\nbäss c2 d2\n".into());
    assert_eq!(document.restore(&found), Reload::Conflict);
    assert_eq!(document.clashes()[0].place, "pattern main, bäss, step 1");
    document.clashes().to_vec().iter().for_each(|clash| document.put_back(clash).unwrap());
    assert_eq!(document.text(), "track bäss acid reso=1\nbäss e2~ g2^\n");
}
