//! A subtractive synthesiser: oscillators, a filter and two envelopes, in sixteen voices.

mod filters;
mod oscillators;
mod presets;
mod table;
mod voice;

use wide::f32x4;

use self::filters::{FilterCoefficients, Filters, Tuner};
use self::oscillators::{Source, Stack, Waves};
use self::table::{DEFAULT_PARTIALS, Filter, Knob, Wave};
use self::voice::{BlockContext, Voice, VoiceBlock};
use super::voices::Voices;
use super::{Family, Instrument, InstrumentKind, Note, NoteId, Setup};
use crate::dsp::BLOCK;
use crate::dsp::envelope::{Stride, strides};
use crate::dsp::fade::Switch;
use crate::dsp::noise::scramble;
use crate::dsp::ramp::Ramp;
use crate::dsp::units::{lag_pole, slide_pole};
use crate::param::Values;

pub static KIND: InstrumentKind = InstrumentKind {
    name: "synth",
    help: "Subtractive synthesiser with 16 voices",
    params: table::PARAMS,
    presets: presets::ALL,
    family: Family::Poly,
    models: &[],
    gate: 0.9,
    program: 81,
    build: |setup| Box::new(Synth::new(setup)),
};

const LAG_MS: f32 = 3.0;
/// A bit for each filter. There are more of them than voices, fading ones included.
type FilterMask = u64;

struct Synth {
    voices: Voices<Voice>,
    waves: Waves,
    filters: [Filters; FilterMask::BITS as usize / 4],
    motion: Transitions,
    stride: Stride<2>,
    seed: u64,
    /// The track's `bend`, in semitones.
    bend: f32,
    sample_rate: f32,
}

/// Whatever is on its way from one setting to another.
struct Transitions {
    source: Switch<Source>,
    /// The present source's share, at the end of the block before.
    source_share: f32,
    filter: Switch<Filter>,
    is_switching: bool,
    tuner: Tuner,
    width: Ramp,
}

impl Transitions {
    fn new(sample_rate: f32) -> Self {
        Self {
            source: Switch::new(sample_rate),
            source_share: 1.0,
            filter: Switch::new(sample_rate),
            is_switching: false,
            tuner: Tuner::default(),
            width: Ramp::default(),
        }
    }
}

impl Synth {
    fn new(setup: &Setup) -> Self {
        let partials = table::partials(setup.text(Knob::Partials).unwrap_or(DEFAULT_PARTIALS));
        let sample_rate = setup.sample_rate;
        Self {
            voices: Voices::default(),
            waves: Waves::new(&partials.expect("partials that passed their check"), sample_rate),
            filters: Default::default(),
            motion: Transitions::new(sample_rate),
            stride: Stride::new(&Default::default(), BLOCK, sample_rate),
            seed: setup.seed,
            bend: 0.0,
            sample_rate,
        }
    }

    fn lanes_in_use(&mut self) -> FilterMask {
        self.voices.slots().iter().fold(0, |lanes, slot| lanes | 1 << slot.voice.lane)
    }

    fn tune_filters(&mut self, values: Values, frames: usize) -> FilterCoefficients {
        let Transitions { filter: switch, tuner, is_switching, .. } = &mut self.motion;
        let filter = switch.select(Filter::read(values));
        let share = filter.leaving.map_or(1.0, |_| switch.skip(frames));
        *is_switching = filter.leaving.is_some();
        let both = [filter.current, filter.leaving.unwrap_or(filter.current)];
        tuner.tune(both, share, values.get(Knob::Reso), frames, self.sample_rate)
    }

    /// The present source, and any that is fading out with the present one's shares.
    fn choose_source(
        &mut self,
        values: Values,
        frames: usize,
    ) -> (Stack, Option<(Stack, [f32; 2])>) {
        let motion = &mut self.motion;
        let wanted = Source { wave: Wave::read(values), unison: values.index(Knob::Unison) };
        let source = motion.source.select(wanted);
        if source.started {
            (motion.source_share, self.seed) = (0.0, scramble(self.seed));
            self.voices.slots().iter_mut().for_each(|slot| slot.voice.change_source(self.seed));
        }
        let width = motion.width.to(values.get(Knob::Width), frames);
        let mut sounding = source.leaving.into_iter().chain([source.current]);
        if sounding.any(|source| matches!(source.wave, Wave::Pulse | Wave::Tri)) {
            self.waves.move_width((0..frames).map(|frame| width.at(frame)));
        }
        let stack = |source| Stack::new(source, values.get(Knob::Detune));
        let leaving = source.leaving.map(|leaving| {
            let share = motion.source.skip(frames);
            motion.is_switching = true;
            (stack(leaving), [std::mem::replace(&mut motion.source_share, share), share])
        });
        (stack(source.current), leaving)
    }

    /// Renders a stretch across which every level and cutoff is a straight line.
    fn render_stride(&mut self, values: Values, out: &mut [f32]) {
        let (frames, sample_rate) = (out.len(), self.sample_rate);
        self.stride.set_frames(frames);
        if values.changed {
            self.stride = Stride::new(&table::shapes(values), frames, sample_rate);
        }
        let (setting, lanes) = (self.tune_filters(values, frames), self.lanes_in_use());
        let (stack, leaving) = self.choose_source(values, frames);
        let strides_a_second = sample_rate / frames as f32;
        let context = BlockContext {
            waves: &self.waves,
            stack,
            leaving,
            stride: &self.stride,
            tone: voice::tone(values),
            bend: self.bend,
            slide_keeps: slide_pole(values.get(Knob::Slide), strides_a_second),
            lag_keeps: lag_pole(LAG_MS, strides_a_second),
            sample_rate,
        };
        out.fill(0.0);
        let groups = self.filters.iter_mut().enumerate();
        for (group, filters) in groups.filter(|(group, _)| lanes >> (4 * group) & 0b1111 != 0) {
            let mut stretches: [VoiceBlock; 4] = Default::default();
            for slot in self.voices.slots().iter_mut().filter(|slot| slot.voice.lane / 4 == group) {
                let share = slot.advance(1000.0 / strides_a_second);
                stretches[slot.voice.lane % 4] = slot.voice.advance(&context, share);
            }
            if stretches.iter().any(|stretch| stretch.gain != [0.0; 2]) {
                add_filtered(&stretches, filters, &setting, out);
            }
        }
        self.voices.retire(|voice| voice.has_ended(&self.stride));
    }
}

fn add_filtered(
    voices: &[VoiceBlock; 4],
    filters: &mut Filters,
    setting: &FilterCoefficients,
    out: &mut [f32],
) {
    let voices = voices.each_ref();
    let mut frames = [[f32x4::ZERO; 4]; BLOCK / 4];
    for (index, quad) in frames[..out.len().div_ceil(4)].iter_mut().enumerate() {
        *quad = f32x4::transpose(voices.map(|voice| voice.wave[index]));
    }
    let frames = &mut frames.as_flattened_mut()[..out.len()];
    filters.run(setting, [0, 1].map(|end| voices.map(|voice| voice.g[end]).into()), frames);
    let [mut gain, end] = [0, 1].map(|end| f32x4::from(voices.map(|voice| voice.gain[end])));
    let step = (end - gain) * (1.0 / out.len() as f32);
    for (out, frame) in out.iter_mut().zip(frames) {
        gain += step;
        *out += (*frame * gain).reduce_add();
    }
}

impl Instrument for Synth {
    fn start(&mut self, note: Note, values: Values) {
        if self.voices.is_empty() {
            self.motion = Transitions::new(self.sample_rate);
            self.waves.jump_to_width(values.get(Knob::Width));
            self.stride = Stride::new(&table::shapes(values), BLOCK, self.sample_rate);
        }
        let lane = self.lanes_in_use().trailing_ones() as usize;
        self.filters[lane / 4].clear(lane % 4);
        self.seed = scramble(self.seed);
        let voice = Voice::new(note, voice::tone(values), lane, self.seed);
        self.voices.start(note.id, voice, |voice| voice.loudness(&self.stride));
    }

    fn slide(&mut self, from: NoteId, note: Note, values: Values) {
        match self.voices.hand_over(from, note.id) {
            Some(voice) => voice.slide_to(note),
            None => self.start(note, values),
        }
    }

    fn release(&mut self, id: NoteId) {
        if let Some(voice) = self.voices.release(id) {
            voice.envelopes.release();
        }
    }

    fn bend(&mut self, semitones: f32) {
        self.bend = semitones;
    }

    fn render(&mut self, values: Values, left: &mut [f32], right: &mut [f32]) {
        let is_quick = self.motion.is_switching
            || self.voices.slots().iter().any(|slot| slot.voice.is_quick(&self.stride));
        strides(left, is_quick).for_each(|stride| self.render_stride(values, stride));
        right.copy_from_slice(left);
    }

    fn is_silent(&self) -> bool {
        self.voices.is_empty()
    }

    fn reset(&mut self) {
        self.voices.clear();
        self.filters = Default::default();
    }
}
