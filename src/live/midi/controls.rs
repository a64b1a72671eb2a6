//! What each message from a controller comes to, by the song's `map` lines.

use std::collections::{BTreeSet, HashMap};

use super::input::{Input, Message, Played};
use crate::param::{Kind, Param};
use crate::sequencer::ParamId;
use crate::song::{Map, MapAction, MapSource, MappedParam, Song};

/// How near a knob must come to a value to take hold of it, as a share of its travel.
const PICK_UP_MARGIN: f32 = 1.5 / 127.0;
/// The clicks of an encoder from one end of a range to the other.
const ENCODER_CLICKS: f32 = 127.0;
/// The most clicks that a slowly turned encoder sends at once.
const SLOW_CLICKS: i8 = 3;
/// Far more keys and pads a second than hands can strike, and a burst of as many.
const MOST_STRIKES: f64 = 200.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Outcome {
    Turn(ParamId, f32),
    /// A pad holds a parameter at a value, or comes up.
    Hold(ParamId, Option<f32>),
    Pass(Input),
    /// Keys are coming too fast to be anyone's playing, and some are left out.
    Flood,
}

/// A control, with its MIDI channel from 1.
type Control = (MapSource, u8);

#[derive(Debug, Default)]
pub struct Controls {
    /// Where each control was last, from 0 to 1.
    positions: HashMap<Control, f32>,
    /// The keys that are down and play notes.
    keys: BTreeSet<u8>,
    pads: Vec<(Control, ParamId)>,
    /// While learning: the controls that have sent one message, with its position.
    learning: Option<HashMap<Control, f32>>,
    /// The strikes that have not drained away yet, and the time of the last, in seconds.
    strikes: (f64, f64),
    is_flooded: bool,
}

impl Controls {
    /// The next control that moves is reported, and does nothing else.
    pub fn learn(&mut self, learns: bool) {
        self.learning = learns.then(HashMap::new);
    }

    /// `heard` gives a parameter's present value.
    pub fn take(
        &mut self,
        message: Message,
        seconds: f64,
        song: &Song,
        heard: impl Fn(ParamId) -> Option<f32>,
    ) -> Vec<Outcome> {
        let Message::Control { source, midi_channel, position } = message else {
            self.keys.clear();
            let pads = self.pads.drain(..).map(|(_, param)| Outcome::Hold(param, None));
            return pads.chain([Outcome::Pass(Input::Key(Played::AllUp))]).collect();
        };
        let control = (source, midi_channel);
        if let MapSource::Note(key) = source {
            if position == 0.0 {
                return self.lift(control, key);
            } else if self.is_too_many(seconds) {
                let is_new = !std::mem::replace(&mut self.is_flooded, true);
                return Vec::from_iter(is_new.then_some(Outcome::Flood));
            }
        }
        let last = self.positions.insert(control, position).or(at_rest(source));
        if self.learning.is_some() {
            return Vec::from_iter(self.learned(control, position).map(Outcome::Pass));
        }
        let is_its = |map: &&Map| {
            map.source == source && map.midi_channel.is_none_or(|own| own == midi_channel)
        };
        let actions = Vec::from_iter(song.maps.iter().filter(is_its).map(|map| map.action));
        if let (MapSource::Note(key), []) = (source, &actions[..]) {
            self.keys.insert(key);
            let velocity = (position * 127.0).round() as u8;
            return vec![Outcome::Pass(Input::Key(Played::Down { key, velocity }))];
        }
        let is_note = matches!(source, MapSource::Note(_));
        // Some buttons send 0 when they come up, and some only 127 each time.
        let is_press =
            is_note || position > 0.5 && last.is_none_or(|last| last <= 0.5 || last == position);
        let outcome = |action| match action {
            MapAction::Param(mapped) if is_note => {
                self.pads.push((control, id_of(mapped)));
                Some(Outcome::Hold(id_of(mapped), Some(mapped.range[1])))
            }
            MapAction::Param(mapped) => {
                let param = song.param(mapped.channel, mapped.target)?;
                Some(turn(mapped, param, heard(id_of(mapped))?, last, position))
            }
            action => (is_press && (is_note || !self.is_too_many(seconds)))
                .then_some(Outcome::Pass(Input::Pad(action))),
        };
        actions.into_iter().filter_map(outcome).collect()
    }

    /// By what went down and not by the maps, which may have changed since.
    fn lift(&mut self, control: Control, key: u8) -> Vec<Outcome> {
        let pads = self.pads.extract_if(.., |(own, _)| *own == control);
        let key = self.keys.remove(&key).then_some(Outcome::Pass(Input::Key(Played::Up { key })));
        pads.map(|(_, param)| Outcome::Hold(param, None)).chain(key).collect()
    }

    fn is_too_many(&mut self, seconds: f64) -> bool {
        let (strikes, then) = self.strikes;
        let left = (strikes - MOST_STRIKES * (seconds - then).abs()).max(0.0);
        self.is_flooded &= left > 0.0;
        let is_too_many = left >= MOST_STRIKES;
        self.strikes = (left + f64::from(!is_too_many), seconds);
        is_too_many
    }

    /// It takes two messages to tell an encoder, which repeats itself or turns round, from a knob.
    fn learned(&mut self, control: Control, position: f32) -> Option<Input> {
        let (source, midi_channel) = control;
        let first = self.learning.as_mut()?.insert(control, position);
        let is_relative = match source {
            MapSource::Controller(_) => {
                let [first, second] = [first?, position].map(clicks);
                let is_slow = |clicks: i8| (1..=SLOW_CLICKS).contains(&clicks.saturating_abs());
                is_slow(first) && is_slow(second) && (first == second || first * second < 0)
            }
            MapSource::Bend | MapSource::Pressure | MapSource::Note(_) => false,
        };
        self.learning = None;
        Some(Input::Learned { source, midi_channel, is_relative })
    }
}

fn id_of(mapped: MappedParam) -> ParamId {
    ParamId { channel: mapped.channel, target: mapped.target }
}

/// Where a control with a spring is before its first message.
fn at_rest(source: MapSource) -> Option<f32> {
    match source {
        MapSource::Bend => Some(0.5),
        MapSource::Pressure => Some(0.0),
        MapSource::Controller(_) | MapSource::Note(_) => None,
    }
}

/// An encoder's 7 bits are a number with a sign: 1 is one click up, and 127 one down.
fn clicks(position: f32) -> i8 {
    (((position * 127.0).round() as u8) << 1) as i8 >> 1
}

fn turn(
    mapped: MappedParam,
    param: &Param,
    heard: f32,
    last: Option<f32>,
    position: f32,
) -> Outcome {
    let (id, [from, to]) = (id_of(mapped), mapped.range);
    let spacing = match param.kind {
        Kind::Continuous { .. } => None,
        Kind::Whole { step, .. } => Some(step as f32),
        _ => Some(1.0),
    };
    let value_at = |share: f32| {
        // Seven bits have no middle, and a pan needs one.
        let is_middle = from == -to && (share * 127.0 - 64.0).abs() < 1e-3;
        let value = param.between(from, to, if is_middle { 0.5 } else { share.clamp(0.0, 1.0) });
        let value = spacing.map_or(value, |step| from + ((value - from) / step).round() * step);
        value.clamp(from.min(to), from.max(to))
    };
    let present = param.share_between(from, to, heard);
    let click = spacing.map_or(1.0 / ENCODER_CLICKS, |step| step / (to - from).abs().max(step));
    if mapped.is_relative {
        return Outcome::Turn(id, value_at(present + click * f32::from(clicks(position))));
    }
    let last = last.unwrap_or(position);
    let passed = last.min(position) - PICK_UP_MARGIN..=last.max(position) + PICK_UP_MARGIN;
    // A switch has nothing to meet, and a button's first message must count.
    let is_switch = click == 1.0;
    if is_switch || passed.contains(&present) || [last, position].map(value_at).contains(&heard) {
        Outcome::Turn(id, value_at(position))
    } else {
        let is_above = value_at(position) > heard;
        Outcome::Pass(Input::Waiting { channel: id.channel, target: id.target, is_above })
    }
}
