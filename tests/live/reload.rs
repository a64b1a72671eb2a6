//! A song is saved while it plays. What the card gets must be, sample for sample, a render of an
//! arrangement that has each version from some bar line on.

use std::fs;
use std::path::Path;

use super::audio::{aligned, first_difference, render};
use super::process::{Play, SQUELCH, wait_until};
use super::pulse::PulseCard;
use super::{TRACK, pattern, saves, song};

/// Samples in a bar: four beats at 400 a minute, 48 kHz, two channels.
const BAR: usize = 4 * 60 * 48_000 / 400 * 2;

struct Gig {
    play: Play,
    card: PulseCard,
}

impl Gig {
    fn start(prepare: impl Fn(&Path)) -> Option<Self> {
        let (card, folder) = (PulseCard::start()?, tempfile::tempdir().unwrap());
        let file = folder.path().join("song.acid");
        fs::write(&file, song(0)).unwrap();
        prepare(&file);
        let gig = Self { play: Play::start_in(folder, card.command(SQUELCH), &[]), card };
        gig.play.wait_for("playing", 1);
        gig.listen(0.3);
        Some(gig)
    }

    fn listen(&self, bars: f32) {
        let enough = self.card.played().len() + (bars * BAR as f32) as usize;
        wait_until("more has been played", || self.card.played().len() > enough);
    }

    /// Checks that versions 0 to `last` were played in turn, each from a bar line.
    fn played_versions_to(&self, last: usize) {
        let played = self.card.played();
        let patterns: String = (0..=last).map(|n| pattern(&format!("v{n}"), n)).collect();
        let arrange = |bars: &[usize]| {
            let entries: String = bars.iter().map(|version| format!(" v{version}")).collect();
            render(&format!("{TRACK}{patterns}song{entries}\n"), &["--tail", "0"])
        };
        let mut bars = vec![0; played.len() / BAR + 2];
        let played = aligned(&played, &arrange(&bars));
        for version in 1..=last {
            let change = first_difference(&played, &arrange(&bars)).expect("no change was heard");
            bars[change / BAR..].fill(version);
        }
        assert_eq!(first_difference(&played, &arrange(&bars)), None, "against {bars:?}");
    }
}

/// Twice, since the first save may end a watch that the second needs.
fn saves_are_heard_from_a_bar_line(prepare: impl Fn(&Path), save: impl Fn(&Path, &str)) {
    let Some(gig) = Gig::start(prepare) else { return };
    for version in 1..=2 {
        save(&gig.play.song(), &song(version));
        gig.play.wait_for("reloaded", version);
        gig.listen(2.0);
    }
    gig.played_versions_to(2);
}

#[test]
fn a_save_in_place_is_heard_from_a_bar_line() {
    saves_are_heard_from_a_bar_line(|_| {}, saves::in_place);
}

#[test]
fn a_save_by_rename_is_heard_from_a_bar_line() {
    saves_are_heard_from_a_bar_line(|_| {}, saves::by_rename);
}

#[test]
fn a_save_by_delete_and_create_is_heard_from_a_bar_line() {
    saves_are_heard_from_a_bar_line(|_| {}, saves::by_delete_and_create);
}

#[test]
fn a_save_behind_a_symlink_is_heard_from_a_bar_line() {
    saves_are_heard_from_a_bar_line(|file| saves::link_away(file, "real"), saves::behind_a_link);
}

#[test]
fn the_last_good_song_plays_on_while_the_file_is_broken_empty_or_gone() {
    let Some(gig) = Gig::start(|_| {}) else { return };
    let file = gig.play.song();
    saves::by_rename(&file, &song(5).replace("gain", "gian"));
    gig.play.wait_for("song.acid:2:17: error", 1);
    saves::by_rename(&file, "");
    gig.play.wait_for("plays on", 2);
    fs::remove_file(&file).unwrap();
    gig.play.wait_for("No such file", 1);
    gig.listen(2.0);
    gig.played_versions_to(0);

    saves::in_place(&file, &song(1));
    gig.play.wait_for("reloaded", 1);
    gig.listen(2.0);
    gig.played_versions_to(1);
}

#[test]
fn a_new_comment_changes_not_one_sample() {
    let Some(gig) = Gig::start(|_| {}) else { return };
    saves::in_place(&gig.play.song(), &format!("# louder?\n{}", song(0)));
    gig.play.wait_for("reloaded", 1);
    gig.listen(2.0);
    gig.played_versions_to(0);
}
