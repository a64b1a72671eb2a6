//! The patterns: their keys, their lengths, and what they take `from` one another.

use std::collections::HashMap;
use std::sync::Arc;

use super::check::Check;
use super::header::{self, Header};
use super::rack::{self, Rack};
use super::scope::Scope;
use super::syntax::{PatternDecl, Term};
use super::{lanes, scale, values, words};
use crate::song::{Id, Lanes, Meter, Name, Pattern, Scale, limits};
use crate::text::{Span, quoted};

pub const KEYS: [&str; 7] = ["steps", "rate", "tempo", "swing", "meter", "scale", "from"];
pub const EMPTY_STEPS: u32 = 16;

#[derive(Clone, Copy, Default)]
struct Keys {
    steps: Option<u32>,
    rate: Option<f64>,
    tempo: Option<f64>,
    swing: Option<f64>,
    meter: Option<Meter>,
    scale: Option<Scale>,
}

impl Keys {
    fn or(self, base: Self) -> Self {
        Self {
            steps: self.steps.or(base.steps),
            rate: self.rate.or(base.rate),
            tempo: self.tempo.or(base.tempo),
            swing: self.swing.or(base.swing),
            meter: self.meter.or(base.meter),
            scale: self.scale.or(base.scale),
        }
    }
}

pub fn index(text: &str, patterns: &[PatternDecl]) -> HashMap<Id, usize> {
    // Backwards, so that the first of two with one name is the one that stays.
    patterns
        .iter()
        .enumerate()
        .rev()
        .map(|(index, decl)| (Id::of(decl.name(text)), index))
        .collect()
}

/// The pattern that a word names.
pub fn find(
    check: &mut Check,
    patterns: &[PatternDecl],
    index: &HashMap<Id, usize>,
    span: Span,
) -> Option<usize> {
    index.get(&Id::of(check.word(span))).copied().or_else(|| {
        let text = check.text;
        let names = patterns.iter().map(|decl| decl.name(text));
        let help =
            check.suggest(check.word(span), names, "a `pattern` line gives a pattern its name");
        check.fail(span, format!("no pattern {}; {help}", check.quote(span)))
    })
}

pub fn read<'a>(
    check: &mut Check<'a>,
    patterns: &mut [PatternDecl],
    header: &Header,
    rack: &Rack,
    scope: &Scope<'a>,
) -> Vec<Pattern> {
    if let Some(extra) = patterns.get(limits::PATTERNS) {
        check.error(
            extra.block.keyword,
            format!("more patterns than the limit of {}", limits::PATTERNS),
        );
        return Vec::new();
    }
    let index = index(check.text, patterns);
    for at in 0..patterns.len() {
        let from =
            patterns[at].block.setting(check.text, "from").and_then(|from| from.value.as_ref());
        patterns[at].from = from.and_then(|from| find(check, patterns, &index, from.span()));
    }
    let no_lanes = Arc::new(Lanes::default());
    let empty = vec![no_lanes; rack.channels.len()];
    let mut built: Vec<Option<(Keys, Pattern)>> = vec![None; patterns.len()];
    for at in bases_first(check, patterns) {
        let decl = &mut patterns[at];
        let base = decl.from.and_then(|from| built[from].as_ref());
        let inherited = base.map_or_else(Keys::default, |(keys, _)| *keys);
        // First, since `bar` in its keys and lanes is its own bar.
        let meter = decl.block.setting(check.text, "meter").and_then(|meter| meter.value.as_ref());
        let meter = meter.and_then(|term| header::meter(check, term)).or(inherited.meter);
        check.meter = meter.unwrap_or(header.meter);
        let keys = Keys { meter, ..keys(check, decl, header) }.or(inherited);
        let parts =
            lanes::read(check, decl, base.map_or(&empty, |(_, base)| &base.parts), rack, scope);
        let pattern = Pattern {
            name: name(check, decl, at, &index),
            steps: keys.steps.unwrap_or_else(|| longest_lane(&parts)),
            rate: keys.rate.unwrap_or(0.25),
            tempo: keys.tempo.unwrap_or(header.tempo),
            swing: keys.swing.unwrap_or(header.swing),
            meter: check.meter,
            scale: keys.scale.or(header.scale),
            parts,
        };
        if keys.steps.is_none() {
            warn_of_odd_swing(check, decl, &pattern);
        }
        let times = std::mem::take(&mut check.musical_times);
        check.warn_of_clamping(times, [pattern.tempo].into_iter());
        built[at] = Some((keys, pattern));
    }
    check.meter = header.meter;
    built.into_iter().flatten().map(|(_, pattern)| pattern).collect()
}

/// Swing pairs restart with each play, so at an odd length every other play swings the beats.
fn warn_of_odd_swing(check: &mut Check, decl: &PatternDecl, pattern: &Pattern) {
    let first_lane = decl.lanes.first().map(|lane| lane.steps.name);
    if pattern.steps % 2 == 1
        && pattern.swing > 0.5
        && let Some(span) = decl.block.name.or(first_lane)
    {
        let message = format!(
            "pattern {} has an odd length, {}, so swing falls on other steps each time that it comes round; \
             give its `pattern` line a length, such as `steps=16`",
            quoted(&pattern.name.text),
            pattern.steps
        );
        check.warning(span, message);
    }
}

fn name(check: &mut Check, decl: &PatternDecl, at: usize, index: &HashMap<Id, usize>) -> Name {
    let name = Name::new(decl.name(check.text));
    if !decl.is_implied()
        && rack::name(check, &decl.block, "pattern", "pattern a").is_some()
        && let Some(span) = decl.block.name.filter(|_| index[&name.id] != at)
    {
        let help = if name.id == Id::of("main") {
            "lanes above the first `pattern` line form `main`"
        } else {
            "give this one another name"
        };
        check.error(span, format!("there is already a pattern {}; {help}", check.quote(span)));
    }
    name
}

/// Every pattern, each after the one that it is `from`. A circle is reported and cut.
fn bases_first(check: &mut Check, patterns: &mut [PatternDecl]) -> Vec<usize> {
    let (mut order, mut reached_from) = (Vec::new(), vec![None; patterns.len()]);
    for first in 0..patterns.len() {
        let (start, mut next) = (order.len(), Some(first));
        while let Some(at) = next.filter(|at| reached_from[*at].is_none()) {
            reached_from[at] = Some(first);
            order.push(at);
            next = patterns[at].from;
            if next.is_some_and(|next| reached_from[next] == Some(first)) {
                patterns[at].from = None;
                let span = patterns[at].block.setting(check.text, "from").map(|from| from.span());
                check.error(
                    span.unwrap_or_default(),
                    "`from` goes round in a circle, back to this pattern",
                );
            }
        }
        order[start..].reverse();
    }
    order
}

fn keys(check: &mut Check, decl: &PatternDecl, song: &Header) -> Keys {
    let mut keys = Keys::default();
    values::warn_of_repeats(check, &decl.block.settings);
    for setting in &decl.block.settings {
        if check.has_given_up() {
            break;
        }
        let Some(value) = values::given(check, setting) else { continue };
        match check.word(setting.key).to_ascii_lowercase().as_str() {
            "steps" => keys.steps = steps(check, value),
            "rate" => keys.rate = rate(check, value),
            "tempo" => keys.tempo = header::tempo(check, value),
            "swing" => keys.swing = header::swing(check, value),
            "scale" => keys.scale = scale::of_pattern(check, value, song.scale),
            "from" | "meter" => {}
            key => {
                let help = check.suggest(key, KEYS, &format!("its keys are {}", KEYS.join(", ")));
                check.error(
                    setting.key,
                    format!("no key {} on a pattern; {help}", check.quote(setting.key)),
                );
            }
        }
    }
    keys
}

fn steps(check: &mut Check, term: &Term) -> Option<u32> {
    match words::count(check.word(term.span())) {
        Some(steps @ 1..=limits::STEPS) => Some(steps as u32),
        _ => header::refuse(check, term, "steps", &format!("1 to the limit of {}", limits::STEPS)),
    }
}

fn rate(check: &mut Check, term: &Term) -> Option<f64> {
    let quarters =
        words::number(check.word(term.span())).and_then(|number| values::quarters(check, number));
    let range = 4.0 / 256.0..=16.0 * check.meter.bar_quarters();
    let quarters = quarters.filter(|quarters| range.contains(quarters));
    quarters.or_else(|| {
        header::refuse(
            check,
            term,
            "rate",
            "a musical time from `1/256` to `16bar`, such as `1/16`",
        )
    })
}

fn longest_lane(parts: &[Arc<Lanes>]) -> u32 {
    let notes = parts.iter().flat_map(|part| &part.notes).map(|lane| lane.steps()).max();
    let controls =
        || parts.iter().flat_map(|part| &part.controls).map(|(_, lane)| lane.steps()).max();
    notes.or_else(controls).unwrap_or(EMPTY_STEPS)
}
