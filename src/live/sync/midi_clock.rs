//! Follows MIDI clock: pulses, Start, Stop, Continue and Song Position.

use std::sync::mpsc::{self, Receiver, SyncSender};

use midly::live::{LiveEvent, SystemCommon, SystemRealtime};

use super::clock::{Beat, Clock, ClockState, Order, Reading};
use super::pulse_filter::{LONGEST_GAP_SECONDS, PULSES_PER_QUARTER, PulseFilter};
use super::steady_tempo::SteadyTempo;
use crate::song::Song;

const PULSES_PER_SIXTEENTH: f64 = 6.0;
/// Room for the messages between two readings.
const ROOM: usize = 4096;
/// A start builds every instrument anew, so a flood of starts is obeyed only this often.
const SECONDS_BETWEEN_STARTS: f64 = 0.1;
/// How long pulses may make no tempo before that is told. Locking takes 1.5 s at the slowest tempo.
const PATIENCE_SECONDS: f64 = 2.0;

#[derive(Clone, Copy)]
enum Message {
    Pulse,
    Start,
    Continue,
    Stop,
    /// In sixteenths.
    Position(u16),
}

/// Where a port's messages go in. It neither waits nor allocates, since JACK calls it in real time.
#[derive(Clone)]
pub struct ClockInlet(SyncSender<(f64, Message)>);

impl ClockInlet {
    /// `time` is the system's. Anything but a message of the clock is passed over.
    pub fn receive(&self, time: f64, bytes: &[u8]) {
        let message = match LiveEvent::parse(bytes) {
            Ok(LiveEvent::Realtime(SystemRealtime::TimingClock)) => Message::Pulse,
            Ok(LiveEvent::Realtime(SystemRealtime::Start)) => Message::Start,
            Ok(LiveEvent::Realtime(SystemRealtime::Continue)) => Message::Continue,
            Ok(LiveEvent::Realtime(SystemRealtime::Stop)) => Message::Stop,
            Ok(LiveEvent::Common(SystemCommon::SongPosition(at))) => Message::Position(at.as_int()),
            _ => return,
        };
        self.0.try_send((time, message)).ok();
    }
}

/// The sender's transport. A position is the song's at the next pulse, in pulses.
#[derive(Clone, Copy)]
enum Transport {
    Stopped {
        position: f64,
    },
    /// It begins with the next pulse.
    Starting {
        position: f64,
    },
    /// `top` is the number of the pulse at position 0.
    Running {
        top: f64,
    },
}

pub struct MidiClockIn {
    messages: Receiver<(f64, Message)>,
    filter: PulseFilter,
    steady: SteadyTempo,
    transport: Transport,
    /// Whether the last word from the sender was Stop, after which its pulses may rightly cease.
    was_stopped: bool,
    order: Option<Order>,
    next_start: f64,
    /// Since when pulses have come without making a tempo.
    unlocked_since: Option<f64>,
    state: ClockState,
}

impl MidiClockIn {
    /// `tempo` is a guess, for a start that comes with the very first pulse.
    pub fn new(tempo: f64) -> (Self, ClockInlet) {
        let (inlet, messages) = mpsc::sync_channel(ROOM);
        let clock = Self {
            messages,
            filter: PulseFilter::default(),
            steady: SteadyTempo::new(tempo),
            transport: Transport::Stopped { position: 0.0 },
            was_stopped: false,
            order: None,
            next_start: f64::MIN,
            unlocked_since: None,
            state: ClockState::Silent,
        };
        (clock, ClockInlet(inlet))
    }

    /// The song's position at the next pulse.
    fn position(&self) -> f64 {
        match self.transport {
            Transport::Stopped { position } | Transport::Starting { position } => position,
            Transport::Running { top } => {
                self.filter.last().map_or(0.0, |last| (last.number + 1.0 - top).max(0.0))
            }
        }
    }

    fn take(&mut self, time: f64, message: Message) {
        let position = self.position();
        match (message, self.transport) {
            (Message::Pulse, _) => self.take_pulse(time),
            (Message::Start, _) => self.transport = Transport::Starting { position: 0.0 },
            (Message::Continue, _) => self.transport = Transport::Starting { position },
            (Message::Stop, _) => {
                self.transport = Transport::Stopped { position };
                (self.order, self.was_stopped) = (Some(Order::Stop), true);
            }
            (Message::Position(sixteenths), transport) => {
                let told = f64::from(sixteenths) * PULSES_PER_SIXTEENTH;
                self.transport = match transport {
                    Transport::Stopped { .. } => Transport::Stopped { position: told },
                    // Some senders say where they are as they go.
                    Transport::Running { .. } if (told - position).abs() < PULSES_PER_SIXTEENTH => {
                        transport
                    }
                    _ => Transport::Starting { position: told },
                }
            }
        }
    }

    fn take_pulse(&mut self, time: f64) {
        if let Transport::Starting { position } = self.transport {
            self.filter.take_first(time, self.steady.tempo);
            let number = self.filter.last().map_or(0.0, |last| last.number);
            (self.transport, self.was_stopped) =
                (Transport::Running { top: number - position }, false);
            let [position, at] = [position, number].map(|pulses| pulses / PULSES_PER_QUARTER);
            self.order = Some(Order::Play { position, at });
        } else {
            self.filter.take(time);
        }
        if let Some((tempo, error)) = self.filter.tempo() {
            self.steady.take(tempo, error);
        }
        self.unlocked_since =
            (!self.filter.is_locked()).then(|| self.unlocked_since.unwrap_or(time));
    }

    fn state_at(&mut self, now: f64) -> ClockState {
        let Some(last) = self.filter.last() else { return ClockState::Silent };
        if now - last.time > LONGEST_GAP_SECONDS {
            self.unlocked_since = None;
            return if self.was_stopped { ClockState::Silent } else { ClockState::Lost };
        }
        match self.unlocked_since {
            None => ClockState::Locked,
            Some(since) if now - since > PATIENCE_SECONDS => ClockState::Lost,
            Some(_) => self.state,
        }
    }

    fn due_order(&mut self, now: f64) -> Option<Order> {
        let order = self.order.take_if(|order| *order == Order::Stop || now >= self.next_start);
        if let Some(Order::Play { .. }) = order {
            self.next_start = now + SECONDS_BETWEEN_STARTS;
        }
        order
    }
}

impl Clock for MidiClockIn {
    fn read(&mut self, now: f64, song: &Song) -> Reading {
        if self.filter.line().is_none() {
            self.steady = SteadyTempo::new(song.tempo);
        }
        // No more than the room, so that a flood cannot keep the reader here.
        for _ in 0..ROOM {
            let Ok((time, message)) = self.messages.try_recv() else { break };
            self.take(time, message);
        }
        self.state = self.state_at(now);
        let downbeat = match (self.transport, self.state) {
            (Transport::Running { top }, ClockState::Locked) => Some(top / PULSES_PER_QUARTER),
            _ => None,
        };
        let beat = self.filter.line().map(|line| Beat {
            time: line.through.time,
            quarters: line.through.number / PULSES_PER_QUARTER,
            seconds_per_quarter: line.period * PULSES_PER_QUARTER,
            tempo: self.steady.tempo,
            downbeat,
        });
        Reading { beat, order: self.due_order(now), state: self.state }
    }
}
