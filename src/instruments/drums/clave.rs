//! The claves' parameters.

use super::{TUNE, decay_time, drum_kind, model_choice, models};
use crate::param::{Param, params};

params! {
    Tune = TUNE,
    Decay = decay_time(10.0, 400.0, 28.0),
    Tone = Param::amount("tone", 0.5).help("From a soft ping to a hard one"),
    Model = model_choice!(models::CLAVE),
}

drum_kind!("clave", "The 808's claves", models::CLAVE, 75, None);
