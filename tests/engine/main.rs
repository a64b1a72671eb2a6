//! The engine, stepped by hand as a sound card would step it.

mod allocation;
mod clicks;
mod deck;
mod ducking;
#[path = "../common/dx7.rs"]
pub mod dumps;
mod mixing;
mod probes;
mod reload;
mod rendering;
mod reports;
mod timing;
