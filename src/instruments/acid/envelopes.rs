//! The two envelopes and the accent circuit: all that moves the cutoff and volume during a note.

use crate::dsp::ramp::Ramp;
use crate::dsp::units::{SILENCE, envelope_pole};

/// How far the filter envelope lifts the cutoff at `envmod=1`.
const ENVMOD_OCTAVES: f32 = 5.0;
/// The time constant that takes the click out of the filter envelope's instant attack.
const SWEEP_LAG_MS: f32 = 0.2;

pub const ATTACK_MS: f32 = 3.0;
/// The volume's capacitor discharges with this time constant, towards a level below the one at
/// which the amplifier shuts. So a held note falls ever faster in decibels: 3 in 1 s, and 7 in 2.
const VOLUME_DISCHARGE_MS: f32 = 8900.0;
const VOLUME_UNDERSHOOT: f32 = 1.75;
/// The amplifier's transistor turns off softly, which gives the last 16 dB this time constant.
const VOLUME_TAIL_MS: f32 = 700.0;
const VOLUME_RELEASE_MS: f32 = 10.0;
/// Two equal lags in series cover 95% of the way in this many time constants. Unlike one lag,
/// they set off without a corner.
const TWO_LAG_SPAN: f32 = 4.744;

/// How much of the filter envelope a full accent adds to the volume.
const ACCENT_VOLUME: f32 = 1.9;
/// The accent capacitor's time constants: in through the diode, and out through its leak.
const CHARGE_MS: f32 = 49.0;
const DISCHARGE_MS: f32 = 100.0;
/// The second gang of the resonance pot blends these two. Each is the lift in octaves for a
/// signal of 1; the capacitor reaches only about 0.4.
const ACCENT_ENVELOPE_OCTAVES: f32 = 1.5;
const ACCENT_CAPACITOR_OCTAVES: f32 = 4.5;
/// A charge that lifts the cutoff by less than 3 cents.
const DRAINED: f32 = 5e-4;

/// The knobs that the envelopes read.
#[derive(Clone, Copy, Debug)]
pub struct EnvelopeKnobs {
    pub envmod: f32,
    pub decay_ms: f32,
    /// The `accent` knob on an accented note, and 0 on a plain one.
    pub accent: f32,
    /// An accent shorts out the decay pot, which leaves this time.
    pub accent_decay_ms: f32,
    pub attack_ms: f32,
    /// The lift of the cutoff that follows the note.
    pub key_octaves: f32,
    pub reso: f32,
    pub sustain: f32,
}

#[derive(Clone, Debug, Default)]
pub struct Envelopes {
    sample_rate: f32,
    rates: Rates,
    gate: bool,
    filter: f32,
    volume: f32,
    capacitor: f32,
    sweep: f32,
    gain: [f32; 2],
    envmod: Ramp,
    reso: Ramp,
    sustain: Ramp,
    key_octaves: Ramp,
}

/// The share of its distance that each lag covers in a sample.
#[derive(Clone, Copy, Debug, Default)]
struct Rates {
    sweep: f32,
    decay: f32,
    tail: f32,
    release: f32,
    charge: f32,
    discharge: f32,
}

/// Some lags are so slow that 1 − pole would keep few of its digits.
fn lag_rate(tau_ms: f32, sample_rate: f32) -> f32 {
    -(-1000.0 / (tau_ms * sample_rate)).exp_m1()
}

impl Envelopes {
    pub fn new(sample_rate: f32) -> Self {
        let rate = |tau_ms| lag_rate(tau_ms, sample_rate);
        let rates = Rates {
            sweep: rate(SWEEP_LAG_MS),
            decay: rate(VOLUME_DISCHARGE_MS),
            tail: rate(VOLUME_TAIL_MS),
            release: rate(VOLUME_RELEASE_MS / TWO_LAG_SPAN),
            charge: rate(CHARGE_MS),
            discharge: rate(DISCHARGE_MS),
        };
        Self { sample_rate, rates, ..Self::default() }
    }

    pub fn trigger(&mut self) {
        (self.gate, self.filter, self.volume) = (true, 1.0, 1.0);
    }

    pub fn release(&mut self) {
        self.gate = false;
    }

    pub fn is_quiet(&self) -> bool {
        !self.gate && self.gain[1] < SILENCE
    }

    /// Whether nothing can be heard, and nothing is left that the next note would inherit.
    pub fn is_spent(&self) -> bool {
        self.is_quiet() && self.capacitor < DRAINED
    }

    /// Writes, for each frame, the cutoff's lift in octaves and the volume.
    pub fn render(&mut self, settings: EnvelopeKnobs, octaves: &mut [f32], gains: &mut [f32]) {
        let EnvelopeKnobs { decay_ms, accent, .. } = settings;
        let decay_ms = decay_ms * (settings.accent_decay_ms / decay_ms).powf(accent);
        let filter_pole = envelope_pole(decay_ms, self.sample_rate);
        let frames = octaves.len();
        let mut envmod = self.envmod.to(settings.envmod * ENVMOD_OCTAVES, frames);
        let mut reso = self.reso.to(settings.reso, frames);
        let mut sustain = self.sustain.to(settings.sustain, frames);
        let mut key_octaves = self.key_octaves.to(settings.key_octaves, frames);
        let rates = self.rates;
        let (open, gain_rate) = match self.gate {
            true => (1.0, lag_rate(settings.attack_ms / TWO_LAG_SPAN, self.sample_rate)),
            false => (0.0, rates.release),
        };

        let Self { mut filter, mut volume, mut capacitor, mut sweep, mut gain, .. } = *self;
        for (octaves, gain_out) in octaves.iter_mut().zip(gains) {
            filter *= filter_pole;
            let (discharge, tail) =
                ((volume + VOLUME_UNDERSHOOT) * rates.decay, volume * rates.tail);
            volume -= if discharge < tail { discharge } else { tail };
            let accented = filter * accent;
            let across_diode = if accented > capacitor { accented - capacitor } else { 0.0 };
            capacitor = (capacitor - capacitor * rates.discharge) + across_diode * rates.charge;

            let direct = accented * ACCENT_ENVELOPE_OCTAVES;
            let accent_lift =
                direct + reso.tick() * (capacitor * ACCENT_CAPACITOR_OCTAVES - direct);
            sweep +=
                (filter * envmod.tick() + accent_lift + key_octaves.tick() - sweep) * rates.sweep;
            *octaves = sweep;

            let level = volume + sustain.tick() * (1.0 - volume) + accented * ACCENT_VOLUME;
            gain[0] += (open * level - gain[0]) * gain_rate;
            gain[1] += (gain[0] - gain[1]) * gain_rate;
            *gain_out = gain[1];
        }
        if !self.gate && gain[0].max(gain[1]) < SILENCE {
            gain = [0.0; 2];
        }
        (self.filter, self.volume, self.capacitor) = (filter, volume, capacitor);
        (self.sweep, self.gain) = (sweep, gain);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_capacitor_climbs_over_a_run_of_accents_at_130_bpm() {
        let mut envelopes = Envelopes::new(48_000.0);
        let settings = EnvelopeKnobs {
            envmod: 0.5,
            decay_ms: 600.0,
            accent: 1.0,
            accent_decay_ms: 200.0,
            attack_ms: ATTACK_MS,
            key_octaves: 0.0,
            reso: 1.0,
            sustain: 0.0,
        };
        for wanted in [0.34, 0.40, 0.40] {
            envelopes.trigger();
            let highest = (0..48_000 * 60 / (130 * 4)).fold(0.0, |highest, _| {
                envelopes.render(settings, &mut [0.0], &mut [0.0]);
                envelopes.capacitor.max(highest)
            });
            assert!((highest - wanted).abs() < 0.01, "{highest} for {wanted}");
        }
    }
}
