//! `acid`: the TB-303. The oscillator and the ladder run at twice the sample rate.

mod envelopes;
mod filter;
mod oscillator;
mod pitch;
mod presets;

use self::envelopes::Envelopes;
use self::filter::Filter;
use self::oscillator::{Oscillator, Waveform};
use self::pitch::SlidingPitch;
use super::{Family, Instrument, InstrumentKind, LOUDEST_PLAIN, Note, NoteId};
use crate::dsp::BLOCK;
use crate::dsp::fade::Fade;
use crate::dsp::vectors::widened;
use crate::param::{Param, Unit, Values, params};

params! {
    Wave = Param::choice("wave", &["saw", "square"]).help("The oscillator's waveform"),
    Cutoff = Param::number("cutoff", Unit::Hz, 40.0, 12_000.0, 500.0)
        .help("Where the resonance sits with the envelope at rest"),
    Reso = Param::amount("reso", 0.6).help("Resonance; 1 is just short of self-oscillation"),
    Envmod = Param::amount("envmod", 0.5).help("The filter envelope's depth; 1 is five octaves"),
    Decay = Param::number("decay", Unit::Ms, 30.0, 6000.0, 600.0).with_controller_top(3000.0)
        .help("The filter envelope's decay; 200 to 2000 ms on the hardware"),
    Accent = Param::amount("accent", 0.6).help("How much louder, brighter and shorter an accent is"),
    Slide = Param::number("slide", Unit::Ms, 5.0, 500.0, 50.0)
        .help("The time that a slide takes to cover 90% of its interval"),
    Drive = Param::amount("drive", 0.0).help("Overdrives the oscillator into the filter"),
    Sustain = Param::amount("sustain", 0.0).help("The level that the volume envelope settles at"),
    Tune = Param::number("tune", Unit::Semitones, -12.0, 12.0, 0.0).help("Shifts the pitch"),
    Width = Param::number("width", Unit::None, 0.4, 0.6, 0.477)
        .help("The square's duty cycle, which differs from one machine to the next"),
    Attack = Param::number("attack", Unit::Ms, 1.0, 300.0, envelopes::ATTACK_MS)
        .help("The time that a note without an accent takes to rise"),
    Accentdecay = Param::number("accentdecay", Unit::Ms, 30.0, 3000.0, 200.0)
        .help("The filter envelope's decay on a full accent"),
    Keytrack = Param::amount("keytrack", 0.0).help("How far the cutoff follows the note, from c2"),
    Filterfm = Param::amount("filterfm", 0.0).help("How much the output shakes the cutoff"),
    Preset = Param::preset().help("A ready-made patch; keys given beside it override it"),
}

pub static KIND: InstrumentKind = InstrumentKind {
    name: "acid",
    help: "A TB-303 bass line, with accent and slide",
    params: PARAMS,
    presets: presets::ALL,
    family: Family::Mono,
    models: &[],
    gate: 7.0 / 12.0,
    program: 38,
    build: |setup| Box::new(Acid::new(setup.sample_rate)),
};

/// Brings a plain note at the defaults to a peak near −12 dBFS.
const LEVEL: f32 = 0.09;
/// The pitch at which `keytrack` leaves the cutoff alone: c2.
const KEYTRACK_HZ: f32 = 65.406;
/// The oscillator and filter run on for this long behind the closed amplifier, so that they are
/// free-running from note to note of a line.
const RUN_ON_SECONDS: f32 = 0.25;

#[derive(Clone, Debug)]
struct Acid {
    sample_rate: f32,
    held: Option<NoteId>,
    accented: bool,
    /// The track's `bend`, in semitones.
    bend: f32,
    /// Frames until the voice may fall silent. It counts down only between notes.
    run_on: usize,
    /// The crossfade from the saw to the square.
    wave: Fade,
    pitch: SlidingPitch,
    oscillator: Oscillator,
    envelopes: Envelopes,
    filter: Filter,
}

impl Acid {
    fn new(sample_rate: f32) -> Self {
        Self {
            sample_rate,
            held: None,
            accented: false,
            bend: 0.0,
            run_on: 0,
            wave: Fade::new(false, sample_rate),
            pitch: SlidingPitch::default(),
            oscillator: Oscillator::default(),
            envelopes: Envelopes::new(sample_rate),
            filter: Filter::new(sample_rate),
        }
    }

    fn hold(&mut self, note: Note) {
        self.held = Some(note.id);
        self.accented = note.velocity > LOUDEST_PLAIN;
        self.run_on = (RUN_ON_SECONDS * self.sample_rate) as usize;
    }

    #[inline(always)]
    fn render_mono(&mut self, values: Values, out: &mut [f32]) {
        let frames = out.len();
        let (reso, drive) = (values.get(Knob::Reso), values.get(Knob::Drive));
        self.wave.turn(values.is_on(Knob::Wave));
        let square = self.wave.skip(frames);

        let (tune, slide_ms) = (values.get(Knob::Tune) + self.bend, values.get(Knob::Slide));
        let hz = self.pitch.render(tune, slide_ms, self.sample_rate, frames);
        let per_hz = 0.5 / self.sample_rate;
        let mut speeds = hz;
        speeds.iter_mut().for_each(|hz| *hz = (*hz * per_hz).min(0.45));
        let mut wave = [[0.0; 2]; BLOCK];
        let wave = &mut wave[..frames];
        self.oscillator.render(
            &speeds[..frames],
            Waveform::new(square, values.get(Knob::Width), drive, hz[frames - 1]),
            wave,
        );

        let settings = envelopes::EnvelopeKnobs {
            envmod: values.get(Knob::Envmod),
            decay_ms: values.get(Knob::Decay),
            accent: if self.accented { values.get(Knob::Accent) } else { 0.0 },
            accent_decay_ms: values.get(Knob::Accentdecay),
            attack_ms: if self.accented { envelopes::ATTACK_MS } else { values.get(Knob::Attack) },
            key_octaves: match values.get(Knob::Keytrack) {
                0.0 => 0.0,
                keytrack => keytrack * (hz[frames - 1] / KEYTRACK_HZ).log2(),
            },
            reso,
            sustain: values.get(Knob::Sustain),
        };
        let (octaves, gains) = self.envelopes.render(settings, frames);

        let (cutoff_hz, fm) = (values.get(Knob::Cutoff), values.get(Knob::Filterfm));
        let settings = filter::FilterKnobs { cutoff_hz, reso, drive, square, fm };
        self.filter.render(settings, &octaves, &gains, wave, out);
        out.iter_mut().for_each(|sample| *sample *= LEVEL);
    }
}

impl Instrument for Acid {
    fn start(&mut self, note: Note, values: Values) {
        if self.is_silent() {
            // The values may have jumped meanwhile, and there is nothing to glide from.
            self.reset();
        }
        if self.envelopes.is_quiet() {
            self.wave = Fade::new(values.is_on(Knob::Wave), self.sample_rate);
        }
        self.hold(note);
        self.pitch.jump(note.pitch);
        self.envelopes.trigger();
    }

    fn slide(&mut self, from: NoteId, note: Note, values: Values) {
        if self.held != Some(from) {
            return self.start(note, values);
        }
        self.hold(note);
        self.pitch.slide(note.pitch);
    }

    fn release(&mut self, id: NoteId) {
        if self.held == Some(id) {
            self.held = None;
            self.envelopes.release();
        }
    }

    fn bend(&mut self, semitones: f32) {
        self.bend = semitones;
    }

    fn render(&mut self, values: Values, left: &mut [f32], right: &mut [f32]) {
        widened(
            #[inline(always)]
            || self.render_mono(values, left),
        );
        right.copy_from_slice(left);

        if self.held.is_none() {
            self.run_on = self.run_on.saturating_sub(left.len());
        }
    }

    fn is_silent(&self) -> bool {
        self.run_on == 0 && self.envelopes.is_spent()
    }

    fn reset(&mut self) {
        *self = Self::new(self.sample_rate);
    }
}
