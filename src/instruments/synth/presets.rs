//! Ready-made patches. Where oscillators add up, `gain` keeps a patch about as loud as the next.

use crate::instruments::Preset;

pub const ALL: &[Preset] = &[
    // A saw through the ladder, closing quickly.
    Preset {
        name: "bass",
        program: 38,
        settings: "filter=moog cutoff=350 reso=0.25 envmod=0.5 keytrack=0.4 attack=1ms
            release=40ms fdecay=220ms fsustain=0.1",
    },
    Preset { name: "sub", program: 38, settings: "wave=sine filter=off attack=6ms release=60ms" },
    // Two saws that beat slowly against each other, under a dull filter: the bass of jungle.
    Preset {
        name: "reese",
        program: 39,
        settings: "unison=2 detune=0.22 cutoff=900 reso=0.1 keytrack=0.3 attack=5ms release=80ms
            slide=120ms",
    },
    // For minor chords, and a delay after them.
    Preset {
        name: "stab",
        program: 62,
        settings: "unison=2 detune=0.08 cutoff=600 reso=0.3 envmod=0.45 keytrack=0.3 attack=1ms
            decay=550ms sustain=0 release=180ms fdecay=200ms frelease=180ms",
    },
    Preset {
        name: "pluck",
        program: 84,
        settings: "wave=pulse width=0.35 filter=moog cutoff=450 reso=0.2 envmod=0.65 keytrack=0.7
            attack=1ms decay=700ms sustain=0 release=300ms fdecay=160ms frelease=160ms",
    },
    Preset {
        name: "lead",
        program: 80,
        settings: "wave=pulse unison=2 detune=0.05 filter=moog cutoff=1500 reso=0.3 envmod=0.25
            keytrack=0.6 release=120ms fdecay=500ms fsustain=0.4 slide=80ms",
    },
    Preset {
        name: "supersaw",
        program: 81,
        settings: "unison=7 detune=0.25 cutoff=9000 reso=0.05 release=250ms gain=-3dB",
    },
    // Many narrow pulses far out of tune, and a long slide: the rave sound of 1991.
    Preset {
        name: "hoover",
        program: 87,
        settings: "wave=pulse width=0.25 unison=5 detune=0.45 cutoff=5000 reso=0.1 attack=25ms
            release=200ms slide=300ms gain=-7dB",
    },
    Preset {
        name: "pad",
        program: 89,
        settings: "unison=4 detune=0.12 cutoff=650 reso=0.15 envmod=0.25 keytrack=0.5 attack=700ms
            release=1.8s fattack=1.8s fdecay=3s fsustain=0.5 frelease=2s gain=-2dB",
    },
    Preset {
        name: "strings",
        program: 50,
        settings: "unison=5 detune=0.1 cutoff=3200 reso=0.05 keytrack=0.5 attack=220ms
            release=700ms gain=-3dB",
    },
    // Noise whose band climbs for as long as the note is held, up to four bars at 130 BPM.
    Preset {
        name: "riser",
        program: 122,
        settings: "wave=white filter=bp cutoff=300 reso=0.4 envmod=1 attack=1.5s release=400ms
            fattack=7s fsustain=1 gain=3dB",
    },
];
