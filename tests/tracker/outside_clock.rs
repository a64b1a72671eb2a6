//! What the header shows of an outside clock.

use std::time::Instant;

use squelch::live::Status;
use squelch::live::sync::{ClockState, ClockStatus};

use super::desk::Desk;

#[test]
fn the_header_has_the_clocks_tempo_and_its_state() {
    for (state, tempo, words) in [
        (ClockState::Silent, None, ["97.0 BPM", "no clock"]),
        (ClockState::Locked, Some(133.3), ["133.3 BPM", "clock"]),
        (ClockState::Lost, Some(140.0), ["140.0 BPM", "clock lost"]),
        (ClockState::Link { peers: 2 }, Some(120.0), ["120.0 BPM", "Link 2"]),
    ] {
        let mut desk = Desk::new("tempo 97\ntrack b acid\nb c2");
        let clock = Some(ClockStatus { state, tempo });
        desk.app.tick(Status { clock, ..desk.app.session.status().clone() }, Instant::now());
        let screen = desk.screen(80, 24);
        assert!(words.iter().all(|word| screen.lines().next().unwrap().contains(word)), "{screen}");
    }
}
