//! The tracks and the master: instruments, presets, effects and their settings.

use std::collections::HashMap;
use std::sync::Arc;

use super::check::Check;
use super::scope::Scope;
use super::settings::apply;
use super::sounds::{Flat, Placed};
use super::syntax::{Block, LetBody, LetDecl, Outline, Setting, StripDecl};
use super::{outline, values, words};
use crate::effects::{self, EffectKind};
use crate::instruments::{self, InstrumentKind, Preset};
use crate::param::{self, Kind};
use crate::song::{
    Bus, Channel, EffectId, Id, Insert, Name, Route, Settings, Strip, Track, Value, limits, mixer,
    transform,
};
use crate::text::{Span, quoted};

pub struct Rack {
    /// As [`Outline::channels`] lists them; `None` if a name or an instrument is wrong.
    pub channels: Vec<Option<Channel>>,
    /// Each channel's index. A faulty track's name has none, and is kept so that its lanes add no
    /// errors.
    pub names: HashMap<Id, Option<usize>>,
    /// All the settings of each track that has a named sound, by its index.
    pub merged: HashMap<usize, Block>,
}

pub fn read<'a>(check: &mut Check<'a>, outline: &Outline, scope: &Scope<'a>) -> Rack {
    let (mut channels, mut names, mut merged) = (Vec::new(), HashMap::new(), HashMap::new());
    let mut effects = Vec::new();
    for (index, decl) in outline.tracks.iter().enumerate() {
        if check.has_given_up() {
            break;
        }
        let name = name(check, &decl.block, "track", "track bass acid");
        let id = decl.block.name.map(|span| Id::of(check.word(span)));
        if let Some(span) = decl.block.name
            && id.is_some_and(|id| names.contains_key(&id))
        {
            check.error(
                span,
                format!(
                    "there is already a track {}; give this one another name",
                    check.quote(span)
                ),
            );
        }
        let mut place = None;
        if index < limits::TRACKS {
            let track = name.and_then(|name| {
                let flat = flatten(check, scope, std::slice::from_ref(decl))?;
                merged.extend(flat.merged().map(|block| (index, block)));
                effects.extend(flat.effects.iter().copied());
                track(check, scope, &flat, merged.get(&index).unwrap_or(&decl.block), name)
            });
            place = track.is_some().then_some(channels.len());
            channels.push(track.map(|track| Channel::Track(Arc::new(track))));
        } else if index == limits::TRACKS {
            check.error(
                decl.block.keyword,
                format!("more tracks than the limit of {}", limits::TRACKS),
            );
        }
        if let Some(id) = id {
            names.entry(id).or_insert(place);
        }
    }
    let has_lanes = outline.patterns.iter().any(|pattern| !pattern.lanes.is_empty());
    if channels.is_empty() && !has_lanes && check.errors() == 0 {
        check.error(Span::default(), super::NO_TRACKS);
    }

    names.insert(Id::MASTER, Some(channels.len()));
    let flat = flatten(check, scope, &outline.masters).unwrap_or_default();
    channels.push(Some(Channel::Master(Arc::new(master(check, scope, &flat)))));
    for effect in effects.into_iter().chain(flat.effects) {
        within(check, scope, effect.decl, |check| {
            check_channel_names(check, outline, effect.block, &names)
        });
    }
    Rack { channels, names, merged }
}

/// `None` if its names cannot be expanded, or come to too many words.
fn flatten<'a: 'f, 'f>(
    check: &mut Check<'a>,
    scope: &Scope<'a>,
    strips: &'f [StripDecl],
) -> Option<Flat<'f>> {
    let mut flat = Flat::of(scope, strips);
    if let Some((span, fault)) = flat.fault.take() {
        return check.fail(span, fault);
    }
    for placed in flat.settings.iter().chain(&flat.effects).filter(|placed| placed.decl.is_some()) {
        check.copy(placed.own.keyword, 1 + placed.block.settings.len())?;
    }
    Some(flat)
}

/// Checks what is written in a `let`, if `decl` is one, so that each fault there is given once.
fn within<'a, T>(
    check: &mut Check<'a>,
    scope: &Scope<'a>,
    decl: Option<&LetDecl>,
    read: impl FnOnce(&mut Check<'a>) -> T,
) -> Option<T> {
    match decl {
        Some(decl) => check.expand(scope, decl.name, decl, |check| Some(read(check))),
        None => Some(read(check)),
    }
}

/// Checks a named sound or chain of effects, whether or not it is used.
pub fn check_let<'a>(check: &mut Check<'a>, scope: &Scope<'a>, decl: &LetDecl, strip: &StripDecl) {
    let Some(mut flat) = flatten(check, scope, std::slice::from_ref(strip)) else { return };
    let (name, times) = (check.word(decl.name), check.musical_times.len());
    for placed in flat.settings.iter_mut().chain(&mut flat.effects) {
        placed.decl.get_or_insert(decl);
    }
    chain(check, scope, &flat.effects, name);
    if let Some(kind) = flat.instrument.and_then(|word| instruments::find(check.word(word))) {
        let tables = &mut [
            &mut Settings::defaults(kind.params),
            &mut Settings::defaults(mixer::track::PARAMS),
        ];
        within(check, scope, Some(decl), |check| {
            preset(check, &strip.block, kind);
            apply(check, &strip.block.settings, tables, kind.name, name);
        });
    }
    // Only a time that is played can be out of range at the song's tempo.
    check.musical_times.truncate(times);
}

fn master<'a>(check: &mut Check<'a>, scope: &Scope<'a>, flat: &Flat) -> Bus {
    let mut strip = Settings::defaults(mixer::master::PARAMS);
    let settings = flat.settings.iter().flat_map(|master| &master.block.settings);
    apply(check, settings, &mut [&mut strip], "master", "master");
    let effects = chain(check, scope, &flat.effects, "master");
    Bus { name: Name::master(), strip: Strip { mixer: strip, effects, route: Route::Output } }
}

fn check_channel_names(
    check: &mut Check,
    outline: &Outline,
    effect: &Block,
    names: &HashMap<Id, Option<usize>>,
) {
    let text = check.text;
    for setting in effect.channel_settings(text) {
        let Some(term) = &setting.value else { continue };
        let word = values::text(check, term);
        if !word.is_empty() && !names.contains_key(&Id::of(&word)) {
            let known = outline.tracks.iter().filter_map(|decl| Some(decl.block.name?.of(text)));
            let key = setting.key.of(text).to_ascii_lowercase();
            let help = check.suggest(&word, known, &format!("`{key}` takes the name of a track"));
            check.error(term.span(), format!("no track {}; {help}", quoted(&word)));
        }
    }
}

/// The name of a track or pattern.
pub fn name(check: &mut Check, block: &Block, what: &str, example: &str) -> Option<Name> {
    let Some(span) = block.name else {
        return check
            .fail(block.keyword, format!("this {what} has no name; write it as in `{example}`"));
    };
    let word = check.word(span);
    if !words::is_name(word) {
        let rule = words::NAME_RULE;
        return check.fail(span, format!("a {what} cannot be called {}; {rule}", quoted(word)));
    }
    if what == "track" && words::is_reserved(word) {
        return check.fail(
            span,
            format!("a track cannot be called {}, which is a reserved word", quoted(word)),
        );
    }
    Some(Name::new(word))
}

fn list<'a>(names: impl Iterator<Item = &'a str>) -> String {
    format!("there are {}", names.collect::<Vec<_>>().join(", "))
}

fn instrument(
    check: &mut Check,
    scope: &Scope,
    flat: &Flat,
    name: &Name,
) -> Option<&'static InstrumentKind> {
    let names = instruments::ALL.iter().map(|kind| kind.name);
    let Some(span) = flat.instrument else {
        let message = format!(
            "track {} has no instrument after its name; {}",
            quoted(&name.text),
            list(names)
        );
        return check.fail(flat.settings.last()?.block.name?, message);
    };
    instruments::find(check.word(span)).or_else(|| {
        let sounds = scope.names(|body| matches!(body, LetBody::Sound(_)));
        let help = match scope.find(check.word(span)) {
            Some(decl) => what_it_is(&decl.body).into(),
            None => check.suggest(
                check.word(span),
                sounds.into_iter().chain(instruments::ALL.iter().map(|kind| kind.name)),
                &list(names),
            ),
        };
        check.fail(span, format!("no instrument {}; {help}", check.quote(span)))
    })
}

/// For a name that is used where its kind does not belong.
fn what_it_is(body: &LetBody) -> &'static str {
    match body {
        LetBody::Phrase(_) => "it is a phrase, which goes among the steps of a lane",
        LetBody::Transforms(_) => {
            "it is a chain of transforms, which goes after the steps of a lane"
        }
        LetBody::Sound(_) => "it is a sound, which goes right after a track's name",
        LetBody::Effects(_) => {
            "it is a chain of effects, which goes after a `>` and takes no settings"
        }
    }
}

/// `block` has all of the track's settings.
fn track<'a>(
    check: &mut Check<'a>,
    scope: &Scope<'a>,
    flat: &Flat,
    block: &Block,
    name: Name,
) -> Option<Track> {
    let (instrument, effects) =
        (instrument(check, scope, flat, &name), chain(check, scope, &flat.effects, &name.text));
    let instrument = instrument?;
    let (mut sound, mut strip) =
        (Settings::defaults(instrument.params), Settings::defaults(mixer::track::PARAMS));
    for (knob, value) in strip.values.iter_mut().enumerate() {
        *value = Value::fixed(mixer::track::default_on(instrument, knob));
    }

    let has_preset =
        |placed: &&Placed| preset_setting(check.text, placed.block, instrument).is_some();
    let preset = flat.settings.iter().rfind(has_preset).and_then(|placed| {
        within(check, scope, placed.decl, |check| preset(check, placed.block, instrument))?
    });
    if let Some(preset) = preset {
        let text = format!("master {}", preset.settings);
        let mut inner = Check::new(&text);
        let outline = outline::read(&mut inner);
        apply(
            &mut inner,
            &outline.masters[0].block.settings,
            &mut [&mut sound, &mut strip],
            instrument.name,
            &name.text,
        );
        for fault in inner.finish().list {
            check.error(
                block.keyword,
                format!("in the preset `{}`: {}", preset.name, fault.message),
            );
        }
    }
    for Placed { block, decl, .. } in &flat.settings {
        let tables = &mut [&mut sound, &mut strip];
        within(check, scope, *decl, |check| {
            apply(check, &block.settings, tables, instrument.name, &name.text)
        });
    }
    warn_of_idle_route(check, block, &sound);
    let program = preset.map_or(instrument.program, |preset| preset.program);
    let strip = Strip { mixer: strip, effects, route: Route::Channel(Id::MASTER) };
    Some(Track { name, instrument, program, sound, strip })
}

fn warn_of_idle_route(check: &mut Check, block: &Block, sound: &Settings) {
    if let Some(algo) = param::find(sound.params, "algo")
        && sound.value(algo) != Value::fixed(sound.params[algo].default)
        && let Some(route) = block.setting(check.text, "route")
    {
        let message = "`route` does nothing while `algo` is set; remove one of them";
        check.warning(route.key, message.into());
    }
}

fn preset_setting<'b>(
    text: &str,
    block: &'b Block,
    instrument: &InstrumentKind,
) -> Option<&'b Setting> {
    block.setting(
        text,
        instrument.params.iter().find(|param| matches!(param.kind, Kind::Preset))?.name,
    )
}

fn preset(
    check: &mut Check,
    block: &Block,
    instrument: &InstrumentKind,
) -> Option<&'static Preset> {
    let term = preset_setting(check.text, block, instrument)?.value.as_ref()?;
    let word = values::text(check, term);
    instrument.presets.iter().find(|preset| preset.name.eq_ignore_ascii_case(&word)).or_else(|| {
        let names = instrument.presets.iter().map(|preset| preset.name);
        let help = check.suggest(&word, names.clone(), &list(names));
        check.fail(
            term.span(),
            format!("no preset {} on {}; {help}", quoted(&word), instrument.name),
        )
    })
}

fn chain<'a>(
    check: &mut Check<'a>,
    scope: &Scope<'a>,
    effects: &[Placed],
    owner: &str,
) -> Vec<Insert> {
    let mut chain: Vec<Insert> = Vec::new();
    for Placed { block, decl, .. } in effects.iter().take(limits::EFFECTS) {
        let insert = within(check, scope, *decl, |check| {
            let kind = effect_kind(check, scope, block)?;
            let nth = chain.iter().filter(|earlier| earlier.id.kind == kind.name).count() as u8;
            let (id, mut settings) =
                (EffectId { kind: kind.name, nth }, Settings::defaults(kind.params));
            apply(
                check,
                &block.settings,
                &mut [&mut settings],
                kind.name,
                &format!("{owner}.{id}"),
            );
            Some(Insert { id, kind, settings, most: None })
        });
        chain.extend(insert.flatten());
    }
    if let Some(extra) = effects.get(limits::EFFECTS) {
        check.error(
            extra.own.keyword,
            format!("more effects in one chain than the limit of {}", limits::EFFECTS),
        );
    }
    chain
}

fn effect_kind(check: &mut Check, scope: &Scope, block: &Block) -> Option<&'static EffectKind> {
    let names = || effects::ALL.iter().map(|kind| kind.name);
    let Some(span) = block.name else {
        return check
            .fail(block.keyword, format!("`>` needs an effect after it; {}", list(names())));
    };
    let word = check.word(span);
    effects::find(word).or_else(|| {
        let help = match (transform::find(word), scope.find(word)) {
            (Some(_), _) => "it is a transform, which goes after the steps of a lane".into(),
            (_, Some(decl)) => what_it_is(&decl.body).into(),
            _ => {
                let mut known = scope.names(|body| matches!(body, LetBody::Effects(_)));
                known.extend(effects::ALL.iter().map(|kind| kind.name));
                check.suggest(word, known, &list(names()))
            }
        };
        check.fail(span, format!("no effect {}; {help}", check.quote(span)))
    })
}
