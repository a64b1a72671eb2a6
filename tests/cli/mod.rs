//! The commands, and the song language through them, by way of the real binary.

mod audio_codecs;
mod audio_headers;
mod banks;
mod commands;
mod docs;
mod errors;
mod export;
#[cfg(unix)]
mod files;
mod generate;
mod includes;
mod kept;
mod kept_sound;
mod limits;
mod loudness;
mod models;
mod render;
mod routes;
pub mod sample_folders;
mod samples;
mod saved;
pub mod smf;
mod songs;
mod sounds;
mod statements;
mod stems;
mod steps;
mod time;
mod track_keys;
mod values;
