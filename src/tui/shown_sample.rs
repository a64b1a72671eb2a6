//! Which part of which recording the sound panel draws for a sample track.

use std::ops::Range;
use std::sync::Arc;

use super::sound_panel::{Row, ShownSound};
use crate::asset::{Recording, Text};
use crate::instruments::Family;
use crate::instruments::sample::{self, Knob, Part};
use crate::lang::syntax::LaneKey;
use crate::live::Status;
use crate::song::{Stage, Target, Token};

/// How many steps back the last note is looked for.
const LOOK_BACK: usize = 32;

pub struct ShownSample {
    /// The file's own name.
    pub name: String,
    pub recording: Arc<Recording>,
    pub index: usize,
    /// How many slices or files the track has.
    pub indexes: usize,
    /// All of these are frames of the recording.
    pub slice_starts: Vec<usize>,
    pub slice_start: usize,
    pub played: Range<usize>,
    pub looped: Option<Range<usize>>,
}

impl ShownSample {
    /// The index is the last note's, at the step that is heard or else at the cursor. While the
    /// `index` knob is selected in a panel that has the keys, it is that knob's.
    pub fn of(sound: ShownSound, status: &Status, has_focus: bool) -> Option<Self> {
        let track = sound.editor.song().track(sound.part)?;
        let texts =
            &Some(track).filter(|own| own.instrument.family == Family::Sampler)?.sound.texts;
        let target = |knob: Knob| Target { stage: Stage::Instrument, knob: knob.into() };
        let number =
            |knob| sound.knob_number(target(knob), &track.sound.params[knob as usize], status);
        let is_on_index = has_focus
            && matches!(sound.selected().1, Row::Knob(own, _) if own == target(Knob::Index));
        let index = last_index(sound, status).filter(|_| !is_on_index);
        let index = index.unwrap_or_else(|| sample::nearest_index(number(Knob::Index)));
        let parts = sample::parts(texts);
        let index = usize::from(index).checked_rem(parts.len())?;
        let Part { file, recording, frames } = parts[index].clone();

        let asset = Text::of(texts, Knob::File.into())?.asset.as_ref()?;
        let mut members = asset.members().iter().filter(|member| member.content.is_ok());
        let name = members.nth(file).unwrap_or(asset).path.file_name()?.to_string_lossy().into();
        let [start, end] = [Knob::Start, Knob::End]
            .map(|knob| (f64::from(number(knob)) * frames.len() as f64).round() as usize);
        let played = match number(Knob::Reverse) > 0.5 {
            true => frames.end.saturating_sub(end)..frames.end.saturating_sub(start),
            false => frames.start + start..frames.start + end,
        };
        let marked = recording.marked_loop.clone().filter(|own| {
            frames.start <= own.start && own.end <= frames.end && overlap(own, &played) > 0
        });
        let looped = match number(Knob::Loop) as u8 {
            0 => None,
            1 => Some(played.clone()),
            _ => marked.or(Some(played.clone())),
        };
        let slices = parts.iter().filter(|part| part.file == file);
        let slice_starts = slices.map(|part| part.frames.start).collect();
        let looped = looped.filter(|own| !own.is_empty());
        Some(Self {
            name,
            recording,
            index,
            indexes: parts.len(),
            slice_starts,
            slice_start: frames.start,
            played,
            looped,
        })
    }

    /// Whether a column of the picture counts as played. The shortest part still has one.
    pub fn lights(&self, column: Range<usize>) -> bool {
        let middle = self.played.start.midpoint(self.played.end);
        2 * overlap(&column, &self.played) > column.len()
            || (column.contains(&middle) && !self.played.is_empty())
    }
}

fn overlap(one: &Range<usize>, other: &Range<usize>) -> usize {
    one.end.min(other.end).saturating_sub(one.start.max(other.start))
}

/// The index that the track's last note names, if it names one.
fn last_index(ShownSound { editor, part, .. }: ShownSound, status: &Status) -> Option<u16> {
    let lane = &editor.grid.lanes[editor.grid.position(LaneKey { part, target: None })?];
    let heard = editor.playing_here(status).filter(|_| !editor.editing);
    let count = heard.map_or(editor.count(), |step| step.turn.count);
    let last = (0..=count).rev().take(LOOK_BACK).find_map(|count| {
        editor.reader().notes(lane, count).into_iter().find_map(|(piece, _)| match piece.token {
            Token::Start(pitch) => Some(pitch),
            _ => None,
        })
    });
    last?.index()
}
