use super::table::{edits, key, parsed, refused};

const RACK: &str = "track b acid\ntrack h hat\n\n";

#[test]
fn patterns_are_added_and_cloned_in_the_file_s_style() {
    edits(
        RACK,
        &[
            (
                "pattern a\n b c2\n # h x\n\nsong a",
                &|s| s.add_pattern("z", 12),
                "pattern a\n b c2\n # h x\n\npattern z steps=12\n\nsong a",
            ),
            ("b c2", &|s| s.add_pattern("a", 16), "b c2\n\npattern a"),
            (
                "pattern a\n b c2\n# Last\npattern z",
                &|s| s.clone_pattern(0, "a2"),
                "pattern a\n b c2\npattern a2 from=a\n# Last\npattern z",
            ),
            (
                "b c2\n> drive\nh x\nmix=1",
                &|s| s.clone_pattern(0, "a"),
                "b c2\n> drive\nh x\nmix=1\n\npattern a from=main",
            ),
        ],
    );
    edits(
        "",
        &[(
            "track b acid",
            &|s| s.add_pattern("a", 16),
            "track b acid\n\npattern main\n\npattern a",
        )],
    );
    let taken: String = ('a'..='z').map(|name| format!("pattern {name}\n")).collect();
    let fresh = |patterns| parsed(&format!("{RACK}{patterns}")).fresh_pattern_name();
    assert_eq!(["", "pattern A\npattern c", &taken].map(fresh), ["a", "b", "a2"]);
}

#[test]
fn a_new_name_or_key_reaches_every_place() {
    edits(
        RACK,
        &[
            (
                "pattern a # a\npattern z from=A\nsong a!2 (z (A))*2",
                &|s| s.rename_pattern(0, "intro"),
                "pattern intro # a\npattern z from=intro\nsong intro!2 (z (intro))*2",
            ),
            ("b c2\nsong main", &|s| s.rename_pattern(0, "a"), "pattern a\nb c2\nsong a"),
            ("b c2", &|s| s.set_pattern_key(0, "rate", Some("1/8")), "pattern main rate=1/8\nb c2"),
            ("b c2", &|s| s.set_pattern_key(0, "rate", None), "b c2"),
            (
                "pattern a\n Steps=4 # s",
                &|s| s.set_pattern_key(0, "steps", Some("8")),
                "pattern a\n Steps=8 # s",
            ),
            (
                "pattern a tempo=99 steps=4",
                &|s| s.set_pattern_key(0, "tempo", None),
                "pattern a steps=4",
            ),
        ],
    );
}

#[test]
fn a_removed_pattern_leaves_its_children_playing() {
    edits(
        RACK,
        &[
            (
                "pattern a rate=1/8 steps=3\n b c2 # b\n b d2\n h x\n\npattern z from=a steps=4\n h o",
                &|s| s.remove_pattern(0),
                " # b\n\npattern z rate=1/8 steps=4\n h o\n b c2\n b d2",
            ),
            (
                "pattern a\n\npattern m from=a swing=60%\n\npattern z\n  from=m",
                &|s| s.remove_pattern(1),
                "pattern a\n\npattern z\n  swing=60% from=a",
            ),
            ("b c2\n\npattern z from=main", &|s| s.remove_pattern(0), "pattern z\nb c2"),
            ("pattern a\n\npattern z\n b c2\n\nsong z!2", &|s| s.remove_pattern(1), "pattern a"),
            (
                "pattern a\npattern z\nsong z (z a z!2)!2 (z z)!3 a # s\nsong z # t",
                &|s| s.remove_pattern(1),
                "pattern a\nsong (a)!2 a # s\n# t",
            ),
            (
                "pattern a\npattern z\nsong z | a | z z | a z | z",
                &|s| s.remove_pattern(1),
                "pattern a\nsong a | a",
            ),
        ],
    );
}

#[test]
fn lanes_as_long_as_the_pattern_follow_its_length() {
    edits(
        RACK,
        &[
            ("b c2 d2 e2 f2 # b\nh x.", &|s| s.resize_pattern(0, 6), "b c2 d2 e2 f2 . . # b\nh x."),
            (
                "b c2!4 | d2!4\nb.reso 1@8",
                &|s| s.resize_pattern(0, 12),
                "b c2!4 | d2!4 | . . . .\nb.reso 1@8 . . . .",
            ),
            (
                " h  x...!4 # h\n b  c2",
                &|s| s.resize_pattern(0, 24),
                " h  x...!4 # h\n h  .... ....\n b  c2",
            ),
            (
                "h x...!2\nh o...!2 # two\nb c2",
                &|s| s.resize_pattern(0, 6),
                "h x... x.\n# two\nb c2",
            ),
            ("h x!8\nb c2!6", &|s| s.resize_pattern(0, 4), "pattern main steps=4\nh xxxx\nb c2!6"),
            ("pattern a steps=8\n h x.", &|s| s.resize_pattern(0, 4), "pattern a steps=4\n h x."),
            ("pattern a", &|s| s.resize_pattern(0, 4), "pattern a steps=4"),
            (
                "pattern a steps=16\n b c2@16\npattern z from=a\n h x!16",
                &|s| s.resize_pattern(1, 17),
                "pattern a steps=16\n b c2@16\npattern z from=a steps=17\n h x!16\n h .\n b c2@16\n b .",
            ),
            ("b c2 <d2 e2> # b\nh x", &|s| s.double_pattern(0), "b c2 <d2 e2> c2 <d2 e2> # b\nh x"),
            (
                "pattern a steps=16\n h x(5,16)",
                &|s| s.double_pattern(0),
                "pattern a steps=32\n h x(5,16)\n h x(5,16)",
            ),
        ],
    );
}

#[test]
fn a_lane_comes_and_goes_and_no_length_changes() {
    edits(
        RACK,
        &[
            (
                "pattern a\n  b  c2!8",
                &|s| s.add_lane(0, key(s, "h")),
                "pattern a\n  b  c2!8\n  h  .... ....",
            ),
            ("h x.", &|s| s.add_lane(0, key(s, "master.gain")), "h x.\nmaster.gain . ."),
            ("b c2\nh x. # h\nb d2", &|s| s.remove_lane(0, key(s, "b")), "h x. # h"),
            (
                "b c2!4 # b\nh x",
                &|s| s.remove_lane(0, key(s, "b")),
                "# b\npattern main steps=4\nh x",
            ),
            (
                "pattern a\n b c2!4\n h x\npattern z from=a\n h x!8",
                &|s| s.remove_lane(0, key(s, "b")),
                "pattern a steps=4\n h x\npattern z from=a steps=8\n h x!8",
            ),
        ],
    );
}

#[test]
fn the_arrangement_is_read_and_written_as_one_line() {
    let head = format!("{RACK}pattern a\npattern z\n");
    let read = |song| parsed(&format!("{head}{song}")).arrangement_text();
    assert_eq!(["", "song a!2 # x\nsong  (a  z)*2"].map(read), ["a z", "a!2 (a  z)*2"]);
    edits(
        &head,
        &[
            ("# end", &|s| s.set_arrangement("z!2 a"), "# end\n\nsong z!2 a"),
            ("# end", &|s| s.set_arrangement("a z"), "# end"),
            ("# end", &|s| s.append_to_arrangement(0), "# end\n\nsong a z a"),
            ("song a # 1\nsong z # 2", &|s| s.append_to_arrangement(0), "song a # 1\nsong z a # 2"),
            (
                "song a\nsong z\nsong a",
                &|s| s.set_arrangement("a z!4 a"),
                "song a\nsong z!4\nsong a",
            ),
            ("song a # 1\nsong z # 2", &|s| s.set_arrangement("z!2"), "song z!2 # 1\n# 2"),
            ("song(a)", &|s| s.set_arrangement("z"), "song z"),
            ("song a # 1\nsong z", &|s| s.set_arrangement(""), "# 1"),
        ],
    );
}

#[test]
fn what_cannot_be_done_is_refused_with_its_reason() {
    let s = parsed("track b acid\ntrack k fm\nb c2!4096\npattern z from=main");
    refused(&[
        (s.add_pattern("MAIN", 16), "already"),
        (s.add_pattern("a steps=3", 16), "begins with a letter"),
        (s.add_pattern("a", 0), "1 to the limit"),
        (s.clone_pattern(2, "a"), "no such pattern"),
        (s.rename_pattern(0, "z"), "already"),
        (s.set_pattern_key(0, "from", Some("z")), "circle"),
        (s.set_pattern_key(0, "steps", Some("4 rate=1/4")), "not one value"),
        (s.set_pattern_key(0, "gain", Some("1")), "there are steps"),
        (s.resize_pattern(0, u32::MAX), "4096"),
        (s.double_pattern(0), "4096"),
        (s.add_lane(1, key(&s, "b")), "already"),
        (s.add_lane(0, key(&s, "k.route")), "cannot have a lane"),
        (s.remove_lane(1, key(&s, "b")), "comes from pattern `main`"),
        (s.remove_lane(0, key(&s, "k")), "no lane"),
        (s.set_arrangement("z\ntempo 50"), "one line"),
        (s.set_arrangement("z # x"), "comment"),
        (s.set_arrangement("y"), "no pattern `y`"),
        (parsed("track b acid").remove_pattern(0), "needs a pattern"),
    ]);
}
