//! The connections that a song needs, worked out before they go to the audio thread.

use crate::song::{Id, Insert, Song, Stage, Target, Value};

/// Bounds the work of one connection. A path with more oversamplers than this is left out of phase.
const MOST_STAGES: usize = 8;

/// What a connection is built for. Any other value needs another connection.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Wire {
    pub to: Id,
    pub is_send: bool,
    /// How often the sound goes through an oversampler's filters on the way, so that it arrives in
    /// phase with the paths that have oversampling effects.
    pub stages: usize,
}

/// The wires that leave each channel. `order` is the song's signal order.
pub fn wires(song: &Song, order: &[usize]) -> Vec<Vec<Wire>> {
    let fed = |part: usize| song.strip(part).feeds().filter_map(|id| song.channel_index(id));
    // The stages that the sound has been through, as it enters and leaves each channel.
    let mut entering = vec![0; song.channels.len()];
    let mut leaving = entering.clone();
    for &part in order {
        // A track's own effects are on every path that its sound takes.
        if song.track(part).is_none() {
            let effects = song.strip(part).effects.iter();
            leaving[part] =
                entering[part] + effects.filter(|own| oversamples(song, part, own)).count();
        }
        fed(part).for_each(|to| entering[to] = entering[to].max(leaving[part]));
    }
    let wires_of = |part: usize| {
        let wires = fed(part).map(|to| {
            let (id, stages) = (song.channels[to].id(), entering[to] - leaving[part]);
            let is_send = song.strip(part).route.channel() != Some(id);
            Wire { to: id, is_send, stages: stages.min(MOST_STAGES) }
        });
        wires.collect()
    };
    (0..song.channels.len()).map(wires_of).collect()
}

fn oversamples(song: &Song, part: usize, effect: &Insert) -> bool {
    let knob = effect.kind.params.iter().position(|param| param.starts_oversampler);
    knob.is_some_and(|knob| {
        effect.settings.value(knob) != Value::fixed(0.0)
            || song.can_move(part, Target { stage: Stage::Effect(effect.id), knob })
    })
}
