//! Giving a channel or a pattern another name, wherever the text uses it.

use super::{Class, KeyAndValue, Statement, Statements};
use crate::lang::lane_name::{self, LaneName};
use crate::lang::print::Declaration;
use crate::lang::tokens::{self, Kind};
use crate::lang::words;
use crate::song::{Id, mixer};
use crate::text::{Span, Splices};
use crate::{effects, param};

fn names_a_channel(key: &str) -> bool {
    let mut tables = effects::ALL.iter().map(|kind| kind.params).chain([mixer::track::PARAMS]);
    tables.any(|table| param::find(table, key).is_some_and(|at| table[at].names_a_channel()))
}

fn id_of(name: &str) -> Id {
    Id::of(&words::unquoted(name))
}

/// The channel's name in a setting such as `by=kick`, `out=drums` or `send.verb=-9dB`.
fn channel_named(text: &str, key: Span, value: Span) -> Option<Span> {
    lane_name::send_of(text, key).or_else(|| names_a_channel(key.of(text)).then_some(value))
}

/// The words on both sides of each `=` of a line, apart from that of a `let`.
fn keys_and_values(text: &str, line: Span) -> Vec<(Span, Span)> {
    let mut all = Vec::new();
    tokens::split(text, line, &mut all);
    let is_let = all.first().is_some_and(|first| first.span.of(text).eq_ignore_ascii_case("let"));
    let settings = all
        .windows(3)
        .skip(if is_let { 2 } else { 0 })
        .filter(|own| own[1].kind == Kind::Sign('='));
    settings.map(|own| (own[0].span, own[2].span)).collect()
}

impl Statements<'_> {
    /// The channel that a setting routes to or listens to.
    pub fn channel_named(&self, setting: KeyAndValue) -> Option<Id> {
        channel_named(self.text, setting.key, setting.value).map(|name| id_of(name.of(self.text)))
    }

    pub fn renamed(&self, statement: &Statement, name: &str) -> String {
        let (text, mut splices) = (self.text, Splices::new(self.text));
        let is_old = |span: &Span| Some(id_of(span.of(text))) == statement.key.name;
        match (statement.name, statement.lines.first(), self.lines.last()) {
            (Some(old), ..) => splices.rename(old, name),
            (_, Some(first), _) => {
                splices.add_line_above(first.start(), Declaration::pattern(name).into());
            }
            (.., last) => {
                let end = last.map_or(0, |line| line.span.end());
                splices.add_lines(end, [Declaration::pattern(name).into()]);
            }
        }
        let is_channel = statement.class == Class::Channel;
        let settings = self.lines.iter().flat_map(|line| keys_and_values(text, line.span));
        let names = settings.filter_map(|(key, value)| match is_channel {
            true => channel_named(text, key, value),
            false => key.of(text).eq_ignore_ascii_case("from").then_some(value),
        });
        let arrangement = self.all.iter().filter(|own| own.key.is("song") && !is_channel);
        let entries = arrangement
            .flat_map(|own| &own.words.list)
            .flat_map(|entry| pattern_names(text, *entry));
        names.chain(entries).filter(is_old).for_each(|span| splices.replace(span, name));
        self.maps_of(statement).for_each(|(.., old)| splices.rename(old, name));
        for (_, lane) in self.lanes().filter(|_| is_channel) {
            for (old, _) in &lane.rows {
                let parts = LaneName::split(text, *old);
                if Some(lane.channel) == statement.channel() {
                    splices.rename(*old, &parts.with_channel(name));
                } else if let Some(new) =
                    parts.with_send(name).filter(|_| lane.send == statement.channel())
                {
                    splices.rename(*old, &new);
                }
            }
        }
        splices.finish()
    }
}

fn pattern_names(text: &str, entry: Span) -> Vec<Span> {
    let mut all = Vec::new();
    tokens::split(text, entry, &mut all);
    all.into_iter().filter(|token| token.kind == Kind::Word).map(|token| token.span).collect()
}
