//! The mixers from before the last start, which fade out or ring out.

use super::garbage::GarbageBin;
use super::mixer::Mixer;
use crate::dsp::fade::Fade;
use crate::dsp::{BLOCK, Frame};

/// Room for mixers: one that rings out, and those that the next two starts cut short.
const MOST_RETIRED: usize = 3;
/// A tail that feeds itself would never end.
const LONGEST_TAIL_SECONDS: f32 = 20.0;
const LAST_FADE_MS: f32 = 5000.0;

struct Tail {
    mixer: Box<Mixer>,
    fade: Fade,
    /// The frame at which it begins to fade, unless it has begun.
    rings_until: Option<u64>,
}

pub struct Retired {
    tails: Vec<Tail>,
    sample_rate: f32,
}

impl Retired {
    pub fn new(sample_rate: f32) -> Self {
        Self { tails: Vec::with_capacity(MOST_RETIRED), sample_rate }
    }

    pub fn is_empty(&self) -> bool {
        self.tails.is_empty()
    }

    /// False only while a quick fade is under way.
    pub fn has_room(&self) -> bool {
        self.tails.len() < MOST_RETIRED - 1
    }

    /// Takes a mixer at `frame`. Any before it fade out at once.
    pub fn add(&mut self, mixer: Box<Mixer>, rings_out: bool, frame: u64) {
        let mut fade = Fade::new(true, self.sample_rate);
        for tail in &mut self.tails {
            tail.rings_until = None;
            tail.fade.turn_within(false, super::fader::EDIT_MUTE_MS, self.sample_rate);
        }
        fade.turn(rings_out);
        let longest = (LONGEST_TAIL_SECONDS * self.sample_rate) as u64;
        self.tails.push(Tail { mixer, fade, rings_until: rings_out.then_some(frame + longest) });
    }

    /// Adds their sound from `frame` on.
    pub fn add_to(&mut self, frame: u64, out: &mut [Frame]) {
        for Tail { mixer, fade, rings_until } in &mut self.tails {
            if rings_until.take_if(|until| *until <= frame).is_some() {
                fade.turn_within(false, LAST_FADE_MS, self.sample_rate);
            }
            let tail = &mut [[0.0; 2]; BLOCK][..out.len()];
            mixer.render(frame, &[], tail, &mut |_, _, _, _| ());
            for (frame, [left, right]) in out.iter_mut().zip(tail) {
                let weight = fade.tick();
                *frame = [frame[0] + weight * *left, frame[1] + weight * *right];
            }
        }
    }

    pub fn tidy(&mut self, bin: &mut GarbageBin) {
        let is_over = |tail: &Tail| tail.fade.is_off() || tail.mixer.is_asleep();
        while let Some(index) = self.tails.iter().position(is_over)
            && bin.has_room()
        {
            bin.throw(self.tails.remove(index).mixer);
        }
    }
}
