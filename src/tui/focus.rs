//! Which pane has the keys.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Focus {
    Grid,
    Mixer,
    Sound,
    Generator,
    Source,
}
