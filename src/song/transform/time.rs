//! The transforms that move events in time.

use super::call::{Call, sections};
use super::event::overlap;
use super::{
    Event, Out, Parameter, ParameterKind, Ratio, Sound, Time, Trait, TransformKind, Window,
};
use crate::song::{Marks, limits};

const TIME: TransformKind = TransformKind { traits: &[Trait::TakesValues], ..TransformKind::PLAIN };
const RESTARTING: TransformKind =
    TransformKind { traits: &[Trait::TakesValues, Trait::Restarts], ..TIME };

const MOST: f64 = limits::STEPS as f64;
const SPEED: Parameter = Parameter::new("n", ParameterKind::Number(1.0 / MOST, MOST));
pub const SHIFT: Parameter = Parameter::new("n", ParameterKind::Number(-MOST, MOST));
pub const COUNT: Parameter = Parameter::new("n", ParameterKind::Whole(1, MOST as i32));
pub const DURATION: ParameterKind =
    ParameterKind::Number(1.0 / limits::EVENTS_PER_STEP as f64, MOST);

pub const REV: TransformKind = TransformKind {
    name: "rev",
    help: "Each pass backwards. A note that runs past the pass's end is cut there first",
    example: "0^ 2 4~ 7 > rev",
    play: reversed,
    ..TIME
};

pub const PALINDROME: TransformKind = TransformKind {
    name: "palindrome",
    help: "Odd passes backwards",
    example: "0..7 > palindrome",
    play: |call, window, out| match call.pass.rem_euclid(2) {
        0 => call.input(window, out),
        _ => reversed(call, window, out),
    },
    ..TIME
};

fn reversed(call: &Call, window: Window, out: Out) {
    let pass = call.span();
    let mirror =
        |span: Window| pass.start + pass.end - span.end..pass.start + pass.end - span.start;
    call.input(mirror(window), &mut |event| {
        event.cut_to(&pass).into_iter().for_each(|event| out(event.retimed(mirror)));
    });
}

pub const FAST: TransformKind = TransformKind {
    name: "fast",
    parameters: &[SPEED],
    help: "n passes in one. n may be `3/2` or `1.5`",
    example: "0 2 4 7 > fast(<1 2>)",
    play: |call, window, out| at_speed(call, call.number(0), window, out),
    load: |own, load| load.sped(own.extremes(0).0, own.most(0)),
    ..TIME
};

pub const SLOW: TransformKind = TransformKind {
    name: "slow",
    parameters: &[SPEED],
    help: "One pass in n",
    example: "0 2 4 7 > slow(3/2)",
    play: |call, window, out| at_speed(call, call.number(0).inverse(), window, out),
    load: |own, load| load.sped(1.0 / own.most(0), 1.0 / own.extremes(0).0),
    ..TIME
};

fn at_speed(call: &Call, speed: Ratio, window: Window, out: Out) {
    let (over, under) = (Time::from(speed.over), Time::from(speed.under));
    // Rounded outwards, so that no event falls between two windows.
    let asked = (window.start * over).div_euclid(under)..-(-window.end * over).div_euclid(under);
    let back = |time: Time| (time * under).div_euclid(over);
    call.input(asked, &mut |event| {
        let event = event.retimed(|span| back(span.start)..back(span.end));
        event.within(&window).into_iter().for_each(&mut *out);
    });
}

pub const EARLY: TransformKind = TransformKind {
    name: "early",
    parameters: &[SHIFT],
    help: "Everything n steps sooner, from the pass after. n may be a fraction",
    example: "0^ . 3 5 > early(1)",
    play: |call, window, out| call.delayed(-call.ticks(call.number(0)), window, out),
    ..TIME
};

pub const LATE: TransformKind = TransformKind {
    name: "late",
    parameters: &[SHIFT],
    help: "Everything n steps later, from the pass before. n may be a fraction",
    example: "0^ . 3 5 > late(1/2)",
    play: |call, window, out| call.delayed(call.ticks(call.number(0)), window, out),
    ..TIME
};

pub const ITER: TransformKind = TransformKind {
    name: "iter",
    parameters: &[COUNT],
    help: "Each pass starts 1/n of the length further in, and comes round after n passes",
    example: "0^ 2 4 7 > iter(4)",
    play: |call, window, out| {
        let parts = call.whole(0);
        call.delayed(-(call.pass.rem_euclid(parts) * call.length() / parts), window, out);
    },
    ..TIME
};

pub const LINGER: TransformKind = TransformKind {
    name: "linger",
    parameters: &[Parameter::new("n", DURATION)],
    help: "The pass's first n steps, over and over",
    example: "0^ 0 7~ 3 5 4 3 1 > linger(3)",
    play: |call, window, out| {
        let pass = call.span();
        let length = call.ticks(call.number(0)).clamp(1, call.length());
        for (nth, window) in sections(window, pass.start, length) {
            let start = pass.start + nth * length;
            let section = start..pass.end.min(start + length);
            play_section(call, pass.start, section, window, out);
        }
    },
    load: |own, load| {
        let copies = (1.0 / own.extremes(0).0).ceil();
        let load = load.multiplied(copies).reading(copies + 1.0);
        super::Load { total: load.density * load.steps, ..load }
    },
    ..TIME
};

/// Fills `section` with the input from the time `from` on.
fn play_section(call: &Call, from: Time, section: Window, window: Window, out: Out) {
    call.delayed(section.start - from, window, &mut |event| {
        event.cut_to(&section).into_iter().for_each(&mut *out);
    });
}

/// Those of `count` equal parts of `whole` that touch `window`, each with its number.
fn parts(whole: Window, count: Time, window: Window) -> impl Iterator<Item = (Time, Window)> {
    let (origin, length) = (whole.start, whole.end - whole.start);
    let first = ((window.start - origin + 1) * count - 1) / length;
    let edge = move |nth: Time| origin + length * nth / count;
    let parts = (first..count).map(move |nth| (nth, edge(nth)..edge(nth + 1)));
    parts.take_while(move |(_, part)| part.start < window.end).filter(|(_, part)| !part.is_empty())
}

pub const PLY: TransformKind = TransformKind {
    name: "ply",
    parameters: &[COUNT],
    help: "Each note n times in its own length",
    example: "0 . 3 5 > ply(<1 2>)",
    play: |call, window, out| {
        let count = call.whole(0);
        call.input(window, &mut |event| {
            for (_, whole) in parts(event.whole.clone(), count, event.part.clone()) {
                out(Event { part: overlap(&event.part, &whole), whole, ..event.clone() });
            }
        });
    },
    load: |own, load| load.multiplied(own.most(0)),
    ..TIME
};

pub const SHUFFLE: TransformKind = TransformKind {
    name: "shuffle",
    parameters: &[COUNT],
    help: "The pass's n equal parts in a random order, new each pass",
    example: "0..7 > shuffle(4)",
    play: |call, window, out| {
        let (pass, count) = (call.span(), call.whole(0));
        for (nth, section) in parts(pass.clone(), count, window.clone()) {
            let from = pass.start + call.length() * shuffled(call, nth, count) / count;
            play_section(call, from, section.clone(), overlap(&window, &section), out);
        }
    },
    load: |own, load| {
        let parts = (own.most(0) / load.steps).ceil();
        let density = (load.density * parts).min(load.total).max(load.density);
        super::Load { density, reads: (load.reads + own.most(0)) * parts, ..load }
    },
    ..TIME
};

/// Where one of `count` things goes in a Fisher-Yates shuffle, which takes no memory to follow.
fn shuffled(call: &Call, mut place: Time, count: Time) -> Time {
    let dice = call.dice_for_pass();
    for last in (1..count).rev() {
        let other = dice.with(last as u64).with(0).below(last as usize + 1) as Time;
        if place == last {
            place = other;
        } else if place == other {
            place = last;
        }
    }
    place
}

pub const RESTART: TransformKind = TransformKind {
    name: "restart",
    help: "From pass 0 each time that the lane is entered: at a `song` entry, when its pattern is \
           launched, or when a save adds or changes it",
    example: "0 3 <5 7> > restart",
    ..RESTARTING
};

pub const ONCE: TransformKind = TransformKind {
    name: "once",
    help: "One pass, each time that the lane is entered. Then notes rest, and a value holds",
    example: "7..0 > once",
    play: |call, window, out| match call.pass {
        ..0 => {}
        0 => call.input(window, out),
        1.. => call.input(call.length() - 1..call.length(), &mut |last| {
            if matches!(last.sound, Sound::Value(_)) {
                out(Event { whole: call.span(), part: window.clone(), marks: Marks::NONE, ..last });
            }
        }),
    },
    ..RESTARTING
};

pub const HUSH: TransformKind = TransformKind {
    name: "hush",
    help: "Nothing. The lane keeps its length",
    example: "0 2 4 7 > last(4, hush)",
    play: |_, _, _| {},
    ..TIME
};
