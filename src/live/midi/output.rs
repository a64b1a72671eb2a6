//! The thread that sends each message when the sound of its moment is heard.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, TryRecvError};
use std::thread;
use std::time::{Duration, Instant};

use super::outlet::{Outlet, OutputName, output_of};
use super::output_port::{Connection, OutputPort, connect};
use super::ports::{PortWatch, VIRTUAL};
use super::relay::Relay;
use crate::engine::{Controller, JournalEvent, JournalReader};
use crate::live::device::callback::Counters;
use crate::live::device::smoothed_time::SmoothedTime;
use crate::live::worker::Worker;
use crate::live::{Notice, PortOptions};
use crate::song::Song;
use crate::text::quoted;

/// The engine cannot wake this thread, so it looks. The limiter's delay is as long.
const LONGEST_SLEEP: Duration = Duration::from_millis(2);
/// Time for the last messages to leave, before the port closes or the program is suspended.
const LINGER: Duration = Duration::from_millis(200);
/// An offset is too early if, in more than half of so many looks, its moment had yet to be made.
const LOOKS_JUDGED: u32 = 1000;

enum Order {
    Follow(Box<Playing>),
    /// An output's index, and its connection or the loss of it.
    Port(usize, Option<Connection>),
    /// Until this frame.
    Rest(u64),
    End,
}

/// Dropping it ends every note.
pub struct MidiOut {
    watches: Vec<PortWatch>,
    worker: Worker<Order>,
    clock: bool,
}

impl MidiOut {
    /// `None` if no output is asked for.
    pub fn open(options: &PortOptions, post: Sender<Notice>) -> Option<Self> {
        // A port that was opened twice would get every pulse twice.
        let mut seen = BTreeSet::new();
        let is_new =
            |name: &&String| name.eq_ignore_ascii_case(VIRTUAL) || seen.insert(name.to_lowercase());
        let wanted: Vec<_> = options.midi_out.iter().filter(is_new).collect();
        wanted.first()?;
        let name = |wanted: &&String| OutputName { wanted: wanted.to_string(), found: "".into() };
        let outputs = Outputs {
            ports: wanted.iter().map(|_| OutputPort::default()).collect(),
            names: wanted.iter().map(name).collect(),
            playing: None,
            offset: options.offset_ms / 1000.0,
            post: post.clone(),
            unrouted: BTreeSet::new(),
        };
        let worker = Worker::spawn(|orders| outputs.run(&orders));
        let watch = |(index, wanted): (usize, &&String)| {
            let orders = worker.sender();
            let changed = move |connection| {
                if let Some(orders) = &orders {
                    orders.send(Order::Port(index, connection)).ok();
                }
            };
            PortWatch::start(wanted, post.clone(), move |own, to| connect(own, to, index), changed)
        };
        let watches = wanted.iter().enumerate().map(watch).collect();
        Some(Self { watches, worker, clock: options.midi_clock })
    }

    /// The ports that were found at the start.
    pub fn names(&self) -> Option<String> {
        let names: Vec<_> = self.watches.iter().filter_map(|own| own.name.as_deref()).collect();
        (!names.is_empty()).then(|| names.join(" and "))
    }

    /// Plays along with this engine, and ends the notes of any before it.
    pub fn follow(&self, controller: &mut Controller, counters: Arc<Counters>) {
        let song = controller.song().clone();
        let relay = |_| Relay::new(song.clone(), counters.sample_rate(), self.clock);
        self.worker.send(Order::Follow(Box::new(Playing {
            journal: controller.journal(),
            relays: self.watches.iter().map(relay).collect(),
            song,
            counters,
            time_heard: SmoothedTime::default(),
            looked: Instant::now(),
            reach: Some(Reach::default()),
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

/// What plays along with one engine.
struct Playing {
    journal: JournalReader,
    /// One for each output, so that a port's coming and going does not disturb the others.
    relays: Vec<Relay>,
    song: Arc<Song>,
    counters: Arc<Counters>,
    time_heard: SmoothedTime,
    looked: Instant,
    /// `None` once an offset has been found too early.
    reach: Option<Reach>,
}

/// How far the sound that is made reaches ahead of the sound that is heard.
#[derive(Default)]
struct Reach {
    looks: u32,
    too_short: u32,
    /// The sum over the looks.
    seconds: f64,
}

/// The thread's own state.
struct Outputs {
    ports: Vec<OutputPort>,
    names: Vec<OutputName>,
    playing: Option<Box<Playing>>,
    /// In seconds.
    offset: f64,
    post: Sender<Notice>,
    /// The warnings that stand, of tracks that name no output.
    unrouted: BTreeSet<String>,
}

impl Outputs {
    fn run(mut self, orders: &Receiver<Order>) {
        loop {
            match orders.try_recv() {
                Ok(Order::Follow(playing)) => {
                    self.rest(0, None);
                    self.playing = Some(playing);
                    self.route();
                }
                Ok(Order::Port(index, connection)) => {
                    if let Some(connection) = &connection {
                        self.names[index].found = connection.name.clone();
                    }
                    self.ports[index].change(connection);
                    self.rest(0, Some(index));
                    self.route();
                }
                Ok(Order::Rest(until)) => self.rest(until, None),
                Ok(Order::End) | Err(TryRecvError::Disconnected) => break,
                // A channel's timeout would not do: Windows rounds that up to 15.6 ms, and a sleep it does not.
                Err(TryRecvError::Empty) => thread::sleep(self.send_due().unwrap_or(LONGEST_SLEEP)),
            }
        }
        self.rest(0, None);
        if self.ports.iter().any(OutputPort::is_connected) {
            thread::sleep(LINGER);
        }
    }

    /// Leaves the receiver of one output, or of all, to start from nothing.
    fn rest(&mut self, until: u64, only: Option<usize>) {
        let relays = self.playing.iter_mut().flat_map(|playing| &mut playing.relays);
        for (index, (relay, port)) in relays.zip(&mut self.ports).enumerate() {
            if only.is_none_or(|only| only == index) {
                relay.rest(until, |event| port.send(event));
            }
        }
    }

    fn route(&mut self) {
        let Some(playing) = &mut self.playing else { return };
        for (own, relay) in playing.relays.iter_mut().enumerate() {
            relay
                .set_outlet(playing.counters.frames(), Outlet { outputs: self.names.clone(), own });
        }
        self.warn_of_unrouted_tracks();
    }

    fn warn_of_unrouted_tracks(&mut self) {
        let tracks = self.playing.iter().flat_map(|playing| playing.song.tracks());
        let warnings =
            tracks.filter(|track| output_of(track, &self.names).is_none()).map(|track| {
                let (name, port) =
                    (quoted(&track.name.text), quoted(track.port().unwrap_or_default()));
                format!("{name} is not sent: no --midi-out is called {port}")
            });
        let warnings: BTreeSet<_> = warnings.collect();
        for warning in warnings.difference(&self.unrouted) {
            self.post.send(Notice::Trouble(warning.clone())).ok();
        }
        self.unrouted = warnings;
    }

    /// Says how long to sleep, if it knows of a message to come.
    fn send_due(&mut self) -> Option<Duration> {
        let playing = self.playing.as_mut()?;
        // First, so that the journal holds all that happened before it.
        let due = playing.due_frame(self.offset, &self.post);
        let mut has_new_song = false;
        while let Ok(entry) = playing.journal.pop() {
            if let JournalEvent::Song(song) = &entry.event {
                (playing.song, has_new_song) = (song.clone(), true);
            }
            playing.relays.iter_mut().for_each(|relay| relay.take(entry.clone()));
        }
        for (relay, port) in playing.relays.iter_mut().zip(&mut self.ports) {
            relay.send_before(due, |event| port.send(event));
        }
        let next = playing.relays.iter().filter_map(Relay::next_frame).min();
        let wait = next.map(|frame| playing.counters.duration(frame + 1 - due).min(LONGEST_SLEEP));
        if has_new_song {
            self.warn_of_unrouted_tracks();
        }
        wait
    }
}

impl Playing {
    /// The frame whose messages are due: the one that is being heard, less the offset.
    fn due_frame(&mut self, offset: f64, post: &Sender<Notice>) -> u64 {
        let (now, rate) = (Instant::now(), f64::from(self.counters.sample_rate()));
        let passed = (now - std::mem::replace(&mut self.looked, now)).as_secs_f64();
        let heard = self.time_heard.follow(self.counters.heard() as f64 / rate, passed);
        let made = self.counters.frames();
        if let Some(reach) = self.reach.as_mut().filter(|_| offset < 0.0 && heard > 0.0)
            && let Some(seconds) = reach.falls_short(made as f64 / rate - heard, -offset)
        {
            let words = format!(
                "MIDI can go only about {:.0} ms before the sound here; a larger --buffer allows \
                 an earlier --midi-offset",
                seconds * 1000.0
            );
            post.send(Notice::Trouble(words)).ok();
            self.reach = None;
        }
        (((heard - offset) * rate) as u64).min(made)
    }
}

impl Reach {
    /// Takes one look. Gives the mean reach, when that is found to be less than is `needed`.
    fn falls_short(&mut self, seconds: f64, needed: f64) -> Option<f64> {
        self.looks += 1;
        self.too_short += u32::from(seconds < needed);
        self.seconds += seconds.max(0.0);
        let judged = (self.looks == LOOKS_JUDGED).then(|| std::mem::take(self))?;
        (2 * judged.too_short > LOOKS_JUDGED).then(|| judged.seconds / f64::from(LOOKS_JUDGED))
    }
}
