//! The edits. Each is a method of [`ParsedSong`](super::ParsedSong) that gives a whole new text, in
//! which only the necessary tokens differ.

mod arrangement;
mod capture;
mod chain;
mod duplicate;
mod entries;
mod freeze;
mod lane;
mod lane_lines;
mod length;
mod maps;
mod patterns;
mod phrases;
mod record;
mod routes;
mod scale;
mod settings;
mod tracks;
mod transforms;
mod whole_lanes;

pub use lane::Column;
