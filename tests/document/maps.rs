//! `map` lines: what they mean, their errors, and how they follow edits and merges.

use squelch::changes::Changes;
use squelch::document::{Document, ParsedSong, Reload};
use squelch::lang;
use squelch::song::{Id, MapAction, MapSource, Stage, Target};

const RACK: &str = "send verb > reverb\ntrack bass acid > delay > delay\ntrack kick kick\n\npattern a\n  bass c2\npattern b\n";

fn parsed(maps: &str) -> ParsedSong {
    ParsedSong::compile(format!("{RACK}{maps}")).unwrap()
}

fn maps_in(text: &str) -> Vec<&str> {
    text.lines().filter(|line| line.starts_with("map")).collect()
}

#[test]
fn a_map_has_its_source_channel_and_range() {
    let song = parsed(
        "map CC74 bass.cutoff 3kHz 200 channel=2\nmap bend bass.pan\nmap c#1 mute kick\nmap 38 queue b\n\
         map cc1 bass.delay2.time 1/8 1/4 relative=on",
    )
    .song;
    let sources: Vec<_> = song.maps.iter().map(|map| (map.source, map.midi_channel)).collect();
    use MapSource::{Bend, Controller, Note};
    let others = [Bend, Note(25), Note(38), Controller(1)].map(|source| (source, None));
    assert_eq!((sources[0], &sources[1..]), ((Controller(74), Some(2)), &others[..]));
    let ranges = [0, 1, 4].map(|at| match song.maps[at].action {
        MapAction::Param(param) => (param.range, param.is_relative),
        other => panic!("{other:?}"),
    });
    assert_eq!(ranges, [([3000.0, 200.0], false), ([-1.0, 1.0], false), ([250.0, 500.0], true)]);
    assert_eq!(song.maps[2].action, MapAction::Mute(Id::of("kick")));
    assert_eq!(song.maps[3].action, MapAction::Queue(Id::of("b")));
}

#[test]
fn a_faulty_map_gets_one_error_that_names_the_cause() {
    for (line, words) in [
        ("map cc74", "unfinished"),
        ("map cc128 bass.cutoff", "`cc0` to `cc127`"),
        ("map presure bass.cutoff", "did you mean `pressure`?"),
        ("map cc1 bas.cutoff", "did you mean `bass`?"),
        ("map cc1 bass.cutof", "did you mean `cutoff`?"),
        ("map cc74 cutoff", "did you mean `bass.cutoff`?"),
        ("map cc3 Tempo", "did you mean `master.tempo`?"),
        ("map cc3 feedback", "`bass.delay.feedback` or `bass.delay2.feedback`?"),
        ("map cc1 bass.cutoff 1kHz 1000", "both ends of this range are the same"),
        ("map cc1 bass", "`bass.gain`"),
        ("map cc1 bass.choke", "cannot be mapped"),
        ("map cc1 bass.reso 0 2", "out of range"),
        ("map cc1 bass.reso 0", "two values"),
        ("map cc1 bass.reso 0 sine(0,1,1bar)", "cannot end at"),
        ("map cc1 bass.send.verb off 0", "cannot end at `off`"),
        ("map cc1 verb.send.verb", "circle"),
        ("map cc1 bass.reso channel=17", "1 to 16"),
        ("map cc1 bass.reso chanel=1", "did you mean `channel`?"),
        ("map bend bass.reso relative=on", "encoder"),
        ("map cc1 fill relative=on", "encoder"),
        ("map c1 mute", "needs the name of a track"),
        ("map c1 mute master", "no track `master`"),
        ("map c1 mutte kick", "did you mean `mute`?"),
        ("map c1 queue drop", "no pattern `drop`"),
        ("map c1 fill 0 1", "only a parameter has a range"),
        ("map c1 fill >", "no `>`"),
    ] {
        let found = lang::compile(&format!("{RACK}{line}")).diagnostics.list;
        assert!(found.len() == 1 && found[0].message.contains(words), "{line}: {found:?}");
    }
}

#[test]
fn a_track_called_map_keeps_its_lanes() {
    let song = lang::compile("map c1 c2 c3\ntrack map acid").song.unwrap();
    assert_eq!((song.maps.len(), song.patterns[0].steps), (0, 3));
}

#[test]
fn a_mapped_send_is_wired_and_a_save_names_its_maps() {
    let [plain, mapped] = ["", "map cc1 kick.send.verb"].map(|maps| parsed(maps).song);
    assert_eq!([&plain, &mapped].map(|song| song.strip(1).sends_in_use().count()), [0, 1]);
    assert_eq!(Changes::between(&plain, &mapped).list(), "maps");
}

#[test]
fn a_learnt_map_goes_below_the_channels_or_replaces_its_like() {
    let learn = |song: &ParsedSong, channel, knob, range| {
        let target = Target { stage: Stage::Mixer, knob };
        let text =
            song.add_map(MapSource::Controller(7), channel, Id::of("bass"), target, range, false);
        song.recompile(text.unwrap()).unwrap()
    };
    let first = learn(&parsed(""), None, 0, Some([-40.0, 0.0]));
    assert!(
        first.text.contains("kick kick\n\nmap cc7 bass.gain -40dB 0dB\n\npattern a"),
        "{}",
        first.text
    );
    let last = learn(&learn(&first, None, 1, None), Some(3), 0, None);
    assert_eq!(maps_in(&last.text), ["map cc7 bass.gain -40dB 0dB channel=3", "map cc7 bass.pan"]);
}

#[test]
fn maps_follow_what_they_name_or_go_with_it() {
    let lines = [
        "map cc1 bass.delay.mix",
        "map cc2 bass.delay2.mix 0 0.5",
        "map cc3 bass.cutoff",
        "map cc4 kick.send.verb",
        "map c1 mute kick",
        "map d1 queue b",
    ];
    let song = parsed(&lines.join("\n"));
    let check = |edited: Result<String, _>, changes: &[(usize, &str)]| {
        let mut wanted = lines.to_vec();
        changes.iter().for_each(|(at, line)| wanted[*at] = line);
        wanted.retain(|line| !line.is_empty());
        assert_eq!(maps_in(&edited.unwrap()), wanted);
    };
    check(song.rename_track(1, "bd"), &[(3, "map cc4 bd.send.verb"), (4, "map c1 mute bd")]);
    check(song.rename_track(2, "hall"), &[(3, "map cc4 kick.send.hall")]);
    check(song.rename_pattern(1, "drop"), &[(5, "map d1 queue drop")]);
    check(song.remove_track(1), &[(3, ""), (4, "")]);
    check(song.remove_track(2), &[(3, "")]);
    check(song.remove_pattern(1), &[(5, "")]);
    check(song.remove_effect(0, 0), &[(0, ""), (1, "map cc2 bass.delay.mix 0 0.5")]);
    check(song.set_instrument(0, "fm"), &[(2, "")]);
}

#[test]
fn maps_of_one_source_merge_apart_and_follow_a_rename_in_the_file() {
    let base = format!("{RACK}map cc1 bass.reso\n");
    let mut document = Document::new(None, base.as_str().into());
    let pan = Target { stage: Stage::Mixer, knob: 1 };
    let learnt = document.parsed().unwrap().add_map(
        MapSource::Controller(1),
        None,
        Id::of("kick"),
        pan,
        None,
        false,
    );
    document.edit(learnt.unwrap(), None).unwrap();
    let theirs = base.replace("track kick", "track bd").replace("reso", "reso 0 0.5");
    assert_eq!(document.take_file(theirs.as_str().into()), Reload::Merged);
    assert_eq!(maps_in(document.text()), ["map cc1 bass.reso 0 0.5", "map cc1 bd.pan"]);
}
