//! Each drum's models. The first is its default, whose values are in the drum's table.

use super::voice::{self, Circuit, Voice};
use super::{clap, cowbell, cymbal, hat, kick, rim, snare, tom};
use crate::instruments::Setup;

#[rustfmt::skip]
pub const KICK: &[Model] = &[
    Model::basic::<kick::Kick>(),
];

#[rustfmt::skip]
pub const SNARE: &[Model] = &[
    Model::basic::<snare::Snare>(),
];

#[rustfmt::skip]
pub const CLAP: &[Model] = &[
    Model::basic::<clap::Clap>(),
];

#[rustfmt::skip]
pub const HAT: &[Model] = &[
    Model::basic::<hat::Hat>(),
];

#[rustfmt::skip]
pub const TOM: &[Model] = &[
    Model::basic::<tom::Tom>(),
];

#[rustfmt::skip]
pub const RIM: &[Model] = &[
    Model::basic::<rim::Rim>(),
];

#[rustfmt::skip]
pub const COWBELL: &[Model] = &[
    Model::basic::<cowbell::Cowbell>(),
];

#[rustfmt::skip]
pub const CYMBAL: &[Model] = &[
    Model::basic::<cymbal::Cymbal>(),
];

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
