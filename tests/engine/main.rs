//! The engine, stepped by hand as a sound card would step it.

mod allocation;
mod clicks;
mod deck;
#[path = "../tracker/desk.rs"]
pub mod desk;
mod ducking;
#[path = "../common/dx7.rs"]
pub mod dumps;
mod endurance;
mod mixing;
mod probes;
mod reload;
mod rendering;
mod reports;
mod sketch;
mod timing;
