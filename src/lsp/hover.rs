//! Hover: the help for the word under the cursor.

use gen_lsp_types::{Hover, MarkupContent, MarkupKind};

use super::glossary;
use super::lanes::{self, StepPosition};
use super::meaning::{self, LaneWord, Meaning};
use super::open_song::OpenSong;
use super::params::{BlockKind, ParamInfo};
use crate::dsp::units::note_to_hz;
use crate::instruments::Family;
use crate::lang::lane::{Mark, Step, Word, accidental};
use crate::lang::syntax::{Block, PatternDecl};
use crate::param::decimal;
use crate::song::Token;
use crate::text::{Span, count, line_end, printable};

const MOST_STEPS_LISTED: usize = 8;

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
        Meaning::Comment | Meaning::Operator | Meaning::Value(None) => return None,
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

fn contents(song: &OpenSong, pattern: &PatternDecl) -> String {
    let head = if pattern.is_implied() { "main".into() } else { declaration(song, &pattern.block) };
    format!("{head}\n{} of lanes", count(pattern.lanes.len() as u64, "line"))
}

fn step(song: &OpenSong, span: Span, step: LaneWord) -> Option<String> {
    let position = lanes::place(song, span, step);
    let mut what = Vec::from_iter(sound(song.word(span), step));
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

fn sound(word: &str, step: LaneWord) -> Option<String> {
    let family = match step.block_kind {
        Some(BlockKind::Track(Some(kind))) => kind.family,
        _ => Family::Poly,
    };
    let written: Step = word.parse().ok()?;
    if written.is_rest() {
        return Some(
            if step.knob.is_some() { "Back to the track's own setting" } else { "Rest" }.into(),
        );
    }
    let name = match written.plain()?.0 {
        Token::Tie => "Tie",
        Token::Start(_) if step.knob.is_some() => return None,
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
