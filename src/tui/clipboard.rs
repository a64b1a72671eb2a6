//! The steps that were last copied or cut.

use crate::lang::lane::Step;

/// Lanes of steps, from left to right.
#[derive(Clone, Debug, Default)]
pub struct Clipboard(pub Vec<Vec<Step>>);
