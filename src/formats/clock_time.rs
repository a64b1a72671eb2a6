//! Lengths of time in messages.

/// A length as people say it: `7.5 s`, `3:20`, `1:02:03`, `12 days`.
pub fn clock_time(seconds: f64) -> String {
    let whole = seconds.round() as u64;
    let (hours, minutes, rest) = (whole / 3600, whole / 60 % 60, whole % 60);
    match whole {
        0..60 => format!("{seconds:.1} s"),
        60..3600 => format!("{minutes}:{rest:02}"),
        3600..360_000 => format!("{hours}:{minutes:02}:{rest:02}"),
        _ => format!("{:.0} days", seconds / 86_400.0),
    }
}
