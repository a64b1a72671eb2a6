//! Plays a [`Plate`] as the 909 plays its cymbals: `tune` is the speed of the clock, and moves the
//! whole spectrum. Each hit starts somewhere else in the ring, so no two are alike.

use std::sync::OnceLock;

use wide::f32x4;

use super::fall::{Curve, Fall};
use super::plate::{Plate, Ring};
use crate::dsp::noise::Noise;
use crate::dsp::ramp::Ramp;
use crate::dsp::units::{db_to_gain, smoothstep};
use crate::instruments::Setup;
use crate::instruments::drums::attack::Attack;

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
const JITTER_BITS: u32 = 9;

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
    settled: f32x4,
    /// How far each band is from `settled`, and the share of that which it loses in a frame.
    unsettled: f32x4,
    settling: f32x4,
    gains: f32x4,
    /// Where the last block ended, unless this is the first of a hit.
    reached_gains: Option<f32x4>,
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
            settled: voicing.bands.map(|band| db_to_gain(band.settled_db)).into(),
            unsettled: f32x4::ZERO,
            settling: f32x4::ZERO,
            gains: f32x4::ZERO,
            reached_gains: None,
            onset: Attack::new(setup.sample_rate),
            volume: Fall::new(voicing.volume, setup.sample_rate),
            sample_rate: setup.sample_rate,
        }
    }

    pub fn strike(&mut self) {
        self.place = (self.random.tick().abs() * LOOP) as u32;
        let struck = f32x4::from(self.voicing.bands.map(|band| db_to_gain(band.struck_db)));
        self.unsettled = struck - self.settled;
        (self.speeds, self.jitters, self.reached_gains) = Default::default();
        self.onset.strike(ONSET_MS);
        self.volume.strike();
    }

    /// The values to reach by the end of the next block.
    pub fn tune(&mut self, ratio: f32, decay_ms: f32, tone: f32, noise: f32) {
        let [whole, gone] = FADE_HZ;
        self.speed = ratio.clamp(SPEEDS[0], SPEEDS[1]);
        self.jitter = JITTER * noise * noise;
        self.gains = f32x4::from(std::array::from_fn(|band| {
            let room = (gone - self.voicing.plate.middle_hz(band) * self.speed) / (gone - whole);
            smoothstep(room.clamp(0.0, 1.0)) * db_to_gain(TILT_DB[band] * (2.0 * tone - 1.0))
        }));
        let frames = decay_ms * self.sample_rate / 1000.0;
        self.settling =
            self.voicing.bands.map(|band| -(-3.0 / (band.settling * frames)).exp_m1()).into();
        self.volume.set_time(decay_ms);
    }

    pub fn render(&mut self, out: &mut [f32]) {
        let frames = out.len();
        let mut steps = self.speeds.to(self.speed * LOOP / self.sample_rate, frames);
        let mut jitters = self.jitters.to(self.jitter * LOOP, frames);
        let mut gains = self.reached_gains.replace(self.gains).unwrap_or(self.gains);
        let gain_steps = (self.gains - gains) / frames as f32;
        let (mut place, mut unsettled) = (self.place, self.unsettled);
        for sample in out.iter_mut() {
            let before = place << JITTER_BITS;
            place = place.wrapping_add(steps.tick() as i32 as u32);
            let since_turn = place << JITTER_BITS;
            if since_turn < before {
                self.errors = [self.errors[1], self.random.tick()];
            }
            let [from, to] = self.errors;
            let error = (from + (to - from) * (since_turn as f32 / LOOP)) * jitters.tick();
            gains += gain_steps;
            unsettled -= unsettled * self.settling;
            let bands = self.ring.at(place.wrapping_add_signed(error as i32));
            let [a, b, c, d] = (bands * (gains * (self.settled + unsettled))).to_array();
            *sample = (a + c) + (b + d);
        }
        self.place = place;
        // Ends long before it would turn denormal.
        self.unsettled = unsettled.to_array().map(|x| if x.abs() > 1e-9 { x } else { 0.0 }).into();
        self.onset.apply(out);
        self.volume.apply(out);
    }

    pub fn remaining(&self) -> f32 {
        self.volume.level()
    }
}

/// The length of a ride or crash, which a faster clock shortens.
pub fn clocked(decay_ms: f32, ratio: f32) -> f32 {
    decay_ms / ratio.clamp(SPEEDS[0], SPEEDS[1])
}
