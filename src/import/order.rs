//! The `song` lines for an order of patterns, with its repeats folded up.

const LONGEST_GROUP: usize = 8;
const LINE_WIDTH: usize = 88;

/// Such as `a!4` and `(b c)!2`.
pub fn entries(mut names: &[&str]) -> Vec<String> {
    let mut all = Vec::new();
    while !names.is_empty() {
        let times =
            |span: usize| names.chunks(span).take_while(|next| *next == &names[..span]).count();
        let spans = (1..=LONGEST_GROUP.min(names.len())).rev();
        let span = spans.max_by_key(|span| span * (times(*span) - 1)).unwrap_or(1);
        let times = times(span);
        all.push(match (span, times) {
            (_, 1) => names[0].into(),
            (1, _) => format!("{}!{times}", names[0]),
            _ => format!("({})!{times}", entries(&names[..span]).join(" ")),
        });
        names = &names[span * times..];
    }
    all
}

pub fn lines(entries: &[String]) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for entry in entries {
        match lines.last_mut().filter(|line| line.len() + entry.len() < LINE_WIDTH) {
            Some(line) => *line += &format!(" {entry}"),
            None => lines.push(format!("song {entry}")),
        }
    }
    lines
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn repeats_are_folded() {
        let names: Vec<_> = "i a a a a b b c b b c d".split(' ').collect();
        assert_eq!(entries(&names), ["i", "a!4", "(b!2 c)!2", "d"]);
    }
}
