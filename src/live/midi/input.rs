//! The messages of keyboards and controllers, from their ports to one thread that acts on them.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Sender, SyncSender};
use std::thread;
use std::time::Instant;

use midir::{MidiInput, MidiInputConnection, MidiInputPort};
use midly::MidiMessage;
use midly::live::LiveEvent;

use super::{PortWatch, connect_input};
use crate::live::Notice;
use crate::song::{Id, MapAction, MapSource, Target};

const PORT: &str = "squelch in";
const ALL_SOUND_OFF: u8 = 120;
const ALL_NOTES_OFF: u8 = 123;
/// Room for messages: two seconds of the busiest controller.
const QUEUE: usize = 4096;

/// A key that plays a note.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Played {
    Down {
        key: u8,
        velocity: u8,
    },
    Up {
        key: u8,
    },
    /// Also when the keyboard is unplugged.
    AllUp,
}

/// What `play` and the tracker are told of. A mapped knob reaches the engine without them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Input {
    Key(Played),
    Pad(MapAction),
    /// A knob has come to rest. Its value holds until a song has another setting there.
    Rested {
        channel: Id,
        target: Target,
        value: f32,
    },
    /// The control that moved first, after the player was told to learn one.
    Learned {
        source: MapSource,
        midi_channel: u8,
        is_relative: bool,
    },
    /// A knob has moved, but has not met the value that is heard yet.
    Waiting {
        channel: Id,
        target: Target,
        is_above: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Message {
    /// The channel is from 1. The position is from 0 to 1; a note's is its velocity, or 0 when it
    /// comes up.
    Control {
        source: MapSource,
        midi_channel: u8,
        position: f32,
    },
    AllUp,
}

impl Message {
    pub fn read(bytes: &[u8]) -> Option<Self> {
        let LiveEvent::Midi { channel, message } = LiveEvent::parse(bytes).ok()? else {
            return None;
        };
        let share = |value: midly::num::u7| f32::from(value.as_int()) / 127.0;
        let (source, position) = match message {
            MidiMessage::NoteOn { key, vel } => (MapSource::Note(key.as_int()), share(vel)),
            MidiMessage::NoteOff { key, .. } => (MapSource::Note(key.as_int()), 0.0),
            MidiMessage::Controller { controller, value } => match controller.as_int() {
                ALL_SOUND_OFF | ALL_NOTES_OFF => return Some(Self::AllUp),
                ALL_SOUND_OFF.. => return None,
                number => (MapSource::Controller(number), share(value)),
            },
            MidiMessage::PitchBend { bend } => {
                let reach = if bend.as_int() < 0 { 8192.0 } else { 8191.0 };
                (MapSource::Bend, 0.5 + 0.5 * f32::from(bend.as_int()) / reach)
            }
            MidiMessage::ChannelAftertouch { vel } => (MapSource::Pressure, share(vel)),
            MidiMessage::Aftertouch { .. } | MidiMessage::ProgramChange { .. } => return None,
        };
        Some(Self::Control { source, midi_channel: channel.as_int() + 1, position })
    }
}

/// A port's callback may be on JACK's real-time thread, so it only queues, and never waits.
#[derive(Clone)]
struct Queue {
    messages: SyncSender<(Message, Instant)>,
    has_overflowed: Arc<AtomicBool>,
}

impl Queue {
    fn push(&self, message: Message) {
        if self.messages.try_send((message, Instant::now())).is_err() {
            self.has_overflowed.store(true, Ordering::Relaxed);
        }
    }
}

/// Calls `hear` with each message of the ports and its time, until the watches are dropped.
pub fn listen(
    ports: &[String],
    post: &Sender<Notice>,
    mut hear: impl FnMut(Message, Instant) + Send + 'static,
) -> Vec<PortWatch> {
    let ((messages, queued), has_overflowed) = (mpsc::sync_channel(QUEUE), Arc::default());
    let queue = Queue { messages, has_overflowed: Arc::clone(&has_overflowed) };
    thread::spawn(move || {
        while let Ok(first) = queued.recv() {
            let batch = [first].into_iter().chain(queued.try_iter().take(QUEUE));
            batch.for_each(|(message, at)| hear(message, at));
            // A note-off may be among the messages that were lost.
            if has_overflowed.swap(false, Ordering::Relaxed) {
                hear(Message::AllUp, Instant::now());
            }
        }
    });
    let watch = |wanted: &String| {
        let (mut held, queue, on_loss) = (None, queue.clone(), queue.clone());
        PortWatch::start(
            wanted,
            post.clone(),
            move |client, port| connect(client, port, queue.clone()),
            move |connection| {
                if std::mem::replace(&mut held, connection).is_some() {
                    on_loss.push(Message::AllUp);
                }
            },
        )
    };
    ports.iter().map(watch).collect()
}

fn connect(
    client: MidiInput,
    port: Option<&MidiInputPort>,
    queue: Queue,
) -> Result<MidiInputConnection<()>, String> {
    let read = move |_, bytes: &[u8], _: &mut ()| {
        Message::read(bytes).into_iter().for_each(|message| queue.push(message));
    };
    connect_input(client, port, PORT, read, ())
}
