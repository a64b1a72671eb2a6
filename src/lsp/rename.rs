//! Renaming a channel, a pattern or the name of a `let`.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;

use gen_lsp_types::{TextEdit, Uri, WorkspaceEdit};

use super::meaning::{self, Meaning};
use super::open_song::OpenSong;
use super::uri::{path_of, uri_of};
use crate::lang::syntax::Block;
use crate::lang::{scope, words};
use crate::song::Id;
use crate::text::{Span, quoted};

type Changes = HashMap<Uri, Vec<TextEdit>>;

/// `open` are all the songs that the editor has, whose texts may differ from their files.
pub fn at(
    open: &[&OpenSong],
    song: &OpenSong,
    at: usize,
    new: &str,
) -> Result<WorkspaceEdit, String> {
    let changes = match meaning::at(song, at) {
        Some((_, Meaning::Name(decl))) => name(open, song, Id::of(song.word(decl.name)), new)?,
        Some((_, Meaning::Channel(Some(block)))) if block.name.is_some() => {
            channel(song, block, new)?
        }
        Some((_, Meaning::Pattern(own))) if !own.is_implied() => pattern(song, &own.block, new)?,
        _ => {
            return Err(
                "only a track, a bus, a send, a pattern or the name of a `let` can be renamed"
                    .into(),
            );
        }
    };
    Ok(WorkspaceEdit { changes: Some(changes), ..Default::default() })
}

fn edits(song: &OpenSong, spans: Vec<Span>, new: &str) -> (Uri, Vec<TextEdit>) {
    let edits =
        spans.into_iter().map(|span| TextEdit { range: song.range(span), new_text: new.into() });
    (song.uri.clone(), edits.collect())
}

fn words_that(song: &OpenSong, picks: impl Fn(Span, Meaning) -> bool) -> Vec<Span> {
    meaning::all(song)
        .into_iter()
        .filter(|(span, meaning)| picks(*span, *meaning))
        .map(|(span, _)| span)
        .collect()
}

fn check_name<'s>(
    what: &str,
    new: &str,
    others: impl Iterator<Item = &'s str>,
) -> Result<(), String> {
    words::name_fault(what, new, others).map_or(Ok(()), Err)
}

fn channel(song: &OpenSong, block: &Block, new: &str) -> Result<Changes, String> {
    let is_own = |other: &Block| other.keyword == block.keyword;
    let others = song.outline.strips().map(|own| &own.block).filter(|own| !is_own(own));
    check_name("channel", new, others.filter_map(|own| Some(song.word(own.name?))))?;
    if song.outline.is_keyword(&song.text, new) {
        return Err(words::reserved_fault("channel", new));
    }
    let spans = words_that(
        song,
        |_, meaning| matches!(meaning, Meaning::Channel(Some(own)) if is_own(own)),
    );
    Ok([edits(song, spans, new)].into())
}

fn pattern(song: &OpenSong, block: &Block, new: &str) -> Result<Changes, String> {
    let is_own = |other: &Block| other.keyword == block.keyword;
    let others = song.outline.patterns.iter().filter(|own| !is_own(&own.block));
    check_name("pattern", new, others.map(|own| own.name(&song.text)))?;
    let spans = words_that(
        song,
        |_, meaning| matches!(meaning, Meaning::Pattern(own) if is_own(&own.block)),
    );
    Ok([edits(song, spans, new)].into())
}

/// The words that are a name, or would be if it were defined. An included file may use a name that
/// only the song defines.
fn uses(song: &OpenSong, name: Id) -> Vec<Span> {
    words_that(song, |span, meaning| {
        matches!(meaning, Meaning::Name(_) | Meaning::UnknownName | Meaning::Step(_))
            && Id::of(song.word(span)) == name
    })
}

fn real_path(song: &OpenSong) -> Option<PathBuf> {
    path_of(song.uri.as_ref())?.canonicalize().ok()
}

/// The open songs that share a name with `song`: itself, and those that are or include a file of its
/// that defines the name.
fn sharing<'s>(open: &[&'s OpenSong], song: &'s OpenSong, name: Id) -> Vec<&'s OpenSong> {
    let defining =
        |song: &OpenSong| -> HashSet<PathBuf> {
            let lets = song.outline.lets.iter().chain(&song.outline.included_lets);
            let files =
                lets.filter(|decl| Id::of(song.word(decl.name)) == name).filter_map(|decl| {
                    match song.outline.included.file_of(decl.name) {
                        Some(file) => file.path.canonicalize().ok(),
                        None => real_path(song),
                    }
                });
            files.collect()
        };
    let own = defining(song);
    open.iter()
        .copied()
        .filter(|other| other.uri == song.uri || !defining(other).is_disjoint(&own))
        .collect()
}

/// Every definition and use changes, in those songs and all that they include, so they play the same.
fn name(open: &[&OpenSong], song: &OpenSong, old: Id, new: &str) -> Result<Changes, String> {
    scope::refusal(new).map_or(Ok(()), Err)?;
    let songs = sharing(open, song, old);
    let included = songs.iter().flat_map(|song| &song.outline.included.files);
    let included: HashMap<_, _> =
        included.filter_map(|file| Some((file.path.canonicalize().ok()?, file))).collect();
    let is_included =
        |song: &OpenSong| real_path(song).is_some_and(|path| included.contains_key(&path));
    let buffers =
        open.iter().filter(|own| is_included(own) || songs.iter().any(|song| song.uri == own.uri));
    let buffered: HashSet<_> = open.iter().filter_map(|song| real_path(song)).collect();
    let on_disk = included.iter().filter(|(path, _)| !buffered.contains(*path));
    let on_disk: Vec<_> = on_disk
        .map(|(_, file)| OpenSong::new(uri_of(&file.path).into(), None, file.text.to_string()))
        .collect();
    let mut changes = Changes::new();
    for file in buffers.copied().chain(&on_disk) {
        if Id::of(new) != old && !uses(file, Id::of(new)).is_empty() {
            return Err(format!("{} is in use already", quoted(new)));
        }
        let spans = uses(file, old);
        changes.extend((!spans.is_empty()).then(|| edits(file, spans, new)));
    }
    Ok(changes)
}
