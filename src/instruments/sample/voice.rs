//! One sounding note of the sampler.

use super::envelope::Envelope;
use super::parts::Part;
use super::playhead::{Looping, Path, Playhead};
use super::{Knob, PARAMS};
use crate::dsp::fade::Fade;
use crate::dsp::ramp::Ramp;
use crate::instruments::{HIT_PITCH, Note, PLAIN_PEAK};
use crate::param::{Pace, Values};

/// The fade of a note that starts or stops in mid-sound.
const EDGE_MS: f32 = 2.0;
/// At an attack the fade in is shorter, down to this.
const SHORTEST_EDGE_MS: f32 = 0.02;
const FADE_OUT_MS: f32 = 8.0;
/// A slice that begins this long before the end of the one before it still goes on from there.
const JOIN_MS: f64 = 0.5;

#[derive(Clone, Copy, Debug)]
pub struct Voice {
    /// Its place among the sampler's parts, and that part's file.
    pub part: usize,
    file: usize,
    pub playhead: Playhead,
    /// The pitch in semitones from the root, and the gain. In a slide each is on its way to a goal.
    pub now: [f32; 2],
    pub goal: [f32; 2],
    /// The frames of the recording that it read for each of its own at the root, in the last block.
    pub root_speed: f64,
    /// Its `fit`, if it began with one.
    fit_ms: Option<f32>,
    /// A multiple of its speed, very near to 1.
    trim: f64,
    pub gain: Ramp,
    pub fade: Fade,
    pub envelope: Envelope,
    pub obeys_gate: bool,
    /// Whether it began, or slid, since the last block.
    pub is_new: bool,
}

/// The value of a parameter that may be `off`.
pub fn given(values: Values, knob: Knob) -> Option<f32> {
    Some(values.get(knob)).filter(|value| !PARAMS[knob as usize].is_word(*value))
}

pub fn goal(note: Note, values: Values) -> [f32; 2] {
    let root = if note.hit { HIT_PITCH.into() } else { values.get(Knob::Root) };
    [note.pitch - root, note.strength() * PLAIN_PEAK]
}

fn root_speed(part: &Part, fit_ms: Option<f32>, values: Values, sample_rate: f32) -> f64 {
    let frames_a_second = match fit_ms {
        Some(ms) => part.recording.frames() as f64 * 1000.0 / f64::from(ms),
        None => part.recording.sample_rate.into(),
    };
    frames_a_second / f64::from(sample_rate) * f64::from(values.get(Knob::Speed))
}

pub fn transposed(speed: f64, semitones: f32) -> f64 {
    speed * (f64::from(semitones) / 12.0).exp2()
}

impl Voice {
    pub fn new(
        (index, part): (usize, &Part),
        is_slice: bool,
        note: Note,
        values: Values,
        sample_rate: f32,
    ) -> Self {
        let (goal, fit_ms) = (goal(note, values), given(values, Knob::Fit));
        let root_speed = root_speed(part, fit_ms, values, sample_rate);
        let edge_frames = f64::from(EDGE_MS * sample_rate / 1000.0);
        let path = Path {
            start: values.get(Knob::Start),
            end: values.get(Knob::End),
            reverse: values.is_on(Knob::Reverse),
            looping: [Looping::Off, Looping::On, Looping::Marked][values.index(Knob::Loop)],
            is_slice,
            fade_frames: transposed(root_speed * edge_frames, goal[0]) as usize,
        };
        let playhead = Playhead::new(part, path);
        let mut fade = Fade::new(!playhead.starts_in_mid_sound(), sample_rate);
        // An attack must keep its edge, and hides the step in the quieter sound under it.
        let share = match is_slice && path.start == 0.0 && !path.reverse {
            true => playhead.level_before_start(&part.recording),
            false => 1.0,
        };
        fade.turn_within(true, (EDGE_MS * share).max(SHORTEST_EDGE_MS), sample_rate);
        let (attack, decay) = (values.get(Knob::Attack), given(values, Knob::Decay));
        Self {
            part: index,
            file: part.file,
            playhead,
            now: goal,
            goal,
            root_speed,
            fit_ms,
            trim: 1.0,
            gain: Ramp::default(),
            fade,
            envelope: Envelope::new(attack, decay, sample_rate),
            obeys_gate: path.looping != Looping::Off || !values.is_on(Knob::Oneshot),
            is_new: true,
        }
    }

    /// `fit` glides from `heard_ms` to a new tempo, which would take a slice to its end a little
    /// early or late. This makes up for that over the length of the slice.
    pub fn allow_for_glide(&mut self, part: &Part, heard_ms: f32, sample_rate: f32) {
        let Some(fit_ms) = self.fit_ms else { return };
        let heard = self.root_speed * f64::from(fit_ms / heard_ms);
        let lag = f64::from(0.5 * Pace::Lane.ms() * sample_rate / 1000.0);
        let gained = transposed(heard - self.root_speed, self.now[0]) * lag;
        self.trim = (1.0 - gained / part.frames.len().max(1) as f64).clamp(0.9, 1.1);
        self.root_speed = heard;
    }

    /// If it is the next slice of a voice that has just come to its end, at the same pitch and
    /// level, it carries that voice on with no fade and ends it. Says whether it does.
    pub fn take_over(&mut self, other: &mut Self, sample_rate: f32) -> bool {
        // A note begins on a whole frame. Any later than that, and the other's fade has been heard.
        let late = 1.5 * transposed(other.root_speed, other.now[0]);
        let joins = (other.file, other.now) == (self.file, self.now)
            && other.fade.is_on()
            && other.envelope.is_flat()
            && self.envelope.is_flat()
            && self.playhead.take_over(&other.playhead, -other.join_frames(sample_rate)..=late);
        if joins {
            (self.fade, other.fade) = (other.fade, Fade::new(false, sample_rate));
        }
        joins
    }

    fn join_frames(&self, sample_rate: f32) -> f64 {
        transposed(self.root_speed, self.now[0]) * JOIN_MS * f64::from(sample_rate) / 1000.0
    }

    /// Fades it out, unless it is about to end by itself.
    pub fn stop(&mut self, sample_rate: f32) {
        if !self.playhead.fades_within(self.join_frames(sample_rate)) {
            self.fade.turn_within(false, FADE_OUT_MS, sample_rate);
        }
    }

    /// Moves `root_speed` on to the end of the next block, and gives it for both ends.
    pub fn follow(&mut self, part: &Part, values: Values, sample_rate: f32) -> [f64; 2] {
        // The speed would jump as `fit` comes or goes, so that waits for the next note.
        self.fit_ms = self.fit_ms.map(|last| given(values, Knob::Fit).unwrap_or(last));
        let speed = root_speed(part, self.fit_ms, values, sample_rate) * self.trim;
        [std::mem::replace(&mut self.root_speed, speed), speed]
    }

    pub fn has_ended(&self) -> bool {
        self.fade.is_off() || self.playhead.has_ended() || self.envelope.has_ended()
    }
}
