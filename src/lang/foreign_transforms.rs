//! Strudel's and Tidal's names for what has another name here, or another place.

/// Names in lower case, and the nearest form here.
const FORMS: [(&[&str], &str); 31] = [
    (
        &["jux", "juxby"],
        "a track has one place in the stereo field, so play the phrase on two tracks, at `pan=-1` and `pan=1`, or write `layer(rev)`",
    ),
    (&["sometimesby"], "write `sometimes(0.3, rev)`"),
    (&["often", "almostalways", "always"], "write `sometimes(0.75, rev)`"),
    (&["rarely", "almostnever", "never"], "write `sometimes(0.25, rev)`"),
    (&["somecycles", "somecyclesby"], "write `maybe(0.5, rev)`"),
    (&["degradeby", "undegrade", "undegradeby"], "write `degrade(0.3)`"),
    (
        &["add", "sub", "up", "trans"],
        "write `transpose(7)` for semitones, or `degrees(2)` for steps of the scale",
    ),
    (&["scaletranspose", "scaletrans"], "write `degrees(2)`"),
    (&["firstof", "every'"], "write `every(4, rev)`"),
    (
        &["lastof", "whenmod", "when"],
        "write `last(4, rev)`, or `fill(rev)` for the end of a `song` entry",
    ),
    (&["superimpose", "stack", "overlay"], "write `layer(transpose(12))`"),
    (&["stut", "stutter", "echowith", "stutwith"], "write `echo(3, 2, 0.6)`"),
    (&["density", "hurry"], "write `fast(2)`"),
    (&["sparsity"], "write `slow(2)`"),
    (&["rotl"], "write `early(1)`"),
    (&["rotr", "press", "pressby"], "write `late(1/2)`"),
    (&["iterback", "iter'", "chunk"], "write `iter(4)`"),
    (&["scramble", "randrun"], "write `shuffle(4)`"),
    (&["euclid", "euclidrot", "euclidlegato"], "write `struct(x(3,8))`"),
    (&["segment", "seg"], "write `struct(x)`, which strikes on every step"),
    (&["chop", "striate"], "write `ply(4)`"),
    (&["zoom", "trunc", "ribbon", "rib"], "write `linger(4)`"),
    (&["arpeggiate", "arpg", "arpwith"], "write `arp(up)`"),
    (&["silence", "mute"], "write `hush`"),
    (&["gain", "velocity", "amp"], "write `vel(0.5)`, or set the track's `gain`"),
    (
        &["scale", "toscale"],
        "write a line such as `scale c minor`, after which numbers are degrees",
    ),
    (
        &["chord", "voicings"],
        "write a chord as in `c3'min7`, and `voicing(c4)` to lead it smoothly",
    ),
    (&["swing", "swingby"], "write a line such as `swing 56%`, or `swing=56%` on the pattern"),
    (&["clip", "legato", "sustain"], "set the track's `gate`"),
    (&["room", "size"], "put `> reverb` under the `track` line"),
    (
        &["lpf", "cutoff", "hpf", "pan"],
        "set it on the `track` line, or give it a lane, as in `bass.cutoff 300 900`",
    ),
];

pub fn nearest_form(word: &str) -> Option<&'static str> {
    let word = word.to_ascii_lowercase();
    FORMS.iter().find(|(names, _)| names.contains(&word.as_str())).map(|(_, ours)| *ours)
}
