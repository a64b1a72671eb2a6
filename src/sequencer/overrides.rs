//! The values that hands hold, over a parameter's setting and its lanes.

use crate::song::{Id, Target, Value};

/// Room for overrides: more than a controller has knobs.
pub const MOST_OVERRIDES: usize = 256;

/// A parameter of a channel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ParamId {
    pub channel: Id,
    pub target: Target,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Override {
    param: ParamId,
    value: f32,
    ends_on_bar: bool,
}

/// Never allocates once it is made.
#[derive(Clone, Debug, PartialEq)]
pub struct Overrides(Vec<Override>);

impl Overrides {
    pub const NONE: Self = Self(Vec::new());

    pub fn with_room() -> Self {
        Self(Vec::with_capacity(MOST_OVERRIDES))
    }

    pub fn get(&self, channel: Id, target: Target) -> Option<Value> {
        let found = self.0.iter().find(|own| own.param == ParamId { channel, target });
        found.map(|own| Value::fixed(own.value))
    }

    pub fn iter(&self) -> impl Iterator<Item = (ParamId, f32)> {
        self.0.iter().map(|own| (own.param, own.value))
    }

    /// Says whether there was room.
    pub fn set(&mut self, param: ParamId, value: Option<f32>) -> bool {
        self.0.retain(|own| own.param != param);
        value.is_none_or(|value| {
            super::push_within(&mut self.0, Override { param, value, ends_on_bar: false })
        })
    }

    pub fn end_on_bar(&mut self, param: ParamId) {
        self.0.iter_mut().filter(|own| own.param == param).for_each(|own| own.ends_on_bar = true);
    }

    /// One of the overrides that end on the next bar line.
    pub fn ending(&self) -> Option<ParamId> {
        self.0.iter().find(|own| own.ends_on_bar).map(|own| own.param)
    }
}
