//! The parameters that have a MIDI controller, and the 7-bit values that they take.

use crate::param::{self, Param, Unit};
use crate::sequencer::Dial;
use crate::song::{Moment, Song, Stage, Target, Track, Value};

/// Each parameter's controller number, as General MIDI 2 assigns it.
const CONTROLLERS: [(Stage, &str, u8); 5] = [
    (Stage::Instrument, "cutoff", 74),
    (Stage::Instrument, "reso", 71),
    (Stage::Instrument, "decay", 75),
    (Stage::Mixer, "gain", 7),
    (Stage::Mixer, "pan", 10),
];

#[derive(Debug)]
pub struct CcSender {
    pub target: Target,
    pub number: u8,
    pub dial: Dial,
    param: &'static Param,
    /// The channel and value that were last sent.
    sent: Option<(u8, u8)>,
}

impl CcSender {
    /// The controllers that a lane or a modulator moves, or that a `midi` track sets. The rest are
    /// left to the receiver's knobs. `index` is the track's place in `score`, which has its lanes.
    pub fn of_track(score: &Song, index: usize, track: &Track) -> Vec<Self> {
        let settings =
            |stage| if stage == Stage::Mixer { &track.strip.mixer } else { &track.sound };
        let named = CONTROLLERS.into_iter().filter_map(|(stage, name, number)| {
            Some((
                Target { stage, knob: param::find(settings(stage).params, name)? },
                number,
                false,
            ))
        });
        let numbered = (0..track.sound.params.len())
            .filter(|_| track.instrument.is_midi())
            .map(|knob| (Target { stage: Stage::Instrument, knob }, knob as u8, true));
        let used = |(target, number, is_numbered): (Target, u8, bool)| {
            let settings = settings(target.stage);
            let (param, own) = (&settings.params[target.knob], settings.value(target.knob));

            let is_used = matches!(own, Value::Modulator(_))
                || (is_numbered && own != Value::fixed(param.default))
                || score.moves(index, target);
            is_used.then(|| Self { target, number, dial: Dial::new(own), param, sent: None })
        };
        numbered.chain(named).filter_map(used).collect()
    }

    /// Remembers what the same controller last sent, before a reload.
    pub fn take_over(&mut self, old: &[Self]) {
        let same = |old: &&Self| (old.target.stage, old.number) == (self.target.stage, self.number);
        self.sent = old.iter().find(same).and_then(|old| old.sent);
    }

    /// The value to send now, unless the channel already has it.
    pub fn change(&mut self, channel: u8, tempo: f64, now: Moment) -> Option<u8> {
        let value = Some(self.dial.at(self.param, tempo, now));
        let value = seven_bits(self.param, value.filter(|value| !self.param.is_word(*value))?);
        (self.sent.replace((channel, value)) != Some((channel, value))).then_some(value)
    }
}

fn seven_bits(param: &Param, value: f32) -> u8 {
    let level = match param.unit() {
        // General MIDI's volume is 40 log₁₀ of the value, and a channel starts at 100.
        Unit::Db => 100.0 * 10_f32.powf(value / 40.0),
        _ if param.range() == Some((0.0, 127.0)) => value,
        _ => {
            let (least, most) = param.range().unwrap_or_default();
            127.0 * param.share_between(least, param.controller_top.unwrap_or(most), value)
        }
    };
    level.round().min(127.0) as u8
}
