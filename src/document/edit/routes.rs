//! Buses and sends, and the routes that lead to them.

use crate::document::{ParsedSong, Refusal, blocks};
use crate::lang::lane_name;
use crate::lang::print::Declaration;
use crate::lang::syntax::Setting;
use crate::lang::words;
use crate::song::{Id, mixer};
use crate::text::{Span, Splices};

const OUT: &str = mixer::OUT.name;
const MASTER: &str = "master";

impl ParsedSong {
    /// After the last bus or send.
    pub fn add_bus(&self, name: &str) -> Result<String, Refusal> {
        self.add_channel(Declaration::bus(self.channel_name("bus", name, None)?))
    }

    pub fn add_send(&self, name: &str) -> Result<String, Refusal> {
        self.add_channel(Declaration::send(self.channel_name("send", name, None)?))
    }

    fn add_channel(&self, line: Declaration) -> Result<String, Refusal> {
        let last = self.outline.buses.last().map(|bus| &bus.strip).or(self.outline.tracks.last());
        let indent = last.map_or("", |last| blocks::before(&self.text, last.block.keyword.start()));
        self.edited(|splices| {
            splices.add_lines(last.map_or(0, |last| last.end()), [format!("{indent}{line}")])
        })
    }

    /// Whether a track's named sound sets a key, so that the track must set it to undo that.
    fn inherits(&self, part: usize, key: &str) -> bool {
        let mut named = self.flat(part).settings.into_iter().filter(|placed| placed.decl.is_some());
        named.any(|placed| placed.block.setting(self.source(), key).is_some())
    }

    /// Each setting of the song's own text that names a channel, and that name.
    pub(super) fn followers(&self, part: usize) -> impl Iterator<Item = (&Setting, Span)> {
        let (outline, text) = (&self.outline, &self.text);
        let values = outline
            .channel_settings(text)
            .filter_map(|own| Some((own, own.value.as_ref()?.span())));
        let settings =
            outline.strips().chain(outline.named_strips()).flat_map(|strip| &strip.block.settings);
        let sends = settings.filter_map(|own| Some((own, lane_name::send_of(text, own.key)?)));
        values.chain(sends).filter(move |(_, name)| {
            let word = name.of(text);
            self.song.channel_index(Id::of(&words::unquoted(word))) == Some(part)
        })
    }

    /// Changes a setting that names a channel which is to go. What fed a bus goes where the bus went.
    pub(super) fn bypass(
        &self,
        splices: &mut Splices,
        part: usize,
        (setting, name): (&Setting, Span),
    ) {
        let onward = self
            .outline
            .channel_strips(part)
            .iter()
            .find_map(|own| own.block.setting(&self.text, OUT));
        let onward = onward.and_then(|own| Some(own.value.as_ref()?.span().of(&self.text)));
        // With no `out` of its own, a track would take that of its named sound.
        let mut tracks = 0..self.outline.tracks.len();
        let would_inherit = tracks.any(|track| {
            let is_own = self.outline.tracks[track].block.span().range().contains(&name.start());
            is_own && self.inherits(track, OUT)
        });
        match onward.or(would_inherit.then_some(MASTER)).filter(|_| self.has_key(setting, OUT)) {
            Some(onward) => splices.replace(name, onward),
            None => splices.remove(setting.span()),
        }
    }
}
