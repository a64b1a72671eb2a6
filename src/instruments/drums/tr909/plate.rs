//! The steady ring of a cymbal: hundreds of inharmonic modes over a wash of noise.
//!
//! So many sines are too dear to add up as they play. They are added up once, by an inverse FFT,
//! into a loop of four bands that can each have an envelope.

use std::f32::consts::PI;

use rustfft::FftPlannerScalar;
use rustfft::num_complex::Complex;
use wide::f32x4;

use crate::dsp::BLOCK;
use crate::dsp::noise::Noise;
use crate::dsp::sine::sine;
use crate::dsp::units::db_to_gain;
use crate::dsp::vectors::block_of;

/// The loop lasts a second, so this is also its sample rate, and each bin is 1 Hz. So high a
/// rate keeps the images of the interpolation faint.
const FRAMES: usize = 1 << 17;
/// The bits of a place that lie between two frames.
const FRACTION_BITS: u32 = 32 - FRAMES.ilog2();
const LOWEST_HZ: usize = 40;
const HIGHEST_HZ: usize = 20_000;
/// What is left of the lowest band below its edge.
const RUMBLE: f32 = 0.14;

#[derive(Clone, Copy)]
pub struct Plate {
    /// The lower edge of each band.
    pub edges_hz: [f32; 4],
    /// The mean distance between modes, which in a thin plate is the same at every frequency.
    pub spacing_hz: f32,
    /// The share of the power that is noise.
    pub wash: f32,
    /// The modes that stand out: frequency, and decibels over an average one.
    pub strong_modes: [(usize, f32); 6],
    /// Scatters the other modes.
    pub seed: u64,
}

impl Plate {
    pub fn middle_hz(&self, band: usize) -> f32 {
        (self.edges_hz[band] * self.edges_hz.get(band + 1).unwrap_or(&(HIGHEST_HZ as f32))).sqrt()
    }

    /// The amplitude and phase at each frequency, with a mean power near 1.
    fn spectrum(&self) -> Vec<Complex<f32>> {
        let mut random = Noise::new(self.seed);
        let turned = |level: f32, turns: f32| Complex::new(sine(turns + 0.25), sine(turns)) * level;
        let mut bins: Vec<_> =
            (0..HIGHEST_HZ).map(|_| turned(self.wash.sqrt(), random.tick())).collect();
        let average = ((1.0 - self.wash) * self.spacing_hz).sqrt();
        let slot_at = |hz: f32| (hz / self.spacing_hz) as usize;
        for slot in slot_at(self.edges_hz[0])..slot_at(HIGHEST_HZ as f32) {
            let hz = (slot as f32 + 0.99 * random.tick().abs()) * self.spacing_hz;
            // Most modes are weak and a few are strong. The mean of this square is 1.
            let level = 5_f32.sqrt() * random.tick().powi(2);
            bins[hz as usize] += turned(average * level, random.tick());
        }
        for (hz, db) in self.strong_modes {
            bins[hz] = turned(average * db_to_gain(db), random.tick());
        }
        bins
    }

    /// Each band's share of a frequency. Above the lowest edge they add up to 1.
    fn shares(&self, hz: f32) -> [f32; 4] {
        let [a, b, c, d] = self.edges_hz.map(|edge| 1.0 / (1.0 + (edge / hz).powi(6)));
        [a.sqrt().max(RUMBLE) * (1.0 - b), b * (1.0 - c), c * (1.0 - d), d]
    }

    /// A band in each lane, at a total power near 1.
    pub fn ring(&self) -> Ring {
        // Two bands share each transform, as its real and imaginary parts.
        let mut pairs = [(); 2].map(|()| vec![Complex::ZERO; FRAMES]);
        for (hz, bin) in self.spectrum().into_iter().enumerate().skip(LOWEST_HZ) {
            // Makes up for the treble that the spline in `Ring::at` takes.
            let share = hz as f32 / FRAMES as f32;
            let lift = (PI * share / sine(0.5 * share)).powi(4);
            let bin = bin * (lift / (2.0 * HIGHEST_HZ as f32).sqrt());
            let [a, b, c, d] = self.shares(hz as f32);
            for (pair, bands) in pairs.iter_mut().zip([Complex::new(a, b), Complex::new(c, d)]) {
                (pair[hz], pair[FRAMES - hz]) = (bands * bin, bands * bin.conj());
            }
        }
        // The scalar transform gives the same samples on every processor.
        let fft = FftPlannerScalar::new().plan_fft_inverse(FRAMES);
        pairs.iter_mut().for_each(|pair| fft.process(pair));
        let frames = (0..FRAMES + 3).map(|frame| {
            let (low, high) = (pairs[0][frame % FRAMES], pairs[1][frame % FRAMES]);
            f32x4::from([low.re, low.im, high.re, high.im])
        });
        Ring(frames.collect())
    }
}

/// The loop, and after it its first three frames again.
pub struct Ring(Vec<f32x4>);

impl Ring {
    /// Each band at the first `frames` of some places in the loop, which is 2³² long, by a cubic
    /// B-spline.
    #[inline(always)]
    pub fn at(&self, places: &[u32; BLOCK], frames: usize) -> [[f32; BLOCK]; 4] {
        let after = block_of(
            frames,
            #[inline(always)]
            |frame| {
                (places[frame] % (1 << FRACTION_BITS)) as i32 as f32 / (1 << FRACTION_BITS) as f32
            },
        );
        let outer = |x: f32| x * x * x * (1.0 / 6.0);
        let inner = |x: f32| 2.0 / 3.0 + x * x * (0.5 * x - 1.0);
        let weights = [
            block_of(frames, |frame| outer(1.0 - after[frame])),
            block_of(frames, |frame| inner(after[frame])),
            block_of(frames, |frame| inner(1.0 - after[frame])),
            block_of(frames, |frame| outer(after[frame])),
        ];
        let (ring, mut bands) = (&self.0[..FRAMES + 3], [[0.0; BLOCK]; 4]);
        for start in (0..frames.div_ceil(4).min(BLOCK / 4)).map(|quad| 4 * quad) {
            let mut quad = [f32x4::ZERO; 4];
            for (frame, own) in (start..).zip(&mut quad) {
                let first = (places[frame] >> FRACTION_BITS) as usize;
                let tap = |tap: usize| ring[first + tap] * weights[tap][frame];
                *own = (tap(0) + tap(1)) + (tap(2) + tap(3));
            }
            for (band, quad) in bands.iter_mut().zip(f32x4::transpose(quad)) {
                band[start..start + 4].copy_from_slice(quad.as_array());
            }
        }
        bands
    }
}
