//! Joins each track to the files that it names.

use std::path::Path;
use std::sync::Arc;

use super::check::Check;
use super::include::Included;
use super::rack::Rack;
use super::syntax::{NamedAudio, Outline};
use crate::asset::{Asset, AssetKind};
use crate::instruments::Family;
use crate::song::Channel;
use crate::text::{printable, quoted};

/// Reads the file that a name stands for, in the song or in the included file at a path.
pub type Fetch<'a> = &'a dyn Fn(AssetKind, &str, Option<&Path>) -> Arc<Asset>;

/// Where the files of a song come from.
#[derive(Clone, Copy)]
pub enum Source<'a> {
    Disk(Fetch<'a>),
    /// Only the audio that an earlier version named, as it was read. It tells a folder from a file,
    /// which decides what the numbers among a track's steps are.
    Earlier(&'a [NamedAudio]),
}

/// Gives every file that was asked for, good or bad, and the audio that could be read.
pub fn attach(
    check: &mut Check,
    outline: &Outline,
    included: &Included,
    rack: &mut Rack,
    source: Source,
) -> (Vec<Arc<Asset>>, Vec<NamedAudio>) {
    let (mut assets, mut audio) = (Vec::new(), Vec::new());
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
            let asset = match source {
                Source::Disk(fetch) => fetch(kind, &text.words, from),
                Source::Earlier(known) => {
                    let is_same = |own: &&NamedAudio| (&own.0, own.1.kind) == (&text.words, kind);
                    let Some((_, asset)) = known.iter().find(is_same) else { continue };
                    asset.clone()
                }
            };
            if kind == AssetKind::Audio && asset.content.is_ok() {
                audio.push((text.words.clone(), asset.clone()));
            }
            if let Err(fault) = &asset.content {
                check.error(span, printable(fault));
            }
            asset.warnings.iter().for_each(|doubt| check.warning(span, printable(doubt).into()));
            assets.push(text.asset.insert(asset).clone());
        }
        super::patch::check(check, block, &track.sound);
        if track.instrument.family == Family::Sampler && names_a_file {
            super::sample::check(check, block, track);
        } else if track.instrument.family == Family::Sampler {
            let name = quoted(&track.name.text);
            check.warning(
                decl.instrument.unwrap_or(decl.block.keyword),
                format!("track {name} has no file, so it is silent; add `file=\"kick.wav\"`"),
            );
        }
    }
    (assets, audio)
}
