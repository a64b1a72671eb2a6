//! The lanes of a captured song's automation.

use std::collections::{BTreeMap, BTreeSet};

use super::curve::{Curve, no_later_than};
use super::knobs::Replay;
use super::master::{self, FILL, TEMPO_TOLERANCE};
use super::mutes::{self, MUTE};
use super::ramps::{EXACT, TOLERANCE, fit_curve};
use super::timeline::{TimedStep, Timeline};
use crate::lang::lane::Step;
use crate::lang::syntax::LaneKey;
use crate::param::Param;
use crate::performance::{Change, Move, Position};
use crate::song::{Amount, Id, Song, Target, Value};
use crate::text::quoted;

/// A lane that takes the place of the song's own for its parameter. It may have no steps.
pub struct CapturedLane {
    pub key: LaneKey,
    /// Whether it ends with a mute that stands for the stop.
    pub has_stop: bool,
    curve: Curve<'static>,
    length: u64,
    tolerance: f32,
}

impl CapturedLane {
    fn new(
        part: usize,
        target: Target,
        curve: Curve<'static>,
        timeline: &Timeline,
        tolerance: f32,
    ) -> Self {
        let length = (curve.end().unwrap_or(timeline.length) - 1e-6).ceil() as u64;
        Self {
            key: LaneKey { part, target: Some(target) },
            has_stop: false,
            curve,
            length,
            tolerance,
        }
    }

    /// `slack` multiplies its tolerance.
    pub fn steps(&self, slack: f32) -> Vec<Step> {
        fit_curve(&self.curve, self.length, self.tolerance * slack)
    }
}

/// `song` has the `song` line of `timeline`, and still its own automation.
pub fn all(
    song: &Song,
    timeline: &Timeline,
    moves: &[Move],
    warnings: &mut Vec<String>,
) -> Vec<CapturedLane> {
    let played = timeline.steps(song);
    let steps = master::as_heard(&played, moves);
    let (heard, unheard) =
        steps.split_at(steps.partition_point(|own| own.was_heard || timeline.runs_out));
    if !timeline.keeps_counts(heard) {
        warnings.push(
            "the patterns count their steps from the top of the new song, and did not when they were played, \
             so chance, choices and long lanes may fall otherwise"
                .into(),
        );
    }
    let mut moved = by_parameter(song, moves, warnings);
    // The song's own lanes stay as they are written only if they ran straight through.
    if heard.iter().any(|own| own.heard_automation != own.step.automation) {
        for (part, lanes) in song.automation.iter().enumerate() {
            lanes
                .controls
                .iter()
                .for_each(|(target, _)| _ = moved.entry((part, *target)).or_default());
        }
        if timeline.has_resumed_automation()
            && song.automation.iter().any(|own| !own.controls.is_empty())
        {
            warnings.push("the automation went on in the middle of a play, and is written from that play's top".into());
        }
    }
    let has_notes_left =
        |part: &usize| unheard.iter().any(|own| !mutes::note_starts(song, *part, own).is_empty());
    let stopped: BTreeSet<_> = (0..song.tracks().count()).filter(has_notes_left).collect();
    stopped.iter().for_each(|part| _ = moved.entry((*part, MUTE)).or_default());

    let (replay, master) = (Replay::new(song, timeline, &steps), song.master_index());
    let mut lanes = Vec::new();
    for ((part, target), moves) in moved {
        let is_of_transport = part == master && [FILL, Target::TEMPO].contains(&target);
        let Some(mut curve) =
            (!is_of_transport).then(|| replay.knob(part, target, &moves)).flatten()
        else {
            continue;
        };
        let stop = unheard.first().filter(|_| target == MUTE && stopped.contains(&part));
        if part != master && target == MUTE {
            curve = curve.under(&silences(&replay, part, &moves, stop, warnings));
        }
        let lane = knob_lane(&replay, part, target, curve, &moves);
        lanes.push(CapturedLane { has_stop: stop.is_some(), ..lane });
    }
    lanes.extend(master_lanes(song, timeline, &steps, &played));
    lanes
}

/// The moves of each parameter of each channel that the song still has. A silence is one of `mute`.
fn by_parameter(
    song: &Song,
    moves: &[Move],
    warnings: &mut Vec<String>,
) -> BTreeMap<(usize, Target), Vec<Move>> {
    let (mut moved, mut lost) = (BTreeMap::<_, Vec<_>>::new(), BTreeSet::new());
    for own in moves {
        let (channel, target, values) = match own.change {
            Change::Hand { channel, target, value } => {
                (channel, target, [value.map(Value::fixed), None])
            }
            Change::Setting { channel, target, ref before, ref after } => {
                (channel, target, [Some(**before), Some(**after)])
            }
            Change::Silence { channel: Id::MASTER, .. } | Change::Fill(_) | Change::Tempo(_) => {
                continue;
            }
            Change::Silence { channel, .. } => (channel, MUTE, [None; 2]),
        };
        let fits = |param| values.into_iter().flatten().all(|value| takes(param, value));
        match song.channel_index(channel).filter(|_| song.param(channel, target).is_some_and(fits))
        {
            Some(part) => moved.entry((part, target)).or_default().push(own.clone()),
            None => _ = lost.insert((channel, target)),
        }
    }
    if !lost.is_empty() {
        let count = if lost.len() == 1 {
            "1 knob or mute".into()
        } else {
            format!("{} knobs or mutes", lost.len())
        };
        warnings.push(format!(
            "left out {count} whose track, instrument or effect has been removed or renamed"
        ));
    }
    moved
}

/// A move may be of a parameter that another instrument had in the same place.
fn takes(param: &Param, value: Value) -> bool {
    match value {
        Value::Steady(Amount::Number(number)) => param.takes(number),
        Value::Steady(Amount::Quarters(_)) | Value::Modulator(_) => {
            param.range().is_some() && param.sweeps()
        }
    }
}

/// On wherever a mute or a solo silenced a channel, and from the first step after the `stop`.
fn silences(
    replay: &Replay,
    part: usize,
    moves: &[Move],
    stop: Option<&TimedStep>,
    warnings: &mut Vec<String>,
) -> Curve<'static> {
    let mut curve = Curve::resting(&replay.song.strip(part).mixer.params[MUTE.knob]);
    let is_midi = replay.song.track(part).is_some_and(|track| track.instrument.is_midi());
    for own in moves {
        if let Change::Silence { is_silent, .. } = own.change {
            // A port is sent a step's notes as the step begins, so it hears of an unmute on the next.
            let step = if is_midi && !is_silent { own.at.step.ceil() } else { own.at.step };
            curve.hold(
                replay.mute_time(part, Position { step, ..own.at }),
                is_silent.then_some(1.0),
            );
        }
    }
    if curve.segments().len() > 1 && mutes::has_loose_timing(replay.song, part) {
        let name = quoted(&replay.song.channels[part].name().text);
        warnings.push(format!(
            "the notes of {name} are off the grid, so one beside a mute may fall on its other side"
        ));
    }
    stop.into_iter().for_each(|stop| curve.hold(no_later_than(stop.start), Some(1.0)));
    curve
}

fn knob_lane(
    replay: &Replay,
    part: usize,
    target: Target,
    curve: Curve<'static>,
    moves: &[Move],
) -> CapturedLane {
    let is_turned = moves.iter().any(|own| matches!(own.change, Change::Hand { .. }));
    let lane = CapturedLane::new(part, target, curve, replay.timeline, EXACT);
    if !is_turned || replay.decides_notes(lane.key) {
        return lane;
    }
    let tolerance = (TOLERANCE * travel(replay.song, part, target, lane.curve.param)).max(EXACT);
    // With a number in place of each rest, a turn can begin and end on a whole step.
    let mut setting = Curve::resting(lane.curve.param);
    setting.hold(0.0, replay.resting_number(part, target).filter(|own| lane.curve.can_ramp(*own)));
    CapturedLane { curve: setting.under(&lane.curve), tolerance, ..lane }
}

/// The share of a parameter's range that its knob covers: that of its narrowest map, or else all.
fn travel(song: &Song, part: usize, target: Target, param: &Param) -> f32 {
    let maps = song.mapped(part).filter(|own| own.target == target);
    let shares = maps.map(|own| (param.share(own.range[1]) - param.share(own.range[0])).abs());
    shares.fold(1.0, f32::min)
}

/// The fill and the tempo each get a lane if the song as it is `played` them otherwise.
fn master_lanes(
    song: &Song,
    timeline: &Timeline,
    heard: &[TimedStep],
    played: &[TimedStep],
) -> Vec<CapturedLane> {
    let differs = |(target, _): &(Target, f32)| {
        master::curve(song, *target, heard, played).end() != Some(0.0)
    };
    let lanes = [(Target::TEMPO, TEMPO_TOLERANCE), (FILL, EXACT)].into_iter().filter(differs).map(
        |(target, tolerance)| {
            let (mut without, part) = (song.clone(), song.master_index());
            without.automation[part] = Default::default();
            let curve = master::curve(song, target, heard, &timeline.steps(&without));
            CapturedLane::new(part, target, curve, timeline, tolerance)
        },
    );
    lanes.collect()
}
