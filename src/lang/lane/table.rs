//! A whole pattern's lanes laid out as a table, with their names and their beats in columns.

use unicode_width::UnicodeWidthStr;

use super::layout::{self, BAR_LINE};
use super::{LaneKind, Step};
use crate::lang::print::INDENT;
use crate::song::{Form, Node, Token};

/// A beat that is written wider than this does not push the other lanes' beats apart.
const WIDEST_COLUMN: usize = 24;
const WIDEST_LINE: usize = 96;
/// A pattern of up to this many steps has each lane on one line, if that fits.
const MOST_ON_ONE_LINE: usize = 24;
/// A shorter lane is written out step by step, however simple it is.
const FEWEST_TO_SHORTEN: usize = 8;

/// A lane's name, and its steps. A lane with none rests throughout.
pub type NamedSteps<'s> = (String, Option<&'s [Step]>);

struct LaneBeats<'n> {
    name: &'n str,
    is_hits: bool,
    beats: Vec<String>,
}

fn padded(text: &str, width: usize) -> String {
    format!("{text}{}", " ".repeat(width.saturating_sub(text.width())))
}

/// The lines of a pattern, from each one's name and what follows that.
pub fn named_lines(lines: &[(&str, &str)]) -> Vec<String> {
    let width = lines.iter().map(|(name, _)| name.width()).max().unwrap_or(0);
    lines.iter().map(|(name, steps)| format!("{INDENT}{}  {steps}", padded(name, width))).collect()
}

/// The lines for the lanes of a pattern of `length` steps, with `beat` steps to a column. A lane
/// that has not one word for each step is written without columns.
pub fn lines(lanes: &[NamedSteps], length: usize, beat: usize) -> Vec<String> {
    let on_a_line = if length <= MOST_ON_ONE_LINE { MOST_ON_ONE_LINE } else { 4 };
    let lanes: Vec<_> = lanes.iter().map(|lane| in_beats(lane, length, beat)).collect();
    // Hits are narrower than notes, and so have columns of their own.
    let mut columns = [[0; MOST_ON_ONE_LINE]; 2];
    for lane in lanes.iter().filter(|lane| lane.beats.len() > 1) {
        let narrow = lane.beats.iter().enumerate().filter(|(_, beat)| beat.len() <= WIDEST_COLUMN);
        for (at, beat) in narrow {
            let column = &mut columns[usize::from(lane.is_hits)][at % on_a_line];
            *column = beat.len().max(*column);
        }
    }
    let mut lines = Vec::new();
    for lane in &lanes {
        let fits = |beats: &usize| {
            lane.beats.chunks(*beats).all(|line| line.join(BAR_LINE).len() <= WIDEST_LINE)
        };
        for beats in lane.beats.chunks([on_a_line, 2].into_iter().find(fits).unwrap_or(1)) {
            let widths = columns[usize::from(lane.is_hits)];
            let beats: Vec<_> =
                beats.iter().zip(widths).map(|(beat, width)| padded(beat, width)).collect();
            lines.push((lane.name, beats.join(if lane.is_hits { " " } else { BAR_LINE })));
        }
    }
    named_lines(&Vec::from_iter(lines.iter().map(|(name, steps)| (*name, steps.trim_end()))))
}

fn in_beats<'n>((name, steps): &'n NamedSteps, length: usize, beat: usize) -> LaneBeats<'n> {
    let Some(steps) = steps else {
        return LaneBeats {
            name,
            is_hits: false,
            beats: vec![format!("{}!{length}", Step::rest())],
        };
    };
    let is_hits = steps.iter().any(Step::has_hits);
    let kind = if is_hits { LaneKind::Hits } else { LaneKind::Notes };
    let beats = match long_notes(steps).filter(|_| !is_hits) {
        _ if steps.len() != length => {
            return LaneBeats { name, is_hits, beats: layout::wrapped(&counted(steps), 0) };
        }
        Some(all) => vec![layout::beat(&all, kind)],
        None => steps.chunks(beat).map(|beat| layout::beat(beat, kind)).collect(),
    };
    LaneBeats { name, is_hits, beats }
}

/// The short form of a lane that is one step over and over, or one or two long notes and rests, such as
/// `[c4,e4]@12 .!4`.
fn long_notes(steps: &[Step]) -> Option<Vec<Step>> {
    if steps.len() < FEWEST_TO_SHORTEN {
        return None;
    }
    if steps.iter().all(|step| *step == steps[0]) {
        return Some(vec![steps[0].clone().repeated(steps.len() as u64)]);
    }
    let notes = steps.iter().filter(|step| !step.is_bare_rest() && !is_bare_tie(step)).count();
    let has_ties = steps.iter().any(is_bare_tie);
    Some(steps)
        .filter(|_| notes <= 2)
        .map(counted)
        .filter(|words| words.len() <= 2 + usize::from(has_ties))
}

fn is_bare_tie(step: &Step) -> bool {
    step.text() == "_"
}

/// The same steps, with each note stretched over its ties and each run of rests or ties counted.
pub fn counted(steps: &[Step]) -> Vec<Step> {
    let runs = steps.chunk_by(|last, next| match last.is_bare_rest() {
        true => next.is_bare_rest(),
        false => is_bare_tie(next) && (is_bare_tie(last) || can_stretch(last.tree())),
    });
    let word = |run: &[Step]| match (run[0].clone(), run.len() as u64) {
        (step, length) if step.is_bare_rest() || is_bare_tie(&step) => step.repeated(length),
        (step, length) => step.stretched(length),
    };
    runs.map(word).collect()
}

/// Stretching a divided step would slow it down, and a tie may be for only one of its layers.
fn can_stretch<T>(step: &Node<T>) -> bool {
    step.descendants().all(|node| match &node.form {
        Form::Token(Token::Start(_), _) | Form::Layers(_) => true,
        Form::Rest
        | Form::Token(Token::Tie, _)
        | Form::Choice(_)
        | Form::Random(_)
        | Form::Varied(_)
        | Form::Phrase(_)
        | Form::Transformed(_) => false,
        Form::Sequence(sequence) => sequence.length == 1,
        Form::Applied(operator, _) => operator.is_mark(),
    })
}
