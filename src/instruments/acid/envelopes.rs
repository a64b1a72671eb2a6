//! The two envelopes and the accent circuit: all that moves the cutoff and volume during a note.

use wide::f32x8;

use crate::dsp::BLOCK;
use crate::dsp::units::{SILENCE, TWO_LAG_SPAN, envelope_pole, lag_pole};

/// The envelopes are worked out once in this many frames, and the filter glides between.
pub const STRIDE: usize = 8;
pub const STRIDES: usize = BLOCK / STRIDE;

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
    /// What each of these lags keeps of its distance after one frame, two, and so on.
    sweep_poles: [f32; STRIDE],
    release_poles: [f32; STRIDE],
    gate: bool,
    filter: f32,
    volume: f32,
    capacitor: f32,
    sweep: f32,
    gain: [f32; 2],
}

#[inline(always)]
fn powers(pole: f32) -> [f32; STRIDE] {
    let (square, cube) = (pole * pole, pole * pole * pole);
    let fourth = square * square;
    [pole, square, cube, fourth, fourth * pole, fourth * square, fourth * cube, fourth * fourth]
}

impl Envelopes {
    pub fn new(sample_rate: f32) -> Self {
        let sweep_poles = powers(lag_pole(SWEEP_LAG_MS, sample_rate));
        let release_poles = powers(lag_pole(VOLUME_RELEASE_MS / TWO_LAG_SPAN, sample_rate));
        Self { sample_rate, sweep_poles, release_poles, ..Self::default() }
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

    /// Gives the cutoff's lift in octaves at the end of each stride, and the volume at each frame.
    #[inline(always)]
    pub fn render(
        &mut self,
        knobs: EnvelopeKnobs,
        frames: usize,
    ) -> ([f32; STRIDES], [f32; BLOCK]) {
        let EnvelopeKnobs { envmod, decay_ms, accent, reso, sustain, .. } = knobs;
        let decay_ms = decay_ms * (knobs.accent_decay_ms / decay_ms).powf(accent);
        let filter_poles = powers(envelope_pole(decay_ms, self.sample_rate));
        let gain_poles = match self.gate {
            true => powers(lag_pole(knobs.attack_ms / TWO_LAG_SPAN, self.sample_rate)),
            false => self.release_poles,
        };
        // After n frames, the second of two equal lags has this much of the first one's distance.
        let counts = f32x8::from([1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0]);
        let passed_on = f32x8::from(gain_poles) * counts * (1.0 - gain_poles[0]);
        let (open, frame_ms) = (f32::from(self.gate), 1000.0 / self.sample_rate);

        let (mut octaves, mut gains) = ([0.0; STRIDES], [0.0; BLOCK]);
        let strides =
            octaves.iter_mut().zip(gains.as_chunks_mut().0).zip((0..frames).step_by(STRIDE));
        for ((octaves, gains), first) in strides {
            let last = (frames - first).min(STRIDE) - 1;
            let ms = frame_ms * (last + 1) as f32;
            self.filter *= filter_poles[last];
            let discharge = (self.volume + VOLUME_UNDERSHOOT) * VOLUME_DISCHARGE_MS.recip();
            self.volume -= ms * discharge.min(self.volume * VOLUME_TAIL_MS.recip());
            let accented = self.filter * accent;
            let charge = (accented - self.capacitor).max(0.0) * CHARGE_MS.recip();
            self.capacitor += ms * (charge - self.capacitor * DISCHARGE_MS.recip());

            let direct = accented * ACCENT_ENVELOPE_OCTAVES;
            let accent_lift = direct + reso * (self.capacitor * ACCENT_CAPACITOR_OCTAVES - direct);
            let lift = self.filter * envmod * ENVMOD_OCTAVES + accent_lift + knobs.key_octaves;
            self.sweep = lift + (self.sweep - lift) * self.sweep_poles[last];
            *octaves = self.sweep;

            let level = self.volume + sustain * (1.0 - self.volume) + accented * ACCENT_VOLUME;
            let (aim, [first_lag, second_lag]) = (open * level, self.gain);
            let left = f32x8::from(gain_poles) * (second_lag - aim) + passed_on * (first_lag - aim);
            *gains = (left + aim).to_array();
            self.gain = [aim + (first_lag - aim) * gain_poles[last], gains[last]];
        }
        if !self.gate && self.gain[0].max(self.gain[1]) < SILENCE {
            self.gain = [0.0; 2];
        }
        (octaves, gains)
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
                envelopes.render(settings, 1);
                envelopes.capacitor.max(highest)
            });
            assert!((highest - wanted).abs() < 0.01, "{highest} for {wanted}");
        }
    }
}
