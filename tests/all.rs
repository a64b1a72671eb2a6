//! Every integration test. They are one program, so that the library is linked once.

mod capture;
mod cli;
mod common;
mod document;
mod editors;
mod engine;
mod hardware;
mod import;
mod live;
mod sequencer;
mod sound;
mod tracker;
