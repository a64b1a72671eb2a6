//! A whole song: key, tempo, sounds, lines, drums and arrangement.

use super::rng::Rng;
use super::{Scale, Style, line, mutate};

const STEPS: usize = 16;
/// The MIDI key of an untuned kick's 50 Hz.
const KICK_KEY: f32 = 31.35;

/// The text of a song, the same for the same seed.
pub fn groove(seed: u64) -> String {
    let rng = &mut Rng::new(seed);
    let style = style(rng);
    let sections = [header(seed, &style, rng), sounds(&style, rng), patterns(&style, rng)];
    sections.join("\n") + "\n" + &arrangement(rng)
}

fn style(rng: &mut Rng) -> Style {
    use Scale::*;
    Style {
        root: rng.whole(31..=40) as u8,
        scale: rng.pick([
            Minor,
            Minor,
            Phrygian,
            Phrygian,
            Dorian,
            MinorPentatonic,
            Blues,
            HarmonicMinor,
            PhrygianDominant,
        ]),
        density: rng.between(0.7, 0.97),
        accents: rng.between(0.25, 0.42),
        slides: rng.between(0.2, 0.38),
        jumps: rng.between(0.18, 0.38),
    }
}

fn header(seed: u64, style: &Style, rng: &mut Rng) -> String {
    let (root, scale) = (style.spell(style.root), style.scale.name());
    let (tempo, swing) = (rng.whole(122..=140), rng.pick([50, 50, 52, 54, 56, 58]));
    format!(
        "\
# Change anything and save: sounds change at once, and notes on the next bar.
title \"Groove {seed}\"    # {scale}, on {root}
tempo {tempo}
swing {swing}%
"
    )
}

fn sounds(style: &Style, rng: &mut Rng) -> String {
    let wave = rng.pick(["saw", "saw", "square"]);
    let (low, high) = (10 * rng.whole(26..=38), 50 * rng.whole(15..=22));
    let (reso, envmod) = (rng.between(0.8, 0.93), rng.between(0.45, 0.7));
    let (decay, drive) = (10 * rng.whole(25..=60), rng.between(0.45, 0.65));
    let echo = rng.pick(["3/16", "3/16", "1/8", "5/16"]);
    let (kick_decay, kick_tone) = (10 * rng.whole(25..=33), rng.between(0.3, 0.5));
    let (open, noise) = (10 * rng.whole(16..=26), rng.between(0.1, 0.6));
    let tune = kick_tuning(style.root);
    format!(
        "\
# The sounds. `squelch describe acid` lists what can be set.
# sine(LOW,HIGH,PERIOD) is a hand on the cutoff knob.
track bass acid wave={wave} cutoff=sine({low},{high},8bar) reso={reso:.2} envmod={envmod:.2}
  decay={decay}ms accent=0.8 drive=0.3 gain=4.5dB
  > drive amount={drive:.2} tone=9kHz
  > delay time={echo} feedback=0.35 tone=2.5kHz pingpong=on mix=0.16
track kick kick tune={tune:.2}st decay={kick_decay}ms tone={kick_tone:.2} gain=3.5dB
track hat hat open={open}ms noise={noise:.2} pan=0.2 gain=-6dB
track clap clap gain=0dB
track roll snare snap=0.65 pan=-0.1 gain=-3dB
track cym cymbal decay=2.4s noise=0.6 pan=-0.3 gain=-4dB
"
    )
}

/// To the root or its fifth, whichever is nearer to the kick's own pitch.
fn kick_tuning(root: u8) -> f32 {
    let [root, fifth] =
        [root, root + 7].map(|key| (f32::from(key) - KICK_KEY + 6.0).rem_euclid(12.0) - 6.0);
    if root.abs() <= fifth.abs() { root } else { fifth }
}

fn in_beats(cells: &[String]) -> String {
    cells.chunks(4).map(|beat| beat.join(" ")).collect::<Vec<_>>().join(" | ")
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
    let kick = rng.pick(["x.. <.!3 x>", "x. <.!3 x> .", "<x...!7 ....>"]);
    let clap = rng.pick(["x.. <. x>", "x. <.!3 x> .", "x <.!3 x> . <. x>"]);
    let ghosts = rng.pick([".!7 x? .!7 x?", ".!9 x? .!4 x? .", "x(3,16,7)?"]);
    let (floor, top) = (10 * rng.whole(20..=28), 100 * rng.whole(15..=21));
    format!(
        "\
# One word is one step:  c2 note  ^ accent  ~ slide  . rest  _ tie  x hit  o open hat
pattern groove steps=16
  bass  {first}
  kick  x... x... x... x...
  hat   {hat}
  clap  .... x... .... x...

# from= copies a pattern. <a b> takes turns, and ? drops a hit half of the time.
pattern vary from=groove
  bass  {varied}
  kick  x... x... x... {kick}
  hat   {busy}
  clap  .... x... .... {clap}
  roll  {ghosts}

# A lane for a knob: ~ ramps, and @63 takes 63 steps, so this one spans four bars.
pattern break steps=16
  bass            {first}
  bass.cutoff     1200~@63 {floor}
  bass.delay.mix  0.35
  cym             x .!63

# x(4,16) spreads 4 hits over 16 steps, and x*2 fits two into one.
pattern build steps=16
  bass         {varied}
  bass.cutoff  {floor}~@63 {top}
  hat          ..x.
  roll         <x(4,16) x(8,16) (x!16) (x!8 x*2!4 .!4)>
  roll.gain    -14dB~@63 0dB

pattern peak from=vary
  bass         {wild}
  bass.cutoff  900~@64 {top}~@64
  bass.reso    0.95
  cym          x .!63
"
    )
}

/// Every entry is a multiple of four bars, so that the sweeps start where their patterns do.
fn arrangement(rng: &mut Rng) -> String {
    let song = rng.pick([
        "groove!8 vary!8 break!4 build!4 peak!8 vary!8 build!4 peak!8 groove!4",
        "groove!4 vary!8 build!4 peak!8 break!4 groove!4 vary!8 build!4 peak!8 break!4",
        "(groove!4 vary!4)!2 break!4 build!4 peak!16 break!4 vary!8 groove!4",
    ]);
    format!("# The arrangement: !8 plays a pattern eight times.\nsong {song}\n")
}
