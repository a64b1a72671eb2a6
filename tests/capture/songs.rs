//! The text that scripted performances become, their warnings, and the file.

use std::path::Path;
use std::sync::Arc;

use squelch::capture::{self, Captured};
use squelch::document::ParsedSong;
use squelch::load;
use squelch::performance::{Change, Move, PatternPlay, Performance, Position};
use squelch::sequencer::{Course, Transport};
use squelch::song::{Id, Stage, Target};

use super::parsed;
use crate::cli::smf;
use crate::common::{Folder, project_path};

const SONG: &str = "track bass acid cutoff=300\ntrack hat hat\n\npattern a\n  bass  c2 . eb2 g2\n  hat   x x*4 x x\n\n\
                    pattern b\n  bass  g1 . . .\n";

/// So many steps of a song, in which some patterns are queued during some steps.
fn played(text: &str, course: Course, steps: usize, queues: &[(usize, usize)]) -> Performance {
    let (song, mut performance) = (parsed(text).song, Performance::default());
    let mut transport = Transport::new(&song, course, None);
    for count in 0..steps {
        let step = transport.step(&song).unwrap();
        if step.index == 0 {
            let pattern = song.patterns[step.turn.pattern].name.id;
            performance.plays.push(PatternPlay { pattern, first: step, last: step });
        }
        let play = performance.plays.len() - 1;
        performance.plays[play].last = step;
        let at = Position { play, step: step.index.into() };
        let changes = [Change::Fill(step.turn.fill), Change::Tempo(step.tempo)];
        performance.moves.extend(changes.map(|change| Move { at, change }));
        queues
            .iter()
            .filter(|(at, _)| *at == count)
            .for_each(|(_, next)| transport.queue(Some(*next)));
    }
    performance
}

/// Adds changes, each at so many steps from the top, to a performance of patterns of four steps.
fn with(
    mut performance: Performance,
    changes: impl IntoIterator<Item = (f64, Change)>,
) -> Performance {
    let at = |steps: f64| Position { play: steps as usize / 4, step: steps % 4.0 };
    performance
        .moves
        .extend(changes.into_iter().map(|(steps, change)| Move { at: at(steps), change }));
    performance.moves.sort_by(|one, other| one.at.partial_cmp(&other.at).unwrap());
    performance
}

fn captured(text: &str, performance: &Performance) -> Captured {
    capture::song_text(&parsed(text), performance).unwrap()
}

/// What follows `SONG` in a capture that has no warnings.
#[track_caller]
fn added(lines: &str, performance: &Performance) -> String {
    let Captured { text, warnings } = captured(&format!("{SONG}{lines}"), performance);
    assert_eq!(warnings, [""; 0]);
    text.strip_prefix(SONG).unwrap().into()
}

fn silence(name: &str, is_silent: bool) -> Change {
    Change::Silence { channel: Id::of(name), is_silent }
}

fn cutoff() -> Target {
    parsed("track t acid\nt.cutoff .").outline.patterns[0].lanes[0].key.unwrap().target.unwrap()
}

#[test]
fn a_song_that_is_left_alone_is_its_own_capture() {
    let lines = "\nsong (a!4 b)!2  # twice\n\nautomation\n  bass.reso  0~@39 1 > rev\n  master.tempo  .@8 100~@8 140\n";
    assert_eq!(added(lines, &played(&format!("{SONG}{lines}"), Course::Song(0), 40, &[])), lines);
}

#[test]
fn a_launch_begins_an_entry_and_a_loop_has_no_fill() {
    let looped = played(SONG, Course::Pattern(0), 28, &[(11, 1), (15, 1), (19, 1), (23, 0)]);
    assert_eq!(added("", &looped), "\nsong a!3 (b)!3 a\n");
    let with_fill = |lane: &str| SONG.replace(lane, &format!("{lane} > every(2, fill(rev))"));
    assert!(!captured(&with_fill("g1 . . ."), &looped).text.contains("master.fill"));
    let text = captured(&with_fill("x x*4 x x"), &looped).text;
    assert!(text.ends_with("automation\n  master.fill  .@8 off@4\n"), "{text}");
}

#[test]
fn while_the_music_goes_on_the_last_play_runs_out_as_it_began() {
    let text = SONG.replace("x x*4 x x", "x x*4 x x > fill(rev)");
    let looped = Performance { is_playing: true, ..played(&text, Course::Pattern(0), 9, &[]) };
    let added = "\nsong a!3\n\nautomation\n  master.fill  .@8 off@4\n";
    assert_eq!(captured(&text, &looped).text, format!("{text}{added}"));
}

#[test]
fn a_knob_stays_where_it_was_after_a_stop() {
    let [before, after] = [300.0, 900.0].map(squelch::song::Value::fixed);
    let turn = Change::Setting {
        channel: Id::of("bass"),
        target: cutoff(),
        before: before.into(),
        after: after.into(),
    };
    let text = added("", &with(played(SONG, Course::Song(0), 10, &[]), [(4.0, turn)]));
    assert!(text.contains("bass.cutoff  .@4 900@8\n"), "{text}");
}

#[test]
fn a_lone_jump_goes_to_the_plainest_line_within_a_glide() {
    let (channel, target) = (Id::of("bass"), cutoff());
    // A step is 125 ms, so 20 ms is 0.16 of it.
    let clicks =
        [(1.9, 900.0, 700.0), (4.4, 700.0, 545.0), (6.81, 545.0, 400.0), (9.12, 400.0, 300.0)];
    let clicks = clicks.map(|(at, before, after)| {
        let [before, after] = [before, after].map(squelch::song::Value::fixed);
        (at, Change::Setting { channel, target, before: before.into(), after: after.into() })
    });
    let text = added("", &with(played(SONG, Course::Song(0), 12, &[]), clicks));
    assert!(text.ends_with("cutoff  900@2 700@2 [_ 545] _ [_@2 400] _@2\n"), "{text}");
}

#[test]
fn the_automation_waits_where_it_waited() {
    let lines = "\nsong a a b\n\nautomation\n  bass.reso  0~@8 0.8@4\n";
    let launched = played(&format!("{SONG}{lines}"), Course::Song(0), 12, &[(3, 1)]);
    assert_eq!(
        added(lines, &launched),
        "\nsong a b a\n\nautomation\n  bass.reso  0~@4 0.4@4 0~@4 0.4\n"
    );
}

#[test]
fn a_mute_keeps_the_notes_that_started_and_a_stop_ends_them() {
    let mutes = [(1.6, silence("hat", true)), (3.7, silence("hat", false))];
    let performance = with(played(SONG, Course::Song(0), 10, &[]), mutes);
    let wanted = "\nsong a b a\n\nautomation\n  \
        # The take stopped in mid-pattern, so tracks are muted from there to the end.\n  \
        bass.mute  .@10 on@2\n  hat.mute   . [.@3 on] _@2 .@6 on@2\n";
    assert_eq!(added("", &performance), wanted);
    let hats = smf::export(&format!("{SONG}{wanted}")).remove(2).starts();
    assert_eq!(hats, [0, 240, 300, 360, 1920, 2160, 2220, 2280, 2340]);
}

#[test]
fn a_turn_that_became_the_setting_starts_from_the_old_one() {
    let (channel, target) = (Id::of("bass"), cutoff());
    let hand = |value| Change::Hand { channel, target, value };
    let turn = (0..=96)
        .map(|at| (4.0 + f64::from(at) / 12.0, hand(Some(2400.0 / 8_f32.powf(at as f32 / 96.0)))));
    let [before, after] = [2400.0, 300.0].map(squelch::song::Value::fixed);
    let rest = [
        (14.0, Change::Setting { channel, target, before: before.into(), after: after.into() }),
        (14.0, hand(None)),
    ];
    let performance = with(played(SONG, Course::Song(0), 24, &[]), turn.chain(rest));
    assert_eq!(
        added("", &performance),
        "\nsong (a b)!3\n\nautomation\n  bass.cutoff  2400@4 2400~@8 300@2\n"
    );
}

#[test]
fn an_earlier_setting_is_written_only_where_the_lanes_let_it_through() {
    let (channel, target) = (Id::of("bass"), cutoff());
    let setting = |text| parsed(text).song.setting(channel, target).unwrap();
    let (before, after) = (setting("track bass acid cutoff=sine(200,900,1bar)"), setting(SONG));
    let lines = "  bass.cutoff 500 . . 700\n";
    let performance = played(&format!("{SONG}{lines}"), Course::Song(0), 16, &[]);
    let performance = with(
        performance,
        [(10.0, Change::Setting { channel, target, before: before.into(), after: after.into() })],
    );
    let wave = "sine(200,900,1/1)";
    let wanted = format!(
        "{lines}\nsong (a b)!2\n\nautomation\n  bass.cutoff  {wave}@4 . {wave}@2 . {wave}@2\n"
    );
    assert_eq!(added(lines, &performance), wanted);
}

#[test]
fn whatever_cannot_be_kept_gets_a_warning() {
    let plain = || played(SONG, Course::Song(0), 16, &[]);
    let gone = Change::Hand {
        channel: Id::of("bass"),
        target: Target { stage: Stage::Send(Id::of("x")), knob: 0 },
        value: Some(0.0),
    };
    let muted = |name| with(plain(), [(1.0, silence(name, true))]);
    for (text, performance, words) in [
        (
            SONG.replace("pattern b", "pattern c"),
            plain(),
            "2 plays of patterns that have been removed",
        ),
        (SONG.replace("g1 . . .", "g1 ."), plain(), "another length"),
        (
            SONG.into(),
            played(&format!("{SONG}song a!4"), Course::Song(2), 8, &[]),
            "count their steps",
        ),
        (SONG.into(), muted("kick"), "1 knob or mute"),
        (SONG.into(), with(plain(), [(1.0, gone)]), "1 knob or mute"),
        (SONG.replace("hat hat", "hat hat humanize=1"), muted("hat"), "off the grid"),
        (format!("track automation kick\n{SONG}"), muted("hat"), "a track is called `automation`"),
    ] {
        let Captured { text, warnings } = captured(&text, &performance);
        assert!(warnings.iter().any(|own| own.contains(words)), "{words}: {warnings:?}");
        parsed(&text);
    }
    let refusal = capture::song_text(&parsed(SONG), &Performance::default()).unwrap_err();
    assert!(refusal.0.contains("nothing has been played"));
}

#[test]
fn a_jam_that_is_longer_than_any_automation_keeps_its_beginning() {
    let text = "track t acid\npattern a steps=1000 rate=16bar\nt c2\n";
    let Captured { text, warnings } = captured(text, &played(text, Course::Pattern(0), 5000, &[]));
    assert!(
        text.contains("song a!4\n") && warnings[0].contains("only the first"),
        "{text}{warnings:?}"
    );
}

#[test]
fn the_file_finds_its_sounds_and_replaces_nothing_unasked() {
    let text = format!("include \"kit.acid\"\ntrack s sample file=\"hit.wav\"\n{SONG}");
    let folder = Folder::with_song(&text);
    folder.write("kit.acid", "let riff = c2");
    let sounds =
        project_path("tests/kept/sounds").read_dir().unwrap().map(|file| file.unwrap().path());
    let wav = sounds.into_iter().find(|path| path.extension() == Some("wav".as_ref()));
    std::fs::copy(wav.unwrap(), folder.path("hit.wav")).unwrap();
    std::fs::create_dir(folder.path("takes")).unwrap();
    let (song_path, take) = (folder.path("song.acid"), folder.path("takes/one.acid"));
    let compiled = load::resolve(Some(&song_path), &text);
    let song = ParsedSong {
        text: text.clone(),
        outline: compiled.outline,
        song: Arc::new(compiled.song.unwrap()),
    };
    let performance = played(SONG, Course::Song(0), 8, &[]);
    let write = |path: &Path, replaces| {
        capture::write(path, Some(&song_path), &song, &performance, replaces)
    };

    assert_eq!(write(&take, false).unwrap(), [""; 0]);
    let written = load::read(&take).unwrap().text;
    assert!(
        written.starts_with("include \"../kit.acid\"\ntrack s sample file=\"../hit.wav\""),
        "{written}"
    );
    assert!(load::song(&take).is_ok());
    assert!(write(&take, false).unwrap_err().0.contains("already exists"));
    assert!(write(&take, true).is_ok());
    for source in ["song.acid", "kit.acid", "hit.wav"] {
        let before = folder.read(source);
        assert!(
            write(&folder.path(source), true).is_err() && folder.read(source) == before,
            "{source}"
        );
    }
}
