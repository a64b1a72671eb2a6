//! How buses, sends and side chains are written, and which routes are refused.

use squelch::lang;
use squelch::song::{Id, Song, Value, signal_order};

use super::sounds::{alike, faulty};

fn song(text: &str) -> Song {
    let compiled = lang::compile(text);
    assert_eq!(compiled.diagnostics.list, []);
    compiled.song.unwrap()
}

#[test]
fn each_channel_comes_after_what_it_is_fed_by_or_listens_to() {
    let song = song(
        "send verb > reverb\nsend dub send.VERB=-6dB\ntrack pad fm > comp by=drums\nbus drums\n\
         track kick kick out=Drums\nkick.send.dub . 0dB",
    );
    let name = |part: usize| song.channels[part].name().text.as_str();
    assert_eq!(Vec::from_iter((0..6).map(name)), ["pad", "kick", "verb", "dub", "drums", "master"]);
    let order = signal_order(&song.channels).unwrap().into_iter().map(name);
    assert_eq!(Vec::from_iter(order), ["kick", "drums", "pad", "dub", "verb", "master"]);
    assert_eq!(Vec::from_iter(song.strip(1).feeds()), ["drums", "dub"].map(Id::of));
}

#[test]
fn on_a_send_echoes_are_wholly_wet_unless_set() {
    let mixes = |keyword: &str| {
        let text = format!(
            "let space = > reverb\ntrack t acid\n{keyword} s > delay > chorus > space > phaser > delay mix=0.2"
        );
        let song = song(&text);
        let effects = song.strip(1).effects.iter().map(|effect| &effect.settings);
        Vec::from_iter(
            effects.map(|own| own.value(squelch::param::find(own.params, "mix").unwrap())),
        )
    };
    assert_eq!(mixes("send"), [1.0, 1.0, 1.0, 0.5, 0.2].map(Value::fixed));
    assert_eq!(mixes("bus"), [0.28, 0.5, 0.25, 0.5, 0.2].map(Value::fixed));
}

#[test]
fn a_named_sound_may_have_routes_and_its_track_overrides_them() {
    alike(
        "let wet = clap out=a send.v=-9dB send.w=-3dB\ntrack t wet out=b send.w=off\nbus a\nbus b\nsend v\nsend w",
        "track t clap out=b\n  send.v=-9dB\nbus a\nbus b\nsend v\nsend w",
    );
    faulty("let wet = clap send.v=99dB\ntrack t acid", "99dB", "24");
}

#[test]
fn a_route_to_the_wrong_thing_says_what_to_write() {
    for (line, place, words) in [
        ("track x acid out=drumz", "drumz", "no bus `drumz`; did you mean `drums`?"),
        ("track x acid out=low", "low", "declare it, as in `bus low`"),
        ("track x acid out=VERB", "VERB", "a send, not a bus; write `send.VERB=0dB`"),
        ("track x acid out=KICK", "KICK", "is a track, not a bus"),
        ("track x acid send.DRUMS=0dB", "DRUMS", "a bus, not a send; write `out=DRUMS`"),
        ("track x acid send.hall=0dB", "hall", "as in `send hall > reverb`"),
        ("kick.send.vreb 0dB", "vreb", "did you mean `verb`?"),
        ("track x acid SEND=0dB", "SEND", "`send.verb=-12dB`"),
        ("track x acid > delay SEND.verb=0dB", "SEND", "before its first `>`"),
        ("master SEND.verb=0dB", "SEND", "has no sends"),
        ("SEND.verb 0dB", "SEND", "`clap.send.verb`"),
        ("DRUMS x...", "DRUMS", "a bus plays no notes"),
        ("drums.out 1", "out", "set it on the `bus` line"),
        ("bus VERB", "VERB", "already a send"),
        ("send KICK", "KICK", "already a track"),
        ("bus master", "master", "a bus cannot be called"),
        ("SEND", "SEND", "this send has no name"),
        ("send echo delay", "delay", "`send NAME gain=-3dB > delay`"),
        ("track x acid > duck by=DRUMS", "DRUMS", "`by` takes the name of a track"),
        ("track x acid > comp by=nobody", "nobody", "a track or a bus"),
    ] {
        faulty(&format!("track kick kick\nbus drums\nsend verb\n{line}"), place, words);
    }
}

#[test]
fn a_circle_is_named_at_the_route_that_closes_it() {
    for (lines, place, circle) in [
        ("bus a out=a", "out=a", "`a` → `a`;"),
        ("send a send.A=0dB", "A=", "`A` → `A`;"),
        ("bus a out=b\nbus b out=c\nbus c out=a", "out=a", "`c` → `a` → `b` → `c`;"),
        ("bus a send.v=0dB\nsend v out=a", "out=a", "`v` → `a` → `v`;"),
        ("send v out=a\nbus a\na.send.v . 0dB", "a.send", "`a` → `v` → `a`;"),
        ("bus a\ntrack p fm out=a > comp by=a", "by=a", "`a` → `p` → `a`;"),
        ("track p fm > comp by=p", "by=p", "`p` → `p`;"),
    ] {
        faulty(&format!("track t acid\n{lines}"), place, circle);
    }
    song("track t acid > duck by=t\nbus a send.v=off\nsend v out=a");
}

#[test]
fn there_may_be_32_buses_and_sends_together() {
    let most: String = (0..16).map(|n| format!("bus b{n}\nsend s{n}\n")).collect();
    assert_eq!(song(&format!("track t acid\n{most}")).channels.len(), 34);
    faulty(&format!("track t acid\n{most}SEND more"), "SEND", "than the limit of 32");
}
