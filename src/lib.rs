//! A live-coding tracker for the terminal.

#[doc(hidden)]
pub mod dsp;
#[doc(hidden)]
pub mod effects;
#[doc(hidden)]
pub mod instruments;
#[doc(hidden)]
pub mod param;
