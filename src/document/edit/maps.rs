//! Writing `map` lines, and keeping them in step with what they name.

use crate::document::{ParsedSong, Refusal, blocks};
use crate::lang::map_line::{self, MapLine, Subject};
use crate::lang::print::{self, Declaration, KeyValue};
use crate::lang::syntax::{LaneKey, StripDecl};
use crate::song::{Id, MapSource, Target};
use crate::text::Span;

impl ParsedSong {
    /// Takes the place of a line with the same source and target, and keeps that line's range if it
    /// is given none. A new line goes below the last `map` line, or else below the channels.
    pub fn add_map(
        &self,
        source: MapSource,
        midi_channel: Option<u8>,
        channel: Id,
        target: Target,
        range: Option<[f32; 2]>,
        is_relative: bool,
    ) -> Result<String, Refusal> {
        if self.song.tracks().any(|track| track.name.id == Id::of(map_line::KEYWORD)) {
            return Err(
                "a song with a track called `map` can have no `map` lines; rename it".into()
            );
        }
        let part = self.song.channel_index(channel).ok_or("there is no such track")?;
        let param =
            self.param(part, target.stage, target.knob).ok_or("there is no such setting")?;
        if param.range().is_none() {
            return Err(Refusal(format!("`{}` is text, which no control can turn", param.name)));
        }
        let (key, text) = (LaneKey { part, target: Some(target) }, &self.text);
        let old = self.outline.maps.iter().find(|line| {
            line.key == Some(key) && map_line::source(line.words[0].head.of(text)) == Some(source)
        });
        let ends: Vec<String> = match (range, old) {
            (Some(range), _) => range.map(|end| print::value(param, end)).into(),
            (None, Some(old)) => {
                old.words[2..].iter().map(|end| end.span().of(text).into()).collect()
            }
            (None, None) => Vec::new(),
        };
        let line = Declaration::map(&map_line::source_name(source), &self.lane_name(key), &ends)
            .set_all(midi_channel.map(|number| KeyValue::new("channel", number)))
            .set_all(is_relative.then(|| KeyValue::new("relative", "on")));
        self.edited(|splices| match (old, self.outline.maps.last()) {
            (Some(old), _) => splices.replace(old.span(), line),
            (None, Some(last)) => {
                let indent = blocks::before(text, last.keyword.start());
                splices.add_lines(last.end, [format!("{indent}{line}")]);
            }
            (None, None) => {
                let end = self.outline.strips().map(StripDecl::end).max().unwrap_or(0);
                splices.add_lines(end, [String::new(), line.into()]);
            }
        })
    }

    /// Each `map` line in which `finds` finds a name, with that name.
    fn maps_with(&self, finds: impl Fn(Subject) -> Option<Span>) -> Vec<(&MapLine, Span)> {
        let named = |line: &MapLine| finds(line.subject(&self.text)?);
        self.outline.maps.iter().filter_map(|line| Some((line, named(line)?))).collect()
    }

    pub(super) fn maps_of_channel(&self, part: usize) -> Vec<(&MapLine, Span)> {
        self.maps_with(|subject| subject.channel(&self.text, self.song.channels[part].id()))
    }

    pub(super) fn maps_of_pattern(&self, pattern: usize) -> Vec<(&MapLine, Span)> {
        self.maps_with(|subject| subject.pattern(&self.text, self.song.patterns[pattern].name.id))
    }
}
