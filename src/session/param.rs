//! Changes one value of a song without its text.

use crate::song::{Id, Song, Stage, Target, Value, signal_order};

/// `None` if the song has no such parameter, has that value already, or would go round in a
/// circle. The new song shares its lanes and its other channels with the old one.
pub fn with_value(song: &Song, channel: Id, target: Target, value: Value) -> Option<Song> {
    let index = song.channel_index(channel)?;
    song.settings(index, target.stage)?.values.get(target.knob).filter(|old| **old != value)?;
    let mut song = song.clone();
    let channel = &mut song.channels[index];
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
