//! The parameters that every track has, and those of the master.

use crate::instruments::PLAIN_VELOCITY;
use crate::param::{Param, Unit, params};

const GAIN: Param = Param::number("gain", Unit::Db, -120.0, 24.0, 0.0);

pub mod track {
    use super::*;

    params! {
        Gain = GAIN.help("The level, after the effects"),
        Pan = Param::number("pan", Unit::None, -1.0, 1.0, 0.0).help("Left to right, at constant power"),
        Mute = Param::toggle("mute", false).help("Silent and left out of exports"),
        Transpose = Param::number("transpose", Unit::Semitones, -48.0, 48.0, 0.0).help("Moves every note"),
        Vel = Param::number("vel", Unit::None, 1.0, 127.0, PLAIN_VELOCITY as f32).help("The velocity of a note without an accent"),
        Gate = Param::amount("gate", 0.9).help("How much of its last step a note sounds for"),
        Channel = Param::whole("channel", 1, 16, 0).or_word("auto", 0.0).help("The MIDI channel"),
    }
}

pub mod master {
    use super::*;

    params! {
        Gain = GAIN.help("The level, before the effects"),
        Limit = Param::toggle("limit", true).help("Holds peaks to -1 dBFS"),
    }
}
