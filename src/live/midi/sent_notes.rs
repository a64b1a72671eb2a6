//! What the receiver has been told. Everything passes through here, so that note-ons and note-offs
//! take turns on every key, whoever shares it.

use std::collections::BTreeMap;

use midly::MidiMessage;
use midly::live::{LiveEvent, SystemRealtime};
use midly::num::{u4, u7};

use crate::instruments::NoteId;
use crate::midi::{centred, note_off};
use crate::song::Id;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Owner {
    Track(Id),
    Hand(Id, NoteId),
}

#[derive(Debug)]
pub enum Outgoing {
    /// On a channel, from 1.
    Message(Owner, u8, MidiMessage),
    Clock(LiveEvent<'static>),
    /// Ends the notes of one owner.
    Release(Owner),
    /// Ends every note, and stops the clock.
    Halt,
}

#[derive(Default)]
pub struct SentNotes {
    sounding: BTreeMap<(u4, u7), Owner>,
    /// Who left each channel bent. Their notes are all ended together, and the bend with them.
    bent: BTreeMap<u4, Owner>,
    clock_runs: bool,
}

impl SentNotes {
    pub fn pass(&mut self, item: Outgoing, send: &mut impl FnMut(LiveEvent<'static>)) {
        match item {
            Outgoing::Message(owner, channel, message) => {
                let channel = u4::new(channel - 1);
                match message {
                    MidiMessage::NoteOn { key, .. } => {
                        self.release(|held, _| held == (channel, key), send);
                        self.sounding.insert((channel, key), owner);
                    }
                    MidiMessage::NoteOff { key, .. } => {
                        let is_it = |held, by| held == (channel, key) && by == owner;
                        return self.release(is_it, send);
                    }
                    MidiMessage::PitchBend { .. } if message == centred() => {
                        _ = self.bent.remove(&channel)
                    }
                    MidiMessage::PitchBend { .. } => _ = self.bent.insert(channel, owner),
                    _ => {}
                }
                send(LiveEvent::Midi { channel, message });
            }
            Outgoing::Clock(event) => {
                use SystemRealtime::{Continue, Start};
                self.clock_runs |= matches!(event, LiveEvent::Realtime(Start | Continue));
                send(event);
            }
            Outgoing::Release(owner) => {
                self.release(|_, by| by == owner, send);
                self.unbend(|by| by == owner, send);
            }
            Outgoing::Halt => {
                self.release(|_, _| true, send);
                self.unbend(|_| true, send);
                if std::mem::take(&mut self.clock_runs) {
                    send(LiveEvent::Realtime(SystemRealtime::Stop));
                }
            }
        }
    }

    fn unbend(&mut self, which: impl Fn(Owner) -> bool, send: &mut impl FnMut(LiveEvent<'static>)) {
        for (channel, _) in self.bent.extract_if(.., |_, owner| which(*owner)) {
            send(LiveEvent::Midi { channel, message: centred() });
        }
    }

    fn release(
        &mut self,
        which: impl Fn((u4, u7), Owner) -> bool,
        send: &mut impl FnMut(LiveEvent<'static>),
    ) {
        let ended = self.sounding.extract_if(.., |held, owner| which(*held, *owner));
        for ((channel, key), _) in ended {
            send(LiveEvent::Midi { channel, message: note_off(key) });
        }
    }
}
