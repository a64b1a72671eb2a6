//! The transforms that apply others, or add copies of the lane.

use super::call::{Call, Query};
use super::rhythm::CHANCE;
use super::time::{COUNT, SHIFT};
use super::{Family, Load, Out, Parameter, ParameterKind, Trait, TransformKind, Window, flattened};
use crate::song::limits;

const CHAIN: Parameter = Parameter::new("T", ParameterKind::Chain);
const COPYING: TransformKind = TransformKind {
    family: Family::Combining,
    load: |own, load| load.and(load.through(own.inner())),
    ..TransformKind::PLAIN
};
const SWITCHING: TransformKind = TransformKind {
    traits: &[Trait::TakesValues],
    load: |own, load| load.or(load.through(own.inner())),
    ..COPYING
};

pub const EVERY: TransformKind = TransformKind {
    name: "every",
    parameters: &[COUNT, CHAIN],
    help: "T on the first of each n passes",
    example: "0^ 2 4~ 7 > every(4, rev > fast(2))",
    play: |call, window, out| call.inner_if(call.pass.rem_euclid(call.whole(0)) == 0, window, out),
    ..SWITCHING
};

pub const LAST: TransformKind = TransformKind {
    name: "last",
    parameters: &[COUNT, CHAIN],
    help: "T on the last of each n passes",
    example: "0^ 2 4~ 7 > last(4, ply(2))",
    play: |call, window, out| {
        call.inner_if((call.pass + 1).rem_euclid(call.whole(0)) == 0, window, out);
    },
    ..SWITCHING
};

pub const MAYBE: TransformKind = TransformKind {
    name: "maybe",
    parameters: &[CHANCE, CHAIN],
    help: "T on a pass, with chance p",
    example: "0^ 2 4~ 7 > maybe(0.25, rev)",
    play: |call, window, out| {
        call.inner_if(call.dice_for_pass().share() < call.number(0).value(), window, out);
    },
    ..SWITCHING
};

pub const SOMETIMES: TransformKind = TransformKind {
    name: "sometimes",
    parameters: &[CHANCE, CHAIN],
    help: "T on a note, with chance p",
    example: "0!8 > sometimes(0.3, transpose(12))",
    play: |call, window, out| {
        picked(call, false, window.clone(), out);
        call.inner(&|window, out| picked(call, true, window, out), window, out);
    },
    load: |own, load| {
        let changed = load.through(own.inner());
        let stays = |kind: &TransformKind| matches!(kind.family, Family::Pitch | Family::Rhythm);
        match flattened(own.inner()).all(|inner| stays(inner.kind)) {
            true => Load { reads: load.reads + changed.reads, ..load.or(changed) },
            false => load.and(changed),
        }
    },
    ..COPYING
};

/// The notes of the input that chance picks, or the others.
fn picked(call: &Call, wanted: bool, window: Window, out: Out) {
    let chance = call.number(0).value();
    call.input(window, &mut |note| {
        if (call.dice_for(&note).share() < chance) == wanted {
            out(note);
        }
    });
}

pub const FILL: TransformKind = TransformKind {
    name: "fill",
    parameters: &[CHAIN],
    help: "T while a fill is on: by default, in the last play of a `song` entry such as `a!8`",
    example: "0 . 0 . > fill(ply(<2 4>))",
    play: |call, window, out| call.inner_if(call.is_fill(), window, out),
    ..SWITCHING
};

pub const LAYER: TransformKind = TransformKind {
    name: "layer",
    parameters: &[CHAIN],
    help: "The lane, and a copy through T",
    example: "0 2 4 7 > layer(degrees(2))",
    play: |call, window, out| with_copy(call, &|window, out| call.input(window, out), window, out),
    ..COPYING
};

pub const OFF: TransformKind = TransformKind {
    name: "off",
    parameters: &[SHIFT, CHAIN],
    help: "The lane, and a copy made n steps late and then put through T",
    example: "0 . 4 . > off(3, transpose(12))",
    play: |call, window, out| {
        let by = call.ticks(call.number(0));
        with_copy(call, &|window, out| call.delayed(by, window, out), window, out);
    },
    ..COPYING
};

fn with_copy(call: &Call, copy: Query, window: Window, out: Out) {
    call.map(window.clone(), out, |event| event.copied(0));
    call.inner(copy, window, &mut |event| out(event.copied(1)));
}

pub const ECHO: TransformKind = TransformKind {
    name: "echo",
    parameters: &[
        Parameter::new("count", ParameterKind::Whole(1, limits::EVENTS_PER_STEP as i32)),
        SHIFT,
        Parameter::new("fade", ParameterKind::Number(0.0, 2.0)),
    ],
    help: "`count` copies in all, n steps apart, each at `fade` times the last one's velocity",
    example: "0^ .!7 > echo(3, 3, 0.6)",
    play: |call, window, out| {
        let (apart, fade) = (call.number(1), call.number(2).value() as f32);
        for copy in 0..call.number(0).over {
            let by = i128::from(copy) * call.ticks(apart);
            call.delayed(by, window.clone(), &mut |note| {
                out(note.softened(fade.powi(copy).min(f32::from(u8::MAX))).copied(copy as usize));
            });
        }
    },
    load: |own, load| load.multiplied(own.most(0)).reading(own.most(0)),
    ..COPYING
};
