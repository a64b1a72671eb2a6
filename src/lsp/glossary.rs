//! Help for the language's own words. A parameter's help is in its table.

use crate::lang::chords::Chord;
use crate::lang::syntax::LetBody;
use crate::song::transform::TransformKind;
use crate::song::{Mode, Shape};

pub type Glossary = &'static [(&'static str, &'static str)];

pub const KEYWORDS: Glossary = &[
    ("track", "A track and its sound: `track NAME INSTRUMENT key=value…`"),
    ("bus", "A group that tracks play into with `out=NAME`: `bus NAME key=value…`"),
    ("send", "An effect that channels share with `send.NAME=-9dB`: `send NAME > EFFECT…`"),
    ("pattern", "Starts a pattern, whose lanes follow: `pattern NAME key=value…`"),
    ("song", "The order of the patterns, as in `song a!4 (b c)!2`"),
    ("master", "The mix bus: its gain, its effects, then the limiter"),
    ("title", "The song's name, in quotes"),
    ("tempo", "Quarter notes a minute, from 20 to 400. Default 120"),
    ("swing", "The first step's share of each pair, from 50% (straight, the default) to 75%"),
    ("meter", "The bar, as in `meter 7/8`. Default 4/4"),
    ("scale", "Makes numbers in lanes degrees of a scale, as in `scale c minor`"),
    ("let", "Names a phrase, a sound, or a chain of effects or transforms: `let NAME = …`"),
    ("include", "Reads the `let` lines of another file: `include \"my/sounds.acid\"`"),
    ("automation", "Starts parameter lanes that run once along the whole arrangement"),
    ("map", "What a MIDI control does: `map cc74 bass.cutoff 200 3000`, `map c1 mute kick`"),
    ("seed", "A whole number that picks the random choices. Default 0"),
];

pub const PATTERN_KEYS: Glossary = &[
    ("steps", "The pattern's length. Default: that of its longest note lane"),
    ("rate", "The length of a step. Default 1/16"),
    ("tempo", "A tempo for this pattern alone"),
    ("swing", "A swing for this pattern alone"),
    ("meter", "A meter for this pattern alone"),
    ("scale", "A scale for this pattern alone, in quotes: `scale=\"f dorian\"`"),
    ("from", "The pattern whose lanes and keys this one starts from"),
];

pub fn find(glossary: Glossary, word: &str) -> Option<&'static str> {
    glossary.iter().find(|(name, _)| name.eq_ignore_ascii_case(word)).map(|(_, help)| *help)
}

pub fn modulator(shape: Shape) -> String {
    let motion = match shape {
        Shape::Sine => "curves from LOW to HIGH and back",
        Shape::Tri => "moves evenly from LOW to HIGH and back",
        Shape::Saw => "rises from LOW to HIGH",
        Shape::Square => "is LOW and then HIGH",
        Shape::Random => "holds one value between LOW and HIGH",
    };
    format!("`(LOW,HIGH,PERIOD)` {motion} in each PERIOD, such as `4bar` or `2s`")
}

/// Its usage and help, what each argument may be, and an example.
pub fn transform(kind: &TransformKind) -> String {
    let arguments =
        kind.parameters.iter().map(|own| format!("{}: {}\n", own.name, own.kind.show()));
    format!(
        "{}: {}\n{}Example: {}",
        kind.usage(),
        kind.help,
        String::from_iter(arguments),
        kind.example
    )
}

pub fn kind_of_name(body: &LetBody) -> &'static str {
    match body {
        LetBody::Phrase(_) => "phrase",
        LetBody::Transforms(_) => "transforms",
        LetBody::Sound(_) => "sound",
        LetBody::Effects(_) => "effects",
    }
}

fn semitones(all: impl Iterator<Item = u8>) -> String {
    format!("semitones {}", Vec::from_iter(all.map(|own| own.to_string())).join(" "))
}

pub fn mode(mode: Mode) -> String {
    semitones(mode.intervals())
}

pub fn chord(chord: Chord) -> String {
    match chord {
        Chord::Semitones(all) => semitones(all.iter().copied()),
        Chord::Thirds(notes) => format!("{notes} notes, a third of the scale apart"),
    }
}
