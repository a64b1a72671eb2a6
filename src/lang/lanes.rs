//! The lanes of one pattern: what each name stands for, and its lines joined into one lane.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::check::Check;
use super::lane::{Notes, Parser, Values, Vocabulary, too_dense, too_long};
use super::lane_name::{self, LaneName};
use super::rack::{self, Rack};
use super::syntax::{LaneKey, LaneLine, StepLine};
use super::words;
use crate::param::{self, Param};
use crate::song::{Channel, Enclosure, Id, Lane, Lanes, Node, Stage, Target, limits};
use crate::text::{Span, quoted};

/// What a lane's name stands for.
struct Resolved {
    key: LaneKey,
    /// Spelled one way, whichever way the song has it.
    name: String,
    param: Option<&'static Param>,
}

/// The lanes that a pattern writes itself, by track.
pub fn read(check: &mut Check, lines: &mut [LaneLine], rack: &Rack) -> BTreeMap<usize, Lanes> {
    let mut joined = BTreeMap::<LaneKey, (Resolved, Vec<&StepLine>)>::new();
    for line in lines {
        if check.has_given_up() {
            break;
        }
        let Some(resolved) = resolve(check, line.steps.name, rack) else { continue };
        line.key = Some(resolved.key);
        joined.entry(resolved.key).or_insert((resolved, Vec::new())).1.push(&line.steps);
    }
    let mut parts = BTreeMap::<usize, Lanes>::new();
    for (LaneKey { part, target }, (resolved, lines)) in joined {
        let (id, lanes) = (Id::of(&resolved.name), parts.entry(part).or_default());
        if let (Some(target), Some(param)) = (target, resolved.param) {
            let lane = lane(check, id, &lines, &Values { param, lane: id });
            lanes.controls.extend(lane.map(|lane| (target, lane)));
        } else if let Some(Some(Channel::Track(track))) = rack.channels.get(part) {
            lanes.notes = lane(check, id, &lines, &Notes(track.instrument));
        }
    }
    parts
}

fn lane<V: Vocabulary>(
    check: &mut Check,
    id: Id,
    lines: &[&StepLine],
    vocabulary: &V,
) -> Option<Arc<Lane<V::Word>>> {
    let (mut parts, mut length, mut density, mut whole) = (Vec::new(), 0, 0.0_f64, true);
    for line in lines {
        if check.has_given_up() {
            return None;
        }
        let read = line.terms.as_ref().and_then(|terms| Parser { check, vocabulary }.line(terms));
        let Some(read) = read else {
            whole = false;
            continue;
        };
        if read.is_empty() {
            check.error(
                line.name,
                format!("{} has no steps after it; `.` is a rest", check.quote(line.name)),
            );
        }
        for term in read {
            length += u64::from(term.steps);
            density = density.max(term.density());
            if length > limits::STEPS {
                return check.fail(term.source, too_long());
            }
            if density > limits::EVENTS_PER_STEP as f64 {
                return check.fail(term.source, too_dense());
            }
            parts.push(term);
        }
    }
    let source = parts.first()?.source.to(parts.last()?.source);
    let root = Node::sequence(Enclosure::Bare, parts, source).filter(|_| whole)?;
    Some(Arc::new(Lane { id, density: density as u32, root }))
}

fn resolve(check: &mut Check, span: Span, rack: &Rack) -> Option<Resolved> {
    let lane = LaneName::split(check.text, span);
    let owner = check.word(lane.channel);
    let id = if owner.eq_ignore_ascii_case("master") { Id::MASTER } else { Id::of(owner) };
    let Some(&part) = rack.names.get(&id) else { return unknown_owner(check, span, owner, rack) };
    let part = part?;
    let channel = rack.channels[part].as_ref()?;
    let name = &channel.name().text;
    let Some(path) = lane.path else {
        return Some(Resolved {
            key: LaneKey { part, target: None },
            name: name.into(),
            param: None,
        });
    };
    let (target, param) = target(check, lane, channel)?;
    if param.range().is_none() {
        return check.fail(
            path,
            format!("`{}` cannot have a lane; set it on the `track` line", param.name),
        );
    }
    Some(Resolved {
        key: LaneKey { part, target: Some(target) },
        name: lane_name::join(name, Some(&lane_name::path(target.stage, param))),
        param: Some(param),
    })
}

fn unknown_owner<T>(check: &mut Check, span: Span, owner: &str, rack: &Rack) -> Option<T> {
    let written = quoted(owner);
    let message = if words::is_reserved(owner) && owner.len() == span.range().len() {
        format!("{written} is a reserved word, and means nothing yet")
    } else if let Some(help) = super::explain::not_a_track(owner, &check.text[span.end()..]) {
        format!("no track or keyword {written}; {help}")
    } else if words::is_name(owner) {
        let tracks = rack.channels.iter().flatten().filter_map(Channel::track);
        let tracks = tracks.map(|track| track.name.text.as_str());
        let help = format!("declare it, as in {}", quoted(&format!("track {owner} acid")));
        format!(
            "no track or keyword {written}; {}",
            check.suggest(owner, tracks.chain(words::RESERVED[..9].iter().copied()), &help)
        )
    } else if super::explain::is_foreign_comment(owner) || owner.starts_with("--") {
        super::explain::COMMENT.into()
    } else {
        super::explain::line_start(check.word(span))
    };
    check.fail(span, message)
}

fn target(
    check: &mut Check,
    lane: LaneName,
    channel: &Channel,
) -> Option<(Target, &'static Param)> {
    let span = lane.path?;
    let path = check.word(span);
    let find = |stage, params: &'static [Param], name| {
        param::find(params, name).map(|knob| (Target { stage, knob }, &params[knob]))
    };
    let strip = channel.strip();
    let sound = channel.track().map_or(&[][..], |track| track.sound.params);
    if let Some(found) = find(Stage::Instrument, sound, path)
        .or_else(|| find(Stage::Mixer, strip.mixer.params, path))
    {
        return Some(found);
    }
    let (first, key) = lane.effect_and_param()?;
    let (first, name) = (check.word(first), key.map_or("", |key| check.word(key)));
    match strip.effects.iter().find(|effect| lane_name::is_effect(first, effect.id)) {
        Some(effect) if name.is_empty() => {
            let example = format!("{}.{}", effect.id, effect.kind.params[0].name);
            check.fail(span, format!("a lane moves one parameter of an effect, as in `{example}`"))
        }
        Some(effect) => find(Stage::Effect(effect.id), effect.kind.params, name).or_else(|| {
            rack::unknown_parameter(check, key?, &[effect.kind.params], effect.kind.name, false);
            None
        }),
        None if !name.is_empty()
            && !sound
                .iter()
                .any(|param| param.name.contains('.') && first.starts_with(&param.name[..2])) =>
        {
            let chain: Vec<_> = strip.effects.iter().map(|effect| effect.id.to_string()).collect();
            let help = check.suggest(
                first,
                chain.iter().map(String::as_str),
                "add it with `>` under its track",
            );
            check.fail(span, format!("no effect {} in this chain; {help}", quoted(first)))
        }
        None => {
            let kind = channel.kind_name();
            rack::unknown_parameter(check, span, &[sound, strip.mixer.params], kind, false);
            None
        }
    }
}
