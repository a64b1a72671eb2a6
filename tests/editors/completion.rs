//! What is offered where. `‸` is the cursor.

use serde_json::Value;
use squelch::lang::{self, words};
use squelch::song::transform;
use squelch::{effects, instruments};

use super::client::{Client, each};

const RACK: &str = "track bass acid > delay > delay\ntrack keys fm\ntrack hh hat\npattern a\n";

fn items(client: &mut Client, song: &str) -> Value {
    client.ask_at_caret("completion", song)["items"].take()
}

fn offered(client: &mut Client, lines: &str) -> Vec<String> {
    each(&items(client, &format!("{RACK}{lines}")), "label")
}

#[test]
fn each_place_gets_its_own_words_and_no_others() {
    let mut client = Client::new();
    let places = [
        ("track s sample slices=‸", "auto 16 off", "sine"),
        ("track s sample index=‸", "random saw", "auto"),
        ("‸", "track song bass hh steps", "cutoff acid"),
        ("bass c2\n  s‸", "song swing", "steps hh"),
        ("track t fm\n  op2.‸", "op2.ratio", "op1.ratio t"),
        ("track t acid\n > drive\n  a‸", "amount", "accent"),
        ("track t ‸", "acid kick", "delay gain"),
        ("track t a‸ gain=1", "acid", "gain"),
        ("track t acid reso=1 ‸ pan=0", "cutoff gain", "reso pan mix"),
        ("track t acid re‸so=1", "reso", "mix"),
        ("track t acid oops ] ‸", "cutoff", "mix"),
        ("track t acid oops > delay ‸", "feedback", "cutoff"),
        ("track t wrong ‸", "gain", "cutoff"),
        ("track t acid >‸", "delay drive", "acid cutoff"),
        ("track t acid > delay ‸ > drive", "feedback", "amount cutoff"),
        ("track t acid\n reso=1 ‸", "cutoff", "reso"),
        ("map ‸", "bend pressure", "bass mute"),
        ("map cc1 ‸", "bass master mute fill", "track bend"),
        ("map cc1 bass.‸", "bass.cutoff bass.delay2.mix", "mute"),
        ("map c1 mute ‸", "bass hh", "a fill"),
        ("map c1 queue ‸", "a", "bass"),
        ("map cc1 bass.reso 0 1 ‸", "channel relative", "reso"),
        ("map cc1 bass.reso relative=‸", "on off", "sine"),
        ("master ‸", "gain limit", "pan"),
        ("track t acid wave=‸", "saw square", "sine cutoff"),
        ("track t acid cutoff = s‸", "sine saw", "sustain random"),
        ("track t acid cutoff=sine(1,2,3s) ‸", "reso", "sine"),
        ("track t fm preset=‸", "epiano bell", "sine"),
        ("track t fm channel=‸", "auto", "sine"),
        ("pattern b ‸", "from steps rate", "gain"),
        ("pattern b from=‸\npattern c", "a c", "b bass"),
        ("song a!2 (‸\npattern b", "a b", "bass"),
        ("bass.‸", "bass.cutoff bass.pan bass.delay.mix bass.delay2.mix", "bass.drive.mix hh.pan"),
        ("KEYS.‸ 1 2", "keys.op2.ratio", "keys.preset keys.route"),
        ("master.‸", "master.gain", "master.pan"),
        ("bass.wave saw <‸", "saw square", "sine"),
        ("bass.delay2.mix 0 ‸", "sine", "mix"),
    ];
    offers(&mut client, "", &places);
}

#[test]
fn transforms_names_scales_and_chords_are_offered_in_their_places() {
    let names = "\nlet riff = c2\nlet turn = > rev\nlet pad = fm\nlet dub = > delay";
    offers(
        &mut Client::new(),
        names,
        &[
            ("bass c2 ‸", "riff", "turn pad dub rev"),
            ("bass c2 >‸", "rev turn", "riff dub delay"),
            ("bass (c2 d2 > ‸", "rev", "riff"),
            ("bass (c2 > rev) <c2> ‸", "riff", "rev"),
            ("bass.cutoff 300 > ‸", "rev", "arp"),
            ("bass.cutoff ‸", "sine riff", "rev"),
            ("bass c2\n  > ‸", "rev turn", "delay"),
            ("bass c2\n  > delay ‸", "feedback", "rev"),
            ("bass c2 > every(2, ‸", "rev turn", "riff"),
            ("bass c2 > every(2,fast(2) > ‸", "rev", "riff"),
            ("bass c2 > struct(‸", "riff", "rev"),
            ("keys c2 > arp(<up ‸", "down", "rev riff"),
            ("keys 0'‸", "triad min7", "riff"),
            ("pattern b from=a > ‸", "rev turn", "delay"),
            ("scale c d‸", "dorian", "minor"),
            ("track t ‸", "acid pad", "riff dub"),
            ("track t pad ‸", "preset", "wave"),
            ("track t pad > ‸", "delay dub", "rev turn"),
            ("track t pad > dub\nt.‸", "t.delay.mix t.op2.ratio", "t.wave"),
            ("let new = ‸", "acid pad riff", "rev dub"),
            ("let new = acid ‸", "cutoff", "riff"),
            ("let new = pad\n  ‸", "preset", "wave"),
            ("let new = > ‸", "rev turn delay dub", "riff"),
            ("let new = > drive ‸", "amount", "rev"),
            ("let new = c2 > ‸", "rev", "delay"),
        ],
    );
}

#[test]
fn routes_are_offered_with_the_channels_that_they_may_name() {
    offers(
        &mut Client::new(),
        "\nbus grp\nsend verb > reverb",
        &[
            ("‸", "bus send grp verb", "out"),
            ("track t acid ‸", "out send.verb", "send.grp"),
            ("track t acid\n  send.‸", "send.verb", "send.grp"),
            ("track t acid out=‸", "grp master", "verb bass"),
            ("track t acid send.verb=‸", "off sine", "grp"),
            ("track t acid > comp by=‸", "bass grp", "master"),
            ("track t acid > duck by=‸", "bass", "grp verb"),
            ("send dub ‸", "gain out send.verb", "send.dub vel"),
            ("bus b > ‸", "comp crush stereo stutter", "rev"),
            ("master ‸", "ceiling", "out send.verb"),
            ("bass.‸", "bass.send.verb", "bass.out"),
            ("verb.‸", "verb.gain verb.reverb.mix", "verb.send.verb"),
            ("bass.send.verb 0 ‸", "off", "grp"),
        ],
    );
}

/// Each case has lines, words that are offered in them, and words that are not.
fn offers(client: &mut Client, below: &str, places: &[(&str, &str, &str)]) {
    for (lines, wanted, unwanted) in places {
        let found = offered(client, &format!("{lines}{below}"));
        let has = |word: &str| found.iter().any(|own| own == word);
        assert!(wanted.split(' ').all(has) && !unwanted.split(' ').any(has), "{lines}: {found:?}");
    }
}

#[test]
fn nothing_gets_in_the_way_of_steps_numbers_and_new_names() {
    let mut client = Client::new();
    let places = "# tr‸|title \"a ‸|track ‸|track ba‸|pattern ‸|tempo ‸|hh x.‸|bass c2 ‸|bass <c2>‸|\
        bass.pan 0.‸|bass.pan .‸|bass.pan 1@‸|bass.pan sine(0, ‸|master gain=sine(‸|master gain=-‸|\
        track t fm route=\"2>‸|nobody.‸|let ‸|bus ‸|send ‸|scale ‸|include ‸|bass c2 > fast(‸|bass c2 > rev ‸";
    for lines in places.split('|') {
        assert_eq!(offered(&mut client, lines), [""; 0], "{lines}");
    }
}

#[test]
fn taking_an_offer_replaces_what_is_typed_and_adds_the_sign_once() {
    let mut client = Client::new();
    let edits = [
        ("track 𝐭 acid cu‸", "cutoff", "cu", "cutoff="),
        ("track t acid cu‸=300", "cutoff", "cu", "cutoff"),
        ("bass c2 > ev‸", "every", "ev", "every("),
        ("keys c3'mi‸", "min7", "mi", "min7"),
        ("track t acid pan=s‸", "sine", "s", "sine("),
        ("  bass.delay2.m‸", "bass.delay2.mix", "bass.delay2.m", "bass.delay2.mix"),
    ];
    for (line, label, old, new) in edits {
        let items = items(&mut client, &format!("{RACK}{line}"));
        let item = items.as_array().unwrap().iter().find(|item| item["label"] == label).unwrap();
        assert_eq!(client.covered(&item["textEdit"]["range"]), old);
        assert_eq!(item["textEdit"]["newText"], new);
    }
}

/// The words that begin a statement.
pub fn keywords() -> Vec<&'static str> {
    words::KEYWORDS.into_iter().chain(["automation", "map"]).collect()
}

#[test]
fn the_offers_are_all_that_the_language_has() {
    let mut client = Client::new();
    let names = |own: &[&str]| Vec::from_iter(own.iter().map(|name| name.to_string()));
    let instruments: Vec<_> = instruments::ALL.iter().map(|kind| kind.name).collect();
    assert_eq!(offered(&mut client, "track t ‸"), names(&instruments));
    let effects: Vec<_> = effects::ALL.iter().map(|kind| kind.name).collect();
    assert_eq!(offered(&mut client, "master > ‸"), names(&effects));
    assert_eq!(offered(&mut client, "bass c2 > ‸"), names(&transform::ALL.map(|kind| kind.name)));
    assert_eq!(offered(&mut client, "pattern b ‸"), names(&lang::PATTERN_KEYS));
    let (mut found, mut known) = (each(&items(&mut client, "‸"), "label"), keywords());
    found.sort();
    known.sort();
    assert_eq!(found, names(&known));
}

#[test]
fn every_lane_that_is_offered_exists_and_hovers_as_itself() {
    let mut client = Client::new();
    let chain: String = effects::ALL.iter().map(|kind| format!(" > {}", kind.name)).collect();
    let tracks = instruments::ALL.iter().map(|kind| format!("track t {}", kind.name));
    for rack in tracks.chain([format!("track t acid{chain}")]) {
        for item in items(&mut client, &format!("{rack}\nt.‸")).as_array().unwrap() {
            let [lane, detail] = ["label", "detail"].map(|key| item[key].as_str().unwrap());
            let hover = client.ask_at_caret("hover", &format!("{rack}\n{lane}‸ ."));
            let (name, rest) =
                hover["contents"]["value"].as_str().unwrap().split_once(": ").unwrap();
            assert!(lane.ends_with(&format!(".{name}")) && rest.starts_with(detail), "{hover}");
        }
    }
}
