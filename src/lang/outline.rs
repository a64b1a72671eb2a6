//! Gathers a song's lines into its outline: which line belongs to which track or pattern.

use chumsky::Parser;

use super::check::Check;
use super::grammar::{self, Item};
use super::lets::{LetKind, LetKinds};
use super::map_line::{self, MapLine};
use super::syntax::{
    Block, Bracket, BusDecl, Form, LaneLine, LetBody, LetDecl, Outline, PatternDecl, Setting,
    StepLine, StripDecl, Term,
};
use super::tokens::{self, Kind, Token};
use super::{explain, header};
use crate::text::{self, Span};

/// A keyword that is not reserved: in a song with a track of this name, it is that track.
const AUTOMATION: &str = "automation";

/// A text's tokens, and where each line that has any ends among them.
struct TokenLines {
    tokens: Vec<Token>,
    ends: Vec<usize>,
    comments: Vec<Span>,
}

impl TokenLines {
    fn of(source: &str, file: Span) -> Self {
        let (mut tokens, mut ends, mut comments) = (Vec::new(), vec![0], Vec::new());
        for line in text::lines(file.of(source)) {
            let line = Span::new(file.start() + line.start(), file.start() + line.end());
            comments.extend(tokens::split(source, line, &mut tokens));
            if ends.last() != Some(&tokens.len()) {
                ends.push(tokens.len());
            }
        }
        Self { tokens, ends, comments }
    }

    fn lines(&self) -> impl Iterator<Item = &[Token]> {
        self.ends.windows(2).map(|ends| &self.tokens[ends[0]..ends[1]])
    }
}

pub fn read(check: &mut Check) -> Outline {
    read_with(check, check.text.len(), [])
}

/// The song is the first `length` bytes of the text. Of the `included` parts, which are in order of
/// precedence, only the `let` lines are read.
pub fn read_with(
    check: &mut Check,
    length: usize,
    included: impl IntoIterator<Item = Span>,
) -> Outline {
    let own = TokenLines::of(check.text, Span::new(0, length));
    let files: Vec<_> = included.into_iter().map(|file| TokenLines::of(check.text, file)).collect();
    let kinds =
        LetKinds::new(check.text, [&own].into_iter().chain(&files).flat_map(TokenLines::lines));
    let mut outline = gather(check, own, &kinds, false);
    outline.included_lets =
        files.into_iter().flat_map(|file| gather(check, file, &kinds, true).lets).collect();
    outline
}

fn gather(check: &mut Check, file: TokenLines, kinds: &LetKinds, only_lets: bool) -> Outline {
    let TokenLines { mut tokens, ends, comments } = file;
    let mut in_let = false;

    let mut builder = OutlineBuilder {
        outline: Outline { comments, ..Outline::default() },
        strip: None,
        in_pattern: false,
        in_automation: false,
        chain: None,
    };
    let has_track = |name: &str| {
        ends.windows(2).any(|line| {
            let words = tokens[line[0]..line[1]].iter().map(|token| check.word(token.span));
            words.zip(["track", name]).filter(|(word, own)| word.eq_ignore_ascii_case(own)).count()
                == 2
        })
    };
    let [has_automation_track, has_map_track] = [AUTOMATION, map_line::KEYWORD].map(has_track);
    // Building the grammar costs more than parsing a line, so all lines share one.
    let (grammar, mut unread) = (grammar::terms(), &mut tokens[..]);
    for line in ends.windows(2) {
        let Some(line) =
            unread.split_off_mut(..line[1] - line[0]).filter(|_| !check.has_given_up())
        else {
            break;
        };
        let (first, is_setting) = (line[0], line.get(1).is_some_and(is_equals));
        let is = |keyword: &str| check.word(first.span).eq_ignore_ascii_case(keyword);
        if only_lets {
            let continues = match builder.chain {
                Some(_) => first.is_arrow() && builder.takes_chain(kinds.named_by(line)),
                None => first.is_arrow() || is_setting,
            };
            in_let = (is("let") && !is_setting) || (in_let && continues);
            if !in_let {
                continue;
            }
        }
        match first.kind {
            Kind::Close(Bracket::Choice) if builder.takes_chain(kinds.named_by(line)) => {
                builder.add_chain(parse_terms(check, &grammar, line).unwrap_or_default());
            }
            Kind::Close(Bracket::Choice) => builder.add_items(check, items(line)),
            Kind::Word if is_setting => builder.add_items(check, items(line)),
            Kind::Word if is("track") => builder.track(check, first.span, items(&line[1..])),
            Kind::Word if is("bus") || is("send") => {
                builder.bus(check, first.span, is("send"), items(&line[1..]))
            }
            Kind::Word if is("master") => builder.master(check, first.span, items(&line[1..])),
            Kind::Word if is("pattern") => {
                let (head, chain) =
                    line.split_at_mut(line.iter().position(Token::is_arrow).unwrap_or(line.len()));
                builder.pattern(check, first.span, items(&head[1..]));
                builder.add_chain(parse_terms(check, &grammar, chain).unwrap_or_default());
            }
            Kind::Word if is(AUTOMATION) && !has_automation_track => {
                builder.automation(check, line)
            }
            Kind::Word if is(map_line::KEYWORD) && !has_map_track => {
                builder.outline.maps.push(map(check, line))
            }
            Kind::Word if is("song") => builder.outline.song.push(step_line(check, &grammar, line)),
            Kind::Word if is("scale") => {
                builder.outline.scales.push(step_line(check, &grammar, line))
            }
            Kind::Word if is("let") => builder.definition(check, line, kinds),
            // Its file has been read already.
            Kind::Word if is("include") => {}
            Kind::Word if header::KEYWORDS.into_iter().any(is) => {
                builder.header(check, first.span, items(&line[1..]))
            }
            Kind::Word => builder.lane(step_line(check, &grammar, line)),
            _ => check.error(first.span, explain::line_start(check.word(first.span))),
        }
    }
    if builder.outline.patterns.is_empty() {
        builder.outline.patterns.push(PatternDecl::default());
    }
    builder.outline
}

fn items(tokens: &[Token]) -> Vec<Item> {
    grammar::items().parse(tokens).into_output().unwrap_or_default()
}

/// `None` if the brackets do not match.
fn parse_terms<'t>(
    check: &mut Check,
    grammar: &impl Parser<'t, &'t [Token], Vec<Term>>,
    tokens: &'t mut [Token],
) -> Option<Vec<Term>> {
    tokens::match_brackets(tokens).map_err(|(span, fault)| check.error(span, fault)).ok()?;
    grammar.parse(tokens).into_output()
}

/// The first token is its name.
fn step_line<'t>(
    check: &mut Check,
    grammar: &impl Parser<'t, &'t [Token], Vec<Term>>,
    line: &'t mut [Token],
) -> StepLine {
    let (name, last) = (line[0].span, line[line.len() - 1].span);
    let Some(mut terms) = parse_terms(check, grammar, &mut line[1..]) else {
        return StepLine { name, terms: None, end: last.end(), chain: Vec::new() };
    };
    let chain = terms.split_off(terms.iter().position(Term::is_arrow).unwrap_or(terms.len()));
    let end = terms.last().map_or(name, Term::span).end();
    StepLine { name, terms: Some(terms), end, chain }
}

fn map(check: &mut Check, line: &[Token]) -> MapLine {
    let (keyword, end) = (line[0].span, line[line.len() - 1].span.end());
    let mut map = MapLine { keyword, words: Vec::new(), settings: Vec::new(), end, key: None };
    for item in items(&line[1..]) {
        match item {
            Item::Bare(word) => map.words.push(word),
            Item::Setting(setting) => map.settings.push(setting),
            Item::Arrow(arrow) => check.error(arrow, "a `map` line takes no `>`; remove it"),
        }
    }
    map
}

fn is_equals(token: &Token) -> bool {
    token.kind == Kind::Sign('=')
}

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

struct OutlineBuilder {
    outline: Outline,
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
        (self.chain, self.strip, self.in_pattern) = (None, Some(StripKind::Track), false);
        self.add_items(check, items.collect());
    }

    fn bus(&mut self, check: &mut Check, keyword: Span, is_send: bool, items: Vec<Item>) {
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

    fn master(&mut self, check: &mut Check, keyword: Span, items: Vec<Item>) {
        self.outline
            .masters
            .push(StripDecl { block: block(keyword, None), ..StripDecl::default() });
        (self.chain, self.strip, self.in_pattern) = (None, Some(StripKind::Master), false);
        self.add_items(check, items);
    }

    fn pattern(&mut self, check: &mut Check, keyword: Span, items: Vec<Item>) {
        let mut items = items.into_iter().peekable();
        let block = block(keyword, take_word(&mut items));
        self.outline.patterns.push(PatternDecl { block, ..PatternDecl::default() });
        (self.in_pattern, self.in_automation, self.chain) =
            (true, false, Some(ChainOwner::Pattern));
        self.add_items(check, items.collect());
    }

    fn automation(&mut self, check: &mut Check, line: &[Token]) {
        if let [_, extra, ..] = line {
            let help = "its lanes go on the lines below, as in `bass.cutoff 300~@255 3000`";
            check.error(extra.span, format!("`{AUTOMATION}` stands alone on its line; {help}"));
        }
        let block = block(line[0].span, None);
        self.outline.automation.push(PatternDecl { block, ..PatternDecl::default() });
        (self.in_pattern, self.in_automation, self.chain) = (false, true, None);
    }

    fn lane(&mut self, steps: StepLine) {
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
    fn definition(&mut self, check: &mut Check, line: &mut [Token], kinds: &LetKinds) {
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
    fn takes_chain(&self, kind: Option<LetKind>) -> bool {
        self.chain.is_some() && kind != Some(LetKind::Effects)
    }

    fn add_chain(&mut self, terms: Vec<Term>) {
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
