//! A live-coding tracker for the terminal.

#[doc(hidden)]
pub mod asset;
#[doc(hidden)]
pub mod bank;
#[doc(hidden)]
pub mod cli;
#[doc(hidden)]
pub mod document;
#[doc(hidden)]
pub mod dsp;
#[doc(hidden)]
pub mod effects;
#[doc(hidden)]
pub mod engine;
#[doc(hidden)]
pub mod formats;
#[doc(hidden)]
pub mod generate;
#[doc(hidden)]
pub mod import;
#[doc(hidden)]
pub mod instruments;
#[doc(hidden)]
pub mod lang;
#[doc(hidden)]
pub mod live;
#[doc(hidden)]
pub mod load;
#[doc(hidden)]
pub mod lsp;
#[doc(hidden)]
pub mod output;
#[doc(hidden)]
pub mod param;
#[doc(hidden)]
pub mod render;
#[doc(hidden)]
pub mod sequencer;
#[doc(hidden)]
pub mod song;
#[doc(hidden)]
pub mod text;
#[doc(hidden)]
pub mod tui;
