//! How steps are laid out in beats and lines when the program writes them.

use super::{LaneKind, Step};
use crate::lang::print;

pub const STEPS_IN_A_BEAT: usize = 4;
pub const STEPS_ON_A_LINE: usize = 16;
/// More ties than this in a row are counted, in a lane of values.
const MOST_TIES: usize = 8;
pub const BAR_LINE: &str = " | ";

/// The steps in order, with single hits run together.
pub(super) fn run_together(steps: &[Step]) -> String {
    let (mut out, mut after_letter) = (String::new(), false);
    for step in steps {
        if !(out.is_empty() || after_letter && step.is_letter()) {
            out.push(' ');
        }
        out.push_str(step.text());
        after_letter = step.is_letter();
    }
    out
}

/// The steps of one beat.
pub(super) fn beat(steps: &[Step], kind: LaneKind) -> String {
    match kind {
        LaneKind::Hits => run_together(steps),
        LaneKind::Notes | LaneKind::Values(_) => print::spaced(steps),
    }
}

/// The steps in fours, with `gap` between the fours of a lane that is not of hits.
pub(super) fn join(steps: &[Step], kind: LaneKind, gap: &str) -> String {
    let beats: Vec<_> = steps.chunks(STEPS_IN_A_BEAT).map(|own| beat(own, kind)).collect();
    beats.join(if matches!(kind, LaneKind::Hits) { " " } else { gap })
}

/// A long value that has been written out for an edit, with its long runs of ties as `_@n` again.
pub(super) fn with_ties_counted(text: &str, kind: LaneKind) -> String {
    let (words, tie) = (Vec::from_iter(text.split(' ')), Step::tie());
    let runs = words.chunk_by(|one, next| one == next).map(|run| match kind {
        LaneKind::Values(_) if run[0] == tie.text() && run.len() > MOST_TIES => {
            Step::tie().stretched(run.len() as u64).to_string()
        }
        _ => run.join(" "),
    });
    Vec::from_iter(runs).join(" ")
}

/// Steps as what follows a lane's name on one line.
pub fn line(steps: &[Step], kind: LaneKind) -> String {
    join(steps, kind, BAR_LINE)
}

/// A whole lane, as what follows its name on each line.
pub(super) fn lines(steps: &[Step], kind: LaneKind) -> Vec<String> {
    steps.chunks(STEPS_ON_A_LINE).map(|own| line(own, kind)).collect()
}

/// Steps of any length, as what follows a lane's name on each line, where that is at `column`.
pub fn wrapped(steps: &[Step], column: usize) -> Vec<String> {
    print::filled(steps, column)
}
