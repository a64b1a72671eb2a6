//! What each machine's drums cost, against the basic ones.

use std::hint::black_box;
use std::path::Path;

use squelch::dsp::BLOCK;
use squelch::instruments::{self, HIT_PITCH, InstrumentKind, Model, Note, PLAIN_VELOCITY, Setup};
use squelch::param::{self, Knobs, Pace};

use crate::results::{Results, median, milliseconds};

const RATE: f32 = 48_000.0;
/// Sixteenths at about 120 BPM, for 16 seconds.
const BLOCKS_A_HIT: usize = 94;
const HITS: usize = 128;

/// The basic drum that each of those without one is measured against.
const STAND_INS: [(&str, &str); 4] =
    [("conga", "tom"), ("clave", "rim"), ("shaker", "hat"), ("ride", "cymbal")];

/// The milliseconds that a roll takes, with every other hit open.
fn roll(kind: &InstrumentKind, position: usize) -> f64 {
    let mut drum = (kind.build)(&Setup { sample_rate: RATE, seed: 1, texts: Vec::new() });
    let mut knobs = Knobs::new(kind.params, RATE);
    knobs.set(param::find(kind.params, Model::KEY).unwrap(), position as f32, Pace::Follow);
    for &(knob, default) in kind.models[position].defaults {
        knobs.set(knob, default, Pace::Follow);
    }
    let [left, right] = &mut [[0.0; BLOCK]; 2];
    milliseconds(|| {
        for hit in 0..HITS {
            let (pitch, open) = (HIT_PITCH.into(), hit % 2 == 1);
            let note =
                Note { id: 0, pitch, velocity: PLAIN_VELOCITY, hit: true, open, index: None };
            drum.start(note, knobs.targets());
            for _ in 0..BLOCKS_A_HIT {
                if !drum.is_silent() {
                    drum.render(knobs.advance(BLOCK), black_box(left), right);
                }
            }
        }
    })
}

pub fn models(results: &mut Results, _folder: &Path) {
    for kind in instruments::ALL {
        let stand_in = STAND_INS.iter().find(|(name, _)| *name == kind.name);
        let basic = stand_in.map_or(*kind, |(_, name)| instruments::find(name).unwrap());
        for (position, model) in kind.models.iter().enumerate() {
            if model.name != basic.models[0].name {
                let ratio = median([(); 9].map(|()| roll(kind, position) / roll(basic, 0)));
                let what =
                    format!("{} {}, against the basic {}", model.name, kind.name, basic.name);
                results.judge(&what, ratio, "×", 2.0);
            }
        }
    }
}
