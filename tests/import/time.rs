//! Meters and tempos that change.

use midly::{MetaMessage, Smf, TrackEventKind};

use super::build::{Track, midi};
use super::compare::{Played, comes_back, dice};
use super::{exported, has, imported, text};

fn eighths(count: u32) -> Vec<Played> {
    (0..count).map(|nth| (240 * nth, 200, 60 + nth as u8 % 12, 80)).collect()
}

fn with_tempos(tempos: &[(u32, u32)], played: &[Played]) -> Vec<u8> {
    let track = tempos.iter().fold(Track::default(), |track, (tick, bpm)| track.tempo(*tick, *bpm));
    midi(0, &[track.notes(1, played.to_vec())])
}

#[test]
fn time_signatures_come_back_at_their_places() {
    let cases: [&[(u32, u8, u8)]; 4] = [
        &[(0, 4, 2), (1920, 7, 3), (3600, 3, 2)],
        // A pickup, a change that cuts a bar short, and bars too short or long to be patterns.
        &[(0, 1, 3), (240, 6, 3), (3120, 2, 1)],
        &[(0, 4, 2), (2430, 5, 4), (3030, 4, 2)],
        &[(0, 1, 2), (1440, 31, 2), (16320, 3, 5)],
    ];
    for meters in cases {
        let signature = |track: Track, (tick, beats, power): &(u32, u8, u8)| {
            track.meta(*tick, 0x58, &[*beats, *power, 24, 8])
        };
        let file =
            midi(0, &[meters.iter().fold(Track::default(), signature).notes(1, eighths(70))]);
        let (back, mut tick) = (exported(&imported(&file).parsed.song), 0);
        let events = Smf::parse(&back).unwrap().tracks.remove(0);
        let signatures = events.iter().filter_map(|event| {
            tick += event.delta.as_int();
            match event.kind {
                TrackEventKind::Meta(MetaMessage::TimeSignature(beats, power, ..)) => {
                    Some((tick / 2, beats, power))
                }
                _ => None,
            }
        });
        assert_eq!(Vec::from_iter(signatures), meters);
        comes_back(&file, &[(0, 120)], &eighths(70));
    }
}

#[test]
fn a_ritardando_is_a_ramp() {
    let tempos = Vec::from_iter((0..32).map(|step| (120 * step, 140 - 3 * step)));
    let file = with_tempos(&tempos, &eighths(16));
    has(&file, &["master.tempo 140~@15 95\n", "master.tempo 92~@15 47\n"]);
    comes_back(&file, &tempos, &eighths(16));
}

#[test]
fn a_change_inside_a_bar_is_a_lane_and_one_between_bars_is_a_key() {
    let file = with_tempos(&[(0, 100), (4800, 150)], &eighths(32));
    has(&file, &["tempo 100\n", "master.tempo 100@8 150@8\n", "tempo=150\n"]);
}

#[test]
fn a_tempo_that_wanders_between_the_steps_never_drifts() {
    let (mut draw, mut tick) = (dice(7), 0);
    let tempos = (0..600).map(|nth| {
        tick += if nth == 0 { 0 } else { 1 + draw(300) };
        (tick, 40 + draw(160))
    });
    let tempos = Vec::from_iter(tempos);
    comes_back(&with_tempos(&tempos, &eighths(380)), &tempos, &eighths(380));
}

#[test]
fn the_time_that_a_tempo_out_of_range_takes_is_made_up() {
    let (tempos, played) = ([(0, 900), (480, 100)], &eighths(16)[4..]);
    let file = with_tempos(&tempos, played);
    comes_back(&file, &tempos, played);
    assert!(
        imported(&file).model.warnings.contains(&"held the tempo of 1 bar within 20 to 400".into())
    );
}

#[test]
fn a_steady_tempo_out_of_range_is_written_in_other_note_values() {
    for (tempo, written) in [(10, ["tempo 20\n", "rate=1/8"]), (600, ["tempo 300\n", "rate=1/32"])]
    {
        let file = with_tempos(&[(0, tempo)], &eighths(64));
        has(&file, &written);
        comes_back(&file, &[(0, tempo)], &eighths(64));
    }
}

#[test]
fn a_steady_tempo_keeps_the_digits_that_a_long_song_needs() {
    let song = |microseconds: u32| {
        let track = Track::default().meta(0, 0x51, &microseconds.to_be_bytes()[1..]);
        text(&midi(0, &[track.notes(1, [(0, 9, 60, 80), (480 * 1000, 9, 60, 80)])]))
    };
    assert!(song(428_571).contains("tempo 140\n"));
    assert!(song(486_000).contains("tempo 123.457\n") && !song(486_000).contains("tempo="));
}
