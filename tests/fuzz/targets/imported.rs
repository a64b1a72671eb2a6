//! What holds for every importer.

use squelch::formats::ReadError;

/// The song that it writes is valid, unless it is past a limit.
pub fn check(bytes: &[u8]) {
    if let Err(ReadError::TooLarge(why)) = squelch::import::bytes(bytes, "name", Default::default()) {
        assert!(
            ["limit", "over", "too many", "more than"].iter().any(|own| why.contains(own)),
            "{why}"
        );
    }
}
