//! Every request, at every place of a song that has been cut about.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use serde_json::{Value, json};

use super::client::{Client, lines, position};
use crate::common::seeded;

const SONG: &str = "title \"🎹\"\r\ntrack 𝐛 fm pan=tri(0,1,2s) # é\n > delay\n mix=1\rtrack h hat\n\
    master > drive\nh x.−o(3,8)\npattern a from=main\n𝐛 <c2^ [e,g]>!2 _\n𝐛.delay.mix 0~@3 .\nsong (a)!2\n\
    include \"k\"\nscale c minor\nlet r = 0'triad (é > rev)\nlet s = pad > dub\n𝐛 r é > off(1, t)\n\
    send v\nbus g send.v=0\ntrack p s out=g\np.send.v 0\np.delay.mix 1\nautomation\nh.pan 0";
const INCLUDED: &str =
    "# 🎹\nlet é = 2 c3\nlet t = > rev\nlet pad = fm pan=1\nlet dub = > delay mix=1";
const SCRAPS: [&str; 32] = [
    "",
    " ",
    "\n",
    "\r",
    "\u{feff}",
    "🎹",
    "−",
    "\"",
    "“",
    "#",
    "=",
    ">",
    "<",
    "(",
    ")",
    "[",
    "]",
    ",",
    ".",
    "|",
    "!0",
    "@99999999999",
    "*4096",
    "?",
    "~",
    "\ntrack ",
    "\npattern ",
    "\nmaster.",
    "\nsong ",
    "saw(",
    "\0",
    "İ",
];

/// Each position in a reply is in the text, and each symbol's name is within the symbol.
fn check_places(reply: &Value, lines: &[Vec<u16>]) {
    if reply["uri"].as_str().is_some_and(|uri| uri.ends_with("/k")) {
        return check_places(&reply["range"], &self::lines(INCLUDED));
    }
    let place = |own: &Value| Some((own["line"].as_u64()?, own["character"].as_u64()?));
    if let Some((line, character)) = place(reply) {
        assert!(character as usize <= lines[line as usize].len(), "{reply}");
    }
    if let Some(name) = reply.get("selectionRange") {
        let ends = [&reply["range"]["start"], &name["start"], &name["end"], &reply["range"]["end"]];
        assert!(ends.map(place).is_sorted() && reply["name"] != "", "{reply}");
    }
    let fields = reply.as_object().into_iter().flat_map(|fields| fields.values());
    fields.chain(reply.as_array().into_iter().flatten()).for_each(|own| check_places(own, lines));
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn every_request_gets_an_answer_that_lies_in_the_text(
        cuts in prop::collection::vec((any::<Index>(), 0..4_usize, select(&SCRAPS[..])), 1..10),
    ) {
        let mut letters: Vec<_> = SONG.chars().collect();
        for (at, length, scrap) in cuts {
            let at = at.index(letters.len());
            letters.splice(at..letters.len().min(at + length), scrap.chars());
        }
        let (mut client, text) = (Client::new(), String::from_iter(letters));
        let lines = lines(&text);
        std::fs::create_dir(client.folder.path("my söngs")).unwrap();
        client.folder.write("my söngs/k", INCLUDED);
        check_places(&json!(client.open(&text)), &lines);
        check_places(&json!(client.hints(0, 99)), &lines);
        check_places(&client.ask("documentSymbol", json!({})), &lines);
        prop_assert!(!client.colours().is_empty());
        for line in 0..=lines.len() {
            for character in 0..lines.get(line).map_or(0, Vec::len) + 2 {
                for method in ["completion", "hover", "definition"] {
                    let reply = client.ask(method, json!({ "position": position(line, character) }));
                    check_places(&reply, &lines);
                }
                let song = json!({ "uri": client.uri });
                let params = json!({ "textDocument": song, "position": position(line, character), "newName": "new" });
                let reply = client.request("textDocument/rename", params);
                check_places(&reply["result"]["changes"][&client.uri], &lines);
            }
        }
    }
}
