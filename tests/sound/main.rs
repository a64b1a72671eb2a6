//! Instruments and effects, measured against formulas and published figures.
//! `cargo test --test sound -- --nocapture` prints what was measured.

mod fm;
mod measure;
mod rig;
