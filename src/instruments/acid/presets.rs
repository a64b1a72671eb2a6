//! Ready-made settings of the knobs.

use crate::instruments::Preset;

const fn preset(name: &'static str, settings: &'static str) -> Preset {
    Preset { name, program: 38, settings }
}

pub const ALL: &[Preset] = &[
    // Chicago, 1987: the saw, well into the resonance, and nothing after it.
    preset("classic", "cutoff=420 reso=0.85 envmod=0.5 decay=450ms accent=0.75"),
    // A low, hollow square that bounces on each note.
    preset("rubber", "wave=square cutoff=220 reso=0.75 envmod=0.45 decay=260ms accent=0.6"),
    // The filter nearly shut, and a level that holds, to lie under a kick.
    preset("sub", "cutoff=170 reso=0.55 envmod=0.2 decay=300ms accent=0.3 drive=0.8 sustain=0.8"),
    // A short, deep sweep: nearly all attack.
    preset("blip", "cutoff=200 reso=0.9 envmod=0.8 decay=110ms accent=0.5 accentdecay=90ms"),
    // Long accents and slow slides, with the peak following the notes.
    preset(
        "liquid",
        "cutoff=380 reso=0.97 envmod=0.45 decay=1.4s accent=0.8 accentdecay=500ms slide=110ms
         keytrack=0.5",
    ),
    // High and at the edge of oscillation, for a distortion to follow.
    preset("squeal", "cutoff=1100 reso=1 envmod=0.55 decay=800ms accent=0.9 drive=0.3"),
    // An overdriven, narrow square whose output shakes the cutoff.
    preset(
        "growl",
        "wave=square width=0.42 cutoff=330 reso=0.8 envmod=0.4 decay=700ms drive=0.6 filterfm=0.45",
    ),
    // Open and rough, as a modified machine is with everything up.
    preset(
        "scream",
        "cutoff=800 reso=0.95 envmod=0.65 decay=1.2s accent=0.8 accentdecay=400ms drive=0.8
         filterfm=0.7 keytrack=0.3",
    ),
    // No sweep and a slow start, for long notes.
    preset(
        "drone",
        "cutoff=600 reso=0.8 envmod=0.12 decay=6s attack=80ms sustain=1 slide=200ms keytrack=0.6",
    ),
];
