//! Comments that were written or deleted in the tracker's text pane. They never clash.

use std::collections::HashMap;

use crate::document::blocks::before;
use crate::lang::print;
use crate::lang::statements::Statements;
use crate::text::{Span, Splices, line_end};

fn by_text<'t>(song: &Statements<'t>) -> HashMap<&'t str, Vec<Span>> {
    let mut all = HashMap::<_, Vec<_>>::new();
    song.comments.iter().for_each(|span| all.entry(span.of(song.text)).or_default().push(*span));
    all
}

fn count(comments: &HashMap<&str, Vec<Span>>, text: &str) -> usize {
    comments.get(text).map_or(0, Vec::len)
}

pub fn differ(base: &Statements, ours: &Statements) -> bool {
    let (old, new) = (by_text(base), by_text(ours));
    old.keys().chain(new.keys()).any(|text| count(&old, text) != count(&new, text))
}

/// `text` without the comments that we deleted, and with the ones that we wrote.
pub fn merged(base: &Statements, ours: &Statements, text: &str) -> String {
    let (old, new) = (by_text(base), by_text(ours));
    let mut splices = Splices::new(text);
    for (comment, spans) in by_text(&Statements::read(text)) {
        let deleted = count(&old, comment).saturating_sub(count(&new, comment));
        let extra = spans.iter().skip(count(&new, comment)).take(deleted);
        extra.for_each(|span| splices.remove(*span));
    }
    let text = splices.finish();
    let (song, mut splices) = (Statements::read(&text), Splices::new(&text));
    let present = by_text(&song);
    for span in &ours.comments {
        let comment = span.of(ours.text);
        let nth = new[comment].partition_point(|other| other < span);
        if nth < count(&old, comment).max(count(&present, comment)) {
            continue;
        }
        let follows_code = !before(ours.text, span.start()).trim().is_empty();
        let next = ours.lines.partition_point(|line| line.span.start() < span.start());
        let line = ours.lines.get(next - usize::from(follows_code && next > 0));
        match line.and_then(|line| counterpart(ours, line.span, &song)) {
            Some(line)
                if follows_code && text[line.end()..line_end(&text, line.end())].is_empty() =>
            {
                splices.insert(line.end(), print::appended(comment));
            }
            Some(line) => {
                splices
                    .add_line_above(line.start(), before(&text, line.start()).to_owned() + comment);
            }
            None => splices.add_lines(text.trim_end().len(), [comment.into()]),
        }
    }
    splices.finish()
}

/// The first line in `song` of the lane or the statement that has `line` in ours.
fn counterpart(ours: &Statements, line: Span, song: &Statements) -> Option<Span> {
    let owner = ours.all.iter().find(|own| own.lines.binary_search(&line).is_ok())?;
    let there = song.get(owner.key)?;
    let lane = owner.lanes.iter().find(|lane| lane.lines.contains(&line));
    lane.and_then(|lane| there.lane(lane.id))
        .map_or(&there.lines, |lane| &lane.lines)
        .first()
        .copied()
}
