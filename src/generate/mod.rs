//! Acid lines and whole grooves from a seed, as ordinary song text.
//!
//! A line is a list of cells, one a step, and loops: its last step leads into its first.

mod groove;
mod line;
mod mutate;
mod rng;
mod scale;
mod step;
mod style;

pub use groove::groove;
pub use line::line;
pub use mutate::mutate;
pub use scale::Scale;
pub use style::Style;
