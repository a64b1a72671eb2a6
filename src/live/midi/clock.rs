//! MIDI clock. Swing moves the steps along the quarter notes, so it leaves the pulses straight.

use midly::live::{LiveEvent, SystemCommon, SystemRealtime};

use crate::sequencer::Step;

const PULSES_PER_QUARTER: f64 = 24.0;
const PULSES_PER_SIXTEENTH: u64 = 6;
/// A song position counts sixteenths in 14 bits.
const POSITIONS: u64 = 1 << 14;
/// So that rounding cannot move a pulse that is on a step's edge into the step before.
const MARGIN: f64 = 1e-6;

/// The clock is made anew at each stop.
#[derive(Default)]
pub struct MidiClock {
    next_pulse: Option<u64>,
}

impl MidiClock {
    /// Calls `send` with each message of a step, and its time in quarter notes.
    pub fn step(&mut self, step: &Step, mut send: impl FnMut(f64, LiveEvent<'static>)) {
        let start = step.start.quarters;
        let first = self.next_pulse.unwrap_or_else(|| {
            let sixteenths = (4.0 * start - MARGIN).ceil() as u64;
            if sixteenths == 0 {
                send(start, LiveEvent::Realtime(SystemRealtime::Start));
            } else {
                let position = ((sixteenths % POSITIONS) as u16).into();
                send(start, LiveEvent::Common(SystemCommon::SongPosition(position)));
                send(start, LiveEvent::Realtime(SystemRealtime::Continue));
            }
            sixteenths * PULSES_PER_SIXTEENTH
        });
        let end = (PULSES_PER_QUARTER * step.end.quarters - MARGIN).ceil() as u64;
        for pulse in first..end {
            let quarters = pulse as f64 / PULSES_PER_QUARTER;
            send(quarters, LiveEvent::Realtime(SystemRealtime::TimingClock));
        }
        self.next_pulse = Some(end.max(first));
    }
}
