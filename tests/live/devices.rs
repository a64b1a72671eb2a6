//! Cards of every kind, none at all, and ones that go away.

use super::audio::{aligned, first_difference, peak, render};
use super::fixed_card::FixedCard;
use super::process::{Play, SQUELCH, wait_until};
use super::pulse::PulseCard;
use super::{long_song, pattern, song};

#[test]
fn what_comes_out_of_the_server_is_what_render_writes() {
    let Some(mut card) = PulseCard::start() else { return };
    card.record();
    let mut play = Play::start(card.command(SQUELCH), &song(0), &["--loops", "2"]);
    play.succeeds();
    // A stall puts silence into a recording, and takes nothing out.
    let sound = |samples: Vec<f32>| samples.into_iter().filter(|sample| *sample != 0.0);
    let mut rendered = render(&song(0), &["--loops", "2", "--tail", "1"]);
    // The second half of a tail that is cut fades out.
    rendered.truncate(rendered.len() - 48_000);
    let rendered: Vec<_> = sound(rendered).collect();
    wait_until("the recorder has it all", || sound(card.recording()).count() >= rendered.len());
    let recorded: Vec<_> = sound(card.recording()).collect();
    assert_eq!(first_difference(&recorded, &rendered), None);
    assert_eq!(play.stderr(), "");
}

#[test]
fn any_format_rate_channel_count_and_buffer_is_played_right() {
    let card = FixedCard::new();
    let panned = "tempo 400\ntrack bass acid pan=-0.5\n".to_owned() + &pattern("a", 0);
    for (format, rate, channels, buffer, step) in [
        ("FLOAT_LE", 96_000, 2, "170", 0.0),
        ("FLOAT_LE", 44_100, 1, "4096", 0.0),
        ("S16_LE", 44_100, 2, "64", 2_f32.powi(-15)),
        ("S32_LE", 48_000, 8, "1000", 2_f32.powi(-31)),
    ] {
        card.plug_in(format, rate, channels);
        let mut play = Play::start(card.squelch(), &panned, &["--loops", "1", "--buffer", buffer]);
        play.succeeds();
        let rendered = render(&panned, &["--rate", &rate.to_string(), "--tail", "0"]);
        let truncate =
            |sample: f32| if step > 0.0 { (sample / step).trunc() * step } else { sample };
        let expected: Vec<_> = (rendered.as_chunks().0.iter())
            .flat_map(|&[left, right]| match channels {
                1 => vec![(left + right) / 2.0],
                _ => [vec![left, right], vec![0.0; channels - 2]].concat(),
            })
            .map(truncate)
            .collect();
        let played = aligned(&card.played(format), &expected);
        assert!(played.len() >= expected.len());
        assert_eq!(first_difference(&played, &expected), None, "{format} {rate} {channels}");
    }
}

#[test]
fn with_no_card_play_fails_in_one_line_and_alsa_says_nothing() {
    let card = FixedCard::new();
    let listed = card.squelch().arg("devices").output().unwrap();
    assert!(listed.status.success() && listed.stderr.is_empty());
    assert!(String::from_utf8(listed.stdout).unwrap().contains("no sound card was found"));

    let mut without_a_default = card.squelch();
    without_a_default.env("ALSA_CONFIG_PATH", "/dev/null");
    for squelch in [card.squelch(), without_a_default] {
        let mut play = Play::start(squelch, &song(0), &[]);
        assert_eq!(play.process.wait().code(), Some(1));
        let error = play.stderr();
        assert!(
            error.starts_with("error: no sound card") && error.contains("--no-audio"),
            "{error}"
        );
        assert_eq!(error.lines().count(), 1);
    }
}

#[test]
fn a_card_is_listed_and_can_be_chosen_by_part_of_its_name() {
    let Some(card) = PulseCard::start() else { return };
    let listed = card.command(SQUELCH).arg("devices").output().unwrap();
    assert!(listed.status.success() && listed.stderr.is_empty());
    assert!(String::from_utf8(listed.stdout).unwrap().contains("Virtual card"));

    let play = Play::start(card.command(SQUELCH), &song(0), &["--device", "virtual"]);
    play.wait_for("Virtual card", 1);
    let play = Play::start(card.command(SQUELCH), &song(0), &["--device", "default audio"]);
    play.wait_for("Default Audio Device", 1);
    let mut play = Play::start(card.command(SQUELCH), &song(0), &["--device", "tuba\x1b[2J"]);
    assert_eq!(play.process.wait().code(), Some(1));
    assert!(play.stderr().contains("`tuba") && !play.stderr().contains('\x1b'));
}

#[test]
fn sound_comes_back_further_on_in_the_song_when_a_killed_server_does() {
    let Some(mut card) = PulseCard::start() else { return };
    let play = Play::start(card.command(SQUELCH), &long_song(), &[]);
    wait_until("it plays", || peak(&card.played()) > 0.0);
    let before = card.played().len();
    card.unplug();
    play.wait_for("lost", 1);
    card.plug_in();
    play.wait_for("is back", 1);
    wait_until("it plays again", || card.played().len() > 48_000);

    let piece = card.played()[40_000..48_000].to_vec();
    let place = render(&long_song(), &[]).windows(piece.len()).position(|window| window == piece);
    assert!(place.expect("the sound is not from the song") > before + 40_000);
    assert_eq!(play.stderr().lines().count(), 1, "only the loss is reported");
}

#[test]
fn a_server_that_hangs_does_not_hang_the_program() {
    let Some(card) = PulseCard::start() else { return };
    let mut play = Play::start(card.command(SQUELCH), &song(0), &[]);
    wait_until("it plays", || peak(&card.played()) > 0.0);
    card.server().signal(libc::SIGSTOP);
    play.wait_for("lost", 1);
    super::saves::in_place(&play.song(), &song(1));
    play.wait_for("reloaded", 1);
    play.process.signal(libc::SIGTERM);
    play.succeeds();
}

#[test]
fn a_card_that_comes_back_at_another_rate_plays_the_song_at_that_rate() {
    let card = FixedCard::new();
    card.plug_in("FLOAT_LE", 48_000, 2);
    let bars = "tempo 400\ntrack bd kick decay=50ms\nbd x...\n";
    let play = Play::start(card.squelch(), bars, &[]);
    play.wait_for("48 kHz", 1);
    card.unplug();
    play.wait_for("lost", 1);
    card.plug_in("FLOAT_LE", 96_000, 1);
    play.wait_for("96 kHz", 1);
    let beat = 96_000 * 60 / 400;
    let sound = || card.played("FLOAT_LE").into_iter().skip_while(|sample| *sample == 0.0);
    wait_until("it plays again", || sound().count() > 6 * beat);

    let sound: Vec<_> = sound().collect();
    let loud = peak(&sound) / 2.0;
    let onset = |from: usize| {
        let quiet = |at: &usize| peak(&sound[at - beat / 4..*at]) < loud;
        (from..).filter(|at| sound[*at].abs() >= loud).find(quiet).unwrap()
    };
    let first = onset(2 * beat);
    assert!((onset(first + 1) - first).abs_diff(beat) < 50);
}

#[test]
fn ctrl_c_and_sigterm_end_with_a_fade() {
    let card = FixedCard::new();
    card.plug_in("FLOAT_LE", 48_000, 2);
    let drone = "tempo 20\ntrack bass acid decay=2s\nbass c3~ c3~\n";
    for signal in [libc::SIGINT, libc::SIGTERM] {
        let mut play = Play::start(card.squelch(), drone, &[]);
        play.wait_for("playing", 1);
        wait_until("it plays", || peak(&card.played("FLOAT_LE")) > 0.0);
        play.process.signal(signal);
        play.succeeds();

        let played = card.played("FLOAT_LE");
        let end = played.iter().rposition(|sample| *sample != 0.0).unwrap();
        assert!(end + 1 < played.len(), "it was cut off");
        // The last millisecond, against the sound of 20 to 40 ms before.
        let (last, full) = (peak(&played[end - 96..end]), peak(&played[end - 3840..end - 1920]));
        assert!(last < full / 20.0, "{last} after {full}");
    }
}
