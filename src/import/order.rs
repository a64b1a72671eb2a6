//! An order of patterns as the entries of a `song` line, with its repeats folded up.

use crate::lang::print::SongEntry;

const LONGEST_GROUP: usize = 8;

/// Such as `a!4` and `(b c)!2`.
pub fn entries<'n>(mut names: &[&'n str]) -> Vec<SongEntry<'n>> {
    let mut all = Vec::new();
    while !names.is_empty() {
        let times =
            |span: usize| names.chunks(span).take_while(|next| *next == &names[..span]).count();
        let spans = (1..=LONGEST_GROUP.min(names.len())).rev();
        let span = spans.max_by_key(|span| span * (times(*span) - 1)).unwrap_or(1);
        let times = times(span);
        all.push(match times {
            1 => SongEntry::Pattern(names[0]),
            _ => SongEntry::Repeat(entries(&names[..span]), times),
        });
        names = &names[span * times..];
    }
    all
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn repeats_are_folded() {
        let names: Vec<_> = "i a a a a b b c b b c d".split(' ').collect();
        let written: Vec<_> = entries(&names).iter().map(SongEntry::to_string).collect();
        assert_eq!(written, ["i", "a!4", "(b!2 c)!2", "d"]);
    }
}
