//! The TR-808's circuits. Their frequencies, times and levels are fitted to recordings of one
//! machine with its knobs at half way.

pub mod clap;
pub mod clave;
pub mod cowbell;
pub mod cymbal;
pub mod hat;
pub mod kick;
pub mod rim;
pub mod shaker;
pub mod snare;
pub mod tom;

mod oscillators;
mod resonator;
mod tone;
mod vca;

const NAME: &str = "808";
