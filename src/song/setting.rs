//! Reads and changes one value of a song without its text.

use super::{Id, Song, Stage, Target, Value, signal_order};
use crate::asset::Text;
use crate::param::Param;

impl Song {
    /// The song with other text parameters for a track's instrument, if they differ.
    pub fn with_texts(&self, track: Id, texts: Vec<(usize, Text)>) -> Option<Self> {
        let part = self.channel_index(track)?;
        self.track(part).filter(|own| own.sound.texts != texts)?;
        let mut song = self.clone();
        song.channels[part].track_mut()?.sound.texts = texts;
        Some(song)
    }

    pub fn setting(&self, channel: Id, target: Target) -> Option<Value> {
        self.settings(self.channel_index(channel)?, target.stage)?.values.get(target.knob).copied()
    }

    pub fn param(&self, channel: Id, target: Target) -> Option<&'static Param> {
        self.settings(self.channel_index(channel)?, target.stage)?.params.get(target.knob)
    }

    /// `None` if the song has no such parameter, has that value already, or would go round in a
    /// circle. The new song shares its lanes and its other channels with the old one.
    pub fn with_setting(&self, channel: Id, target: Target, value: Value) -> Option<Self> {
        self.setting(channel, target).filter(|old| *old != value)?;
        let mut song = self.clone();
        let channel = &mut song.channels[self.channel_index(channel)?];
        let settings = match target.stage {
            Stage::Instrument => &mut channel.track_mut()?.sound,
            Stage::Mixer => &mut channel.strip_mut().mixer,
            Stage::Send(id) => {
                &mut channel.strip_mut().sends.iter_mut().find(|send| send.to.id == id)?.settings
            }
            Stage::Effect(id) => {
                &mut channel.strip_mut().effects.iter_mut().find(|effect| effect.id == id)?.settings
            }
        };
        settings.values[target.knob] = value;
        if let Stage::Send(_) = target.stage {
            signal_order(&song.channels).ok()?;
        }
        Some(song.with_fitted_effects())
    }

    /// Each parameter that an earlier song has too with another value: its channel, its target,
    /// the earlier value and this song's.
    pub fn settings_changed_from<'s>(
        &'s self,
        earlier: &'s Self,
    ) -> impl Iterator<Item = (Id, Target, Value, Value)> + 's {
        self.channels.iter().enumerate().flat_map(move |(index, channel)| {
            let (id, strip) = (channel.id(), channel.strip());
            let was = earlier
                .channel_index(id)
                .filter(|was| earlier.channels[*was].kind_name() == channel.kind_name());
            let stages = ([Stage::Instrument, Stage::Mixer].into_iter())
                .chain(strip.effects.iter().map(|effect| Stage::Effect(effect.id)))
                .chain(strip.sends.iter().map(|send| Stage::Send(send.to.id)));
            let pairs = stages.filter_map(move |stage| {
                Some((stage, earlier.settings(was?, stage)?, self.settings(index, stage)?))
            });
            pairs.flat_map(move |(stage, before, after)| {
                let values = before.values.iter().zip(&after.values).enumerate();
                let changed = values.filter(|(_, (before, after))| before != after);
                changed.map(move |(knob, (before, after))| {
                    (id, Target { stage, knob }, *before, *after)
                })
            })
        })
    }
}
