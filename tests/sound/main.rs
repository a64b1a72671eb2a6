//! Instruments and effects, measured against formulas and published figures.
//! `cargo test --test sound -- --nocapture` prints what was measured.

mod acid;
mod drive;
mod fm;
mod fm_playing;
mod fm_presets;
mod measure;
mod rig;
