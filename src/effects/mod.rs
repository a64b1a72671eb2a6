//! The effects. Each is one file or folder, holding its parameter table and its sound.

mod chorus;
mod comp;
mod crush;
pub mod delay;
pub mod drive;
mod duck;
mod eq;
pub mod filter;
mod flanger;
pub mod phaser;
pub mod reverb;
mod ring;
mod stereo;
mod stutter;

use crate::dsp::units::SILENCE;
use crate::param::{Param, Values};

/// Every effect, in the order in which they are listed to people.
pub static ALL: &[&EffectKind] = &[
    &chorus::KIND,
    &delay::KIND,
    &phaser::KIND,
    &flanger::KIND,
    &filter::KIND,
    &eq::KIND,
    &drive::KIND,
    &ring::KIND,
    &reverb::KIND,
    &duck::KIND,
    &comp::KIND,
    &crush::KIND,
    &stereo::KIND,
    &stutter::KIND,
];

pub fn find(name: &str) -> Option<&'static EffectKind> {
    ALL.iter().copied().find(|kind| kind.name.eq_ignore_ascii_case(name))
}

/// What the rest of the program knows of an effect.
#[derive(Debug)]
pub struct EffectKind {
    pub name: &'static str,
    pub help: &'static str,
    pub params: &'static [Param],
    /// Takes the sample rate. Runs away from the audio thread.
    pub build: fn(f32) -> Box<dyn Effect>,
}

/// What an effect hears of the channel that it is side-chained to, for one run of frames.
#[derive(Clone, Copy, Debug, Default)]
pub struct SideInput<'s> {
    /// Whether a note starts on the first frame. The engine begins a new run at each such note.
    pub onset: bool,
    /// Its left and right sound, for an effect that hears that. `None` if no channel is named.
    pub sound: Option<[&'s [f32]; 2]>,
}

/// A stereo effect. All but `fit` run on the audio thread: none may allocate, free or block.
pub trait Effect: Send {
    /// Changes 1 to `BLOCK` frames in place. `values` are those to be reached by the last of them.
    fn process(&mut self, values: Values, left: &mut [f32], right: &mut [f32]);

    /// The longest that it can be silent while still holding sound, in milliseconds.
    /// Once its input and output have been silent for longer, it is put to rest.
    fn memory_ms(&self, _values: Values) -> f32 {
        0.0
    }

    /// For an effect that feeds back without a high-pass: the most by which it multiplies a steady
    /// offset, or infinity while it saturates. The engine goes by this to keep DC out of a chain,
    /// and to bound its level.
    fn dc_gain(&self, _values: Values) -> Option<f32> {
        None
    }

    /// Comes before each `process` or `rest`, with the side input for the same frames. An effect
    /// has one if its table has a [`Param::channel`].
    fn listen(&mut self, _side: SideInput) {}

    /// Takes the place of `process` while at rest, so that an LFO keeps time.
    fn rest(&mut self, _values: Values, _frames: usize) {}

    /// Before it first sounds, and away from the audio thread: keeps only the memory that values
    /// up to `most` need. Greater ones are held there from then on.
    fn fit(&mut self, _most: &[f32]) {}

    /// The song has stopped or ended, and what a lane holds on must not sound for ever.
    fn stop(&mut self) {}

    /// How far it is turning the sound down just now, for a meter.
    fn gain_reduction_db(&self) -> f32 {
        0.0
    }

    /// Forgets all sound, a NaN included.
    fn reset(&mut self);
}

/// The memory of a loop that is `ms` long. With no `mix`, its sound circles unheard until it dies,
/// and `mix` may rise again before that.
fn circling_ms(ms: f32, feedback: f32, mix: f32) -> f32 {
    if mix > 0.0 { ms } else { ms * (1.0 + SILENCE.ln() / feedback.abs().ln()) }
}

/// The gain at 0 Hz of a loop whose wet signal is scaled by √(1 − feedback²).
fn comb_dc_gain(feedback: f32, mix: f32) -> f32 {
    1.0 - mix + mix * ((1.0 + feedback) / (1.0 - feedback)).sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::BLOCK;
    use crate::dsp::noise::Noise;
    use crate::dsp::vectors::narrowed;
    use crate::param::Knobs;

    #[test]
    fn this_machines_widest_vectors_give_the_same_samples_as_the_plain_code() {
        for kind in ALL {
            let render = || {
                let (mut effect, mut knobs) =
                    ((kind.build)(8000.0), Knobs::new(kind.params, 8000.0));
                let (mut noise, mut samples) = (Noise::new(1), Vec::new());
                for frames in (1..=BLOCK).chain([BLOCK; 40]) {
                    let mut block: Vec<f32> = (0..2 * frames).map(|_| noise.tick()).collect();
                    let (left, right) = block.split_at_mut(frames);
                    effect.process(knobs.advance(frames), left, right);
                    samples.extend(block);
                }
                samples
            };
            assert!(render() == narrowed(render), "{}", kind.name);
        }
    }
}
