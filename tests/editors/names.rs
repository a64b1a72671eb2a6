//! Names, included files, transforms and degrees: colours, hover, hints, definitions and renaming.

use std::collections::BTreeMap;
use std::fs;

use serde_json::{Value, json};

use super::client::{Client, each, lines, position};

const KIT: &str =
    "let pad = fm pan=0.5 > dub\nlet dub = > delay mix=0.1\nlet riff = 0 2 4 > turn\n";
const HEAD: &str =
    "include \"../the kit.acid\"\nscale c minor\nlet turn = > rev\ntrack k pad\ntrack b acid\n";

fn client() -> Client {
    let client = Client::new();
    fs::create_dir(client.folder.path("my söngs")).unwrap();
    client.folder.write("the kit.acid", KIT);
    client
}

#[test]
fn each_new_kind_of_word_has_its_colour() {
    let mut client = client();
    client.open(&format!("{HEAD}b riff (0 > every(2, turn)) > struct(x.) > nope\nautomation"));
    let colours = client.colours().into_iter().map(|(word, kind)| format!("{word}:{kind}"));
    let wanted = "include:keyword \"../the kit.acid\":string scale:keyword c:enumMember minor:enumMember \
        let:keyword turn:struct >:operator rev:method track:keyword k:variable pad:struct \
        track:keyword b:variable acid:type b:variable riff:struct 0:number >:operator every:method \
        2:number turn:struct >:operator struct:method x:enumMember >:operator automation:keyword";
    assert_eq!(Vec::from_iter(colours).join(" "), wanted);
}

#[test]
fn the_words_of_a_map_are_what_they_name() {
    let mut client = client();
    client.open(
        "track b acid\npattern a\nmap cc1 b.reso 0 1 channel=2\nmap bend solo b\nmap c1 queue a",
    );
    let colours = client.colours();
    let kinds =
        |word| Vec::from_iter(colours.iter().filter(|own| own.0 == word).map(|own| &*own.1));
    assert_eq!(
        (kinds("b"), kinds("map"), kinds("solo")),
        (vec!["variable"; 3], vec!["keyword"; 3], vec!["keyword"])
    );
    assert_eq!((kinds("a").len(), kinds("channel")), (2, kinds("reso")));
    let hover = client.ask_at_caret("hover", "track b acid\nmap cc1 b.‸reso");
    assert!(hover.to_string().contains("0 to 1"), "{hover}");
}

#[test]
fn hover_tells_what_a_degree_a_chord_a_transform_and_a_name_are() {
    let mut client = client();
    for (line, wanted) in [
        ("b riff ‸2^", "Step 4 of 4\nDegree 2: eb2, MIDI 39, 77.8 Hz, accent"),
        ("pattern a scale=\"c major\"\nb ‸2", "Degree 2: e2"),
        ("b ‸2 wrong", "Step 1 of 2\nDegree 2"),
        ("k ‸c3'min7", "Chord of c3 eb3 g3 bb3"),
        ("b 0 > every(‸2, rev)", "every(n, T): "),
        ("b 0 > ‸fast(2)", "Example: "),
        ("b ‸riff", "let riff = 0 2 4 > turn\n3 steps\nFrom "),
        ("let more = ‸eb2", "eb2, MIDI 39"),
        ("k.delay.‸mix 0", "mix: "),
        ("scale c ‸dorian", "semitones 0 2 3 5 7 9 10"),
    ] {
        let hover = client.ask_at_caret("hover", &format!("{HEAD}{line}"));
        assert!(
            hover["contents"]["value"].as_str().is_some_and(|own| own.contains(wanted)),
            "{line}: {hover}"
        );
    }
}

#[test]
fn lengths_count_the_steps_of_phrases() {
    let mut client = client();
    client.open(&format!(
        "{HEAD}b both 0..2 > fast(2)\nlet both = riff!2\npattern a from=main\nb > rev\nautomation\nb.pan 0~@9999 1"
    ));
    assert_eq!(each(&json!(client.hints(0, 99)), "label"), ["9 steps", "6 steps", "10000 steps"]);
}

#[test]
fn a_definition_may_be_in_an_included_file() {
    let mut client = client();
    for (text, file, line, character) in [
        (format!("{HEAD}b ‸riff"), "/the%20kit.acid", 2, 4),
        (format!("{HEAD}k.‸pan 0"), "/the%20kit.acid", 0, 13),
        (format!("{HEAD}k.‸delay.mix 0"), "/the%20kit.acid", 1, 12),
        (HEAD.replace("the kit", "‸the kit"), "/the%20kit.acid", 0, 0),
        (format!("{HEAD}b 0 > ‸turn"), ".acid", 2, 4),
    ] {
        let found = client.ask_at_caret("definition", &text);
        let uri = found["uri"].as_str().unwrap();
        assert!(uri.ends_with(file) && !uri.contains(".."), "{text}: {found}");
        assert_eq!(found["range"]["start"], position(line, character), "{text}");
    }
}

#[test]
fn an_error_in_an_included_file_links_to_its_line_and_a_file_of_names_has_none() {
    let mut client = client();
    client.folder.write("the kit.acid", "\nlet pad = fm pann=1");
    let found = client.open(HEAD);
    let place = &found[0]["relatedInformation"][0]["location"];
    assert_eq!(place["range"]["start"], position(1, 13), "{found:?}");
    assert_eq!(client.open("let pad = fm\nlet riff = c2"), [Value::Null; 0]);
}

/// Each changed file's text by its last name, or the refusal.
fn renamed(
    client: &mut Client,
    marked: &str,
    new: &str,
) -> Result<BTreeMap<String, String>, String> {
    let (before, after) = marked.split_once('‸').unwrap();
    let (text, above) = (format!("{before}{after}"), lines(before));
    client.open(&text);
    let at = position(above.len() - 1, above[above.len() - 1].len());
    let params = json!({ "textDocument": { "uri": client.uri }, "position": at, "newName": new });
    let reply = client.request("textDocument/rename", params);
    let changes =
        reply["result"]["changes"].as_object().ok_or(reply["error"]["message"].to_string())?;
    let files = changes.iter().map(|(uri, edits)| {
        let (name, text) = match uri {
            _ if *uri == client.uri => ("song", &*text),
            _ if uri.ends_with("other.acid") => ("other", OTHER),
            _ => ("kit", KIT),
        };
        let mut rows: Vec<_> = text.split('\n').map(String::from).collect();
        for edit in edits.as_array().unwrap().iter().rev() {
            let number = |end: &str, key: &str| edit["range"][end][key].as_u64().unwrap() as usize;
            let old = number("start", "character")..number("end", "character");
            rows[number("start", "line")].replace_range(old, edit["newText"].as_str().unwrap());
        }
        (name.into(), rows.join("\n"))
    });
    Ok(files.collect())
}

const OTHER: &str = "include \"../the kit.acid\"\ntrack t acid > dub";

#[test]
fn a_name_is_renamed_in_every_file_that_shares_it() {
    let mut client = client();
    let song = format!("{HEAD}b riff > every(2, ‸turn) # turn");
    let files = renamed(&mut client, &song, "flip").unwrap();
    assert_eq!(
        files["song"],
        format!("{}b riff > every(2, flip) # turn", HEAD.replace("turn", "flip"))
    );
    assert_eq!(files["kit"], KIT.replace("turn", "flip"));

    let other = format!("{}/other.acid", client.uri.rsplit_once('/').unwrap().0);
    client
        .notify("textDocument/didOpen", json!({ "textDocument": { "uri": other, "text": OTHER } }));
    client.receive();
    let files = renamed(&mut client, &format!("{HEAD}master > ‸dub"), "space").unwrap();
    assert_eq!(files["kit"], KIT.replace("dub", "space"));
    assert_eq!(files["other"], OTHER.replace("dub", "space"));
    assert!(files["song"].ends_with("master > space"));

    for (new, cause) in [("pad", "in use"), ("c2", "a note"), ("rev", "a transform")] {
        assert!(renamed(&mut client, &song, new).unwrap_err().contains(cause), "{new}");
    }
}

#[test]
fn a_name_that_stands_for_a_number_is_renamed() {
    let song = "let ‸some = <3 5>\ntrack t acid\ntrack k kick\nt c2 > transpose(some)\nk x(some,8) x*<some 2>";
    let files = renamed(&mut client(), song, "few").unwrap();
    assert_eq!(files["song"], song.replace('‸', "").replace("some", "few"));
}

#[test]
fn tracks_and_patterns_are_renamed_wherever_they_are_named() {
    let mut client = client();
    let song = "track lo acid\ntrack h hat > duck by=lo\npattern one\nlo c2\nlo.pan 0\npattern two from=one\nsong one!2 two";
    let mut rename =
        |old: &str, new| renamed(&mut client, &song.replacen(old, &format!("‸{old}"), 1), new);
    assert_eq!(rename("lo", "bass").unwrap()["song"], song.replace("lo", "bass"));
    assert_eq!(rename("one", "a").unwrap()["song"], song.replace("one", "a"));
    for (old, new, cause) in [
        ("lo", "h", "already"),
        ("lo", "song", "reserved"),
        ("one", "a b", "cannot"),
        ("acid", "a", "only"),
    ] {
        assert!(rename(old, new).unwrap_err().contains(cause), "{old} to {new}");
    }
}

#[test]
fn buses_and_sends_are_known_wherever_they_are_named() {
    let mut client = client();
    let song = "send verb > reverb\nbus grp send.verb=-6dB\ntrack h hat out=grp > comp by=k\ntrack k kick\n\
        grp.send.verb 0 off\nverb.gain 0";
    assert_eq!(client.open(song), [Value::Null; 0]);
    let colours =
        Vec::from_iter(client.colours().into_iter().map(|(word, kind)| format!("{word}:{kind}")))
            .join(" ");
    assert!(
        colours.contains("bus:keyword grp:variable send:property verb:variable -6dB:number"),
        "{colours}"
    );
    assert!(colours.contains("grp:variable send:property verb:variable 0:number"), "{colours}");
    let symbols = client.ask("documentSymbol", json!({}));
    assert_eq!(each(&symbols, "name")[..2], ["verb", "grp"]);
    assert_eq!(symbols[0]["detail"], "send");

    let marked = |before: &str, after: &str| {
        song.replace(&format!("{before}{after}"), &format!("{before}‸{after}"))
    };
    for (before, after, line, character) in
        [("out=", "grp", 1, 4), ("grp.send.v", "erb", 0, 5), ("grp.s", "end", 1, 8)]
    {
        let found = client.ask_at_caret("definition", &marked(before, after));
        assert_eq!(found["range"]["start"], position(line, character), "{before}{after}");
    }
    let hover = client.ask_at_caret("hover", &marked("grp s", "end."));
    assert!(hover["contents"]["value"].as_str().unwrap().contains("default off"), "{hover}");

    let files = renamed(&mut client, &marked("\nv", "erb.gain"), "hall").unwrap();
    assert_eq!(files["song"], song.replace("verb", "hall").replace("rehall", "reverb"));
    let files = renamed(&mut client, &marked("out=", "grp"), "kit").unwrap();
    assert_eq!(files["song"], song.replace("grp", "kit"));
    assert!(renamed(&mut client, &marked("out=", "grp"), "k").unwrap_err().contains("already"));
}
