//! Which pane has the keys.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Focus {
    Grid,
    Mixer,
    Arrangement,
    Sound,
    Generator,
    Source,
}
