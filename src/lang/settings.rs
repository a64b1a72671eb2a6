//! `key=value` settings, checked against their tables of parameters.

use super::check::Check;
use super::syntax::{Setting, Term};
use super::{PATTERN_KEYS, explain, header, lane_name, values};
use crate::effects;
use crate::param::{self, Kind, Param};
use crate::song::{Id, Settings, mixer};
use crate::text::{Span, quoted};

/// Puts each setting into the first table that has its key. `path` is what its lanes begin with.
pub fn apply<'s>(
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

pub fn set(check: &mut Check, table: &mut Settings, knob: usize, term: &Term, path: &str) {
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
    let is_send = lane_name::send_of(check.text, key).is_some();
    let is_line_start =
        check.text[..key.start()].trim_end_matches([' ', '\t']).ends_with(['\n', '\r']);
    let help = match header::KEYWORDS.into_iter().find(|keyword| keyword.eq_ignore_ascii_case(word))
    {
        Some(keyword) => format!("for the whole song, write `{}`", header::example(keyword)),
        None if is_an_effect && (is_send || param::find(mixer::track::PARAMS, word).is_some()) => {
            "a track's own settings go before its first `>`".into()
        }
        None if is_send => "everything ends at the master, so it has no sends".into(),
        None if word.eq_ignore_ascii_case(mixer::send::KEY) => {
            "write the send's name and a level, as in `send.verb=-12dB`".into()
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
        None if word.eq_ignore_ascii_case("preset") && has("model") => {
            "a drum has a `model`, as in `model=808`".into()
        }
        None => {
            let names = tables.iter().flat_map(|table| table.iter().map(|param| param.name));
            check.suggest(word, names, &format!("`squelch describe {kind}` lists them"))
        }
    };
    check.error(key, format!("no parameter {} on {kind}; {help}", quoted(word)));
}
