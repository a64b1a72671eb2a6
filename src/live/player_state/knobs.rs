//! A controller's messages, and the parameters that hands turn.

use std::time::Instant;

use super::PlayerState;
use crate::live::Notice;
use crate::live::hands::{Grip, Hand, REST_SECONDS};
use crate::live::midi::{Input, Message, Outcome};
use crate::sequencer::{ParamId, Quantize};
use crate::song::Value;

const FLOOD: &str = "MIDI notes are coming in too fast to be played, so some are left out; \
                     is MIDI thru sending them round?";

impl PlayerState {
    /// Acts on a message that came in at a time.
    pub fn take_message(&mut self, message: Message, at: Instant) {
        self.refresh();
        let (song, status) = (self.controller.song(), &self.status);
        let seconds = self.counters.played().as_secs_f64();
        let outcomes =
            self.controls.take(message, seconds, song, |param| status.heard_value(song, param));
        for outcome in outcomes {
            match outcome {
                Outcome::Turn(param, value) => self.hold(param, value, Grip::Controller),
                Outcome::Hold(param, Some(value)) => self.hold(param, value, |_| Grip::Pad),
                Outcome::Hold(param, None) => self.let_go(param),
                Outcome::Pass(input) => self.pass_on(input, at),
                Outcome::Flood => self.notify(Notice::Trouble(FLOOD.into())),
            }
        }
    }

    /// `grip` is given the frame at which a knob that is not turned again comes to rest.
    pub(super) fn hold(&mut self, param: ParamId, value: f32, grip: fn(u64) -> Grip) {
        let rest = (REST_SECONDS * f64::from(self.status.sample_rate)) as u64;
        self.status.hands.retain(|hand| hand.param != param);
        self.status.hands.push(Hand { param, value, grip: grip(self.counters.frames() + rest) });
        self.controller.set_override(param, Some(value));
    }

    fn let_go(&mut self, param: ParamId) {
        self.status.hands.retain(|hand| hand.param != param);
        self.controller.set_override(param, None);
    }

    fn pass_on(&mut self, input: Input, at: Instant) {
        self.listener.iter().for_each(|listener| listener(input, at));
    }

    /// Makes a setting of each knob that has come to rest. A modulator is not replaced: like a
    /// lane, it takes over again on the next bar line.
    pub(super) fn rest_knobs(&mut self) {
        let frame = self.counters.frames();
        while let Some(hand) = self.status.hands.iter_mut().find(|hand| hand.has_rested(frame)) {
            let Hand { param, value, grip } = *hand;
            hand.grip = Grip::Released;
            let (ParamId { channel, target }, song) = (param, self.controller.song());
            let is_modulated = matches!(song.setting(channel, target), Some(Value::Modulator(_)));
            let has_lane = song.channel_index(channel).is_some_and(|part| song.moves(part, target));
            if let Grip::Controller(_) = grip {
                if self.keeps_turns && !is_modulated {
                    self.set_turned(param, Some(value));
                }
                self.pass_on(Input::Rested { channel, target, value }, Instant::now());
            }
            if is_modulated || has_lane || !self.keeps_turns {
                self.controller.end_override_on_bar(param);
            } else {
                self.let_go(param);
            }
        }
    }

    pub(super) fn set_turned(&mut self, param: ParamId, value: Option<f32>) {
        self.settings.set(param, value);
        self.send_song(Quantize::Now);
    }

    /// Before another song, whose own settings are heard from its first bar.
    pub(super) fn release_hands(&mut self) {
        for hand in &mut self.status.hands {
            hand.grip = Grip::Released;
            self.controller.end_override_on_bar(hand.param);
        }
    }
}
