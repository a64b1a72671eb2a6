//! The `map` lines, checked against the channels and patterns that they name.

use std::collections::HashMap;

use super::check::Check;
use super::explain::list;
use super::map_line::{self, ACTIONS, Knob, MapLine, SOURCES};
use super::rack::Rack;
use super::syntax::{PatternDecl, Term, find_setting};
use super::{lane_name, lanes, patterns, settings, values};
use crate::param::{self, Param};
use crate::song::{Id, Map, MapAction, MapSource, MappedParam, Settings, Stage, Value, limits};
use crate::text::{Span, quoted};

const MOST_SUGGESTIONS: usize = 3;
const USAGE: &str =
    "write a source and a target, as in `map cc74 bass.cutoff` or `map c1 mute kick`";

/// `tempo` is the song's, at which a musical time in a range is taken.
pub fn read(
    check: &mut Check,
    lines: &mut [MapLine],
    patterns: &[PatternDecl],
    rack: &Rack,
    tempo: f64,
) -> Vec<Map> {
    if let Some(extra) = lines.get(limits::MAPS) {
        check.error(extra.keyword, format!("more `map` lines than the limit of {}", limits::MAPS));
    }
    let index = patterns::index(check.text, patterns);
    let reader = Reader { rack, patterns, index, tempo };
    let mut maps: Vec<Map> = Vec::new();
    for line in lines.iter_mut().take(limits::MAPS) {
        match reader.map(check, line) {
            // Two lines that each toggled one mute would undo one another.
            Some(map) if maps.contains(&map) => {
                check.warning(line.span(), "this `map` line repeats one above; remove it".into());
            }
            map => maps.extend(map),
        }
    }
    maps
}

struct Reader<'r> {
    rack: &'r Rack,
    patterns: &'r [PatternDecl],
    index: HashMap<Id, usize>,
    tempo: f64,
}

impl Reader<'_> {
    fn map(&self, check: &mut Check, line: &mut MapLine) -> Option<Map> {
        let [source, target, rest @ ..] = &line.words[..] else {
            return check.fail(line.span(), format!("this `map` line is unfinished; {USAGE}"));
        };
        let (source, target) = (read_source(check, source.span()), target.span());
        let mut keys = Settings::defaults(map_line::PARAMS);
        settings::apply(check, &line.settings, &mut [&mut keys], "map", "map");
        let [midi_channel, relative] = [Knob::Channel, Knob::Relative]
            .map(|knob| keys.value(knob).at(&keys.params[knob as usize], 0.0, Default::default()));
        let is_relative = relative != 0.0;

        let action = if check.word(target).contains('.') {
            let (key, param) = lanes::mapped(check, target, self.rack)?;
            line.key = Some(key);
            let range = self.range(check, param, rest)?;
            // A pad only ever gives the top of its range.
            if let [low, high] = rest
                && range[0] == range[1]
                && !matches!(source, Some(MapSource::Note(_)))
            {
                let message = "both ends of this range are the same, so the control cannot move it; write two values";
                check.warning(low.span().to(high.span()), message.into());
            }
            MapAction::Param(MappedParam {
                channel: self.rack.channels[key.part].as_ref()?.id(),
                target: key.target?,
                range,
                is_relative,
            })
        } else {
            self.action(check, target, rest)?
        };
        if is_relative
            && !matches!((source?, action), (MapSource::Controller(_), MapAction::Param(_)))
        {
            let message = "`relative` is for an encoder that turns a parameter; \
                           it needs both, as in `map cc20 bass.gain relative=on`";
            return check
                .fail(find_setting(&line.settings, check.text, "relative")?.span(), message);
        }
        let midi_channel = (midi_channel != 0.0).then_some(midi_channel as u8);
        Some(Map { source: source?, midi_channel, action })
    }

    fn range(&self, check: &mut Check, param: &'static Param, words: &[Term]) -> Option<[f32; 2]> {
        match words {
            [] => param.range().map(Into::into),
            [low, high] => {
                let [low, high] = [low, high].map(|word| self.range_end(check, param, word));
                Some([low?, high?])
            }
            [odd] | [_, _, odd, ..] => {
                let help = "write the values at the bottom and the top of the control's travel";
                check.fail(odd.span(), format!("a range is two values; {help}"))
            }
        }
    }

    fn range_end(&self, check: &mut Check, param: &'static Param, word: &Term) -> Option<f32> {
        let value = match word.ops.is_empty() {
            true => Some(values::value(check, word, param, Id::MASTER)?),
            false => None,
        };
        match value {
            Some(Value::Steady(amount)) if !param.is_word(amount.number(param, self.tempo)) => {
                Some(amount.number(param, self.tempo))
            }
            _ => {
                let (low, high) = param.range()?;
                let (written, low, high) =
                    (check.quote(word.span()), param.show(low), param.show(high));
                let message =
                    format!("a range cannot end at {written}; write a value from {low} to {high}");
                check.fail(word.span(), message)
            }
        }
    }

    fn action(&self, check: &mut Check, target: Span, words: &[Term]) -> Option<MapAction> {
        let name = check.word(target).to_ascii_lowercase();
        let first = words.first().map(Term::span);
        let needs = |check: &mut Check, what: &str, example: &str| {
            let message = format!("`{name}` needs the name of a {what}, as in `{name} {example}`");
            first.or_else(|| check.fail(target, message))
        };
        let (action, taken) = match name.as_str() {
            "mute" | "solo" => {
                let channel = needs(check, "track", "kick")?;
                let id = self.rack.directory.mutable(check, channel)?;
                (if name == "mute" { MapAction::Mute(id) } else { MapAction::Solo(id) }, 1)
            }
            "queue" => {
                let pattern = needs(check, "pattern", "drop")?;
                patterns::find(check, self.patterns, &self.index, pattern)?;
                (MapAction::Queue(Id::of(check.word(pattern))), 1)
            }
            "fill" => (MapAction::Fill, 0),
            "play" => (MapAction::Play, 0),
            "record" => (MapAction::Record, 0),
            _ => return self.unknown_target(check, target),
        };
        match words.get(taken) {
            Some(extra) => {
                let word = check.quote(extra.span());
                let message =
                    format!("{word} does not belong after `{name}`; only a parameter has a range");
                check.fail(extra.span(), message)
            }
            None => Some(action),
        }
    }

    /// The full names of the first few parameters that have this name.
    fn params_called(&self, word: &str) -> Vec<String> {
        let mut names = Vec::new();
        for channel in self.rack.channels.iter().flatten() {
            let strip = channel.strip();
            let sound = channel.track().map(|track| (Stage::Instrument, track.sound.params));
            let effects = strip.effects.iter().map(|own| (Stage::Effect(own.id), own.kind.params));
            let tables =
                sound.into_iter().chain([(Stage::Mixer, strip.mixer.params)]).chain(effects);
            for (stage, params) in tables {
                let found = param::find(params, word).map(|knob| &params[knob]);
                names.extend(found.filter(|own| own.range().is_some()).map(|own| {
                    let path = lane_name::path(stage, own, &strip.sends);
                    lane_name::join(&channel.name().text, Some(&path))
                }));
            }
        }
        names.truncate(MOST_SUGGESTIONS);
        names
    }

    fn unknown_target<T>(&self, check: &mut Check, target: Span) -> Option<T> {
        let (word, actions) = (check.word(target), ACTIONS.iter().map(|(name, _)| *name));
        let is_master = word.eq_ignore_ascii_case("master");
        let help = if is_master || self.rack.names.contains_key(&Id::of(word)) {
            format!("name one of its parameters, as in {}", quoted(&format!("{word}.gain")))
        } else if let names @ [_, ..] = &self.params_called(word)[..] {
            let names = Vec::from_iter(names.iter().map(|name| quoted(name)));
            format!("did you mean {}?", names.join(" or "))
        } else {
            let all = format!("write `TRACK.PARAMETER`, or an action: {}", list(actions.clone()));
            check.suggest(word, actions, &all)
        };
        check.fail(target, format!("{} is not a parameter or an action; {help}", quoted(word)))
    }
}

fn read_source(check: &mut Check, span: Span) -> Option<MapSource> {
    let word = check.word(span);
    map_line::source(word).or_else(|| {
        let all = "write `cc0` to `cc127`, `bend`, `pressure`, or a note such as `c1` or `36`";
        let help = check.suggest(word, SOURCES.iter().map(|(name, _)| *name), all);
        check.fail(span, format!("{} is not a MIDI source; {help}", quoted(word)))
    })
}
