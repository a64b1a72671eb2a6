//! Edits of a song's text, its history, and its file.

mod cells;
mod files;
mod knobs;
mod merge;
mod patterns;
mod rack;
mod random;
mod random_merges;
pub mod random_songs;
mod recovery;
mod saving;
mod sounds;
mod table;
