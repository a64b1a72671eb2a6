//! The language's rules of time, against their formulas.

mod chance;
mod controls;
mod laws;
mod names;
mod notes;
pub mod player;
pub mod random_lanes;
mod reload;
mod scales;
mod strudel;
mod time;
mod transform_chance;
mod transforms;
