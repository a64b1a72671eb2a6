//! The TR-909. Its kick, snare, toms, rim and clap are analogue circuits, and are modelled on them.
//! Its hats and cymbals are recordings in ROM, for which a synthesised [`plate`] stands in.

pub mod clap;
pub mod cymbal;
pub mod hat;
pub mod kick;
pub mod rim;
pub mod snare;
pub mod tom;

mod fall;
mod metal;
mod plate;
mod triangle;
