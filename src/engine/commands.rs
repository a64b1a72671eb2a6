//! The rings between the controller and the audio thread, and what goes through them.

use std::sync::Arc;

use rtrb::{Consumer, Producer, RingBuffer};

use super::journal::{Journal, JournalEntry, JournalEvent};
use super::mixer::{Mixer, MixerUpdate};
use super::record_ring::RecordWriter;
use super::report::{News, Report};
use super::scope::Scope;
use super::score::Score;
use crate::instruments::{Note, NoteId};
use crate::sequencer::Quantize;
use crate::song::Id;

const COMMANDS: usize = 32;
const GARBAGE: usize = 256;
/// About a second of the levels of every track.
const REPORTS: usize = 4096;
/// Room that steps and levels leave for the news that does not come again.
const RESERVED_REPORTS: usize = 256;

pub enum Command {
    Song(Box<MixerUpdate>, Option<(Box<Score>, Quantize)>),
    Play(Box<Mixer>, Box<Score>),
    Stop,
    HoldPattern(bool),
    Queue(Option<Id>),
    Silence(Box<Silenced>),
    /// With the held note that it slides from.
    Audition(Id, Note, Option<NoteId>),
    EndAudition(Id, NoteId),
    Record(Option<Box<RecordWriter>>),
    Journal(Box<Journal>),
}

/// The tracks that are kept quiet whatever the song says.
#[derive(Default)]
pub struct Silenced(pub Arc<[Id]>);

pub type Garbage = Box<dyn Send>;

pub struct ControllerEnd {
    pub commands: Producer<Command>,
    pub garbage: Consumer<Garbage>,
    pub reports: Consumer<Report>,
    pub scope: Arc<Scope>,
}

pub struct EngineEnd {
    pub commands: Consumer<Command>,
    pub bin: GarbageBin,
    pub reports: Producer<Report>,
    pub scope: Arc<Scope>,
}

pub fn new() -> (ControllerEnd, EngineEnd) {
    let (to_engine, commands) = RingBuffer::new(COMMANDS);
    let (bin, garbage) = RingBuffer::new(GARBAGE);
    let (to_controller, reports) = RingBuffer::new(REPORTS);
    let scope = Arc::new(Scope::new());
    (
        ControllerEnd { commands: to_engine, garbage, reports, scope: scope.clone() },
        EngineEnd { commands, bin: GarbageBin(bin), reports: to_controller, scope },
    )
}

/// Where the audio thread puts what it must not free.
pub struct GarbageBin(Producer<Garbage>);

impl GarbageBin {
    /// A command throws three things at most, and may leave a score to be replaced later.
    const ROOM_FOR_A_COMMAND: usize = 4;

    pub fn has_room(&self) -> bool {
        self.0.slots() >= Self::ROOM_FOR_A_COMMAND
    }

    /// Only for what [`Self::has_room`] has made sure of.
    pub fn throw<T: Send + 'static>(&mut self, garbage: Box<T>) {
        let thrown = self.0.push(garbage);
        debug_assert!(thrown.is_ok());
    }

    /// Takes the items that are `done`. Those that do not fit stay for another time.
    pub fn collect<T: Send + 'static>(&mut self, items: &mut Vec<Box<T>>, done: fn(&T) -> bool) {
        while let Some(index) = items.iter().position(|item| done(item))
            && self.has_room()
        {
            self.throw(items.remove(index));
        }
    }
}

/// Stamps news with the frame at which it is heard.
pub struct Reporter {
    pub reports: Producer<Report>,
    pub latency: u64,
    pub journal: Option<Box<Journal>>,
}

impl Reporter {
    pub fn note(&mut self, frame: u64, event: JournalEvent) {
        if let Some(journal) = &mut self.journal {
            journal.write(JournalEntry { frame: frame + self.latency, event });
        }
    }

    /// Says whether there was room.
    pub fn send(&mut self, frame: u64, news: News) -> bool {
        let routine = matches!(news, News::Step { .. } | News::Level { .. } | News::Fault(_));
        (!routine || self.reports.slots() > RESERVED_REPORTS)
            && self.reports.push(Report { frame: frame + self.latency, news }).is_ok()
    }
}
