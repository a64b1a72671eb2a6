//! The tracks and the master: instruments, presets, effects and their settings.

use std::collections::HashMap;
use std::sync::Arc;

use super::check::Check;
use super::syntax::{Block, Outline, Setting, StripDecl, Term};
use super::{PATTERN_KEYS, explain, header, outline, values, words};
use crate::effects;
use crate::instruments::{self, InstrumentKind, Preset};
use crate::param::{self, Kind, Param};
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
}

pub fn read(check: &mut Check, outline: &Outline) -> Rack {
    let (mut channels, mut names) = (Vec::new(), HashMap::new());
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
            let track = name.and_then(|name| track(check, decl, name));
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
        check.error(
            Span::default(),
            "the song is empty: it has no tracks; begin with `track bass acid`",
        );
    }

    names.insert(Id::MASTER, Some(channels.len()));
    channels.push(Some(Channel::Master(Arc::new(master(check, outline)))));
    check_channel_names(check, outline, &names);
    Rack { channels, names }
}

fn master(check: &mut Check, outline: &Outline) -> Bus {
    let mut strip = Settings::defaults(mixer::master::PARAMS);
    let settings = outline.masters.iter().flat_map(|master| &master.block.settings);
    apply(check, settings, &mut [&mut strip], "master", "master");
    let effects = chain(check, outline.masters.iter().flat_map(|master| &master.effects), "master");
    Bus { name: Name::master(), strip: Strip { mixer: strip, effects, route: Route::Output } }
}

fn check_channel_names(check: &mut Check, outline: &Outline, names: &HashMap<Id, Option<usize>>) {
    let text = check.text;
    for setting in outline.channel_settings(text) {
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

fn instrument(check: &mut Check, decl: &StripDecl, name: &Name) -> Option<&'static InstrumentKind> {
    let names = instruments::ALL.iter().map(|kind| kind.name);
    let Some(span) = decl.instrument else {
        let message = format!(
            "track {} has no instrument after its name; {}",
            quoted(&name.text),
            list(names)
        );
        return check.fail(decl.block.name?, message);
    };
    instruments::find(check.word(span)).or_else(|| {
        let help = check.suggest(check.word(span), names.clone(), &list(names));
        check.fail(span, format!("no instrument {}; {help}", check.quote(span)))
    })
}

fn track(check: &mut Check, decl: &StripDecl, name: Name) -> Option<Track> {
    let (instrument, effects) =
        (instrument(check, decl, &name), chain(check, decl.effects.iter(), &name.text));
    let instrument = instrument?;
    let (mut sound, mut strip) =
        (Settings::defaults(instrument.params), Settings::defaults(mixer::track::PARAMS));
    for (knob, value) in strip.values.iter_mut().enumerate() {
        *value = Value::fixed(mixer::track::default_on(instrument, knob));
    }

    let preset = preset(check, &decl.block, instrument);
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
                decl.block.keyword,
                format!("in the preset `{}`: {}", preset.name, fault.message),
            );
        }
    }
    apply(check, &decl.block.settings, &mut [&mut sound, &mut strip], instrument.name, &name.text);
    warn_of_idle_route(check, &decl.block, &sound);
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

fn preset(
    check: &mut Check,
    block: &Block,
    instrument: &InstrumentKind,
) -> Option<&'static Preset> {
    let key = instrument.params.iter().find(|param| matches!(param.kind, Kind::Preset))?.name;
    let term = block.setting(check.text, key)?.value.as_ref()?;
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

fn chain<'b>(
    check: &mut Check,
    blocks: impl Iterator<Item = &'b Block>,
    owner: &str,
) -> Vec<Insert> {
    let mut chain: Vec<Insert> = Vec::new();
    let names = effects::ALL.iter().map(|kind| kind.name);
    for (index, block) in blocks.enumerate() {
        if index == limits::EFFECTS {
            check.error(
                block.keyword,
                format!("more effects in one chain than the limit of {}", limits::EFFECTS),
            );
            break;
        }
        let Some(span) = block.name else {
            check.error(
                block.keyword,
                format!("`>` needs an effect after it; {}", list(names.clone())),
            );
            continue;
        };
        let Some(kind) = effects::find(check.word(span)) else {
            let help = match transform::find(check.word(span)) {
                Some(_) => "it is a transform, which goes after the steps of a lane".into(),
                None => check.suggest(check.word(span), names.clone(), &list(names.clone())),
            };
            check.error(span, format!("no effect {}; {help}", check.quote(span)));
            continue;
        };
        let nth = chain.iter().filter(|earlier| earlier.id.kind == kind.name).count() as u8;
        let (id, mut settings) =
            (EffectId { kind: kind.name, nth }, Settings::defaults(kind.params));
        apply(check, &block.settings, &mut [&mut settings], kind.name, &format!("{owner}.{id}"));
        chain.push(Insert { id, kind, settings, most: None });
    }
    chain
}

/// Puts each setting into the first table that has its key. `path` is what its lanes begin with.
fn apply<'s>(
    check: &mut Check,
    settings: impl IntoIterator<Item = &'s Setting> + Clone,
    tables: &mut [&mut Settings],
    kind: &str,
    path: &str,
) {
    values::warn_of_repeats(check, settings.clone());
    for setting in settings {
        if check.has_given_up() {
            break;
        }
        let key = check.word(setting.key);
        match tables.iter_mut().find_map(|table| Some((param::find(table.params, key)?, table))) {
            Some((knob, table)) => {
                if let Some(term) = values::given(check, setting) {
                    set(check, table, knob, term, path);
                }
            }
            None => {
                let params: Vec<_> = tables.iter().map(|table| table.params).collect();
                let is_an_effect = effects::find(kind).is_some();
                unknown_parameter(check, setting.key, &params, kind, is_an_effect);
            }
        }
    }
}

fn set(check: &mut Check, table: &mut Settings, knob: usize, term: &Term, path: &str) {
    let param = &table.params[knob];
    if param.range().is_some() {
        if !term.ops.is_empty() && !values::is_modulator(check.text, term, param) {
            header::refuse::<()>(check, term, param.name, &param.show_range());
            return;
        }
        let owner = Id::of(&format!("{path}.{}", param.name));
        table.values[knob] = values::value(check, term, param, owner).unwrap_or(table.values[knob]);
        return;
    }
    let text = match (param.kind, values::text(check, term)) {
        (Kind::Text { check: is_valid, .. }, text) => match is_valid(&text) {
            Ok(()) => text,
            Err(fault) => return check.error(term.span(), crate::text::printable(&fault)),
        },
        (Kind::Channel { .. }, name) => name,
        (_, name) => name.to_ascii_lowercase(),
    };
    table.texts.retain(|(given, _)| *given != knob);
    table
        .texts
        .insert(table.texts.partition_point(|(given, _)| *given < knob), (knob, text.into()));
}

pub fn unknown_parameter(
    check: &mut Check,
    key: Span,
    tables: &[&'static [Param]],
    kind: &str,
    is_an_effect: bool,
) {
    let word = check.word(key);
    let has = |name| tables.iter().any(|table| param::find(table, name).is_some());
    let is_line_start =
        check.text[..key.start()].trim_end_matches([' ', '\t']).ends_with(['\n', '\r']);
    let help = match header::KEYWORDS.into_iter().find(|keyword| keyword.eq_ignore_ascii_case(word))
    {
        Some(keyword) => format!("for the whole song, write `{}`", header::example(keyword)),
        None if is_an_effect && param::find(mixer::track::PARAMS, word).is_some() => {
            "a track's own settings go before its first `>`".into()
        }
        None if let Some(name) = explain::usual_name(word).filter(|name| has(name)) => {
            format!("did you mean `{name}`?")
        }
        None if PATTERN_KEYS.iter().any(|key| key.eq_ignore_ascii_case(word)) && is_line_start => {
            format!("for the steps, put it on a `pattern` line, as in `pattern a {word}=…`")
        }
        None if is_line_start && word.contains('.') && !word.starts_with("op") => {
            "a lane takes no `=`, only a space before each of its values".into()
        }
        None => {
            let names = tables.iter().flat_map(|table| table.iter().map(|param| param.name));
            check.suggest(word, names, &format!("`squelch describe {kind}` lists them"))
        }
    };
    check.error(key, format!("no parameter {} on {kind}; {help}", quoted(word)));
}
