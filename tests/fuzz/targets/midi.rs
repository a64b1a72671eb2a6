//! A MIDI file, imported as a song.
#![no_main]

mod imported;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if squelch::formats::midi::recognises(bytes) {
        imported::check(bytes);
    }
});
