//! Reads a song's lines into its outline: tells each line's kind, and parses it for the builder.

mod builder;

use chumsky::Parser;

use self::builder::OutlineBuilder;
use super::check::Check;
use super::grammar::{self, Item};
use super::lets::LetKinds;
use super::map_line::{self, MapLine};
use super::syntax::{Bracket, Outline, PatternDecl, StepLine, Term};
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

    let mut builder = OutlineBuilder::new(comments);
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
            let continues = match builder.has_chain_owner() {
                true => first.is_arrow() && builder.takes_chain(kinds.named_by(line)),
                false => first.is_arrow() || is_setting,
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
