//! One cycle of a wave, kept with many different numbers of harmonics so that no note aliases.

use std::f64::consts::PI;

use rustfft::FftPlannerScalar;
use rustfft::num_complex::Complex;
use wide::f32x4;

/// Enough to reach 20 kHz from any note that can be heard.
pub const MOST_HARMONICS: usize = 1024;
/// Each cycle has this many times the harmonics of the one before: a quarter of an octave.
const SPACING: f64 = 1.189;
/// Points to a period of the top harmonic, which puts a cubic B-spline's images at −83 dB.
const POINTS: usize = 12;
const FEWEST_POINTS: usize = 256;

/// The cycles, from the fewest harmonics, which is none, to the most.
pub struct Wavetable(Vec<Cycle>);

impl Wavetable {
    /// `harmonic` gives the cosine and sine in each, from 1 to `count`.
    pub fn new(count: usize, harmonic: impl Fn(usize) -> [f64; 2]) -> Self {
        let next =
            |&n: &usize| (n < count).then(|| ((n as f64 * SPACING) as usize).clamp(n + 1, count));
        // The scalar transform gives the same samples on every processor.
        let mut planner = FftPlannerScalar::new();
        let cycle = |harmonics| Cycle::new(harmonics, &harmonic, &mut planner);
        Self(std::iter::successors(Some(0), next).map(cycle).collect())
    }

    /// The fullest cycle that has no more than so many harmonics.
    #[inline]
    pub fn up_to(&self, harmonics: usize) -> &Cycle {
        &self.0[self.0.partition_point(|cycle| cycle.harmonics <= harmonics) - 1]
    }

    pub fn peak(&self) -> f32 {
        let points = &self.up_to(usize::MAX).points;
        points.iter().fold(0.0, |most, point| point.abs().max(most))
    }
}

pub struct Cycle {
    pub harmonics: usize,
    /// There are two to this power, with one more before and two after from the next cycles.
    bits: u32,
    points: Vec<f32>,
}

impl Cycle {
    fn new(
        harmonics: usize,
        harmonic: impl Fn(usize) -> [f64; 2],
        planner: &mut FftPlannerScalar<f64>,
    ) -> Self {
        let length = (POINTS * harmonics).max(FEWEST_POINTS).next_power_of_two();
        let mut bins = vec![Complex::ZERO; length];
        for (n, bin) in bins.iter_mut().enumerate().skip(1).take(harmonics) {
            let ([cos, sin], angle) = (harmonic(n), PI * n as f64 / length as f64);
            // Makes up for the spline's droop.
            *bin = Complex::new(cos, -sin) * (angle / angle.sin()).powi(4);
        }
        planner.plan_fft_inverse(length).process(&mut bins);
        let points = bins.iter().cycle().skip(length - 1).take(length + 3);
        Self {
            harmonics,
            bits: length.ilog2(),
            points: points.map(|point| point.re as f32).collect(),
        }
    }

    /// The wave at four phases, in each of which a turn is 2³².
    #[inline]
    pub fn read(&self, phases: [u32; 4]) -> f32x4 {
        let around = phases.map(|phase| {
            let points = &self.points[(phase >> (32 - self.bits)) as usize..][..4];
            f32x4::from([points[0], points[1], points[2], points[3]])
        });
        let [a, b, c, d] = f32x4::transpose(around);
        let share = phases.map(|phase| ((phase << self.bits) >> 8) as i32 as f32);
        let t = f32x4::from(share) * (1.0 / (1 << 24) as f32);
        let (slope, curve, twist) = (c - a, a + c - (b + b), (d - a) * (1.0 / 3.0) + (b - c));
        b + curve * (1.0 / 6.0) + t * 0.5 * (slope + t * (curve + t * twist))
    }
}
