//! Prints figures beside their limits.

use std::time::Instant;

#[derive(Default)]
pub struct Results {
    pub misses: usize,
}

impl Results {
    pub fn show(&self, what: &str, figure: f64, unit: &str) {
        println!("  {what:48}{figure:8.3} {unit}");
    }

    pub fn judge(&mut self, what: &str, figure: f64, unit: &str, most: f64) {
        let holds = figure <= most;
        self.misses += usize::from(!holds);
        let verdict = if holds { "holds" } else { "MISSED" };
        self.show(what, figure, &format!("{unit:4} at most {most}: {verdict}"));
    }
}

pub fn centile(figures: impl IntoIterator<Item = f64>, centile: usize) -> f64 {
    let mut figures: Vec<_> = figures.into_iter().collect();
    figures.sort_by(f64::total_cmp);
    figures[(figures.len() - 1) * centile / 100]
}

pub fn median(figures: impl IntoIterator<Item = f64>) -> f64 {
    centile(figures, 50)
}

/// By the clock on the wall.
pub fn milliseconds(work: impl FnOnce()) -> f64 {
    let began = Instant::now();
    work();
    began.elapsed().as_secs_f64() * 1000.0
}
