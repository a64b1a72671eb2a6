//! The channels: instruments, presets, effects and their settings.

use std::collections::HashMap;
use std::sync::Arc;

use super::check::Check;
use super::explain::list;
use super::routes::{self, Directory, Link};
use super::scope::Scope;
use super::settings::apply;
use super::sounds::{Flat, Placed, what_it_is, within};
use super::syntax::{Block, ChannelDecl, LetBody, LetDecl, Outline, Setting, StripDecl};
use super::{chain, outline, values, words};
use crate::instruments::{self, InstrumentKind, Model, Preset};
use crate::param::{self, Kind};
use crate::song::{Bus, Channel, Id, Name, Route, Settings, Strip, Track, Value, limits, mixer};
use crate::text::{Span, quoted};

/// What the machines' panels call the drums that have other names here.
const OTHER_NAMES: [(&str, &str); 2] = [("crash", "cymbal model=909"), ("maracas", "shaker")];

pub struct Rack {
    /// As [`Outline::channels`] lists them; `None` if a name or an instrument is wrong.
    pub channels: Vec<Option<Channel>>,
    /// Each channel's index. A faulty channel's name has none, and is kept so that its lanes add no
    /// errors.
    pub names: HashMap<Id, Option<usize>>,
    /// All the settings of each track that has a named sound, by its index.
    pub merged: HashMap<usize, Block>,
    pub directory: Directory,
    /// Where the settings route one channel to another.
    pub links: Vec<Link>,
}

pub fn read<'a>(check: &mut Check<'a>, outline: &Outline, scope: &Scope<'a>) -> Rack {
    let mut rack = Rack {
        channels: Vec::new(),
        names: HashMap::new(),
        merged: HashMap::new(),
        directory: Directory::of(check.text, outline),
        links: Vec::new(),
    };
    let tracks = outline.tracks.iter().map(ChannelDecl::Track);
    rack.declare(check, scope, tracks, ("tracks", limits::TRACKS));
    let has_lanes = outline.patterns.iter().any(|pattern| !pattern.lanes.is_empty());
    if rack.channels.is_empty() && !has_lanes && check.errors() == 0 {
        check.error(Span::default(), super::NO_TRACKS);
    }
    let buses = outline.buses.iter().map(|bus| bus.channel());
    rack.declare(check, scope, buses, ("buses and sends", limits::BUSES));

    rack.names.insert(Id::MASTER, Some(rack.channels.len()));
    let flat = flatten(check, scope, &outline.masters).unwrap_or_default();
    rack.channels.push(Some(Channel::Master(Arc::new(master(check, scope, &flat)))));
    rack.links.extend(rack.directory.side_chains(check, scope, &flat, Id::MASTER));
    rack
}

impl Rack {
    /// Reads the channels that share one limit.
    fn declare<'a, 'o>(
        &mut self,
        check: &mut Check<'a>,
        scope: &Scope<'a>,
        decls: impl Iterator<Item = ChannelDecl<'o>>,
        (plural, limit): (&str, usize),
    ) {
        for (index, decl) in decls.enumerate() {
            if check.has_given_up() {
                break;
            }
            let (block, what) = (&decl.strips()[0].block, decl.keyword());
            let example = match decl {
                ChannelDecl::Bus(_) => "bus drums",
                ChannelDecl::Send(_) => "send verb > reverb",
                _ => "track bass acid",
            };
            let name = name(check, block, what, example);
            let id = block.name.map(|span| Id::of(check.word(span)));
            if let Some((span, id)) =
                block.name.zip(id).filter(|own| self.names.contains_key(&own.1))
            {
                let (other, name) = (self.directory.keyword(id).unwrap_or(what), check.quote(span));
                check.error(
                    span,
                    format!("there is already a {other} {name}; give this one another name"),
                );
            }
            let mut place = None;
            if index < limit {
                let channel = name.and_then(|name| self.channel(check, scope, decl, name));
                place = channel.is_some().then_some(self.channels.len());
                self.channels.push(channel);
            } else if index == limit {
                check.error(block.keyword, format!("more {plural} than the limit of {limit}"));
            }
            if let Some(id) = id {
                self.names.entry(id).or_insert(place);
            }
        }
    }

    fn channel<'a>(
        &mut self,
        check: &mut Check<'a>,
        scope: &Scope<'a>,
        decl: ChannelDecl,
        name: Name,
    ) -> Option<Channel> {
        let (flat, index) = (flatten(check, scope, decl.strips())?, self.channels.len());
        self.merged.extend(flat.merged().map(|block| (index, block)));
        let block = self.merged.get(&index).unwrap_or(&decl.strips()[0].block);
        self.links.extend(self.directory.side_chains(check, scope, &flat, name.id));
        let mut channel = match decl {
            ChannelDecl::Bus(_) => Channel::Bus(bus(check, scope, &flat, decl, name)),
            ChannelDecl::Send(_) => Channel::Send(bus(check, scope, &flat, decl, name)),
            _ => Channel::Track(Arc::new(track(check, scope, &flat, block, name)?)),
        };
        self.links.extend(self.directory.route(check, scope, &flat, &mut channel));
        Some(channel)
    }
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

/// Checks a named sound or chain of effects, whether or not it is used.
pub fn check_let<'a>(check: &mut Check<'a>, scope: &Scope<'a>, decl: &LetDecl, strip: &StripDecl) {
    let Some(mut flat) = flatten(check, scope, std::slice::from_ref(strip)) else { return };
    let (name, times) = (check.word(decl.name), check.musical_times.len());
    for placed in flat.settings.iter_mut().chain(&mut flat.effects) {
        placed.decl.get_or_insert(decl);
    }
    chain::read(check, scope, &flat.effects, name, false);
    if let Some(kind) = flat.instrument.and_then(|word| instruments::find(check.word(word))) {
        let tables = &mut [
            &mut Settings::defaults(kind.params),
            &mut Settings::defaults(mixer::track::PARAMS),
        ];
        within(check, scope, Some(decl), |check| {
            preset(check, &strip.block, kind);
            apply(check, routes::without_sends(check.text, &strip.block), tables, kind.name, name);
            routes::check_levels(check, &strip.block, name);
        });
    }
    // Only a time that is played can be out of range at the song's tempo.
    check.musical_times.truncate(times);
}

fn master<'a>(check: &mut Check<'a>, scope: &Scope<'a>, flat: &Flat) -> Bus {
    let mut strip = Settings::defaults(mixer::master::PARAMS);
    let settings = flat.settings.iter().flat_map(|master| &master.block.settings);
    apply(check, settings, &mut [&mut strip], "master", "master");
    let effects = chain::read(check, scope, &flat.effects, "master", false);
    let strip = Strip { mixer: strip, effects, route: Route::Output, sends: Vec::new() };
    Bus { name: Name::master(), strip }
}

fn bus<'a>(
    check: &mut Check<'a>,
    scope: &Scope<'a>,
    flat: &Flat,
    decl: ChannelDecl,
    name: Name,
) -> Arc<Bus> {
    let mut mixer = Settings::defaults(mixer::bus::PARAMS);
    let settings = routes::without_sends(check.text, &decl.strips()[0].block);
    apply(check, settings, &mut [&mut mixer], decl.keyword(), &name.text);
    let is_send = matches!(decl, ChannelDecl::Send(_));
    let effects = chain::read(check, scope, &flat.effects, &name.text, is_send);
    let strip = Strip { mixer, effects, route: Route::Channel(Id::MASTER), sends: Vec::new() };
    Arc::new(Bus { name, strip })
}

/// The name of a channel or a pattern.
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
    if what != "pattern" && words::is_reserved(word) {
        return check.fail(span, words::reserved_fault(what, word));
    }
    Some(Name::new(word))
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
            None if let Some((_, own)) = OTHER_NAMES
                .iter()
                .find(|(name, _)| name.eq_ignore_ascii_case(check.word(span))) =>
            {
                format!("write `{own}`")
            }
            None => check.suggest(
                check.word(span),
                sounds.into_iter().chain(instruments::ALL.iter().map(|kind| kind.name)),
                &list(names),
            ),
        };
        check.fail(span, format!("no instrument {}; {help}", check.quote(span)))
    })
}

/// `block` has all of the track's settings.
fn track<'a>(
    check: &mut Check<'a>,
    scope: &Scope<'a>,
    flat: &Flat,
    block: &Block,
    name: Name,
) -> Option<Track> {
    let (instrument, effects) = (
        instrument(check, scope, flat, &name),
        chain::read(check, scope, &flat.effects, &name.text, false),
    );
    let instrument = instrument?;
    let (mut sound, mut strip) =
        (Settings::defaults(instrument.params), Settings::defaults(mixer::track::PARAMS));
    for (knob, value) in strip.values.iter_mut().enumerate() {
        *value = Value::fixed(mixer::track::default_on(instrument, knob));
    }

    for &(knob, default) in model(check, block, instrument).map_or(&[][..], |own| own.defaults) {
        sound.values[knob] = Value::fixed(default);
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
            apply(
                check,
                routes::without_sends(check.text, block),
                tables,
                instrument.name,
                &name.text,
            )
        });
    }
    warn_of_idle_route(check, block, &sound);
    warn_of_short_fit(check, block, &sound);
    let program = preset.map_or(instrument.program, |preset| preset.program);
    let strip =
        Strip { mixer: strip, effects, route: Route::Channel(Id::MASTER), sends: Vec::new() };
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

/// A bare time is in milliseconds, where steps or beats were surely meant.
fn warn_of_short_fit(check: &mut Check, block: &Block, sound: &Settings) {
    if let Some(term) = block.setting(check.text, "fit").and_then(|own| own.value.as_ref())
        && let Some(steps @ ..=256) = words::count(check.word(term.span()))
        && param::find(sound.params, "fit")
            .is_some_and(|fit| sound.value(fit) == Value::fixed(steps as f32))
    {
        let message = format!(
            "this is {steps} ms; for {steps} steps write `fit={steps}/16`, or bars as in `fit=2bar`"
        );
        check.warning(term.span(), message);
    }
}

/// A faulty `model` is reported with the other settings.
fn model(check: &Check, block: &Block, instrument: &InstrumentKind) -> Option<&'static Model> {
    instrument.model(&values::text(check, block.setting(check.text, Model::KEY)?.value.as_ref()?))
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
