//! Plays a voice from a DX7 bank, on the same operators as any other patch.

mod envelopes;
mod laws;
mod lfo;
mod voice;

use wide::f32x8;

use self::laws::FULL_INDEX;
use self::lfo::Lfo;
use self::voice::{BlockContext, Voice};
use super::operators::Workspace;
use super::routing::{ALGORITHMS, OperatorSet, Routing};
use super::shared::{DcBlocker, Vibrato, lanes, slide_keeps, touch_keeps};
use super::table::Knob;
use crate::dsp::envelope::strides;
use crate::dsp::vectors::widened;
use crate::dx7_bank::Patch;
use crate::instruments::voices::Voices;
use crate::instruments::{Instrument, Note, NoteId, PLAIN_PEAK, PLAIN_VELOCITY};
use crate::param::Values;

/// In each algorithm, the operator whose output is fed back.
#[rustfmt::skip]
const FED_BACK: [usize; 32] = [
    6, 2, 6, 4, 6, 5, 6, 4, 2, 3, 6, 2, 6, 6, 2, 6,
    2, 3, 6, 3, 3, 6, 6, 6, 6, 6, 3, 5, 6, 5, 6, 6,
];
/// No gain jumps faster than this, however short a stride is.
const QUICKEST_SECONDS: f32 = 0.0007;
/// The most that a quiet voice is raised by: 18 dB.
const MOST_MAKE_UP: f32 = 8.0;

pub struct Dx7 {
    patch: Patch,
    routing: Routing,
    /// What each operator's full output is as an amplitude, as an index and as feedback.
    amplitude: f32x8,
    index: f32x8,
    feedback: f32x8,
    workspace: Workspace,
    voices: Voices<Voice>,
    lfo: Lfo,
    vibrato: Vibrato,
    /// The track's `bend`, in semitones.
    bend: f32,
    dc_blocker: DcBlocker,
    sample_rate: f32,
}

impl Dx7 {
    pub fn new(patch: Patch, sample_rate: f32) -> Self {
        let algorithm = usize::from(patch.algorithm);
        let mut routing = Routing::parse(ALGORITHMS[algorithm]).expect("a valid algorithm");
        let (carriers, fed_back) = (routing.carriers, FED_BACK[algorithm] - 1);
        // Where a carrier is fed back, in algorithms 4, 6 and 32, it is a quarter as strong.
        let halvings = 8 - patch.feedback + 2 * u8::from(carriers.has(fed_back));
        let feedback = if patch.feedback == 0 { 0.0 } else { 0.5f32.powi(halvings.into()) };
        if carriers.has(fed_back) && feedback > 0.0 {
            routing.close_loop(fed_back);
        }
        let amplitude = PLAIN_PEAK * make_up(&patch, carriers);
        let only = |value: f32, is_it: bool| if is_it { value } else { 0.0 };
        Self {
            routing,
            amplitude: lanes(|op| only(amplitude, carriers.has(op))).into(),
            index: lanes(|op| only(FULL_INDEX, !carriers.has(op))).into(),
            feedback: lanes(|op| only(FULL_INDEX * feedback, op == fed_back)).into(),
            workspace: Workspace::new(),
            voices: Voices::default(),
            lfo: Lfo::new(patch.lfo),
            vibrato: Vibrato::default(),
            bend: 0.0,
            dc_blocker: DcBlocker::new(sample_rate),
            patch,
            sample_rate,
        }
    }

    fn render_stride(&mut self, values: Values, out: &mut [f32]) {
        let seconds = out.len() as f32 / self.sample_rate;
        let strides_a_second = 1.0 / seconds;
        let swing = self.lfo.advance(seconds);
        let context = BlockContext {
            patch: &self.patch,
            seconds,
            period: 1.0 / self.sample_rate,
            octaves: swing.octaves
                + (self.vibrato.advance(values, strides_a_second) + self.bend) / 12.0,
            tremolo: lanes(|op| laws::tremolo_loss(&self.patch.operators[op], swing.dip)).into(),
            amplitude: self.amplitude,
            index: self.index * values.get(Knob::Bright),
            feedback: self.feedback,
            slide_keeps: slide_keeps(values, strides_a_second),
            touch_keeps: touch_keeps(strides_a_second),
            gain_keeps: (1.0 - seconds / QUICKEST_SECONDS).max(0.0),
        };
        widened(
            #[inline(always)]
            || {
                for slot in self.voices.slots() {
                    let fade = slot.advance(1000.0 * seconds);
                    slot.voice.advance(&context, fade);
                }
            },
        );
        let voices = self.voices.slots().iter_mut().map(|slot| &mut slot.voice.operators);
        self.workspace.render(&self.routing, voices, out);
        self.voices.retire(Voice::has_ended);
    }
}

/// The gain that brings the loudest plain note from c2 to c6 to a peak of about 1.
fn make_up(patch: &Patch, carriers: OperatorSet) -> f32 {
    let peak = |key: i32| {
        let gains = carriers.map(|op| {
            let op = &patch.operators[op];
            let output = laws::output_level(op, key + i32::from(patch.transpose), PLAIN_VELOCITY);
            laws::stage_level(op.envelope.levels.into_iter().fold(0, u8::max), output).exp2()
        });
        // Carriers seldom all peak at once: this lies between their sum and their power's root.
        gains.map(|gain| gain.powf(1.2)).sum::<f32>().powf(1.0 / 1.2)
    };
    (1.0 / (36..=84).step_by(12).map(peak).fold(0.0, f32::max)).min(MOST_MAKE_UP)
}

impl Instrument for Dx7 {
    fn start(&mut self, note: Note, _: Values) {
        if self.voices.is_empty() {
            self.vibrato = Vibrato::default();
        }
        if !self.voices.slots().iter().any(|slot| slot.voice.is_held) {
            self.lfo.trigger();
        }
        let (patch, carriers) = (&self.patch, self.routing.carriers);
        let voice = Voice::new(patch, carriers, note);
        self.voices.start(note.id, voice, |voice| voice.loudness(patch, carriers));
    }

    fn slide(&mut self, from: NoteId, note: Note, values: Values) {
        match self.voices.hand_over(from, note.id) {
            Some(voice) => voice.slide_to(&self.patch, note),
            None => self.start(note, values),
        }
    }

    fn release(&mut self, id: NoteId) {
        if let Some(voice) = self.voices.release(id) {
            voice.release(&self.patch);
        }
    }

    fn bend(&mut self, semitones: f32) {
        self.bend = semitones;
    }

    fn render(&mut self, values: Values, left: &mut [f32], right: &mut [f32]) {
        if self.voices.is_empty() {
            left.fill(0.0);
        } else {
            let is_quick = self.voices.slots().iter().any(|slot| slot.voice.slide.is_quick());
            strides(left, is_quick).for_each(|stride| self.render_stride(values, stride));
        }
        self.dc_blocker.process(left);
        right.copy_from_slice(left);
    }

    fn is_silent(&self) -> bool {
        self.voices.is_empty() && self.dc_blocker.has_settled
    }

    fn reset(&mut self) {
        self.voices.clear();
        self.lfo = Lfo::new(self.patch.lfo);
        self.dc_blocker = DcBlocker::new(self.sample_rate);
    }
}
