//! Six sine operators with phase modulation, and sixteen voices of them.

mod breath;
mod dx7;
mod operators;
mod presets;
mod routing;
mod shared;
mod slide;
mod table;
mod voice;

use self::dx7::Dx7;
use self::operators::Workspace;
use self::routing::{ALGORITHMS, Routing};
use self::shared::{DcBlocker, Vibrato, slide_keeps, touch_keeps};
use self::table::{DEFAULT_ROUTE, ENVELOPES, Knob, Patch, Tuning, Wiring};
use self::voice::{BlockContext, Roles, Voice};
use super::voices::Voices;
use super::{Family, Instrument, InstrumentKind, Note, NoteId, Setup};
use crate::dsp::BLOCK;
use crate::dsp::envelope::{Stride, strides};
use crate::dsp::fade::Switch;
use crate::dsp::noise::scramble;
use crate::dsp::units::semitones_to_ratio;
use crate::dsp::vectors::widened;
use crate::param::Values;

pub static KIND: InstrumentKind = InstrumentKind {
    name: "fm",
    help: "Six-operator FM synthesiser with 16 voices",
    params: &table::TABLE,
    presets: presets::ALL,
    family: Family::Poly,
    models: &[],
    gate: 0.9,
    program: 5,
    build: |setup| match super::chosen_voice(&table::TABLE, &setup.texts) {
        Some((bank, Ok(index))) => {
            Box::new(Dx7::new(bank.patches[index].clone(), setup.sample_rate))
        }
        _ => Box::new(Fm::new(setup)),
    },
};

struct Fm {
    workspace: Workspace,
    voices: Voices<Voice>,
    /// The wirings by the value of `algo`: the route, then the algorithms.
    routings: Vec<Routing>,
    wiring: Switch<Wiring>,
    /// Under the present wiring, and under the one that is fading out.
    tunings: [Tuning; 2],
    /// Likewise. `None` once the patch or the wiring has changed.
    roles: Option<[Roles; 2]>,
    patch: Patch,
    stride: Stride<ENVELOPES>,
    /// Whether `patch` is a new note's view of the values, and not the last block's.
    patch_is_ahead: bool,
    vibrato: Vibrato,
    /// The track's `bend`, in semitones.
    bend: f32,
    dc_blocker: DcBlocker,
    seed: u64,
    sample_rate: f32,
}

impl Fm {
    fn new(setup: &Setup) -> Self {
        let route = setup.text(Knob::Route).unwrap_or(DEFAULT_ROUTE);
        let parse = |text| Routing::parse(text).expect("a route that has passed its check");
        let (patch, sample_rate) = (Patch::default(), setup.sample_rate);
        Self {
            workspace: Workspace::new(),
            voices: Voices::default(),
            routings: [route].into_iter().chain(ALGORITHMS).map(parse).collect(),
            wiring: Switch::new(sample_rate),
            tunings: Default::default(),
            roles: None,
            patch,
            stride: Stride::new(&patch.shapes, BLOCK, sample_rate),
            patch_is_ahead: false,
            vibrato: Vibrato::default(),
            bend: 0.0,
            dc_blocker: DcBlocker::new(sample_rate),
            seed: setup.seed,
            sample_rate,
        }
    }

    fn read_patch(&mut self, values: Values) {
        let before = std::mem::replace(&mut self.patch, Patch::read(values));
        self.roles = None;
        if self.patch.shapes != before.shapes {
            self.stride = Stride::new(&self.patch.shapes, self.stride.frames(), self.sample_rate);
        }
    }

    /// Renders a stretch across which every level is a straight line.
    fn render_stride(&mut self, values: Values, out: &mut [f32]) {
        let frames = out.len();
        self.stride.set_frames(frames);
        let strides_a_second = self.sample_rate / frames as f32;
        let vibrato = self.vibrato.advance(values, strides_a_second);

        let wiring = self.wiring.select(self.patch.wiring);
        if wiring.started {
            (self.tunings[1], self.roles) = (self.tunings[0], None);
        }
        let routings = [wiring.current, wiring.leaving.unwrap_or_default()]
            .map(|wiring| &self.routings[wiring.algo]);
        let roles = self.roles.get_or_insert_with(|| {
            self.tunings[0].follow(&self.patch, wiring.current);
            [0, 1].map(|layer| Roles::new(&self.patch, routings[layer], &self.tunings[layer]))
        });
        let context = BlockContext {
            stride: &self.stride,
            roles: &roles[..1 + usize::from(wiring.leaving.is_some())],
            vibrato: semitones_to_ratio(vibrato + self.bend),
            slide_keeps: slide_keeps(values, strides_a_second),
            touch_keeps: touch_keeps(strides_a_second),
            breath: values.get(Knob::Breath),
            chiff: values.get(Knob::Chiff),
            sample_rate: self.sample_rate,
        };
        let air = &mut [0.0; BLOCK][..frames];
        widened(
            #[inline(always)]
            || {
                for slot in self.voices.slots() {
                    if wiring.started {
                        slot.voice.layers[1] = slot.voice.layers[0];
                    }
                    let gain = slot.advance(1000.0 / strides_a_second);
                    slot.voice.advance(&context, gain, air);
                }
            },
        );

        let mut render = |layer: usize, out: &mut [f32]| {
            let slots = self.voices.slots().iter_mut();
            let voices = slots.map(|slot| &mut slot.voice.layers[layer].operators);
            self.workspace.render(routings[layer], voices, out);
        };
        render(0, out);
        if wiring.leaving.is_some() {
            let leaving = &mut [0.0; BLOCK][..frames];
            render(1, leaving);
            for (sample, leaving) in out.iter_mut().zip(leaving) {
                *sample = *leaving + (*sample - *leaving) * self.wiring.tick();
            }
        }
        out.iter_mut().zip(air).for_each(|(sample, air)| *sample += *air);
        self.voices.retire(|voice| voice.has_ended(context.roles, context.stride));
    }
}

impl Instrument for Fm {
    fn start(&mut self, note: Note, values: Values) {
        if self.voices.is_empty() {
            self.wiring = Switch::new(self.sample_rate);
            self.vibrato = Vibrato::default();
        }
        self.read_patch(values);
        self.patch_is_ahead = true;
        self.seed = scramble(self.seed);
        let roles =
            Roles::new(&self.patch, &self.routings[self.patch.wiring.algo], &self.patch.tuning);
        let voice = Voice::new(note, &roles, self.seed);
        self.voices.start(note.id, voice, |voice| voice.loudness(&roles, &self.stride));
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
        if std::mem::take(&mut self.patch_is_ahead) || values.changed {
            self.read_patch(values);
        }
        if self.voices.is_empty() {
            left.fill(0.0);
        } else {
            let mut slots = self.voices.slots().iter();
            let is_quick = slots.any(|slot| slot.voice.is_quick(&self.stride));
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
        self.dc_blocker = DcBlocker::new(self.sample_rate);
    }
}
