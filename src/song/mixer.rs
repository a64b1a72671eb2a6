//! The parameters that every track has, and those of buses, sends and the master.

use super::limits::{FASTEST_TEMPO, SLOWEST_TEMPO};
use crate::instruments::{Family, InstrumentKind, PLAIN_VELOCITY};
use crate::param::{Param, Unit, params};

const GAIN: Param = Param::number("gain", Unit::Db, -120.0, 24.0, 0.0);

const FADER: Param = GAIN.help("The level, after the effects");
const PAN: Param =
    Param::number("pan", Unit::None, -1.0, 1.0, 0.0).help("Left to right, at constant power");
const MUTE: Param = Param::toggle("mute", false).help("Silent and left out of exports");
pub const OUT: Param = Param::channel("out", "master").help("The bus that it plays into");

pub mod track {
    use super::*;

    pub const MOST_NUDGE_MS: f32 = 100.0;

    fn one_word(text: &str) -> Result<(), String> {
        let fault = || {
            "`choke` takes one word, which the tracks of a group share, as in `choke=hats`".into()
        };
        if text.contains(char::is_whitespace) { Err(fault()) } else { Ok(()) }
    }

    params! {
        Gain = FADER,
        Pan = PAN,
        Mute = MUTE,
        Transpose = Param::number("transpose", Unit::Semitones, -48.0, 48.0, 0.0).help("Moves every note"),
        Octave = Param::whole("octave", 0, 8, 3).help("The octave of degree 0, in a song with a scale"),
        Vel = Param::number("vel", Unit::None, 1.0, 127.0, PLAIN_VELOCITY as f32).help("The velocity of a note without an accent"),
        Gate = Param::amount("gate", 0.9).help("How much of its last step a note sounds for"),
        Channel = Param::whole("channel", 1, 16, 0).or_word("auto", 0.0).help("The MIDI channel"),
        Nudge = Param::number("nudge", Unit::Ms, -MOST_NUDGE_MS, MOST_NUDGE_MS, 0.0).help("Notes sound this much later, or sooner"),
        Humanize = Param::amount("humanize", 0.0).help("Scatters notes by up to 15 ms, and 20 of velocity"),
        Bend = Param::number("bend", Unit::Semitones, -24.0, 24.0, 0.0).help("Bends every note, held ones too"),
        Program = Param::whole("program", 1, 128, 0).or_word("auto", 0.0).help("The MIDI program that is exported and sent"),
        Key = Param::whole("key", 0, 127, -1).or_word("auto", -1.0).help("The MIDI key of a hit, on a drum or a sample"),
        Choke = Param::text("choke", "", one_word).help("A note fades the other tracks that have this word"),
        Out = OUT,
        Port = Param::text("port", "", |_| Ok(())).help("The MIDI output that it is sent to, by part of its name"),
    }

    /// The default of one of these parameters on a track with this instrument.
    pub fn default_on(instrument: &InstrumentKind, knob: usize) -> f32 {
        match knob {
            _ if knob == Knob::Gate as usize => instrument.gate,
            // The one instrument with a single voice is a bass.
            _ if knob == Knob::Octave as usize && instrument.family == Family::Mono => 2.0,
            _ => PARAMS[knob].default,
        }
    }
}

/// Those of a `bus` or a `send`. The first three are where a track has them.
pub mod bus {
    use super::*;

    params! {
        Gain = FADER,
        Pan = PAN,
        Mute = MUTE.help("Silent"),
        Out = OUT,
    }
}

/// What a channel has for each `send` of the song, as `send.NAME`.
pub mod send {
    use super::*;

    pub const KEY: &str = "send";
    pub const OFF: f32 = -200.0;

    params! {
        Level = Param::number(KEY, Unit::Db, -120.0, 24.0, OFF).or_word("off", OFF).help("How much goes to that send, after gain and pan"),
    }
}

pub mod master {
    use super::*;

    params! {
        Gain = GAIN.help("The level, before the effects"),
        Limit = Param::toggle("limit", true).help("Holds the true peak to the ceiling"),
        Ceiling = Param::number("ceiling", Unit::Db, -12.0, 0.0, -1.0).help("The highest true peak that the limiter lets through"),
        Tempo = Param::number("tempo", Unit::Bpm, SLOWEST_TEMPO as f32, FASTEST_TEMPO as f32, 0.0).or_word("auto", 0.0).help("Overrides the pattern's and the song's; best as a lane"),
        Fill = Param::choice("fill", &["auto", "on", "off"]).help("Plays each `fill`; auto is on the last play of a repeat"),
    }
}
