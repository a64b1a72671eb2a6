//! Which pane has the keys.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Focus {
    Grid,
    Sound,
    Generator,
    Source,
}
