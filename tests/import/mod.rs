//! `squelch import`, on files that are built here from the formats' descriptions.

mod arrangement;
mod basslines;
mod build;
mod compare;
mod drums;
mod expression;
mod hostile;
mod kit;
mod midi;
mod round_trip;
mod tb03;
mod time;

use std::ops::ControlFlow;

use squelch::formats::{self, Excerpt};
use squelch::import::{self, Imported, Options};
use squelch::song::Song;

use crate::common::{Folder, seeded};

#[track_caller]
fn imported(bytes: &[u8]) -> Imported {
    import::bytes(bytes, "test", Options::default()).unwrap()
}

/// The song's lines with single spaces, so that a test need not follow the alignment.
#[track_caller]
fn text(bytes: &[u8]) -> String {
    let song = imported(bytes).parsed.text;
    song.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ") + "\n").collect()
}

#[track_caller]
fn has(bytes: &[u8], pieces: &[&str]) {
    let text = text(bytes);
    for piece in pieces {
        assert!(text.contains(piece), "no `{piece}` in:\n{text}");
    }
}

fn exported(song: &Song) -> Vec<u8> {
    let folder = Folder::default();
    let go_on = &mut |_| ControlFlow::Continue(());
    formats::midi::export(song, Excerpt::default(), &folder.path("out.mid"), go_on).unwrap();
    folder.read("out.mid")
}
