//! Copying a track, with its effects and its lanes.

use crate::document::{ParsedSong, Refusal, blocks};
use crate::lang::lane_name::LaneName;
use crate::text::{Span, Splices, line_start};

impl ParsedSong {
    /// The copy follows the track, and each of its lanes follows the track's own.
    pub fn duplicate_track(&self, part: usize, name: &str) -> Result<String, Refusal> {
        let decl = self.outline.tracks.get(part).ok_or("only a track can be duplicated")?;
        let (name, text) = (self.channel_name("track", name, None)?, &self.text);
        let old = decl.block.name.ok_or("the track has no name")?;
        let lines = blocks::lines_of(text, blocks::strip_words(decl));
        self.edited(|splices| {
            let copies = lines.iter().map(|span| self.copy_renamed(*span, old, name));
            splices.add_lines(decl.end(), copies);
            for block in self.outline.lane_blocks() {
                let lanes =
                    block.lanes.iter().filter(|own| own.key.is_some_and(|key| key.part == part));
                let Some(last) = lanes.clone().next_back() else { continue };
                let copies = lanes.map(|lane| {
                    let old = lane.steps.name;
                    let span = Span::new(line_start(text, old.start()), lane.steps.chain_end());
                    self.copy_renamed(span, old, &LaneName::split(text, old).with_channel(name))
                });
                splices.add_lines(last.steps.chain_end(), copies);
            }
        })
    }

    /// The text of `span`, with `new` in place of `old` if that is a part of it.
    fn copy_renamed(&self, span: Span, old: Span, new: &str) -> String {
        let mut splices = Splices::new(span.of(&self.text));
        if span.range().contains(&old.start()) {
            splices.rename(Span::new(old.start() - span.start(), old.end() - span.start()), new);
        }
        splices.finish()
    }
}
