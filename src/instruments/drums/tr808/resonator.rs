//! The bridged-T network, which rings as a dying sine when the trigger pulse strikes it.

use std::f64::consts::TAU;

use crate::dsp::noise::Noise;
use crate::dsp::state_space::Matrix;
use crate::instruments::Setup;
use crate::instruments::drums::decay::Decay;

const HIGHEST_HZ: f32 = 16_000.0;
const TRIGGER_MS: f32 = 1.0;
/// How far a hit may be from the usual one: a quarter of a decibel, and under three cents.
const STRENGTH_SPREAD: f32 = 0.03;
const PITCH_SPREAD: f32 = 0.0015;
/// An impulse, spread so as to take off the treble that sampling a sine's onset would add.
const EDGE: [f32; 3] = [1.0 / 12.0, 10.0 / 12.0, 1.0 / 12.0];
/// A state below this is set to zero, long before it would turn denormal.
const FAINT: f32 = 1e-12;
/// A bend that is smaller than this, a fifth of a cent, has settled.
const SETTLED: f32 = 1e-4;

/// The two edges of the trigger pulse, of which the second strikes. As on an analogue machine, no
/// two hits have quite the same strength or pitch.
pub struct Trigger {
    random: Noise,
    /// This hit's strength and pitch, against the usual ones.
    strength: f32,
    drift: f32,
    /// Against the second, and of the other sign.
    first_edge: f32,
    /// In frames: at the drum's own pitch, and for this hit.
    plain_length: f32,
    length: usize,
    /// The frames since the pulse began.
    age: usize,
}

impl Trigger {
    pub fn pulse(first_edge: f32, setup: &Setup) -> Self {
        let plain_length = TRIGGER_MS * setup.sample_rate / 1000.0;
        Self { first_edge, plain_length, ..Self::edge(setup) }
    }

    /// The striking edge alone, with no wait for it.
    pub fn edge(setup: &Setup) -> Self {
        Self {
            random: Noise::new(!setup.seed),
            strength: 1.0,
            drift: 1.0,
            first_edge: 0.0,
            plain_length: 0.0,
            length: 0,
            age: 0,
        }
    }

    pub fn strike(&mut self) {
        self.strength = 1.0 + STRENGTH_SPREAD * self.random.tick();
        self.drift = 1.0 + PITCH_SPREAD * self.random.tick();
        self.age = 0;
    }

    /// Gives `ratio` with this hit's drift. The pulse shortens as the pitch rises, or its edges
    /// would cancel at some notes.
    pub fn tune(&mut self, ratio: f32) -> f32 {
        if self.age == 0 {
            self.length = (self.plain_length / ratio.clamp(0.25, 16.0)).round() as usize;
        }
        ratio * self.drift
    }

    pub fn is_over(&self) -> bool {
        self.age >= self.length + EDGE.len()
    }

    /// Adds an impulse for each edge to a block.
    pub fn add(&mut self, out: &mut [f32]) {
        if self.is_over() {
            return;
        }
        for (start, weight) in [(0, -self.first_edge), (self.length, 1.0)] {
            for (at, share) in (start..).zip(EDGE) {
                if let Some(sample) = at.checked_sub(self.age).and_then(|at| out.get_mut(at)) {
                    *sample += self.strength * weight * share;
                }
            }
        }
        self.age += out.len();
    }
}

#[derive(Clone, Copy)]
pub struct Ring {
    pub cosine: f32,
    pub sine: f32,
}

/// A turning, shrinking phasor. Unlike a filter's states, it keeps its level as it is retuned.
#[derive(Clone, Copy)]
pub struct Resonator {
    phasor: [f32; 2],
    /// The pole less 1, which keeps a long decay exact in single precision.
    pole: [f32; 2],
    step: [f32; 2],
    /// The pole at the end of the last block, unless the hit is not yet tuned.
    reached: Option<[f32; 2]>,
    target: [f32; 2],
    sample_rate: f32,
}

impl Resonator {
    pub fn new(sample_rate: f32) -> Self {
        let zero = [0.0; 2];
        Self { phasor: zero, pole: zero, step: zero, reached: None, target: zero, sample_rate }
    }

    pub fn clear(&mut self) {
        *self = Self::new(self.sample_rate);
    }

    /// The frequency and envelope time to reach by the end of the next block.
    pub fn tune(&mut self, hz: f32, ms: f32) {
        let turns = (hz.min(HIGHEST_HZ) / self.sample_rate).min(0.4);
        let (sin, cos) = (TAU * f64::from(turns)).sin_cos();
        let radius = (-3000.0 / f64::from(ms * self.sample_rate)).exp();
        self.target = [(radius * cos - 1.0) as f32, (radius * sin) as f32];
        self.reached.get_or_insert(self.target);
    }

    /// Comes before each block's ticks.
    pub fn begin(&mut self, frames: usize) {
        self.pole = self.reached.replace(self.target).unwrap_or(self.target);
        self.step = [0, 1].map(|part| (self.target[part] - self.pole[part]) / frames as f32);
        if self.level() < FAINT {
            self.phasor = [0.0; 2];
        }
    }

    /// An `impulse` of 1 starts a cosine and a sine whose peaks are 1.
    #[inline]
    pub fn tick(&mut self, impulse: f32) -> Ring {
        self.pole = [self.pole[0] + self.step[0], self.pole[1] + self.step[1]];
        let ([x, y], [a, b]) = (self.phasor, self.pole);
        self.phasor = [(x + impulse) + (a * x - b * y), y + (b * x + a * y)];
        Ring { cosine: self.phasor[0] - 0.5 * impulse, sine: self.phasor[1] }
    }

    /// The resonator as it is tuned, for a filter that runs it several frames at a time.
    pub fn matrix(&self, output: impl Fn(Ring) -> f32) -> Matrix {
        Matrix::of(|phasor, impulse| {
            let mut still = Self { phasor: *phasor, pole: self.target, step: [0.0; 2], ..*self };
            let ring = still.tick(impulse);
            *phasor = still.phasor;
            output(ring)
        })
    }

    pub fn level(&self) -> f32 {
        self.phasor[0].abs() + self.phasor[1].abs()
    }
}

/// A resonator and its trigger. It starts sharp, as the network does while its signal is large.
pub struct BentResonator {
    trigger: Trigger,
    resonator: Resonator,
    hz: f32,
    ms: f32,
    /// Each raises the frequency by its level times the settled one.
    pub bends: [Decay; 2],
}

impl BentResonator {
    pub fn new(trigger: Trigger, sample_rate: f32) -> Self {
        let bends = std::array::from_fn(|_| Decay::new(sample_rate));
        Self { trigger, resonator: Resonator::new(sample_rate), hz: 0.0, ms: 0.0, bends }
    }

    pub fn strike(&mut self) {
        self.trigger.strike();
        self.resonator.clear();
    }

    pub fn tune(&mut self, hz: f32, ratio: f32, ms: f32) {
        (self.hz, self.ms) = (hz * self.trigger.tune(ratio), ms);
        self.retune();
    }

    fn bend(&self) -> f32 {
        self.bends.iter().map(Decay::level).sum()
    }

    fn retune(&mut self) {
        self.resonator.tune(self.hz * (1.0 + self.bend()), self.ms);
    }

    /// Fills a block that arrives as zeros with what `output` makes of the trigger's edges and the
    /// ring. In one loop, the resonator and the filters after it do not wait for each other.
    #[inline]
    pub fn render(&mut self, out: &mut [f32], mut output: impl FnMut(f32, Ring) -> f32) {
        if self.bend() > SETTLED {
            self.bends.iter_mut().for_each(|bend| bend.advance(out.len()));
            self.retune();
        }
        self.trigger.add(out);
        let mut resonator = self.resonator;
        resonator.begin(out.len());
        out.iter_mut().for_each(|sample| *sample = output(*sample, resonator.tick(*sample)));
        self.resonator = resonator;
    }

    pub fn remaining(&self) -> f32 {
        if self.trigger.is_over() { self.resonator.level() } else { 1.0 }
    }
}
