//! Euclidean rhythms, kept as a formula so that a long one takes no room.

/// `hits` spread over `slots` as Bjorklund's algorithm does it, then rotated right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Euclid {
    pub hits: u32,
    pub slots: u32,
    rotation: u32,
    /// Before rotation, hit `j` is in slot `(j · slots + phase) / hits`.
    phase: u32,
}

/// A stretch of the rhythm, reduced to what finding its phase needs.
#[derive(Clone, Copy)]
struct Stretch {
    /// How late the next hit would be if it came straight after, in 1/hits of a slot.
    drift: i64,
    /// How late its latest hit is.
    latest: Option<i64>,
}

impl Stretch {
    fn then(self, next: Self) -> Self {
        let latest = self.latest.max(next.latest.map(|late| late + self.drift));
        Self { drift: self.drift + next.drift, latest }
    }

    fn times(self, copies: i64) -> Self {
        let last_copy = (self.drift * (copies - 1)).max(0);
        let latest = self.latest.filter(|_| copies > 0).map(|late| late + last_copy);
        Self { drift: self.drift * copies, latest }
    }
}

impl Euclid {
    /// Needs `hits ≤ slots` and at least one slot.
    pub fn new(hits: u32, slots: u32, rotation: i64) -> Self {
        let (k, n) = (i64::from(hits), i64::from(slots));
        let (mut front, mut fronts) = (Stretch { drift: k - n, latest: Some(0) }, k);
        let (mut back, mut backs) = (Stretch { drift: k, latest: None }, n - k);
        while fronts.min(backs) > 1 {
            let joined = front.then(back);
            if fronts > backs {
                (back, backs, fronts) = (front, fronts - backs, backs);
            } else {
                backs -= fronts;
            }
            front = joined;
        }
        let phase = front.times(fronts).then(back.times(backs)).latest.unwrap_or(0) as u32;
        Self { hits, slots, rotation: rotation.rem_euclid(n) as u32, phase }
    }

    /// The first slot at or after `slot` that holds a hit.
    pub fn next_hit(&self, slot: u32) -> Option<u32> {
        if self.hits == 0 {
            return None;
        }
        let (k, n) = (self.hits, self.slots);
        // Counted from the rhythm's repeat before this one, which keeps everything positive.
        let unrotated = slot + n - self.rotation;
        let hit = (unrotated * k).saturating_sub(self.phase).div_ceil(n);
        Some((hit * n + self.phase) / k + self.rotation - n).filter(|found| *found < n)
    }

    pub fn is_hit(&self, slot: u32) -> bool {
        self.next_hit(slot) == Some(slot)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn spelled(hits: u32, slots: u32, rotation: i64) -> String {
        let rhythm = Euclid::new(hits, slots, rotation);
        (0..slots).map(|slot| if rhythm.is_hit(slot) { 'x' } else { '.' }).collect()
    }

    #[test]
    fn the_rhythms_are_those_that_toussaint_lists() {
        assert_eq!(spelled(3, 8, 0), "x..x..x.");
        assert_eq!(spelled(5, 8, 0), "x.xx.xx.");
        assert_eq!(spelled(2, 5, 0), "x.x..");
        assert_eq!(spelled(5, 12, 0), "x..x.x..x.x.");
        assert_eq!(spelled(7, 16, 0), "x..x.x.x..x.x.x.");
        assert_eq!(spelled(13, 24, 0), "x.xx.x.x.x.x.xx.x.x.x.x.");
    }

    #[test]
    fn rotation_moves_the_hits_right() {
        assert_eq!(spelled(3, 8, 2), "x.x..x..");
        assert_eq!(spelled(3, 8, -1), "..x..x.x");
    }

    #[test]
    fn the_formula_matches_the_algorithm_run_on_strings() {
        for slots in 1..=48_usize {
            for hits in 0..=slots {
                let mut fronts = vec!["x".to_string(); hits];
                let mut backs = vec![".".to_string(); slots - hits];
                while fronts.len().min(backs.len()) > 1 {
                    let pairs = fronts.len().min(backs.len());
                    let rest = [fronts.split_off(pairs), backs.split_off(pairs)].concat();
                    fronts.iter_mut().zip(&backs).for_each(|(front, back)| front.push_str(back));
                    backs = rest;
                }
                assert_eq!(
                    spelled(hits as u32, slots as u32, 0),
                    fronts.concat() + &backs.concat()
                );
            }
        }
    }
}
