//! The real program on a real PipeWire server.

use super::audio::{peak, place_in, render};
use super::pipewire_card::PipeWireCard;
use super::process::{Play, SQUELCH, wait_until};
use super::{long_song, song};

/// Far more than a person would want, to ride out the stalls of a shared machine.
const BUFFER: [&str; 2] = ["--buffer", "8192"];

#[test]
fn the_server_and_the_recorder_get_what_render_writes() {
    let Some(mut card) = PipeWireCard::start() else { return };
    card.record();
    let flags = [&BUFFER[..], &["--loops", "2", "--record", "take.wav"]].concat();
    let mut play = Play::start(card.command(SQUELCH), &song(0), &flags);
    play.succeeds();
    assert_eq!(play.stderr(), "");

    let rendered = render(&song(0), &["--loops", "2", "--tail", "0"]);
    assert!(place_in(&rendered, &card.recording()).is_some());
    let take = hound::WavReader::open(play.song().with_file_name("take.wav")).unwrap();
    let full_scale = 2_f32.powi(23);
    let take = take.into_samples::<i32>().map(|sample| sample.unwrap() as f32 / full_scale);
    let from_onset =
        |samples: Vec<f32>| samples.into_iter().skip_while(|sample| sample.abs() < 0.01);
    let (take, rendered) = (from_onset(take.collect()), Vec::from_iter(from_onset(rendered)));
    let errors = Vec::from_iter(take.zip(&rendered).map(|(taken, rendered)| taken - rendered));
    assert_eq!(errors.len(), rendered.len());
    assert!(peak(&errors) <= 2.0 / full_scale, "{}", peak(&errors));
}

#[test]
fn sound_comes_back_further_on_in_the_song_after_a_restart() {
    let Some(mut card) = PipeWireCard::start() else { return };
    let rendered = render(&long_song(), &[]);
    let place_heard = |card: &mut PipeWireCard| {
        let mut place = None;
        card.record();
        wait_until("the song is heard", || {
            place = place_in(&rendered, &card.recording());
            place.is_some()
        });
        place
    };
    let play = Play::start(card.command(SQUELCH), &long_song(), &BUFFER);
    let before = place_heard(&mut card);
    card.unplug();
    play.wait_for("lost", 1);
    card.plug_in();
    play.wait_for("is back", 1);
    assert!(place_heard(&mut card) > before);
    assert_eq!(play.stderr().lines().count(), 1, "only the loss is reported");
}

#[test]
fn the_audio_thread_sleeps_between_periods() {
    let Some(mut card) = PipeWireCard::start() else { return };
    card.record();
    let play = Play::start(card.command(SQUELCH), "track a midi\na c2\n", &[]);
    play.wait_for("playing", 1);
    let start = card.recording().len();
    wait_until("100 periods have passed", || card.recording().len() > start + 100 * 2 * 1024);
    // A thread that spins is only ever stopped against its will.
    let sleeps = play.process.threads().into_iter().find_map(|thread| {
        let status = std::fs::read_to_string(thread.join("status")).ok()?;
        let field = |name| status.lines().find_map(|line| line.strip_prefix(name)).map(str::trim);
        (field("Name:")? == "audio")
            .then(|| field("voluntary_ctxt_switches:")?.parse::<u32>().ok())?
    });
    assert!(sleeps > Some(20), "{sleeps:?}");
}
