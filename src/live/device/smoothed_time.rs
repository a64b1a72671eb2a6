//! The card's time, without the shake that each callback gives it.

/// How slowly the card's own reckoning of time is followed, and how far it may stray.
const SMOOTHING_SECONDS: f64 = 0.5;
const MOST_STRAY_SECONDS: f64 = 0.03;

/// Each callback puts the card's time a little earlier or later, which would shake a clock.
#[derive(Default)]
pub struct SmoothedTime {
    seconds: f64,
    /// For how long the card's time has been steady.
    steady: f64,
}

impl SmoothedTime {
    /// `reckoned` is the card's time, and `passed` the system's since the last call, in seconds.
    pub fn follow(&mut self, reckoned: f64, passed: f64) -> f64 {
        let stray = reckoned - (self.seconds + passed);
        if reckoned == 0.0 || stray.abs() > MOST_STRAY_SECONDS {
            *self = Self { seconds: reckoned, steady: 0.0 };
        } else if passed > 0.0 {
            self.steady += passed;
            self.seconds += passed + stray * (passed / self.steady.min(SMOOTHING_SECONDS)).min(1.0);
        }
        self.seconds
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shaky_card_is_followed_smoothly_and_a_jump_at_once() {
        let mut time_heard = SmoothedTime::default();
        for millisecond in 1..3000 {
            let time = f64::from(millisecond) / 1000.0;
            let shake = if millisecond / 20 % 2 == 0 { 0.005 } else { -0.005 };
            let error = time_heard.follow(time + shake, 0.001) - time;
            assert!(time < 1.0 || error.abs() < 0.0003, "{error} at {time}");
        }
        assert_eq!(time_heard.follow(4.0, 0.001), 4.0);
    }
}
