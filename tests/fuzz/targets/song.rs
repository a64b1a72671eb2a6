//! A song's bytes: decoded, compiled, reported on, and sequenced for a few steps.
#![no_main]

use squelch::lang::{self, Report};
use squelch::load::Encoding;
use squelch::sequencer::{Course, Part, Transport};
use squelch::text::is_unprintable;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok((text, _)) = Encoding::decode(bytes) else { return };
    let compiled = lang::compile(&text);
    let report = Report::new("song", &text, &compiled.diagnostics).render(false);
    assert!(!report.contains(|letter| letter != '\n' && is_unprintable(letter)), "{report:?}");
    let Some(song) = compiled.song else { return assert!(compiled.diagnostics.errors > 0) };

    let mut parts: Vec<_> = (0..song.channels.len()).map(|at| Part::new(&song, at)).collect();
    for play in [0, song.arrangement.plays() - 1] {
        let mut transport = Transport::new(&song, Course::Song(play), None);
        for step in std::iter::from_fn(|| transport.step(&song)).take(12) {
            for (part, channel) in parts.iter_mut().zip(&song.channels) {
                assert!(
                    part.play(&song, &channel.strip().mixer, &step)
                        .is_sorted_by(|a, b| a.at.seconds <= b.at.seconds)
                );
            }
        }
    }
});
