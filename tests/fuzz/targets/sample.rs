//! An audio file of any format.
#![no_main]

// The decoder's own panics are caught and become an error, so they must not abort here.
libfuzzer_sys::fuzz_target!(init: drop(std::panic::take_hook()), |bytes: &[u8]| {
    let Ok((recording, _)) = squelch::formats::audio::decode(bytes.into()) else { return };
    assert!(recording.sample_rate > 0 && recording.frames() > 0);
    assert!(recording.cues.is_sorted_by(|one, next| one < next));
    assert!(recording.cues.iter().all(|cue| *cue < recording.frames()));
    assert!(recording.marked_loop.iter().all(|own| !own.is_empty() && own.end <= recording.frames()));
    for channel in &recording.channels {
        assert_eq!(channel.len(), recording.frames());
        assert!(channel.iter().all(|sample| sample.is_finite()));
    }
});
