//! Buses and sends come, go and change their names, and every route follows.

use std::collections::BTreeSet;

use squelch::document::{ParsedSong, Refusal};
use squelch::param;
use squelch::song::{Channel, Id, Stage};

use super::random::comments;
use super::random_songs::Dice;
use super::table::{Edited, document, edits, parsed, refused};

fn at(s: &ParsedSong, name: &str) -> usize {
    s.song.channel_index(Id::of(name)).unwrap()
}

fn set_out(s: &ParsedSong, part: usize, to: Option<usize>) -> Edited {
    let knob = param::find(s.song.strip(part).mixer.params, "out").unwrap();
    s.set_setting(part, Stage::Mixer, knob, to.map(|to| s.part_name(to)))
}

fn send(s: &ParsedSong, to: usize) -> Stage {
    Stage::Send(s.song.channels[to].name().id)
}

fn set_send(s: &ParsedSong, part: usize, to: usize, level: Option<&str>) -> Edited {
    s.set_setting(part, send(s, to), 0, level)
}

#[test]
fn channels_are_added_moved_and_routed() {
    edits(
        "",
        &[
            (
                "track b acid\n  > drive\nb c2",
                &|s| s.add_bus("g"),
                "track b acid\n  > drive\nbus g\nb c2",
            ),
            ("bus g\ntrack b acid", &|s| s.add_send("v"), "bus g\nsend v\ntrack b acid"),
            ("track b acid\nbus g\nsend v", &|s| s.move_track(2, 1), "track b acid\nsend v\nbus g"),
            (
                "track b acid > drive\nbus g",
                &|s| set_out(s, 0, Some(1)),
                "track b acid out=g > drive\nbus g",
            ),
            ("track b acid out=g\nbus g", &|s| set_out(s, 0, None), "track b acid\nbus g"),
            (
                "track b acid\nsend v",
                &|s| set_send(s, 0, 1, Some("-9dB")),
                "track b acid send.v=-9dB\nsend v",
            ),
            (
                "track b acid Send.V=0\nsend v",
                &|s| set_send(s, 0, 1, Some("-3")),
                "track b acid Send.V=-3\nsend v",
            ),
            ("track b acid send.v=0\nsend v", &|s| set_send(s, 0, 1, None), "track b acid\nsend v"),
            (
                "track b acid\nbus g",
                &|s| s.set_setting(1, Stage::Mixer, 0, Some("-3dB")),
                "track b acid\nbus g gain=-3dB",
            ),
        ],
    );
    let s = parsed("track b acid\nbus g out=h send.v=-6dB\nbus h\nsend v");
    assert_eq!([0, 1].map(|part| s.setting_text(part, send(&s, 3), 0)), [None, Some("-6dB")]);
    refused(&[
        (set_out(&s, 2, Some(1)), "circle"),
        (set_out(&s, 3, Some(1)), "circle"),
        (set_send(&s, 3, 3, Some("0")), "no such setting"),
        (set_send(&s, 1, 3, Some("loud")), "loud"),
        (s.add_send("B"), "already a track"),
        (s.add_track("g", "acid"), "already a bus"),
        (s.add_bus("send"), "reserved"),
        (s.move_track(1, 0), "any further"),
        (s.set_instrument(1, "acid"), "only a track"),
    ]);
}

#[test]
fn a_named_sound_keeps_its_routes_until_its_track_overrides_them() {
    edits(
        "bus g\nbus h\nsend v\nlet s = acid out=g send.v=-6dB\n",
        &[
            ("track b s", &|s| set_out(s, 0, Some(4)), "track b s out=master"),
            ("track b s", &|s| set_send(s, 0, 3, Some("off")), "track b s send.v=off"),
            ("track b s", &|s| s.set_instrument(0, "fm"), "track b fm out=g send.v=-6dB"),
        ],
    );
    let s = parsed("bus g\nbus h\nlet s = acid out=g\ntrack b s out=h");
    assert_eq!(s.remove_track(2).unwrap(), "bus g\nlet s = acid out=g\ntrack b s out=master");
}

const SONG: &str = "\
let s = fm out=g send.v=-12dB
track b acid out=g send.v=-6dB # low
track k s
  > duck by=b
bus g out=all send.w=0dB > drive
bus all
send v > reverb
send w send.v=-20dB
pattern a
  b         c2 d2
  b.send.w  . -3dB
  g.gain    0 -6
automation
  k.send.v  -20~@63 0
";

#[test]
fn routes_and_lanes_follow_a_rename_and_go_with_a_removal() {
    let s = parsed(SONG);
    let words = |text: &str| Vec::from_iter(text.split_whitespace().map(String::from));
    let renamed = s.rename_track(at(&s, "v"), "verb").unwrap();
    assert_eq!(
        words(&renamed),
        words(&SONG.replace("send.v", "send.verb").replace("send v", "send verb"))
    );
    let removed = s.remove_track(at(&s, "g")).unwrap();
    let wanted =
        SONG.replace("bus g out=all send.w=0dB > drive\n", "").replace("  g.gain    0 -6\n", "");
    assert_eq!(removed, wanted.replace("out=g", "out=all"));
    assert!(!s.remove_track(at(&s, "w")).unwrap().contains(".w"));
}

/// A channel, what joins it to another (`out`, `send` or `lane`), and that other.
type Routes = BTreeSet<(String, &'static str, String)>;

fn routes(s: &ParsedSong) -> Routes {
    let name = |id| s.part_name(s.song.channel_index(id).unwrap()).to_owned();
    let mut all = Routes::new();
    for (part, channel) in s.song.channels.iter().enumerate() {
        for fed in channel.strip().feeds() {
            let to = s.song.channel_index(fed).unwrap();
            let kind = match s.song.channels[to] {
                Channel::Send(_)
                    if s.setting_text(part, send(s, to), 0).is_none_or(|level| level == "off") =>
                {
                    continue;
                }
                Channel::Send(_) => "send",
                Channel::Track(_) | Channel::Bus(_) | Channel::Master(_) => "out",
            };
            all.insert((s.part_name(part).into(), kind, name(fed)));
        }
    }
    for key in s.outline.lane_blocks().flat_map(|block| &block.lanes).filter_map(|line| line.key) {
        if let Some(Stage::Send(id)) = key.target.map(|target| target.stage) {
            all.insert((s.part_name(key.part).into(), "lane", name(id)));
        }
    }
    all
}

/// Makes one edit, and changes `wanted` as it should change the routes.
fn edit(s: &ParsedSong, dice: &mut Dice, wanted: &mut Routes) -> Edited {
    let count = s.song.channels.len() - 1;
    let (part, other) = (dice.below(count), dice.below(count + 1));
    let (name, to, new) =
        (s.part_name(part).to_owned(), s.part_name(other).to_owned(), s.fresh_name("n"));
    let is_send = matches!(s.song.channels[other], Channel::Send(_));
    match dice.below(8) {
        0 => {
            wanted.insert((new.clone(), "out", "master".into()));
            if dice.below(2) == 0 { s.add_bus(&new) } else { s.add_send(&new) }
        }
        1 => {
            let follow = |own: &String| if *own == name { new.clone() } else { own.clone() };
            *wanted =
                wanted.iter().map(|(from, kind, to)| (follow(from), *kind, follow(to))).collect();
            s.rename_track(part, &new)
        }
        2 => {
            let onward =
                wanted.iter().find(|own| (&own.0, own.1) == (&name, "out")).unwrap().2.clone();
            let left =
                wanted.iter().filter(|own| own.0 != name && (own.2 != name || own.1 == "out"));
            *wanted = left
                .map(|own| {
                    (own.0.clone(), own.1, if own.2 == name { &onward } else { &own.2 }.clone())
                })
                .collect();
            s.remove_track(part)
        }
        3 => s.move_track(part, other),
        4 if is_send => {
            wanted.remove(&(name, "send", to));
            set_send(s, part, other, s.name_of(part, Stage::Mixer).and(Some("off")))
        }
        _ if is_send => {
            wanted.insert((name, "send", to));
            set_send(s, part, other, Some("-1dB"))
        }
        _ => {
            wanted.retain(|own| (&own.0, own.1) != (&name, "out"));
            wanted.insert((name, "out", to));
            set_out(s, part, Some(other))
        }
    }
}

/// The song after one random edit, which is checked.
fn edited(s: ParsedSong, dice: &mut Dice) -> ParsedSong {
    let mut wanted = routes(&s);
    match edit(&s, dice, &mut wanted) {
        Ok(text) => {
            let after = parsed(&text);
            assert_eq!(
                (routes(&after), comments(&after)),
                (wanted, comments(&s)),
                "{}\n{text}",
                s.text
            );
            after
        }
        Err(Refusal(why)) => {
            let causes = [
                "circle",
                "itself",
                "any further",
                "needs a track",
                "no such setting",
                "is a track",
            ];
            assert!(causes.iter().any(|cause| why.contains(cause)), "{why}\n{}", s.text);
            s
        }
    }
}

#[test]
fn any_run_of_edits_leaves_the_routes_that_it_should() {
    for seed in 0..100 {
        let dice = &mut Dice(seed);
        (0..20).fold(parsed(SONG), |s, _| edited(s, dice));
    }
}

#[test]
fn any_few_edits_merge_with_a_save_that_changes_no_route() {
    let theirs = SONG.replace(' ', "  ").replace("pattern  a", "pattern  a  swing=60%");
    for seed in 0..200 {
        let dice = &mut Dice(seed);
        let ours = (0..3).fold(parsed(SONG), |s, _| edited(s, dice));
        let mut document = document(SONG);
        document.edit(ours.text.clone(), None).unwrap();
        document.take_file(theirs.as_str().into());
        let merged = parsed(document.text());
        assert_eq!(
            (document.clashes(), routes(&merged)),
            (&[][..], routes(&ours)),
            "{}\n{}",
            ours.text,
            merged.text
        );
        assert!(merged.text.contains("swing=60%"));
    }
}

#[test]
fn routes_follow_the_other_side_and_stay_with_a_bus_that_stays() {
    let s = parsed(SONG);
    let merged = |ours: Edited, theirs: Edited| {
        let mut document = document(SONG);
        document.edit(ours.unwrap(), None).unwrap();
        document.take_file(theirs.unwrap().as_str().into());
        (document.text().to_owned(), document.clashes().len())
    };
    let (route, rename) = (
        || set_send(&s, at(&s, "all"), at(&s, "v"), Some("-2dB")),
        || s.rename_track(at(&s, "v"), "verb"),
    );
    for (text, clashes) in [merged(route(), rename()), merged(rename(), route())] {
        assert!(
            clashes == 0 && text.contains("bus all send.verb=-2dB") && text.contains("k.send.verb"),
            "{text}"
        );
    }
    let louder = SONG.replace("send w ", "send w gain=3dB ");
    assert_eq!(merged(s.remove_track(at(&s, "w")), Ok(louder.clone())), (louder, 1));
    // Neither route is a circle alone.
    let (text, clashes) = merged(set_out(&s, at(&s, "v"), Some(at(&s, "all"))), route());
    assert_eq!((text, clashes), (route().unwrap(), 1));
}
