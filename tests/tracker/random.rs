//! Any keys, in any order.

use crossterm::event::{Event, KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use proptest::prelude::*;
use proptest::sample::select;
use squelch::document::Document;
use squelch::tui::Config;

use super::desk::{Desk, source};
use crate::common::{Folder, seeded};

const SONG: &str = "# one\r\ntrack bass acid reso=85% # two\r\n\t> drive > delay time=3/16 # three\r\n\
    track 鍵 fm\r\ntrack hh hat\r\npattern a # four\r\n bass c2^ <g1 [c2 c3]> c2~@2 | (c2 eb2)!2 # five\r\n\
    \tbass.cutoff 300~@3 900\r\n 鍵 [c4,e4]@3 .\r\n hh x(3,8) # six\r\npattern b from=a\r\n hh x.o\r\nsong a!2 b # seven";
const COMMENTS: [&str; 7] = ["# one", "# two", "# three", "# four", "# five", "# six", "# seven"];

/// None of these leaves a prompt open, so no line is retyped.
const EDITS: &str = "<up> <down> <down> <left> <right> <tab> <tab> <end> iz<esc> ix<esc> io<esc> A S . _ + - * \
    v V y d P J K R I D ] } <esc> pjjl<esc> p<pagedown>J<esc> p<pagedown><delete><esc> g<enter>m<esc> \
    <enter>c3?<enter><esc> <enter>x*2<enter><esc> Tsn<enter><enter><esc> Eph<enter><esc> C<enter><esc> O \
    Lgain<enter><esc> :remove_track<enter> :remove_pattern<enter> :remove_lane<enter> :move_track_r<enter> \
    :lane_length<enter>3<enter><esc> :pattern_length<enter>6<enter><esc> u <ctrl-r> \
    B<enter><esc> X<enter><esc> xG<down><enter><esc> x<tab><tab>k<esc> x<end>hj<esc> \
    aJ<esc> ajK<esc> a+<esc> ayd<esc> al.<esc> aC<enter><esc> Z<enter><esc> :duplicate_track<enter> :ramp_0_1<enter>reso<enter><esc>";
/// With no way to a command that writes a file.
const KEYS: &str = "<up> <down> <left> <right> <tab> <shift-tab> <enter> <enter> <esc> <delete> <backspace> \
    <home> <end> <pageup> <pagedown> <shift-down> <shift-right> <space> <f5> <f6> <ctrl-r> <ctrl-z> <ctrl-w> \
    a a b c d f g h i j k l m n o p r s t u v w x y z A B C D E F G I J K L M N O P R S T U V X Z 0 7 ' [ ] { } ( ) < > \
    + - _ * ? # 鍵 \\";

/// Letters that miss their prompt are commands, and `e` saves. A song with no file would then take the
/// next letters for a name in the working folder. Only `:` leads to another name, and no script asks it to.
fn desk_in(folder: &Folder) -> Desk {
    Desk::with(Document::open(&folder.path("song.acid")).unwrap(), Config::default())
}

fn script(keys: &'static str) -> impl Strategy<Value = String> {
    let keys: Vec<_> = keys.split_whitespace().collect();
    select(keys)
        .prop_map(|own| if own.starts_with(':') { own.replace('_', " ") } else { own.into() })
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn edits_keep_the_song_valid_and_commented_and_undo_to_the_same_bytes(
        edits in prop::collection::vec(script(EDITS), 1..40),
    ) {
        let folder = Folder::with_song(SONG);
        let mut desk = desk_in(&folder);
        for keys in &edits {
            let text = desk.keys(keys).text().to_owned();
            prop_assert!(desk.app.document.parsed().is_some(), "{text}");
            prop_assert!(COMMENTS.iter().all(|comment| text.contains(comment)), "{text}");
            prop_assert!(!text.replace("\r\n", "").contains(['\r', '\n']), "{text:?}");
        }
        prop_assert_eq!(desk.app.document.path(), Some(&*folder.path("song.acid")));
        // Out of a prompt, a selection and edit mode.
        prop_assert_eq!(desk.keys("<esc><esc><esc>").keys(&"u".repeat(120)).text(), SONG);
    }

    #[test]
    fn no_keys_clicks_reloads_or_sizes_make_it_panic(
        turns in prop::collection::vec((script(KEYS), 0..12u8, 1..130u16, 1..50u16, 0..SONG.len()), 1..80),
    ) {
        let folder = Folder::with_song(SONG);
        let mut desk = desk_in(&folder);
        for (keys, twist, width, height, cut) in turns {
            desk.keys(&keys);
            let mouse = |kind| {
                Event::Mouse(MouseEvent { kind, column: width, row: height / 2, modifiers: KeyModifiers::NONE })
            };
            match twist {
                0 => {
                    // So tall that the click misses the bottom line, where it could save.
                    desk.buffer(130, 50);
                    desk.app.handle(mouse(MouseEventKind::Down(MouseButton::Left)));
                }
                1 => desk.app.reload(Ok(source(&SONG[..SONG.floor_char_boundary(cut)]))),
                2 => desk.app.reload(Ok(source(SONG))),
                3 => _ = desk.hear(cut),
                4 => desk.app.handle(mouse(MouseEventKind::Drag(MouseButton::Left))),
                5 => desk.app.handle(mouse(MouseEventKind::ScrollDown)),
                _ => {}
            }
            for (width, height) in [(width, height), (1 + width % 12, 1 + height % 12), (1, 1)] {
                let buffer = desk.buffer(width, height);
                prop_assert!(buffer.content.iter().all(|cell| !cell.symbol().contains(char::is_control)));
            }
        }
    }
}

const NAMED: &str = "scale a phrygian\ninclude \"library.acid\"\nlet own = 0^ . <3 5>~ 7 > iter(2)\n\
    let hot = warm reso=1 > dub\ntrack bass hot\ntrack lead hot > room\ntrack k kick\npattern a > late(1)\n\
    bass riff own > every(2, rev) > accent(x..)\nbass.cutoff 300..303 > once\nlead (own > turn) 0'triad > arp(up)\n\
    k x(3,8) > fill(ply(2))\npattern b from=a meter=7/8\nbass > degrees(2)\nsong a!2 b\n\
    automation\nbass.reso 0~@20 1\nmaster.tempo 120@4 140";
const NAMED_EDITS: &str = "<ctrl-t>rev<enter><esc> :freeze<enter> :detach<enter> :name<enter><enter><esc> \
    <enter>riff<enter><esc> <enter>own<enter><esc> Htriad<enter><esc> p<tab><pagedown>jl<esc> :instrument_fm<enter><esc> <shift-tab> c<esc>";

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn edits_through_names_keep_the_song_valid_and_undo_to_the_same_bytes(
        edits in prop::collection::vec((prop_oneof![script(EDITS), script(NAMED_EDITS)], 0..60_usize), 1..30),
    ) {
        let folder = Folder::with_song(NAMED);
        folder.write("library.acid", include_str!("../kept/sounds/library.acid"));
        let mut desk = desk_in(&folder);
        for (keys, step) in &edits {
            prop_assert!(desk.keys(keys).app.document.parsed().is_some(), "{}", desk.text());
            desk.hear(*step).buffer(130, 40);
        }
        prop_assert_eq!(desk.keys("<esc><esc><esc>").keys(&"u".repeat(120)).text(), NAMED);
    }
}
