//! The six Schmitt-trigger oscillators behind the hats, the cymbal and the cowbell.

/// Parts are not matched, so every machine has its own. These are read from the partials of the
/// recorded one. The cowbell takes the first two.
pub const HZ: [f32; 6] = [558.4, 823.5, 345.4, 425.6, 486.4, 631.0];
/// The share of each period for which an oscillator is high.
pub const DUTY: f32 = 0.462;
