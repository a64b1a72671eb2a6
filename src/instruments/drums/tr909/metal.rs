//! Plays a [`Plate`] as the 909 plays its cymbals: `tune` is the speed of the clock, and moves the
//! whole spectrum. Each hit starts somewhere else in the ring, so no two are alike.

use std::array::from_fn;
use std::sync::OnceLock;

use super::fall::{Curve, Fall};
use super::plate::{Plate, Ring};
use crate::dsp::BLOCK;
use crate::dsp::noise::Noise;
use crate::dsp::ramp::Ramp;
use crate::dsp::sine::ROUNDER;
use crate::dsp::units::{db_to_gain, smoothstep};
use crate::dsp::vectors::{block_of, widened};
use crate::instruments::Setup;
use crate::instruments::drums::attack::Attack;
use crate::instruments::drums::decay::Decay;

/// The length of the ring, in the units of a place in it.
const LOOP: f32 = 4_294_967_296.0;
const ONSET_MS: f32 = 0.6;
/// The gain of each band, in decibels, as `tone` goes from the middle to the top.
const TILT_DB: [f32; 4] = [-7.0, -4.0, 0.0, 4.0];
/// A band fades out as `tune` takes its middle through this range, where it would alias.
const FADE_HZ: [f32; 2] = [18_000.0, 26_000.0];
/// The slowest and fastest that the clock runs, as ratios of the pitch.
const SPEEDS: [f32; 2] = [0.25, 4.0];
/// `noise` shakes the clock, which smears the modes into hiss from the top down. It wanders by up
/// to this many seconds, and turns 2⁹ times in a loop.
const JITTER: f32 = 4e-4;
const TURN: u32 = 1 << (32 - 9);

#[derive(Clone, Copy)]
pub struct Band {
    /// Its level as it is struck, and once it has settled.
    pub struck_db: f32,
    pub settled_db: f32,
    /// The share of `decay` in which it settles.
    pub settling: f32,
}

/// One cymbal.
#[derive(Clone, Copy)]
pub struct Voicing {
    pub plate: Plate,
    pub bands: [Band; 4],
    pub volume: Curve,
}

pub struct Metal {
    voicing: Voicing,
    ring: &'static Ring,
    place: u32,
    /// In loops a second, which is the ratio of the pitch.
    speed: f32,
    speeds: Ramp,
    /// The clock's error at the last turn and at the next, from −1 to 1, and its scale.
    errors: [f32; 2],
    jitter: f32,
    jitters: Ramp,
    random: Noise,
    settled: [f32; 4],
    /// How far each band is from `settled`.
    unsettled: [Decay; 4],
    gains: [f32; 4],
    gain_ramps: [Ramp; 4],
    onset: Attack,
    volume: Fall,
    sample_rate: f32,
}

impl Metal {
    /// All tracks share the `ring`, which the first of them makes.
    pub fn new(voicing: Voicing, ring: &'static OnceLock<Ring>, setup: &Setup) -> Self {
        Self {
            voicing,
            ring: ring.get_or_init(|| voicing.plate.ring()),
            place: 0,
            speed: 0.0,
            speeds: Ramp::default(),
            errors: [0.0; 2],
            jitter: 0.0,
            jitters: Ramp::default(),
            random: Noise::new(setup.seed),
            settled: voicing.bands.map(|band| db_to_gain(band.settled_db)),
            unsettled: from_fn(|_| Decay::new(setup.sample_rate)),
            gains: [0.0; 4],
            gain_ramps: Default::default(),
            onset: Attack::new(setup.sample_rate),
            volume: Fall::new(voicing.volume, setup.sample_rate),
            sample_rate: setup.sample_rate,
        }
    }

    pub fn strike(&mut self) {
        self.place = (self.random.tick().abs() * LOOP) as u32;
        for (band, unsettled) in self.unsettled.iter_mut().enumerate() {
            unsettled.strike(db_to_gain(self.voicing.bands[band].struck_db) - self.settled[band]);
        }
        (self.speeds, self.jitters, self.gain_ramps) = Default::default();
        self.onset.strike(ONSET_MS);
        self.volume.strike();
    }

    /// The values to reach by the end of the next block.
    pub fn tune(&mut self, ratio: f32, decay_ms: f32, tone: f32, noise: f32) {
        let [whole, gone] = FADE_HZ;
        self.speed = ratio.clamp(SPEEDS[0], SPEEDS[1]);
        self.jitter = JITTER * noise * noise;
        self.gains = from_fn(|band| {
            let room = (gone - self.voicing.plate.middle_hz(band) * self.speed) / (gone - whole);
            smoothstep(room.clamp(0.0, 1.0)) * db_to_gain(TILT_DB[band] * (2.0 * tone - 1.0))
        });
        for (unsettled, band) in self.unsettled.iter_mut().zip(self.voicing.bands) {
            unsettled.set_time(band.settling * decay_ms);
        }
        self.volume.set_time(decay_ms);
    }

    pub fn render(&mut self, out: &mut [f32]) {
        widened(
            #[inline(always)]
            || {
                let frames = out.len().min(BLOCK);
                let bands = self.ring.at(&self.run_clock(frames), frames);
                let gains: [_; 4] = from_fn(|n| self.gain_ramps[n].to(self.gains[n], frames));
                let mixed = block_of(
                    frames,
                    #[inline(always)]
                    |frame| {
                        let band = |n: usize| {
                            bands[n][frame]
                                * (gains[n].at(frame)
                                    * (self.settled[n] + self.unsettled[n].at(frame)))
                        };
                        (band(0) + band(2)) + (band(1) + band(3))
                    },
                );
                out.copy_from_slice(&mixed[..frames]);
            },
        );
        self.unsettled.iter_mut().for_each(|band| band.advance(out.len()));
        self.onset.apply(out);
        self.volume.apply(out);
    }

    /// The place in the ring at each frame of a block.
    #[inline(always)]
    fn run_clock(&mut self, frames: usize) -> [u32; BLOCK] {
        let mut steps = self.speeds.to(self.speed * LOOP / self.sample_rate, frames);
        let jitters = self.jitters.to(self.jitter * LOOP, frames);
        let (start, mut steady) = (self.place, [0; BLOCK]);
        if steps.is_flat() {
            let step = steps.tick() as u32;
            (1..)
                .zip(&mut steady)
                .for_each(|(n, own)| *own = start.wrapping_add(step.wrapping_mul(n)));
        } else {
            for own in &mut steady[..frames] {
                self.place = self.place.wrapping_add(steps.tick() as u32);
                *own = self.place;
            }
        }
        self.place = steady[frames - 1];

        // Each turn of the jitter rewrites the frames from its own beginning on.
        let turn_of = |place: u32| place.wrapping_sub(start & !(TURN - 1)) / TURN;
        let mut places = [0; BLOCK];
        for turn in 0..turn_of(self.place) + 1 {
            if turn > 0 {
                self.errors = [self.errors[1], self.random.tick()];
            }
            let [from, to] = self.errors;
            for (frame, (place, &steady)) in places.iter_mut().zip(&steady).enumerate() {
                let share = (steady % TURN) as i32 as f32 / TURN as f32;
                let error = (from + (to - from) * share) * jitters.at(frame);
                // Rounded by way of its bits, since a cast does not vectorise.
                let error = (error + ROUNDER).to_bits().wrapping_sub(ROUNDER.to_bits());
                *place = if turn_of(steady) >= turn { steady.wrapping_add(error) } else { *place };
            }
        }
        places
    }

    pub fn remaining(&self) -> f32 {
        self.volume.level()
    }
}

/// The length of a ride or crash, which a faster clock shortens.
pub fn clocked(decay_ms: f32, ratio: f32) -> f32 {
    decay_ms / ratio.clamp(SPEEDS[0], SPEEDS[1])
}
