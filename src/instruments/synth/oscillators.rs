//! A voice's sound before its filter: one to seven oscillators, or noise.

use std::f64::consts::PI;
use std::sync::LazyLock;

use wide::f32x4;

use super::table::{MOST_OSCILLATORS, Wave};
use crate::dsp::BLOCK;
use crate::dsp::colour::{Colour, ColouredNoise};
use crate::dsp::noise::scramble;
use crate::dsp::units::{lag_pole, semitones_to_ratio};
use crate::dsp::wavetable::{Cycle, MOST_HARMONICS, Wavetable};

/// No harmonic is higher, so the sound is the same at every usual sample rate.
const TOP_HZ: f32 = 22_000.0;
const TURN: f32 = (1_u64 << 32) as f32;
/// A pulse of no width would be silent.
const NARROWEST: f32 = 0.01;
const WIDTH_LAG_MS: f32 = 0.7;

/// A block, four frames at a time.
pub type Quads = [f32x4; BLOCK / 4];

struct Tables {
    saw: Wavetable,
    /// The saw's integral. A pulse is the difference of two saws, and a triangle of two of these.
    parabola: Wavetable,
    sine: Wavetable,
    impulse: Wavetable,
}

static TABLES: LazyLock<Tables> = LazyLock::new(|| Tables {
    saw: Wavetable::new(MOST_HARMONICS, |n| [0.0, 2.0 / (PI * n as f64)]),
    parabola: Wavetable::new(MOST_HARMONICS, |n| [-(PI * n as f64).powi(-2), 0.0]),
    sine: Wavetable::new(1, |_| [0.0, 1.0]),
    impulse: Wavetable::new(MOST_HARMONICS, |_| [1.0, 0.0]),
});

/// What every voice's oscillators share.
pub struct Waves {
    tables: &'static Tables,
    additive: Wavetable,
    additive_gain: f32,
    colours: [Colour; 3],
    /// Two lags in a row. Straight lines from block to block would leave sidebands at that rate.
    width: [f32; 2],
    /// For each frame: half the width as a phase, and what brings a triangle's peak to 1.
    half_widths: [u32; BLOCK],
    tri_gains: [f32; BLOCK],
    width_pole: f32,
    sample_rate: f32,
}

impl Waves {
    pub fn new(partials: &[f64], sample_rate: f32) -> Self {
        let additive = Wavetable::new(partials.len(), |n| [0.0, partials[n - 1]]);
        Self {
            tables: &TABLES,
            additive_gain: 1.0 / additive.peak(),
            additive,
            colours: [Colour::white, Colour::pink, Colour::brown].map(|new| new(sample_rate)),
            width: [0.5; 2],
            half_widths: [0; BLOCK],
            tri_gains: [0.0; BLOCK],
            width_pole: lag_pole(WIDTH_LAG_MS, sample_rate),
            sample_rate,
        }
    }

    pub fn jump_to_width(&mut self, width: f32) {
        self.width = [width; 2];
    }

    /// Call before each block of a wave that has a width.
    pub fn move_width(&mut self, widths: impl Iterator<Item = f32>) {
        let [first, second] = &mut self.width;
        for ((half, gain), goal) in self.half_widths.iter_mut().zip(&mut self.tri_gains).zip(widths)
        {
            *first = goal + (*first - goal) * self.width_pole;
            *second = *first + (*second - *first) * self.width_pole;
            let width = second.clamp(NARROWEST, 1.0 - NARROWEST);
            (*half, *gain) = ((0.5 * TURN * width) as u32, 1.0 / (width * (1.0 - width)));
        }
    }
}

/// The settings that cannot glide, so that a change of either is a crossfade.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Source {
    pub wave: Wave,
    pub unison: usize,
}

/// A source, with each oscillator's frequency as a multiple of the note's, from the lowest up.
pub struct Stack {
    source: Source,
    ratios: [f32; MOST_OSCILLATORS],
}

impl Stack {
    pub fn new(source: Source, detune: f32) -> Self {
        let (mut ratios, gaps) = ([1.0; MOST_OSCILLATORS], source.unison as f32 - 1.0);
        if source.unison > 1 {
            for (n, ratio) in ratios[..source.unison].iter_mut().enumerate() {
                *ratio = semitones_to_ratio(detune * (2.0 * n as f32 / gaps - 1.0));
            }
        }
        Self { source, ratios }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Oscillators {
    phases: [u32; MOST_OSCILLATORS],
    /// How many harmonics fitted in the block before.
    room: Option<usize>,
    noise: ColouredNoise,
}

impl Oscillators {
    /// The first starts at the same phase in every note, and the others anywhere.
    pub fn new(seed: u64) -> Self {
        let phase = |n| if n == 0 { 0 } else { scramble(seed ^ n as u64) as u32 };
        Self { phases: std::array::from_fn(phase), room: None, noise: ColouredNoise::new(seed) }
    }

    /// For a change of source. The old colour's state would be a thump in the new one.
    pub fn restart_noise(&mut self, seed: u64) {
        self.noise = ColouredNoise::new(seed);
    }

    pub fn render(&mut self, waves: &Waves, stack: &Stack, hz: f32, frames: usize) -> Quads {
        let (Source { wave, unison }, tables) = (stack.source, waves.tables);
        let room = TOP_HZ.min(0.5 * waves.sample_rate) / (hz * stack.ratios[unison - 1]);
        let (table, gain) = match wave {
            Wave::Saw | Wave::Pulse => (&tables.saw, 1.0),
            Wave::Tri => (&tables.parabola, 1.0),
            Wave::Sine => (&tables.sine, 1.0),
            Wave::Impulse => (&tables.impulse, 1.0 / room.clamp(1.0, MOST_HARMONICS as f32)),
            Wave::Additive => (&waves.additive, waves.additive_gain),
            Wave::White => return self.hiss(&waves.colours[0], frames),
            Wave::Pink => return self.hiss(&waves.colours[1], frames),
            Wave::Brown => return self.hiss(&waves.colours[2], frames),
        };
        let steps = stack.ratios.map(|ratio| (hz * ratio / waves.sample_rate * TURN) as u32);
        let (phases, gain) = (&mut self.phases[..unison], gain / (unison as f32).sqrt());
        let sum = |cycle| {
            let mut out = Quads::default();
            for (&phase, step) in phases.iter().zip(steps) {
                add(waves, wave, cycle, [phase, step], gain, &mut out[..frames.div_ceil(4)]);
            }
            out
        };
        let cycle = table.up_to(room as usize);
        let mut out = sum(cycle);
        // In a slide the top harmonics come and go, which would tick.
        let before = self.room.replace(room as usize).filter(|before| *before != room as usize);
        let before = before.map(|room| table.up_to(room));
        if let Some(before) = before.filter(|before| before.harmonics != cycle.harmonics) {
            crossfade(&mut out, &sum(before), [0.0, 1.0], frames);
        }
        for (phase, step) in phases.iter_mut().zip(steps) {
            *phase = phase.wrapping_add(step.wrapping_mul(frames as u32));
        }
        out
    }

    fn hiss(&mut self, colour: &Colour, frames: usize) -> Quads {
        let mut out = [[0.0; 4]; BLOCK / 4];
        out.as_flattened_mut()[..frames].fill_with(|| self.noise.tick(colour));
        out.map(f32x4::from)
    }
}

#[inline]
fn add(waves: &Waves, wave: Wave, cycle: &Cycle, motion: [u32; 2], gain: f32, out: &mut [f32x4]) {
    let [phase, step] = motion;
    let mut phases = [0, 1, 2, 3].map(|n| phase.wrapping_add(step.wrapping_mul(n)));
    let widths = waves.half_widths.as_chunks::<4>().0.iter().zip(waves.tri_gains.as_chunks().0);
    for (out, (halves, tri_gains)) in out.iter_mut().zip(widths) {
        // Both edges move, so that a changing width does not bend the pitch.
        let difference = || {
            cycle.read([0, 1, 2, 3].map(|n| phases[n].wrapping_add(halves[n])))
                - cycle.read([0, 1, 2, 3].map(|n| phases[n].wrapping_sub(halves[n])))
        };
        *out += gain
            * match wave {
                Wave::Pulse => difference(),
                Wave::Tri => difference() * f32x4::from_array(*tri_gains),
                _ => cycle.read(phases),
            };
        phases = phases.map(|phase| phase.wrapping_add(step.wrapping_mul(4)));
    }
}

/// Mixes `old` into `new`, whose share goes from the first value to the second across the block.
pub fn crossfade(new: &mut Quads, old: &Quads, [from, to]: [f32; 2], frames: usize) {
    let step = (to - from) / frames as f32;
    let mut share = f32x4::from([1.0, 2.0, 3.0, 4.0]) * step + from;
    for (new, old) in new.iter_mut().zip(old) {
        *new = *old + (*new - *old) * share;
        share += f32x4::splat(4.0 * step);
    }
}
