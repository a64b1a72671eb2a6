//! The ride cymbal's parameters. Only the 909 has one.

use super::{TUNE, decay_time, drum_kind, model_choice, models};
use crate::param::{Param, params};

params! {
    Tune = TUNE.help("Pitch; a higher one is also shorter"),
    Decay = decay_time(100.0, 8000.0, 660.0),
    Tone = Param::amount("tone", 0.5).help("From a dark bell to a bright ping"),
    Noise = Param::amount("noise", 0.15).help("From clear metal to a smooth hiss"),
    Model = model_choice!(models::RIDE),
}

drum_kind!("ride", "A ride cymbal", models::RIDE, 51, None);
