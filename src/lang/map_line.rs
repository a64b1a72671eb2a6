//! A `map` line as it is written: `map SOURCE TARGET`, then a range and settings.

use super::lane_name::LaneName;
use super::syntax::{LaneKey, Setting, Term};
use super::words;
use crate::param::{Param, note_name, params};
use crate::song::{Id, MapSource};
use crate::text::Span;

/// It is not reserved: in a song with a track of this name, it is that track.
pub const KEYWORD: &str = "map";

params! {
    Channel = Param::whole("channel", 1, 16, 0).or_word("any", 0.0).help("The MIDI channel that it listens to"),
    Relative = Param::toggle("relative", false).help("An endless encoder, on which 1 is up and 127 is down"),
}

/// The sources that have a word of their own, with their help.
pub const SOURCES: &[(&str, &str)] =
    &[("bend", "The pitch wheel"), ("pressure", "The aftertouch of the whole keyboard")];

/// The targets that are not parameters, with their help.
pub const ACTIONS: &[(&str, &str)] = &[
    ("mute", "Mutes or unmutes a track, a bus or a send: `mute kick`"),
    ("solo", "Solos a track, a bus or a send, or ends its solo: `solo bass`"),
    ("queue", "Plays a pattern when the present one ends: `queue drop`"),
    ("fill", "A fill, until the end of this play of the pattern"),
    ("play", "Starts or stops the song"),
    ("record", "Arms or disarms recording, in the tracker"),
];

#[derive(Clone, Debug)]
pub struct MapLine {
    pub keyword: Span,
    /// The source, the target, and what follows them, apart from the settings.
    pub words: Vec<Term>,
    pub settings: Vec<Setting>,
    pub end: usize,
    /// The parameter that it moves, once checked.
    pub key: Option<LaneKey>,
}

impl MapLine {
    pub fn span(&self) -> Span {
        Span::new(self.keyword.start(), self.end)
    }

    pub fn subject(&self, text: &str) -> Option<Subject> {
        Subject::of(text, self.words.get(1)?.head, self.words.get(2).map(|word| word.head))
    }
}

/// The word by which a `map` line names something else in the song.
#[derive(Clone, Copy, Debug)]
pub enum Subject {
    /// Spelled as the name of its lane is.
    Param(Span),
    Channel(Span),
    Pattern(Span),
}

impl Subject {
    /// From the target's first word, and the word after it.
    pub fn of(text: &str, target: Span, next: Option<Span>) -> Option<Self> {
        match target.of(text).to_ascii_lowercase().as_str() {
            "mute" | "solo" => next.map(Self::Channel),
            "queue" => next.map(Self::Pattern),
            word => word.contains('.').then_some(Self::Param(target)),
        }
    }

    pub fn span(self) -> Span {
        let (Self::Param(span) | Self::Channel(span) | Self::Pattern(span)) = self;
        span
    }

    /// The places where it names a channel: its own, and that of a send whose level it is.
    pub fn channels(self, text: &str) -> impl Iterator<Item = Span> + use<> {
        let names = match self {
            Self::Param(name) => {
                let name = LaneName::split(text, name);
                [Some(name.channel), name.send()]
            }
            Self::Channel(name) => [Some(name), None],
            Self::Pattern(_) => [None; 2],
        };
        names.into_iter().flatten()
    }

    /// Where it names this channel, if it does.
    pub fn channel(self, text: &str, id: Id) -> Option<Span> {
        self.channels(text).find(|name| Id::of(name.of(text)) == id)
    }

    /// Where it names this pattern, if it does.
    pub fn pattern(self, text: &str, id: Id) -> Option<Span> {
        match self {
            Self::Pattern(name) => (Id::of(name.of(text)) == id).then_some(name),
            Self::Param(_) | Self::Channel(_) => None,
        }
    }
}

pub fn source(word: &str) -> Option<MapSource> {
    match word.to_ascii_lowercase().as_str() {
        "bend" => Some(MapSource::Bend),
        "pressure" => Some(MapSource::Pressure),
        word => match word.strip_prefix("cc") {
            Some(number) => words::midi_number(words::count(number)?).map(MapSource::Controller),
            None => words::midi_number(words::note(word)?).map(MapSource::Note),
        },
    }
}

pub fn source_name(source: MapSource) -> String {
    match source {
        MapSource::Controller(number) => format!("cc{number}"),
        MapSource::Bend => "bend".into(),
        MapSource::Pressure => "pressure".into(),
        MapSource::Note(key) => note_name(key, false),
    }
}
