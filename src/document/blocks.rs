//! The places of declarations and lanes in the text, and taking them out or moving them whole.

use super::Refusal;
use crate::lang::Outline;
use crate::lang::print::Declaration;
use crate::lang::syntax::{Block, LaneLine, Setting, StepLine, StripDecl, Term};
use crate::text::{self, Span, Splices, is_blank, joined, line_above, line_at, newline};

pub fn is_comment(line: &str) -> bool {
    line.trim_start().starts_with('#')
}

/// What stands before `at` on its line.
pub fn before(text: &str, at: usize) -> &str {
    &text[text::line_start(text, at)..at]
}

/// Whether nothing but a comment follows `at` on its line.
pub fn ends_line(text: &str, at: usize) -> bool {
    let rest = &text[at..text::line_end(text, at)];
    is_blank(rest) || is_comment(rest)
}

/// Adds a line above the first that is not a comment.
pub fn add_first_line(splices: &mut Splices, text: &str, line: String) {
    let first = text::lines(text).find(|line| !is_comment(line.of(text)));
    splices.add_line_above(first.map_or(0, Span::start), line);
}

/// The transforms of a chain with their arrows, which may be on several lines.
pub fn chain_words(chain: &[Term]) -> impl Iterator<Item = Span> {
    chain.iter().map(Term::span)
}

/// Takes out a line of a lane, and the transforms that belong to it.
pub fn remove_line(splices: &mut Splices, line: &StepLine) {
    [line.span()].into_iter().chain(chain_words(&line.chain)).for_each(|span| splices.remove(span));
}

pub fn replace_body(splices: &mut Splices, line: &StepLine, new: &str) {
    let gap = if line.steps_span().start() == line.name.end() { " " } else { "" };
    splices.replace(line.steps_span(), format!("{gap}{new}"));
}

/// A block's keyword and name, then each of its settings.
pub fn words(block: &Block) -> impl Iterator<Item = Span> {
    let head = block.keyword.to(block.name.unwrap_or(block.keyword));
    Some(head)
        .filter(|head| !head.is_empty())
        .into_iter()
        .chain(block.settings.iter().map(Setting::span))
}

pub fn strip_words(strip: &StripDecl) -> Vec<Span> {
    let effects = strip.effects.iter().flat_map(words);
    let mut all: Vec<_> = words(&strip.block).chain(strip.instrument).chain(effects).collect();
    all.sort();
    all
}

/// The comment lines that stand right above the line at `at`, from the first of them.
pub fn heading(text: &str, at: usize) -> Option<Span> {
    let above = |at| line_above(text, at).filter(|line| is_comment(line.of(text)));
    std::iter::successors(above(at), |line| above(line.start())).last()
}

/// The stretches of whole lines that hold these words, with the comments among them.
pub fn lines_of(text: &str, words: impl IntoIterator<Item = Span>) -> Vec<Span> {
    let says_nothing = |gap: &str| gap.split(['\n', '\r']).all(|line| ends_line(line, 0));
    joined(text, words.into_iter().map(|word| line_at(text, word.start())), says_nothing)
}

/// Where each of `count` things was, once the one at `from` has moved to `to`.
pub fn moved(count: usize, from: usize, to: usize) -> Result<Vec<usize>, Refusal> {
    if from.max(to) >= count {
        return Err("it cannot move any further".into());
    }
    let mut order: Vec<_> = (0..count).filter(|at| *at != from).collect();
    order.insert(to, from);
    Ok(order)
}

/// Puts each item in the place of another, so that the blank lines between them stay.
/// An item is its stretches of text, which are gathered with `gap` between them.
pub fn reorder(splices: &mut Splices, text: &str, items: &[Vec<Span>], order: &[usize], gap: &str) {
    for (place, item) in order.iter().enumerate().filter(|(place, item)| place != *item) {
        let pieces: Vec<_> = items[*item].iter().map(|span| span.of(text)).collect();
        splices.replace(items[place][0], pieces.join(gap));
        items[place][1..].iter().for_each(|span| splices.remove(*span));
    }
}

/// Reorders items on lines of their own, each with the comments above it. A comment above only
/// the first item is taken for the heading of them all, and stays.
pub fn reorder_lines(
    splices: &mut Splices,
    text: &str,
    mut items: Vec<Vec<Span>>,
    order: &[usize],
) {
    let headings: Vec<_> = items.iter().map(|item| heading(text, item[0].start())).collect();
    if headings[1..].iter().any(Option::is_some) {
        for (item, heading) in items.iter_mut().zip(headings) {
            item[0] = heading.unwrap_or(item[0]).to(item[0]);
        }
    }
    reorder(splices, text, &items, order, newline(text));
}

/// Removes the lines of lanes, in every pattern and the automation, that `goes` picks. Every pattern stays.
pub fn remove_lanes(
    splices: &mut Splices,
    outline: &Outline,
    goes: impl Fn(usize, &LaneLine) -> bool,
) {
    for (pattern, decl) in outline.lane_blocks().enumerate() {
        let mut gone = decl.lanes.iter().filter(|line| goes(pattern, line));
        // Beside other patterns, an implied one exists only by its lanes.
        if decl.is_implied()
            && outline.patterns.len() > 1
            && gone.clone().count() == decl.lanes.len()
            && let Some(first) = gone.next()
        {
            splices.replace(first.steps.span(), Declaration::pattern("main"));
            chain_words(&first.steps.chain).for_each(|span| splices.remove(span));
        }
        gone.for_each(|line| remove_line(splices, &line.steps));
    }
}

/// A block's words, as one stretch for each line that they are on.
pub fn stretches(text: &str, block: &Block) -> Vec<Span> {
    joined(text, words(block), |gap| !gap.contains(['\n', '\r']))
}
