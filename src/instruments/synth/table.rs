//! The parameter table, and the text of `partials`.

use crate::dsp::envelope::EnvelopeShape;
use crate::param::{Param, Unit, Values, params};
use crate::text::quoted;

pub const DEFAULT_PARTIALS: &str = "1 0.5 0.33 0.25";
pub const MOST_OSCILLATORS: usize = 7;
const MOST_PARTIALS: usize = 256;
const WAVES: &[&str] =
    &["saw", "pulse", "tri", "sine", "impulse", "additive", "white", "pink", "brown"];
const FILTERS: &[&str] = &["off", "lp", "hp", "bp", "notch", "moog"];

const fn time(name: &'static str, default: f32) -> Param {
    Param::number(name, Unit::Ms, 0.0, 30_000.0, default)
}

params! {
    Preset = Param::preset().help("A ready-made patch; keys given beside it override it"),
    Wave = Param::choice("wave", WAVES).help("The oscillators' shape, or a colour of noise"),
    Width = Param::amount("width", 0.5).help("The duty cycle of `pulse` and `tri`"),
    Partials = Param::text("partials", DEFAULT_PARTIALS, |text| partials(text).map(drop))
        .help("For `additive`: the harmonics' relative amplitudes, from the first"),
    Unison = Param::whole("unison", 1, MOST_OSCILLATORS as i32, 1).help("Oscillators in a voice"),
    Detune = Param::number("detune", Unit::Semitones, 0.0, 2.0, 0.14)
        .help("How far the outermost oscillators are above and below the note"),
    Slide = Param::number("slide", Unit::Ms, 0.0, 5000.0, 50.0)
        .help("The time that a slide takes to cover 90% of its interval"),
    Filter = Param { default: 1.0, ..Param::choice("filter", FILTERS) }
        .help("A two-pole filter, or the four-pole ladder"),
    Cutoff = Param::number("cutoff", Unit::Hz, 20.0, 20_000.0, 3000.0)
        .help("The filter's frequency, at c3 and with its envelope at rest"),
    Reso = Param::amount("reso", 0.2).help("Resonance; at 1 the ladder is about to oscillate"),
    Envmod = Param::number("envmod", Unit::None, -1.0, 1.0, 0.0)
        .help("The filter envelope's depth; 1 is five octaves"),
    Keytrack = Param::amount("keytrack", 0.0).help("How far the cutoff follows the note"),
    Attack = time("attack", 3.0).help("The time that the volume takes to rise"),
    Hold = time("hold", 0.0).help("How long it stays at its peak"),
    Decay = time("decay", 500.0).help("The time that it takes to fall to its sustain"),
    Sustain = Param::amount("sustain", 1.0).help("The share that it keeps while the note is held"),
    Release = time("release", 100.0).help("The time that it takes to fade after the note"),
    Fattack = time("fattack", 1.0).help("The filter envelope's attack"),
    Fdecay = time("fdecay", 400.0).help("The filter envelope's decay"),
    Fsustain = Param::amount("fsustain", 0.0).help("The filter envelope's sustain"),
    Frelease = time("frelease", 400.0).help("The filter envelope's release"),
}

/// The variants, in the order of the parameter's words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wave {
    Saw,
    Pulse,
    Tri,
    Sine,
    Impulse,
    Additive,
    White,
    Pink,
    Brown,
}

impl Wave {
    pub fn read(values: Values) -> Self {
        use Wave::*;
        [Saw, Pulse, Tri, Sine, Impulse, Additive, White, Pink, Brown][values.index(Knob::Wave)]
    }
}

/// The variants, in the order of the parameter's words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Filter {
    Off,
    Low,
    High,
    Band,
    Notch,
    Moog,
}

impl Filter {
    pub fn read(values: Values) -> Self {
        use Filter::*;
        [Off, Low, High, Band, Notch, Moog][values.index(Knob::Filter)]
    }
}

/// The volume's envelope, and the filter's.
pub fn shapes(values: Values) -> [EnvelopeShape; 2] {
    let shape = |knobs: [Knob; 4], hold| {
        let [attack, decay, sustain, release] = knobs.map(|knob| values.get(knob));
        EnvelopeShape { attack, hold, decay, sustain, release }
    };
    [
        shape([Knob::Attack, Knob::Decay, Knob::Sustain, Knob::Release], values.get(Knob::Hold)),
        shape([Knob::Fattack, Knob::Fdecay, Knob::Fsustain, Knob::Frelease], 0.0),
    ]
}

/// The amplitudes, of which the largest is made ±1.
pub fn partials(text: &str) -> Result<Vec<f64>, String> {
    let amplitude = |word: &str| {
        word.parse().ok().filter(|number: &f64| number.is_finite()).ok_or_else(|| {
            format!("the partial {} is not a number; write them as in \"1 0 0.33\"", quoted(word))
        })
    };
    let all = text.split_whitespace().map(amplitude).collect::<Result<Vec<_>, _>>()?;
    let largest = all.iter().fold(0.0, |most, amplitude| amplitude.abs().max(most));
    if all.len() > MOST_PARTIALS {
        Err(format!("more partials than the limit of {MOST_PARTIALS}"))
    } else if largest == 0.0 {
        Err("no partial would sound; write them as in \"1 0 0.33\"".into())
    } else {
        Ok(all.iter().map(|amplitude| amplitude / largest).collect())
    }
}
