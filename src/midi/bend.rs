//! A track's `bend` as pitch bend, with the range that the receiver is told to use.

use midly::{MidiMessage, PitchBend};

use super::channels::on_same_channel;
use crate::sequencer::Dial;
use crate::song::mixer::track::{Knob, PARAMS};
use crate::song::{Moment, Song, Stage, Target, Track, Value};

pub const BEND: Target = Target { stage: Stage::Mixer, knob: Knob::Bend as usize };
/// The least of these that holds every bend is used: a synth that ignores RPN 0 has the first, and
/// many go no further than the second.
const RANGES: [u8; 3] = [2, 12, 24];
/// The 14-bit value's distance from the centre to either end.
const HALF: f32 = 8192.0;

#[derive(Debug)]
pub struct BendSender {
    pub dial: Dial,
    /// In semitones either way. `None` if the track never bends.
    range: Option<u8>,
    /// The channel, range and value that were last sent.
    sent: Option<(u8, u8, i16)>,
}

pub fn centred() -> MidiMessage {
    MidiMessage::PitchBend { bend: PitchBend::mid_raw_value() }
}

/// In semitones, either way.
fn widest_bend(score: &Song, index: usize, track: &Track) -> f32 {
    let own = track.strip.mixer.value(Knob::Bend);
    let lanes = score.lanes(index).filter_map(|lanes| lanes.control(BEND));
    let values = lanes.flat_map(|lane| lane.root.words()).flatten().chain([&own]);
    let amounts = values.flat_map(|value| match value {
        Value::Steady(amount) => [*amount; 2],
        Value::Modulator(wave) => [wave.low, wave.high],
    });
    let mapped = score.mapped(index).filter(|own| own.target == BEND).flat_map(|own| own.range);
    let bends = amounts.map(|own| own.number(&PARAMS[BEND.knob], score.tempo)).chain(mapped);
    bends.map(f32::abs).fold(0.0, f32::max)
}

impl BendSender {
    /// `index` is the track's place in `score`, which has its lanes.
    pub fn new(score: &Song, index: usize, track: &Track) -> Self {
        let own = track.strip.mixer.value(Knob::Bend);
        let widest = widest_bend(score, index, track);
        // A channel has one range.
        let others = on_same_channel(score, index).map(|(at, other)| widest_bend(score, at, other));
        let most = others.fold(widest, f32::max);
        let range = RANGES.into_iter().find(|range| widest > 0.0 && most <= f32::from(*range));
        Self { dial: Dial::new(own), range, sent: None }
    }

    /// Remembers what was sent before a reload, so that a bend that is taken out goes back to 0.
    pub fn take_over(&mut self, old: &Self) {
        (self.range, self.sent) = (self.range.or(old.range), old.sent);
    }

    pub fn is_used(&self) -> bool {
        self.range.is_some()
    }

    /// Calls `send` with each channel and message that brings `channel` to the bend at `now`.
    pub fn update(
        &mut self,
        channel: u8,
        tempo: f64,
        now: Moment,
        mut send: impl FnMut(u8, MidiMessage),
    ) {
        let Some(range) = self.range else { return };
        let share = self.dial.at(&PARAMS[BEND.knob], tempo, now) / f32::from(range);
        let value = (share * HALF).round().clamp(-HALF, HALF - 1.0) as i16;
        let before = self.sent.replace((channel, range, value));
        if let Some((left, ..)) = before.filter(|(old, _, value)| *old != channel && *value != 0) {
            send(left, centred());
        }
        if before.is_none_or(|before| (before.0, before.1) != (channel, range)) {
            // Selects RPN 0, sets its semitones and cents, and then selects no parameter.
            for (number, value) in [(101, 0), (100, 0), (6, range), (38, 0), (101, 127), (100, 127)]
            {
                send(
                    channel,
                    MidiMessage::Controller { controller: number.into(), value: value.into() },
                );
            }
        }
        if before != self.sent {
            send(channel, MidiMessage::PitchBend { bend: PitchBend::from_int(value) });
        }
    }
}
