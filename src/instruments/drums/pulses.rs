//! Band-limited pulses, of which the unpitched sources are made: a square wave is a pulse at each
//! edge, and noise is pulses at random. That costs by the pulse and not by the sample, and as a pulse
//! has one shape in time, they sound the same at every sample rate.

use std::f32::consts::PI;
use std::sync::{Arc, Mutex};

use wide::bytemuck::cast_slice_mut;
use wide::f32x16;

use crate::dsp::BLOCK;
use crate::dsp::noise::Noise;
use crate::dsp::vectors::{LANES, widened};
use crate::instruments::Setup;

/// Where a pulse's spectrum is 6 dB down; it is gone by 24 kHz.
pub const CEILING_HZ: f32 = 18_000.0;
/// A pulse's length, in periods of the ceiling: 16 frames at 48 kHz.
const PERIODS: f32 = 6.0;
/// A pulse is placed to within this share of its length: 1/128 frame at 48 kHz.
const PLACES: usize = 2048;
/// A pulse of weight 1 has the area of one full-scale sample at this rate.
pub const PULSE_RATE: f32 = 48_000.0;
/// Pulses of noise a second. Velvet noise is as smooth as white from about 2,000.
pub const DENSITY: f32 = 8_000.0;

/// A windowed sinc for each of `places` starts within a frame.
struct Shapes {
    sample_rate: f32,
    places: usize,
    /// The vectors that a pulse may touch. A row is that long, and begins with a vector of zeros,
    /// as does the end of the table, so that a pulse can be read from any lane.
    vectors: usize,
    rows: Vec<f32>,
}

impl Shapes {
    fn new(sample_rate: f32) -> Self {
        let length = PERIODS * (sample_rate / CEILING_HZ).max(2.4);
        let taps = (length.ceil() as usize).next_multiple_of(4);
        let (places, vectors) = (PLACES / taps, taps.div_ceil(LANES) + 1);
        let height = 2.0 * PERIODS / length * sample_rate / PULSE_RATE;
        let pulse = |frame: f32| {
            let angle = PI * (2.0 * frame / length - 1.0).clamp(-1.0, 1.0);
            let blackman = 0.42 + 0.5 * angle.cos() + 0.08 * (2.0 * angle).cos();
            let sinc = if angle == 0.0 { 1.0 } else { (PERIODS * angle).sin() / (PERIODS * angle) };
            height * blackman * sinc
        };
        let mut rows = vec![0.0; (places * vectors + 1) * LANES];
        for (place, row) in rows.chunks_exact_mut(vectors * LANES).enumerate() {
            let start = (place as f32 + 0.5) / places as f32;
            for (frame, tap) in (1..).zip(&mut row[LANES..][..taps]) {
                *tap = pulse(frame as f32 - start);
            }
        }
        Self { sample_rate, places, vectors, rows }
    }

    /// All drums share one table, which then stays in the processor's cache. Not for the audio thread.
    fn shared(sample_rate: f32) -> Arc<Self> {
        static LATEST: Mutex<Option<Arc<Shapes>>> = Mutex::new(None);
        let mut latest = LATEST.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        latest.take_if(|shapes| shapes.sample_rate != sample_rate);
        latest.get_or_insert_with(|| Arc::new(Self::new(sample_rate))).clone()
    }
}

/// Gathers pulses, and gives them out a block at a time.
pub struct Pulses {
    shapes: Arc<Shapes>,
    pending: Vec<f32x16>,
}

impl Pulses {
    pub fn new(sample_rate: f32) -> Self {
        let shapes = Shapes::shared(sample_rate);
        Self { pending: vec![f32x16::ZERO; BLOCK / LANES + shapes.vectors - 1], shapes }
    }

    /// Starts a pulse `at` frames into the next block. It adds whole vectors, each in its own
    /// place, since a load that straddles two earlier stores has to wait for both.
    #[inline(always)]
    pub fn add(&mut self, at: f32, weight: f32) {
        let Shapes { places, vectors, ref rows, .. } = *self.shapes;
        let frame = at as i32;
        let place = ((at - frame as f32) * places as i32 as f32) as i32 as usize;
        let (first, lane) = (frame as usize / LANES, frame as usize % LANES);
        let start = (place.min(places - 1) * vectors + 1) * LANES - lane;
        let (sums, parts) = (&mut self.pending[first..][..vectors], rows[start..].as_chunks().0);
        add_scaled(&mut sums[0], &parts[0], weight);
        add_scaled(&mut sums[1], &parts[1], weight);
        if vectors > 2 {
            add_rest(&mut sums[2..], &parts[2..], weight);
        }
    }

    /// Overwrites `out` with the next block.
    pub fn take(&mut self, out: &mut [f32]) {
        let (pending, frames) = (cast_slice_mut::<_, f32>(&mut self.pending), out.len());
        let taps = pending.len() - BLOCK;
        out.copy_from_slice(&pending[..frames]);
        pending.copy_within(frames..frames + taps, 0);
        pending[taps..frames + taps].fill(0.0);
    }

    pub fn clear(&mut self) {
        self.pending.fill(f32x16::ZERO);
    }
}

#[inline(always)]
fn add_scaled(sum: &mut f32x16, part: &[f32; LANES], weight: f32) {
    let mut lanes = sum.to_array();
    lanes.iter_mut().zip(part).for_each(|(sum, part)| *sum += part * weight);
    *sum = lanes.into();
}

/// Only above 48 kHz, so it is kept out of the usual loop.
#[inline(never)]
fn add_rest(sums: &mut [f32x16], parts: &[[f32; LANES]], weight: f32) {
    sums.iter_mut().zip(parts).for_each(|(sum, part)| add_scaled(sum, part, weight));
}

/// Velvet noise: in each short slot of time, one pulse at a random place and of a random sign.
pub struct Velvet {
    random: Noise,
    /// The length in frames, as is where the next one begins.
    slot: f32,
    next: f32,
    /// Decides the next pulse.
    draw: f32,
}

impl Velvet {
    pub fn new(setup: &Setup) -> Self {
        let mut random = Noise::new(setup.seed);
        Self { draw: random.tick(), random, slot: setup.sample_rate / DENSITY, next: 0.0 }
    }

    #[inline(always)]
    pub fn add(&mut self, pulses: &mut Pulses, frames: usize, weight: f32) {
        loop {
            let at = self.next + self.draw.abs() * self.slot;
            if at >= frames as f32 {
                break;
            }
            pulses.add(at.max(0.0), weight.copysign(self.draw));
            self.next += self.slot;
            self.draw = self.random.tick();
        }
        self.next -= frames as f32;
    }
}

/// Noise by itself.
pub struct Hiss {
    velvet: Velvet,
    pulses: Pulses,
}

impl Hiss {
    pub fn new(setup: &Setup) -> Self {
        Self { velvet: Velvet::new(setup), pulses: Pulses::new(setup.sample_rate) }
    }

    pub fn render(&mut self, out: &mut [f32]) {
        widened(
            #[inline(always)]
            || self.velvet.add(&mut self.pulses, out.len(), 1.0),
        );
        self.pulses.take(out);
    }
}
