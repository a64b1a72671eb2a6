//! A song's text as statements with named parts, for comparing two versions of it.
//!
//! Only the shape of each line is read, and no table of parameters. So a text with errors has
//! statements too, and a keyword with no rule of its own is still a name and a list of words.

mod read;
mod rename;

use std::collections::HashMap;

use super::map_line::{self, Subject};
use super::tokens::{self, Kind};
use crate::song::Id;
use crate::text::Span;

pub struct Statements<'t> {
    pub text: &'t str,
    /// In the order of their first lines.
    pub all: Vec<Statement>,
    pub comments: Vec<Span>,
    /// Every line that has more than a comment, without its indent and comment.
    pub lines: Vec<CodeLine>,
    index: HashMap<StatementKey, usize>,
}

#[derive(Clone, Copy)]
pub struct CodeLine {
    pub span: Span,
    /// Whether it begins with `>` or a setting, and so belongs to a line above.
    pub continues: bool,
}

/// What a statement is known by, wherever it stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct StatementKey {
    pub keyword: Id,
    pub name: Option<Id>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    /// Has settings and effects, and lanes name it.
    Channel,
    /// Has settings, and holds the lanes below it.
    Section,
    /// Only a list of words.
    Plain,
}

/// All the lines with one keyword and name, and the lines that belong to them.
pub struct Statement {
    pub key: StatementKey,
    pub class: Class,
    /// Its keyword and name, as in `track bass`.
    pub title: String,
    /// `None` for the `main` pattern that has no `pattern` line.
    pub head: Option<Span>,
    name: Option<Span>,
    /// The lines of its lanes too.
    pub lines: Vec<Span>,
    /// An instrument, a header's value, a pattern's transforms, or the entries of the `song` lines.
    pub words: Words,
    pub settings: Settings,
    pub effects: Vec<Effect>,
    pub lanes: Vec<NamedLane>,
}

/// Words in order. A pair of brackets, with all that touches it, is one word.
#[derive(Clone, Default)]
pub struct Words {
    pub list: Vec<Span>,
    /// Where a first word would go.
    pub start: usize,
}

#[derive(Default)]
pub struct Settings {
    pub list: Vec<KeyAndValue>,
    /// Where a further setting goes.
    pub end: usize,
}

#[derive(Clone, Copy)]
pub struct KeyAndValue {
    pub id: Id,
    pub key: Span,
    /// Empty, and just after the `=`, if there is none.
    pub value: Span,
}

pub struct Effect {
    pub kind: Id,
    /// The `>` and the kind.
    pub head: Span,
    pub settings: Settings,
}

/// All the lines that a pattern has for one lane.
pub struct NamedLane {
    /// The same however the name is spelled.
    pub id: Id,
    pub channel: Id,
    /// The kind of effect whose parameter it moves, if any.
    pub effect: Option<Id>,
    /// The send whose level it moves, if any.
    pub send: Option<Id>,
    pub has_values: bool,
    /// The name, and the steps after it, on each line.
    pub rows: Vec<(Span, Span)>,
    pub lines: Vec<Span>,
    pub steps: Words,
    /// Everything from the first `>` on.
    pub transforms: Words,
}

impl StatementKey {
    /// The keyword of the statements that it has an order among. Buses and sends share one.
    pub fn order(self) -> Id {
        if self.is("send") { Id::of("bus") } else { self.keyword }
    }

    pub fn is(self, keyword: &str) -> bool {
        self.keyword == Id::of(keyword)
    }
}

impl KeyAndValue {
    pub fn span(self) -> Span {
        self.key.to(self.value)
    }
}

impl Settings {
    /// The setting that counts: the last with this key.
    pub fn get(&self, id: Id) -> Option<KeyAndValue> {
        self.list.iter().rfind(|setting| setting.id == id).copied()
    }
}

impl Effect {
    pub fn spans(&self) -> impl Iterator<Item = Span> {
        [self.head].into_iter().chain(self.settings.list.iter().map(|setting| setting.span()))
    }
}

impl Statement {
    pub fn lane(&self, id: Id) -> Option<&NamedLane> {
        self.lanes.iter().find(|lane| lane.id == id)
    }

    pub fn name<'t>(&self, text: &'t str) -> &'t str {
        self.name.map_or(if self.head.is_none() { "main" } else { "master" }, |name| name.of(text))
    }

    /// The name by which lanes know it, if it is a channel.
    pub fn channel(&self) -> Option<Id> {
        (self.class == Class::Channel).then(|| self.key.name.unwrap_or(self.key.keyword))
    }
}

impl Statements<'_> {
    pub fn get(&self, key: StatementKey) -> Option<&Statement> {
        self.index.get(&key).map(|at| &self.all[*at])
    }

    pub fn channel(&self, id: Id) -> Option<&Statement> {
        self.all.iter().find(|own| own.channel() == Some(id))
    }

    /// Every lane of every pattern.
    pub fn lanes(&self) -> impl Iterator<Item = (&Statement, &NamedLane)> {
        self.all.iter().flat_map(|own| own.lanes.iter().map(move |lane| (own, lane)))
    }

    /// Every `map` line that names something, with its statement and that name.
    fn maps(&self) -> impl Iterator<Item = (&Statement, Span, Subject)> {
        let maps = self.all.iter().filter(|own| own.key.is(map_line::KEYWORD));
        let lines = maps.flat_map(|own| own.lines.iter().map(move |line| (own, *line)));
        lines.filter_map(|(own, line)| {
            let mut all = Vec::new();
            tokens::split(self.text, line, &mut all);
            Some((own, line, read::subject_of(self.text, &all)?))
        })
    }

    /// The `map` lines that name a channel or a pattern, each with its statement and the name in it.
    pub fn maps_of(&self, named: &Statement) -> impl Iterator<Item = (&Statement, Span, Span)> {
        self.maps().filter_map(|(own, line, subject)| {
            let name = match named.class {
                Class::Channel => subject.channel(self.text, named.key.name?),
                Class::Section => subject.pattern(self.text, named.key.name?),
                Class::Plain => None,
            };
            Some((own, line, name?))
        })
    }

    /// The lane that a pattern would play if it had no line of its own for it.
    pub fn inherited(&self, pattern: &Statement, lane: Id) -> Option<&NamedLane> {
        let base = |pattern: &Statement| {
            let name = pattern.settings.get(Id::of("from"))?.value.of(self.text);
            self.get(StatementKey { name: Some(Id::of(name)), ..pattern.key })
        };
        // The count ends a circle of `from`.
        let bases = std::iter::successors(base(pattern), |own| base(own)).take(self.all.len());
        bases.filter_map(|own| own.lane(lane)).next()
    }

    /// A statement's lines, letter for letter.
    pub fn written(&self, statement: &Statement) -> impl Iterator<Item = &str> {
        statement.lines.iter().map(|line| line.of(self.text))
    }

    pub fn spelled(&self, span: Span) -> String {
        spelled(span.of(self.text))
    }

    pub fn spelled_words(&self, words: &Words) -> Vec<String> {
        words.list.iter().map(|word| self.spelled(*word)).collect()
    }

    pub fn value(&self, settings: &Settings, id: Id) -> Option<String> {
        settings.get(id).map(|setting| self.spelled(setting.value))
    }

    /// The settings that count, in an order of their own.
    pub fn spelled_settings(&self, settings: &Settings) -> Vec<(Id, String)> {
        let all = settings.list.iter().map(|own| (own.id, self.spelled(own.value)));
        all.collect::<std::collections::BTreeMap<_, _>>().into_iter().collect()
    }

    /// A lane's steps on one line, without bar lines.
    pub fn spelled_steps(&self, lane: &NamedLane) -> String {
        let mut steps = self.spelled_words(&lane.steps);
        steps.retain(|word| word != "|");
        steps.join(" ")
    }

    /// A lane's steps and transforms.
    pub fn spelled_lane(&self, lane: &NamedLane) -> String {
        let words = [self.spelled_steps(lane)].into_iter();
        words.chain(self.spelled_words(&lane.transforms)).collect::<Vec<_>>().join(" ")
    }

    /// The steps of a `let` if it has some before any arrow or key, and its other words.
    pub fn phrase(&self, statement: &Statement) -> Option<(Span, Vec<String>)> {
        let words = statement.words.list.get(1..).filter(|_| statement.key.is("let"))?;
        let count = words
            .iter()
            .take_while(|word| !word.of(self.text).contains('=') && word.of(self.text) != ">")
            .count();
        let rest = words[count..].iter().map(|word| self.spelled(*word));
        Some((words[..count].first()?.to(words[count - 1]), rest.collect()))
    }

    /// What a statement says, as one item for each of its parts, whatever its name and layout.
    pub fn content(&self, statement: &Statement) -> Vec<String> {
        let settings = self.spelled_settings(&statement.settings);
        let mut items: Vec<_> = settings.iter().map(|setting| format!("{setting:?}")).collect();
        items.extend(statement.effects.iter().enumerate().map(|(at, effect)| {
            format!("{at} {:?} {:?}", effect.kind, self.spelled_settings(&effect.settings))
        }));
        let lanes = statement.lanes.iter();
        items.extend(lanes.map(|lane| format!("{:?} {}", lane.id, self.spelled_lane(lane))));
        let words = self.spelled_words(&statement.words);
        items.extend((!words.is_empty()).then(|| words.join(" ")));
        items.sort();
        items
    }

    /// Some stretches of the text on one line, for a message.
    pub fn excerpt(&self, spans: impl IntoIterator<Item = Span>) -> String {
        spans.into_iter().map(|span| self.spelled(span)).collect::<Vec<_>>().join(" ")
    }
}

/// Part of one line, with a single space wherever a space means something, and no other.
pub fn spelled(text: &str) -> String {
    let (mut all, mut out) = (Vec::new(), String::with_capacity(text.len()));
    tokens::split(text, Span::new(0, text.len()), &mut all);
    tokens::match_brackets(&mut all).ok();
    let mut last = None;
    for token in all {
        let opens = matches!(last, None | Some(Kind::Open(_) | Kind::Sign(',' | '=')));
        let closes = matches!(token.kind, Kind::Close(_) | Kind::Sign(',' | '='));
        let is_by_arrow = [last, Some(token.kind)].contains(&Some(Kind::Sign('>')));
        if (!token.joined || is_by_arrow) && !opens && !closes {
            out.push(' ');
        }
        out.push_str(token.span.of(text));
        last = Some(token.kind);
    }
    out
}
