//! The tempo that synced delays are given. A measured tempo never stops moving, and each move would
//! bend their pitch, so this one holds until the measure has plainly left it.

use crate::song::limits::{FASTEST_TEMPO, SLOWEST_TEMPO};

/// How far the measure must be from the tempo held: in standard errors, plus a share of the tempo.
const ERRORS_APART: f64 = 4.0;
const SHARE_APART: f64 = 0.0005;
/// For so many pulses after a change the measure is still sharpening, and a smaller gap counts.
/// So the last small correction comes within two bars, and not in the middle of the music.
const SETTLING_PULSES: u32 = 140;
const ERRORS_APART_WHILE_SETTLING: f64 = 3.0;
/// For how many pulses in a row.
const PULSES_APART: u32 = 12;
/// A new tempo is the roundest number within this many standard errors of the measure.
const ROUNDING_ERRORS: f64 = 2.5;
const ROUNDINGS: [f64; 4] = [1.0, 2.0, 10.0, 100.0];

pub struct SteadyTempo {
    pub tempo: f64,
    pulses_apart: u32,
    /// The pulses of settling that are left.
    settling: u32,
}

impl SteadyTempo {
    pub fn new(tempo: f64) -> Self {
        Self { tempo, pulses_apart: 0, settling: 0 }
    }

    /// Takes one pulse's measure of the tempo, with its standard error.
    pub fn take(&mut self, measured: f64, error: f64) {
        self.settling = self.settling.saturating_sub(1);
        let most = match self.settling {
            0 => ERRORS_APART * error + SHARE_APART * measured,
            _ => ERRORS_APART_WHILE_SETTLING * error,
        };
        let is_apart = (measured - self.tempo).abs() > most;
        self.pulses_apart = if is_apart { self.pulses_apart + 1 } else { 0 };
        if self.pulses_apart == PULSES_APART {
            let mut rounded = ROUNDINGS.iter().map(|parts| (measured * parts).round() / parts);
            let near = rounded.find(|round| (round - measured).abs() <= ROUNDING_ERRORS * error);
            self.tempo = near.unwrap_or(measured).clamp(SLOWEST_TEMPO, FASTEST_TEMPO);
            self.pulses_apart = 0;
            if self.settling == 0 {
                self.settling = SETTLING_PULSES;
            }
        }
    }
}
