//! The symbols of a song, and where each name is defined.

use gen_lsp_types::{DocumentSymbol, Location, SymbolKind};

use super::meaning::{self, Meaning};
use super::open_song::OpenSong;
use super::{glossary, lanes};
use crate::lang::scope::Scope;
use crate::lang::syntax::{PatternDecl, StripDecl};
use crate::song::limits;
use crate::text::{Span, printable};

pub fn definition(song: &OpenSong, at: usize) -> Option<Location> {
    let span = match meaning::at(song, at)?.1 {
        Meaning::Channel(Some(block)) | Meaning::Effect(_, block) => {
            block.name.unwrap_or(block.keyword)
        }
        Meaning::Pattern(pattern) => head(pattern)?,
        Meaning::Parameter(_, set) => set?,
        Meaning::Name(decl) => decl.name,
        Meaning::File(file) => Span::empty(file?.start()),
        _ => return None,
    };
    Some(song.location(span))
}

/// A pattern's name, or for the implied `main` the name of its first lane.
fn head(pattern: &PatternDecl) -> Option<Span> {
    let first_lane = pattern.lanes.first().map(|line| line.steps.name);
    if pattern.is_implied() { first_lane } else { pattern.block.name }
}

pub fn all(song: &OpenSong) -> Vec<DocumentSymbol> {
    let (outline, scope) = (&song.outline, song.scope());
    let strips = outline.strips().map(|own| strip(song, own));
    let patterns = outline.patterns.iter().filter_map(|own| {
        let mut found = lane_block(song, &scope, own, head(own)?);
        found.name = printable(own.name(&song.text)).into();
        Some(found)
    });
    let automation =
        outline.automation.iter().map(|own| lane_block(song, &scope, own, own.block.keyword));
    let names = outline.lets.iter().map(|decl| {
        let found = symbol(song, SymbolKind::Constant, decl.name, decl.span());
        DocumentSymbol { detail: Some(glossary::kind_of_name(&decl.body).into()), ..found }
    });
    let arrangement =
        outline.song.iter().map(|line| symbol(song, SymbolKind::Array, line.name, line.span()));
    let mut symbols: Vec<_> =
        strips.chain(patterns).chain(automation).chain(names).chain(arrangement).collect();
    symbols.sort_by_key(|symbol| symbol.range.start.line);
    symbols
}

fn symbol(song: &OpenSong, kind: SymbolKind, name: Span, whole: Span) -> DocumentSymbol {
    let (title, whole, name) = (printable(song.word(name)), song.range(whole), song.range(name));
    DocumentSymbol::new(title.into(), None, kind, None, None, whole, name, None)
}

fn strip(song: &OpenSong, strip: &StripDecl) -> DocumentSymbol {
    let (keyword, name) = (strip.block.keyword, strip.block.name);
    let whole = Span::new(keyword.start(), strip.end());
    let mut found = symbol(song, SymbolKind::Variable, name.unwrap_or(keyword), whole);
    found.detail = Some(
        printable(strip.instrument.or(name.and(Some(keyword))).map_or("", |span| song.word(span)))
            .into(),
    );
    let effects = (strip.effects.iter().take(limits::EFFECTS))
        .filter_map(|own| Some(symbol(song, SymbolKind::Function, own.name?, own.span())));
    found.children = Some(effects.collect());
    found
}

fn lane_block(song: &OpenSong, scope: &Scope, pattern: &PatternDecl, name: Span) -> DocumentSymbol {
    let first = if pattern.is_implied() { name } else { pattern.block.keyword };
    let whole = Span::new(first.start(), pattern.end());
    let mut found = symbol(song, SymbolKind::Namespace, name, whole);
    let lines = pattern.lanes.iter().zip(lanes::lengths(song, scope, &pattern.lanes));
    let lanes = lines.map(|(line, length)| {
        let whole = Span::new(line.steps.name.start(), line.steps.chain_end());
        let mut lane = symbol(song, SymbolKind::Field, line.steps.name, whole);
        lane.detail = Some(length.unwrap_or_default());
        lane
    });
    found.children = Some(lanes.collect());
    found
}
