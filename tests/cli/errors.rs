//! Bad songs get their place, their cause and a likely fix.

use crate::common::{Folder, Run};

const TRACKS: &str = "track t acid\ntrack d kick\ntrack p fm\n";

/// Each line follows `TRACKS`, and the first line of its report must hold these words.
#[track_caller]
fn refuses(cases: &[(&str, &[&str])]) {
    for (line, words) in cases {
        let run = Folder::with_song(format!("{TRACKS}{line}")).run("check song.acid");
        let heading = run.stderr.lines().next().unwrap_or_default();
        let place = format!("song.acid:{}:", 3 + line.lines().count());
        let explains =
            heading.starts_with(&place) && words.iter().all(|word| heading.contains(word));
        assert!(run.status == Some(1) && explains, "{line}\n{}", run.stderr);
    }
}

#[test]
fn an_error_shows_its_place_its_line_and_a_fix() {
    let run = Folder::with_song("# é\n".repeat(11) + "track bäss acid cutof=300")
        .run("check song.acid")
        .fails(&[]);
    let lines: Vec<_> = run.stderr.lines().collect();
    assert_eq!(
        lines[0],
        "song.acid:12:17: error: no parameter `cutof` on acid; did you mean `cutoff`?"
    );
    let column = |line: &str, of: &str| line[..line.find(of).unwrap()].chars().count();
    assert_eq!(lines[1], " 12 │ track bäss acid cutof=300");
    assert_eq!(column(lines[2], "─"), column(lines[1], "cutof"));
    assert_eq!(run.stdout, "");
}

#[test]
fn a_wrong_index_or_count_of_slices_is_explained() {
    refuses(&[
        ("track s sample slices=1", &["`slices` cannot be `1`", "2 to 256, auto"]),
        ("track s sample slices=257", &["2 to 256"]),
        ("track s sample index=1.5", &["whole number"]),
        ("track s sample slices=8\ns.slices 4", &["cannot have a lane"]),
        ("track s sample slices=8\ns -1", &["`-1` is not an index", "from 0"]),
        ("track s sample slices=8\ns x:1024", &["0 to 1023"]),
        ("track s sample slices=8\ns 2:3", &["`2:3` is not a step", "`c3:3`"]),
        ("track s sample slices=8\ns x:", &["`x:` is not a step"]),
        ("track s sample slices=8\ns 3'min", &["`c3:3'min7`"]),
        ("track s sample slices=8\ns c3'min:3", &["goes on its root"]),
        ("track s sample slices=8\ns 0 > struct(x:1)", &["an index cannot go here"]),
    ]);
}

#[test]
fn colour_changes_nothing_else_in_a_report() {
    let folder = Folder::with_song("\n".repeat(120) + "tempo 1");
    let coloured = Run::of(folder.command("check song.acid").env("CLICOLOR_FORCE", "1")).stderr;
    let plain = anstream::adapter::strip_str(&coloured).to_string();
    assert_ne!(plain, coloured);
    assert_eq!(plain, folder.run("check song.acid").stderr);
}

#[test]
fn one_run_reports_every_line() {
    let song =
        "tempo 9\ntrack t acid reso=2\n> dealy\nt c2 [d2\nt z\nu c2\npattern a rat=1\nsong b";
    let run = Folder::with_song(song).run("check song.acid").fails(&[]);
    let places = run.stderr.lines().filter_map(|line| line.strip_prefix("song.acid:"));
    let lines: Vec<_> = places.map(|place| place.split(':').next().unwrap()).collect();
    assert_eq!(lines, ["1", "2", "3", "4", "5", "6", "7", "8"], "{}", run.stderr);
}

#[test]
fn misspelt_names_get_the_nearest() {
    refuses(&[
        ("track u acdi", &["`acdi`", "`acid`"]),
        ("> dealy", &["`dealy`", "`delay`"]),
        ("> delay fedback=0.1", &["`feedback`"]),
        ("track u fm preset=epaino", &["`epiano`"]),
        ("track u acid wave=sqare", &["`square`"]),
        ("track u acid reso=sin(0,1,1bar)", &["`sine`"]),
        ("tempoo 120", &["`tempo`"]),
        ("track bass acid\nbas c2", &["`bass`"]),
        ("t.cutof 300", &["`cutoff`"]),
        ("t.delay.mix 1", &["no effect `delay`"]),
        ("> delay\np.delay2.mix 1", &["`delay2`"]),
        ("pattern verse\nsong vers", &["`verse`"]),
        ("pattern verse\npattern b from=vrese", &["`verse`"]),
        ("pattern a step=4", &["`steps`"]),
    ]);
}

#[test]
fn habits_from_elsewhere_get_the_way_to_write_them_here() {
    refuses(&[
        ("bpm 120", &["`tempo 130`"]),
        ("delay time=1/8", &["`> delay`"]),
        ("track u acid volume=3", &["`gain`"]),
        ("t c2 // bass", &["`#`"]),
        ("-- bass", &["`#`"]),
        ("p Cmaj7", &["`[c4,e4,g4]`"]),
    ]);
}

#[test]
fn bad_statements_are_named() {
    refuses(&[
        ("tempo 19.9", &["20", "400"]),
        ("tempo 400.1", &["20", "400"]),
        ("tempo", &["tempo 130"]),
        ("swing 49%", &["50%", "75%"]),
        ("swing 76%", &["50%", "75%"]),
        ("meter 4/5", &["`4/5`"]),
        ("seed -1", &["whole number"]),
        ("title \"open", &["never closed"]),
        ("track u", &["instrument"]),
        ("track T fm", &["already"]),
        ("track 1st acid", &["letter"]),
        ("track ../up acid", &["letter"]),
        ("pattern a\npattern A", &["already"]),
        ("pattern a from=a", &["circle"]),
        ("pattern a rate=16", &["1/16"]),
        ("pattern a steps=0", &["`steps`"]),
        ("pattern a\nsong a!0", &["from 1"]),
        ("pattern a\nsong <a a>", &["does not belong"]),
        ("t", &["no steps"]),
    ]);
    Folder::with_song("> delay").run("check song.acid").fails(&["no `track` or `master`"]);
    Folder::with_song("reso=1").run("check song.acid").fails(&["no `track`"]);
}

#[test]
fn reserved_words_name_no_track() {
    let words = "title tempo swing meter seed track master pattern song scale bus send include \
                 let version";
    for word in words.split(' ') {
        refuses(&[(&format!("track {word} acid"), &[word])]);
    }
}

#[test]
fn bad_steps_are_named() {
    refuses(&[
        ("t c2 !", &["`^`", "`!2`"]),
        ("t c2!", &["`^`", "`!2`"]),
        ("t <c2 | d2>", &["`a|b`", "<a b>"]),
        ("t {c2 d2}%4", &["{ }", "polymeter"]),
        ("t c2/2", &["`/`", "@2"]),
        ("t [c2 d2]/2", &["`/`", "@2"]),
        ("d x:2", &["`a:n`", "`sample` track"]),
        ("p c3:2", &["`a:n`", "`sample` track"]),
        ("t [c2,e2]", &["acid", "one"]),
        ("t <c2 d2@2>", &["one length"]),
        ("t [c2 d2", &["`[`"]),
        ("t c2]", &["`]`"]),
        ("t []", &["nothing"]),
        ("t h2", &["German", "b2"]),
        ("t 128", &["127"]),
        ("t a9", &["g9"]),
        ("t x", &["drum"]),
        ("t c2@0", &["from 1"]),
        ("t c2*1.5", &["whole number"]),
        ("t c2?2", &["0 to 1"]),
        ("t c2?0,2", &["decimal comma"]),
        ("d x(9,8)", &["9 hits", "8 steps"]),
        ("d x(3)", &["x(3,8)"]),
    ]);
}

#[test]
fn bad_values_give_the_range() {
    refuses(&[
        ("track u acid cutoff=39", &["out of range", "40Hz to 12000Hz"]),
        ("track u acid cutoff=3ms", &["wrong unit", "40Hz to 12000Hz"]),
        ("track u acid cutoff=1/4", &["40Hz to 12000Hz"]),
        ("track u acid reso=101%", &["0 to 1"]),
        ("track u acid reso=nan", &["not a number"]),
        ("track u acid reso=", &["no value"]),
        ("track u acid channel=17", &["1 to 16"]),
        ("track u acid reso=0,5", &["decimal comma"]),
        ("tempo 120,5", &["decimal comma"]),
        ("t.reso 0,5", &["decimal comma"]),
        ("t.reso [0,5]", &["one value"]),
        ("track u acid reso=sine(0,1,4)", &["needs a unit"]),
        ("track u acid reso=sine(0,2,4bar)", &["0 to 1"]),
        ("track u acid reso=sine(0,1)", &["PERIOD"]),
        ("track u acid wave=sine(0,1,1bar)", &["no modulator"]),
        ("t.wave saw~ square", &["cannot ramp"]),
        ("t.cutoff 300 20kHz", &["`20kHz`", "40Hz to 12000Hz"]),
        ("t.cutoff c2", &["not a number"]),
    ]);
}

#[test]
fn habits_from_other_languages_get_the_form_that_works_here() {
    refuses(&[
        ("t.cutoff=300", &["a lane takes no `=`"]),
        ("s(\"bd hh\")", &["`track bd kick`"]),
        ("setcpm(30)", &["`tempo 130`"]),
        ("rate=1/4", &["`pattern` line"]),
        ("track u acid decay=0.2", &["bare time is in ms"]),
        ("track u acid cutoff=2k", &["`kHz`"]),
        ("t.lpf 300", &["`cutoff`"]),
        ("> delay wet=1", &["`mix`"]),
        ("t cs2", &["`c#2`"]),
        ("t ef2", &["`eb2`"]),
        ("t: c2", &["no colon"]),
        ("d x~x~", &["`.` for a rest"]),
    ]);
    let folder = Folder::with_song("track t acid");
    folder.run("export song.acid").succeeds();
    folder.run("check song.mid").fails(&["`squelch import`"]);
    folder.run("play other.acid").fails(&["`squelch new`"]);
    let mistyped = folder.run("rendr song.acid");
    assert!(mistyped.status == Some(2) && mistyped.stderr.contains("`render`"), "{mistyped:?}");
}

#[test]
fn a_song_that_hardly_plays_what_was_meant_gets_a_warning() {
    let said = |rest: &str| {
        Folder::with_song(format!("{TRACKS}{rest}")).run("check song.acid").succeeds().stderr
    };
    assert!(said("t c2\n  > delay").starts_with("song.acid:5:3: warning: this effect is on `p`"));
    assert!(said("d x\npattern a\nt c2\nsong a").starts_with("song.acid:4:1: warning: lanes"));
    assert!(said("d x~~~").starts_with("song.acid:4:5: warning: a second `~` does nothing"));
    let slow = said("pattern a\npattern b\n  tempo 90");
    assert!(slow.starts_with("song.acid:6:3: warning: this is the whole song's tempo"), "{slow}");
    for meant in [
        "pattern a\npattern b\ntempo 90",
        "pattern a\npattern b\n  tempo=90",
        "p c2\n> delay",
        "d x\npattern a from=main\nsong a",
        "d x\npattern a\nt c2",
    ] {
        assert_eq!(said(meant), "");
    }
}

#[test]
fn a_musical_time_out_of_range_is_only_a_warning() {
    let run = Folder::with_song("tempo 60\ntrack t acid decay=2bar\nt c2").run("check song.acid");
    let run = run.succeeds();
    assert!(run.stderr.starts_with("song.acid:2:20: warning: "), "{}", run.stderr);
}

#[test]
fn escapes_in_a_song_or_a_path_never_reach_the_terminal() {
    let folder = Folder::with_song("track t\x1b[2J acid # \x1b]0;title\x07\nt\u{9b}31m c2");
    folder.write("a\x1b[2J.acid", "track t acid\nt c2");
    let commands = [
        "check song.acid a\x1b[2J.acid b\x1b[2J.acid",
        "export a\x1b[2J.acid",
        "export a\x1b[2J.acid -o b\x1b[2J/c.mid",
        "export a\x1b[2J.acid --pattern \x1b[2J",
        "new c\x1b[2J.acid",
        "describe \x1b[2J",
        "render a\x1b[2J.acid --tail 0",
        "render song.acid a\x1b[2J.acid",
        "render song.acid --rate \u{9b}",
        "play a\x1b[2J.acid --no-audio --loops 1",
        "play song.acid --no-audio",
        "help \x1b]\x07",
        "--theme \x1b[2J",
    ];
    for command in commands {
        // With colour on, nothing is stripped on the way out.
        let run = Run::of(folder.command(command).env("CLICOLOR_FORCE", "1"));
        let shown = run.stdout + &run.stderr;
        assert!(shown.contains("\u{fffd}"), "{shown:?}");
        assert!(!["\x1b[2J", "\x1b]", "\x07", "\u{9b}"].iter().any(|bad| shown.contains(bad)));
    }
}

/// A stem's file is named after its track.
#[test]
fn no_name_of_a_track_can_be_read_as_a_path() {
    for name in ["..", "../up", "a/../b", "/a", "a\\b", "c:a", "a.b", "\"../a\"", "a\u{2215}b"] {
        Folder::with_song(format!("track {name} kick")).run("check song.acid").fails(&[":1:"]);
    }
}

#[test]
fn drums_by_other_names_and_a_fit_in_steps_are_told_what_to_write() {
    for (track, advice) in [
        ("crash", "write `cymbal model=909`"),
        ("kick preset=808", "as in `model=808`"),
        ("sample file=a.wav fit=32", "for 32 steps write `fit=32/16`"),
    ] {
        let run = Folder::with_song(format!("track t {track}\nt x")).run("check song.acid");
        assert!(run.stderr.contains(advice), "{}", run.stderr);
    }
}

#[test]
fn every_misspelt_keyword_is_suggested() {
    for keyword in squelch::lang::words::KEYWORDS {
        let text = format!("track a acid\na c2\n{keyword}x 1\n");
        let faults = squelch::lang::compile(&text).diagnostics.list;
        let advice = format!("did you mean `{keyword}`");
        assert!(faults.iter().any(|fault| fault.message.contains(&advice)), "{faults:?}");
    }
}
