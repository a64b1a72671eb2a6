//! The parameters that have a MIDI controller, and the 7-bit values that they take.

use crate::param::{self, Param, Unit};
use crate::sequencer::Dial;
use crate::song::{Moment, Song, Stage, Target, Value};

/// As General MIDI 2 assigns them.
const CONTROLLERS: [(Stage, &str, u8); 5] = [
    (Stage::Instrument, "cutoff", 74),
    (Stage::Instrument, "reso", 71),
    (Stage::Instrument, "decay", 75),
    (Stage::Mixer, "gain", 7),
    (Stage::Mixer, "pan", 10),
];

#[derive(Debug)]
pub struct Controller {
    pub target: Target,
    pub number: u8,
    pub dial: Dial,
    param: &'static Param,
    /// The channel and value that were last sent.
    sent: Option<(u8, u8)>,
}

impl Controller {
    /// Only those that a lane or a modulator moves: the rest are left to the receiver's knobs.
    pub fn of_track(song: &Song, track: usize) -> Vec<Self> {
        let automated = |(stage, name, number): (Stage, &str, u8)| {
            let settings = song.settings(track, stage)?;
            let knob = param::find(settings.params, name)?;
            let (target, own) = (Target { stage, knob }, settings.value(knob));
            let mut lanes = song.patterns.iter().map(|pattern| &pattern.parts[track]);
            let moves = matches!(own, Value::Modulator(_))
                || lanes.any(|lanes| lanes.control(target).is_some());
            let param = &settings.params[knob];
            moves.then(|| Self { target, number, dial: Dial::new(own), param, sent: None })
        };
        CONTROLLERS.into_iter().filter_map(automated).collect()
    }

    /// The value to send now, unless the channel already has it.
    pub fn change(&mut self, channel: u8, tempo: f64, now: Moment) -> Option<u8> {
        let value = seven_bits(self.param, self.dial.at(self.param, tempo, now));
        (self.sent.replace((channel, value)) != Some((channel, value))).then_some(value)
    }
}

fn seven_bits(param: &Param, value: f32) -> u8 {
    let level = match param.unit() {
        // General MIDI's volume is 40 log₁₀ of the value, and a channel starts at 100.
        Unit::Db => 100.0 * 10_f32.powf(value / 40.0),
        _ => 127.0 * param.share(value),
    };
    level.round().min(127.0) as u8
}
