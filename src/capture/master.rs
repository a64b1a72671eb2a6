//! The fills and the tempo, wherever the new `song` line would give others.

use std::sync::Arc;

use super::curve::{Curve, Level, no_later_than};
use super::timeline::TimedStep;
use crate::performance::{Change, Move};
use crate::sequencer::Step;
use crate::song::limits::{FASTEST_TEMPO, SLOWEST_TEMPO};
use crate::song::mixer::master::{Knob, PARAMS};
use crate::song::{Lane, Lanes, Song, Stage, Target, transform};

pub const FILL: Target = Target { stage: Stage::Mixer, knob: Knob::Fill as usize };
/// As a share of the range of tempos: 0.02 BPM.
pub const TEMPO_TOLERANCE: f32 = 5e-5;
/// Two tempos that are closer than this, in BPM, differ only by rounding.
const SAME_TEMPO: f64 = 1e-3;
/// The places of `on` and `off` among the words of `fill`.
const FILL_ON: f32 = 1.0;
const FILL_OFF: f32 = 2.0;

/// The same steps, with the fill and the tempo that each was heard with, and the times that follow.
/// The rest of the last play keeps a fill or a tempo that was not the song's own.
pub fn as_heard(steps: &[TimedStep], moves: &[Move]) -> Vec<TimedStep> {
    let (mut moves, mut fill, mut tempo) = (moves.iter().peekable(), None, None);
    let (mut seconds, mut kept_fill, mut kept_tempo) = (0.0, None, None);
    let heard = steps.iter().map(|&(mut timed)| {
        while let Some(next) = moves.next_if(|next| next.at <= timed.at) {
            match next.change {
                Change::Fill(is_on) => fill = Some(is_on),
                Change::Tempo(bpm) => tempo = Some(bpm),
                Change::Hand { .. } | Change::Setting { .. } | Change::Silence { .. } => {}
            }
        }
        if timed.was_heard {
            kept_fill = fill.filter(|fill| *fill != timed.step.turn.fill);
            kept_tempo = tempo.filter(|tempo| (tempo - timed.step.tempo).abs() >= SAME_TEMPO);
        }
        timed.step.turn.fill = kept_fill.unwrap_or(timed.step.turn.fill);
        timed.step.tempo = kept_tempo.unwrap_or(timed.step.tempo);
        let Step { start, end, tempo, .. } = &mut timed.step;
        start.seconds = seconds;
        seconds += (end.quarters - start.quarters) * 60.0 / *tempo;
        end.seconds = seconds;
        timed
    });
    heard.collect()
}

/// The lane that turns the `played` steps into the `heard` ones, of [`FILL`] or [`Target::TEMPO`].
pub fn curve(
    song: &Song,
    target: Target,
    heard: &[TimedStep],
    played: &[TimedStep],
) -> Curve<'static> {
    let mut curve = Curve::resting(&PARAMS[target.knob]);
    let is_automated = has_fill(song.automation.iter());
    let hears_fill =
        Vec::from_iter(song.patterns.iter().map(|own| is_automated || has_fill(own.parts.iter())));
    let value = |at: usize| {
        let (heard, played) = (heard.get(at)?.step, played.get(at)?.step);
        match target {
            FILL if heard.turn.fill == played.turn.fill || !hears_fill[heard.turn.pattern] => None,
            FILL => Some(if heard.turn.fill { FILL_ON } else { FILL_OFF }),
            _ if (heard.tempo - played.tempo).abs() < SAME_TEMPO => None,
            _ => Some(heard.tempo.clamp(SLOWEST_TEMPO, FASTEST_TEMPO) as f32),
        }
    };
    // A step keeps the tempo that it starts with, so a run of changes can be a ramp.
    let changes = |at: usize| value(at).zip(value(at + 1)).is_some_and(|(now, next)| now != next);
    for (at, timed) in heard.iter().enumerate() {
        let ramps = changes(at) && (changes(at + 1) || at.checked_sub(1).is_some_and(changes));
        let level = value(at).map_or(Level::Rest, Level::Number);
        curve.push(no_later_than(timed.start), level, value(at + 1).filter(|_| ramps));
    }
    curve
}

/// Whether any of these lanes plays otherwise during a fill.
fn has_fill<'l>(mut parts: impl Iterator<Item = &'l Arc<Lanes>>) -> bool {
    fn is_in<T>(lane: &Lane<T>) -> bool {
        let mut all =
            lane.root.transformed_groups().flat_map(|own| transform::flattened(&own.chain));
        all.any(|own| own.kind.name == "fill")
    }
    parts.any(|lanes| {
        lanes.notes.as_deref().is_some_and(is_in) || lanes.controls.iter().any(|own| is_in(&own.1))
    })
}
