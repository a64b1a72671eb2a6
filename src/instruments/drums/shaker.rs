//! The shaker's parameters.

use super::{TUNE, decay_time, drum_kind, model_choice, models};
use crate::param::{Param, params};

params! {
    Tune = TUNE,
    Decay = decay_time(10.0, 400.0, 27.0).help("How long a shake lasts"),
    Tone = Param::amount("tone", 0.5).help("From a broad rustle to a thin, high hiss"),
    Model = model_choice!(models::SHAKER),
}

drum_kind!("shaker", "The 808's maracas", models::SHAKER, 70, None);
