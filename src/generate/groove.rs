//! A whole song: key, tempo, sounds, lines, drums and arrangement.

use super::rng::Rng;
use super::{Style, line, mutate};
use crate::lang::lane::{LaneKind, Step, layout, table};
use crate::lang::print::{self, Declaration, comment, quantity};
use crate::lang::words;
use crate::param::Unit;
use crate::song::Mode;
use crate::song::{Marks, Shape};

const STEPS: usize = 16;
/// The MIDI key of an untuned kick, which is near 49.5 Hz on both machines.
const KICK_KEY: f32 = 31.2;
/// One cymbal in four bars.
const CRASH: &str = "x .!63";

/// The text of a song, the same for the same seed.
pub fn groove(seed: u64) -> String {
    let rng = &mut Rng::new(seed);
    let style = style(rng);
    // Not drawn, since another draw would change each seed's notes.
    let machine = if seed.is_multiple_of(2) { 909 } else { 808 };
    let sections = [header(seed, &style, rng), sounds(machine, &style, rng), patterns(&style, rng)];
    sections.join("\n") + "\n" + &arrangement(rng)
}

fn style(rng: &mut Rng) -> Style {
    Style {
        root: rng.whole(31..=40) as u8,
        scale: rng.pick([
            Mode::MINOR,
            Mode::MINOR,
            Mode::PHRYGIAN,
            Mode::PHRYGIAN,
            Mode::DORIAN,
            Mode::MINOR_PENTATONIC,
            Mode::BLUES,
            Mode::HARMONIC_MINOR,
            Mode::PHRYGIAN_DOMINANT,
        ]),
        density: rng.between(0.7, 0.97),
        accents: rng.between(0.25, 0.42),
        slides: rng.between(0.2, 0.38),
        jumps: rng.between(0.18, 0.38),
    }
}

fn header(seed: u64, style: &Style, rng: &mut Rng) -> String {
    let (root, scale) = (style.root_name(), style.scale_name());
    let (tempo, swing) = (rng.whole(122..=140), rng.pick([50, 50, 52, 54, 56, 58]));
    let title = print::header("title", words::quote(&format!("Groove {seed}")));
    print::lines([
        comment("Change anything and save: sounds change at once, and notes on the next bar."),
        print::with_comment(&title, &format!("{scale}, on {root}")),
        print::header("tempo", tempo),
        print::header("swing", print::percent(f64::from(swing) / 100.0)),
    ])
}

/// With two decimals, even where the last is 0.
fn knob(value: f32) -> String {
    format!("{value:.2}")
}

fn sounds(machine: u16, style: &Style, rng: &mut Rng) -> String {
    let wave = rng.pick(["saw", "saw", "square"]);
    let (low, high) = (10 * rng.whole(26..=38), 50 * rng.whole(15..=22));
    let (reso, envmod) = (rng.between(0.8, 0.93), rng.between(0.45, 0.7));
    let (decay, drive) = (10 * rng.whole(25..=60), rng.between(0.45, 0.65));
    let echo = rng.pick(["3/16", "3/16", "1/8", "5/16"]);
    let (kick_decay, kick_tone) = (10 * rng.whole(25..=33), rng.between(0.3, 0.5));
    let (open, hat_tone) = (10 * rng.whole(16..=26), rng.between(0.35, 0.65));
    let (track, effect) = (Declaration::track, Declaration::effect);
    let (ms, db) = (|time| quantity(time, Unit::Ms), |gain: f32| quantity(gain, Unit::Db));
    let drum = |name, instrument| track(name, instrument).set("model", machine);
    let bass = track("bass", "acid")
        .set("wave", wave)
        .set("cutoff", print::modulator(Shape::Sine, low, high, &print::bars(8)))
        .set("reso", knob(reso))
        .set("envmod", knob(envmod))
        .set_below("decay", ms(decay))
        .set("accent", 0.8)
        .set("drive", 0.3)
        .set("gain", db(4.5))
        .through_below(effect("drive").set("amount", knob(drive)).set("tone", "9kHz"))
        .through_below(
            effect("delay")
                .set("time", echo)
                .set("feedback", 0.35)
                .set("tone", "2.5kHz")
                .set("pingpong", "on")
                .set("mix", 0.16),
        );
    let kick = drum("kick", "kick")
        .set("tune", quantity(knob(kick_tuning(style.root)), Unit::Semitones))
        .set("decay", ms(kick_decay))
        .set("tone", knob(kick_tone))
        .set("gain", db(3.5));
    let hat = drum("hat", "hat").set("open", ms(open)).set("tone", knob(hat_tone));
    let cymbal = drum("cym", "cymbal");
    let comments = [
        comment("The sounds. `squelch describe acid` lists what can be set."),
        comment("sine(LOW,HIGH,PERIOD) is a hand on the cutoff knob."),
    ];
    let tracks = [
        bass,
        kick,
        hat.set("pan", 0.2).set("gain", db(-6.0)),
        drum("clap", "clap").set("gain", db(0.0)),
        drum("roll", "snare").set("pan", -0.1).set("gain", db(-3.0)),
        cymbal.set("pan", -0.3).set("gain", db(-4.0)),
    ];
    print::lines(comments) + &print::lines(tracks)
}

/// To the root or its fifth, whichever is nearer to the kick's own pitch.
fn kick_tuning(root: u8) -> f32 {
    let [root, fifth] =
        [root, root + 7].map(|key| (f32::from(key) - KICK_KEY + 6.0).rem_euclid(12.0) - 6.0);
    if root.abs() <= fifth.abs() { root } else { fifth }
}

fn in_beats(steps: &[Step]) -> String {
    layout::line(steps, LaneKind::Notes)
}

/// A value that ramps to the next over some steps.
fn ramp(value: impl ToString, steps: u64) -> Step {
    Step::value(value).marked(Marks { slide: true, ..Marks::NONE }).stretched(steps)
}

/// A lane of values that moves from one to the other over four bars.
fn sweep(from: impl ToString, to: impl ToString) -> String {
    in_beats(&[ramp(from, 63), Step::value(to)])
}

fn pattern(help: Option<&str>, heading: Declaration, lanes: &[(&str, &str)]) -> String {
    let top = help.map(comment).into_iter().chain([heading.into()]);
    print::lines(top.chain(table::named_lines(lanes)))
}

fn patterns(style: &Style, rng: &mut Rng) -> String {
    let seed = rng.seed();
    let first = line(style, STEPS, seed);
    let varied = in_beats(&mutate(style, &mutate(style, &first, rng.seed()), rng.seed()));
    // The same seed with the knobs turned up is the same line, played harder.
    let wilder = Style {
        density: 1.0,
        accents: style.accents + 0.1,
        slides: style.slides + 0.1,
        jumps: style.jumps + 0.2,
        ..*style
    };
    let (first, wild) = (in_beats(&first), in_beats(&line(&wilder, STEPS, seed)));
    let hat = rng.pick(["..o. ..o. ..o. ..ox", "..x. ..o. ..x. .xo.", "..xx ..o. ..xx ..o."]);
    let busy = rng.pick(["xxo. xxo. xxo. xxox", "x.ox x.ox x.ox xxox", "xxXx xxo. xxXx xxo."]);
    let kick = rng.pick([
        "x... x... x... x.. <.!3 x>",
        "x... x... x... x. <.!3 x> .",
        "x... x... x... <x...!7 ....>",
    ]);
    let clap = rng.pick([
        ".... x... .... x.. <. x>",
        ".... x... .... x. <.!3 x> .",
        ".... x... .... x <.!3 x> . <. x>",
    ]);
    let ghosts = rng.pick([".!7 x? .!7 x?", ".!9 x? .!4 x? .", "x(3,16,7)?"]);
    let (floor, top) = (10 * rng.whole(20..=28), 100 * rng.whole(15..=21));
    let (bar, from) = (
        |name: &str| Declaration::pattern(name).set("steps", STEPS),
        |name: &str, base: &str| Declaration::pattern(name).set("from", base),
    );
    let patterns = [
        pattern(
            Some(
                "One word is one step:  c2 note  ^ accent  ~ slide  . rest  _ tie  x hit  o open hat",
            ),
            bar("groove"),
            &[
                ("bass", &first),
                ("kick", "x... x... x... x..."),
                ("hat", hat),
                ("clap", ".... x... .... x..."),
            ],
        ),
        pattern(
            Some("from= copies a pattern. <a b> takes turns, and ? drops a hit half of the time."),
            from("vary", "groove"),
            &[("bass", &varied), ("kick", kick), ("hat", busy), ("clap", clap), ("roll", ghosts)],
        ),
        pattern(
            Some(
                "A lane for a knob: ~ ramps, and @63 takes 63 steps, so this one spans four bars.",
            ),
            bar("break"),
            &[
                ("bass", &first),
                ("bass.cutoff", &sweep(1200, floor)),
                ("bass.delay.mix", "0.35"),
                ("cym", CRASH),
            ],
        ),
        pattern(
            Some("x(4,16) spreads 4 hits over 16 steps, and x*2 fits two into one."),
            bar("build"),
            &[
                ("bass", &varied),
                ("bass.cutoff", &sweep(floor, top)),
                ("hat", "..x."),
                ("roll", "<x(4,16) x(8,16) (x!16) (x!8 x*2!4 .!4)>"),
                ("roll.gain", &sweep("-14dB", "0dB")),
            ],
        ),
        pattern(
            None,
            from("peak", "vary"),
            &[
                ("bass", &wild),
                ("bass.cutoff", &in_beats(&[ramp(900, 64), ramp(top, 64)])),
                ("bass.reso", "0.95"),
                ("cym", CRASH),
            ],
        ),
    ];
    patterns.join("\n")
}

/// Every entry is a multiple of four bars, so that the sweeps start where their patterns do.
fn arrangement(rng: &mut Rng) -> String {
    let song = rng.pick([
        "groove!8 vary!8 break!4 build!4 peak!8 vary!8 build!4 peak!8 groove!4",
        "groove!4 vary!8 build!4 peak!8 break!4 groove!4 vary!8 build!4 peak!8 break!4",
        "(groove!4 vary!4)!2 break!4 build!4 peak!16 break!4 vary!8 groove!4",
    ]);
    print::lines([
        comment("The arrangement: !8 plays a pattern eight times."),
        print::song_line(song),
    ])
}
