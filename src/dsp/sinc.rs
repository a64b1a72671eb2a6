//! Reads a recording between its samples, at any speed, through a windowed sinc.

use std::f64::consts::PI;
use std::sync::LazyLock;

use wide::f32x4;

/// The kernel at the recording's own speed. Flat to 91% of Nyquist, and 90 dB down from 109%.
const TAPS: f64 = 64.0;
const WINDOW_SHAPE: f64 = 9.2;
/// Straight lines between this many positions to a sample are true to −94 dB.
const PHASES: f64 = 256.0;
/// Read faster, a recording needs a lower cutoff, and so a longer kernel.
const KERNELS_AN_OCTAVE: usize = 8;
const OCTAVES: usize = 4;
pub const MOST_TAPS: usize = (TAPS as usize) << OCTAVES;

pub struct Kernels(Vec<Kernel>);

impl Kernels {
    /// The first call makes them, so it is not for the audio thread.
    pub fn shared() -> &'static Self {
        static KERNELS: LazyLock<Kernels> = LazyLock::new(|| {
            let stretch = |n| (n as f64 / KERNELS_AN_OCTAVE as f64).exp2();
            Kernels((0..=OCTAVES * KERNELS_AN_OCTAVE).map(stretch).map(Kernel::new).collect())
        });
        &KERNELS
    }

    /// The kernel for reading `speed` samples of the recording for each that is played.
    pub fn at(&self, speed: f64) -> &Kernel {
        let index = (speed.log2() * KERNELS_AN_OCTAVE as f64).ceil() as usize;
        &self.0[index.min(self.0.len() - 1)]
    }
}

pub struct Kernel {
    taps: usize,
    phases: usize,
    /// A row of taps for each phase from 0 to `phases`.
    rows: Vec<f32>,
}

impl Kernel {
    fn new(stretch: f64) -> Self {
        let taps = ((TAPS * stretch).ceil() as usize).next_multiple_of(8);
        let phases = (PHASES / stretch).ceil() as usize;
        let weight = |index: usize| {
            let centre = (taps / 2 - 1) as f64 + (index / taps) as f64 / phases as f64;
            let distance = (index % taps) as f64 - centre;
            let angle = PI * distance / stretch;
            let sinc = if angle == 0.0 { 1.0 } else { angle.sin() / angle };
            // Close to Kaiser's window, and far quicker to work out.
            let arc = (1.0 - (2.0 * distance / taps as f64).powi(2)).max(0.0).sqrt();
            (sinc * (WINDOW_SHAPE * arc).cosh() / WINDOW_SHAPE.cosh() / stretch) as f32
        };
        Self { taps, phases, rows: (0..taps * (phases + 1)).map(weight).collect() }
    }

    pub fn taps(&self) -> usize {
        self.taps
    }

    /// The value `fraction` of the way between the middle two samples of `window`, which is
    /// [`Self::taps`] long.
    #[inline]
    pub fn read(&self, window: &[f32], fraction: f64) -> f32 {
        let phase = fraction * self.phases as f64;
        let row = (phase as usize).min(self.phases - 1);
        let (early, late) = self.rows[row * self.taps..][..2 * self.taps].split_at(self.taps);
        let [window, early, late] = [window, early, late].map(|all| all.as_chunks::<4>().0);
        let (mut before, mut after) = (f32x4::ZERO, f32x4::ZERO);
        for ((samples, early), late) in window.iter().zip(early).zip(late) {
            before += f32x4::from(*samples) * f32x4::from(*early);
            after += f32x4::from(*samples) * f32x4::from(*late);
        }
        (before + (after - before) * (phase - row as f64) as f32).reduce_add()
    }
}
