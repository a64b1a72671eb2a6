//! The share of real time that the engine takes.

use std::time::Duration;

/// The least sound that one reading covers.
const WINDOW: Duration = Duration::from_millis(250);
const OVERLOAD: f32 = 0.95;
/// Readings in a row, as one can be a stall of the machine.
const READINGS_TO_REPORT: u32 = 4;

#[derive(Default)]
pub struct LoadMeter {
    /// The totals at the last reading.
    busy: Duration,
    played: Duration,
    share: f32,
    overloads: u32,
}

impl LoadMeter {
    /// Takes the totals of time spent and sound made. Says so once when an overload has lasted.
    pub fn measure(&mut self, busy: Duration, played: Duration) -> bool {
        let (spent, made) = (busy - self.busy, played - self.played);
        if made.is_zero() || made.max(spent) < WINDOW {
            return false;
        }
        (self.busy, self.played, self.share) = (busy, played, spent.div_duration_f32(made));
        self.overloads = if self.share > OVERLOAD { self.overloads + 1 } else { 0 };
        self.overloads == READINGS_TO_REPORT
    }

    pub fn share(&self) -> f32 {
        self.share
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lasting_overload_is_reported_once_and_a_stall_is_not() {
        let (mut meter, mut busy, mut played) = (LoadMeter::default(), 0, 0);
        let mut reports = |spent: &[u64]| {
            let mut read = |spent| {
                (busy, played) = (busy + spent, played + 250);
                meter.measure(Duration::from_millis(busy), Duration::from_millis(played))
            };
            spent.iter().filter(|spent| read(**spent)).count()
        };
        assert_eq!(reports(&[25, 5000, 25, 300, 300, 25]), 0);
        assert_eq!(reports(&[300; 20]), 1);
        assert!((meter.share() - 1.2).abs() < 1e-6);
    }
}
