//! Random edits in the tracker against random saves from outside, judged by the compiled songs.

use std::collections::{BTreeMap, BTreeSet};

use squelch::document::{Column, Document, ParsedSong, Reload};
use squelch::lang::lane::Choices;
use squelch::lang::syntax::LaneKey;
use squelch::song::Target;
use squelch::text::Splices;

use super::random::{any_edit, comments, played};
use super::random_songs::{Dice, words};
use super::table::{Edited, document, key, parsed, steps};

const SONGS: u64 = 200;
/// Each step is compared on this many passes of its lane.
const PASSES: u64 = 6;

/// The same song with other spacing and line ends, new comments, and its patterns in another order.
fn laid_out_anew(text: &str, dice: &mut Dice) -> String {
    let text = text.replace("\r\n", "\n") + "\n";
    let mut blocks: Vec<_> = text.split("\npattern ").collect();
    // Only a `song` line makes the order of the patterns mean nothing, and it must keep its own.
    let (count, arranged) = (blocks.len(), blocks.iter().position(|own| own.contains("\nsong ")));
    if count > 2 && arranged == Some(count - 1) {
        blocks.swap(1 + dice.below(count - 1), 1 + dice.below(count - 1));
    }
    let lines = blocks.join("\npattern ");
    let (indent, end) = (dice.pick(&["\t", "    ", " "]), dice.pick(&["\n", "\r\n"]));
    let lines = lines.lines().map(|line| {
        let (code, comment) = line.split_at(line.find('#').unwrap_or(line.len()));
        let code = code.replace("  ", indent).replace(' ', dice.pick(&[" ", " ", "  "]));
        let above = if dice.below(9) == 0 { format!("# outside{end}") } else { String::new() };
        format!("{above}{code}{comment}{end}")
    });
    lines.collect()
}

/// An edit that gives nothing another name or number, so that names alone can follow it.
fn plain_edit(s: &ParsedSong, dice: &mut Dice) -> Edited {
    let (pattern, track) = (dice.below(s.song.patterns.len()), dice.below(s.song.tracks().count()));
    let part = dice.below(s.song.channels.len());
    let lane =
        dice.pick(&[s.lane_keys(pattern), vec![LaneKey { part: track, target: None }]].concat());
    match dice.below(20) {
        0..=2 => {
            let knob =
                dice.pick(&["b.gain", "b.reso", "b.delay.taps", "b.delay2.taps", "master.gain"]);
            s.song.track(0).filter(|first| first.name.text == "b").ok_or("it is gone")?;
            let LaneKey { part, target } = key(s, knob);
            let Target { stage, knob } = target.unwrap();
            s.set_setting(part, stage, knob, dice.pick(&[None, Some("1"), Some("0"), Some("4")]))
        }
        3 if s.song.strip(part).effects.iter().all(|own| own.id.kind != "reverb") => {
            s.add_effect(part, dice.below(4), "reverb")
        }
        4 => s.remove_track(track),
        5 => s.remove_pattern(pattern),
        6 => s.remove_lane(pattern, lane),
        7 => s.set_header("tempo", dice.pick(&["99", "100"])),
        8 => s.set_pattern_key(pattern, "swing", dice.pick(&[None, Some("60%"), Some("70%")])),
        _ => {
            let row = dice.below(s.song.patterns[pattern].steps as usize) as u32;
            let (column, mut splices) =
                (Column { pattern, key: lane, top: 0 }, Splices::new(&s.text));
            let new = steps(&[dice.pick(words(s, lane))])?;
            s.write_steps(&mut splices, column, row, &new, Choices::Shown)?;
            Ok(splices.finish())
        }
    }
}

fn edited(text: &str, dice: &mut Dice, edit: fn(&ParsedSong, &mut Dice) -> Edited) -> String {
    (0..=dice.below(3)).fold(text.into(), |text, _| edit(&parsed(&text), dice).unwrap_or(text))
}

/// What a song plays and sets. Each fact is named by the thing that it is of, and then by its part.
struct Facts {
    all: BTreeMap<(String, String), String>,
    /// Each lane that a pattern plays, and whether that is its own or inherited.
    is_own: BTreeMap<String, bool>,
}

fn facts(text: &str) -> Facts {
    let (s, mut all, mut is_own) = (parsed(text), BTreeMap::new(), BTreeMap::new());
    let mut add = |of: &str, part: &str, value: String| all.insert((of.into(), part.into()), value);
    add("song", "tempo", s.song.tempo.to_string());
    for channel in &s.song.channels {
        let (name, strip) = (&channel.name().text, channel.strip());
        let effects = strip.effects.iter().map(|own| (own.id.to_string(), &own.settings));
        let sound = channel.track().map(|track| (track.instrument.name.to_owned(), &track.sound));
        for (stage, settings) in effects.chain(sound).chain([("mixer".into(), &strip.mixer)]) {
            for (param, value) in settings.params.iter().zip(&settings.values) {
                add(name, &format!("{stage}.{}", param.name), format!("{value:?}"));
            }
        }
    }
    for (at, (pattern, decl)) in s.song.patterns.iter().zip(&s.outline.patterns).enumerate() {
        let swing = decl.block.setting(text, "swing").map(|own| own.span().of(text));
        add(&format!("pattern {}", pattern.name), "swing", format!("{swing:?}"));
        for key in s.lane_keys(at) {
            let name = format!("pattern {} {}", pattern.name, s.lane_name(key));
            let length = u64::from(s.lane_steps(at, key).unwrap());
            for step in 0..length {
                let heard = (0..PASSES).map(|pass| played(&s, at, key, pass * length + step));
                // A rest in a lane of values is an event, but says no more than having no lane.
                let heard: Vec<_> = heard.collect();
                if heard.iter().flatten().any(|event| !event.starts_with("None")) {
                    add(&name, &step.to_string(), format!("{heard:?}"));
                }
            }
            is_own.insert(name, s.lane_lines(at, key).unwrap().0 == at);
        }
    }
    Facts { all, is_own }
}

/// Saves `theirs` in up to three pieces.
fn saved_over(base: &str, ours: &str, theirs: &str, dice: &mut Dice) -> Document {
    println!("BASE\n{base}\nOURS\n{ours}\nTHEIRS\n{theirs}");
    let mut document = document(base);
    document.edit(ours.into(), None).unwrap();
    let mut cuts: Vec<_> = (0..dice.below(3)).map(|_| dice.below(theirs.len())).collect();
    cuts.sort_unstable();
    let mut reloads: Vec<_> =
        cuts.iter().map(|cut| document.take_file(theirs[..*cut].into())).collect();
    reloads.push(document.take_file(theirs.into()));
    println!("MERGED after {cuts:?}\n{}", document.text());
    document
        .clashes()
        .iter()
        .for_each(|own| println!("{}: {}. {}", own.place, own.yours, own.reason));
    assert!(document.parsed().is_some());
    assert!(document.clashes().is_empty() || reloads.contains(&Reload::Conflict));
    document
}

#[test]
fn no_edit_clashes_with_a_new_layout() {
    for seed in 0..SONGS {
        let dice = &mut Dice(seed);
        let base = dice.song();
        let (ours, theirs) = (edited(&base, dice, any_edit), laid_out_anew(&base, dice));
        let document = saved_over(&base, &ours, &theirs, dice);
        assert!(document.clashes().is_empty(), "seed {seed}");
        let [merged, ours, theirs] = [document.text(), &ours, &theirs].map(parsed);
        assert_eq!(facts(&merged.text).all, facts(&ours.text).all, "seed {seed}");
        assert_eq!(comments(&merged), comments(&theirs), "seed {seed}");
        let order = |s: &ParsedSong| {
            let chains = s.song.channels.iter().map(|own| {
                (own.name().clone(), Vec::from_iter(own.strip().effects.iter().map(|own| own.id)))
            });
            (Vec::from_iter(chains), s.arrangement_text().split_whitespace().collect::<String>())
        };
        assert_eq!(order(&merged), order(&ours), "seed {seed}");
    }
}

#[test]
fn both_sides_play_or_a_clash_is_reported() {
    let mut clashing = 0;
    for seed in 0..SONGS {
        let dice = &mut Dice(seed);
        let base = dice.song();
        let ours = edited(&base, dice, plain_edit);
        let theirs = laid_out_anew(&edited(&base, dice, plain_edit), dice);
        let document = saved_over(&base, &ours, &theirs, dice);
        let has_clash = !document.clashes().is_empty();
        clashing += u64::from(has_clash);
        let all = [&*base, &ours, &theirs, document.text()].map(facts);
        let names: BTreeSet<_> = all.iter().flat_map(|own| own.all.keys()).collect();
        // An inherited lane is judged in the pattern that has it.
        for name in names.into_iter().filter(|name| all[3].is_own.get(&name.0) != Some(&false)) {
            let is_a_lane = all.iter().any(|own| own.is_own.contains_key(&name.0));
            let lacks_it = |song: &&Facts| is_a_lane && song.is_own.get(&name.0) != Some(&true);
            // So is one that only we wrote, if that gave way.
            let is_unwritten = [&all[0], &all[2], &all[3]].iter().all(lacks_it);
            if is_unwritten && (has_clash || lacks_it(&&all[1])) {
                continue;
            }
            let (was, is) = (all[0].all.get(name), all[3].all.get(name));
            let [mine, file] = [&all[1], &all[2]].map(|side| {
                let is_as_before = [&all[0], side].iter().all(lacks_it);
                if is_as_before { was } else { side.all.get(name) }
            });
            let is_right = match (mine != was, file != was) {
                (_, true) => is == file && (mine == was || mine == file || has_clash),
                (true, false) => is == mine || (is == was && has_clash),
                (false, false) => is == was,
            };
            assert!(is_right, "seed {seed}, {name:?}: {was:?}\n{mine:?}\n{file:?}\ngave {is:?}");
        }
    }
    assert!((1..SONGS / 3).contains(&clashing), "{clashing} merges had a clash");
}

#[test]
fn any_edits_on_both_sides_leave_a_song_and_clashes_that_can_be_settled() {
    for seed in 0..SONGS {
        let dice = &mut Dice(seed);
        let base = dice.song();
        let [ours, theirs] = [(); 2].map(|()| edited(&base, dice, any_edit));
        let mut document = saved_over(&base, &ours, &theirs, dice);
        let (merged, clashes) = (document.text().to_owned(), document.clashes().to_vec());
        for clash in &clashes {
            document.put_back(clash).or_else(|_| document.drop_clash(clash)).unwrap();
            assert!(document.parsed().is_some());
        }
        assert!(document.clashes().is_empty() && clashes.iter().all(|_| document.undo()));
        assert_eq!((document.text(), document.clashes()), (&*merged, &*clashes));
    }
}
