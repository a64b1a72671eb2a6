//! Joins each track to the files that it names.

use std::sync::Arc;

use super::check::Check;
use super::rack::Rack;
use super::syntax::Outline;
use crate::asset::{Asset, AssetKind};
use crate::instruments::Family;
use crate::song::Channel;
use crate::text::{printable, quoted};

/// Reads the file that a name in the song stands for.
pub type Fetch<'a> = &'a dyn Fn(AssetKind, &str) -> Arc<Asset>;

/// Gives every file that was asked for, good or bad.
pub fn attach(
    check: &mut Check,
    outline: &Outline,
    rack: &mut Rack,
    fetch: Option<Fetch>,
) -> Vec<Arc<Asset>> {
    let mut assets = Vec::new();
    for (decl, channel) in outline.tracks.iter().zip(&mut rack.channels) {
        let Some(track) = channel.as_mut().and_then(Channel::track_mut) else { continue };
        let mut names_a_file = false;
        for (knob, text) in &mut track.sound.texts {
            let param = &track.sound.params[*knob];
            let Some(kind) = param.file.filter(|_| !text.words.is_empty()) else { continue };
            names_a_file = true;
            let Some(asset) = fetch.map(|fetch| fetch(kind, &text.words)) else { continue };
            let written = decl.block.setting(check.text, param.name);
            let term = written.and_then(|setting| setting.value.as_ref());
            let span = term.map_or(decl.block.keyword, |term| term.span());
            if let Err(fault) = &asset.content {
                check.error(span, printable(fault));
            }
            asset.warnings.iter().for_each(|doubt| check.warning(span, printable(doubt).into()));
            assets.push(text.asset.insert(asset).clone());
        }
        super::patch::check(check, &decl.block, &track.sound);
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
