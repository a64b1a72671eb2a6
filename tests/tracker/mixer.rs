//! The mixer view, and buses and sends from the tracker.

use std::f32::consts::TAU;
use std::time::Instant;

use crossterm::event::{Event, KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use squelch::live::Status;
use squelch::song::Id;

use super::desk::{Desk, source};

const SONG: &str = "\
tempo 130

track kick kick out=drums
track clap clap out=drums send.verb=-9dB
track bass acid pan=-0.3 send.dub=-18dB > drive
bus drums > comp
send verb > reverb
send dub gain=-3dB send.verb=-12dB > delay

pattern a
  kick  x...x...x...x...
  clap  ....x.......x...
  bass  a1 . a2 . a1 . c2 .
";

const FOUR: &str = "track kick kick\ntrack bass acid send.verb=-12dB\nsend verb > reverb\n\
                    pattern a\n  kick x...\n";

/// 32 tracks, 4 buses, 3 sends and the master.
fn forty() -> String {
    let tracks = (0..32).map(|n| format!("track t{n} hat out=b{} send.s{}=-{n}dB\n", n % 4, n % 3));
    let buses = (0..4).map(|n| format!("bus b{n} > comp\n"));
    let sends = (0..3).map(|n| format!("send s{n} > delay\n"));
    tracks.chain(buses).chain(sends).collect::<String>() + "pattern a\n  t0 x...\n"
}

fn mixer(text: &str) -> Desk {
    let mut desk = Desk::new(text);
    desk.keys("x").asked();
    desk
}

#[track_caller]
fn assert_line(desk: &Desk, wanted: &str) {
    let is_it = |line: &str| line.split_whitespace().eq(wanted.split_whitespace());
    assert!(desk.text().lines().any(is_it), "no `{wanted}` in:\n{}", desk.text());
}

/// Where some words first are on a screen of 120 by 40.
#[track_caller]
fn place(desk: &mut Desk, words: &str) -> (u16, u16) {
    let screen = desk.screen(120, 40);
    let found = screen
        .lines()
        .zip(0..)
        .find_map(|(line, y)| Some((line[..line.find(words)?].chars().count() as u16, y)));
    found.unwrap_or_else(|| panic!("no `{words}` in:\n{screen}"))
}

fn mouse(desk: &mut Desk, kind: MouseEventKind, (column, row): (u16, u16)) {
    let event = MouseEvent { kind, column, row, modifiers: KeyModifiers::NONE };
    desk.app.handle(Event::Mouse(event));
}

fn click(desk: &mut Desk, at: (u16, u16)) {
    mouse(desk, MouseEventKind::Down(MouseButton::Left), at);
    mouse(desk, MouseEventKind::Up(MouseButton::Left), at);
}

/// Seconds of a 1 kHz sine on both sides, whose loudness in LUFS is its peak in dB.
fn play_sine(desk: &mut Desk, decibels: f32, seconds: usize) {
    let peak = 10_f32.powf(decibels / 20.0);
    let frame = |at: usize| [peak * (TAU * (at % 48) as f32 / 48.0).sin(); 2];
    desk.app.measure(&Vec::from_iter((0..48_000 * seconds).map(frame)));
}

#[test]
fn four_channels_and_forty_on_a_small_and_a_large_screen() {
    for (name, text) in [("four", FOUR.into()), ("forty", forty())] {
        let mut desk = mixer(&text);
        desk.hear(0);
        insta::assert_snapshot!(format!("mixer_{name}_80x24"), desk.screen(80, 24));
        insta::assert_snapshot!(format!("mixer_{name}_160x48"), desk.screen(160, 48));
    }
}

#[test]
fn it_is_drawn_at_any_size() {
    for text in ["track kick kick\nkick x\n".into(), SONG.into(), forty()] {
        let mut desk = mixer(&text);
        for keys in ["", "<shift-tab><shift-tab>", "<end>", "<home>:remove track<enter>", "p"] {
            desk.hear(0).keys(keys);
            for width in [0, 1, 7, 8, 14, 15, 22, 30, 59, 60, 80, 300] {
                for height in [0, 1, 2, 5, 8, 9, 12, 24, 90] {
                    desk.buffer(width, height);
                }
            }
        }
    }
}

#[test]
fn every_strip_and_send_scrolls_into_view_and_the_master_stays() {
    let mut desk = mixer(&forty());
    let song = desk.app.session.song().clone();
    for channel in &song.channels {
        let screen = desk.screen(80, 24);
        let names = Vec::from_iter(screen.lines().nth(2).unwrap().split([' ', '│', '┃']));
        assert!(names.contains(&&*channel.name().text) && names.contains(&"master"), "{screen}");
        desk.keys("l");
    }
    let sends: String = (0..20).map(|n| format!("send fx{n}\n")).collect();
    let mut desk = mixer(&format!("track kick kick\n{sends}pattern a\n  kick x...\n"));
    desk.keys("<tab>");
    for n in 0..20 {
        let (screen, label) = (desk.keys("<tab>").screen(80, 24), format!("fx{n} │"));
        assert!(screen.lines().any(|line| line.trim_start().starts_with(&label)), "{screen}");
    }
}

#[test]
fn keys_turn_the_fader_the_pan_and_a_send() {
    let mut desk = mixer(SONG);
    assert_line(desk.keys("jjj"), "track kick kick out=drums gain=-3dB");
    assert_eq!(desk.keys("u").text(), SONG, "one turn is one undo step");
    assert_line(desk.keys("<tab>kk"), "track kick kick out=drums pan=0.2");
    assert_eq!(desk.keys(".<tab>j").text(), SONG, "a send that is off goes no lower");
    assert_line(desk.keys("kk"), "track kick kick out=drums send.verb=-23dB");
    assert_line(desk.keys("lk"), "track clap clap out=drums send.verb=-8dB");
    assert_line(desk.keys("<enter>-4.5dB<enter>"), "track clap clap out=drums send.verb=-4.5dB");
    assert_line(desk.keys("<delete>"), "track clap clap out=drums");
}

#[test]
fn the_master_has_a_gain_and_a_ceiling() {
    let mut desk = mixer(SONG);
    assert_line(desk.keys("<end>kk<tab>j"), "master gain=2dB ceiling=-1.1dB");
    desk.keys("m").shows("the master cannot be muted").keys("G").shows("goes to the sound card");
}

#[test]
fn a_bus_is_added_fed_renamed_and_removed() {
    let mut desk = mixer(SONG);
    assert_line(desk.keys("<esc>Blow<enter>j"), "bus low gain=-1dB");
    desk.keys("<home>ll:route low<enter>");
    assert_line(&desk, "track bass acid pan=-0.3 send.dub=-18dB out=low > drive");
    let low = desk.app.session.song().channel_index(Id::of("low")).unwrap();
    desk.keys(&"l".repeat(low - 2)).keys(":rename bus subs<enter>");
    assert_line(desk.keys("j"), "bus subs gain=-2dB");
    assert_line(&desk, "track bass acid pan=-0.3 send.dub=-18dB out=subs > drive");
    assert_eq!(desk.keys(":remove bus<enter>").shows("removed bus subs").text(), SONG);
}

#[test]
fn a_send_is_added_and_given_an_effect_beside_the_strips() {
    let mut desk = mixer(SONG);
    assert!(desk.keys("Xwide<enter>Echorus<enter>").text().contains("send wide\n  > chorus"));
    desk.shows("wide · sound").shows("loudness");
    assert_line(desk.keys("<esc>j"), "send wide gain=-1dB");
    assert!(!desk.keys("<esc>").screen(120, 40).contains("loudness"));
}

#[test]
fn a_circle_is_refused() {
    let mut desk = mixer(SONG);
    desk.keys("llll<tab><tab>k").shows("verb").shows("dub");
    assert_eq!(desk.text(), SONG);
    let verb = desk.app.session.song().channel(Id::of("verb")).unwrap();
    assert_eq!(Vec::from_iter(verb.strip().feeds()), [Id::MASTER], "nor is it played");
}

#[test]
fn a_solo_keeps_what_the_channel_feeds_and_what_feeds_it() {
    let silent = |keys: &str| {
        let mut desk = mixer(SONG);
        let session = &desk.keys(keys).app.session;
        let channels = session.song().channels.iter();
        let silent = channels.filter(|channel| session.mutes().is_silenced(channel.id()));
        Vec::from_iter(silent.map(|channel| channel.name().to_string())).join(" ")
    };
    assert_eq!(silent("s"), "clap bass verb dub");
    assert_eq!(silent("lls"), "kick clap drums");
    assert_eq!(silent("llls"), "bass dub");
    assert_eq!(silent("lslllm"), "kick bass verb dub");
    assert_eq!(silent("lllm"), "drums");
}

#[test]
fn a_solo_follows_a_new_route() {
    let mut desk = mixer(SONG);
    desk.keys("s<tab><tab>k");
    assert!(!desk.app.session.mutes().is_silenced(Id::of("verb")));
}

#[test]
fn the_mouse_selects_drags_turns_and_mutes() {
    let mut desk = mixer(SONG);
    let (x, y) = place(&mut desk, "▐█▌");
    click(&mut desk, (x + 1, y + 5));
    assert_eq!(desk.text(), SONG, "a click alone moves no fader");
    mouse(&mut desk, MouseEventKind::Down(MouseButton::Left), (x + 1, y));
    let mark = place(&mut desk, "   -12 ").1;
    mouse(&mut desk, MouseEventKind::Drag(MouseButton::Left), (x + 1, mark));
    assert_line(&desk, "track kick kick out=drums gain=-12dB");
    mouse(&mut desk, MouseEventKind::ScrollUp, (x + 1, y));
    assert_line(&desk, "track kick kick out=drums gain=-11dB");
    let (x, y) = place(&mut desk, "●──");
    click(&mut desk, (x + 2, y));
    assert!(desk.text().contains("gain=-11dB pan="), "{}", desk.text());
    let switch = place(&mut desk, " M ");
    click(&mut desk, switch);
    assert!(desk.app.session.mutes().is_muted(Id::of("kick")));
}

#[test]
fn gain_reduction_is_shown_and_falls_back() {
    let mut desk = mixer(SONG);
    let (quiet, now) = (desk.app.session.status().clone(), Instant::now());
    let reductions = vec![(Id::of("drums"), 5.3), (Id::MASTER, 2.1)];
    desk.app.tick(Status { reductions, ..quiet.clone() }, now);
    desk.shows("-5.3").shows("-2.1").app.tick(quiet, now + std::time::Duration::from_secs(1));
    assert!(!desk.screen(120, 40).contains("-5.3"));
}

#[test]
fn the_master_shows_loudness_and_true_peak_since_the_start() {
    let mut desk = mixer(SONG);
    play_sine(desk.hear(0), -14.0, 3);
    desk.shows("-14.0 LUFS").shows("-14.0 dBTP");
    play_sine(desk.keys("0"), -20.0, 3);
    desk.shows("-20.0 LUFS").shows("-20.0 dBTP");
    desk.app.tick(Status::stopped(desk.app.session.song().clone()), Instant::now());
    desk.shows("-20.0 LUFS").hear(0).shows("– dBTP");
}

#[test]
fn buses_and_sends_have_sound_panels_and_lanes() {
    let mut desk = mixer(SONG);
    desk.keys("l<tab><tab>L").shows("→verb");
    assert!(desk.text().contains("clap.send.verb"), "{}", desk.text());
    desk.keys("p<tab><tab>")
        .shows("drums · sound")
        .shows("threshold")
        .keys("L")
        .shows("drums comp");
    assert!(desk.text().contains("drums.comp.threshold"), "{}", desk.text());
    desk.keys("p<end>l");
    assert!(desk.text().contains("bus drums send.dub="), "{}", desk.text());
}

#[test]
fn an_error_in_the_file_is_shown_under_the_strips() {
    let mut desk = mixer(SONG);
    desk.app.reload(Ok(source(&SONG.replace("kick out=drums", "kick out=drum"))));
    desk.shows("loudness").shows("track kick kick out=drum").keys("<enter>s<enter>");
    assert_eq!(desk.text(), SONG);
}

#[test]
fn after_a_click_on_a_step_commands_are_for_its_track_and_not_for_a_bus() {
    let mut desk = mixer(SONG);
    desk.keys("<end><left>p<esc><esc>");
    let step = place(&mut desk, "A-2");
    click(&mut desk, step);
    desk.keys(":remove track<enter>");
    assert!(
        !desk.text().contains("track bass") && desk.text().contains("send dub"),
        "{}",
        desk.text()
    );
}
