//! A TD-3's patterns, imported as a song.
#![no_main]

mod imported;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if squelch::formats::td3::recognises(bytes) {
        imported::check(bytes);
    }
});
