//! Adding, renaming, removing and moving channels, and changing the instruments of tracks.

use std::collections::HashSet;

use crate::document::{ParsedSong, Refusal, blocks, validate};
use crate::instruments;
use crate::lang::lane::uses_name;
use crate::lang::lane_name::LaneName;
use crate::lang::map_line::MapLine;
use crate::lang::syntax::{ChannelDecl, LaneLine, StripDecl};
use crate::lang::{self, Compiled, Diagnostic, Outline, Severity, words};
use crate::song::{Id, Stage};
use crate::text::{Span, Splices, quoted};

impl ParsedSong {
    fn track(&self, part: usize) -> Result<&StripDecl, Refusal> {
        self.outline.tracks.get(part).ok_or("only a track has an instrument".into())
    }

    /// The line of a track, a bus or a send.
    fn named_channel(&self, part: usize) -> Result<&StripDecl, Refusal> {
        match self.outline.channels().nth(part) {
            Some(ChannelDecl::Track(own) | ChannelDecl::Bus(own) | ChannelDecl::Send(own)) => {
                Ok(own)
            }
            Some(ChannelDecl::Master(_)) | None => {
                Err("only a track, a bus or a send can do that, and not the master".into())
            }
        }
    }

    /// The name of an instrument or of a named sound.
    fn instrument_name(&self, typed: &str) -> Result<&str, Refusal> {
        let names = instruments::ALL.iter().map(|kind| kind.name);
        let named =
            || self.sound_names().into_iter().find(|name| Id::of(name) == Id::of(typed.trim()));
        let kind = instruments::find(typed.trim()).map(|kind| kind.name);
        named().or(kind).ok_or_else(|| validate::unknown("instrument", typed, names))
    }

    /// A name that no channel but `own` has. `what` is the kind of channel.
    pub(super) fn channel_name<'t>(
        &self,
        what: &str,
        typed: &'t str,
        own: Option<usize>,
    ) -> Result<&'t str, Refusal> {
        let name = validate::name(typed, what, std::iter::empty())?;
        let other = self.song.channel_index(Id::of(name)).filter(|at| Some(*at) != own);
        Err(Refusal(match other.and_then(|at| self.named_channel(at).ok()) {
            _ if self.outline.is_keyword(&self.text, name) => words::reserved_fault(what, name),
            Some(other) => format!("there is already a {} {}", self.keyword(other), quoted(name)),
            None => return Ok(name),
        }))
    }

    fn keyword(&self, channel: &StripDecl) -> String {
        channel.block.keyword.of(&self.text).to_lowercase()
    }

    /// A free name for a channel: `stem`, with a number from 2 in place of its own if it is taken.
    pub fn fresh_name(&self, stem: &str) -> String {
        let stem = if words::is_name(stem) { stem } else { "track" };
        let is_free = |name: &str| {
            !words::is_reserved(name) && self.song.channel_index(Id::of(name)).is_none()
        };
        let bare = stem.trim_end_matches(|letter: char| letter.is_ascii_digit());
        let (mut name, mut number) = (stem.to_owned(), 1);
        while !is_free(&name) {
            number += 1;
            name = format!("{bare}{number}");
        }
        name
    }

    /// Adds a track after the last.
    pub fn add_track(&self, name: &str, instrument: &str) -> Result<String, Refusal> {
        let line = self
            .track_line(self.channel_name("track", name, None)?, self.instrument_name(instrument)?);
        self.edited(|splices| splices.add_lines(self.rack_end(), [line]))
    }

    /// Renames a track, a bus or a send.
    pub fn rename_track(&self, part: usize, name: &str) -> Result<String, Refusal> {
        let decl = self.named_channel(part)?;
        let name = self.channel_name(&self.keyword(decl), name, Some(part))?;
        self.edited(|splices| {
            decl.block.name.into_iter().for_each(|old| splices.rename(old, name));
            let lanes = self.outline.lane_blocks().flat_map(|pattern| &pattern.lanes);
            for line in lanes.filter(|line| self.lane_names(line, part)) {
                let (old, is_own) = (
                    LaneName::split(&self.text, line.steps.name),
                    line.key.is_some_and(|key| key.part == part),
                );
                let new = old
                    .with_send(name)
                    .filter(|_| !is_own)
                    .unwrap_or_else(|| old.with_channel(name));
                splices.rename(line.steps.name, &new);
            }
            self.followers(part).for_each(|(_, old)| splices.rename(old, name));
            self.maps_of_channel(part).into_iter().for_each(|(_, old)| splices.rename(old, name));
        })
    }

    /// Whether a lane is a channel's own, or moves the level of a send to it.
    fn lane_names(&self, line: &LaneLine, part: usize) -> bool {
        let send = Stage::Send(self.song.channels[part].name().id);
        line.key
            .is_some_and(|key| key.part == part || key.target.is_some_and(|own| own.stage == send))
    }

    /// Removes a track, a bus or a send, with the lanes, maps and settings that name it.
    pub fn remove_track(&self, part: usize) -> Result<String, Refusal> {
        let decl = self.named_channel(part)?;
        if (part, self.outline.tracks.len()) == (0, 1) {
            return Err("a song needs a track; add another before removing this one".into());
        }
        let mut splices = Splices::new(&self.text);
        let own = blocks::strip_words(decl);
        let is_own = |span: Span| own.iter().any(|word| word.range().contains(&span.start()));
        own.iter().for_each(|word| splices.remove(*word));
        let orphans = self.followers(part).filter(|(_, name)| !is_own(*name));
        orphans.for_each(|orphan| self.bypass(&mut splices, part, orphan));
        blocks::remove_lanes(&mut splices, &self.outline, |_, line| self.lane_names(line, part));
        self.maps_of_channel(part).into_iter().for_each(|(line, _)| splices.remove(line.span()));
        self.with_same_lengths(splices.finish())
    }

    /// Moves a track among the tracks, or a bus or a send among those. `to` is its place afterwards.
    pub fn move_track(&self, from: usize, to: usize) -> Result<String, Refusal> {
        let (tracks, text) = (&self.outline.tracks, &self.text);
        let (first, strips): (_, Vec<_>) = match from < tracks.len() {
            true => (0, tracks.iter().collect()),
            false => (tracks.len(), self.outline.buses.iter().map(|bus| &bus.strip).collect()),
        };
        let order =
            blocks::moved(strips.len(), from - first, to.checked_sub(first).unwrap_or(usize::MAX))?;
        let lines = strips.iter().map(|decl| blocks::lines_of(text, blocks::strip_words(decl)));
        self.edited(|splices| blocks::reorder_lines(splices, text, lines.collect(), &order))
    }

    /// Also removes the settings, lanes and maps that the new instrument cannot take.
    pub fn set_instrument(&self, part: usize, name: &str) -> Result<String, Refusal> {
        let (old, name) = (self.track(part)?.instrument, self.instrument_name(name)?);
        // The effects and the settings of a named sound stay, as a track's own would.
        if !self.sound_names().contains(&name)
            && let Some(plain) = self.with_sound_written_out(part)?
        {
            return plain.set_instrument(part, name);
        }
        let mut splices = Splices::new(&self.text);
        if let Some(old) = old.filter(|old| !old.of(&self.text).eq_ignore_ascii_case(name)) {
            splices.rename(old, name);
        }
        let mut text = splices.finish();
        // Only so many errors are reported at once.
        while let Some(fewer) = without_faults(&text, &self.outline, part) {
            text = fewer;
        }
        self.with_same_lengths(text)
    }
}

/// The text without a track's settings and the lanes and maps that have errors, if any have.
fn without_faults(text: &str, before: &Outline, part: usize) -> Option<String> {
    let Compiled { outline, diagnostics, .. } = lang::compile_edited(text, before);
    let errors = diagnostics.list.iter().filter(|found| found.severity == Severity::Error);
    let is_faulty = |span: Span| errors.clone().any(|at| span.range().contains(&at.span.start()));
    let mut splices = Splices::new(text);
    let settings = outline.tracks[part].block.settings.iter().map(|setting| setting.span());
    let lines = settings.chain(outline.maps.iter().map(MapLine::span));
    lines.filter(|span| is_faulty(*span)).for_each(|span| splices.remove(span));

    let name = |line: &LaneLine| Id::of(line.steps.name.of(text));
    let scope = outline.scope(text, true);
    let phrases = errors.clone().filter_map(|error| faulty_name(&outline, error));
    let phrases: HashSet<_> = phrases.map(|name| Id::of(name.of(scope.text))).collect();
    let has_faulty_phrase = |line: &LaneLine| {
        let uses = |id: &Id| {
            [line.steps.terms(), &line.steps.chain]
                .iter()
                .any(|terms| uses_name(&scope, text, terms, *id))
        };
        line.key.is_some_and(|key| key.part == part) && phrases.iter().any(uses)
    };
    let mut lanes = HashSet::new();
    for (pattern, decl) in outline.lane_blocks().enumerate() {
        let faulty = decl.lanes.iter().filter(|line| {
            is_faulty(Span::new(line.steps.name.start(), line.steps.chain_end()))
                || has_faulty_phrase(line)
        });
        lanes.extend(faulty.map(|line| (pattern, name(line))));
    }
    blocks::remove_lanes(&mut splices, &outline, |at, line| lanes.contains(&(at, name(line))));
    (!splices.is_empty()).then(|| splices.finish())
}

/// The name of the phrase or chain of transforms that an error is in.
fn faulty_name(outline: &Outline, error: &Diagnostic) -> Option<Span> {
    let file = |path| outline.included.files.iter().find(|file| file.path == path);
    let at = match &error.included {
        Some(fault) => file(fault.path.as_path())?.span.start() + fault.span.start(),
        None => error.span.start(),
    };
    let mut lets = outline.lets.iter().chain(&outline.included_lets);
    lets.find(|decl| decl.span().range().contains(&at)).map(|decl| decl.name)
}
