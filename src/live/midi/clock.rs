//! MIDI clock. Swing moves the steps along the quarter notes, so it leaves the pulses straight.

use midly::live::{LiveEvent, SystemCommon, SystemRealtime};

use crate::sequencer::Step;

const PULSES_PER_QUARTER: f64 = 24.0;
const PULSES_PER_SIXTEENTH: u64 = 6;
/// A song position counts sixteenths in 14 bits.
const POSITIONS: u64 = 1 << 14;
/// So that rounding cannot move a pulse that is on a step's edge into the step before.
const MARGIN: f64 = 1e-6;

/// Start and Continue go this long before the first pulse. A receiver is owed 1 ms, and the engine's
/// journal is at least the limiter's 2 ms ahead.
const START_GAP_SECONDS: f64 = 0.0015;
/// While stopped, pulses that are older than this are dropped, not sent in a rush.
const MOST_LATE_SECONDS: f64 = 0.25;

pub const PULSE: LiveEvent<'static> = LiveEvent::Realtime(SystemRealtime::TimingClock);

/// The pulses run on while the song is stopped, so that a receiver has the tempo when it starts.
pub struct MidiClock {
    sample_rate: f64,
    tempo: f64,
    /// The number of the next pulse in the song, while it plays.
    next_pulse: Option<u64>,
    /// The frame of the last pulse of the last step.
    last_pulse: Option<u64>,
    /// The frame of the next pulse, while the song is stopped.
    idle_pulse: Option<f64>,
}

impl MidiClock {
    pub fn new(sample_rate: f64, tempo: f64) -> Self {
        Self { sample_rate, tempo, next_pulse: None, last_pulse: None, idle_pulse: None }
    }

    /// For the pulses while the song is stopped.
    pub fn set_tempo(&mut self, tempo: f64) {
        self.tempo = tempo;
    }

    fn period(&self) -> f64 {
        self.sample_rate * 60.0 / (self.tempo * PULSES_PER_QUARTER)
    }

    /// The next step will send Start or Continue.
    pub fn halt(&mut self) {
        self.next_pulse = None;
    }

    /// The song has stopped at `frame`, and the pulses go on without a break.
    pub fn idle_from(&mut self, frame: u64) {
        let (period, last) = (self.period(), self.last_pulse.unwrap_or(frame) as f64);
        self.idle_pulse.get_or_insert(last + ((frame as f64 - last) / period).ceil() * period);
    }

    pub fn next_idle_pulse(&self) -> Option<u64> {
        self.idle_pulse.map(|frame| frame.round() as u64)
    }

    /// Calls `send` with the frame of each pulse before `frame`, while the song is stopped.
    pub fn idle_until(&mut self, frame: u64, mut send: impl FnMut(u64)) {
        let (period, oldest) = (self.period(), frame as f64 - MOST_LATE_SECONDS * self.sample_rate);
        let Some(next) = &mut self.idle_pulse else { return };
        *next += ((oldest - *next) / period).ceil().max(0.0) * period;
        while (next.round() as u64) < frame {
            send(next.round() as u64);
            *next += period;
        }
    }

    /// The frame for Start or Continue, if a step at `frame` would send one.
    pub fn start_frame(&self, frame: u64) -> Option<u64> {
        let gap = (START_GAP_SECONDS * self.sample_rate).ceil() as u64;
        self.next_pulse.is_none().then(|| frame.saturating_sub(gap))
    }

    /// Calls `send` with each message of a step and its frame. `frame_of` takes quarter notes.
    pub fn step(
        &mut self,
        step: &Step,
        frame_of: impl Fn(f64) -> u64,
        mut send: impl FnMut(u64, LiveEvent<'static>),
    ) {
        let sixteenths = (4.0 * step.start.quarters - MARGIN).ceil() as u64;
        if let Some(start) = self.start_frame(frame_of(step.start.quarters)) {
            // A pulse just before the first would read as a leap in tempo.
            let quiet = start.saturating_sub((self.period() / 2.0) as u64);
            self.idle_until(quiet, |frame| send(frame, PULSE));
            if sixteenths == 0 {
                send(start, LiveEvent::Realtime(SystemRealtime::Start));
            } else {
                let position = ((sixteenths % POSITIONS) as u16).into();
                send(start, LiveEvent::Common(SystemCommon::SongPosition(position)));
                send(start, LiveEvent::Realtime(SystemRealtime::Continue));
            }
        }
        let first = self.next_pulse.unwrap_or(sixteenths * PULSES_PER_SIXTEENTH);
        let end = (PULSES_PER_QUARTER * step.end.quarters - MARGIN).ceil() as u64;
        for frame in (first..end).map(|pulse| frame_of(pulse as f64 / PULSES_PER_QUARTER)) {
            self.last_pulse = Some(frame);
            send(frame, PULSE);
        }
        (self.next_pulse, self.idle_pulse, self.tempo) = (Some(end.max(first)), None, step.tempo);
    }
}
