//! A TB-03's pattern, imported as a song.
#![no_main]

mod imported;

libfuzzer_sys::fuzz_target!(|text: &str| {
    if squelch::formats::tb03::recognises(text) {
        imported::check(text.as_bytes());
    }
});
