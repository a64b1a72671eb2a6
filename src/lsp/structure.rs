//! The song's shape, for an editor: definitions, symbols and colours.

use serde_json::{Value, json};

use super::lanes;
use super::meaning::{self, Meaning, TOKEN_TYPES};
use super::source::Source;
use crate::lang::syntax::{PatternDecl, StripDecl};
use crate::song::limits;
use crate::text::{Span, printable};

/// The protocol's numbers for the kinds that are nearest.
#[derive(Clone, Copy)]
enum SymbolKind {
    Namespace = 3,
    Field = 8,
    Function = 12,
    Variable = 13,
    Array = 18,
}

pub fn definition(source: &Source, at: usize) -> Option<Value> {
    let span = match meaning::at(source, at)?.1 {
        Meaning::Part(Some(block)) | Meaning::Effect(_, block) => {
            block.name.unwrap_or(block.keyword)
        }
        Meaning::Pattern(pattern) => head(pattern)?,
        Meaning::Parameter(_, set) => set?,
        _ => return None,
    };
    Some(json!({ "uri": source.uri, "range": source.range(span) }))
}

/// Its name, or for the implied `main` that of its first lane.
fn head(pattern: &PatternDecl) -> Option<Span> {
    let first_lane = pattern.lanes.first().map(|line| line.steps.name);
    if pattern.is_implied() { first_lane } else { pattern.block.name }
}

pub fn symbols(source: &Source) -> Value {
    let outline = &source.outline;
    let strips = outline.strips().map(|own| strip(source, own));
    let patterns = outline.patterns.iter().filter_map(|own| pattern(source, own));
    let song = outline.song.iter().map(|line| {
        symbol(source, SymbolKind::Array, line.name, Span::new(line.name.start(), line.end))
    });
    let mut symbols: Vec<_> = strips.chain(patterns).chain(song).collect();
    symbols.sort_by_key(|symbol| symbol["range"]["start"]["line"].as_u64());
    symbols.into()
}

fn symbol(source: &Source, kind: SymbolKind, name: Span, whole: Span) -> Value {
    json!({
        "name": printable(source.word(name)),
        "kind": kind as u8,
        "range": source.range(whole),
        "selectionRange": source.range(name),
    })
}

fn strip(source: &Source, strip: &StripDecl) -> Value {
    let (keyword, name) = (strip.block.keyword, strip.block.name);
    let whole = Span::new(keyword.start(), strip.end());
    let mut found = symbol(source, SymbolKind::Variable, name.unwrap_or(keyword), whole);
    found["detail"] = printable(strip.instrument.map_or("", |span| source.word(span))).into();
    found["children"] = (strip.effects.iter().take(limits::EFFECTS))
        .filter_map(|own| Some(symbol(source, SymbolKind::Function, own.name?, own.span())))
        .collect();
    found
}

fn pattern(source: &Source, pattern: &PatternDecl) -> Option<Value> {
    let name = head(pattern)?;
    let first = if pattern.is_implied() { name } else { pattern.block.keyword };
    let whole = Span::new(first.start(), pattern.end());
    let mut found = symbol(source, SymbolKind::Namespace, name, whole);
    found["name"] = printable(pattern.name(&source.text)).into();
    let lines = pattern.lanes.iter().zip(lanes::lengths(source, &pattern.lanes));
    found["children"] = (lines.map(|(line, length)| {
        let whole = Span::new(line.steps.name.start(), line.steps.end);
        let mut lane = symbol(source, SymbolKind::Field, line.steps.name, whole);
        lane["detail"] = length.unwrap_or_default().into();
        lane
    }))
    .collect();
    Some(found)
}

/// Semantic tokens: five numbers each, its place counted from the start of the one before.
pub fn colours(source: &Source) -> Value {
    let (mut data, mut last_line, mut last_start) = (Vec::new(), 0, 0);
    for (span, meaning) in meaning::all(source) {
        let name = meaning.token_type(source.word(span));
        let Some(kind) = TOKEN_TYPES.iter().position(|known| Some(*known) == name) else {
            continue;
        };
        let line = source.lines.line_of(span.start());
        let from = last_start.max(source.lines.lines()[line].start());
        let gap = source.units(Span::new(from, span.start()));
        data.extend([line - last_line, gap, source.units(span), kind, 0]);
        (last_line, last_start) = (line, span.start());
    }
    json!({ "data": data })
}
