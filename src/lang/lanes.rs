//! The lanes of one pattern: what each name stands for, and its lines joined into one lane.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::check::Check;
use super::lane::{Notes, Parser, PatternChain, Values};
use super::lane_name::{self, LaneName};
use super::rack::Rack;
use super::scope::Scope;
use super::settings::unknown_parameter;
use super::syntax::{LaneKey, LaneLine, PatternDecl, StepLine};
use super::words;
use crate::param::{self, Param};
use crate::song::{Channel, Id, Lanes, Stage, Target, mixer};
use crate::text::{Span, quoted};

/// What a lane's name stands for.
struct Resolved {
    key: LaneKey,
    /// Spelled one way, whichever way the song has it.
    name: String,
    param: Option<&'static Param>,
}

/// The lanes that a pattern plays on each channel: those that it writes, over those of its `base`.
pub fn read<'a>(
    check: &mut Check<'a>,
    decl: &mut PatternDecl,
    base: &[Arc<Lanes>],
    rack: &Rack,
    scope: &Scope<'a>,
) -> Vec<Arc<Lanes>> {
    let shared = PatternChain::read(check, scope, &decl.chain);
    let mut parts = base.to_vec();
    read_lines(check, &mut decl.lanes, &mut parts, rack, scope, shared.breaks_chords());
    for (lanes, channel) in parts.iter_mut().zip(&rack.channels) {
        let instrument = channel.as_ref().and_then(Channel::track).map(|track| track.instrument);
        shared.apply(check, lanes, instrument);
    }
    parts
}

/// Puts the lanes that some lines write into `parts`. With `breaks_chords`, a transform that is
/// still to come plays chords a note at a time.
pub fn read_lines<'a, 'l>(
    check: &mut Check<'a>,
    lines: impl IntoIterator<Item = &'l mut LaneLine>,
    parts: &mut [Arc<Lanes>],
    rack: &Rack,
    scope: &Scope<'a>,
    breaks_chords: bool,
) {
    let mut joined = BTreeMap::<LaneKey, (Resolved, Vec<&StepLine>)>::new();
    for line in lines {
        if check.has_given_up() {
            break;
        }
        let Some(resolved) = resolve(check, line.steps.name, rack, "have a lane") else { continue };
        line.key = Some(resolved.key);
        joined.entry(resolved.key).or_insert((resolved, Vec::new())).1.push(&line.steps);
    }
    for (LaneKey { part, target }, (resolved, lines)) in joined {
        let (id, lanes) = (Id::of(&resolved.name), Arc::make_mut(&mut parts[part]));
        if let (Some(target), Some(param)) = (target, resolved.param) {
            let mut parser = Parser { check, scope, vocabulary: &Values { param, lane: id } };
            let lane = parser.lane(id, &lines, lanes.control(target));
            lane.into_iter().for_each(|lane| lanes.set_control(target, Arc::new(lane)));
        } else if let Some(Some(Channel::Track(track))) = rack.channels.get(part) {
            let vocabulary = &Notes::new(track, scope);
            let lane = Parser { check, scope, vocabulary }.lane(id, &lines, lanes.notes.as_deref());
            if let Some(lane) = lane.as_ref().filter(|_| !breaks_chords) {
                vocabulary.check_chords(check, &lane.root);
            }
            lanes.notes = lane.map(Arc::new);
        }
    }
}

/// The parameter that a `map` line names, as `bass.cutoff`.
pub fn mapped(check: &mut Check, span: Span, rack: &Rack) -> Option<(LaneKey, &'static Param)> {
    let owner = LaneName::split(check.text, span).channel;
    let word = check.word(owner);
    if !word.eq_ignore_ascii_case("master") && !rack.names.contains_key(&Id::of(word)) {
        rack.directory.mutable(check, owner)?;
    }
    let Resolved { key, param, .. } = resolve(check, span, rack, "be mapped")?;
    Some((key, param?))
}

/// `purpose` is what a parameter that is text cannot do.
fn resolve(check: &mut Check, span: Span, rack: &Rack, purpose: &str) -> Option<Resolved> {
    let lane = LaneName::split(check.text, span);
    let owner = check.word(lane.channel);
    let id = if owner.eq_ignore_ascii_case("master") { Id::MASTER } else { Id::of(owner) };
    let Some(&part) = rack.names.get(&id) else { return unknown_owner(check, span, owner, rack) };
    let part = part?;
    let channel = rack.channels[part].as_ref()?;
    let name = &channel.name().text;
    let Some(path) = lane.path else {
        if let Channel::Bus(_) | Channel::Send(_) = channel {
            let (kind, example) = (channel.kind_name(), quoted(&format!("{name}.gain")));
            let help = format!("a lane can move its parameters, as in {example}");
            return check.fail(span, format!("a {kind} plays no notes; {help}"));
        }
        return Some(Resolved {
            key: LaneKey { part, target: None },
            name: name.into(),
            param: None,
        });
    };
    let (target, param) = match lane_name::send_of(check.text, path) {
        Some(send) if id != Id::MASTER => {
            let to = rack.directory.send(check, send, id)?;
            (Target { stage: Stage::Send(to), knob: 0 }, &mixer::send::PARAMS[0])
        }
        _ => target(check, lane, channel)?,
    };
    if param.range().is_none() {
        let line = channel.track().map_or(channel.kind_name(), |_| "track");
        return check
            .fail(path, format!("`{}` cannot {purpose}; set it on the `{line}` line", param.name));
    }
    Some(Resolved {
        key: LaneKey { part, target: Some(target) },
        name: lane_name::join(
            name,
            Some(&lane_name::path(target.stage, param, &channel.strip().sends)),
        ),
        param: Some(param),
    })
}

fn unknown_owner<T>(check: &mut Check, span: Span, owner: &str, rack: &Rack) -> Option<T> {
    let written = quoted(owner);
    let message = if words::is_reserved(owner) && owner.len() == span.range().len() {
        format!("{written} is a reserved word, and means nothing yet")
    } else if owner.eq_ignore_ascii_case(mixer::send::KEY) {
        "the lane of a send begins with the track that sends, as in `clap.send.verb`".into()
    } else if let Some(help) = super::explain::not_a_track(owner, &check.text[span.end()..]) {
        format!("no track or keyword {written}; {help}")
    } else if words::is_name(owner) {
        let tracks = rack.channels.iter().flatten().filter(|channel| channel.id() != Id::MASTER);
        let tracks = tracks.map(|channel| channel.name().text.as_str());
        let help = format!("declare it, as in {}", quoted(&format!("track {owner} acid")));
        format!(
            "no track or keyword {written}; {}",
            check.suggest(owner, tracks.chain(words::KEYWORDS), &help)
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
            unknown_parameter(check, key?, &[effect.kind.params], effect.kind.name, false);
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
            unknown_parameter(check, span, &[sound, strip.mixer.params], kind, false);
            None
        }
    }
}
