//! Roland TB-03 patterns, alone and as the folder of a backup.

use proptest::prelude::*;
use squelch::formats::ReadError;
use squelch::import;

use super::{has, imported, seeded, text};
use crate::common::Folder;

/// `steps` are state, note, accent and slide. Rests follow them, up to the sixteenth.
fn prm(steps: &[[u8; 4]], triplets: bool) -> String {
    let line = |nth: usize| {
        let [state, note, accent, slide] = *steps.get(nth).unwrap_or(&[0, 36, 0, 0]);
        format!("STEP {}\t= STATE={state} NOTE={note} ACCENT={accent} SLIDE={slide}\n", nth + 1)
    };
    let lines: String = (0..16).map(line).collect();
    format!("END_STEP\t= {}\nTRIPLET\t= {}\n{lines}", steps.len() - 1, u8::from(triplets))
}

fn line() -> String {
    prm(&[[1, 36, 1, 0], [1, 39, 0, 1], [1, 48, 0, 0], [0, 36, 1, 1]], false)
}

#[test]
fn a_pattern_ends_at_its_end_step_with_any_line_end() {
    for end in ["\n", "\r\n", "\r"] {
        let file = line().replace('\n', end);
        has(file.as_bytes(), &["track bass acid\n", "pattern a\nbass c2^ eb2~ c3 .\n"]);
    }
    has(format!("\u{feff}{}", line()).as_bytes(), &["bass c2^ eb2~ c3 .\n"]);
}

#[test]
fn a_tie_holds_its_note_and_may_slide_on() {
    let steps =
        [[2, 43, 0, 1], [1, 36, 0, 0], [2, 36, 0, 1], [1, 38, 0, 0], [2, 50, 0, 0], [1, 43, 0, 0]];
    let file = prm(&steps, true);
    has(file.as_bytes(), &["pattern a rate=1/12\nbass _ c2~ _ | d2 _ g2~\n"]);
    let warnings = imported(file.as_bytes()).model.warnings;
    assert_eq!(warnings, ["held the note through 1 tie on another pitch"]);
}

#[test]
fn a_backup_gives_a_pattern_for_each_slot_and_passes_over_the_rest() {
    let folder = Folder::default();
    std::fs::create_dir_all(folder.path("tb.03/BACKUP")).unwrap();
    let write = |name: &str, text: &str| folder.write(&format!("tb.03/BACKUP/{name}"), text);
    write("TB03_PTN2_01.PRM", &prm(&[[1, 41, 0, 0], [0, 41, 0, 0]], false));
    write("TB03_PTN1_10.PRM", &line());
    write("tb03_ptn1_09.prm", &prm(&[[0, 36, 0, 0]], false));
    write("._TB03_PTN1_10.PRM", "\0\u{5}\u{16}");
    write("TB03_TRACK1.PRM", "END_STEP\t= 0\n");
    write("TB03_TRACK2.PRM", "");
    write("TR09_PTN1_01.PRM", "END_STEP\t= 1\nSTEP 1\t= BD=1\nSTEP 2\t= BD=0\n");
    write("notes.txt", "mine");

    let run = folder.run("import tb.03/").succeeds();
    assert!(
        run.stdout.starts_with("Wrote tb.03.acid") && run.stdout.contains("3 patterns"),
        "{run:?}"
    );
    let warnings = Vec::from_iter(run.stderr.lines());
    assert!(warnings.len() == 2 && warnings[0].contains("2 TB03_TRACK files"), "{run:?}");
    assert!(warnings[1].contains("TR09_PTN1_01.PRM, which is not a TB-03"), "{run:?}");
    let song = String::from_utf8(folder.read("tb.03.acid")).unwrap();
    let patterns = "pattern g1-9 steps=1\n\npattern g1-10\n  bass  c2^ eb2~ c3 .\n\npattern g2-1\n";
    assert!(song.contains(patterns), "{song}");

    folder.run("import tb.03/BACKUP/TB03_TRACK1.PRM").fails(&["a TB-03 track", "its folder"]);
    folder.run("import . -o -").fails(&["no TB-03 pattern"]);
    write("TB03_PTN3_01.PRM", &line()[..100]);
    folder.run("import tb.03/BACKUP -o -").fails(&["TB03_PTN3_01.PRM", "cut short in line 4"]);
}

#[test]
fn a_damaged_pattern_is_told_where() {
    for (from, to, cause) in [
        ("NOTE=39", "NOTE=128", "line 4, `STEP 2"),
        ("STATE=1 NOTE=48", "STATE=3 NOTE=48", "line 5"),
        ("STEP 2\t", "STEP 7\t", "line 4"),
        ("END_STEP\t= 3\n", "", "no END_STEP"),
        ("END_STEP\t= 3", "END_STEP\t= 16", "after 16 steps, with END_STEP 16"),
    ] {
        let error =
            import::bytes(line().replace(from, to).as_bytes(), "", Default::default()).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn a_pattern_that_is_cut_in_its_steps_is_refused() {
    let whole = prm(&[[1, 36, 0, 1]; 16], false);
    for length in "END_STEP".len()..whole.trim_end().len() {
        let error = import::bytes(&whole.as_bytes()[..length], "", Default::default()).unwrap_err();
        assert!(matches!(error, ReadError::CutShort(_)), "{length}: {error}");
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn every_note_of_any_pattern_is_written(
        steps in prop::collection::vec([0..3u8, 12..128, 0..2, 0..2], 1..=16),
        triplets: bool,
    ) {
        let song = text(prm(&steps, triplets).as_bytes());
        let lane = song.lines().find_map(|line| line.strip_prefix("bass ")).unwrap_or_default();
        let notes = lane.split(' ').filter(|word| word.starts_with(char::is_alphabetic));
        let times = |word: &str| word.split_once('!').map_or(1, |(_, times)| times.parse().unwrap());
        let wanted = steps.iter().filter(|step| step[0] == 1).count();
        prop_assert_eq!(notes.map(times).sum::<usize>(), wanted, "{}", song);
    }
}
