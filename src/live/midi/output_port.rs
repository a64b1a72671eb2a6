//! One MIDI output's connection, as it comes and goes.

use std::collections::BTreeSet;
use std::thread;
use std::time::{Duration, Instant};

use midir::{MidiOutput, MidiOutputConnection, MidiOutputPort};
use midly::MidiMessage;
use midly::live::{LiveEvent, SystemRealtime};
use midly::num::{u4, u7};

use crate::midi::note_off;

const PORT: &str = "squelch out";
/// The time that a receiver is owed between Start or Continue and the first pulse.
const START_GAP: Duration = Duration::from_millis(1);

pub struct Connection {
    /// The port's whole name.
    pub name: String,
    midi: MidiOutputConnection,
}

/// `index` is the output's place among them all, which tells our own ports apart.
pub fn connect(
    client: MidiOutput,
    port: Option<&MidiOutputPort>,
    index: usize,
) -> Result<Connection, String> {
    let own = if index == 0 { PORT.into() } else { format!("{PORT} {}", index + 1) };
    let name = port.and_then(|port| client.port_name(port).ok()).unwrap_or(own.clone());
    let midi = match port {
        Some(port) => client.connect(port, &own),
        #[cfg(unix)]
        None => midir::os::unix::VirtualOutput::create_virtual(client, &own),
        #[cfg(not(unix))]
        None => return Err("this system has none".into()),
    };
    Ok(Connection { name, midi: midi.map_err(|error| error.to_string())? })
}

#[derive(Default)]
pub struct OutputPort {
    connection: Option<Connection>,
    /// The keys used on this connection. Any may be left down if the cable is pulled.
    struck: BTreeSet<(u4, u7)>,
    /// When Start or Continue went out, until the pulse after it has.
    started: Option<Instant>,
}

impl OutputPort {
    pub fn is_connected(&self) -> bool {
        self.connection.is_some()
    }

    pub fn change(&mut self, connection: Option<Connection>) {
        self.connection = connection;
        if self.is_connected() {
            for (channel, key) in std::mem::take(&mut self.struck) {
                self.send(LiveEvent::Midi { channel, message: note_off(key) });
            }
        }
    }

    /// A port that has gone is for the watch to report.
    pub fn send(&mut self, event: LiveEvent) {
        let Some(connection) = &mut self.connection else { return };
        // The relay leaves the gap too, but a thread that wakes late finds both messages due.
        if event == LiveEvent::Realtime(SystemRealtime::TimingClock)
            && let Some(started) = self.started.take()
        {
            thread::sleep(START_GAP.saturating_sub(started.elapsed()));
        }
        let mut bytes = Vec::with_capacity(3);
        if event.write_std(&mut bytes).is_ok() {
            connection.midi.send(&bytes).ok();
        }
        match event {
            LiveEvent::Midi { channel, message: MidiMessage::NoteOn { key, .. } } => {
                self.struck.insert((channel, key));
            }
            LiveEvent::Realtime(SystemRealtime::Start | SystemRealtime::Continue) => {
                self.started = Some(Instant::now());
            }
            _ => {}
        }
    }
}
