//! The engine, stepped by hand as a sound card would step it.

mod allocation;
mod clicks;
mod controller;
mod deck;
mod ducking;
mod endurance;
mod mixing;
mod overload;
mod probes;
mod reload;
mod rendering;
mod reports;
mod routing;
mod sketch;
mod stage;
mod timing;
mod track_keys;
