//! Files as people save them give the same export as a clean one.

use crate::common::Folder;

const CLEAN: &str = "title \"Café\"
tempo 130
track bass acid cutoff=sine(300,1.2kHz,2bar) gain=-3dB wave=square
  > delay mix=0.2
track keys fm preset=epiano
track hh hat
pattern intro steps=8
  bass c#2 eb2^ bb1~ C-2
  bass.gain -6dB 0
  keys [c4,e4,g4] . -
  hh x(3,8) x?
song intro!2
";

#[track_caller]
fn reads_the_same(variants: impl IntoIterator<Item = impl AsRef<[u8]>>) {
    let exported = |bytes: &[u8]| {
        let folder = Folder::with_song(bytes);
        assert_eq!(folder.run("export song.acid").succeeds().stderr, "");
        folder.read("song.mid")
    };
    let clean = exported(CLEAN.as_bytes());
    for variant in variants {
        let bytes = variant.as_ref();
        assert_ne!(bytes, CLEAN.as_bytes());
        assert!(exported(bytes) == clean, "{}", String::from_utf8_lossy(bytes));
    }
}

#[test]
fn any_encoding() {
    let marked = format!("\u{feff}{CLEAN}");
    reads_the_same([
        marked.clone().into_bytes(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        CLEAN.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        // Windows-1252 has é where Unicode does, and curly quotes at 0x93 and 0x94.
        CLEAN.chars().map(|letter| letter as u8).collect(),
        [b"title \x93Caf\xe9\x94\n", CLEAN.split_once('\n').unwrap().1.as_bytes()].concat(),
    ]);
}

#[test]
fn any_line_ends_and_spaces() {
    reads_the_same([
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace('\n', "  \n\n"),
        CLEAN.trim_end().into(),
        CLEAN.replace(' ', "\t"),
        CLEAN.replace(' ', "\u{a0}"),
        CLEAN.replace('=', " = "),
        CLEAN.replace('=', "= "),
        CLEAN.replace(',', ", "),
    ]);
    assert_eq!(super::smf::export("title \"a\u{a0}b\"\ntrack t acid")[0].name, "a b");
}

#[test]
fn any_letter_case() {
    // The names that go into the file, and drum hits, keep their case.
    let kept = ["\"Café\"", "k bass", "k keys", "k hh", "n intro", "x(", "x?"];
    let shouted = kept
        .iter()
        .fold(CLEAN.to_uppercase(), |song, word| song.replace(&word.to_uppercase(), word));
    reads_the_same([shouted, CLEAN.replace("kHz", "khz").replace("dB", "db")]);
}

#[test]
fn typographic_signs() {
    reads_the_same([
        CLEAN.replace("\"Café\"", "“Café”"),
        CLEAN.replace("c#2 eb2^ bb1", "c♯2 e♭2^ b♭1"),
        CLEAN.replace('-', "−"),
    ]);
}

#[test]
fn what_is_not_text_is_named() {
    let files: [(&[u8], &str); 4] = [
        (b"title \"\xc3\xa9t\xc3\xa9\" # \xff", "damaged UTF-8"),
        (b"{\\rtf1\\ansi track t acid\\par}", "RTF"),
        (b"MThd\0\0\0\x06\0\x01", "MIDI"),
        (b"\x7fELF\x02\x01\x01\0\0\0\0\x03", "binary"),
    ];
    for (bytes, cause) in files {
        Folder::with_song(bytes).run("check song.acid").fails(&["song.acid", cause]);
    }
}
