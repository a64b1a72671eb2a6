//! Gathers a song's lines into its outline: which line belongs to which track or pattern.

use chumsky::Parser;

use super::check::Check;
use super::grammar::{self, Item};
use super::syntax::{
    Block, Bracket, Form, LaneLine, Outline, PatternDecl, Setting, StepLine, StripDecl, Term,
};
use super::tokens::{self, Kind, Token};
use super::{explain, header};
use crate::text::{self, Span};

pub fn read(check: &mut Check) -> Outline {
    let mut gather = OutlineBuilder { outline: Outline::default(), strip: None, in_pattern: false };
    let (mut tokens, mut ends) = (Vec::new(), vec![0]);
    for line in text::lines(check.text) {
        gather.outline.comments.extend(tokens::split(check.text, line, &mut tokens));
        if ends.last() != Some(&tokens.len()) {
            ends.push(tokens.len());
        }
    }
    let (terms, items) = (grammar::terms(), grammar::items());
    for line in ends.windows(2).map(|ends| &tokens[ends[0]..ends[1]]) {
        if check.has_given_up() {
            break;
        }
        let (first, rest) = (line[0], &line[1..]);
        let items = |tokens| items.parse(tokens).into_output().unwrap_or_default();
        let steps = |check: &mut Check| {
            let matched =
                tokens::check_brackets(rest).map_err(|(span, fault)| check.error(span, fault));
            let terms = matched.ok().and_then(|()| terms.parse(rest).into_output());
            StepLine { name: first.span, terms, end: line[line.len() - 1].span.end() }
        };
        let is = |keyword: &str| check.word(first.span).eq_ignore_ascii_case(keyword);
        match first.kind {
            Kind::Close(Bracket::Choice) => gather.add_items(check, items(line)),
            Kind::Word if rest.first().is_some_and(is_equals) => {
                gather.add_items(check, items(line))
            }
            Kind::Word if is("track") => gather.track(check, first.span, items(rest)),
            Kind::Word if is("master") => gather.master(check, first.span, items(rest)),
            Kind::Word if is("pattern") => gather.pattern(check, first.span, items(rest)),
            Kind::Word if is("song") => gather.outline.song.push(steps(check)),
            Kind::Word if header::KEYWORDS.into_iter().any(is) => {
                gather.header(check, first.span, items(rest))
            }
            Kind::Word => gather.lane(steps(check)),
            _ => check.error(first.span, explain::line_start(check.word(first.span))),
        }
    }
    if gather.outline.patterns.is_empty() {
        gather.outline.patterns.push(PatternDecl::default());
    }
    gather.outline
}

fn is_equals(token: &Token) -> bool {
    token.kind == Kind::Sign('=')
}

#[derive(Clone, Copy)]
enum StripKind {
    Track,
    Master,
}

struct OutlineBuilder {
    outline: Outline,
    /// The last track or master line, which an effect joins.
    strip: Option<StripKind>,
    /// Whether a pattern line has come since then, and so takes any further settings.
    in_pattern: bool,
}

type Items = std::iter::Peekable<std::vec::IntoIter<Item>>;

/// The next item, if it is a plain word.
fn take_word(items: &mut Items) -> Option<Span> {
    let is_word = |item: &Item| matches!(item, Item::Bare(Term { form: Form::Word, ops, .. }) if ops.is_empty());
    let Item::Bare(term) = items.next_if(is_word)? else { return None };
    Some(term.head)
}

fn block(keyword: Span, name: Option<Span>) -> Block {
    Block { keyword, name, settings: Vec::new(), end: name.unwrap_or(keyword).end() }
}

impl OutlineBuilder {
    fn header(&mut self, check: &mut Check, key: Span, items: Vec<Item>) {
        let mut items = items.into_iter();
        let value = match (items.next(), items.next()) {
            (Some(Item::Bare(value)), None) if !matches!(value.form, Form::Stray) => Some(value),
            (first, second) => {
                let span = second.or(first).map_or(key, |item| span_of(&item));
                let message = explain::header(check, key, span);
                return check.error(span, message);
            }
        };
        self.outline.header.push(Setting { key, value });
    }

    fn track(&mut self, check: &mut Check, keyword: Span, items: Vec<Item>) {
        let mut items = items.into_iter().peekable();
        let (mut block, instrument) =
            (block(keyword, take_word(&mut items)), take_word(&mut items));
        block.end = instrument.map_or(block.end, Span::end);
        self.outline.tracks.push(StripDecl { block, instrument, effects: Vec::new() });
        (self.strip, self.in_pattern) = (Some(StripKind::Track), false);
        self.add_items(check, items.collect());
    }

    fn master(&mut self, check: &mut Check, keyword: Span, items: Vec<Item>) {
        self.outline
            .masters
            .push(StripDecl { block: block(keyword, None), ..StripDecl::default() });
        (self.strip, self.in_pattern) = (Some(StripKind::Master), false);
        self.add_items(check, items);
    }

    fn pattern(&mut self, check: &mut Check, keyword: Span, items: Vec<Item>) {
        let mut items = items.into_iter().peekable();
        let block = block(keyword, take_word(&mut items));
        self.outline.patterns.push(PatternDecl { block, ..PatternDecl::default() });
        self.in_pattern = true;
        if let Some(arrow) = items.clone().find(|item| matches!(item, Item::Arrow(_))) {
            return check.error(
                span_of(&arrow),
                "a pattern has no effects; put this under a `track` or `master` line",
            );
        }
        self.add_items(check, items.collect());
    }

    fn lane(&mut self, steps: StepLine) {
        if self.outline.patterns.is_empty() {
            self.outline.patterns.push(PatternDecl::default());
        }
        if let Some(pattern) = self.outline.patterns.last_mut() {
            pattern.lanes.push(LaneLine { steps, key: None });
        }
    }

    fn strip(&mut self) -> Option<&mut StripDecl> {
        match self.strip? {
            StripKind::Track => self.outline.tracks.last_mut(),
            StripKind::Master => self.outline.masters.last_mut(),
        }
    }

    /// The block that a setting would join.
    fn open_block(&mut self) -> Option<&mut Block> {
        if self.in_pattern {
            return self.outline.patterns.last_mut().map(|pattern| &mut pattern.block);
        }
        self.strip().map(|strip| strip.effects.last_mut().unwrap_or(&mut strip.block))
    }

    fn add_items(&mut self, check: &mut Check, items: Vec<Item>) {
        let mut items = items.into_iter().peekable();
        while let Some(item) = items.next() {
            let span = span_of(&item);
            let fault = match item {
                Item::Arrow(arrow) => self.add_effect(check, block(arrow, take_word(&mut items))),
                Item::Setting(setting) => self.add_setting(check, setting),
                Item::Bare(term) => {
                    let last = self.open_block().and_then(|block| block.settings.last());
                    let (message, spoils_last) = explain::bare_item(check, &term, last);
                    if spoils_last && let Some(block) = self.open_block() {
                        block.settings.pop();
                    }
                    Err(message)
                }
            };
            // What follows a fault on its line could only be misread.
            if let Err(message) = fault {
                return check.error(span, message);
            }
        }
    }

    fn add_effect(&mut self, check: &Check, effect: Block) -> Result<(), String> {
        let is_number =
            |name: Span| check.word(name).starts_with(|first: char| first.is_ascii_digit());
        if effect.name.is_some_and(is_number) {
            return Err("`>` begins an effect; a route needs quotes, as in `route=\"2>1\"`".into());
        }
        self.in_pattern = false;
        let strip = self.strip().ok_or("this effect has no `track` or `master` line above it")?;
        strip.effects.push(effect);
        Ok(())
    }

    fn add_setting(&mut self, check: &Check, setting: Setting) -> Result<(), String> {
        let block =
            self.open_block().ok_or_else(|| explain::homeless_setting(check.word(setting.key)))?;
        block.end = setting.span().end();
        block.settings.push(setting);
        Ok(())
    }
}

fn span_of(item: &Item) -> Span {
    match item {
        Item::Arrow(span) => *span,
        Item::Setting(setting) => setting.span(),
        Item::Bare(term) => term.span(),
    }
}
