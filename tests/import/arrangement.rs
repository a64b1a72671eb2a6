//! A long General MIDI arrangement with a player's timing.

use super::build::{Track, midi};
use super::compare::{again, dice};
use super::text;

const BARS: u32 = 120;
/// In the file's ticks, 480 to a quarter.
const JITTER: u32 = 12;

type Notes = Vec<(u32, u32, u8, u8)>;

/// The notes of each pitched channel, and of the drums on the tenth.
fn band() -> Vec<Notes> {
    let mut draw = dice(1);
    let mut parts = vec![Notes::new(); 14];
    for bar in 1..=BARS {
        let root = [0, 5, 7, 3][bar as usize % 4];
        for (part, notes) in parts.iter_mut().enumerate() {
            // Every so many steps, a length in steps, and the keys.
            let (every, length, keys): (u32, u32, Vec<u8>) = match part {
                0 => (2, 2, vec![36 + root]),
                1 | 2 => (8, 8, [55, 60, 64, 67].map(|key| key + root).into()),
                3 | 4 => (1, 7, vec![]),
                9 => (2, 1, vec![42, [36, 38][bar as usize % 2]]),
                _ => (4, 3, vec![60 + part as u8 + root]),
            };
            for step in (0..16).step_by(every as usize) {
                let arpeggio = keys.is_empty().then(|| 50 + 3 * (step as u8 % 8) + root);
                for key in keys.iter().copied().chain(arpeggio) {
                    let start = 1920 * bar + 120 * step + draw(2 * JITTER + 1) - JITTER;
                    notes.push((start, 120 * length - 25 + draw(30), key, 60 + draw(50) as u8));
                }
            }
        }
    }
    // A grace note, and a trill faster than any step.
    parts[5].extend([(690, 28, 80, 70), (720, 100, 81, 70)]);
    parts[6].extend((0..20).map(|nth| (300 + 17 * nth, 15, 90 + nth as u8 % 2, 70)));
    parts
}

#[test]
fn no_note_is_lost_or_moved_far() {
    let parts = band();
    let tracks = parts.iter().zip(1..).map(|(notes, channel)| {
        Track::default().event(0, &[0xBF + channel, 8 * channel]).notes(channel, notes.clone())
    });
    let file = midi(1, &tracks.collect::<Vec<_>>());
    let again = again(&file);
    for (notes, channel) in parts.iter().zip(1..) {
        let all =
            again.iter().flat_map(|track| &track.notes).filter(|note| note.channel == channel);
        let mut after: Vec<_> = all.map(|note| (note.key, note.start)).collect();
        let mut before: Vec<_> = notes.iter().map(|note| (note.2, 2 * u64::from(note.0))).collect();
        after.sort_unstable();
        before.sort_unstable();
        assert_eq!(after.len(), before.len(), "channel {channel}");
        for (after, before) in after.iter().zip(before) {
            // 38 ticks are 20 ms.
            assert!(
                after.0 == before.0 && after.1.abs_diff(before.1) <= 38,
                "{before:?} to {after:?}"
            );
        }
    }
    let song = text(&file);
    let mut bass =
        song.lines().filter(|line| line.starts_with("bass") || line.starts_with("let bass"));
    assert!(song.contains("track bass acid") && !song.contains("swing"));
    assert!(bass.all(|line| !line.contains('[')), "the jitter has divided a step");
}
