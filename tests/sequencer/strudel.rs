//! Strudel as an outside reference: with a pass as its cycle, the onsets of random chains agree.
//! `make test` installs it under `target/`, where it is run and nothing of it is taken.

use std::fs;
use std::io::Write;
use std::process::{Command, Stdio};

use serde_json::{Value, json};
use squelch::sequencer::Course;

use super::player::{Player, song};
use crate::common::{have, is_installed, project_path};
use crate::document::random_songs::Dice;

const CASES: usize = 600;
/// Strudel's `every` and `palindrome` are silent before cycle 0, so the comparison begins later than
/// any chain looks back.
const PASSES: [u64; 2] = [120, 132];

/// Our text, Strudel's, and the steps that it takes.
const TERMS: [(&str, &str, u32); 9] = [
    ("60", "60", 1),
    ("62", "62", 1),
    ("64", "64", 1),
    (".", "~", 1),
    ("65@2", "65@2", 2),
    ("[67 69]", "[67 69]", 1),
    ("<55 57 59>", "<55 57 59>", 1),
    ("[48,52]", "[48,52]", 1),
    ("71*3", "71*3", 1),
];

/// A chain as our text, and as rows of a name, an argument and an inner chain.
fn chain(dice: &mut Dice, depth: u32, length: usize) -> (String, Value) {
    let links = (0..length).map(|_| link(dice, depth));
    let (texts, rows): (Vec<_>, Vec<_>) = links.unzip();
    (texts.join(" > "), rows.into())
}

fn link(dice: &mut Dice, depth: u32) -> (String, Value) {
    let simple = [
        "rev",
        "palindrome",
        "fast",
        "slow",
        "early",
        "late",
        "iter",
        "ply",
        "transpose",
        "mask",
        "echo",
    ];
    let name = match depth > 0 && dice.below(4) == 0 {
        true => dice.pick(&["every", "last", "layer", "off"]),
        false => dice.pick(&simple),
    };
    let argument = match name {
        "fast" | "slow" => dice.pick(&["2", "3", "1.5", "<1 2>"]),
        "early" | "late" => dice.pick(&["1", "2", "0.5", "5", "<0 1>"]),
        "ply" => dice.pick(&["2", "3", "<1 2>"]),
        "transpose" => dice.pick(&["1", "<0 7>"]),
        "mask" => dice.pick(&["xx.", "x.xx."]),
        _ => dice.pick(&["2", "3", "4"]),
    };
    let length = 1 + dice.below(2);
    let (inner, rows) =
        if simple.contains(&name) { Default::default() } else { chain(dice, depth - 1, length) };
    let text = match name {
        "rev" | "palindrome" => name.into(),
        "echo" => format!("echo(3, {argument}, 1)"),
        "layer" => format!("layer({inner})"),
        "every" | "last" | "off" => format!("{name}({argument}, {inner})"),
        _ => format!("{name}({argument})"),
    };
    (text, json!([name, argument, rows]))
}

fn case(dice: &mut Dice) -> (String, Value) {
    let terms: Vec<_> = (0..2 + dice.below(5)).map(|_| dice.pick(&TERMS)).collect();
    let [ours, theirs] = [0, 1]
        .map(|side| terms.iter().map(|own| [own.0, own.1][side]).collect::<Vec<_>>().join(" "));
    let length = 1 + dice.below(4);
    let (mut text, mut rows) = chain(dice, 2, length);
    // What Strudel's `struct` holds after a hit's start would show in a later transform.
    if dice.below(8) == 0 {
        text += " > struct(x.xx.)";
        rows.as_array_mut().unwrap().push(json!(["struct", "x.xx."]));
    }
    let steps: u32 = terms.iter().map(|term| term.2).sum();
    (format!("{ours} > {text}"), json!({ "lane": theirs, "steps": steps, "chain": rows }))
}

fn run_strudel(cases: Vec<Value>) -> Vec<Option<Vec<(f64, u8)>>> {
    let script = project_path("target/strudel/onsets.mjs");
    fs::write(&script, include_str!("strudel.mjs")).unwrap();
    let mut node = Command::new("node")
        .arg(script)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let input = json!({ "cases": cases, "passes": PASSES }).to_string();
    node.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let output = String::from_utf8(node.wait_with_output().unwrap().stdout).unwrap();
    serde_json::from_str(output.lines().last().unwrap()).unwrap()
}

#[test]
fn the_onsets_of_random_chains_agree() {
    if !have("node")
        || !is_installed(
            "Strudel",
            project_path("target/strudel/node_modules/@strudel/mini").exists(),
        )
    {
        return;
    }
    let dice = &mut Dice(303);
    let is_within_limits = |(lane, _): &(String, Value)| {
        squelch::lang::compile(&format!("track t fm\nt {lane}")).song.is_some()
    };
    let cases = std::iter::repeat_with(|| case(dice)).filter(is_within_limits).take(CASES);
    let (lanes, cases): (Vec<_>, Vec<_>) = cases.unzip();
    let sorted = |onsets: &mut dyn Iterator<Item = (f64, u8)>| {
        let mut all: Vec<_> =
            onsets.map(|(step, key)| ((step * 1e4 + 0.123).round() as u64, key)).collect();
        all.sort_unstable();
        all
    };
    let (mut compared, mut different) = (0, Vec::new());
    for (lane, theirs) in lanes.iter().zip(run_strudel(cases)) {
        let Some(theirs) = theirs else { continue };
        let ours = Player::new(
            song(&format!("t {lane}\nsong main!{}", PASSES[1])),
            Course::Song(PASSES[0]),
            Some(1),
        )
        .all()
        .notes();
        compared += 1;
        if sorted(&mut ours.iter().map(|note| (note.start, note.pitch)))
            != sorted(&mut theirs.into_iter())
        {
            different.push(lane);
        }
    }
    println!("{compared} of {CASES} chains were compared");
    assert!(different.is_empty(), "{} of {compared}: {different:#?}", different.len());
    assert!(compared > CASES * 2 / 3, "{compared}");
}
