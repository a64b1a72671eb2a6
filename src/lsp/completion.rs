//! The words to offer for a place.

use gen_lsp_types::{CompletionItem, CompletionItemKind as ItemKind, CompletionList, TextEdit};

use super::glossary;
use super::owner::{Knob, Owner, Part};
use super::place::{self, Place};
use super::source::Source;
use crate::lang::lane_name::{self, LaneName};
use crate::lang::syntax::Block;
use crate::lang::words;
use crate::song::{Id, Shape, Stage};
use crate::text::{Span, line_end};
use crate::{effects, instruments};

struct Offer {
    label: String,
    kind: ItemKind,
    detail: String,
    help: &'static str,
    /// The sign that must follow it, if any.
    sign: &'static str,
}

impl Offer {
    fn new(kind: ItemKind, label: impl Into<String>, detail: impl Into<String>) -> Self {
        Self { label: label.into(), kind, detail: detail.into(), help: "", sign: "" }
    }

    fn of_knob(kind: ItemKind, label: impl Into<String>, knob: Knob) -> Self {
        Self { help: knob.param.help, ..Self::new(kind, label, knob.summary()) }
    }
}

/// Neovim shows whatever it is given, so the offers are narrowed here. The list is marked as
/// incomplete, for the editor to ask again as the word changes.
pub fn list(source: &Source, at: usize) -> CompletionList {
    let items = place::at(source, at).map(|(place, typed)| items(source, place, typed));
    CompletionList { is_incomplete: true, items: items.unwrap_or_default(), ..Default::default() }
}

fn items(source: &Source, place: Place, typed: Span) -> Vec<CompletionItem> {
    let rest = &source.text[typed.end()..line_end(&source.text, typed.end())];
    let after_word = rest.trim_start_matches(|own: char| own.is_alphanumeric() || own == '.');
    let (range, begun) = (source.range(typed), source.word(typed).to_lowercase());
    let mut offers = offers(source, place, typed);
    offers.retain(|offer| offer.label.to_lowercase().starts_with(&begun));
    let items = offers.into_iter().enumerate().map(|(index, offer)| {
        let sign = if after_word.starts_with(offer.sign) { "" } else { offer.sign };
        let edit = TextEdit { range, new_text: format!("{}{sign}", offer.label) };
        CompletionItem {
            label: offer.label,
            kind: Some(offer.kind),
            detail: Some(offer.detail),
            documentation: (!offer.help.is_empty()).then(|| offer.help.to_owned().into()),
            sort_text: Some(format!("{index:04}")),
            text_edit: Some(edit.into()),
            ..Default::default()
        }
    });
    items.collect()
}

fn offers(source: &Source, place: Place, typed: Span) -> Vec<Offer> {
    match place {
        Place::LineStart(above) => {
            let mut offers = first_words(source, typed);
            offers
                .extend(above.into_iter().flat_map(|(own, block)| keys(source, own, block, typed)));
            offers
        }
        Place::Instrument => (instruments::ALL.iter())
            .map(|kind| Offer::new(ItemKind::Class, kind.name, kind.help))
            .collect(),
        Place::Effect => (effects::ALL.iter())
            .map(|kind| Offer::new(ItemKind::Function, kind.name, kind.help))
            .collect(),
        Place::Key(owner, block) => keys(source, owner, block, typed),
        Place::Value(knob) => values(knob),
        Place::Pattern(own) => (source.outline.patterns.iter())
            .filter(|pattern| own.is_none_or(|own| own.keyword != pattern.block.keyword))
            .map(|pattern| pattern.name(&source.text))
            .filter(|name| words::is_name(name))
            .map(|name| Offer::new(ItemKind::Module, name, "pattern"))
            .collect(),
    }
}

/// Keywords and tracks, or after a track's name and a dot, its lanes.
fn first_words(source: &Source, typed: Span) -> Vec<Offer> {
    let (parts, name) = (source.parts(), LaneName::split(&source.text, typed));
    if name.path.is_some() {
        let part = parts.iter().find(|part| Id::of(part.name) == Id::of(source.word(name.channel)));
        return part.map(lanes).unwrap_or_default();
    }
    let tracks = parts.iter().filter_map(|part| match part.owner {
        Owner::Track(kind) if words::is_name(part.name) => {
            Some(Offer::new(ItemKind::Variable, part.name, kind.map_or("", |kind| kind.name)))
        }
        _ => None,
    });
    let keywords = glossary::KEYWORDS.iter();
    tracks.chain(keywords.map(|(word, help)| Offer::new(ItemKind::Keyword, *word, *help))).collect()
}

fn lanes(part: &Part) -> Vec<Offer> {
    let effects = part.chain.iter().map(|(id, owner, _)| (Stage::Effect(*id), *owner));
    // The lanes of an instrument and of its mixer strip are named alike.
    let stages = [(Stage::Instrument, part.owner)].into_iter().chain(effects);
    let lanes = stages.flat_map(|(stage, owner)| {
        owner.knobs().filter(|knob| knob.param.range().is_some()).map(move |knob| {
            let name = lane_name::join(part.name, Some(&lane_name::path(stage, knob.param)));
            Offer::of_knob(ItemKind::Field, name, knob)
        })
    });
    lanes.collect()
}

/// Those that the block has not set, apart from the one under the cursor.
fn keys(source: &Source, owner: Owner, block: &Block, typed: Span) -> Vec<Offer> {
    let is_free = |offer: &Offer| {
        let set = block.setting(&source.text, &offer.label);
        set.is_none_or(|set| set.key.start() == typed.start())
    };
    let own = if matches!(owner, Owner::Pattern) { glossary::PATTERN_KEYS } else { &[] };
    (own.iter().map(|(key, help)| Offer::new(ItemKind::Property, *key, *help)))
        .chain(owner.knobs().map(|knob| Offer::of_knob(ItemKind::Property, knob.param.name, knob)))
        .filter(is_free)
        .map(|offer| Offer { sign: "=", ..offer })
        .collect()
}

fn values(knob: Knob) -> Vec<Offer> {
    let named = |word| Offer::new(ItemKind::EnumMember, word, knob.param.name);
    let modulators = Shape::NAMED.into_iter().filter(|_| knob.param.is_continuous());
    let modulators = modulators.map(|(name, shape)| Offer {
        sign: "(",
        ..Offer::new(ItemKind::Function, name, glossary::modulator(shape))
    });
    knob.words().into_iter().map(named).chain(modulators).collect()
}
