//! Each transform against the same notes written out, or against their times.

use squelch::sequencer::Course;
use squelch::song::transform;

use super::player::{Player, alike, heard, refused, song};

#[test]
fn time_is_turned_round_sped_and_shifted() {
    alike("t 60^ 62@2 . 64~ > rev", "t 64~ . 62@2 60^", 2);
    alike("t 60 62 _ _ > rev", "t 62@3 60", 2);
    alike("t 60 [62 64] > palindrome", "t <(60 [62 64]) ([64 62] 60)>", 4);
    alike("t 60 <62 64> > fast(2)", "t [60 62] [60 64]", 2);
    alike("t 60 62 > fast(3/2)", "t <(60 62 60)@2 (62 60 62)@2>", 4);
    alike("t 60 62 > fast(1.5)", "t 60 62 > fast(3/2)", 4);
    alike("t 60 62 > slow(2)", "t <60@2 62@2>", 4);
    alike("t 60 62 64 65 > early(1)", "t 62 64 65 60", 2);
    alike("t 60 <62 64> > late(1)", "t <64 62> 60", 4);
    assert_eq!(heard("t 60 . > late(1/2)", 1), "60@0.5+1");
    alike("t 60 62 64 65 > iter(2)", "t <(60 62 64 65) (64 65 60 62)>", 4);
    alike("t 60 <62 63>@3 65 > linger(2)", "t 60 <62 63> 60 <62 63> 60", 4);
    alike("t 60^ 62@2 > ply(2)", "t 60^*2 62 62", 2);
    alike("t 60 62 > fast(<1 2>)", "t <(60 62) (60 62)*2>", 4);
}

#[test]
fn a_note_that_runs_past_the_pass_is_cut_before_it_is_reversed() {
    assert_eq!(heard("t _ 62 64 60 > rev", 1), "60@0+1 64@1+1 62@2+1");
    assert_eq!(
        heard("t _ 62 64 60 > transpose(1)", 2),
        "63@1+1 65@2+1 61@3+2 63@5+1 65@6+1 61@7+1"
    );
}

#[test]
fn a_transform_ends_a_group_a_lane_of_several_lines_or_a_pattern_line() {
    alike("t 60 62 (60 62 > rev)", "t 60 62 62 60", 2);
    alike("t (60 62 > rev) _ [60 62 > rev]", "t 62 60 _ [62 60]", 2);
    alike("t (60 <62 64> > rev)*2", "t [62 60] [64 60]", 2);
    alike("t 60 62 > rev\nt 64\n  > transpose(1)", "t 65 63 61", 2);
    alike("t 60 62\n  > reverb\n  > rev", "t 62 60", 2);
    alike("pattern a > rev\n  > transpose(2)\nt 60 62", "t 64 62", 2);
    alike("pattern a\nt 60 62 > ply(2)\npattern b from=a\nt > rev\nsong b", "t 62*2 60*2", 2);
}

#[test]
fn a_pattern_line_passes_over_the_lanes_that_a_transform_does_not_suit() {
    let lanes = |line: &str| {
        let text = format!("track d tom\npattern a {line}\nt 60\nd c3 x\nt.gain -3 -6");
        let parts = song(&text).patterns[0].parts.clone();
        (parts[1].notes.clone(), parts[0].controls.clone())
    };
    assert_eq!(lanes("> transpose(2) > layer(transpose(7)) > every(2, voicing(c4))"), lanes(""));
    assert_eq!(lanes("> every(2, rev > transpose(2))"), lanes("> every(2, rev)"));
    assert_eq!(lanes("> degrade(0.5)").1, lanes("").1);
    assert_ne!(lanes("> degrade(0.5)").0, lanes("").0);
}

#[test]
fn hits_loop_at_their_own_length() {
    alike("t 60!4 > accent(x..)", "t <(60^ 60 60 60^) (60 60 60^ 60) (60 60^ 60 60)>", 6);
    alike("t 60^ 62~ 64 > accent(.x.) > slide(x..)", "t 60~ 62^ 64", 2);
    alike("t 60 62@2 64 > mask(xx..)", "t 60 62@2 .", 2);
    alike("t 60 [62 64] . > mask(.x_)", "t . [62 64] .", 2);
    alike("t [60,64]@3 67 > struct(X . x@2)", "t [60,64]^ . [60,64]@2", 2);
    alike("t 60@8 > struct(x(3,8))", "t 60(3,8)", 2);
}

#[test]
fn velocity_is_multiplied_and_less_than_all_of_it_is_no_accent() {
    let velocities = |lane: &str| -> Vec<u8> {
        Player::through(song(lane), 1).notes().iter().map(|note| note.velocity).collect()
    };
    assert_eq!(velocities("t 60 60^ > vel(0.5)"), [40, 64]);
    assert_eq!(velocities("t 60 60^ > vel(0.95)"), [76, 100]);
    assert_eq!(velocities("t 60 60^ > vel(1.2)"), [96, 127]);
    assert_eq!(velocities("t 60 60 > vel(0.5) > accent(x.)"), [127, 40]);
    assert_eq!(velocities("t 60 . . . . . > echo(3, 2, 0.5)"), [80, 40, 20]);
    assert_eq!(velocities("t 60 > vel(0)"), [0_u8; 0]);
}

#[test]
fn a_chord_is_played_in_turn() {
    alike("t [67,60,64]@4 > arp(up)", "t 60 64 67 60", 2);
    alike("t [60,64]@5 > arp(down, 2)", "t 76 72 64 60 76", 2);
    alike("t [60,64^,67] _!5 > arp(updown)", "t 60 64^ 67 64^ 60 64^", 2);
    alike("t [60,64]@2 . > arp(up, 1, 1/2)", "t [60 64]!2 .", 2);
    alike("t [60,64]@3 > arp(up, 1, 2)", "t 60@2 64", 2);
    alike("t [60,64]@2 > arp(<up down>)", "t <(60 64) (64 60)>", 2);
    alike("t [48,67,76] > voicing(e4)", "t [64,67,72]", 1);
}

#[test]
fn other_transforms_apply_on_some_passes_or_to_a_copy() {
    alike("t 60 62 > every(3, rev > ply(2))", "t <(62*2 60*2) (60 62)!2>", 6);
    alike("t 60 62 > last(3, rev)", "t <(60 62)!2 (62 60)>", 6);
    alike("t 60 62 > layer(transpose(7))", "t [60,67] [62,69]", 2);
    alike("t 60 . . 62 > off(1, transpose(12))", "t [60,74] 72 . 62", 2);
    alike("t 60 62 > maybe(1, rev) > maybe(0, hush) > sometimes(1, transpose(1))", "t 63 61", 2);
    assert_eq!(heard("t 60 62 > hush", 2), "");
}

#[test]
fn a_fill_is_the_last_play_of_an_entry_that_repeats() {
    let text = "pattern a\nt 60 > fill(transpose(1))\nsong a!3 a (a!2)!2";
    assert_eq!(Player::through(song(text), 1).pitches(), [60, 60, 61, 60, 60, 61, 60, 61]);
    assert_eq!(Player::new(song(text), Course::Pattern(0), Some(3)).all().pitches(), [60; 3]);
}

#[test]
fn restart_and_once_count_from_each_entry() {
    let pitches = |lane: &str| {
        let text = format!("pattern a steps=2\nt {lane}\npattern b\nt 50\nsong a!2 a b a");
        Player::through(song(&text), 1).pitches()
    };
    assert_eq!(pitches("60 61 62"), [60, 61, 62, 60, 61, 62, 50, 60, 61]);
    assert_eq!(pitches("60 61 62 > restart"), [60, 61, 62, 60, 60, 61, 50, 60, 61]);
    assert_eq!(pitches("60 61 62 > once"), [60, 61, 62, 60, 61, 50, 60, 61]);
    assert_eq!(pitches("60 61 62 > once > fast(3)"), [60, 61, 62, 60, 61, 62, 50, 60, 61, 62]);
}

#[test]
fn once_plays_again_when_a_save_changes_it_or_its_pattern_is_launched() {
    let mut player = Player::looping(song("pattern a steps=16\nt 60 > once"));
    player.play(32);
    player.reload(song("pattern a steps=16\nt   60  >  once\nt.gain -3"));
    player.play(16);
    player.reload(song("pattern a steps=16\nt 62 > once"));
    player.play(31);
    player.transport.queue(Some(0));
    player.play(3);
    assert_eq!(player.listing(), "60@0+1 62@48+1 62@80+1");
}

#[test]
fn a_long_note_lasts_through_a_reload_but_not_past_its_pattern_or_a_hush() {
    let slow = "pattern a\nt 60 62 > slow(4)\npattern b\nt . 50\n";
    assert_eq!(heard(&format!("{slow}song a!3 b"), 1), "60@0+4 62@4+2 50@7+1");
    let mut player = Player::looping(song("t 60 62 > slow(4)"));
    player.play(2);
    player.reload(song("t 60 64 > slow(4)"));
    player.play(3);
    player.reload(song("t 60 64 > slow(4) > hush"));
    player.play(4);
    assert_eq!(player.listing(), "60@0+4 64@4+1");
}

#[test]
fn on_one_voice_a_new_note_cuts_the_last_and_the_lower_of_two_plays() {
    let acid = |lane: &str| {
        let song = squelch::lang::compile(&format!("track t acid gate=1\nt {lane}")).song.unwrap();
        Player::through(song, 1).listing()
    };
    assert_eq!(acid("48 50 > layer(transpose(-12))"), "36@0+1 38@1+1");
    assert_eq!(acid("48@3 . > off(1, transpose(12))"), "48@0+1 60@1+3");
    assert_eq!(acid("48~@3 . > off(1, transpose(12))"), "48@0+1 ~60@1+3");
    assert_eq!(acid("c3'min@3 > arp(up)"), "48@0+1 51@1+1 55@2+1");
    refused("m c3'min", &["one voice", "arp"]);
    refused("m [c3,e3] > rev", &["one voice"]);
}

#[test]
fn an_operator_takes_a_choice_where_that_leaves_the_length_alone() {
    alike("t 60*<2 3>", "t <60*2 60*3>", 4);
    alike("t 60(<3 5>,8)", "t <60(3,8) 60(5,8)>", 4);
    alike("t 60(3,8,<0!2 2>)", "t <60(3,8) 60(3,8) 60(3,8,2)>", 6);
    alike("t 60..63 63..62@4", "t 60 61 62 63 63@2 62@2", 1);
    refused("t 60@<2 3>", &["length"]);
    refused("h x(3,<8 16>)", &["length"]);
    refused("h x(<3 9>,8)", &["`9`", "0 to 8"]);
    refused("t 60*<2 (3 4)>", &["one length"]);
}

#[test]
fn every_example_in_the_table_plays() {
    for kind in transform::ALL {
        let text = format!("scale c minor\npattern a\nt {}\nsong a!4", kind.example);
        assert!(kind.example.contains(kind.name), "{}", kind.name);
        assert_ne!(heard(&text, 1), "", "{}", kind.name);
        assert!(squelch::effects::find(kind.name).is_none(), "{}", kind.name);
    }
}

#[test]
fn a_wrong_transform_is_named_with_the_way_to_write_it() {
    refused("t 60 > revv", &["`rev`"]);
    refused("t 60\n> fsat(2)", &["`fast`"]);
    refused("t 60 >", &["needs a transform"]);
    refused("t 60 > delay time=1/8", &["under its `track` line"]);
    refused("t 60 > fast", &["`fast(n)`"]);
    refused("t 60 > fast 2", &["brackets", "`fast(n)`"]);
    refused("t 60 > fast (2)", &["no space"]);
    refused("t 60 > fast(0)", &["1/4096 to 4096"]);
    refused("t 60 > fast(1 2)", &["one at a time"]);
    refused("t 60 > ply(1.5)", &["whole number"]);
    refused("t 60 > rev(2)", &["nothing"]);
    refused("t 60 > arp(sideways)", &["up, down, updown, random"]);
    refused("t 60 > mask(1 0)", &["drum steps"]);
    refused("t 60 > degrees(1)", &["scale"]);
    refused("t 60 > jux(rev)", &["`jux`", "`layer(rev)`"]);
    refused("t 60 > sometimesBy(0.3, rev)", &["`sometimes(0.3, rev)`"]);
    refused("t 60 > add(7)", &["`transpose(7)`"]);
    refused("t.gain -3 > every(2, transpose(1))", &["`transpose` is for notes"]);
    refused("t > rev", &["no steps", "from="]);
    refused("track u fm > rev", &["transform", "lane"]);
    refused("t 60\nsong main > rev", &["`song` line"]);
}

#[test]
fn habits_from_strudel_get_the_way_to_write_them_here() {
    refused("const riff = c2", &["`let`"]);
    refused("let riff = c2\nt riff.rev()", &["`riff > rev`"]);
    refused("t c2 > every(4, x => x.rev())", &["`every(4, rev"]);
    refused("t a3:min7", &["apostrophe"]);
    refused("t <Am F>", &["chord"]);
    refused("t c2 + 2", &["`> degrees(2)`"]);
    refused("_h x...", &["`> hush`"]);
    refused("track u hat cut=1", &["`choke`"]);
    refused("tempo 130~@15 140", &["`master.tempo`"]);
    for (text, words) in
        [("t 60|63|65", "`[a|b|c]`"), ("t 60\nautomation\nt.pan sine(-1,1,1bar)", "one sixteenth")]
    {
        let found = squelch::lang::compile(&format!("track t fm\n{text}")).diagnostics;
        assert!(found.errors == 0 && found.list[0].message.contains(words), "{found:?}");
    }
}

#[test]
fn a_chain_that_would_explode_is_refused_with_its_cause() {
    refused("t 60 > ply(64) > ply(64)", &["256 events"]);
    let nested = (0..8).fold("rev".to_owned(), |inner, _| format!("layer({inner}) > layer(rev)"));
    refused(&format!("t 60 > {nested}"), &["256 events"]);
    refused(&format!("t 60{}", " > layer(rev)".repeat(9)), &["256 events"]);
    refused(&format!("t 60{}", " > rev".repeat(33)), &["32 transforms"]);
    refused(&format!("t (60{}){}", " > rev".repeat(20), " > rev".repeat(13)), &["32 transforms"]);
    refused("t 60 > slow(4096) > slow(2)", &["4096 times as slow"]);
    refused("t 60 .!4095 > fast(4096) > fast(2)", &["4096 times as fast"]);
    refused(&format!("t c3'13{}", " > arp(up)".repeat(8)), &["read the lane"]);
    song(&format!("t 60{}", " > rev".repeat(32)));
    song("t 60 > ply(16) > ply(16)");
}
