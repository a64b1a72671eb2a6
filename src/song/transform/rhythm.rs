//! The transforms that lay a rhythm over the notes, or change their marks.

use super::call::Call;
use super::{Event, Family, Load, Out, Parameter, ParameterKind, Transform, TransformKind, Window};
use crate::song::Marks;

const RHYTHM: TransformKind = TransformKind { family: Family::Rhythm, ..TransformKind::PLAIN };
const BY_HITS: TransformKind = TransformKind {
    parameters: &[Parameter::new("HITS", ParameterKind::Hits)],
    load: |own, load| {
        let hits = own.hits_load(load);
        within_hits(own, Load { reads: load.reads + load.density * hits.reads, ..load })
    },
    ..RHYTHM
};

pub const CHANCE: Parameter = Parameter::new("p", ParameterKind::Number(0.0, 1.0));

/// The hits may have transforms of their own, which count towards the limits.
fn within_hits(transform: &Transform, load: Load) -> Load {
    let Load { speed, slowness, .. } = transform.hits_load(load);
    load.or(Load { speed: speed * load.speed, slowness: slowness * load.slowness, ..load })
}

pub const STRUCT: TransformKind = TransformKind {
    name: "struct",
    help: "At each hit, and for its length, whatever notes the lane holds at that moment. `X` accents",
    example: "<0 3>@16 > struct(X..x..x.)",
    play: |call, window, out| {
        call.hits(window, &mut |hit| {
            call.input(hit.whole.start..hit.whole.start + 1, &mut |note| {
                let Event { whole, part, marks: Marks { accent, slide, .. }, .. } = hit.clone();
                let note = if accent { accented(note) } else { note };
                let marks = Marks { slide: slide || note.marks.slide, ..note.marks };
                out(Event { whole, part, marks, ..note });
            });
        });
    },
    load: |own, load| {
        let hits = own.hits_load(load);
        let (density, reads) =
            (load.density * hits.density, load.reads * hits.density + hits.reads);
        within_hits(own, Load { density, total: density * load.steps, reads, ..load })
    },
    ..BY_HITS
};

pub const MASK: TransformKind = TransformKind {
    name: "mask",
    help: "Only the notes that start within a hit",
    example: "0..7 > mask(xx.x.)",
    play: |call, window, out| {
        call.input(window, &mut |note| {
            if call.starts_in_a_hit(&note) {
                out(note);
            }
        });
    },
    ..BY_HITS
};

pub const ACCENT: TransformKind = TransformKind {
    name: "accent",
    help: "The notes that start within a hit get an accent, and the others lose it",
    example: "0 0 7 0 > accent(x..x.)",
    play: |call, window, out| {
        call.map(window, out, |note| match call.starts_in_a_hit(&note) {
            true => accented(note),
            false => Event { marks: Marks { accent: false, ..note.marks }, ..note },
        });
    },
    ..BY_HITS
};

/// An accent is a velocity of its own, so it undoes any softening.
fn accented(note: Event) -> Event {
    Event { marks: Marks { accent: true, ..note.marks }, loudness: note.loudness.max(1.0), ..note }
}

pub const SLIDE: TransformKind = TransformKind {
    name: "slide",
    help: "The notes that start within a hit slide, and the others do not",
    example: "0 0 7 0 > slide(x(2,7))",
    play: |call, window, out| {
        call.map(window, out, |note| Event {
            marks: Marks { slide: call.starts_in_a_hit(&note), ..note.marks },
            ..note
        });
    },
    ..BY_HITS
};

pub const VEL: TransformKind = TransformKind {
    name: "vel",
    parameters: &[Parameter::new("n", ParameterKind::Number(0.0, 16.0))],
    help: "Velocity times n. Below 1 it takes accents away",
    example: "0^ 2 4 7 > vel(<1 0.6>)",
    play: |call, window, out| {
        let by = call.number(0).value() as f32;
        call.map(window, out, |note| note.softened(by));
    },
    ..RHYTHM
};

pub const DEGRADE: TransformKind = TransformKind {
    name: "degrade",
    parameters: &[CHANCE],
    help: "Each note is dropped with chance p",
    example: "0..7 > degrade(0.3)",
    play: degraded,
    ..RHYTHM
};

fn degraded(call: &Call, window: Window, out: Out) {
    let keep = 1.0 - call.number(0).value();
    call.map(window, out, |note| Event {
        dropped: note.dropped || call.dice_for(&note).share() >= keep,
        marks: Marks { keep: note.marks.keep * keep, ..note.marks },
        ..note
    });
}
