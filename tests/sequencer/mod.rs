//! The language's rules of time, against their formulas.

mod automation;
mod chance;
mod controls;
mod laws;
mod names;
mod notes;
mod nudge;
pub mod player;
pub mod random_lanes;
mod reload;
mod scales;
mod strudel;
mod time;
mod transform_chance;
mod transforms;
