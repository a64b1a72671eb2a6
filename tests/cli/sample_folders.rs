//! A folder as a sampler's file.

use std::fs;
use std::io::Cursor;
use std::sync::Arc;
use std::time::{Duration, Instant};

use hound::{SampleFormat, WavSpec, WavWriter};
use squelch::asset::Asset;
use squelch::document::Document;
use squelch::load::{self, AssetWatch};

use crate::common::Folder;

const SONG: &str = "track s sample file=kit\ns x...\n";

/// Files are told apart by their lengths.
pub fn wav(frames: usize) -> Vec<u8> {
    let spec = WavSpec {
        channels: 1,
        sample_rate: 48_000,
        bits_per_sample: 8,
        sample_format: SampleFormat::Int,
    };
    let mut bytes = Cursor::new(Vec::new());
    let mut writer = WavWriter::new(&mut bytes, spec).unwrap();
    (0..frames).for_each(|_| writer.write_sample(64_i8).unwrap());
    writer.finalize().unwrap();
    bytes.into_inner()
}

/// The files are 1, 2, 3… frames long.
fn with_kit(names: &[&str]) -> Folder {
    let folder = Folder::with_song(SONG);
    fs::create_dir(folder.path("kit")).unwrap();
    (1..).zip(names).for_each(|(frames, name)| folder.write(&format!("kit/{name}"), wav(frames)));
    folder
}

fn kit(folder: &Folder) -> Arc<Asset> {
    load::song(&folder.path("song.acid")).unwrap().song.assets().next().cloned().unwrap()
}

fn lengths(kit: &Asset) -> Vec<usize> {
    kit.samples().unwrap().recordings.iter().map(|recording| recording.frames()).collect()
}

#[test]
fn its_audio_files_are_in_natural_order() {
    let big = "hat 100000000000000000000000.wav";
    let folder = with_kit(&[
        "2.wav",
        "003.WAV",
        "10.aif",
        "Clap.wav",
        "hat.wav",
        "hat 9.wav",
        big,
        "Kick.mp3",
    ]);
    for other in [".hidden.wav", "._2.wav", "2.wav.asd", "notes.txt"] {
        folder.write(&format!("kit/{other}"), wav(99));
    }
    fs::create_dir(folder.path("kit/more.wav")).unwrap();
    let kit = kit(&folder);
    assert_eq!((lengths(&kit), kit.warnings.len()), (Vec::from_iter(1..=8), 0));
}

#[test]
fn a_bad_file_is_left_out_with_a_warning() {
    let folder = with_kit(&["a.wav", "b.wav", "c.wav"]);
    folder.write("kit/b.wav", "not a sound");
    let said = folder.run("check song.acid").succeeds().stderr;
    assert!(said.contains("b.wav is not audio") && said.contains("plays without it"), "{said}");
    assert_eq!(lengths(&kit(&folder)), [1, 3]);
    (0..30).for_each(|at| folder.write(&format!("kit/{at}.wav"), ""));
    assert!(kit(&folder).warnings[7].ends_with("has 24 more warnings about its files"));
}

#[test]
fn a_folder_with_nothing_to_play_or_too_much_is_refused() {
    let folder = with_kit(&[]);
    let fails =
        |cause| drop(folder.run_capped("check song.acid").fails(&["song.acid:1:21", cause]));
    fails("has no audio files");
    folder.write("kit/0.wav", "");
    fails("0.wav is empty");
    (1..1024).for_each(|at| folder.write(&format!("kit/{at}.wav"), wav(1)));
    assert_eq!(lengths(&kit(&folder)).len(), 1023);
    folder.write("kit/1024.wav", wav(1));
    fails("the limit of 1024 audio files");

    // Each of these takes 160 MiB when it is decoded.
    let folder = with_kit(&[]);
    for name in ["kit/a.wav", "kit/b.wav"] {
        folder.write(name, wav(0));
        let file = fs::File::options().write(true).open(folder.path(name)).unwrap();
        file.set_len(40 << 20).unwrap();
    }
    folder.run("check song.acid").fails(&["the limit of 256 MiB"]);
}

#[test]
fn it_reloads_for_its_audio_files_alone_and_reads_only_those_that_changed() {
    let folder = with_kit(&["a.wav", "b.wav"]);
    let (mut held, mut now) = (kit(&folder), Instant::now());
    let first = held.members()[0].clone();
    let mut after = |change: &dyn Fn()| {
        let mut watch = AssetWatch::new(vec![held.clone()]);
        change();
        let has_changed = (0..3).any(|_| {
            now += Duration::from_millis(100);
            watch.has_changed(now)
        });
        let new = kit(&folder);
        assert_eq!(has_changed, !Arc::ptr_eq(&held, &new));
        assert!(Arc::ptr_eq(&first, &new.members()[0]));
        held = new;
        has_changed.then(|| lengths(&held))
    };
    assert_eq!(after(&|| folder.write("kit/notes.txt", "")), None);
    assert_eq!(after(&|| folder.write("kit/c.wav", wav(3))), Some(vec![1, 2, 3]));
    assert_eq!(after(&|| folder.write("kit/b.wav", wav(7))), Some(vec![1, 7, 3]));
    assert_eq!(after(&|| fs::remove_file(folder.path("kit/b.wav")).unwrap()), Some(vec![1, 3]));
}

#[test]
fn its_files_are_never_written_over() {
    let folder = with_kit(&["a.wav", "s.wav"]);
    folder.write("kit/bad.wav", "precious");
    for command in ["render -o kit/a.wav", "render --stems kit", "export -o kit/bad.wav"] {
        folder.run(&format!("{command} song.acid")).fails(&["would overwrite"]);
    }
    assert!(folder.read("kit/a.wav") == wav(1) && folder.read("kit/s.wav") == wav(2));
}

#[test]
fn a_song_saved_elsewhere_keeps_its_folder() {
    let folder = with_kit(&["a.wav"]);
    fs::create_dir_all(folder.path("other/kit")).unwrap();
    folder.write("other/kit/z.wav", wav(5));
    let mut document = Document::open(&folder.path("song.acid")).unwrap();
    for (song, file) in [("other/a.acid", "../kit"), ("kit/b.acid", "../kit"), ("c.acid", "kit")] {
        document.save_as(&folder.path(song)).unwrap();
        assert_eq!(document.text(), format!("track s sample file=\"{file}\"\ns x...\n"));
    }
    document.save_as(&folder.path("kit/d.acid")).unwrap();
    assert!(document.text().contains("file=\".\""));
    document.save_as(&folder.path("e.acid")).unwrap();
    assert!(document.text().contains("file=\"kit\""));
}
