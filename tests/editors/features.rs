//! Diagnostics, hover, hints, definitions, symbols and colours.

use std::fs;

use serde_json::json;

use super::client::{Client, each, position};

/// The first line is wrong, since everything must work in spite of that.
const RACK: &str = "tempo fast\ntrack bass acid reso=0.5\n > delay mix=0.1 > delay mix=0.2\n\
    track hh hat\ntrack keys fm\nmaster gain=-2dB\npattern a\n";

#[test]
fn diagnostics_follow_the_text_and_leave_with_it() {
    let mut client = Client::new();
    let found = client.open("track bass acid cutof=1 pan=0 pan=1");
    assert_eq!(found[0]["message"], "no parameter `cutof` on acid; did you mean `cutoff`?");
    let marked = found.iter().map(|own| (client.covered(&own["range"]), own["severity"].clone()));
    assert_eq!(Vec::from_iter(marked), [("cutof".into(), json!(1)), ("pan".into(), json!(2))]);

    let song = json!({ "uri": client.uri, "version": 7 });
    let changes = json!([{ "text": "?" }, { "text": "track bass acid" }]);
    client.notify(
        "textDocument/didChange",
        json!({ "textDocument": song, "contentChanges": changes }),
    );
    assert_eq!(
        client.receive()["params"],
        json!({ "uri": client.uri, "version": 7, "diagnostics": [] })
    );

    assert_eq!(client.open("").len(), 1);
    client.notify("textDocument/didClose", json!({ "textDocument": song }));
    assert!(client.diagnostics().is_empty());
}

#[test]
fn places_are_in_utf16_with_any_line_end_and_a_bom() {
    let mut client = Client::new();
    for end in ["\n", "\r\n", "\r"] {
        let found = client.open(&format!("\u{feff}track 𝐛é acid x=1{end}{end}𝐛é c2 h2{end}"));
        assert_eq!(found[0]["range"], json!({ "start": position(0, 16), "end": position(0, 17) }));
        assert_eq!(found[1]["range"], json!({ "start": position(2, 7), "end": position(2, 9) }));
        // The second of these is inside a surrogate pair.
        for (character, word) in [(4, "c2"), (1, "𝐛é"), (7, "h2")] {
            let hover = client.ask("hover", json!({ "position": position(2, character) }));
            assert_eq!(client.covered(&hover["range"]), word);
        }
    }
}

#[test]
fn a_missing_sample_is_an_error_until_it_appears_beside_the_song() {
    let mut client = Client::new();
    fs::create_dir(client.folder.path("my söngs")).unwrap();
    let found = client.open("track s sample file=\"hit.wav\"\ns x");
    assert_eq!(client.covered(&found[0]["range"]), "\"hit.wav\"");
    assert!(found[0]["message"].as_str().unwrap().contains("my söngs"), "{found:?}");

    client.folder.write("song.acid", "track k kick\nk x");
    client.folder.run("render song.acid --tail 0").succeeds();
    fs::rename(client.folder.path("song.wav"), client.folder.path("my söngs/hit.wav")).unwrap();
    assert!(client.diagnostics().is_empty());
}

fn hover(client: &mut Client, lines: &str) -> String {
    let hover = client.ask_at_caret("hover", &format!("{RACK}{lines}"));
    hover["contents"]["value"].as_str().unwrap_or_default().into()
}

#[test]
fn hover_gives_a_steps_number_and_pitch() {
    let mut client = Client::new();
    let steps = [
        ("bass c2@3 | ‸a2^~ .", "Step 4 of 5\na2, MIDI 45, 110 Hz, accent, slide"),
        ("bass .!8\nhh x\nBass [. ‸69]\nbass _", "Step 9.5 of 10\na4, MIDI 69, 440 Hz"),
        ("bass . <c2!2 ‸a3>", "Step 2 of 2, first on pass 3\na3, MIDI 57, 220 Hz"),
        (
            "keys (. [c4,‸c#4]?0.25)!2",
            "Steps 2, 4 of 4\nc#4, MIDI 61, 277.2 Hz, plays 75% of the time",
        ),
        ("hh ‸x(3,8)", "Steps 1, 4, 7 of 8\nHit"),
        ("hh x... x.‸O.", "Step 7 of 8\nAccented open hit"),
        ("hh x‸.x.!2", "Steps 2, 6 of 8\nRest"),
        ("bass wrong c2 ‸_", "Step 3 of 3\nTie"),
        ("bass [c2\nbass ‸a1", "a1, MIDI 33, 55 Hz"),
        ("bass c2 # ‸c2", ""),
    ];
    for (lines, expected) in steps {
        assert_eq!(hover(&mut client, lines), expected, "{lines}");
    }
}

#[test]
fn hover_gives_the_slice_of_an_index() {
    let (mut client, file) =
        (Client::new(), crate::common::project_path("tests/kept/sounds/blip.wav"));
    let wav = hound::WavReader::open(&file).unwrap();
    let seconds =
        squelch::param::decimal(f64::from(wav.duration()) / f64::from(wav.spec().sample_rate), 3);
    let track = format!("track s sample slices=2 file={file:?}");
    for (steps, start, end) in [
        (". ‸3", "Step 2 of 2\nIndex 3 of 0 to 1: ", format!("s to {seconds}s")),
        ("x.‸x:2.", "Step 3 of 4\nIndex 2 of 0 to 1: 0s to ", "s".into()),
        ("‸eb3:0^", "Step 1 of 1\nIndex 0", "; eb3, MIDI 51, accent".into()),
    ] {
        let found = client.ask_at_caret("hover", &format!("{track}\ns {steps}"));
        let found = found["contents"]["value"].as_str().unwrap();
        assert!(found.starts_with(start) && found.ends_with(&end), "{found}");
    }
}

#[test]
fn hover_gives_a_parameters_range_default_and_help() {
    let mut client = Client::new();
    let pan = "pan: -1 to 1; default 0\nLeft to right, at constant power";
    for lines in ["track t tom\n ‸PAN=1", "track t tom pan=sine(‸0,1,2s)", "bass.‸pan 1"] {
        assert_eq!(hover(&mut client, lines), pan, "{lines}");
    }
    assert_eq!(hover(&mut client, "bass.pan 0@2 ‸1~"), format!("Step 3 of 3\nramp\n{pan}"));
    let starts = [
        // 140 ticks of 240.
        ("bass.‸gate 1", "gate: 0 to 1; default 0.583"),
        ("hh.‸noise 1", "noise: 0 to 1; default 0.25, or 0 with model=808"),
        ("master.‸limit on", "limit: off, on; default on"),
        ("bass.delay2.‸mix 1", "mix: 0 to 1;"),
        ("keys.‸op2.ratio 1", "op2.ratio: "),
        ("pattern b ‸rate=1/8", "rate: The length of a step"),
        ("‸hh x", "track hh hat"),
    ];
    for (lines, start) in starts {
        let text = hover(&mut client, lines);
        assert!(text.starts_with(start), "{lines}: {text}");
    }
}

#[test]
fn each_lane_has_its_length_at_its_end() {
    let lanes = "bass c2@3 [c2 c2] # four\nhh x(3,8) x..x!2\nkeys <c4 e4>\nbass.pan sine(0,1,2s)@5\n\
        pattern b\nbass .!12\nbass c2!4\nhh [x";
    let mut client = Client::with(&format!("{RACK}{lanes}"));
    let hints = client.hints(0, 99);
    let labels = ["4 steps", "16 steps", "1 step", "5 steps", "12 of 16 steps", "4 of 16 steps"];
    assert_eq!(each(&json!(hints), "label"), labels);
    assert_eq!(hints[0]["position"], position(7, 17));
    assert_eq!(client.hints(8, 10), hints[1..3]);
}

#[test]
fn a_name_leads_to_its_definition() {
    let mut client = Client::new();
    let names = [
        ("‸BASS c2", Some((1, 6))),
        ("‸bass.wrong [", Some((1, 6))),
        ("bass.‸reso 1", Some((1, 16))),
        ("bass.‸delay2.mix 1", Some((2, 19))),
        ("bass.delay2.‸mix 1", Some((2, 25))),
        ("‸master.gain 1", Some((5, 0))),
        ("song (b ‸a)!2", Some((6, 8))),
        ("pattern b from=‸c\npattern c", Some((8, 8))),
        ("track x hat > duck by=‸bass", Some((1, 6))),
        ("song ‸nowhere", None),
        ("bass ‸a", None),
    ];
    for (lines, place) in names {
        let found = client.ask_at_caret("definition", &format!("{RACK}{lines}"));
        let expected = place.map(|(line, character)| position(line, character));
        assert_eq!(found["range"]["start"], json!(expected), "{lines}");
    }
}

#[test]
fn symbols_are_the_tracks_and_patterns_with_their_parts() {
    let mut client = Client::with(&format!("hh x\n{RACK}bass c2 .\nbass.pan 1\nsong a"));
    let symbols = client.ask("documentSymbol", json!({}));
    assert_eq!(each(&symbols, "name"), ["main", "bass", "hh", "keys", "master", "a", "song"]);
    assert_eq!(each(&symbols[1]["children"], "name"), ["delay", "delay"]);
    assert_eq!(each(&symbols[5]["children"], "name"), ["bass", "bass.pan"]);
    assert_eq!(symbols[5]["range"], json!({ "start": position(7, 0), "end": position(9, 10) }));
}

#[test]
fn every_kind_of_word_has_its_colour() {
    let song = "title \"🎹\" #c\ntrack 𝐛 acid wave=saw pan=saw(0,1,2s) > delay\n\
        pattern a\n𝐛 c#2^ . [_ 36]!2\n𝐛.delay.mix tri(0,1,1s)@2\nsong a*2";
    let colours = Client::with(song).colours();
    let found: Vec<_> = colours.iter().map(|(word, kind)| format!("{word}:{kind}")).collect();
    let expected = "title:keyword \"🎹\":string #c:comment track:keyword 𝐛:variable acid:type \
        wave:property saw:enumMember pan:property saw:macro 0:number 1:number 2s:number \
        >:operator delay:function pattern:keyword a:namespace 𝐛:variable c#2:enumMember \
        ^:operator 36:number !2:operator 𝐛:variable delay:function mix:property tri:macro \
        0:number 1:number 1s:number @2:operator song:keyword a:namespace *2:operator";
    assert_eq!(found.join(" "), expected);
}
