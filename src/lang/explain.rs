//! What to say about text that does not belong where it is, and what was probably meant.

use super::check::Check;
use super::syntax::{Bracket, Form, Setting, Term};
use super::tokens::is_quote;
use super::{header, words};
use crate::effects;
use crate::text::{Span, quoted};

pub const DECIMAL_COMMA: &str = "this looks like a decimal comma; write a point, as in `0.5`";
pub const BARE_BANG: &str = "a bare `!` means nothing here; accent is `^`, and repeat is `!2`";
pub const COMMENT: &str = "a comment begins with `#`";
const OPEN_QUOTE: &str = "this quote is never closed; end the text with `\"` on the same line";

/// Whether `span` is a comma between two digits.
pub fn is_decimal_comma(text: &str, span: Span) -> bool {
    let digit = |letter: char| letter.is_ascii_digit();
    span.of(text) == ","
        && text[..span.start()].ends_with(digit)
        && text[span.end()..].starts_with(digit)
}

pub fn line_start(sign: &str) -> String {
    let help = match sign {
        _ if sign.len() > 1 && sign.ends_with(':') => "a lane's name takes no colon",
        "[" | "<" | "(" | "|" | "~" => "to carry a lane on, begin the line with its name again",
        _ => "a line begins with a keyword, a lane's name or `>`",
    };
    format!("a line cannot begin with {}; {help}", quoted(sign))
}

/// For a `title`, `tempo`, `swing`, `meter` or `seed` line that has not exactly one value.
pub fn header(check: &Check, key: Span, fault: Span) -> String {
    let keyword = check.word(key).to_ascii_lowercase();
    if is_decimal_comma(check.text, fault) {
        return DECIMAL_COMMA.into();
    }
    if check.word(fault).starts_with(is_quote) && words::unquote(check.word(fault)).is_none() {
        return OPEN_QUOTE.into();
    }
    let wants = if keyword == "title" { "one text in quotes" } else { "one value" };
    format!("`{keyword}` takes {wants}, as in `{}`", header::example(&keyword))
}

pub fn homeless_setting(key: &str) -> String {
    match header::KEYWORDS.into_iter().find(|keyword| keyword.eq_ignore_ascii_case(key)) {
        Some(keyword) => {
            format!("the song's `{keyword}` takes no `=`; write `{}`", header::example(keyword))
        }
        None => "this setting has no `track`, `master` or `pattern` line above it".into(),
    }
}

/// For something among settings that is not one. Also says whether it was part of the last one.
pub fn bare_item(check: &Check, term: &Term, last: Option<&Setting>) -> (String, bool) {
    let word = check.word(term.head);
    let before = last.filter(|last| {
        check.text[last.span().end()..term.head.start()].trim_matches([' ', '\t', '=']).is_empty()
    });
    match (&term.form, before) {
        _ if is_decimal_comma(check.text, term.head) => (DECIMAL_COMMA.into(), true),
        (Form::Stray, _) if word.starts_with(is_quote) => (OPEN_QUOTE.into(), before.is_some()),
        (Form::Stray, Some(_)) if word == "(" => {
            ("this `(` is never closed; add `)` on the same line".into(), true)
        }
        (Form::Stray, Some(Setting { key, value: None })) if matches!(word, "<" | "[") => {
            let key = check.quote(*key);
            (
                format!(
                    "{key} takes one value here; for steps, give it a lane in a pattern, as in `bass.cutoff 300 900`"
                ),
                true,
            )
        }
        (Form::Stray, _) if word == "," => {
            ("settings are parted by spaces; remove the comma".into(), false)
        }
        (Form::Word, Some(Setting { value: Some(value), .. })) if words::is_unit(word) => {
            let joined = format!("{}{word}", check.word(value.head));
            (format!("a unit follows its number with no space; write {}", quoted(&joined)), true)
        }
        (Form::Word, _) if word.starts_with(char::is_alphabetic) => (
            format!(
                "{} is not a setting; write `key=value`, or `> effect` for an effect",
                quoted(word)
            ),
            false,
        ),
        _ => (format!("{} does not belong here; a setting is `key=value`", quoted(word)), false),
    }
}

/// For a sign among steps. `within` is the innermost bracket around it.
pub fn stray_step(check: &Check, term: &Term, within: Option<Bracket>) -> String {
    let word = check.word(term.head);
    match word {
        _ if is_decimal_comma(check.text, term.head) && within != Some(Bracket::Choice) => DECIMAL_COMMA.into(),
        "," if within == Some(Bracket::Choice) => "`<a,b>` is not supported; for notes together write `<[a,b] c>`".into(),
        "," => "a comma belongs inside `[ ]`, for notes together; steps are parted by spaces".into(),
        "|" => "the random choice `a|b` is not supported; `<a b>` takes turns, and `a?` drops by chance".into(),
        "{" | "}" => "`{ }` is not supported; each lane loops at its own length, so write a shorter lane for a polymeter".into(),
        "!" => BARE_BANG.into(),
        "^" | "@" | "*" | "?" => format!("`{word}` follows its step with no space, as in `c2{word}{}`", if matches!(word, "@" | "*") { "2" } else { "" }),
        "=" => "`=` does not belong among steps; a setting goes on its `track` or `pattern` line".into(),
        _ if word.starts_with(is_quote) => "steps are written without quotes".into(),
        _ => format!("{} does not belong among steps", quoted(word)),
    }
}

pub fn is_foreign_comment(word: &str) -> bool {
    ["//", ";"].iter().any(|start| word.starts_with(start))
}

/// For the first word of a line that is no track, but is not a slip of the keyboard either.
pub fn not_a_track(word: &str, after: &str) -> Option<String> {
    let is_call = word == "$:" || after.trim_start().starts_with(['(', '$']);
    match word.to_ascii_lowercase().as_str() {
        "bpm" | "setcpm" | "setcps" | "cps" => {
            Some(format!("write `{}`", header::example("tempo")))
        }
        "s" | "sound" | "n" | "note" | "stack" | "$:" | "d1" if is_call => Some(
            "each sound is a track, as in `track bd kick`, with a lane, as in `bd x...`".into(),
        ),
        effect if effects::find(effect).is_some() => {
            Some(format!("an effect begins with `>`, as in `> {effect}`"))
        }
        _ => None,
    }
}

/// For a word that holds mini-notation which a step grid has no use for.
pub fn foreign_notation(word: &str) -> Option<&'static str> {
    if is_foreign_comment(word) {
        Some(COMMENT)
    } else if word.contains(':') {
        Some("`a:n` is not supported; give each sound a track of its own")
    } else if word.contains('/') {
        Some(
            "slowing with `/` is not supported; `a@2` stretches a step, and `<a b>` spreads choices over passes",
        )
    } else {
        None
    }
}

/// What other programs call a parameter, and what it is called here.
pub fn usual_name(word: &str) -> Option<&'static str> {
    match word.to_ascii_lowercase().as_str() {
        "vol" | "volume" | "level" | "amp" => Some("gain"),
        "lpf" | "lp" | "freq" | "frequency" => Some("cutoff"),
        "lpq" | "q" => Some("reso"),
        "wet" => Some("mix"),
        _ => None,
    }
}
