//! Adds each kind of line to the outline, under the track, pattern or `let` that it belongs to.

use super::{AUTOMATION, is_equals, items, parse_terms, step_line};
use crate::lang::check::Check;
use crate::lang::explain;
use crate::lang::grammar::{self, Item};
use crate::lang::lets::{LetKind, LetKinds};
use crate::lang::syntax::{
    Block, BusDecl, Form, LaneLine, LetBody, LetDecl, Outline, PatternDecl, Setting, StepLine,
    StripDecl, Term,
};
use crate::lang::tokens::{Kind, Token};
use crate::text::Span;

#[derive(Clone, Copy)]
enum StripKind {
    Track,
    /// A `bus` or a `send`.
    Bus,
    Master,
    /// A named sound or chain of effects.
    Let,
}

/// What a line that begins with a transform belongs to.
#[derive(Clone, Copy)]
enum ChainOwner {
    Pattern,
    Lane,
    Let,
}

pub struct OutlineBuilder {
    pub outline: Outline,
    /// The last line of a channel, which an effect joins.
    strip: Option<StripKind>,
    /// Whether a pattern line has come since then, and so takes any further settings.
    in_pattern: bool,
    /// Whether lanes join the last `automation` block, and not the last pattern.
    in_automation: bool,
    /// The last pattern, lane or `let`, unless the line of a channel has come since.
    chain: Option<ChainOwner>,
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
    pub fn new(comments: Vec<Span>) -> Self {
        let outline = Outline { comments, ..Outline::default() };
        Self { outline, strip: None, in_pattern: false, in_automation: false, chain: None }
    }

    /// Whether there is a pattern, a lane or a `let` for a line of transforms to join.
    pub fn has_chain_owner(&self) -> bool {
        self.chain.is_some()
    }

    pub fn header(&mut self, check: &mut Check, key: Span, items: Vec<Item>) {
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

    pub fn track(&mut self, check: &mut Check, keyword: Span, items: Vec<Item>) {
        let mut items = items.into_iter().peekable();
        let (mut block, instrument) =
            (block(keyword, take_word(&mut items)), take_word(&mut items));
        block.end = instrument.map_or(block.end, Span::end);
        self.outline.tracks.push(StripDecl { block, instrument, effects: Vec::new() });
        (self.chain, self.strip, self.in_pattern) = (None, Some(StripKind::Track), false);
        self.add_items(check, items.collect());
    }

    pub fn bus(&mut self, check: &mut Check, keyword: Span, is_send: bool, items: Vec<Item>) {
        let mut items = items.into_iter().peekable();
        let strip =
            StripDecl { block: block(keyword, take_word(&mut items)), ..Default::default() };
        self.outline.buses.push(BusDecl { is_send, strip });
        (self.chain, self.strip, self.in_pattern) = (None, Some(StripKind::Bus), false);
        match take_word(&mut items) {
            Some(word) => check.error(word, explain::word_after_bus(check, keyword, word)),
            None => self.add_items(check, items.collect()),
        }
    }

    pub fn master(&mut self, check: &mut Check, keyword: Span, items: Vec<Item>) {
        self.outline
            .masters
            .push(StripDecl { block: block(keyword, None), ..StripDecl::default() });
        (self.chain, self.strip, self.in_pattern) = (None, Some(StripKind::Master), false);
        self.add_items(check, items);
    }

    pub fn pattern(&mut self, check: &mut Check, keyword: Span, items: Vec<Item>) {
        let mut items = items.into_iter().peekable();
        let block = block(keyword, take_word(&mut items));
        self.outline.patterns.push(PatternDecl { block, ..PatternDecl::default() });
        (self.in_pattern, self.in_automation, self.chain) =
            (true, false, Some(ChainOwner::Pattern));
        self.add_items(check, items.collect());
    }

    pub fn automation(&mut self, check: &mut Check, line: &[Token]) {
        if let [_, extra, ..] = line {
            let help = "its lanes go on the lines below, as in `bass.cutoff 300~@255 3000`";
            check.error(extra.span, format!("`{AUTOMATION}` stands alone on its line; {help}"));
        }
        let block = block(line[0].span, None);
        self.outline.automation.push(PatternDecl { block, ..PatternDecl::default() });
        (self.in_pattern, self.in_automation, self.chain) = (false, true, None);
    }

    pub fn lane(&mut self, steps: StepLine) {
        let Outline { patterns, automation, .. } = &mut self.outline;
        let blocks = if self.in_automation { automation } else { patterns };
        if blocks.is_empty() {
            blocks.push(PatternDecl::default());
        }
        if let Some(pattern) = blocks.last_mut() {
            pattern.lanes.push(LaneLine { steps, key: None });
        }
        self.chain = Some(ChainOwner::Lane);
    }

    /// A `let` line.
    pub fn definition(&mut self, check: &mut Check, line: &mut [Token], kinds: &LetKinds) {
        let (keyword, name) = match *line {
            [keyword, name @ Token { kind: Kind::Word, .. }, equals, _, ..]
                if is_equals(&equals) =>
            {
                (keyword.span, name.span)
            }
            _ => return check.error(line[0].span.to(line[line.len() - 1].span), explain::LET),
        };
        let kind = kinds.of_body(&line[3..]);
        let mut items = match kind {
            LetKind::Sound | LetKind::Effects => items(&line[3..]),
            LetKind::Phrase | LetKind::Transforms => Vec::new(),
        }
        .into_iter()
        .peekable();
        let (mut block, instrument) = (block(keyword, Some(name)), take_word(&mut items));
        block.end = instrument.map_or(line[2].span.end(), Span::end);
        let strip = StripDecl { block, instrument, effects: Vec::new() };
        let body = match kind {
            LetKind::Phrase => LetBody::Phrase(step_line(check, &grammar::terms(), &mut line[2..])),
            LetKind::Transforms => LetBody::Transforms(
                parse_terms(check, &grammar::terms(), &mut line[3..]).unwrap_or_default(),
            ),
            LetKind::Sound => LetBody::Sound(strip),
            LetKind::Effects => LetBody::Effects(strip),
        };
        self.outline.lets.push(LetDecl { keyword, name, body });
        if matches!(kind, LetKind::Sound | LetKind::Effects) {
            (self.chain, self.strip, self.in_pattern) = (None, Some(StripKind::Let), false);
            self.add_items(check, items.collect());
        } else {
            self.chain = Some(ChainOwner::Let);
        }
    }

    /// Whether a line that begins with `>` and a word of this kind is one of transforms. A word that
    /// is not known is taken for one where that would fit, so that its message lists them.
    pub fn takes_chain(&self, kind: Option<LetKind>) -> bool {
        self.has_chain_owner() && kind != Some(LetKind::Effects)
    }

    pub fn add_chain(&mut self, terms: Vec<Term>) {
        let Outline { patterns, automation, lets, .. } = &mut self.outline;
        let blocks = if self.in_automation { automation } else { patterns };
        let chain = match (self.chain, blocks.last_mut(), lets.last_mut().map(|own| &mut own.body))
        {
            (Some(ChainOwner::Pattern), Some(pattern), _) => Some(&mut pattern.chain),
            (Some(ChainOwner::Lane), Some(pattern), _) => {
                pattern.lanes.last_mut().map(|lane| &mut lane.steps.chain)
            }
            (Some(ChainOwner::Let), _, Some(LetBody::Phrase(line))) => Some(&mut line.chain),
            (Some(ChainOwner::Let), _, Some(LetBody::Transforms(chain))) => Some(chain),
            _ => None,
        };
        if let Some(chain) = chain {
            chain.extend(terms);
        }
    }

    fn strip(&mut self) -> Option<&mut StripDecl> {
        match self.strip? {
            StripKind::Track => self.outline.tracks.last_mut(),
            StripKind::Bus => self.outline.buses.last_mut().map(|bus| &mut bus.strip),
            StripKind::Master => self.outline.masters.last_mut(),
            StripKind::Let => {
                self.outline.lets.iter_mut().rev().find_map(|decl| match &mut decl.body {
                    LetBody::Sound(strip) | LetBody::Effects(strip) => Some(strip),
                    LetBody::Phrase(_) | LetBody::Transforms(_) => None,
                })
            }
        }
    }

    /// The block that a setting would join.
    fn open_block(&mut self) -> Option<&mut Block> {
        if self.in_pattern {
            return self.outline.patterns.last_mut().map(|pattern| &mut pattern.block);
        }
        self.strip().map(|strip| strip.effects.last_mut().unwrap_or(&mut strip.block))
    }

    pub fn add_items(&mut self, check: &mut Check, items: Vec<Item>) {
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
