//! Cuts a line into words and signs, and checks its brackets before anything recurses into them.

use super::syntax::Bracket;
use crate::song::limits;
use crate::text::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token {
    pub kind: Kind,
    pub span: Span,
    /// Whether it touches the token before it.
    pub joined: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Word,
    Text,
    Open(Bracket),
    Close(Bracket),
    Sign(char),
}

impl Token {
    /// Whether it is a `>`, before the line's brackets have been matched.
    pub fn is_arrow(&self) -> bool {
        self.kind == Kind::Close(Bracket::Choice)
    }
}

pub fn is_space(letter: char) -> bool {
    letter.is_whitespace() || matches!(letter, '\u{200B}' | '\u{FEFF}')
}

pub fn is_quote(letter: char) -> bool {
    matches!(letter, '"' | '“' | '”' | '„')
}

fn kind_of(letter: char) -> Kind {
    match letter {
        '(' => Kind::Open(Bracket::Group),
        '[' => Kind::Open(Bracket::Squeeze),
        '<' => Kind::Open(Bracket::Choice),
        ')' => Kind::Close(Bracket::Group),
        ']' => Kind::Close(Bracket::Squeeze),
        '>' => Kind::Close(Bracket::Choice),
        ',' | '|' | '^' | '~' | '@' | '!' | '*' | '?' | '=' | '{' | '}' => Kind::Sign(letter),
        _ if is_quote(letter) => Kind::Text,
        _ => Kind::Word,
    }
}

/// The length of the quoted text at the start of `rest`, if its quote is closed.
fn text_length(rest: &str) -> Option<usize> {
    let closed_by = |closes: fn(char) -> bool| {
        let mut letters = rest.char_indices().skip(1);
        while let Some((at, letter)) = letters.next() {
            if letter == '\\' {
                letters.next();
            } else if closes(letter) {
                return Some(at + letter.len_utf8());
            }
        }
        None
    };
    // Curly quotes inside straight ones are part of the text.
    let straight = rest.starts_with('"').then(|| closed_by(|letter| letter == '"')).flatten();
    straight.or_else(|| closed_by(is_quote))
}

/// Appends a line's tokens, and gives its comment. An unclosed quote is a sign, and the last token.
pub fn split(text: &str, line: Span, tokens: &mut Vec<Token>) -> Option<Span> {
    let mut rest = line.of(text);
    let mut last_end = None;
    loop {
        rest = rest.trim_start_matches(is_space);
        let (first, start) = (rest.chars().next()?, line.end() - rest.len());
        let joined = last_end == Some(start);
        if first == '#' && !joined {
            return Some(Span::new(start, line.end()));
        }
        let ends_word = |letter| is_space(letter) || kind_of(letter) != Kind::Word;
        let (kind, length) = match kind_of(first) {
            Kind::Word => (Kind::Word, rest.find(ends_word).unwrap_or(rest.len())),
            Kind::Text => text_length(rest)
                .map_or((Kind::Sign('"'), rest.len()), |length| (Kind::Text, length)),
            sign => (sign, 1),
        };
        tokens.push(Token { kind, span: Span::new(start, start + length), joined });
        (rest, last_end) = (&rest[length..], Some(start + length));
    }
}

/// Makes a sign of each `>` that begins a transform, and gives the first fault in the brackets.
pub fn match_brackets(tokens: &mut [Token]) -> Result<(), (Span, String)> {
    let mut open: Vec<(Bracket, Span)> = Vec::new();
    for at in 0..tokens.len() {
        let precedes_word = tokens.get(at + 1).is_some_and(|next| next.kind == Kind::Word);
        let token = &mut tokens[at];
        let may_be_arrow = |(bracket, _): &(_, _)| *bracket != Bracket::Choice && precedes_word;
        match token.kind {
            Kind::Close(Bracket::Choice) if open.last().is_none_or(may_be_arrow) => {
                token.kind = Kind::Sign('>');
            }
            Kind::Open(_) if open.len() == limits::NESTING => {
                return Err((
                    token.span,
                    format!("brackets are nested deeper than the limit of {}", limits::NESTING),
                ));
            }
            Kind::Open(bracket) => open.push((bracket, token.span)),
            Kind::Close(bracket) => {
                let [opening, closing] = bracket.signs();
                let fault = match open.pop() {
                    Some((opened, _)) if opened == bracket => continue,
                    Some((opened, _)) => {
                        let [opened, wanted] = opened.signs();
                        format!("`{closing}` cannot close `{opened}`; did you mean `{wanted}`?")
                    }
                    None => format!("`{closing}` has no `{opening}` before it"),
                };
                return Err((token.span, fault));
            }
            _ => {}
        }
    }
    open.pop().map_or(Ok(()), |(bracket, span)| {
        let [opening, closing] = bracket.signs();
        Err((span, format!("this `{opening}` is never closed; add `{closing}` on the same line")))
    })
}
