//! The language server by way of the real binary, and the editors and shells that use it.

mod client;
mod colours;
mod completion;
mod features;
#[cfg(unix)]
mod names;
mod programs;
mod protocol;
mod random;
