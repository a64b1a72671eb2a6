//! Sorts a text's lines into statements, by the same rules of ownership as the outline.

use std::collections::HashMap;

use super::{
    Class, CodeLine, Effect, KeyAndValue, NamedLane, Settings, Statement, StatementKey, Statements,
    Words,
};
use crate::effects;
use crate::lang::lane_name::LaneName;
use crate::lang::lets::{LetKind, LetKinds};
use crate::lang::map_line::{self, Subject};
use crate::lang::syntax::Bracket;
use crate::lang::tokens::{self, Kind, Token};
use crate::lang::words;
use crate::song::Id;
use crate::text::{self, Span};

const ARROW: Kind = Kind::Sign('>');
const EQUALS: Kind = Kind::Sign('=');

/// The keywords that are more than a list of words, and whether a name follows each.
const SHAPES: [(&str, Class, bool); 9] = [
    ("track", Class::Channel, true),
    ("bus", Class::Channel, true),
    ("send", Class::Channel, true),
    ("master", Class::Channel, false),
    ("pattern", Class::Section, true),
    ("automation", Class::Section, false),
    ("let", Class::Plain, true),
    ("include", Class::Plain, true),
    ("map", Class::Plain, true),
];

struct StatementReader<'t> {
    song: Statements<'t>,
    /// A track may have the name of a keyword that is not reserved.
    tracks: Vec<Id>,
    /// The statement that takes a line of settings, the one that takes an effect, and the one that
    /// takes a lane.
    open: Option<usize>,
    chain: Option<usize>,
    section: Option<usize>,
    /// The statement, and perhaps the lane of it, that takes a line of transforms.
    transforms: Option<(usize, Option<usize>)>,
    /// The place of each lane in its section.
    lanes: HashMap<(usize, Id), usize>,
}

impl<'t> Statements<'t> {
    pub fn read(text: &'t str) -> Self {
        let (mut comments, mut lines) = (Vec::new(), Vec::new());
        for line in text::lines(text) {
            let mut own = Vec::new();
            comments.extend(tokens::split(text, line, &mut own));
            lines.extend((!own.is_empty()).then_some(own));
        }
        let tracks = lines.iter().filter_map(|line| match line[..] {
            [first, name, ..] if first.span.of(text).eq_ignore_ascii_case("track") => {
                Some(Id::of(name.span.of(text)))
            }
            _ => None,
        });
        let mut reader = StatementReader {
            song: Self {
                text,
                all: Vec::new(),
                comments,
                lines: Vec::new(),
                index: HashMap::new(),
            },
            tracks: tracks.collect(),
            open: None,
            chain: None,
            section: None,
            transforms: None,
            lanes: HashMap::new(),
        };
        let kinds = LetKinds::new(text, lines.iter().map(Vec::as_slice));
        for line in &lines {
            let mut matched = line.clone();
            tokens::match_brackets(&mut matched).ok();
            let is_let = line[0].span.of(text).eq_ignore_ascii_case("let");
            let kind = if is_let {
                line.get(3..).map(|body| kinds.of_body(body))
            } else {
                kinds.named_by(line)
            };
            reader.line(&matched, matches!(kind, Some(LetKind::Effects | LetKind::Sound)));
        }
        if !reader.song.all.iter().any(|own| own.key.is("pattern")) {
            reader.implied_pattern();
        }
        reader.song
    }
}

fn span_of(tokens: &[Token]) -> Option<Span> {
    Some(tokens.first()?.span.to(tokens.last()?.span))
}

/// What a `map` line names.
pub(super) fn subject_of(text: &str, line: &[Token]) -> Option<Subject> {
    Subject::of(text, line.get(2)?.span, line.get(3).map(|next| next.span))
}

/// Cuts tokens into words, and says of each whether it is an arrow.
fn words_of(tokens: &[Token]) -> Vec<(Span, bool)> {
    let (mut words, mut depth, mut stands_alone) = (Vec::<(Span, bool)>::new(), 0_usize, false);
    for token in tokens {
        let is_arrow = depth == 0 && token.kind == ARROW;
        let is_alone = is_arrow || (depth == 0 && token.kind == Kind::Sign('|'));
        match words.last_mut().filter(|_| depth > 0 || (token.joined && !is_alone && !stands_alone))
        {
            Some((word, _)) => *word = word.to(token.span),
            None => words.push((token.span, is_arrow)),
        }
        stands_alone = is_alone;
        depth += usize::from(matches!(token.kind, Kind::Open(_)));
        depth = depth.saturating_sub(usize::from(matches!(token.kind, Kind::Close(_))));
    }
    words
}

/// How many of the tokens after a `=` are its value.
fn value_length(rest: &[Token]) -> usize {
    match rest {
        [] | [Token { kind: ARROW, .. }, ..] | [_, Token { kind: EQUALS, .. }, ..] => 0,
        [_, Token { kind: Kind::Open(Bracket::Group), .. }, ..] => {
            let close = rest.iter().position(|token| token.kind == Kind::Close(Bracket::Group));
            close.map_or(rest.len(), |close| close + 1)
        }
        _ => 1,
    }
}

impl StatementReader<'_> {
    fn word(&self, token: Token) -> &str {
        token.span.of(self.song.text)
    }

    /// `is_sound` tells whether a `let`, or a line that begins with an arrow, is about sound or steps.
    fn line(&mut self, line: &[Token], is_sound: bool) {
        let Some(span) = span_of(line) else { return };
        let second = line.get(1).copied();
        let is_arrow = line[0].kind == ARROW;
        let continues = is_arrow || second.is_some_and(|token| token.kind == EQUALS);
        self.song.lines.push(CodeLine { span, continues });
        let owner = match (self.transforms, self.shape(line[0])) {
            (Some((at, lane)), _) if is_arrow && !is_sound => {
                let (own, words) =
                    (&mut self.song.all[at], words_of(line).into_iter().map(|(word, _)| word));
                match lane.map(|lane| &mut own.lanes[lane]) {
                    Some(lane) => {
                        lane.transforms.list.extend(words);
                        lane.lines.push(span);
                    }
                    None => own.words.list.extend(words),
                }
                at
            }
            _ if continues => {
                let owner = if is_arrow { self.chain } else { self.open };
                // A line with nothing above to belong to is a statement of its own.
                let owner = owner.unwrap_or_else(|| self.statement(line[0], None, Class::Plain));
                self.open = Some(owner);
                self.add_items(owner, line);
                owner
            }
            (_, Some(shape)) => self.declaration(line, shape, is_sound),
            (_, None) => self.lane_line(line, span),
        };
        self.song.all[owner].lines.push(span);
    }

    fn shape(&self, first: Token) -> Option<(Class, bool)> {
        let word = self.word(first);
        let is_reserved = words::is_reserved(word);
        match SHAPES.iter().find(|(keyword, ..)| keyword.eq_ignore_ascii_case(word)) {
            Some(_) if !is_reserved && self.tracks.contains(&Id::of(word)) => None,
            Some(&(_, class, is_named)) => Some((class, is_named)),
            None => is_reserved.then_some((Class::Plain, false)),
        }
    }

    fn declaration(
        &mut self,
        line: &[Token],
        (class, is_named): (Class, bool),
        is_sound: bool,
    ) -> usize {
        let is_name = |token: &Token| is_named && matches!(token.kind, Kind::Word | Kind::Text);
        let is_map = self.word(line[0]).eq_ignore_ascii_case(map_line::KEYWORD);
        // A map is known by its source and its target together.
        let most = match subject_of(self.song.text, line) {
            _ if !is_map => 1,
            Some(Subject::Channel(_) | Subject::Pattern(_)) => 3,
            Some(Subject::Param(_)) | None => 2,
        };
        let (head, rest) =
            line.split_at(1 + line[1..].iter().take(most).take_while(|own| is_name(own)).count());
        let at = self.statement(line[0], span_of(&head[1..]), class);
        self.song.all[at].settings.end = head[head.len() - 1].span.end();
        match class {
            Class::Section => {
                (self.open, self.section, self.transforms) = (Some(at), Some(at), Some((at, None)));
                let (items, chain) = rest
                    .split_at(rest.iter().position(|own| own.kind == ARROW).unwrap_or(rest.len()));
                self.add_items(at, items);
                let own = &mut self.song.all[at];
                own.words.start = own.settings.end;
                own.words.list.extend(words_of(chain).into_iter().map(|(word, _)| word));
                return at;
            }
            Class::Channel => (self.open, self.chain, self.transforms) = (Some(at), Some(at), None),
            Class::Plain if self.song.all[at].key.is("let") => {
                self.transforms = Some((at, None));
                if is_sound {
                    (self.open, self.chain) = (Some(at), Some(at));
                }
            }
            Class::Plain => {}
        }
        self.add_items(at, rest);
        at
    }

    fn statement(&mut self, keyword: Token, name: Option<Span>, class: Class) -> usize {
        let head = keyword.span.to(name.unwrap_or(keyword.span));
        let key = StatementKey {
            keyword: Id::of(self.word(keyword)),
            name: name.map(|name| Id::of(&self.song.spelled(name))),
        };
        let title = self.song.spelled(head);
        self.find_or_add(key, class, title, Some(head), name)
    }

    fn implied_pattern(&mut self) -> usize {
        let key = StatementKey { keyword: Id::of("pattern"), name: Some(Id::of("main")) };
        self.find_or_add(key, Class::Section, "pattern main".into(), None, None)
    }

    fn find_or_add(
        &mut self,
        key: StatementKey,
        class: Class,
        title: String,
        head: Option<Span>,
        name: Option<Span>,
    ) -> usize {
        let (all, end) = (&mut self.song.all, head.map_or(0, Span::end));
        *self.song.index.entry(key).or_insert_with(|| {
            all.push(Statement {
                key,
                class,
                title,
                head,
                name,
                lines: Vec::new(),
                words: Words { list: Vec::new(), start: end },
                settings: Settings { list: Vec::new(), end },
                effects: Vec::new(),
                lanes: Vec::new(),
            });
            all.len() - 1
        })
    }

    fn add_items(&mut self, at: usize, mut rest: &[Token]) {
        let (text, own) = (self.song.text, &mut self.song.all[at]);
        if own.class == Class::Plain {
            return own.words.list.extend(words_of(rest).into_iter().map(|(word, _)| word));
        }
        while let [first, after @ ..] = rest {
            // A second `master` line takes its own settings, though the first has effects.
            let effect =
                own.effects.last_mut().filter(|last| last.head.start() >= own.settings.end);
            let settings = effect.map_or(&mut own.settings, |effect| &mut effect.settings);
            rest = match after {
                [equals @ Token { kind: EQUALS, .. }, after @ ..] if first.kind != ARROW => {
                    let (value, after) = after.split_at(value_length(after));
                    let value = span_of(value).unwrap_or(Span::empty(equals.span.end()));
                    let id = Id::of(first.span.of(text));
                    settings.list.push(KeyAndValue { id, key: first.span, value });
                    settings.end = value.end();
                    after
                }
                [name @ Token { kind: Kind::Word, .. }, after @ ..] if first.kind == ARROW => {
                    let settings = Settings { list: Vec::new(), end: name.span.end() };
                    let (kind, head) = (Id::of(name.span.of(text)), first.span.to(name.span));
                    own.effects.push(Effect { kind, head, settings });
                    after
                }
                _ => {
                    settings.end = first.span.end();
                    own.words.list.push(first.span);
                    after
                }
            };
        }
    }

    fn lane_line(&mut self, line: &[Token], span: Span) -> usize {
        let section = self.section.unwrap_or_else(|| self.implied_pattern());
        let (name, lanes) = (line[0].span, &mut self.song.all[section].lanes);
        let new = named_lane(self.song.text, name);
        let at = *self.lanes.entry((section, new.id)).or_insert_with(|| {
            lanes.push(new);
            lanes.len() - 1
        });
        let words = words_of(&line[1..]);
        let arrow = words.iter().position(|(_, is_arrow)| *is_arrow).unwrap_or(words.len());
        let words: Vec<_> = words.into_iter().map(|(word, _)| word).collect();
        let (steps, transforms) = words.split_at(arrow);
        let body = steps.first().zip(steps.last()).map(|(first, last)| first.to(*last));
        let lane = &mut lanes[at];
        lane.rows.push((name, body.unwrap_or(Span::empty(name.end()))));
        lane.lines.push(span);
        lane.steps.list.extend(steps);
        lane.transforms.list.extend(transforms);
        lane.transforms.start = body.unwrap_or(name).end();
        (self.section, self.transforms) = (Some(section), Some((section, Some(at))));
        section
    }
}

fn named_lane(text: &str, name: Span) -> NamedLane {
    let parts = LaneName::split(text, name);
    let effect = parts.effect_and_param().and_then(|(effect, param)| {
        let kind = effect.of(text).trim_end_matches(|last: char| last.is_ascii_digit());
        Some((effects::find(kind)?.name, &effect.of(text)[kind.len()..], param?.of(text)))
    });
    let channel = parts.channel.of(text);
    let id = match effect {
        Some((kind, "1", param)) => Id::of(&format!("{channel}.{kind}.{param}")),
        _ => Id::of(name.of(text)),
    };
    NamedLane {
        id,
        channel: Id::of(channel),
        effect: effect.map(|(kind, ..)| Id::of(kind)),
        send: parts.send().map(|send| Id::of(send.of(text))),
        has_values: parts.path.is_some(),
        rows: Vec::new(),
        lines: Vec::new(),
        steps: Words { list: Vec::new(), start: name.end() },
        transforms: Words::default(),
    }
}
