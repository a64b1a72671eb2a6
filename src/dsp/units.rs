//! Conversions between the units that musicians and samples are counted in.

/// A level below which a sound counts as gone: −120 dBFS.
pub const SILENCE: f32 = 1e-6;
/// Two equal lags in a row cover 95% of the way in this many time constants. Unlike one lag, they
/// set off without a corner.
pub const TWO_LAG_SPAN: f32 = 4.744;

#[inline]
pub fn db_to_gain(db: f32) -> f32 {
    (db * (std::f32::consts::LN_10 / 20.0)).exp()
}

#[inline]
pub fn gain_to_db(gain: f32) -> f32 {
    20.0 * gain.log10()
}

#[inline]
pub fn semitones_to_ratio(semitones: f32) -> f32 {
    (semitones / 12.0).exp2()
}

/// Equal temperament, with MIDI note 69 at 440 Hz.
#[inline]
pub fn note_to_hz(note: f32) -> f32 {
    440.0 * semitones_to_ratio(note - 69.0)
}

/// What an RC lag keeps of its distance each sample, given its time constant.
#[inline]
pub fn lag_pole(tau_ms: f32, sample_rate: f32) -> f32 {
    (-1000.0 / (tau_ms * sample_rate)).exp()
}

/// The pole for an envelope time, which covers 95% of the way: three time constants.
#[inline]
pub fn envelope_pole(ms: f32, sample_rate: f32) -> f32 {
    lag_pole(ms / 3.0, sample_rate)
}

/// The pole for a slide's time, which covers 90% of its interval.
#[inline]
pub fn slide_pole(ms: f32, sample_rate: f32) -> f32 {
    lag_pole(ms.max(0.01) / std::f32::consts::LN_10, sample_rate)
}

/// How many time constants of `tau_ms` pass in so many frames.
#[inline]
pub fn time_constants(frames: usize, tau_ms: f32, sample_rate: f32) -> f32 {
    frames as f32 * 1000.0 / (tau_ms * sample_rate)
}

/// The integrator gain that puts a trapezoidal filter's corner exactly at `hz`.
#[inline]
pub fn prewarp(hz: f32, sample_rate: f32) -> f32 {
    (std::f32::consts::PI * (hz / sample_rate).min(0.495)).tan()
}

/// An S-curve from 0 to 1 that starts and ends flat.
#[inline]
pub fn smoothstep(x: f32) -> f32 {
    x * x * (3.0 - 2.0 * x)
}
