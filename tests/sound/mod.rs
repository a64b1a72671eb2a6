//! Instruments and effects, measured against formulas and published figures.
//! `cargo test --test all sound:: -- --nocapture` prints what was measured.

mod acid;
mod acid_recordings;
mod breaks;
mod chorus;
mod comp;
mod crush;
mod delay;
mod drive;
mod drums;
mod dx7;
mod eq;
mod filter;
mod flanger;
mod fm;
mod fm_playing;
mod fm_presets;
mod jumps;
mod ladder;
mod likeness;
mod limiter;
mod measure;
mod moving_filter;
mod phaser;
mod presets;
mod reverb;
mod rig;
mod ring;
mod sample;
mod slices;
mod stereo;
mod stutter;
mod synth;
mod tr808;
mod tr909;
mod walk;
