//! Signals to feed in, and ways to measure what comes out.

use std::f64::consts::TAU;

use realfft::RealFftPlanner;

pub fn db(amplitude: f64) -> f64 {
    20.0 * amplitude.log10()
}

pub fn hz(pitch: f32) -> f64 {
    440.0 * ((f64::from(pitch) - 69.0) / 12.0).exp2()
}

pub fn peak(signal: &[f32]) -> f64 {
    assert!(signal.iter().all(|sample| sample.is_finite()), "a sample is not finite");
    signal.iter().fold(0.0, |most, sample| f64::from(sample.abs()).max(most))
}

pub fn rms(signal: &[f32]) -> f64 {
    (signal.iter().map(|&sample| f64::from(sample).powi(2)).sum::<f64>() / signal.len() as f64)
        .sqrt()
}

pub fn sine(hz: f64, amplitude: f64, seconds: f64, rate: f32) -> Vec<f32> {
    let rate = f64::from(rate);
    (0..(seconds * rate) as usize)
        .map(|n| (amplitude * (TAU * hz * n as f64 / rate).sin()) as f32)
        .collect()
}

pub fn impulse(amplitude: f32, frames: usize) -> Vec<f32> {
    let mut signal = vec![0.0; frames];
    signal[0] = amplitude;
    signal
}

/// The size of a signal's Fourier transform at `hz`: an impulse response's gain there.
pub fn gain_at(response: &[f32], hz: f64, rate: f32) -> f64 {
    let (mut re, mut im) = (0.0, 0.0);
    for (n, &sample) in response.iter().enumerate() {
        let (sin, cos) = (TAU * hz * n as f64 / f64::from(rate)).sin_cos();
        re += f64::from(sample) * cos;
        im += f64::from(sample) * sin;
    }
    re.hypot(im)
}

const KAISER_BETA: f64 = 24.0;
/// The window's main lobe reaches √(1 + (β/π)²) = 7.7 bins either side.
const LOBE_BINS: f64 = 9.0;

fn bessel_i0(x: f64) -> f64 {
    let mut term = 1.0;
    1.0 + (1..60)
        .map(|k| {
            term *= (x / (2.0 * f64::from(k))).powi(2);
            term
        })
        .sum::<f64>()
}

/// A power spectrum through a Kaiser window of β = 24. The bins sum to the mean square.
pub struct Spectrum {
    pub power: Vec<f64>,
    pub bin_hz: f64,
}

impl Spectrum {
    pub fn of(signal: &[f32], rate: f32) -> Self {
        let length = signal.len() as f64;
        let window: Vec<f64> = (0..signal.len())
            .map(|n| {
                bessel_i0(KAISER_BETA * (1.0 - (2.0 * n as f64 / length - 1.0).powi(2)).sqrt())
            })
            .collect();
        let scale = 2.0 / (length * window.iter().map(|w| w * w).sum::<f64>());
        let mut input: Vec<f64> =
            signal.iter().zip(&window).map(|(&x, w)| f64::from(x) * w).collect();
        let fft = RealFftPlanner::new().plan_fft_forward(input.len());
        let mut bins = fft.make_output_vec();
        fft.process(&mut input, &mut bins).unwrap();
        Self {
            power: bins.iter().map(|bin| bin.norm_sqr() * scale).collect(),
            bin_hz: f64::from(rate) / length,
        }
    }

    /// Each bin from `low` to `high` Hz, as its frequency and power.
    pub fn bins(&self, low: f64, high: f64) -> impl Iterator<Item = (f64, f64)> + '_ {
        let first = (low / self.bin_hz).ceil().max(0.0) as usize;
        let bins = self.power.iter().enumerate().skip(first);
        bins.map(|(bin, &power)| (bin as f64 * self.bin_hz, power))
            .take_while(move |(hz, _)| *hz <= high)
    }

    pub fn band(&self, low: f64, high: f64) -> f64 {
        self.bins(low, high).map(|(_, power)| power).sum()
    }

    /// The amplitude of a steady tone at `hz`.
    pub fn amplitude(&self, hz: f64) -> f64 {
        let lobe = LOBE_BINS * self.bin_hz;
        (2.0 * self.band(hz - lobe, hz + lobe)).sqrt()
    }

    /// The centre of the power from `low` to `high` Hz: a lone tone's exact frequency.
    pub fn centroid(&self, low: f64, high: f64) -> f64 {
        self.bins(low, high).map(|(hz, power)| hz * power).sum::<f64>() / self.band(low, high)
    }

    /// All from 20 Hz to 20 kHz that is no harmonic of `fundamental`, against the harmonics, in dB.
    pub fn aliasing_db(&self, fundamental: f64) -> f64 {
        let lobe = LOBE_BINS * self.bin_hz;
        assert!(fundamental > 4.0 * lobe, "too short a signal to see between the harmonics");
        let (mut harmonic, mut other) = (0.0, 0.0);
        for (hz, power) in self.bins(20.0, 20_000.0) {
            let nearest = (hz / fundamental).round().max(1.0) * fundamental;
            *(if (hz - nearest).abs() <= lobe { &mut harmonic } else { &mut other }) += power;
        }
        10.0 * (other / harmonic).log10()
    }
}
