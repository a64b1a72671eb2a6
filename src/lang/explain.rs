//! What to say about text that does not belong where it is, and what was probably meant.

use super::check::Check;
use super::scope::Scope;
use super::syntax::{Bracket, Form, LetBody, Setting, Term};
use super::tokens::is_quote;
use super::{chords, foreign_transforms, header, words};
use crate::effects;
use crate::song::transform;
use crate::text::{Span, quoted};

pub const DECIMAL_COMMA: &str = "this looks like a decimal comma; write a point, as in `0.5`";
pub const BARE_BANG: &str = "a bare `!` means nothing here; accent is `^`, and repeat is `!2`";
pub const COMMENT: &str = "a comment begins with `#`";
pub const ADD_A_SCALE: &str = "add a line such as `scale c minor`";
pub const LET: &str =
    "`let` takes a name, `=` and what it stands for, as in `let riff = c2 c3~ eb2`";
pub const INDEXES_ARE_FOR_SAMPLES: &str =
    "`a:n` picks a slice or a file, so it is only for a `sample` track, as in `x:3` or `c3:3`";
const OPEN_QUOTE: &str = "this quote is never closed; end the text with `\"` on the same line";

/// Whether `span` is a comma between two digits.
fn is_decimal_comma(text: &str, span: Span) -> bool {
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
    let lane = if keyword == "tempo" { "; to move it, give `master.tempo` a lane" } else { "" };
    format!("`{keyword}` takes {wants}, as in `{}`{lane}", header::example(&keyword))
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
        "|" => "the random choice `a|b` goes in square brackets, as in `[a|b]`; `<a b>` takes turns".into(),
        "{" | "}" => "`{ }` is not supported; each lane loops at its own length, so write a shorter lane for a polymeter".into(),
        ">" => "a transform ends a lane or a group; put brackets around its steps and it, as in `(a b > rev)`".into(),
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
            Some(format!("give the beats a minute, as in `{}`", header::example("tempo")))
        }
        "const" | "var" => Some("a name is given with `let`, as in `let riff = c2 c3~`".into()),
        muted if muted.starts_with('_') => {
            Some("to silence a lane, end it with `> hush`, or set `mute=on` on its track".into())
        }
        "s" | "sound" | "n" | "note" | "stack" | "$:" | "d1" if is_call => Some(
            "each sound is a track, as in `track bd kick`, with a lane, as in `bd x...`".into(),
        ),
        name if transform::find(name).is_some() && after.starts_with(['(', '\n', '\r']) => {
            Some(format!("a transform begins with `>`, as in `> {name}`"))
        }
        effect if effects::find(effect).is_some() => {
            Some(format!("an effect begins with `>`, as in `> {effect}`"))
        }
        _ => None,
    }
}

fn is_a_transform(name: &str) -> bool {
    transform::find(name).is_some() || foreign_transforms::nearest_form(name).is_some()
}

/// For a word that holds mini-notation which a step grid has no use for.
pub fn foreign_notation(word: &str) -> Option<&'static str> {
    if is_foreign_comment(word) {
        Some(COMMENT)
    } else if word.split_once(':').is_some_and(|(_, name)| {
        name.starts_with(char::is_alphabetic) && chords::Chord::find(name).is_some()
    }) {
        Some("a chord's name follows an apostrophe, as in `c3'min7`")
    } else if word.rsplit_once('.').is_some_and(|(_, name)| is_a_transform(name)) {
        Some("a transform follows a `>` and not a dot, as in `riff > rev`")
    } else if word == "+" {
        Some(
            "to move notes, write `> transpose(2)` for semitones, or `> degrees(2)` for steps of the scale",
        )
    } else if word.contains(':') {
        Some(INDEXES_ARE_FOR_SAMPLES)
    } else if word.contains('/') {
        Some(
            "slowing with `/` is not supported; `a@2` stretches a step, and `> slow(2)` slows a lane or a group",
        )
    } else {
        None
    }
}

/// For a second term after one `>`.
pub fn after_transform(check: &Check, first: &Term, extra: &Term) -> String {
    let name = check.word(first.head);
    match (transform::find(name), &extra.form) {
        _ if check.text[extra.head.start()..].starts_with("=>") => {
            "transforms are written with no function around them, as in `every(4, rev > fast(2))`"
                .into()
        }
        (None, _) if effects::find(name).is_some() => effect_among_steps(name),
        (Some(kind), Form::Brackets(Bracket::Group, _)) if first.ops.is_empty() => {
            format!(
                "a transform's brackets follow its name with no space, as in `{}`",
                kind.usage()
            )
        }
        (Some(kind), _) if first.ops.is_empty() && !kind.parameters.is_empty() => {
            format!("what a transform takes goes in brackets, as in `{}`", kind.usage())
        }
        _ => format!(
            "{} cannot follow a transform; steps go before the first `>`, and each transform has a `>` of its own",
            check.quote(extra.span())
        ),
    }
}

fn effect_among_steps(name: &str) -> String {
    format!("{} is an effect, not a transform; an effect goes under its `track` line", quoted(name))
}

/// For a word after `>` that is neither a transform nor the name of some.
pub fn not_a_transform(check: &mut Check, scope: &Scope, term: &Term) -> String {
    let (word, written) = (check.word(term.head), check.quote(term.head));
    let help = match scope.find(word).map(|decl| &decl.body) {
        Some(LetBody::Transforms(_)) => {
            return format!("{written} is a name, and takes nothing after it");
        }
        Some(LetBody::Effects(_)) => {
            return format!(
                "{written} is a chain of effects; an effect goes under its `track` line"
            );
        }
        Some(LetBody::Phrase(_)) => "it is a phrase, which goes among the steps".into(),
        Some(LetBody::Sound(_)) => "it is a sound, which goes on a `track` line".into(),
        None if effects::find(word).is_some() => return effect_among_steps(word),
        None if let Some(ours) = foreign_transforms::nearest_form(word) => ours.into(),
        None => {
            let named = scope.names(|body| matches!(body, LetBody::Transforms(_)));
            let effects = effects::ALL.iter().map(|kind| kind.name);
            let known = transform::ALL.iter().map(|kind| kind.name).chain(named).chain(effects);
            check.suggest(word, known, "`squelch describe transforms` lists them")
        }
    };
    format!("no transform {written}; {help}")
}

/// For a name among steps that is not that of a phrase.
pub fn not_a_phrase(name: &str, body: &LetBody) -> String {
    match body {
        LetBody::Transforms(_) => {
            format!(
                "{} is a chain of transforms; write {}",
                quoted(name),
                quoted(&format!("> {name}"))
            )
        }
        LetBody::Phrase(_) | LetBody::Sound(_) | LetBody::Effects(_) => {
            format!(
                "{} is not a phrase; a sound and its effects go on a `track` line",
                quoted(name)
            )
        }
    }
}

/// What other programs call a parameter, and what it is called here.
pub fn usual_name(word: &str) -> Option<&'static str> {
    match word.to_ascii_lowercase().as_str() {
        "vol" | "volume" | "level" | "amp" => Some("gain"),
        "lpf" | "lp" | "freq" | "frequency" => Some("cutoff"),
        "lpq" | "q" => Some("reso"),
        "wet" => Some("mix"),
        "cut" => Some("choke"),
        _ => None,
    }
}

/// For a word where a track would have its instrument.
pub fn word_after_bus(check: &Check, keyword: Span, word: Span) -> String {
    let keyword = check.word(keyword).to_ascii_lowercase();
    let effect = crate::effects::find(check.word(word)).map_or("reverb", |kind| kind.name);
    format!(
        "a {keyword} has a name, then settings and effects, as in `{keyword} NAME gain=-3dB > {effect}`"
    )
}

pub fn list<'a>(names: impl Iterator<Item = &'a str>) -> String {
    format!("there are {}", names.collect::<Vec<_>>().join(", "))
}
