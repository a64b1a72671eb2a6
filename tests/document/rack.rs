use squelch::document::ParsedSong;

use super::table::{Edited, edits, key, parsed, refused};

fn set(parsed: &ParsedSong, name: &str, value: Option<&str>) -> Edited {
    let key = key(parsed, name);
    let target = key.target.unwrap();
    parsed.set_setting(key.part, target.stage, target.knob, value)
}

#[test]
fn a_setting_is_changed_added_or_removed_where_it_stands() {
    edits(
        "",
        &[
            (
                "track b acid  RESO = .5 # r",
                &|s| set(s, "b.reso", Some(" 85% ")),
                "track b acid  RESO = 85% # r",
            ),
            (
                "track b acid reso=0 reso=1",
                &|s| set(s, "b.reso", Some(".2")),
                "track b acid reso=0 reso=.2",
            ),
            (
                "track b acid reso=0 pan=0\n reso=1",
                &|s| set(s, "b.reso", None),
                "track b acid pan=0",
            ),
            (
                "track b acid > drive # d",
                &|s| set(s, "b.gain", Some("-3dB")),
                "track b acid gain=-3dB > drive # d",
            ),
            (
                "track b acid # a\n  pan=1 # p",
                &|s| set(s, "b.reso", Some("1")),
                "track b acid # a\n  pan=1 reso=1 # p",
            ),
            ("track b acid\n  pan=1 # p", &|s| set(s, "b.pan", None), "track b acid\n  # p"),
            ("track b acid\n  pan=1 reso=1", &|s| set(s, "b.pan", None), "track b acid\n  reso=1"),
            ("track b acid", &|s| set(s, "b.pan", None), "track b acid"),
            (
                "track b acid",
                &|s| set(s, "b.pan", Some("tri(-1, 1, 2bar)")),
                "track b acid pan=tri(-1, 1, 2bar)",
            ),
            (
                "track b acid > delay > delay",
                &|s| set(s, "b.delay2.mix", Some("1")),
                "track b acid > delay > delay mix=1",
            ),
            ("track k fm", &|s| set(s, "k.route", Some("2>1")), "track k fm route=\"2>1\""),
            (
                "track b acid\n > drive\nb c2",
                &|s| set(s, "master.gain", Some("-1")),
                "track b acid\n > drive\nmaster gain=-1\nb c2",
            ),
            (
                "master gain=1\ntrack b acid\nmaster",
                &|s| set(s, "master.gain", Some("2")),
                "master gain=2\ntrack b acid\nmaster",
            ),
        ],
    );
    let s = parsed("track b acid reso=0\n RESO=85% > delay > delay time=3/16");
    let written = ["b.reso", "b.pan", "b.delay.time", "b.delay2.time", "master.gain"].map(|name| {
        let key = key(&s, name);
        key.target.and_then(|target| s.setting_text(key.part, target.stage, target.knob))
    });
    assert_eq!(written, [Some("85%"), None, None, Some("3/16"), None]);
}

#[test]
fn a_typed_value_is_only_ever_that_value() {
    let s = parsed("track b acid\ntrack k fm");
    refused(&[
        (set(&s, "b.reso", Some("1 gain=9")), "not one value"),
        (set(&s, "b.reso", Some("1>drive")), "not one value"),
        (set(&s, "b.reso", Some("1\ntempo 50")), "one line"),
        (set(&s, "b.reso", Some("1 #")), "comment"),
        (set(&s, "b.reso", Some("0,5")), "decimal point"),
        (set(&s, "b.reso", Some("")), "type a value"),
        (set(&s, "b.reso", Some("7")), "out of range"),
        (set(&s, "k.route", Some("\"1\" gain=9 route=\"1\"")), "not one value"),
        (s.set_header("tempo", "99\rswing 60"), "one line"),
        (s.set_header("tempo", "999"), "20 to 400"),
        (s.set_header("track", "x"), "there are title"),
    ]);
    let title = "a\" # \\\ntempo 50 “b”";
    let song = parsed(&s.set_header("title", title).unwrap()).song;
    assert_eq!((song.title.clone(), song.tempo), (Some(title.replace('\n', " ")), 120.0));
}

#[test]
fn header_lines_go_in_their_usual_order() {
    edits(
        "",
        &[
            (
                "TEMPO  120 # t\ntrack b acid",
                &|s| s.set_header("tempo", "133.5"),
                "TEMPO  133.5 # t\ntrack b acid",
            ),
            (
                "# Mine\n\ntrack b acid",
                &|s| s.set_header("seed", "7"),
                "# Mine\nseed 7\n\ntrack b acid",
            ),
            (
                "tempo 99\nseed 1\ntrack b acid",
                &|s| s.set_header("meter", "7/8"),
                "tempo 99\nmeter 7/8\nseed 1\ntrack b acid",
            ),
            (
                "swing 54%\ntrack b acid",
                &|s| s.set_header("title", "No 5"),
                "title \"No 5\"\nswing 54%\ntrack b acid",
            ),
            ("title x # t\ntrack b acid", &|s| s.set_header("title", ""), "# t\ntrack b acid"),
        ],
    );
}

#[test]
fn a_new_instrument_keeps_what_it_can_take() {
    edits(
        "",
        &[
            (
                "track b acid wave=square decay=300 tune=3 # b\n  reso=1 gain=-3\n  > drive\nb c2 d2\nb.reso 1 # r\nb.decay 99",
                &|s| s.set_instrument(0, "Tom"),
                "track b tom decay=300 tune=3 # b\n  gain=-3\n  > drive\nb c2 d2\n# r\nb.decay 99",
            ),
            ("track t tom tune=20\nt c2", &|s| s.set_instrument(0, "acid"), "track t acid\nt c2"),
            (
                "track k fm preset=bell\npattern a\n k c4\n k [c4,e4]\npattern b\n k c4",
                &|s| s.set_instrument(0, "acid"),
                "track k acid\npattern a steps=2\npattern b\n k c4",
            ),
            ("track h hat\nh x.o.", &|s| s.set_instrument(0, "clap"), "track h clap\nh x.o."),
            ("track b ACID", &|s| s.set_instrument(0, "acid"), "track b ACID"),
        ],
    );
}

#[test]
fn effects_come_and_go_and_their_lanes_follow() {
    edits(
        "track b acid",
        &[
            (" # b\n  reso=1", &|s| s.add_effect(0, 0, "Drive"), " # b\n  reso=1\n  > drive"),
            (
                "\n\t> drive\n\tmix=1\n\t> chorus",
                &|s| s.add_effect(0, 1, "delay"),
                "\n\t> drive\n\tmix=1\n\t> delay\n\t> chorus",
            ),
            (" > drive # d", &|s| s.add_effect(0, 9, "delay"), " > drive > delay # d"),
            (
                " > delay\nb.DELAY.mix   1",
                &|s| s.add_effect(0, 0, "delay"),
                " > delay > delay\nb.DELAY2.mix  1",
            ),
            ("\nb c2", &|s| s.add_effect(1, 0, "drive"), "\nmaster\n  > drive\nb c2"),
            (
                "\n > delay mix=1 # one\n   taps=2\n > delay\nb c2\nb.delay.mix 1\nb.delay2.mix 0",
                &|s| s.remove_effect(0, 0),
                "\n # one\n > delay\nb c2\nb.delay.mix 0",
            ),
            (" > drive mix=1 > delay # d", &|s| s.remove_effect(0, 0), " > delay # d"),
            ("\n > drive > delay", &|s| s.remove_effect(0, 0), "\n > delay"),
            (
                "\n > delay # one\n   taps=2\n # two\n > delay\n > drive\nb.delay.mix 1\nb.delay2.mix 0",
                &|s| s.move_effect(0, 0, 2),
                "\n # two\n > delay\n > drive\n > delay # one\n   taps=2\nb.delay2.mix 1\nb.delay.mix 0",
            ),
            (
                " > drive > delay # d\n taps=2",
                &|s| s.move_effect(0, 1, 0),
                " > delay taps=2 > drive # d",
            ),
            (
                "\nmaster > drive\nmaster > delay",
                &|s| s.move_effect(1, 0, 1),
                "\nmaster > delay\nmaster > drive",
            ),
        ],
    );
    let full = parsed(&format!("track b acid{}", " > drive".repeat(16)));
    refused(&[
        (full.add_effect(0, 0, "drive"), "limit of 16"),
        (full.add_effect(1, 0, "drive mix=0"), "no effect"),
        (full.remove_effect(1, 0), "no such effect"),
        (full.move_effect(0, 15, 16), "further"),
    ]);
}

#[test]
fn tracks_come_and_go_and_their_lanes_follow() {
    edits(
        "",
        &[
            (
                "track bass acid\ntrack hh   hat\n > drive # d\nmaster",
                &|s| s.add_track("bd", "KICK"),
                "track bass acid\ntrack hh   hat\n > drive # d\ntrack bd   kick\nmaster",
            ),
            (
                "track b acid # b\nB      c2\nb.reso 1",
                &|s| s.rename_track(0, "bäss"),
                "track bäss acid # b\nbäss   c2\nbäss.reso 1",
            ),
            ("track b acid\nb c2", &|s| s.rename_track(0, "B"), "track B acid\nB c2"),
            (
                "track h hat\n\ntrack b acid pan=1\n > drive\n\npattern a\n b c2!8 # line\n h x.\n b.drive.mix 1",
                &|s| s.remove_track(1),
                "track h hat\n\npattern a steps=8\n # line\n h x.",
            ),
            (
                "track h hat\ntrack b acid\nb c2!16\npattern a\n h x\nsong main a",
                &|s| s.remove_track(1),
                "track h hat\npattern main\npattern a\n h x\nsong main a",
            ),
            (
                "# Sounds\ntrack b acid # b\n > drive\n\ntrack h hat\ntrack k kick",
                &|s| s.move_track(0, 2),
                "# Sounds\ntrack h hat\n\ntrack k kick\ntrack b acid # b\n > drive",
            ),
            (
                "# B\ntrack b acid\n# H\ntrack h hat",
                &|s| s.move_track(1, 0),
                "# H\ntrack h hat\n# B\ntrack b acid",
            ),
            (
                "track b acid\ntrack h hat\npattern a\n h x\n > drive",
                &|s| s.move_track(1, 0),
                "track h hat\n > drive\ntrack b acid\npattern a\n h x",
            ),
        ],
    );
    let s = parsed("track b acid\ntrack b2 acid");
    refused(&[
        (s.add_track("B", "hat"), "already"),
        (s.add_track("song", "hat"), "reserved"),
        (s.add_track("x hat\ntrack y", "hat"), "begins with a letter"),
        (s.add_track("x", "hat gain=9"), "no instrument"),
        (s.rename_track(0, " "), "needs a name"),
        (s.rename_track(2, "x"), "master"),
        (s.set_instrument(0, "303"), "there are acid"),
        (parsed("track b acid").remove_track(0), "needs a track"),
    ]);
    assert_eq!(
        ["k", "B", "b2", "bus", "9"].map(|stem| s.fresh_name(stem)),
        ["k", "B3", "b3", "bus2", "track2"]
    );
}
