//! The language's rules of time, against their formulas.

mod chance;
mod controls;
mod notes;
mod player;
mod reload;
#[path = "../common/seeded.rs"]
mod seeded;
mod time;
