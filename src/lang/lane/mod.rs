//! The notation of lanes: one parser to the typed tree, one printer, and the edits of steps.

mod assemble;
mod chain;
pub mod chain_text;
mod expand;
pub mod from_times;
mod lane_text;
pub mod layout;
mod notation;
mod notes;
pub(super) mod operators;
mod parse;
mod parse_word;
mod phrases;
mod print;
mod spelling;
mod step;
pub mod table;
mod vocabulary;
mod walk;
mod written;

pub(super) use assemble::PatternChain;
pub use assemble::takes_from_pattern;
pub use lane_text::LaneText;
pub use notation::Notation;
pub(super) use notes::Notes;
pub(super) use parse::{Parser, Vocabulary, too_dense, too_long};
pub use phrases::{ChangedPhrase, uses_name};
pub use spelling::{accidental, spell_like};
pub use step::{Mark, Step};
pub(super) use vocabulary::Values;
pub use walk::Choices;
pub(super) use written::check_let;
pub use written::{Placing, Word, length, parse_terms, placing, tree};

use crate::param::Param;

#[derive(Clone, Copy, Debug)]
pub enum LaneKind {
    Notes,
    Hits,
    Values(&'static Param),
}
