//! Acid lines and whole grooves from a seed, as ordinary song text.
//!
//! A line is a list of steps, and loops: its last step leads into its first.

mod acid_step;
mod groove;
mod line;
mod mutate;
mod rng;

mod style;

pub use groove::groove;
pub use line::line;
pub use mutate::mutate;

pub use style::Style;
