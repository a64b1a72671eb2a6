//! Hover: the help for the word under the cursor.

use std::path::Path;

use gen_lsp_types::{Hover, MarkupContent, MarkupKind};

use super::glossary;
use super::lanes::{self, StepPosition};
use super::meaning::{self, LaneWord, Meaning};
use super::open_song::OpenSong;
use super::params::{BlockKind, ParamInfo};
use crate::dsp::units::note_to_hz;
use crate::instruments::Family;
use crate::instruments::sample::{self, Part, Slicing};
use crate::lang::chords;
use crate::lang::lane::{Mark, Notation, Step, Word, accidental};
use crate::lang::syntax::{Block, LetDecl, PatternDecl};
use crate::param::decimal;
use crate::song::{Pitch, Song, Token, Track};
use crate::text::{self, Span, count, line_end, printable, shown};

const MOST_STEPS_LISTED: usize = 8;
const MOST_LINES_SHOWN: usize = 12;

pub fn at(song: &OpenSong, at: usize) -> Option<Hover> {
    let (span, meaning) = meaning::at(song, at)?;
    let word = song.word(span);
    let text = match meaning {
        Meaning::Keyword(help) | Meaning::PatternKey(help) => format!("{word}: {help}"),
        Meaning::Channel(block) => declaration(song, block?),
        Meaning::Pattern(pattern) => contents(song, pattern),
        Meaning::Instrument(kind) => format!("{}: {}", kind.name, kind.help),
        Meaning::Effect(kind, _) => format!("{}: {}", kind.name, kind.help),
        Meaning::Parameter(knob, _) | Meaning::Value(Some(knob)) => parameter(knob),
        Meaning::Modulator(shape) => format!("{word}: {}", glossary::modulator(shape)),
        Meaning::Step(found) => step(song, span, found)?,
        Meaning::Name(decl) => definition(song, decl),
        Meaning::Transform(kind) | Meaning::Argument(kind) => glossary::transform(kind),
        Meaning::Mode(mode) => format!("{word}: {}", glossary::mode(mode)),
        Meaning::File(file) => shown(&song.outline.included.file_of(file?)?.path),
        Meaning::Comment | Meaning::Operator | Meaning::Value(None) | Meaning::UnknownName => {
            return None;
        }
    };
    // Plain text, so that nothing in a song is taken for markup.
    let contents = MarkupContent { kind: MarkupKind::PlainText, value: text };
    Some(Hover { contents: contents.into(), range: Some(song.range(span)) })
}

fn parameter(knob: ParamInfo) -> String {
    format!("{}: {}\n{}", knob.param.name, knob.summary(), knob.param.help)
}

fn declaration(song: &OpenSong, block: &Block) -> String {
    let start = block.keyword.start();
    printable(&song.text[start..line_end(&song.text, start)]).into()
}

fn definition(song: &OpenSong, decl: &LetDecl) -> String {
    let written = song.word(decl.span());
    let mut lines = text::lines(written).map(|line| printable(line.of(written)).into());
    let mut all: Vec<String> = lines.by_ref().take(MOST_LINES_SHOWN).collect();
    all.extend(lines.next().map(|_| "…".into()));
    all.extend(lanes::phrase_length(&song.scope(), decl));
    all.extend(
        song.outline.included.file_of(decl.name).map(|file| format!("From {}", shown(&file.path))),
    );
    all.join("\n")
}

fn contents(song: &OpenSong, pattern: &PatternDecl) -> String {
    let head = if pattern.is_implied() { "main".into() } else { declaration(song, &pattern.block) };
    format!("{head}\n{} of lanes", count(pattern.lanes.len() as u64, "line"))
}

fn step(song: &OpenSong, span: Span, step: LaneWord) -> Option<String> {
    let position = lanes::place(song, span, step);
    let mut what = Vec::from_iter(sound(song, song.word(span), step));
    if let Some(StepPosition { marks, .. }) = position {
        // A capital hit has said that it is accented.
        let is_capital_hit = matches!(song.word(span), "X" | "O");
        what.extend((marks.accent && !is_capital_hit).then(|| "accent".into()));
        what.extend(marks.slide.then(|| if step.knob.is_some() { "ramp" } else { "slide" }.into()));
        let chance = decimal(marks.keep * 100.0, 1);
        what.extend((marks.keep < 1.0).then(|| format!("plays {chance}% of the time")));
    }
    let what = (!what.is_empty()).then(|| what.join(", "));
    let lines = [position.map(|position| when(&position)), what, step.knob.map(parameter)];
    lines.into_iter().flatten().reduce(|above, line| above + "\n" + &line)
}

fn when(StepPosition { pass, starts, lane_steps, .. }: &StepPosition) -> String {
    let listed = starts.iter().take(MOST_STEPS_LISTED).map(|start| decimal(start + 1.0, 2));
    let more = (starts.len() > MOST_STEPS_LISTED).then(|| "…".into());
    let list = listed.chain(more).collect::<Vec<_>>().join(", ");
    let plural = if starts.len() == 1 { "" } else { "s" };
    let pass = if *pass == 0 { String::new() } else { format!(", first on pass {}", pass + 1) };
    format!("Step{plural} {list} of {lane_steps}{pass}")
}

/// The pattern and the channel of a word's lane, in a song with no errors.
fn lane_of<'s>(song: &'s OpenSong, step: LaneWord) -> Option<(&'s Song, usize, usize)> {
    let (pattern, line) = step.lane?;
    let index = song.outline.patterns.iter().position(|own| std::ptr::eq(own, pattern))?;
    Some((song.song.as_ref()?, index, line.key?.part))
}

fn track_of<'s>(song: &'s OpenSong, step: LaneWord) -> Option<&'s Track> {
    let (song, _, part) = lane_of(song, step)?;
    song.track(part).map(|track| &**track)
}

/// How a word's lane reads numbers, as far as a song with errors or a phrase can tell.
fn notation(song: &OpenSong, step: LaneWord) -> Notation {
    let lane = lane_of(song, step).filter(|(song, ..)| song.scale.is_some());
    let tuning = lane.map(|(song, pattern, part)| song.tuning(pattern, part));
    let has_indexes = track_of(song, step).is_some_and(Track::takes_indexes);
    Notation { tuning, has_indexes, writes_degrees: false, flats: true }
}

/// An index, with the slice or the file that it comes to.
fn part(track: Option<&Track>, index: u16) -> String {
    let texts = track.filter(|own| own.takes_indexes()).map_or(&[][..], |own| &own.sound.texts);
    let (Some(samples), parts) = (sample::samples(texts), sample::parts(texts)) else {
        return format!("Index {index}");
    };
    let Part { file, recording, frames } = &parts[usize::from(index) % parts.len()];
    let mut files = samples.folder.iter().flatten().filter(|own| own.content.is_ok());
    let name = files.nth(*file).and_then(|own| own.path.file_name());
    let seconds = |frame: usize| decimal(frame as f64 / f64::from(recording.sample_rate), 3);
    let times = (Slicing::of(texts) != Slicing::Off)
        .then(|| format!("{}s to {}s", seconds(frames.start), seconds(frames.end)));
    let what = Vec::from_iter(name.map(|name| shown(Path::new(name))).into_iter().chain(times));
    format!("Index {index} of 0 to {}: {}", parts.len() - 1, what.join(", "))
}

/// The notes of a degree or of a chord's name.
fn degree_or_chord(song: &OpenSong, word: &str, step: LaneWord, family: Family) -> Option<String> {
    let (notation, root) =
        (notation(song, step), chords::split(word).map_or(word, |(root, _)| root));
    let is_degree = !song.outline.scales.is_empty() && chords::degree(root).is_some();
    let flats = accidental(root) <= 0;
    match notation.keys_of_word(word)[..] {
        // In a phrase, a number may as well be a value.
        _ if is_degree && notation.tuning.is_none() => step.lane.map(|_| format!("Degree {word}")),
        [] => None,
        [key] if is_degree => Some(format!("Degree {word}: {}", pitch(key, flats, family))),
        ref keys => {
            let names = keys.iter().map(|key| Step::note(*key, flats).to_string());
            Some(format!("Chord of {}", Vec::from_iter(names).join(" ")))
        }
    }
}

fn sound(song: &OpenSong, word: &str, step: LaneWord) -> Option<String> {
    let family = match step.block_kind {
        Some(BlockKind::Track(Some(kind))) => kind.family,
        _ => Family::Poly,
    };
    if step.knob.is_none()
        && let Some(Pitch::Indexed { index, key }) = notation(song, step).read(word)
    {
        let note =
            key.map(|key| format!("; {}", pitch(key, accidental(word) <= 0, Family::Sampler)));
        return Some(part(track_of(song, step), index) + &note.unwrap_or_default());
    }
    let is_degree = !song.outline.scales.is_empty() && chords::degree(word).is_some();
    if step.knob.is_none() && (is_degree || chords::split(word).is_some()) {
        return degree_or_chord(song, word, step, family);
    }
    let written: Step = word.parse().ok()?;
    if written.is_rest() {
        return Some(
            if step.knob.is_some() { "Back to the track's own setting" } else { "Rest" }.into(),
        );
    }
    let name = match written.plain()?.0 {
        Token::Tie => "Tie",
        Token::Start(_) if step.knob.is_some() => return None,
        Token::Start(Word::Note(_)) if step.lane.is_none() && chords::degree(word).is_some() => {
            return None;
        }
        Token::Start(Word::Note(key)) => return Some(pitch(key, accidental(word) <= 0, family)),
        Token::Start(Word::Hit { open }) if family.takes_hits() => {
            match (open && family.has_open_hit(), written.has(Mark::Accent)) {
                (false, false) => "Hit",
                (false, true) => "Accented hit",
                (true, false) => "Open hit",
                (true, true) => "Accented open hit",
            }
        }
        Token::Start(Word::Hit { .. } | Word::Counted(_) | Word::SlidingRest | Word::Other) => {
            return None;
        }
    };
    Some(name.into())
}

fn pitch(key: u8, flats: bool, family: Family) -> String {
    let name = Step::note(key, flats);
    // A note only tunes a drum or a sample, which has a frequency of its own.
    let hz = (!family.takes_hits()).then(|| decimal(note_to_hz(key.into()).into(), 1));
    format!("{name}, MIDI {key}{}", hz.map(|hz| format!(", {hz} Hz")).unwrap_or_default())
}
