//! The keys of a MIDI keyboard, on any channel.

use std::sync::mpsc::Sender;

use midir::{MidiInput, MidiInputConnection, MidiInputPort};
use midly::MidiMessage;
use midly::live::LiveEvent;

use super::PortWatch;
use crate::live::Notice;

const PORT: &str = "squelch in";
const ALL_SOUND_OFF: u8 = 120;
const ALL_NOTES_OFF: u8 = 123;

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

impl Played {
    pub fn read(bytes: &[u8]) -> Option<Self> {
        let LiveEvent::Midi { message, .. } = LiveEvent::parse(bytes).ok()? else { return None };
        match message {
            MidiMessage::NoteOn { key, vel } if vel > 0 => {
                Some(Self::Down { key: key.as_int(), velocity: vel.as_int() })
            }
            MidiMessage::NoteOn { key, .. } | MidiMessage::NoteOff { key, .. } => {
                Some(Self::Up { key: key.as_int() })
            }
            MidiMessage::Controller { controller, .. } => {
                matches!(controller.as_int(), ALL_SOUND_OFF | ALL_NOTES_OFF).then_some(Self::AllUp)
            }
            _ => None,
        }
    }
}

pub fn listen(
    wanted: &str,
    post: Sender<Notice>,
    hear: impl Fn(Played) + Clone + Send + 'static,
) -> PortWatch {
    let (mut held, on_loss) = (None, hear.clone());
    PortWatch::start(
        wanted,
        post,
        move |client, port| connect(client, port, hear.clone()),
        move |connection| {
            if std::mem::replace(&mut held, connection).is_some() {
                on_loss(Played::AllUp);
            }
        },
    )
}

fn connect(
    client: MidiInput,
    port: Option<&MidiInputPort>,
    hear: impl Fn(Played) + Send + 'static,
) -> Result<MidiInputConnection<()>, String> {
    let read = move |_, bytes: &[u8], _: &mut ()| Played::read(bytes).into_iter().for_each(&hear);
    match port {
        Some(port) => client.connect(port, PORT, read, ()),
        #[cfg(unix)]
        None => midir::os::unix::VirtualInput::create_virtual(client, PORT, read, ()),
        #[cfg(not(unix))]
        None => return Err("this system has none".into()),
    }
    .map_err(|error| error.to_string())
}
