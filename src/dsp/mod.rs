//! Oscillators, filters, envelopes and delay lines: numbers in, numbers out.

pub mod blep;
pub mod block_line;
pub mod colour;
pub mod delay_line;
pub mod diode;
pub mod elliptic;
pub mod envelope;
pub mod exp;
pub mod fade;
pub mod lfo;
pub mod limiter;
pub mod moog;
pub mod noise;
pub mod oversample;
pub mod ramp;
pub mod saturate;
pub mod sinc;
pub mod sine;
pub mod svf;
pub mod time_follower;
pub mod units;
pub mod wavetable;

/// The most frames that any processor is asked for at once.
pub const BLOCK: usize = 64;

/// One sample of the left side and one of the right.
pub type Frame = [f32; 2];
