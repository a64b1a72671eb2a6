//! Any run of edits on any song does what it says and nothing else.

use std::collections::BTreeMap;
use std::ops::Range;

use squelch::document::{Column, ParsedSong, Refusal};
use squelch::lang::lane::{Choices, LaneKind, Step};
use squelch::lang::syntax::LaneKey;
use squelch::sequencer::{Action, Course, LaneEntry, Part, Transport, Turn, read_step};
use squelch::song::{Moment, Piece, STEP, Song, Stage, Target, Token};
use squelch::text::Splices;

use super::random_songs::{Dice, words};
use super::table::{Edited, document, key, parsed, steps};

const SONGS: u64 = 100;
const EDITS: usize = 16;
const ALL_KINDS: Range<usize> = 0..28;
/// The kinds of edit that write no steps.
const STRUCTURAL_KINDS: [usize; 18] =
    [0, 1, 2, 3, 4, 6, 7, 8, 9, 10, 11, 12, 13, 13, 13, 16, 16, 19];
/// Each lane is compared over this many steps.
const COUNTS: u64 = 48;

/// A tie's marks may sit on its note, so only a note's own count.
fn describe<T>(piece: Piece<T>, name: impl Fn(T) -> String) -> String {
    let what = match piece.token {
        Token::Start(start) => format!("{} {:?}", name(start), piece.marks),
        Token::Tie => "_".into(),
    };
    format!("{what} {}..{}", piece.start, piece.end)
}

/// What the sequencer finds on one step.
pub fn played(parsed: &ParsedSong, pattern: usize, key: LaneKey, count: u64) -> Vec<String> {
    let mut found = Vec::new();
    let control =
        key.target.and_then(|at| parsed.song.patterns[pattern].parts[key.part].control(at));
    match (parsed.lane_kind(key), control) {
        (LaneKind::Values(param), Some(lane)) => {
            let reading = parsed.song.reading(pattern, key.part, lane.id, false);
            lane.read_step(&reading, count, &mut |piece, origin| {
                let token = if piece.start < origin { Token::Tie } else { piece.token };
                let (start, end) =
                    (piece.start.saturating_sub(origin), STEP.min(piece.end - origin));
                found.push(describe(Piece { token, start, end, ..piece }, |value| {
                    let now = Moment { seconds: 0.5, quarters: 1.0 };
                    format!("{:?}", value.map(|value| value.at(param, 120.0, now)))
                }));
            });
        }
        (LaneKind::Values(_), None) => {}
        _ => read_step(
            &parsed.song,
            key.part,
            Turn::at(pattern, count),
            &LaneEntry::default(),
            |piece| {
                found.push(describe(piece, |pitch| format!("{pitch:?}")));
            },
        ),
    }
    found.sort();
    // One tie holds a whole chord.
    found.dedup_by(|a, b| a == b && a.starts_with('_'));
    found
}

/// Every note's start and end, chance included, over several plays of a pattern.
pub fn notes(song: &Song, pattern: usize, part: usize) -> Vec<String> {
    let mut transport = Transport::new(song, Course::Pattern(pattern), Some(6));
    let (mut player, mut all) = (Part::new(song, part), Vec::new());
    while let Some(step) = transport.step(song) {
        let events = player.play(song, &song.strip(part).mixer, &step).iter();
        let notes = events.filter(|event| !matches!(event.action, Action::Control { .. }));
        all.extend(notes.map(|event| format!("{:.6} {:?}", event.at.quarters, event.action)));
    }
    all
}

/// Whether a cell, as a lane of its own, plays what that step does on some pass.
fn cell_plays(s: &ParsedSong, column: Column, row: u32, cell: &str) -> bool {
    let (instrument, name) = match column.key.target {
        Some(_) => ("acid", "t.reso"),
        None => (s.song.track(column.key.part).unwrap().instrument.name, "t"),
    };
    let alone = parsed(&format!("track t {instrument}\n{name} {cell}"));
    let wanted = played(s, column.pattern, column.key, column.top + u64::from(row));
    let mut passes = 0..if cell.contains('<') { 1024 } else { 1 };
    alone.song.patterns[0].steps == 1
        && passes.any(|pass| played(&alone, 0, key(&alone, name), pass) == wanted)
}

fn write(s: &ParsedSong, column: Column, row: u32, cells: &[String]) -> Edited {
    let mut splices = Splices::new(&s.text);
    s.write_steps(&mut splices, column, row, &steps(cells)?, Choices::Shown)?;
    Ok(splices.finish())
}

/// A number for each pattern, track and effect, by place, that follows it through the edits.
#[derive(Clone)]
struct Tags {
    patterns: Vec<usize>,
    /// With their effects. The master is last.
    parts: Vec<(usize, Vec<usize>)>,
}

/// The tags of a pattern, a part and an effect, and a parameter's name.
type LaneTag = (usize, usize, Option<usize>, &'static str);

impl Tags {
    fn of(song: &Song) -> Self {
        let part = |part| (part, (0..song.strip(part).effects.len()).collect());
        Self {
            patterns: (0..song.patterns.len()).collect(),
            parts: (0..song.channels.len()).map(part).collect(),
        }
    }

    fn lane(&self, s: &ParsedSong, pattern: usize, key: LaneKey) -> LaneTag {
        let (part, effects) = &self.parts[key.part];
        let stages =
            s.song.strip(key.part).effects.iter().map(|effect| Some(Stage::Effect(effect.id)));
        let effect = stages.zip(effects).find(|(stage, _)| *stage == key.target.map(|at| at.stage));
        let param = if let LaneKind::Values(param) = s.lane_kind(key) { param.name } else { "" };
        (self.patterns[pattern], *part, effect.map(|(_, tag)| *tag), param)
    }

    fn lanes(&self, s: &ParsedSong) -> BTreeMap<LaneTag, Vec<Vec<String>>> {
        let patterns = 0..s.song.patterns.len();
        let lanes = patterns.flat_map(|at| s.lane_keys(at).into_iter().map(move |key| (at, key)));
        let steps = |at, key| (0..COUNTS).map(|count| played(s, at, key, count)).collect();
        lanes.map(|(at, key)| (self.lane(s, at, key), steps(at, key))).collect()
    }

    fn lengths(&self, s: &ParsedSong) -> BTreeMap<usize, (u32, f64)> {
        assert_eq!(self.patterns.len(), s.song.patterns.len());
        let lengths = s.song.patterns.iter().map(|pattern| (pattern.steps, pattern.rate));
        self.patterns.iter().copied().zip(lengths).collect()
    }

    /// The settings of each effect.
    fn effects(&self, s: &ParsedSong) -> BTreeMap<(usize, usize), String> {
        let mut all = BTreeMap::new();
        for (part, (tag, effects)) in self.parts.iter().enumerate() {
            assert_eq!(effects.len(), s.song.strip(part).effects.len());
            for (own, effect) in effects.iter().zip(&s.song.strip(part).effects) {
                all.insert(
                    (*tag, *own),
                    format!("{} {:?}", effect.id.kind, effect.settings.values),
                );
            }
        }
        all
    }
}

/// What an edit may change.
#[derive(Default)]
struct Reach {
    /// In these patterns only, if there are any.
    patterns: Vec<usize>,
    lanes: Option<Box<dyn Fn(LaneTag) -> bool>>,
    lengths: bool,
}

fn edit_cells(s: &ParsedSong, column: Column, dice: &mut Dice) -> Edited {
    let steps = s.song.patterns[column.pattern].steps;
    let row = dice.below(steps as usize) as u32;
    let rows = row..steps.min(row + dice.pick(&[1, 1, 1, 4]));
    let new: Vec<String> = rows.clone().map(|_| dice.pick(words(s, column.key)).into()).collect();
    let old = s.steps(column, 0..steps, Choices::Shown)?;
    let old: Vec<_> = old.iter().map(Step::to_string).collect();
    for (row, cell) in (0..).zip(&old) {
        assert!(cell_plays(s, column, row, cell), "row {row} shows {cell}");
    }
    let after = parsed(&write(s, column, row, &new)?);
    for (row, cell) in rows.clone().zip(&new) {
        assert!(
            cell_plays(&after, column, row, cell),
            "row {row} is not {cell} in\n{}",
            after.text
        );
    }
    let length = after.lane_steps(column.pattern, column.key).unwrap_or(steps);
    let is_written = |at: u32| rows.clone().any(|row| row % length == at % length);
    let is_same_loop = s.lane_steps(column.pattern, column.key) == Some(length);
    for at in (0..if is_same_loop { 4 * steps } else { steps }).filter(|at| !is_written(*at)) {
        let [was, is] =
            [s, &after].map(|s| played(s, column.pattern, column.key, column.top + u64::from(at)));
        assert_eq!(was, is, "row {at} after {new:?} at {row} in\n{}", after.text);
    }
    // Writing the old cell back leaves the expression written out, which must sound the same.
    if is_same_loop && rows.len() == 1 && column.key.target.is_none() {
        let back = parsed(&write(&after, column, row, &old[row as usize..][..1])?);
        let [was, is] = [s, &back].map(|s| notes(&s.song, column.pattern, column.key.part));
        assert!(
            was == is,
            "{:?} in\n{}",
            was.iter().zip(&is).find(|(was, is)| was != is),
            back.text
        );
    }
    Ok(after.text)
}

fn shift<T>(all: &mut Vec<T>, from: usize, to: usize) {
    let moved = all.remove(from);
    all.insert(to, moved);
}

/// Makes one edit, and moves the tags as it should move things. `tag` is for whatever it adds.
fn edit(
    s: &ParsedSong,
    dice: &mut Dice,
    kinds: &[usize],
    (tags, tag): (&mut Tags, usize),
    reach: &mut Reach,
) -> Edited {
    let (song, tracks) = (&s.song, s.song.tracks().count());
    let (pattern, track, part) =
        (dice.below(song.patterns.len()), dice.below(tracks), dice.below(song.channels.len()));
    let (effects, own_steps) = (song.strip(part).effects.len(), song.patterns[pattern].steps);
    let (effect, place) = (dice.below(effects.max(1)), dice.below(effects.max(1)));
    let key =
        dice.pick(&[s.lane_keys(pattern), vec![LaneKey { part: track, target: None }]].concat());
    let (lane, part_tag, track_tag) =
        (tags.lane(s, pattern, key), tags.parts[part].0, tags.parts[track].0);
    let is_heir = |at: &usize| {
        std::iter::successors(Some(*at), |at| s.outline.patterns[*at].from).any(|at| at == pattern)
    };
    let heirs: Vec<_> =
        (0..song.patterns.len()).filter(is_heir).map(|at| tags.patterns[at]).collect();
    let mut touch = |patterns: &[usize], lengths, lanes: Box<dyn Fn(LaneTag) -> bool>| {
        *reach = Reach { patterns: patterns.into(), lanes: Some(lanes), lengths };
    };
    let one_lane = Box::new(move |at: LaneTag| (at.1, at.2, at.3) == (lane.1, lane.2, lane.3));
    let choice = dice.pick(kinds);
    println!(
        "edit {choice}: pattern {pattern}, track {track}, part {part}, {effect} to {place}, {key:?}"
    );
    match choice {
        0 => {
            let Target { stage, knob } =
                super::table::key(s, &format!("{}.gain", s.part_name(part))).target.unwrap();
            let value = dice.pick(&[None, Some("-7dB")]);
            s.set_setting(part, stage, knob, value)
                .inspect(|text| assert_eq!(parsed(text).setting_text(part, stage, knob), value))
        }
        1 => {
            touch(&[], false, Box::new(move |at| at.1 == track_tag && at.2.is_none()));
            s.set_instrument(track, dice.pick(&["acid", "fm", "hat", "kick"]))
        }
        2 => {
            tags.parts[part].1.insert(place, tag);
            s.add_effect(part, place, dice.pick(&["delay", "drive"]))
        }
        3 if effects > 0 => {
            let gone = tags.parts[part].1.remove(effect);
            touch(&[], false, Box::new(move |at| (at.1, at.2) == (part_tag, Some(gone))));
            s.remove_effect(part, effect)
        }
        4 | 5 if effects > 0 => {
            shift(&mut tags.parts[part].1, effect, place);
            s.move_effect(part, effect, place)
        }
        6 => {
            tags.parts.insert(tracks, (tag, Vec::new()));
            s.add_track(&s.fresh_name("b"), "acid")
        }
        7 => s.rename_track(track, &s.fresh_name("longer")),
        8 if tracks > 1 => {
            tags.parts.remove(track);
            touch(&[], false, Box::new(move |at| at.1 == track_tag));
            s.remove_track(track)
        }
        9 => {
            shift(&mut tags.parts, track, part % tracks);
            s.move_track(track, part % tracks)
        }
        10 => {
            tags.patterns.push(tag);
            s.add_pattern(&s.fresh_pattern_name(), dice.pick(&[5, 16]))
        }
        11 => {
            tags.patterns.insert(pattern + 1, tag);
            touch(&[tag], false, Box::new(|_| true));
            s.clone_pattern(pattern, &s.fresh_pattern_name()).inspect(|text| {
                assert_eq!(
                    parsed(text).song.patterns[pattern + 1].parts,
                    song.patterns[pattern].parts
                );
            })
        }
        12 => s.rename_pattern(pattern, &s.fresh_pattern_name()),
        13 if song.patterns.len() > 1 => {
            touch(&[tags.patterns.remove(pattern)], false, Box::new(|_| true));
            s.remove_pattern(pattern)
        }
        14 | 15 => {
            touch(&heirs, true, Box::new(|_| true));
            let steps = if choice == 14 { 1 + dice.below(20) as u32 } else { 2 * own_steps };
            let text = if choice == 14 {
                s.resize_pattern(pattern, steps)
            } else {
                s.double_pattern(pattern)
            }?;
            let after = parsed(&text);
            assert_eq!(after.song.patterns[pattern].steps, steps);
            for key in s.lane_keys(pattern) {
                let follows = s.lane_steps(pattern, key) == Some(own_steps);
                for count in 0..u64::from(steps) {
                    let was = match count.checked_sub(own_steps.into()).filter(|_| follows) {
                        Some(_) if choice == 14 => Vec::new(),
                        again => played(s, pattern, key, again.unwrap_or(count)),
                    };
                    assert_eq!(played(&after, pattern, key, count), was, "{count} in\n{text}");
                }
            }
            Ok(text)
        }
        16 => {
            touch(&heirs, false, one_lane);
            match s.lane_lines(pattern, key) {
                None => s.add_lane(pattern, key),
                Some((owner, _)) if owner == pattern => s.remove_lane(pattern, key),
                Some(_) => Ok(s.text.clone()),
            }
        }
        17 => s.append_to_arrangement(pattern),
        18 => s.set_header(dice.pick(&["title", "tempo"]), "99"),
        19 => s.set_pattern_key(pattern, "tempo", dice.pick(&[None, Some("99")])),
        _ if kinds == STRUCTURAL_KINDS => Ok(s.text.clone()),
        _ => {
            // An heir with shorter lanes of its own takes the length of a lane that is new.
            touch(&heirs, heirs.len() > 1, one_lane);
            edit_cells(
                s,
                Column { pattern, key, top: u64::from(own_steps) * dice.below(5) as u64 },
                dice,
            )
        }
    }
}

/// Any of the tracker's edits.
pub fn any_edit(s: &ParsedSong, dice: &mut Dice) -> Edited {
    edit(s, dice, &Vec::from_iter(ALL_KINDS), (&mut Tags::of(&s.song), 100), &mut Reach::default())
}

pub fn comments(s: &ParsedSong) -> Vec<&str> {
    let mut all: Vec<_> = s.outline.comments.iter().map(|span| span.of(&s.text)).collect();
    all.sort();
    all
}

fn check(before: &ParsedSong, after: &ParsedSong, [old, new]: [&Tags; 2], reach: &Reach) {
    assert_eq!(comments(before), comments(after));
    let line_ends =
        |s: &ParsedSong| (s.text.contains('\r'), s.text.replace("\r\n", "").contains('\n'));
    assert_eq!(line_ends(before), line_ends(after));
    let in_reach = |pattern| reach.patterns.is_empty() || reach.patterns.contains(&pattern);
    let (was, is) = (old.lanes(before), new.lanes(after));
    for lane in was.keys().chain(is.keys()) {
        let may_change = in_reach(lane.0) && reach.lanes.as_ref().is_some_and(|may| may(*lane));
        assert!(may_change || was.get(lane) == is.get(lane), "{lane:?} changed");
    }
    let lengths = new.lengths(after);
    for (pattern, was) in old.lengths(before) {
        assert!(
            reach.lengths && in_reach(pattern) || lengths.get(&pattern).is_none_or(|is| *is == was)
        );
    }
    let effects = new.effects(after);
    assert!(
        old.effects(before).iter().all(|(tag, was)| effects.get(tag).is_none_or(|is| is == was))
    );
}

/// Gives how many edits were refused as too intricate to write out.
fn edit_song(seed: u64, song: fn(&mut Dice) -> String, kinds: &[usize]) -> usize {
    let mut dice = Dice(seed);
    let mut texts = vec![song(&mut dice)];
    let (mut document, mut refusals) = (document(&texts[0]), 0);
    let mut tags = Tags::of(&parsed(&texts[0]).song);
    for tag in 100..100 + EDITS {
        let (before, mut moved, mut reach) =
            (parsed(document.text()), tags.clone(), Reach::default());
        println!("song {seed}:\n{}", before.text);
        match edit(&before, &mut dice, kinds, (&mut moved, tag), &mut reach) {
            Ok(text) => {
                println!("gives:\n{text}");
                document.edit(text.clone(), None).unwrap();
                check(&before, &parsed(&text), [&tags, &moved], &reach);
                tags = moved;
                texts.push(text);
            }
            Err(Refusal(why)) if why.contains("too intricate") => refusals += 1,
            Err(refusal) => panic!("{refusal}"),
        }
    }
    texts.dedup();
    assert!(texts.iter().rev().skip(1).all(|text| document.undo() && document.text() == text));
    assert!(texts.iter().skip(1).all(|text| document.redo() && document.text() == text));
    refusals
}

#[test]
fn any_run_of_edits_changes_only_what_it_names_and_undoes() {
    let kinds = Vec::from_iter(ALL_KINDS);
    let refusals: usize = (0..SONGS).map(|seed| edit_song(seed, Dice::song, &kinds)).sum();
    assert!(refusals * 100 < SONGS as usize * EDITS, "{refusals} edits were refused");
}

#[test]
fn tracks_patterns_and_lanes_come_and_go_with_their_transforms() {
    // Random choices depend on the names of the pattern and the track.
    let song = |dice: &mut Dice| dice.song_with_phrases().replace("[0|4]", "<0 4>");
    (0..SONGS / 2).for_each(|seed| _ = edit_song(seed, song, &STRUCTURAL_KINDS));
}

#[test]
fn buses_and_sends_take_the_edits_that_tracks_do() {
    let kinds = Vec::from_iter(ALL_KINDS);
    (0..SONGS / 4).for_each(|seed| _ = edit_song(seed, Dice::song_with_buses, &kinds));
}
