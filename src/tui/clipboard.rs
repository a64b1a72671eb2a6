//! The steps that were last copied or cut.

/// Lanes of steps, from left to right.
#[derive(Clone, Debug, Default)]
pub struct Clipboard(pub Vec<Vec<String>>);
