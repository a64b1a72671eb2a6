//! What the controls of a MIDI controller do.

use super::{Id, Target};

/// One `map` line.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Map {
    pub source: MapSource,
    /// From 1. `None` is every MIDI channel.
    pub midi_channel: Option<u8>,
    pub action: MapAction,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum MapSource {
    Controller(u8),
    Bend,
    Pressure,
    Note(u8),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum MapAction {
    Param(MappedParam),
    Mute(Id),
    Solo(Id),
    Queue(Id),
    Fill,
    Play,
    Record,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MappedParam {
    pub channel: Id,
    pub target: Target,
    /// The values at the bottom and the top of the control's travel, in either order.
    pub range: [f32; 2],
    /// Whether the control is an endless encoder.
    pub is_relative: bool,
}
