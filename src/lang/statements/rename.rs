//! Giving a channel or a pattern another name, wherever the text uses it.

use super::{Class, Statement, Statements};
use crate::lang::lane_name::LaneName;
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

impl Statements<'_> {
    pub fn renamed(&self, statement: &Statement, name: &str) -> String {
        let (text, mut splices) = (self.text, Splices::new(self.text));
        let is_old = |span: &Span| {
            let word = span.of(text);
            Some(Id::of(words::unquote(word).as_deref().unwrap_or(word))) == statement.key.name
        };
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
        for own in &self.all {
            let of_effects = own.effects.iter().flat_map(|effect| &effect.settings.list);
            let values = own.settings.list.iter().chain(of_effects).filter(|setting| {
                if is_channel {
                    names_a_channel(setting.key.of(text))
                } else {
                    setting.id == Id::of("from")
                }
            });
            let mut uses: Vec<_> = values.map(|setting| setting.value).collect();
            if own.key.is("song") && !is_channel {
                uses.extend(own.words.list.iter().flat_map(|entry| pattern_names(text, *entry)));
            }
            uses.into_iter().filter(is_old).for_each(|span| splices.replace(span, name));
        }
        for (_, lane) in self.lanes().filter(|(_, lane)| Some(lane.channel) == statement.channel())
        {
            for (old, _) in &lane.rows {
                splices.rename(*old, &LaneName::split(text, *old).with_channel(name));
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
