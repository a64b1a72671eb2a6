//! Text to [`Song`].
//!
//! Each line is cut into tokens and parsed on its own, so an error never spreads. The lines are
//! gathered into an [`Outline`], which keeps the place of every token for the editors, and the
//! outline is checked against the parameter tables to make the song.

mod arrangement;
mod assets;
mod automation;
mod chain;
mod check;
pub mod chords;
mod diagnostic;
mod explain;
mod foreign_transforms;
mod grammar;
mod header;
mod include;
pub mod lane;
pub mod lane_name;
mod lanes;
mod lets;
mod lints;
pub mod map_line;
mod maps;
mod outline;
mod patch;
mod patterns;
pub mod print;
mod rack;
mod report;
mod routes;
mod sample;
mod scale;
pub mod scope;
mod settings;
pub mod sounds;
pub(crate) mod statements;
pub mod syntax;
pub mod tokens;
mod values;
pub mod words;

pub use assets::Fetch;
pub use diagnostic::{Diagnostic, Diagnostics, IncludedFault, Severity};
pub use header::KEYWORDS as HEADER_KEYWORDS;
pub use include::{IncludeLine, Included, IncludedFile};
pub use patterns::{EMPTY_STEPS, KEYS as PATTERN_KEYS};
pub use report::Report;
pub use syntax::Outline;
pub use values::steady_value;

/// The one error that a file of names has when it is read as a song.
pub const NO_TRACKS: &str = "the song is empty: it has no tracks; begin with `track bass acid`";

use std::sync::Arc;

use self::assets::Source;
use self::include::FetchInclude;
use self::scope::Scope;
use crate::asset::{Asset, AssetKind};
use crate::song::{Song, limits};
use crate::text::Span;

const MOST_INCLUDE_FAULTS: usize = 100;

#[derive(Clone, Debug, Default)]
pub struct Compiled {
    /// `None` if there is any error.
    pub song: Option<Song>,
    pub outline: Outline,
    pub diagnostics: Diagnostics,
    /// The files that the text names, those that could not be read too.
    pub assets: Vec<Arc<Asset>>,
}

/// Judges the text alone: the files that it names are not looked for, and would be silent. It can
/// include none.
pub fn compile(text: &str) -> Compiled {
    compile_with(text, None)
}

pub fn compile_with(text: &str, fetch: Option<Fetch>) -> Compiled {
    let source = fetch.map_or(Source::Earlier(&[]), Source::Disk);
    build(text, source, &|name, from| fetch.map(|fetch| fetch(AssetKind::Song, name, from)))
}

/// Judges an edit of the song that has this outline, with its included files and its audio as they
/// were read.
pub fn compile_edited(text: &str, outline: &Outline) -> Compiled {
    build(text, Source::Earlier(&outline.audio), &|name, from| {
        outline.included.fetch_again(name, from)
    })
}

fn build(text: &str, source: Source, fetch_include: FetchInclude) -> Compiled {
    // A file at the limit grows when it is decoded, but never gains characters.
    if text.len() > limits::FILE_BYTES && text.chars().count() > limits::FILE_BYTES {
        let mut check = check::Check::new(text);
        check.error(
            Span::default(),
            format!("the song is larger than the limit of {} MiB", limits::FILE_BYTES >> 20),
        );
        return Compiled { diagnostics: check.finish(), ..Compiled::default() };
    }
    let (included, faults) = Included::read(text, fetch_include);
    let mut check = check::Check::new(included.source(text));
    let outline = outline::read_with(&mut check, text.len(), included.spans());
    let mut compiled = if faults.is_empty() {
        check_song(check, outline, &included, source)
    } else {
        // Without a file, each use of its names would be a further error.
        faults
            .into_iter()
            .take(MOST_INCLUDE_FAULTS)
            .for_each(|(span, fault)| check.error(span, fault));
        Compiled { outline, diagnostics: check.finish(), ..Compiled::default() }
    };
    included.relocate(&mut compiled.diagnostics);
    compiled.assets.extend(included.assets());
    compiled.outline.included = included;
    compiled
}

fn check_song(
    check: check::Check,
    mut outline: Outline,
    included: &Included,
    source: Source,
) -> Compiled {
    let mut check = check;
    let header = header::read(&mut check, &outline);
    let names = || outline.lets.iter().chain(&outline.included_lets);
    let scope = Scope::new(check.text, names(), header.scale.is_some());
    lets::check_names(&mut check, names(), included);
    lets::check_bodies(&mut check, &outline.lets, &scope);
    // An included name that needs a scale is a fault only in a song that uses it without one.
    let with_scale = Scope::new(check.text, names(), true);
    lets::check_bodies(&mut check, &outline.included_lets, &with_scale);
    let mut rack = rack::read(&mut check, &outline, &scope);
    let (assets, audio) = assets::attach(&mut check, &outline, included, &mut rack, source);
    outline.audio = audio;
    let mut rack_times = std::mem::take(&mut check.musical_times);
    rack_times.sort_by_key(|time| time.span);
    rack_times.dedup_by_key(|time| time.span);
    let patterns = patterns::read(&mut check, &mut outline.patterns, &header, &rack, &scope);
    let automation = automation::read(&mut check, &mut outline.automation, &rack, &scope);
    let maps = maps::read(&mut check, &mut outline.maps, &outline.patterns, &rack, header.tempo);
    rack_times.append(&mut check.musical_times);
    let arrangement = arrangement::read(&mut check, &outline);
    check.warn_of_clamping(rack_times, patterns.iter().map(|pattern| pattern.tempo));

    if check.errors() == 0 {
        routes::finish(&mut check, &outline, &mut rack);
    }
    if check.errors() == 0 {
        lints::warn(&mut check, &outline, &rack, &arrangement);
    }
    let diagnostics = check.finish();
    let song = (diagnostics.errors == 0).then(|| Song {
        title: header.title,
        tempo: header.tempo,
        swing: header.swing,
        meter: header.meter,
        seed: header.seed,
        scale: header.scale,
        is_arranged: !outline.song.is_empty(),
        channels: rack.channels.into_iter().flatten().collect(),
        patterns,
        automation,
        arrangement,
        maps,
        includes: included.assets(),
    });
    Compiled { song: song.map(Song::with_fitted_effects), outline, diagnostics, assets }
}
