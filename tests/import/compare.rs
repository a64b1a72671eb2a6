//! Importing a file, exporting the song, and measuring the export against what went in.

use super::{exported, imported};
use crate::cli::smf;

/// Start and length at 480 ticks a quarter, key and velocity.
pub type Played = (u32, u32, u8, u8);

/// The tracks of the export of a file's import.
pub fn again(file: &[u8]) -> Vec<smf::Track> {
    smf::read(&exported(&imported(file).parsed.song))
}

/// In order of key, and then of time.
pub fn notes(tracks: &[smf::Track]) -> Vec<smf::Note> {
    let mut all = Vec::from_iter(tracks.iter().flat_map(|track| track.notes.iter().copied()));
    all.sort_by_key(|note| (note.key, note.start));
    all
}

/// The milliseconds to a tick, from changes of the microseconds in a quarter of so many ticks.
fn milliseconds(tempos: &[(u64, u32)], quarter: f64, tick: u64) -> f64 {
    let ends = tempos.iter().skip(1).map(|next| next.0).chain([u64::MAX]);
    let spans = tempos.iter().zip(ends).map(|((from, microseconds), to)| {
        to.min(tick).saturating_sub(*from) as f64 / quarter * f64::from(*microseconds) / 1e3
    });
    spans.sum()
}

/// Holds every note to its key, to 20 ms and to 10 of velocity. `tempos` are the file's ticks and BPM.
#[track_caller]
pub fn comes_back(file: &[u8], tempos: &[(u32, u32)], played: &[Played]) {
    let tempos =
        Vec::from_iter(tempos.iter().map(|(tick, bpm)| (u64::from(*tick), 60_000_000 / bpm)));
    let (tracks, mut played) = (again(file), played.to_vec());
    played.sort_by_key(|note| (note.2, note.0));
    let back = notes(&tracks);
    assert_eq!(back.len(), played.len());
    for (back, (start, _, key, velocity)) in back.into_iter().zip(played) {
        let late = milliseconds(&tracks[0].tempos, 960.0, back.start)
            - milliseconds(&tempos, 480.0, start.into());
        assert!(
            back.key == key && late.abs() <= 20.0 && back.velocity.abs_diff(velocity) <= 10,
            "key {key} at {start} with {velocity} came {late} ms late as {back:?}"
        );
    }
}

/// Seeded numbers below a bound.
pub fn dice(mut state: u32) -> impl FnMut(u32) -> u32 {
    move |below| {
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        (state >> 8) % below
    }
}
