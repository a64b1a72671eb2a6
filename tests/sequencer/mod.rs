//! The language's rules of time, against their formulas.

mod chance;
mod controls;
mod notes;
mod player;
mod reload;
mod time;
