//! The thread that sends each message when the sound of its moment is heard.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, TryRecvError};
use std::thread;
use std::time::{Duration, Instant};

use midir::{MidiOutput, MidiOutputConnection, MidiOutputPort};
use midly::MidiMessage;
use midly::live::LiveEvent;
use midly::num::{u4, u7};

use super::ports::PortWatch;
use super::relay::Relay;
use crate::engine::{Controller, JournalReader};
use crate::live::device::callback::Counters;
use crate::live::worker::Worker;
use crate::live::{Notice, PortOptions};
use crate::midi::note_off;

const PORT: &str = "squelch out";
/// The engine cannot wake this thread, so it looks. The limiter's delay is as long.
const LONGEST_SLEEP: Duration = Duration::from_millis(2);
/// Time for the last messages to leave, before the port closes or the program is suspended.
const LINGER: Duration = Duration::from_millis(200);
/// How slowly the card's own reckoning of time is followed, and how far it may stray.
const SMOOTHING_SECONDS: f64 = 0.5;
const MOST_STRAY_SECONDS: f64 = 0.03;

enum Order {
    Follow(Box<Follower>),
    Port(Option<MidiOutputConnection>),
    /// Until this frame.
    Rest(u64),
    End,
}

/// Dropping it ends every note.
pub struct MidiOut {
    watch: PortWatch,
    worker: Worker<Order>,
    clock: bool,
}

impl MidiOut {
    pub fn open(options: &PortOptions, post: Sender<Notice>) -> Option<Self> {
        let port = options.midi_out.first()?;
        let worker = Worker::spawn(|orders| run(&orders));
        let orders = worker.sender();
        let watch = PortWatch::start(port, post, connect, move |connection| {
            if let Some(orders) = &orders {
                orders.send(Order::Port(connection)).ok();
            }
        });
        Some(Self { watch, worker, clock: options.midi_clock })
    }

    /// The ports that were found at the start.
    pub fn names(&self) -> Option<String> {
        self.watch.name.clone()
    }

    /// Plays along with this engine, and ends the notes of any before it.
    pub fn follow(&self, controller: &mut Controller, counters: Arc<Counters>) {
        let relay = Relay::new(controller.song().clone(), counters.sample_rate(), self.clock);
        let (journal, time_heard) = (controller.journal(), SmoothedTime::default());
        self.worker.send(Order::Follow(Box::new(Follower {
            journal,
            relay,
            counters,
            time_heard,
            looked: Instant::now(),
        })));
    }

    /// Ends every note, and passes over this much of the music that is yet to be made.
    pub fn rest(&self, counters: &Counters, time: Duration) {
        let frames = time.as_secs_f64() * f64::from(counters.sample_rate());
        self.worker.send(Order::Rest(counters.frames() + frames as u64));
    }

    /// Rests for long enough to suspend the program. Gives the time to wait before that.
    pub fn pause(&self, counters: &Counters) -> Duration {
        self.rest(counters, 2 * LINGER);
        LINGER
    }

    pub fn end(&self) {
        self.worker.send(Order::End);
    }
}

impl Drop for MidiOut {
    fn drop(&mut self) {
        self.end();
    }
}

fn connect(
    client: MidiOutput,
    port: Option<&MidiOutputPort>,
) -> Result<MidiOutputConnection, String> {
    match port {
        Some(port) => client.connect(port, PORT),
        #[cfg(unix)]
        None => midir::os::unix::VirtualOutput::create_virtual(client, PORT),
        #[cfg(not(unix))]
        None => return Err("this system has none".into()),
    }
    .map_err(|error| error.to_string())
}

fn run(orders: &Receiver<Order>) {
    let (mut port, mut follower) = (Port::default(), None::<Box<Follower>>);

    loop {
        let order = match orders.try_recv() {
            Ok(order) => order,
            Err(TryRecvError::Disconnected) => Order::End,
            Err(TryRecvError::Empty) => {
                let sleep = follower
                    .as_mut()
                    .map_or(LONGEST_SLEEP, |follower| follower.send_due(&mut port));
                // A channel's timeout would not do: Windows rounds that up to 15.6 ms, and a sleep it does not.
                thread::sleep(sleep);
                continue;
            }
        };
        let (mut until, mut next, ends) = (0, None, matches!(order, Order::End));
        match order {
            Order::Follow(follower) => next = Some(follower),
            Order::Port(connection) => port.change(connection),
            Order::Rest(frame) => until = frame,
            Order::End => {}
        }
        // After any of these the receiver starts from nothing.
        if let Some(follower) = &mut follower {
            follower.relay.rest(until, |event| port.send(event));
        }
        follower = next.or(follower);
        if ends {
            return port.connection.iter().for_each(|_| thread::sleep(LINGER));
        }
    }
}

/// Follows one engine.
struct Follower {
    journal: JournalReader,
    relay: Relay,
    counters: Arc<Counters>,
    time_heard: SmoothedTime,
    looked: Instant,
}

impl Follower {
    /// Says how long to sleep.
    fn send_due(&mut self, port: &mut Port) -> Duration {
        // First, so that the journal holds all that happened before it.
        let heard = self.listen();
        while let Ok(entry) = self.journal.pop() {
            self.relay.take(entry);
        }
        self.relay.send_before(heard, |event| port.send(event));
        let next = self.relay.next_frame().map(|frame| self.counters.duration(frame + 1 - heard));
        next.map_or(LONGEST_SLEEP, |wait| wait.min(LONGEST_SLEEP))
    }

    /// The frame that is being heard.
    fn listen(&mut self) -> u64 {
        let (now, rate) = (Instant::now(), f64::from(self.counters.sample_rate()));
        let passed = (now - std::mem::replace(&mut self.looked, now)).as_secs_f64();
        let seconds = self.time_heard.follow(self.counters.heard() as f64 / rate, passed);
        ((seconds * rate) as u64).min(self.counters.frames())
    }
}

/// Each callback puts the card's time a little earlier or later, which would shake the clock.
#[derive(Default)]
struct SmoothedTime {
    seconds: f64,
    /// For how long the card's time has been steady.
    steady: f64,
}

impl SmoothedTime {
    fn follow(&mut self, reckoned: f64, passed: f64) -> f64 {
        let stray = reckoned - (self.seconds + passed);
        if reckoned == 0.0 || stray.abs() > MOST_STRAY_SECONDS {
            *self = Self { seconds: reckoned, steady: 0.0 };
        } else if passed > 0.0 {
            self.steady += passed;
            self.seconds += passed + stray * (passed / self.steady.min(SMOOTHING_SECONDS)).min(1.0);
        }
        self.seconds
    }
}

#[derive(Default)]
struct Port {
    connection: Option<MidiOutputConnection>,
    /// The keys used on this connection. Any may be left down if the cable is pulled.
    struck: BTreeSet<(u4, u7)>,
}

impl Port {
    fn change(&mut self, connection: Option<MidiOutputConnection>) {
        self.connection = connection;
        if self.connection.is_some() {
            for (channel, key) in std::mem::take(&mut self.struck) {
                self.send(LiveEvent::Midi { channel, message: note_off(key) });
            }
        }
    }

    /// A port that has gone is for the watch to report.
    fn send(&mut self, event: LiveEvent) {
        let Some(connection) = &mut self.connection else { return };
        if let LiveEvent::Midi { channel, message: MidiMessage::NoteOn { key, .. } } = event {
            self.struck.insert((channel, key));
        }
        let mut bytes = Vec::with_capacity(3);
        if event.write_std(&mut bytes).is_ok() {
            connection.send(&bytes).ok();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shaky_card_is_followed_smoothly_and_a_jump_at_once() {
        let mut time_heard = SmoothedTime::default();
        for millisecond in 1..3000 {
            let time = f64::from(millisecond) / 1000.0;
            let shake = if millisecond / 20 % 2 == 0 { 0.005 } else { -0.005 };
            let error = time_heard.follow(time + shake, 0.001) - time;
            assert!(time < 1.0 || error.abs() < 0.0003, "{error} at {time}");
        }
        assert_eq!(time_heard.follow(4.0, 0.001), 4.0);
    }
}
