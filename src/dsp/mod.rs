//! Oscillators, filters, envelopes and delay lines: numbers in, numbers out.

pub(crate) mod blep;
pub(crate) mod block_line;
pub(crate) mod colour;
mod dc_servo;
pub(crate) mod delay_line;
pub mod diode;
pub mod elliptic;
pub(crate) mod envelope;
pub(crate) mod exp;
pub(crate) mod fade;
pub(crate) mod lfo;
pub mod limiter;
pub mod loudness;
pub(crate) mod moog;
pub mod noise;
pub mod oversample;
pub(crate) mod ramp;
pub(crate) mod saturate;
pub(crate) mod sinc;
pub(crate) mod sine;
pub(crate) mod state_space;
pub(crate) mod stereo_line;
pub mod svf;
pub(crate) mod time_follower;
mod true_peak;
pub mod units;
mod unrolled;
pub(crate) mod vectors;
pub(crate) mod wavetable;

/// The most frames that any processor is asked for at once.
pub const BLOCK: usize = 64;

/// A block of the left side and one of the right.
pub type StereoBlock = [[f32; BLOCK]; 2];

/// One sample of the left side and one of the right.
pub type Frame = [f32; 2];
