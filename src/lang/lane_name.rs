//! The name of a lane, such as `bass`, `bass.cutoff` or `bass.delay2.mix`, taken apart and put
//! together.

use crate::param::Param;
use crate::song::{EffectId, SendLevel, Stage, mixer};
use crate::text::Span;

/// The places of a name's parts. Any word can be split, whether or not it names a lane.
#[derive(Clone, Copy, Debug)]
pub struct LaneName<'t> {
    text: &'t str,
    /// The name of a track, bus or send, or `master`.
    pub channel: Span,
    /// All that follows the first dot: `cutoff` or `delay2.mix`. `None` for a lane of notes.
    pub path: Option<Span>,
}

impl<'t> LaneName<'t> {
    pub fn split(text: &'t str, name: Span) -> Self {
        let (channel, path) = split_at_dot(text, name);
        Self { text, channel, path }
    }

    /// The path read as an effect and its parameter. Only the song can tell whether it is one,
    /// since an instrument's parameter may have a dot too, as `op2.ratio` has.
    pub fn effect_and_param(self) -> Option<(Span, Option<Span>)> {
        self.path.map(|path| split_at_dot(self.text, path))
    }

    /// The same lane of a channel that is renamed.
    pub fn with_channel(self, channel: &str) -> String {
        join(channel, self.path.map(|path| path.of(self.text)))
    }

    /// The name of the send whose level it moves, if it is such a lane.
    pub fn send(self) -> Option<Span> {
        send_of(self.text, self.path?)
    }

    /// The same lane of a send that is renamed. `None` if it is no lane of a send's level.
    pub fn with_send(self, send: &str) -> Option<String> {
        Some(self.text[self.channel.start()..self.send()?.start()].to_owned() + send)
    }

    /// The same lane of an effect that has become `id`, with its kind spelled as it was.
    /// `None` if the name is not that of an effect's parameter.
    pub fn with_effect(self, id: EffectId) -> Option<String> {
        let (effect, param) = self.effect_and_param()?;
        let kind = effect.of(self.text).get(..id.kind.len())?;
        let (channel, param) = (self.channel.of(self.text), param?.of(self.text));
        Some(format!("{channel}.{kind}{}.{param}", &id.to_string()[id.kind.len()..]))
    }
}

fn split_at_dot(text: &str, word: Span) -> (Span, Option<Span>) {
    match word.of(text).find('.').map(|at| word.start() + at) {
        Some(dot) => (Span::new(word.start(), dot), Some(Span::new(dot + 1, word.end()))),
        None => (word, None),
    }
}

/// The name of a channel's lane for the parameter at `path`, or else of its lane of notes.
pub fn join(channel: &str, path: Option<&str>) -> String {
    path.map_or_else(|| channel.into(), |path| format!("{channel}.{path}"))
}

/// What follows the channel in the name of a parameter's lane: `cutoff`, `delay2.mix` or
/// `send.verb`. `sends` are the channel's.
pub fn path(stage: Stage, param: &Param, sends: &[SendLevel]) -> String {
    match stage {
        Stage::Send(id) => {
            sends.iter().find(|send| send.to.id == id).map(SendLevel::key).unwrap_or_default()
        }
        Stage::Effect(effect) => format!("{effect}.{}", param.name),
        Stage::Instrument | Stage::Mixer => param.name.into(),
    }
}

/// The `NAME` of a key, or of a lane's path, that is `send.NAME`.
pub fn send_of(text: &str, key: Span) -> Option<Span> {
    let (first, name) = split_at_dot(text, key);
    name.filter(|_| first.of(text).eq_ignore_ascii_case(mixer::send::KEY))
}

/// Whether a word of a lane's name stands for this effect. The first delay is `delay` or `delay1`.
pub(super) fn is_effect(word: &str, id: EffectId) -> bool {
    word.eq_ignore_ascii_case(&id.to_string())
        || word.eq_ignore_ascii_case(&format!("{}{}", id.kind, id.nth + 1))
}

/// The key, and the path of the lane, of the level at which a channel feeds a send.
pub fn send_key(send: &str) -> String {
    join(mixer::send::KEY, Some(send))
}
