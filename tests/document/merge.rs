//! An unsaved edit belongs to its track, pattern or lane, whatever the file does around it.

use squelch::document::{Document, Reload};

use super::files::change;
use super::table::document;

const RACK: &str =
    "tempo 126\ntrack bass acid cutoff=400 reso=0.5\ntrack kick kick\ntrack cp clap\n";
const A: &str = "\npattern a\n  bass  e2 . g2 .!13\n  kick  x...\n";
const B: &str = "\npattern b\n  bass  a1 .!15\n  kick  x.x.\n";
const ORDER: &str = "\nsong a b\n";

/// Replacements, made one after another.
type Changes<'a> = &'a [(&'a str, &'a str)];

const CLAP_IN_A: (&str, &str) = ("x...\n", "x...\n  cp    .... x... .... ....\n");
const CLAP_IN_B: (&str, &str) = ("x.x.\n", "x.x.\n  cp    .... x... .... ....\n");
const ACCENT: (&str, &str) = ("e2 .", "e2^ .");
const REVERB: (&str, &str) = ("kick kick\n", "kick kick > reverb\n");
const NO_B: Changes = &[(B, ""), ("song a b", "song a")];
const NO_KICK: Changes =
    &[("track kick kick\n", ""), ("  kick  x...\n", ""), ("  kick  x.x.\n", "")];

fn song() -> String {
    [RACK, A, B, ORDER].concat()
}

#[track_caller]
fn with(text: &str, changes: Changes) -> String {
    changes.iter().fold(text.into(), |text, (old, new)| {
        assert!(text.contains(old), "no {old:?} in\n{text}");
        text.replace(old, new)
    })
}

#[track_caller]
fn reloaded(base: &str, ours: &str, theirs: &str) -> (Document, Reload) {
    let mut document = document(base);
    document.edit(ours.into(), None).unwrap();
    let reload = document.take_file(theirs.into());
    (document, reload)
}

/// `both` is what the merge changes in their text.
#[track_caller]
fn merges_in(base: &str, ours: Changes, theirs: Changes, both: Changes) {
    let theirs = with(base, theirs);
    let (document, reload) = reloaded(base, &with(base, ours), &theirs);
    assert_eq!(document.clashes(), []);
    assert_eq!((reload, document.text()), (Reload::Merged, &*with(&theirs, both)));
}

#[track_caller]
fn merges(ours: Changes, theirs: Changes, both: Changes) {
    merges_in(&song(), ours, theirs, both);
}

/// The file wins whole, and there is one clash. `back` is what putting it back changes.
#[track_caller]
fn clashes_in(base: &str, ours: Changes, theirs: Changes, words: &str, back: Changes) {
    let theirs = with(base, theirs);
    let (mut document, reload) = reloaded(base, &with(base, ours), &theirs);
    assert_eq!((reload, document.text()), (Reload::Conflict, &*theirs));
    let [clash] = &document.clashes().to_vec()[..] else { panic!("{:#?}", document.clashes()) };
    let said = format!("{}: {}. {}", clash.place, clash.yours, clash.reason);
    assert!(said.contains(words), "{said}");
    assert_eq!(document.put_back(clash).is_ok(), !back.is_empty());
    assert_eq!(document.text(), with(&theirs, back));
    assert_eq!(document.clashes().is_empty(), !back.is_empty());
}

#[track_caller]
fn clashes(ours: Changes, theirs: Changes, words: &str, back: Changes) {
    clashes_in(&song(), ours, theirs, words, back);
}

#[test]
fn an_edit_goes_with_its_pattern_or_track_when_that_moves() {
    let swap: Changes = &[(&[A, B].concat(), &[B, A].concat())];
    merges(&[CLAP_IN_B], swap, &[CLAP_IN_B]);
    merges(&[ACCENT], swap, &[ACCENT]);
    let kick_last = [("track kick kick\n", ""), ("song a b\n", "song a b\ntrack kick kick\n")];
    merges(&[REVERB], &kick_last, &[REVERB]);
}

#[test]
fn the_file_keeps_its_spacing_line_ends_and_comments() {
    merges(&[ACCENT], &[("\n  ", "\n\t")], &[ACCENT]);
    merges(
        &[CLAP_IN_A],
        &[("\n  ", "\n\t"), ("  ", "\t")],
        &[("x...\n", "x...\n\tcp\t.... x... .... ....\n")],
    );
    merges(&[ACCENT], &[("e2 . g2 .!13", "e2 .  g2 . |\n  BASS  .!12  # low")], &[ACCENT]);
    let crlf = (CLAP_IN_B.0.replace('\n', "\r\n"), CLAP_IN_B.1.replace('\n', "\r\n"));
    merges(&[CLAP_IN_B], &[("\n", "\r\n")], &[(&crlf.0, &crlf.1)]);
    merges(
        &[("=400", "=500")],
        &[(" cutoff=400 reso=0.5", "  # acid\n  reso=0.5\n  cutoff = 400")],
        &[("400", "500")],
    );
}

#[test]
fn changes_to_other_steps_keys_and_entries_of_one_line_are_all_kept() {
    merges(&[ACCENT], &[("g2", "b2")], &[ACCENT]);
    merges(&[ACCENT], &[(".!13", ".!13 c2 c2")], &[ACCENT]);
    merges(&[("g2", "g2~")], &[("e2", "c2 c2 e2")], &[("g2", "g2~")]);
    merges(&[("x.x.", "X.x.")], &[("x.x.", "x.!2")], &[("x.!2", "X. x.")]);
    merges(&[("g2 .!13", "g2 .!13 .!16")], &[("e2", "f2")], &[(".!13", ".!13 .!16")]);
    merges(&[("=400", "=500")], &[("0.5", "0.9")], &[("=400", "=500")]);
    merges(&[(" reso=0.5", " pan=1")], &[("400", "300 gain=-3")], &[(" reso=0.5", " pan=1")]);
    merges(&[("song a b", "song a b a")], &[("song a b", "song a!4 b")], &[("a!4 b", "a!4 b a")]);
}

#[test]
fn a_lane_that_both_sides_added_is_one_lane_or_a_clash() {
    let theirs = ("x...\n", "x...\n  cp    .... .... .... x...\n");
    merges(&[CLAP_IN_A], &[theirs], &[("cp    .... ....", "cp    .... x...")]);
    let short = ("x...\n", "x...\n  cp    ..x.\n");
    clashes(&[CLAP_IN_A], &[short], "The file has cp ..x.", &[("..x.", ".... x... .... ....")]);
    let heir = song() + "pattern c from=a\n";
    let (ours, theirs) = ("from=a\n  kick  X...\n", "from=a\n  kick  x..x\n");
    merges_in(&heir, &[("from=a\n", ours)], &[("from=a\n", theirs)], &[("x..x", "X..x")]);
}

#[test]
fn an_edit_of_something_that_the_file_removed_is_a_clash_and_brings_it_back() {
    let b = [A, &with(B, &[CLAP_IN_B])].concat();
    clashes(&[CLAP_IN_B], NO_B, "The file has removed pattern b", &[(A, &b)]);
    let kick = ("track cp", "track kick kick > reverb\ntrack cp");
    clashes(&[REVERB], NO_KICK, "track kick: > reverb. The file has removed track kick", &[kick]);
    let back = [("track cp", "track kick kick\ntrack cp"), (".!13\n", ".!13\n  kick  X...\n")];
    clashes(&[("x...", "X...")], NO_KICK, "The file has removed track kick", &back);
    let other = [(B, "\npattern c\n  bass  c2 .!15\n  kick  x.x.\n"), ("song a b", "song a c")];
    clashes(&[CLAP_IN_B], &other, "The file has removed pattern b", &[(A, &b)]);
}

#[test]
fn a_removal_clashes_whole_with_a_change_to_what_it_removes() {
    let gone = [("track kick kick\n", ""), ("  kick  x...\n", ""), ("  kick  xxx.\n", "")];
    clashes(NO_KICK, &[("x.x.", "xxx.")], "track kick and 2 more edits: removed", &gone);
    let b = with(B, &[("a1", "a2")]);
    clashes(NO_B, &[("a1", "a2")], "The file has changed pattern b", &[(&b, ""), NO_B[1]]);
}

#[test]
fn of_one_thing_changed_twice_the_file_wins_and_ours_comes_back_alone() {
    clashes(
        &[ACCENT],
        &[("e2 . g2", "f2 . a2")],
        "pattern a, bass, step 0: e2^. The file has f2",
        &[("f2", "e2^")],
    );
    clashes(
        &[("400", "500")],
        &[("400 reso=0.5", "300 reso=1")],
        "The file has cutoff=300",
        &[("300", "500")],
    );
    clashes(&[("126", "99")], &[("126", "140 # fast")], "tempo: 99", &[("140", "99")]);
    clashes(
        &[REVERB],
        &[(REVERB.0, "kick kick > reverb mix=1\n")],
        "> reverb mix=1",
        &[(" mix=1", "")],
    );
}

#[test]
fn an_edit_that_would_break_the_song_or_undo_a_length_is_a_clash() {
    let poly = with(&song(), &[("acid cutoff=400 reso=0.5", "fm")]);
    clashes_in(&poly, &[("g2", "[g2,b2]")], &[("fm", "acid")], "would break the song", &[]);
    clashes(
        &[CLAP_IN_B],
        &[(".!15", ".!7")],
        "the length that the file gives pattern `b`",
        &[CLAP_IN_B],
    );
}

#[test]
fn an_edit_follows_a_rename_on_either_side() {
    let (track, pattern) = (
        [("track kick", "track boom"), ("  kick ", "  boom ")],
        [("pattern b", "pattern z"), ("a b", "a z")],
    );
    merges(&[CLAP_IN_B], &pattern, &[CLAP_IN_B]);
    merges(
        &[("x.x.", "X.x."), REVERB],
        &track,
        &[("x.x.", "X.x."), ("boom kick", "boom kick > reverb")],
    );
    merges(&pattern, &[CLAP_IN_B], &pattern);
    let duck = ("cp clap", "cp clap > duck by=kick");
    merges(&track, &[duck], &[track[0], track[1], ("by=kick", "by=boom")]);
    let other = [("pattern b", "pattern y"), ("a b", "a y")];
    clashes(&pattern, &other, "renamed z", &[("pattern y", "pattern z"), ("a y", "a z")]);
}

#[test]
fn an_effect_is_known_by_its_settings_when_its_number_changes() {
    let base = "track b acid\n > delay mix=0.1\n > drive\nb c2\nb.delay.mix 0 1\n";
    let first = [(" > delay", " > delay time=1/8\n > delay"), ("b.delay.", "b.delay2.")];
    merges_in(base, &[("0.1", "0.2")], &first, &[("0.1", "0.2")]);
    let swapped = (" > delay mix=0.1\n > drive", " > drive\n > delay mix=0.1");
    merges_in(
        base,
        &[swapped],
        &[("0.1", "0.3")],
        &[(" > delay mix=0.3\n > drive", " > drive\n > delay mix=0.3")],
    );
    let lane = ("0 1\n", "0 1\nb.delay.feedback 0\n");
    clashes_in(base, &[lane], &first, "changed the effects of track b", &[lane]);
    let (document, reload) = reloaded(base, &with(base, &first), &with(base, &[lane]));
    assert_eq!((reload, document.text()), (Reload::Conflict, &*with(base, &[lane])));
}

#[test]
fn comments_typed_in_the_tracker_are_kept() {
    let comments = [("pattern b\n", "# the lift\npattern b\n"), ("x...\n", "x... # floor\n")];
    merges(&comments, &[(&[A, B].concat(), &[B, A].concat())], &comments);
    merges_in(&with(&song(), &comments), &[(" # floor", "")], &[ACCENT], &[(" # floor", "")]);
}

/// These songs have errors, which the merge must get through too.
#[test]
fn a_line_of_an_unknown_form_merges_by_its_words() {
    let base = "let riff = c2 d2 e2\nbus drums gain=0\ntrack b acid\npattern a\n  b riff > rev\n    > ply(2)\nautomation\n  b.pan 0 0\n";
    let ours = [("c2", "c3"), ("gain=0", "gain=1"), ("rev", "fast(2)"), ("0 0", "1 0")];
    merges_in(
        base,
        &ours,
        &[("e2", "e3"), ("drums", "drums pan=1"), ("ply(2)", "ply(3)"), ("0 0", "0 1")],
        &[ours[0], ours[1], ours[2], ("0 1", "1 1")],
    );
}

#[test]
fn edits_before_and_between_the_pieces_of_a_save_all_stay() {
    let before = [CLAP_IN_B, ("  kick  x...\n", ""), ("song a b", "song a b a")];
    let theirs = with(&song(), &[("126", "140"), ("a1", "a2")]);
    for cut in 1..theirs.len() {
        let (mut document, _) = reloaded(&song(), &with(&song(), &before), &theirs[..cut]);
        let between: Changes = if cut > RACK.len() { &[("0.5", "0.7")] } else { &[] };
        between.iter().for_each(|(old, new)| change(&mut document, old, new));
        assert_eq!(document.take_file(theirs.as_str().into()), Reload::Merged, "{cut}");
        assert_eq!(document.text(), with(&with(&theirs, &before), between), "{cut}");
        assert_eq!(document.clashes(), []);
    }
}

#[test]
fn undo_keeps_an_edit_either_in_the_text_or_among_the_clashes() {
    let (ours, theirs) = (with(&song(), &[ACCENT]), with(&song(), &[("e2", "f2"), ("a1", "a2")]));
    let (mut document, _) = reloaded(&song(), &ours, &theirs);
    let clash = document.clashes()[0].clone();
    document.drop_clash(&clash).unwrap();
    assert!(document.put_back(&clash).is_err());
    let state = |document: &Document| (document.text().to_owned(), document.clashes().len());
    assert!(document.undo() && state(&document) == (theirs.clone(), 1));
    assert!(document.undo() && state(&document) == (ours, 0));
    assert!(document.redo() && state(&document) == (theirs.clone(), 1));
    // A later save leaves the clash as it is, and is no news of it.
    for later in [theirs.clone() + "# more\n", theirs.replace("126", "90")] {
        assert_ne!(document.take_file(later.as_str().into()), Reload::Conflict);
        assert_eq!(state(&document), (later, 1));
    }
    document.put_back(&clash).unwrap();
    assert_eq!(document.text(), with(&theirs, &[("f2", "e2^"), ("126", "90")]));
}

#[test]
fn phrases_scales_and_transforms_merge_as_lanes_and_keys_do() {
    let base = "scale e minor\ntrack b acid\nlet riff = 0 2 4 . > rev\nlet turn = > fast(2)\n\
                pattern a > late(1)\n  b riff 5\n    > turn\npattern c from=a\n  b > rev\n";
    let both = |ours, theirs| merges_in(base, &[ours], &[theirs], &[ours]);
    both(("0 2", "0 3"), ("4 .", "4 7"));
    both(("riff 5", "riff 6"), ("> turn", "> turn > rev"));
    both(("> turn", "> turn > rev"), ("riff 5", "1 riff 5"));
    both(("late(1)", "late(2)"), ("riff 5", "riff 6"));
    both(("minor", "dorian"), ("fast(2)", "fast(3)"));
    both(("b > rev", "b > rev > slow(2)"), ("riff 5", "riff 6"));
    clashes_in(base, &[("0 2", "0 3")], &[("0 2", "0 1")], "riff", &[("0 1", "0 3")]);
    // Frozen steps stand for the transforms that they were made with.
    let frozen = ("riff 5\n    > turn\n", "0 1 2 3 4\n");
    let slower = ("riff 5\n    > turn\n", "riff 5\n    > slow(2)\n");
    clashes_in(base, &[frozen], &[slower], "b", &[(slower.1, frozen.1)]);
}
