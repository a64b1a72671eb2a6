//! The `scale` line, and a pattern's `scale=`.

use super::check::Check;
use super::syntax::{Form, StepLine, Term};
use super::{values, words};
use crate::song::{Mode, Scale};
use crate::text::quoted;

const USAGE: &str = "a scale is a root and a name, as in `scale c minor`, or a root and semitones, \
                     as in `scale c 0 3 5 7 10`";

/// Stands in for a faulty scale, so that its degrees add no errors.
const FAULTY: Scale = Scale::CHROMATIC;

pub fn of_song(check: &mut Check, lines: &[StepLine]) -> Option<Scale> {
    for later in lines.iter().skip(1) {
        check.warning(later.name, "`scale` is set twice; the later one counts".into());
    }
    let scales = lines.iter().map(|line| {
        let is_word = |term: &&Term| matches!(term.form, Form::Word) && term.ops.is_empty();
        let span = line.terms().first().map_or(line.name, |first| first.head.to(line.steps_span()));
        let read = match line.terms().iter().find(|term| !is_word(term)).or(line.chain.first()) {
            Some(stray) => {
                Err(format!("{} does not belong here; {USAGE}", check.quote(stray.span())))
            }
            None => {
                let words: Vec<_> = line.terms().iter().map(|term| check.word(term.head)).collect();
                read(check, &words)
            }
        };
        read.unwrap_or_else(|message| check.fail(span, message).unwrap_or(FAULTY))
    });
    scales.fold(None, |_, later| Some(later))
}

pub fn of_pattern(check: &mut Check, term: &Term, song: Option<Scale>) -> Option<Scale> {
    let text = values::text(check, term);
    let message = match (song, read(check, &text.split_whitespace().collect::<Vec<_>>())) {
        (None, _) => "a pattern can have its own scale once the song has one; add a line such as \
                      `scale c minor`"
            .into(),
        (_, Ok(scale)) => return Some(scale),
        (_, Err(message)) if message == USAGE => {
            "a pattern's scale is a root and a name, in quotes, as in `scale=\"f dorian\"`".into()
        }
        (_, Err(message)) => message,
    };
    check.fail(term.span(), message)
}

fn read(check: &mut Check, words: &[&str]) -> Result<Scale, String> {
    let [root, mode @ ..] = words else { return Err(USAGE.into()) };
    let key = words::note(root).filter(|_| root.starts_with(char::is_alphabetic));
    let key =
        key.ok_or_else(|| format!("{} is not a root, such as `c` or `f#`; {USAGE}", quoted(root)))?;
    if root.ends_with(|last: char| last.is_ascii_digit()) {
        let help = "a track's `octave` says where degree 0 is";
        return Err(format!("a root has no octave, so {} cannot be one; {help}", quoted(root)));
    }
    let mode = match mode {
        [] => return Err(USAGE.into()),
        [first, ..] if words::count(first).is_some() => of_semitones(mode)?,
        _ => named(check, mode)?,
    };
    Ok(Scale { root: (key - words::note("c").unwrap_or(0)) as i8, mode })
}

fn named(check: &mut Check, words: &[&str]) -> Result<Mode, String> {
    let name = words.join("-");
    match Mode::find(&name) {
        Some(mode) if words.len() == 1 => Ok(mode),
        Some(_) => {
            Err(format!("hyphens join the words of a scale's name; write {}", quoted(&name)))
        }
        None => {
            let names = Mode::NAMED.map(|(name, _)| name);
            let help = check.suggest(&name, names, &format!("there are {}", names.join(", ")));
            Err(format!("no scale {}; {help}", quoted(&words.join(" "))))
        }
    }
}

fn of_semitones(words: &[&str]) -> Result<Mode, String> {
    let semitone =
        |word: &&str| words::count(word).filter(|count| *count < 12).map(|own| own as u8);
    let semitones: Option<Vec<_>> = words.iter().map(semitone).collect();
    let rising = semitones.filter(|all| all[0] == 0 && all.is_sorted_by(|a, b| a < b));
    let help = "a scale's semitones rise from 0 and stay under 12, as in `scale c 0 3 5 7 10`";
    rising.map(|all| Mode::of(&all)).ok_or_else(|| help.into())
}
