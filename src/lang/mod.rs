//! Text to [`Song`].
//!
//! Each line is cut into tokens and parsed on its own, so an error never spreads. The lines are
//! gathered into an [`Outline`], which keeps the place of every token for the editors, and the
//! outline is checked against the parameter tables to make the song.

mod arrangement;
mod assets;
mod check;
pub mod chords;
mod diagnostic;
mod explain;
mod foreign_transforms;
mod grammar;
mod header;
pub mod lane;
pub mod lane_name;
mod lanes;
mod lets;
mod lints;
mod outline;
mod patch;
mod patterns;
pub mod print;
mod rack;
mod report;
mod scale;
pub mod scope;
pub(crate) mod statements;
pub mod syntax;
pub mod tokens;
mod values;
pub mod words;

pub use assets::Fetch;
pub use diagnostic::{Diagnostic, Diagnostics, Severity};
pub use header::KEYWORDS as HEADER_KEYWORDS;
pub use patterns::{EMPTY_STEPS, KEYS as PATTERN_KEYS};
pub use report::Report;
pub use syntax::Outline;
pub use values::steady_value;

use std::sync::Arc;

use self::scope::Scope;
use crate::asset::Asset;
use crate::song::{Song, limits};
use crate::text::Span;

#[derive(Clone, Debug, Default)]
pub struct Compiled {
    /// `None` if there is any error.
    pub song: Option<Song>,
    pub outline: Outline,
    pub diagnostics: Diagnostics,
    /// The files that the text names, those that could not be read too.
    pub assets: Vec<Arc<Asset>>,
}

/// Judges the text alone: the files that it names are not looked for, and would be silent.
pub fn compile(text: &str) -> Compiled {
    compile_with(text, None)
}

pub fn compile_with(text: &str, fetch: Option<Fetch>) -> Compiled {
    let mut check = check::Check::new(text);
    // A file at the limit grows when it is decoded, but never gains characters.
    if text.len() > limits::FILE_BYTES && text.chars().count() > limits::FILE_BYTES {
        check.error(
            Span::default(),
            format!("the song is larger than the limit of {} MiB", limits::FILE_BYTES >> 20),
        );
        return Compiled { diagnostics: check.finish(), ..Compiled::default() };
    }
    let mut outline = outline::read(&mut check);
    let header = header::read(&mut check, &outline);
    let mut rack = rack::read(&mut check, &outline);
    let assets = assets::attach(&mut check, &outline, &mut rack, fetch);
    let rack_times = std::mem::take(&mut check.musical_times);
    let scope = Scope::new(text, &outline.lets, header.scale.is_some());
    lets::check_names(&mut check, &outline.lets, &scope);
    lets::check_bodies(&mut check, &outline.lets, &scope);
    let patterns = patterns::read(&mut check, &mut outline.patterns, &header, &rack, &scope);
    let arrangement = arrangement::read(&mut check, &outline);
    check.warn_of_clamping(rack_times, patterns.iter().map(|pattern| pattern.tempo));

    if check.errors() == 0 {
        lints::warn(&mut check, &outline, &arrangement);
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
        arrangement,
    });
    Compiled { song: song.map(Song::with_fitted_effects), outline, diagnostics, assets }
}
