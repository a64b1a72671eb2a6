//! Four-point polynomial corrections that band-limit a waveform's jumps and corners.
//!
//! Each is the difference between the sharp feature and the same feature smoothed by a cubic
//! B-spline. Add it to the two samples before the feature and the two after. `late` is how long
//! after the feature the third of those falls, from 0 to 1 sample.

/// The correction for a jump of +1 (polyBLEP).
#[inline]
pub fn step(late: f32) -> [f32; 4] {
    let outer = |t: f32| t * t * t * t / 24.0;
    let inner = |t: f32| 0.5 + t * (-2.0 / 3.0 + t * t * (1.0 / 3.0 - t / 8.0));
    let early = 1.0 - late;
    [outer(late), inner(early), -inner(late), -outer(early)]
}

/// The correction for a slope that grows by 1 a sample (polyBLAMP).
#[inline]
pub fn corner(late: f32) -> [f32; 4] {
    let outer = |t: f32| t * t * t * t * t / 120.0;
    let inner =
        |t: f32| 7.0 / 30.0 + t * (-0.5 + t * (1.0 / 3.0 + t * t * (t / 40.0 - 1.0 / 12.0)));
    let early = 1.0 - late;
    [outer(late), inner(early), inner(late), outer(early)]
}
