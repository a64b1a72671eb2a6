//! The song's scale, and how each lane writes its pitches.

use crate::document::blocks;
use crate::document::{ParsedSong, Refusal};
use crate::lang::lane::{Notation, parse_terms};
use crate::lang::print;
use crate::lang::syntax::LaneKey;
use crate::song::Pitch;

impl ParsedSong {
    /// A lane with no notes yet is written in degrees, if the song has a scale.
    pub fn notation(&self, pattern: usize, key: LaneKey, flats: bool) -> Notation {
        let track = self.song.track(key.part).filter(|_| key.target.is_none());
        let has_indexes = track.is_some_and(|own| own.takes_indexes());
        let has_degrees = self.takes_piano(key) && !has_indexes && self.song.scale.is_some();
        let lane = self.song.patterns[pattern].parts[key.part].notes.iter().filter(|_| has_degrees);
        let lean = lane.flat_map(|lane| lane.root.words()).map(|pitch| match pitch {
            Pitch::Degree { .. } => 1_i64,
            Pitch::Note(_) | Pitch::Indexed { key: Some(_), .. } => -1,
            Pitch::Hit | Pitch::OpenHit | Pitch::Indexed { key: None, .. } => 0,
        });
        let tuning = has_degrees.then(|| self.song.tuning(pattern, key.part));
        Notation {
            tuning,
            has_indexes,
            writes_degrees: has_degrees && lean.sum::<i64>() >= 0,
            flats,
        }
    }

    /// What follows `scale` on the line that counts.
    pub fn scale_text(&self) -> Option<&str> {
        self.outline.scales.last().map(|line| line.steps_span().of(&self.text))
    }

    /// With nothing typed, the song has no scale.
    pub fn set_scale(&self, typed: &str) -> Result<String, Refusal> {
        let (typed, text, lines) = (typed.trim(), &self.text, &self.outline.scales);
        parse_terms(typed)?;
        let line = print::header("scale", typed);
        self.edited(|splices| match (lines.last(), self.outline.header.last()) {
            _ if typed.is_empty() => lines.iter().for_each(|line| splices.remove(line.span())),
            (Some(old), _) => blocks::replace_body(splices, old, typed),
            (None, Some(last)) => {
                splices.add_lines(
                    last.key.start(),
                    [blocks::before(text, last.key.start()).to_owned() + &line],
                );
            }
            (None, None) => blocks::add_first_line(splices, text, line),
        })
    }
}
