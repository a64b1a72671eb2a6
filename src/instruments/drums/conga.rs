//! The conga's parameters.

use super::{TUNE, decay_time, drum_kind, model_choice, models};
use crate::param::{Param, params};

params! {
    Tune = TUNE,
    Decay = decay_time(40.0, 3000.0, 115.0),
    Tone = Param::amount("tone", 0.5).help("From a soft palm to a hard slap"),
    Punch = Param::amount("punch", 0.0).help("How far above its note a hit starts"),
    Model = model_choice!(models::CONGA),
}

drum_kind!(
    "conga",
    "The 808's middle conga; notes reach the low and the high",
    models::CONGA,
    63,
    None
);
