//! What the words of a lane of notes mean.

use std::cell::Cell;

use super::Vocabulary;
use crate::instruments::sample::{self, GREATEST_INDEX};
use crate::instruments::{Family, InstrumentKind};
use crate::lang::check::Check;
use crate::lang::chords::{self, Chord};
use crate::lang::sample::HAS_NO_INDEXES;
use crate::lang::scope::Scope;
use crate::lang::syntax::{LetBody, Term};
use crate::lang::{explain, words};
use crate::song::transform::{self, Trait, Transform};
use crate::song::{Form, Node, Pitch, Track};
use crate::text::{Span, quoted};

/// Above this a number is more likely meant as a MIDI note, and below the other as a degree.
const HIGHEST_LIKELY_DEGREE: i64 = 24;
const LOWEST_LIKELY_KEY: i64 = 12;

pub struct Notes<'c, 'a> {
    instrument: &'static InstrumentKind,
    scope: &'c Scope<'a>,
    takes_indexes: bool,
    /// Whether its `file` has not been read, and so may yet be a folder.
    is_unread: bool,
    /// Whether a warning is still due that an index does nothing on its one, whole file.
    ignores_indexes: Cell<bool>,
}

impl<'c, 'a> Notes<'c, 'a> {
    pub fn new(track: &Track, scope: &'c Scope<'a>) -> Self {
        let (instrument, takes_indexes) = (track.instrument, track.takes_indexes());
        let has_file =
            instrument.family == Family::Sampler && track.sound.text(sample::Knob::File).is_some();
        let is_read = has_file && sample::samples(&track.sound.texts).is_some();
        let ignores_indexes = Cell::new(is_read && !takes_indexes);
        Self { instrument, scope, takes_indexes, is_unread: has_file && !is_read, ignores_indexes }
    }

    fn is_pitched(&self) -> bool {
        !matches!(self.instrument.family, Family::Drum { .. })
    }

    /// The note or degree that `word` spells, which is all or the start of the text at `span`.
    fn pitch(&self, check: &mut Check, span: Span, word: &str) -> Option<Pitch> {
        match chords::degree(word) {
            Some((number, semitones)) => self.number(check, span, number, semitones),
            None if let Some(key) = words::note(word) => key_in_range(check, span, key),
            None if let Some((head, index)) = words::indexed(word)
                && let Some(key) = words::note(head).filter(|_| words::count(head).is_none()) =>
            {
                let Pitch::Note(key) = key_in_range(check, span, key)? else { return None };
                Some(self.indexed(check, span, index)?.at_key(key))
            }
            None => {
                let message = self.fault(check, word);
                check.fail(span, message)
            }
        }
    }

    /// An index on a track that has them, a degree in a song with a scale, and otherwise a MIDI note.
    fn number(&self, check: &mut Check, span: Span, number: i64, semitones: i8) -> Option<Pitch> {
        let written = || quoted(span.of(check.text));
        if self.takes_indexes || (self.is_unread && number > 127) {
            return match u64::try_from(number).ok().filter(|_| semitones == 0) {
                Some(index) => self.indexed(check, span, index),
                None => {
                    let help = "on a track with slices or a folder a number is one, from 0, and a \
                                note is written as in `c3:3`";
                    check.fail(span, format!("{} is not an index; {help}", written()))
                }
            };
        }
        if self.scope.has_scale && self.is_pitched() {
            let Some(pitch) = chords::degree_pitch(number, semitones) else {
                return check.fail(span, format!("{} is out of range for a degree", written()));
            };
            if number > HIGHEST_LIKELY_DEGREE {
                let cause = "is a degree and not a MIDI note, as the song has a `scale` line";
                check.warning(span, format!("{} {cause}; write a note by its name", written()));
            }
            return Some(pitch);
        }
        if number < 0 || semitones != 0 {
            let help =
                if self.is_pitched() { explain::ADD_A_SCALE } else { "a drum takes notes by name" };
            return check.fail(span, format!("{} is a degree of a scale; {help}", written()));
        }
        if number < LOWEST_LIKELY_KEY
            && self.is_pitched()
            && !self.is_unread
            && !check.has_warned_of_degrees
        {
            let slices = match self.instrument.family {
                Family::Sampler => ", and for slices, `slices=16` to the track",
                _ => "",
            };
            let message = format!(
                "{} is a very low MIDI note and not a degree; for degrees, {}{slices}",
                written(),
                explain::ADD_A_SCALE
            );
            check.has_warned_of_degrees = true;
            check.warning(span, message);
        }
        key_in_range(check, span, number)
    }

    /// On an instrument with one voice, each chord must go through `arp`.
    pub fn check_chords(&self, check: &mut Check, node: &Node<Pitch>) {
        let breaks_chords = |own: &Transform| own.kind.has(Trait::BreaksChords);
        if self.instrument.family != Family::Mono
            || transform::flattened(node.chain()).any(breaks_chords)
        {
            return;
        }
        if !matches!(node.form, Form::Layers(_)) {
            return node.children().into_iter().for_each(|child| self.check_chords(check, child));
        }
        let help =
            "`[a b]` plays one after the other, and `> arp(up)` plays a chord's notes in turn";
        let name = self.instrument.name;
        check.error(
            node.source,
            format!("{name} has one voice, so it cannot play notes together; {help}"),
        );
    }

    fn fault(&self, check: &mut Check, word: &str) -> String {
        let (name, written) = (self.instrument.name, quoted(word));
        let english = word.strip_prefix(['h', 'H']).map(|rest| format!("b{rest}"));
        match (explain::foreign_notation(word), english) {
            (Some(explain::INDEXES_ARE_FOR_SAMPLES), _)
                if self.instrument.family == Family::Sampler =>
            {
                format!(
                    "{written} is not a step; an index is a whole number after a hit or a note's name, as in `x:3` or `c3:3`"
                )
            }
            (Some(message), _) => message.into(),
            (_, Some(english)) if words::note(&english).is_some() => {
                format!(
                    "{written} is the German name of a note; write `{english}` (and `bb` for the German b)"
                )
            }
            _ if transform::find(word).is_some() => {
                format!("{written} is a transform, and follows a `>` at the end of the lane")
            }
            _ if let near = check.suggest(
                word,
                self.scope.names(|body| matches!(body, LetBody::Phrase(_))),
                "",
            ) && !near.is_empty() =>
            {
                format!("{written} is not a note or a phrase; {near}")
            }
            _ if let Some(signed) = with_sign(word) => {
                format!("{written} is not a note; write `{signed}`")
            }
            _ if is_chord_symbol(word) => {
                format!(
                    "{written} is not a note; a chord is written as in `c4'maj7`, or out as in `[c4,e4,g4]`"
                )
            }
            _ if self.instrument.family.takes_hits() => {
                format!(
                    "{written} is not a hit or a note; write `x`, `X` for an accent, `o` for open, `.` for a rest"
                )
            }
            _ if words::is_run(word) && word.contains(char::is_alphabetic) => {
                format!("hits are for drums, and {name} plays notes; write a note such as `c2`")
            }
            _ if words::is_run(word) => format!(
                "steps run together only in a drum lane; put spaces in {written}, or write `.!4`"
            ),
            _ => format!(
                "{written} is not a note; write it as in `c2`, `f#2` or `eb2`, or `.` for a rest"
            ),
        }
    }
}

/// Such as `Am` or `Cmaj7`.
fn is_chord_symbol(word: &str) -> bool {
    let is_split_at = |at| {
        word.split_at_checked(at).is_some_and(|(root, name)| {
            words::note(root).is_some()
                && name.starts_with(char::is_alphabetic)
                && Chord::find(name).is_some()
        })
    };
    (1..=3).any(is_split_at) || ["maj", "min", "dim", "sus"].iter().any(|name| word.contains(name))
}

fn key_in_range(check: &mut Check, span: Span, key: i64) -> Option<Pitch> {
    words::midi_number(key).map(Pitch::Note).or_else(|| {
        let written = check.quote(span);
        check.fail(
            span,
            format!("{written} is out of range; notes run from 0 to 127, which is `g9`"),
        )
    })
}

/// A note such as `cs2` or `ef2`, as it is spelled here.
fn with_sign(word: &str) -> Option<String> {
    let (letter, rest) = word.split_at_checked(1)?;
    let sharp = rest.strip_prefix('s').map(|octave| format!("{letter}#{octave}"));
    let flat = rest.strip_prefix('f').map(|octave| format!("{letter}b{octave}"));
    sharp.or(flat).filter(|note| words::note(note).is_some())
}

impl Vocabulary for Notes<'_, '_> {
    type Word = Pitch;

    fn word(&self, check: &mut Check, term: &Term) -> Option<Pitch> {
        self.pitch(check, term.head, check.word(term.head))
    }

    fn chord(&self, check: &mut Check, span: Span) -> Option<Vec<Pitch>> {
        let Some((root, name)) = chords::split(check.word(span)) else { return Some(Vec::new()) };
        let (root, written) = (self.pitch(check, span, root)?, check.quote(span));
        let message = match (
            name.strip_prefix('M').filter(|rest| chords::is_after_bare_m(rest)),
            Chord::find(name),
        ) {
            (Some(rest), _) => format!(
                "{written} could be major or minor, as letter case never matters here; write {} or {}",
                quoted(&format!("'maj{rest}")),
                quoted(&format!("'min{rest}"))
            ),
            (None, Some(chord)) if let Some(notes) = chord.on(root) => return Some(notes),
            (None, Some(_)) if root.is_hit() => {
                format!(
                    "{written} has an index for its root; write the root's name, as in `c3:3'min7`"
                )
            }
            (None, Some(Chord::Semitones(_))) => {
                format!("{written} goes above the highest note, `g9`")
            }
            (None, Some(Chord::Thirds(_))) if self.scope.has_scale => {
                format!(
                    "{written} stacks thirds of the scale, so its root is a degree, as in `3'triad`"
                )
            }
            (None, Some(Chord::Thirds(_))) => {
                format!("{written} stacks thirds of a scale on a degree; {}", explain::ADD_A_SCALE)
            }
            (None, None) if words::indexed(name).is_some() => {
                format!("the index of {written} goes on its root, as in `c3:3'min7`")
            }
            (None, None) => {
                let all = format!("there are {}", Chord::names().collect::<Vec<_>>().join(", "));
                format!("no chord {}; {}", quoted(name), check.suggest(name, Chord::names(), &all))
            }
        };
        check.fail(span, message)
    }

    fn counted(&self, check: &mut Check, span: Span, number: i64) -> Option<Pitch> {
        self.number(check, span, number, 0)
    }

    fn hit(&self, open: bool) -> Option<Pitch> {
        let hit =
            if open && self.instrument.family.has_open_hit() { Pitch::OpenHit } else { Pitch::Hit };
        self.instrument.family.takes_hits().then_some(hit)
    }

    fn indexed(&self, check: &mut Check, span: Span, index: u64) -> Option<Pitch> {
        if self.instrument.family != Family::Sampler {
            return check.fail(span, explain::INDEXES_ARE_FOR_SAMPLES);
        }
        let Some(index) = u16::try_from(index).ok().filter(|index| *index <= GREATEST_INDEX) else {
            let written = check.quote(span);
            return check.fail(
                span,
                format!("{written} is out of range; indexes run from 0 to {GREATEST_INDEX}"),
            );
        };
        if self.ignores_indexes.take() {
            check.warning(span, format!("this index {HAS_NO_INDEXES}"));
        }
        Some(Pitch::Indexed { index, key: None })
    }

    /// A drum has no gate to hold open, and must strike each hit.
    fn slides(&self) -> bool {
        self.is_pitched()
    }
}
