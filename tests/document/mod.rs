//! Edits of a song's text, its history, and its file.

mod cells;
mod files;
mod freeze;
mod knobs;
mod maps;
mod merge;
mod patterns;
mod phrases;
mod rack;
mod random;
mod random_merges;
mod random_phrases;
pub mod random_songs;
mod recovery;
mod routes;
mod saving;
mod sounds;
mod table;
mod transforms;
