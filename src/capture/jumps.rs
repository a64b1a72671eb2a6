//! Moving the lone jumps of a knob, such as the clicks of a key, to plain parts of a step.

/// A jump glides for this long, so its time is known no better.
const GLIDE_SECONDS: f64 = 0.02;
/// Moves that follow one another sooner than this are one turn.
const PAUSE_SECONDS: f64 = 0.05;
/// The parts into which a step is cut, from the plainest.
const PARTS: [f64; 4] = [1.0, 2.0, 3.0, 4.0];

/// The time to write for each move, which has a time in steps and a value unless it lets go.
/// They stay in order. `step_seconds` gives the length of a step at a time.
pub fn plain_times<T: PartialEq>(
    moves: &[(f64, Option<T>)],
    step_seconds: impl Fn(f64) -> f64,
) -> Vec<f64> {
    let turns = moves.chunk_by(|one, next| (next.0 - one.0) * step_seconds(one.0) < PAUSE_SECONDS);
    let mut times = Vec::new();
    for turn in turns {
        let mut values = turn.iter().filter_map(|(_, value)| value.as_ref());
        let is_lone = values.next().is_none_or(|first| values.all(|value| value == first));
        let reach = GLIDE_SECONDS / step_seconds(turn[0].0);
        times.extend(turn.iter().map(|&(time, _)| {
            let mut lines = PARTS.into_iter().map(|parts| (time * parts).round() / parts);
            lines.find(|line| is_lone && (line - time).abs() <= reach).unwrap_or(time)
        }));
    }
    times
}
