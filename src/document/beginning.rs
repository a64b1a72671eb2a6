//! A song that is not yet begun, and its first track.

use super::{Document, ParsedSong, Refusal, validate};
use crate::instruments;
use crate::lang::lane::{Step, layout};
use crate::lang::print::{self, Declaration};
use crate::lang::syntax::{LaneKey, find_setting};
use crate::lang::{self, EMPTY_STEPS};
use crate::text::{is_blank, newline, width};

/// What a new song is given, so that its tempo is in view to be changed.
const TEMPO: u32 = 120;

impl Document {
    /// Whether all that the text lacks is a track, as an empty file does.
    pub fn is_unbegun(&self) -> bool {
        let faults = self.diagnostics();
        faults.errors == 1 && faults.first_error().is_some_and(|own| own.message == lang::NO_TRACKS)
    }

    /// Adds the first track below what there is, with a tempo and a pattern if those are missing.
    pub fn begin(&mut self, name: &str, instrument: &str) -> Result<(), Refusal> {
        let (name, text) = (validate::name(name, "track", std::iter::empty())?, self.text());
        let kind = instruments::find(instrument).ok_or("there is no such instrument")?;
        let mut lines = Vec::from_iter((!is_blank(text)).then(|| text.trim_end().to_owned()));
        if find_setting(&self.outline().header, text, "tempo").is_none() {
            lines.push(print::header("tempo", TEMPO));
        }
        let track = Declaration::track(name, kind.name).to_string();
        lines.extend([String::new(), track.clone()]);
        if self.outline().patterns.iter().all(|pattern| pattern.is_implied()) {
            let kind = ParsedSong::compile(track)?.lane_kind(LaneKey { part: 0, target: None });
            let rests = layout::line(&vec![Step::rest(); EMPTY_STEPS as usize], kind);
            // Later lanes line up with this one, so it leaves room for the name of a parameter.
            let gap = " ".repeat((width(name) + ".cutoff  ".len()).max(13) - width(name));
            let lane = format!("{}{name}{gap}{rests}", print::INDENT);
            lines.extend([String::new(), Declaration::pattern("a").into(), lane]);
        }
        let begun = lines.join(newline(text)) + newline(text);
        let compiled = self.compile(&begun);
        if let Some(error) = compiled.diagnostics.first_error() {
            return Err(Refusal(error.message.clone()));
        }
        self.commit(compiled, begun, None);
        Ok(())
    }
}
