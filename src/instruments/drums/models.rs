//! Each drum's models. The first is its default, whose values are in the drum's table.

use super::voice::{self, Circuit, Voice};
use super::{clap, cowbell, cymbal, hat, kick, rim, snare, tom, tr808, tr909};
use crate::instruments::Setup;

pub const CONGA: &[Model] = &[tr808::tom::CONGA];
pub const CLAVE: &[Model] = &[tr808::clave::MODEL];
pub const SHAKER: &[Model] = &[tr808::shaker::MODEL];

#[rustfmt::skip]
pub const KICK: &[Model] = &[
    Model::basic::<kick::Kick>(),
    tr808::kick::MODEL,
    tr909::kick::MODEL,
];

#[rustfmt::skip]
pub const SNARE: &[Model] = &[
    Model::basic::<snare::Snare>(),
    tr808::snare::MODEL,
    tr909::snare::MODEL,
];

#[rustfmt::skip]
pub const CLAP: &[Model] = &[
    Model::basic::<clap::Clap>(),
    tr808::clap::MODEL,
    tr909::clap::MODEL,
];

#[rustfmt::skip]
pub const HAT: &[Model] = &[
    Model::basic::<hat::Hat>(),
    tr808::hat::MODEL,
    tr909::hat::MODEL,
];

#[rustfmt::skip]
pub const TOM: &[Model] = &[
    Model::basic::<tom::Tom>(),
    tr808::tom::TOM,
    tr909::tom::MODEL,
];

#[rustfmt::skip]
pub const RIM: &[Model] = &[
    Model::basic::<rim::Rim>(),
    tr808::rim::MODEL,
    tr909::rim::MODEL,
];

#[rustfmt::skip]
pub const COWBELL: &[Model] = &[
    Model::basic::<cowbell::Cowbell>(),
    tr808::cowbell::MODEL,
];

#[rustfmt::skip]
pub const CYMBAL: &[Model] = &[
    Model::basic::<cymbal::Cymbal>(),
    tr808::cymbal::MODEL,
    tr909::cymbal::CRASH,
];

pub const RIDE: &[Model] = &[tr909::cymbal::RIDE];

/// A circuit, and the defaults that it gives the knobs.
#[derive(Debug)]
pub struct Model {
    pub name: &'static str,
    /// By the knob's index. A knob that is not here has its table's default.
    pub defaults: &'static [(usize, f32)],
    pub(super) build: fn(&Setup) -> Box<dyn Voice>,
}

impl Model {
    /// The parameter that chooses a model.
    pub const KEY: &str = "model";

    pub(super) const fn of<C: Circuit>(
        name: &'static str,
        defaults: &'static [(usize, f32)],
    ) -> Self {
        Self { name, defaults, build: voice::build::<C> }
    }

    const fn basic<C: Circuit>() -> Self {
        Self::of::<C>("basic", &[])
    }

    pub(super) const fn names<const N: usize>(models: &[Self]) -> [&'static str; N] {
        let (mut names, mut index) = ([""; N], 0);
        while index < N {
            names[index] = models[index].name;
            index += 1;
        }
        names
    }
}

/// The `model` parameter of a drum that has these models.
macro_rules! model_choice {
    ($models:expr) => {{
        use $crate::instruments::Model;
        const NAMES: [&str; $models.len()] = Model::names($models);
        $crate::param::Param::choice(Model::KEY, &NAMES)
            .help("The machine: its circuit, and the defaults of the other knobs")
    }};
}
pub(super) use model_choice;
