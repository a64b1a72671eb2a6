//! The port that a MIDI clock comes in on, and the times of its messages.

use std::sync::mpsc::Sender;

use midir::{MidiInput, MidiInputConnection, MidiInputPort};

use super::clock::system_seconds;
use super::midi_clock::ClockInlet;
use crate::live::Notice;
use crate::live::midi::{PortWatch, connect_input};

const PORT: &str = "squelch clock in";
/// How fast a driver's clock may fall behind the system's.
const MOST_DRIFT: f64 = 0.0005;
/// A message that seems to have waited longer than this has a stamp from another clock, or none.
const LONGEST_WAIT_SECONDS: f64 = 1.0;

pub fn listen(wanted: &str, post: Sender<Notice>, inlet: ClockInlet) -> PortWatch {
    let mut held = None;
    PortWatch::start(
        wanted,
        post,
        move |client, port| connect(client, port, inlet.clone()),
        move |connection| drop(std::mem::replace(&mut held, connection)),
    )
}

fn connect(
    client: MidiInput,
    port: Option<&MidiInputPort>,
    inlet: ClockInlet,
) -> Result<MidiInputConnection<Stamps>, String> {
    let read = move |micros: u64, bytes: &[u8], stamps: &mut Stamps| {
        inlet.receive(stamps.time_of(micros as f64 * 1e-6, system_seconds()), bytes);
    };
    connect_input(client, port, PORT, read, Stamps::default())
}

/// Puts a driver's timestamps, which count from a moment of its own, into the system's time.
/// The message that waited least tells how the two lie.
#[derive(Default)]
struct Stamps {
    /// The last message's stamp, and its time.
    last: Option<(f64, f64)>,
}

impl Stamps {
    fn time_of(&mut self, stamp: f64, arrival: f64) -> f64 {
        let later = |(before, time): (f64, f64)| time + (stamp - before) * (1.0 + MOST_DRIFT);
        let stamped = self.last.filter(|_| stamp > 0.0).map(later);
        let believed = stamped.filter(|time| arrival - time < LONGEST_WAIT_SECONDS);
        let time = believed.map_or(arrival, |time| time.min(arrival));
        self.last = Some((stamp, time));
        time
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_message_that_is_handed_over_late_keeps_its_time_though_the_clocks_drift() {
        let mut stamps = Stamps::default();
        for count in 0..100_000 {
            let (time, wait) = (f64::from(count) * 0.02, f64::from(count % 7) * 0.003);
            let error = stamps.time_of(500.0 + time * 0.9999, time + wait) - time;
            assert!(error.abs() < 0.0001, "{error} at {time}");
        }
        assert_eq!(stamps.time_of(0.0, 2000.1), 2000.1);
    }
}
