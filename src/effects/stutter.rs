//! `stutter`: while it is held, it repeats the sound that began as the hold did.

use super::{Effect, EffectKind};
use crate::dsp::ramp::Ramp;
use crate::dsp::units::smoothstep;
use crate::dsp::{BLOCK, Frame};
use crate::param::{Param, Unit, Values, params};

const LONGEST_MS: f32 = 4000.0;
/// Each repeat fades in over the sound from just before the hold, so its attack is left whole.
const SPLICE_MS: f32 = 4.0;

params! {
    Hold = Param::toggle("hold", false).help("Repeats for as long as this is on"),
    Time = Param::number("time", Unit::Ms, 10.0, LONGEST_MS, 125.0).taking_memory()
        .help("The length of each repeat; a musical time, such as `1/16`, keeps it on the beat"),
    Mix = Param::amount("mix", 1.0).help("The repeats' share"),
}

pub static KIND: EffectKind = EffectKind {
    name: "stutter",
    help: "A beat repeat: loops a moment for as long as it is held",
    params: PARAMS,
    build: |sample_rate| Box::new(Stutter::new(LONGEST_MS, sample_rate)),
};

/// Where the output comes from.
#[derive(Clone, Copy, PartialEq)]
enum Source {
    Input,
    /// This frame of the recording.
    Recording(usize),
}

struct Stutter {
    /// The last frames of the input, as many as a splice is long, oldest at `newest`.
    recent: Vec<Frame>,
    newest: usize,
    /// Those frames as they were when the hold began, and the input since.
    recording: Vec<Frame>,
    /// The frames since the hold began.
    held: Option<usize>,
    /// A stop has ended this hold, though the switch is still on.
    is_stopped: bool,
    source: Source,
    /// The source that is fading out, and the frames of the splice that have passed.
    leaving: Option<(Source, usize)>,
    mix: Ramp,
    sample_rate: f32,
}

impl Stutter {
    fn new(longest_ms: f32, sample_rate: f32) -> Self {
        let frames = |ms: f32| (ms * sample_rate / 1000.0).ceil() as usize;
        Self {
            recent: vec![[0.0; 2]; frames(SPLICE_MS)],
            newest: 0,
            // A repeat may have to wait for one splice, and then fades out through another.
            recording: vec![[0.0; 2]; frames(longest_ms) + 4 * frames(SPLICE_MS)],
            held: None,
            is_stopped: false,
            source: Source::Input,
            leaving: None,
            mix: Ramp::default(),
            sample_rate,
        }
    }

    fn splice_to(&mut self, source: Source) {
        self.leaving = Some((std::mem::replace(&mut self.source, source), 0));
    }

    /// Begins a hold, a repeat or the way back to the input, unless a splice is under way.
    fn steer(&mut self, hold: bool, period: f64) {
        let splice = self.recent.len();
        match self.held {
            _ if self.leaving.is_some() => {}
            None if hold => {
                let (newer, older) = self.recent.split_at(self.newest);
                self.recording[..older.len()].copy_from_slice(older);
                self.recording[older.len()..splice].copy_from_slice(newer);
                self.held = Some(0);
            }
            None => {}
            Some(_) if !hold && self.source == Source::Input => self.held = None,
            Some(_) if !hold => self.splice_to(Source::Input),
            Some(held) => {
                // Repeats are counted from the start of the hold, so that they never drift.
                let repeat = |frame: usize| ((frame as f64 + 0.5) / period) as u64;
                let played =
                    if let Source::Recording(at) = self.source { at } else { held + splice };
                if repeat(held + splice) > repeat(held + splice - 1)
                    || played + 2 * splice >= self.recording.len()
                {
                    self.splice_to(Source::Recording(0));
                }
            }
        }
    }

    fn tick(&mut self, input: Frame) -> Frame {
        let splice = self.recent.len();
        self.recent[self.newest] = input;
        self.newest = if self.newest + 1 == splice { 0 } else { self.newest + 1 };
        if let Some(held) = &mut self.held {
            if let Some(frame) = self.recording.get_mut(splice + *held) {
                *frame = input;
            }
            *held += 1;
        }
        let read = |source: &mut Source| match source {
            Source::Input => input,
            Source::Recording(at) => {
                *at += 1;
                self.recording.get(*at - 1).copied().unwrap_or_default()
            }
        };
        let new = read(&mut self.source);
        let Some((leaving, passed)) = &mut self.leaving else { return new };
        *passed += 1;
        let (old, share) = (read(leaving), smoothstep(*passed as f32 / splice as f32));
        self.leaving = self.leaving.filter(|(_, passed)| *passed < splice);
        [0, 1].map(|side| old[side] + (new[side] - old[side]) * share)
    }
}

impl Effect for Stutter {
    fn process(&mut self, values: Values, left: &mut [f32], right: &mut [f32]) {
        self.is_stopped &= values.is_on(Knob::Hold);
        let hold = values.is_on(Knob::Hold) && !self.is_stopped;
        let period = f64::from(values.get(Knob::Time)) * f64::from(self.sample_rate) / 1000.0;
        let mix = self.mix.to(values.get(Knob::Mix), left.len());
        for (at, (left, right)) in left.iter_mut().zip(right).enumerate() {
            self.steer(hold, period);
            let wet = self.tick([*left, *right]);
            *left += (wet[0] - *left) * mix.at(at);
            *right += (wet[1] - *right) * mix.at(at);
        }
    }

    /// While it is held, a longer `time` or more `mix` can bring back any of the recording.
    fn memory_ms(&self, _: Values) -> f32 {
        if self.held.is_some() { f32::INFINITY } else { 2.0 * SPLICE_MS }
    }

    /// A hold that begins in silence repeats that silence.
    fn rest(&mut self, values: Values, frames: usize) {
        if values.is_on(Knob::Hold) || self.held.is_some() || self.is_stopped {
            let [left, right] = &mut [[0.0; BLOCK]; 2];
            self.process(values, &mut left[..frames], &mut right[..frames]);
        }
    }

    fn stop(&mut self) {
        self.is_stopped = true;
    }

    fn fit(&mut self, most: &[f32]) {
        *self = Self::new(most[Knob::Time as usize], self.sample_rate);
    }

    fn reset(&mut self) {
        self.recent.fill([0.0; 2]);
        (self.held, self.source, self.leaving, self.mix) =
            (None, Source::Input, None, Ramp::default());
    }
}
