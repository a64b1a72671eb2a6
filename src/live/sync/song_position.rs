//! From a position in quarter notes, as MIDI gives it, to a step of the song.

use crate::engine::Start;
use crate::sequencer::Course;
use crate::song::Song;

/// So that rounding cannot move a position that is on a step's edge to the step after.
const MARGIN_QUARTERS: f64 = 1e-6;

/// How to play so as to be `position` quarter notes along a course when the clock is `at` its own:
/// the play, the first step that has not begun by then, and the start. A course goes round and round.
pub fn locate(song: &Song, course: Course, position: f64, at: f64) -> (Course, u32, Start) {
    let arrangement = &song.arrangement;
    let before = |play| song.quarters_before(play);
    let (course, pattern, into) = match course {
        Course::Pattern(index) if index < song.patterns.len() => {
            let pattern = &song.patterns[index];
            (course, pattern, (position + MARGIN_QUARTERS) % pattern.quarters())
        }
        _ => {
            let position = (position + MARGIN_QUARTERS) % before(arrangement.plays());
            let (mut play, mut after) = (0, arrangement.plays());
            while after - play > 1 {
                let middle = play + (after - play) / 2;
                if before(middle) <= position { play = middle } else { after = middle }
            }
            let pattern = &song.patterns[arrangement.place(play).pattern];
            (Course::Song(play), pattern, position - before(play))
        }
    };
    let into = into - MARGIN_QUARTERS;
    let step = ((into - MARGIN_QUARTERS) / pattern.rate).ceil() as u32;
    (course, step.min(pattern.steps), Start::OnGrid(at - into))
}
