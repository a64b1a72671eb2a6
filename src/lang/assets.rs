//! Joins each track to the files that it names.

use std::path::Path;
use std::sync::Arc;

use super::check::Check;
use super::include::Included;
use super::rack::Rack;
use super::syntax::Outline;
use crate::asset::{Asset, AssetKind};
use crate::instruments::Family;
use crate::song::Channel;
use crate::text::{printable, quoted};

/// Reads the file that a name stands for, in the song or in the included file at a path.
pub type Fetch<'a> = &'a dyn Fn(AssetKind, &str, Option<&Path>) -> Arc<Asset>;

/// Gives every file that was asked for, good or bad.
pub fn attach(
    check: &mut Check,
    outline: &Outline,
    included: &Included,
    rack: &mut Rack,
    fetch: Option<Fetch>,
) -> Vec<Arc<Asset>> {
    let mut assets = Vec::new();
    for (index, (decl, channel)) in outline.tracks.iter().zip(&mut rack.channels).enumerate() {
        let block = rack.merged.get(&index).unwrap_or(&decl.block);
        let Some(track) = channel.as_mut().and_then(Channel::track_mut) else { continue };
        let mut names_a_file = false;
        for (knob, text) in &mut track.sound.texts {
            let param = &track.sound.params[*knob];
            let Some(kind) = param.file.filter(|_| !text.words.is_empty()) else { continue };
            names_a_file = true;

            let written = block.setting(check.text, param.name);
            let term = written.and_then(|setting| setting.value.as_ref());
            let span = term.map_or(decl.block.keyword, |term| term.span());
            let from = included.file_of(span).map(|file| &*file.path);
            let Some(asset) = fetch.map(|fetch| fetch(kind, &text.words, from)) else { continue };
            if let Err(fault) = &asset.content {
                check.error(span, printable(fault));
            }
            asset.warnings.iter().for_each(|doubt| check.warning(span, printable(doubt).into()));
            assets.push(text.asset.insert(asset).clone());
        }
        super::patch::check(check, block, &track.sound);
        if track.instrument.family == Family::Sampler && !names_a_file {
            let name = quoted(&track.name.text);
            check.warning(
                decl.instrument.unwrap_or(decl.block.keyword),
                format!("track {name} has no file, so it is silent; add `file=\"kick.wav\"`"),
            );
        }
    }
    assets
}
