//! The form of exported MIDI files.

use proptest::prelude::*;

use super::smf::{Track, export, first, read};
use crate::common::seeded;
use crate::common::{Folder, Run, have};

fn channels(tracks: &[Track]) -> Vec<u8> {
    tracks[1..].iter().map(|track| track.notes[0].channel).collect()
}

fn pitched_tracks(count: usize) -> String {
    (1..=count).map(|n| format!("track t{n} acid\nt{n} c2\n")).collect()
}

#[test]
fn drums_take_their_general_midi_keys_on_channel_ten() {
    let drums = [
        "kick", "rim", "snare", "clap", "hat", "tom", "cymbal", "cowbell", "conga", "shaker",
        "clave", "ride",
    ];
    let song = drums.map(|drum| format!("track {drum} {drum} transpose=2\n{drum} x e3\n")).concat();
    let tracks = export(&song);
    let keys: Vec<_> = tracks[1..].iter().map(Track::keys).collect();
    assert_eq!(keys, [36, 37, 38, 39, 42, 45, 49, 56, 63, 70, 75, 51].map(|key| [key, key]));
    assert_eq!(channels(&tracks), [10; 12]);
}

#[test]
fn a_drum_strikes_every_hit_and_only_a_hat_opens() {
    assert_eq!(first("track t kick\nt x~ o").score(), "36@0-120 36@240-360");
}

#[test]
fn pitched_tracks_take_channels_in_order_and_warn_when_they_share() {
    let folder = Folder::with_song(pitched_tracks(15));
    assert_eq!(folder.run("export song.acid").succeeds().stderr, "");
    folder.write("song.acid", pitched_tracks(16));
    let warning = folder.run("export song.acid").succeeds().stderr;
    assert!(warning.starts_with("warning: ") && warning.contains("`t16` on 1"), "{warning}");
    let expected = [1, 2, 3, 4, 5, 6, 7, 8, 9, 11, 12, 13, 14, 15, 16, 1];
    assert_eq!(channels(&read(&folder.read("song.mid"))), expected);
}

#[test]
fn a_given_channel_is_kept_free_of_other_tracks() {
    let song = "track a acid\ntrack b fm channel=1\ntrack c kick channel=3\ntrack d fm\n\
                a c2\nb c2\nc x\nd c2";
    assert_eq!(channels(&export(song)), [2, 1, 3, 4]);
}

#[test]
fn a_muted_track_is_left_out_and_moves_no_other() {
    let tracks = export("track a acid mute=on\ntrack b acid\na c2\nb c2");
    assert_eq!((tracks.len(), tracks[1].name.as_str()), (2, "b"));
    assert_eq!(channels(&tracks), [2]);
}

#[test]
fn lanes_can_mute_notes_and_move_them_to_other_channels() {
    let track = first("track t acid mute=on\nt 1~ 2 3\nt.mute off . off\nt.channel . . 5");
    assert_eq!(track.score(), "1@0-240 3@480-620");
    assert_eq!([track.notes[0].channel, track.notes[1].channel], [1, 5]);
    assert_eq!(track.programs.iter().map(|program| program.0).collect::<Vec<_>>(), [1, 5]);
}

#[test]
fn programs_resemble_the_instruments() {
    let tracks = export("track a acid\ntrack b fm preset=epiano\na c2\nb c2");
    // From 0, General MIDI has its synth basses at 38 and 39 and its electric pianos at 4 and 5.
    assert!(matches!(tracks[1].programs[..], [(1, 38 | 39)]));
    assert!(matches!(tracks[2].programs[..], [(2, 4 | 5)]));
}

#[test]
fn velocity_is_the_tracks_unless_accented() {
    let tracks = export("track a acid\ntrack b acid vel=30\na c2 c2^\nb c2 c2^");
    let notes = tracks.iter().flat_map(|track| &track.notes);
    assert_eq!(notes.map(|note| note.velocity).collect::<Vec<_>>(), [80, 127, 30, 127]);
}

#[test]
fn notes_on_one_key_never_overlap() {
    let score = |steps| first(&format!("track t fm gate=1\nt {steps}")).score();
    assert_eq!(score("[c2,. c2 .]"), "36@0-80 36@80-160");
    assert_eq!(score("[c2,c2 .]"), "36@0-240");
    // 256 notes do not fit in 240 ticks, so those that fall on one tick become one.
    let dense = first("track t acid\nt c2*256");
    assert_eq!((dense.starts(), dense.end), ((0..240).collect(), 240));
}

#[test]
fn a_silence_longer_than_one_midi_wait_keeps_its_length() {
    let song = "tempo 400\ntrack t acid\npattern a\nt c2\npattern gap rate=1/1 steps=4000\n\
                song a gap!20 a";
    assert_eq!(first(song).starts(), [0, 240 + 20 * 4000 * 3840]);
}

#[test]
fn midicsv_reads_the_same_song() {
    if !have("midicsv") {
        return;
    }
    let folder = Folder::with_song(
        "title \"Two\"\ntempo 125\nmeter 3/4\ntrack bass acid\ntrack hh hat\n\
         pattern a\nbass c2^~ eb2\nbass.reso 0 1\nhh .o",
    );
    folder.run("export song.acid").succeeds();
    // midicsv counts channels and programs from 0: 38 is Synth Bass 1, and kit 25 the TR-808.
    let expected = "0, 0, Header, 1, 3, 960
1, 0, Start_track
1, 0, Title_t, \"Two\"
1, 0, Time_signature, 3, 2, 24, 8
1, 0, Tempo, 480000
1, 0, Marker_t, \"a\"
1, 480, End_track
2, 0, Start_track
2, 0, Title_t, \"bass\"
2, 0, Program_c, 0, 38
2, 0, Control_c, 0, 71, 0
2, 0, Note_on_c, 0, 36, 127
2, 240, Control_c, 0, 71, 127
2, 240, Note_on_c, 0, 39, 80
2, 260, Note_off_c, 0, 36, 64
2, 380, Note_off_c, 0, 39, 64
2, 480, End_track
3, 0, Start_track
3, 0, Title_t, \"hh\"
3, 0, Program_c, 9, 25
3, 240, Note_on_c, 9, 46, 80
3, 360, Note_off_c, 9, 46, 64
3, 480, End_track
0, 0, End_of_file
";
    assert_eq!(Run::of(folder.program("midicsv").arg("song.mid")).succeeds().stdout, expected);
}

/// One step, thick with the things that make notes collide: few keys, slides, chords, ratchets.
fn crowded_step() -> impl Strategy<Value = String> {
    "c2~?|d2~?|e2[~?]?|\\.|_~?".prop_recursive(3, 12, 3, |inner| {
        let parts = prop::collection::vec(inner, 1..4);
        (parts, "[ ,]", "|~|\\*2")
            .prop_map(|(parts, joint, suffix)| format!("[{}]{suffix}", parts.join(&joint)))
    })
}

proptest! {
    #![proptest_config(seeded(150))]

    /// `read` checks the pairing, the order within a tick and the ends.
    #[test]
    fn every_note_has_its_own_note_off(
        steps in prop::collection::vec(crowded_step(), 1..6),
        gate in "0|0\\.3|1",
        rate in prop::sample::select(vec![16_u64, 64, 128]),
    ) {
        let lane = steps.join(" ");
        let song = format!("swing 70%\ntrack t fm gate={gate}\npattern a rate=1/{rate}\nt {lane}");
        let track = first(&format!("{song}\nsong a!3"));
        prop_assert_eq!(track.end, 3 * steps.len() as u64 * 3840 / rate);
        prop_assert!(track.notes.iter().all(|note| note.start < note.end));
    }
}
