//! Ready-made patches. The carriers' levels make each about as loud as the next.

use crate::instruments::Preset;

pub const ALL: &[Preset] = &[
    // A struck tine: a warm pair that barks when hit hard, a pair that beats against it, and the
    // brief high ping of the metal.
    Preset {
        name: "epiano",
        program: 4,
        settings: r#"route="2>1 4>3 6>5"
            op1.level=0.65 op1.decay=4.5s op1.sustain=0 op1.release=180ms
            op2.level=1.7 op2.decay=2.2s op2.sustain=0.25 op2.release=300ms op2.vel=0.9
            op3.level=0.27 op3.detune=0.7Hz op3.decay=3.5s op3.sustain=0 op3.release=180ms
            op4.level=1.1 op4.feedback=0.6 op4.detune=0.7Hz op4.decay=900ms op4.sustain=0
            op4.release=300ms op4.vel=1
            op5.level=0.23 op5.attack=1ms op5.decay=1.2s op5.sustain=0 op5.release=150ms
            op6.ratio=14 op6.level=0.9 op6.attack=1ms op6.decay=300ms op6.sustain=0 op6.vel=0.8"#,
    },
    // A snap that closes quickly, over a plain sine that keeps the fundamental steady.
    Preset {
        name: "bass",
        program: 38,
        settings: r#"route="3>2>1 4>1 5"
            op1.level=0.65 op1.attack=1ms op1.decay=1.2s op1.sustain=0.5 op1.release=50ms
            op2.level=2.4 op2.attack=1ms op2.decay=320ms op2.sustain=0.45 op2.vel=0.6
            op3.ratio=2 op3.level=1.3 op3.feedback=0.7 op3.attack=1ms op3.decay=220ms
            op3.sustain=0.25 op3.vel=0.6
            op4.ratio=9 op4.level=0.7 op4.attack=1ms op4.decay=60ms op4.sustain=0 op4.vel=1
            op5.level=0.56 op5.decay=2s op5.sustain=0.65 op5.release=50ms"#,
    },
    // Inharmonic pairs whose upper partials die first, a clank, and a hum an octave below.
    Preset {
        name: "bell",
        program: 14,
        settings: r#"route="2>1 4>3 5>3 6"
            op1.level=0.67 op1.attack=1ms op1.decay=5s op1.sustain=0 op1.release=3s
            op2.ratio=3.5 op2.level=1.9 op2.attack=1ms op2.decay=4.5s op2.sustain=0
            op2.release=4s op2.vel=0.5
            op3.ratio=2 op3.detune=1.3Hz op3.level=0.39 op3.attack=1ms op3.decay=3.2s
            op3.sustain=0 op3.release=2.2s
            op4.ratio=4.38 op4.level=1.2 op4.attack=1ms op4.decay=2.5s op4.sustain=0
            op4.release=2.5s op4.vel=0.5
            op5.ratio=9.23 op5.level=1.2 op5.attack=1ms op5.decay=120ms op5.sustain=0 op5.vel=1
            op6.ratio=0.5 op6.level=0.15 op6.attack=6ms op6.decay=7s op6.sustain=0
            op6.release=3.5s"#,
    },
    // Two players, in whom brightness follows loudness and overshoots as the note is tongued.
    Preset {
        name: "brass",
        program: 61,
        settings: r#"route="2>1 4>3 5>1" vibrato=0.04st vibrate=5.4Hz
            op1.level=1 op1.attack=70ms op1.decay=400ms op1.sustain=0.95 op1.release=130ms
            op2.level=3.3 op2.feedback=0.9 op2.attack=100ms op2.decay=450ms op2.sustain=0.85
            op2.release=170ms op2.vel=0.5
            op3.level=0.27 op3.feedback=1.1 op3.detune=1.1Hz op3.attack=70ms op3.decay=400ms
            op3.sustain=0.85 op3.release=130ms
            op4.level=1.5 op4.detune=1.1Hz op4.attack=150ms op4.decay=600ms
            op4.sustain=0.8 op4.release=170ms op4.vel=0.5
            op5.fixed=70Hz op5.level=0.2 op5.attack=10ms op5.decay=90ms op5.sustain=0"#,
    },
    // From a published analysis of a real flute: a chain of four modulators, all slightly sharp,
    // whose indices follow the volume.
    Preset {
        name: "flute",
        program: 73,
        settings: r#"route="5>4>3>2>1" breath=0.3 chiff=0.5 vibrato=0.08st vibrate=5Hz
            op1.level=0.76 op1.attack=90ms op1.release=120ms
            op2.level=0.3 op2.detune=2.5Hz op2.attack=90ms op2.release=120ms
            op3.level=0.5 op3.detune=2.5Hz op3.attack=90ms op3.release=120ms
            op4.level=1 op4.detune=2.5Hz op4.attack=90ms op4.release=120ms
            op5.level=1 op5.detune=2.5Hz op5.attack=90ms op5.release=120ms"#,
    },
    // Three soft saws, a few cents apart, that open slowly.
    Preset {
        name: "pad",
        program: 89,
        settings: r#"route="2>1 4>3 6>5" vibrato=0.03st vibrate=0.7Hz
            op1.level=0.53 op1.attack=500ms op1.release=1.4s
            op2.level=1.2 op2.feedback=0.8 op2.attack=1.4s op2.decay=3s op2.sustain=0.75
            op2.release=2s op2.vel=0.3
            op3.ratio=1.004 op3.level=0.28 op3.attack=700ms op3.release=1.6s
            op4.ratio=1.004 op4.level=1.5 op4.feedback=0.9 op4.attack=2s op4.release=2s op4.vel=0.3
            op5.ratio=1.994 op5.level=0.2 op5.attack=900ms op5.release=1.8s
            op6.ratio=0.997 op6.level=1.3 op6.feedback=0.7 op6.attack=2.5s op6.release=2s"#,
    },
    // A string: every harmonic at the pick, and the higher ones gone first.
    Preset {
        name: "pluck",
        program: 25,
        settings: r#"route="3>2>1 5>4 6>4"
            op1.level=0.77 op1.attack=1ms op1.decay=1.5s op1.sustain=0 op1.release=250ms
            op2.level=1.5 op2.attack=1ms op2.decay=900ms op2.sustain=0.1 op2.release=300ms
            op2.vel=0.6
            op3.ratio=3 op3.level=1.6 op3.feedback=0.8 op3.attack=1ms op3.decay=350ms
            op3.sustain=0 op3.release=200ms op3.vel=0.7
            op4.ratio=2.002 op4.level=0.28 op4.attack=1ms op4.decay=800ms op4.sustain=0
            op4.release=200ms
            op5.ratio=3.003 op5.level=1.2 op5.attack=1ms op5.decay=500ms op5.sustain=0 op5.vel=0.6
            op6.ratio=11 op6.level=1 op6.attack=0.5ms op6.decay=40ms op6.sustain=0 op6.vel=1"#,
    },
    // Drawbars at 16, 8, 5⅓, 4 and 2 feet, and percussion on the third harmonic. Only the 4-foot
    // bar is modulated, by the percussion, so that `bright` has something to move.
    Preset {
        name: "organ",
        program: 17,
        settings: r#"route="1 2 3 6>4 5" vibrato=0.05st vibrate=6.7Hz
            op1.ratio=0.5 op1.level=0.33 op1.attack=3ms op1.release=25ms
            op2.level=0.42 op2.feedback=0.2 op2.attack=2ms op2.release=25ms
            op3.ratio=1.498 op3.level=0.29 op3.attack=2ms op3.release=25ms
            op4.ratio=2 op4.level=0.23 op4.attack=1ms op4.release=25ms
            op5.ratio=2.997 op5.level=0.32 op5.attack=1ms op5.decay=450ms op5.sustain=0.15
            op5.release=25ms
            op6.ratio=2 op6.level=3 op6.attack=0.5ms op6.decay=15ms op6.sustain=0.3"#,
    },
    // A bar whose overtones are tuned to 4 and about 10 times the note, and the mallet's knock.
    Preset {
        name: "marimba",
        program: 12,
        settings: r#"route="2>1 4>3 5"
            op1.level=0.88 op1.attack=2ms op1.decay=830ms op1.sustain=0 op1.release=500ms
            op2.ratio=3 op2.level=0.5 op2.attack=1ms op2.decay=50ms op2.sustain=0 op2.release=50ms
            op2.vel=0.8
            op3.ratio=4 op3.level=0.26 op3.attack=1ms op3.decay=220ms op3.sustain=0
            op3.release=200ms
            op4.fixed=620Hz op4.level=1.5 op4.attack=0.5ms op4.decay=18ms op4.sustain=0
            op4.release=18ms op4.vel=0.8
            op5.ratio=9.9 op5.level=0.08 op5.attack=1ms op5.decay=70ms op5.sustain=0
            op5.release=70ms"#,
    },
];
