//! One note: its pitch, velocity and envelopes, turned into a wave, a cutoff and a gain.

use super::oscillators::{Oscillators, Quads, Stack, Waves, crossfade};
use super::table::Knob;
use crate::dsp::envelope::{Envelopes, Stride};
use crate::dsp::units::{SILENCE, note_to_hz, prewarp};
use crate::instruments::{Note, PLAIN_PEAK};
use crate::param::Values;

const ENVELOPE_OCTAVES: f32 = 5.0;
/// c3, the note at which `keytrack` leaves the cutoff as it is set.
const TRACKING_PIVOT: f32 = 48.0;
const CUTOFF_RANGE: (f32, f32) = (10.0, 21_000.0);
/// Further than this from its note, in semitones, a slide would be heard to step once a block.
const FAR: f32 = 0.5;
const VOLUME: usize = 0;

/// In octaves: `cutoff` above 1 Hz, and what a full envelope and an octave of pitch add to it.
pub type Tone = [f32; 3];

pub fn tone(values: Values) -> Tone {
    let envelope = ENVELOPE_OCTAVES * values.get(Knob::Envmod);
    [values.get(Knob::Cutoff).log2(), envelope, values.get(Knob::Keytrack)]
}

/// What one block is for every voice.
pub struct BlockContext<'a> {
    pub waves: &'a Waves,
    pub stack: Stack,
    /// The source that is fading out, and the new one's share at each end of the block.
    pub leaving: Option<(Stack, [f32; 2])>,
    pub stride: &'a Stride<2>,
    pub tone: Tone,
    /// The track's `bend`, in semitones.
    pub bend: f32,
    /// What a slide, and a change of velocity or tone, keep of their distance.
    pub slide_keeps: f32,
    pub lag_keeps: f32,
    pub sample_rate: f32,
}

/// One block of a voice. The filter's integrator gain and the gain are given at each end.
#[derive(Default)]
pub struct VoiceBlock {
    pub wave: Quads,
    pub g: [f32; 2],
    pub gain: [f32; 2],
}

#[derive(Clone, Copy, Debug)]
pub struct Voice {
    /// Which of the instrument's filters is its own.
    pub lane: usize,
    pub envelopes: Envelopes<2>,
    /// The second sounds only while the source changes.
    layers: [Oscillators; 2],
    note: Note,
    /// How far a slide still is from the note, in semitones.
    away: f32,
    /// What velocity makes of the gain. It lags, since a slide into an accent makes it jump.
    level: f32,
    /// The tone lags too: a filter that opens by many octaves as fast as a lane glides would tick.
    tone: Tone,
    /// The values at the end of the block before.
    g: Option<f32>,
    gain: f32,
}

fn level(note: Note) -> f32 {
    note.strength() * PLAIN_PEAK
}

impl Voice {
    pub fn new(note: Note, tone: Tone, lane: usize, seed: u64) -> Self {
        let (envelopes, layers) = (Envelopes::start(), [Oscillators::new(seed); 2]);
        let level = level(note);
        Self { lane, envelopes, layers, note, away: 0.0, level, tone, g: None, gain: 0.0 }
    }

    pub fn slide_to(&mut self, note: Note) {
        self.away += self.note.pitch - note.pitch;
        self.note = note;
    }

    pub fn change_source(&mut self, seed: u64) {
        self.layers[1] = self.layers[0];
        self.layers[0].restart_noise(seed ^ self.lane as u64);
    }

    /// Whether it is changing too fast to be set only once a block.
    pub fn is_quick(&self, stride: &Stride<2>) -> bool {
        self.away.abs() > FAR || self.envelopes.is_quick(stride)
    }

    /// The most that its gain can still be.
    pub fn loudness(&self, stride: &Stride<2>) -> f32 {
        level(self.note) * self.envelopes.ceiling(VOLUME, stride)
    }

    pub fn has_ended(&self, stride: &Stride<2>) -> bool {
        !self.envelopes.is_held() && self.loudness(stride) < SILENCE
    }

    /// Moves on by one block, at whose end its gain is to be scaled by `share`.
    pub fn advance(&mut self, context: &BlockContext, share: f32) -> VoiceBlock {
        let (frames, before) = (context.stride.frames(), self.away);
        self.away *= context.slide_keeps;
        let pitch = self.note.pitch + 0.5 * (before + self.away) + context.bend;
        let [volume, sweep] = self.envelopes.advance(context.stride);

        let lag = |now: f32, goal: f32| goal + (now - goal) * context.lag_keeps;
        self.level = lag(self.level, level(self.note));
        self.tone = std::array::from_fn(|n| lag(self.tone[n], context.tone[n]));
        let gain = self.level * volume * share;
        let gain = [std::mem::replace(&mut self.gain, gain), gain];
        // A note that has decayed to nothing may be held for long yet.
        if gain.iter().all(|gain| *gain < SILENCE) {
            return VoiceBlock::default();
        }

        let [rest, depth, tracking] = self.tone;
        let octaves = rest + depth * sweep + tracking * (pitch - TRACKING_PIVOT) / 12.0;
        let cutoff = octaves.exp2().clamp(CUTOFF_RANGE.0, CUTOFF_RANGE.1);
        let g = prewarp(cutoff, context.sample_rate);

        let ([present, past], hz) = (&mut self.layers, note_to_hz(pitch));
        let mut wave = present.render(context.waves, &context.stack, hz, frames);
        if let Some((stack, shares)) = &context.leaving {
            crossfade(&mut wave, &past.render(context.waves, stack, hz, frames), *shares, frames);
        }
        VoiceBlock { wave, g: [self.g.replace(g).unwrap_or(g), g], gain }
    }
}
