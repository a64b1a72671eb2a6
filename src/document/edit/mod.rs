//! The edits. Each is a method of [`ParsedSong`](super::ParsedSong) that gives a whole new text, in
//! which only the necessary tokens differ.

mod arrangement;
mod chain;
mod lane;
mod length;
mod patterns;
mod settings;
mod tracks;

pub use lane::Column;
