//! What each index of a sample track plays: a file of a folder, or a slice of a file.

use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use super::{Knob, attacks};
use crate::asset::{Recording, Samples, Text};

const EQUAL_SLICES: RangeInclusive<usize> = 2..=256;
/// Sound before a file's first cue point is a slice too, if it peaks above this: −50 dBFS.
const AUDIBLE: f32 = 0.003;

/// What a track's `slices` asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slicing {
    Off,
    Equal(usize),
    Auto,
}

impl Slicing {
    /// Of a track with these text parameters.
    pub fn of(texts: &[(usize, Text)]) -> Self {
        let text = Text::of(texts, Knob::Slices.into());
        text.and_then(|text| Self::parse(&text.words).ok()).unwrap_or(Self::Off)
    }

    pub(super) fn parse(word: &str) -> Result<Self, String> {
        match word.parse() {
            Ok(count) if EQUAL_SLICES.contains(&count) => Ok(Self::Equal(count)),
            _ if word.eq_ignore_ascii_case("auto") => Ok(Self::Auto),
            _ if word.eq_ignore_ascii_case("off") => Ok(Self::Off),
            _ => Err(format!(
                "`slices` cannot be {}; it takes a whole number from {} to {}, auto or off",
                crate::text::quoted(word),
                EQUAL_SLICES.start(),
                EQUAL_SLICES.end()
            )),
        }
    }

    /// The first frame of each slice. There is at least one.
    fn starts(self, recording: &Recording) -> Vec<usize> {
        match (self, &recording.cues[..]) {
            (Self::Off, _) => vec![0],
            (Self::Equal(count), _) => {
                let share = recording.frames() as f64 / count as f64;
                (0..count).map(|nth| (nth as f64 * share).round() as usize).collect()
            }
            // Some editors put a cue at the start of every file, which cuts nothing.
            (Self::Auto, [] | [0]) => {
                recording.attacks.get_or_init(|| attacks::find(recording)).clone()
            }
            (Self::Auto, cues @ [first, ..]) => {
                let mut lead = recording.channels.iter().flat_map(|channel| &channel[..*first]);
                let start = lead.any(|sample| sample.abs() > AUDIBLE).then_some(0);
                start.into_iter().chain(cues.iter().copied()).collect()
            }
        }
    }
}

#[derive(Clone, Debug)]
pub struct Part {
    /// The recording's place among those of its folder.
    pub file: usize,
    pub recording: Arc<Recording>,
    pub frames: Range<usize>,
}

/// The sound that a sample track with these text parameters names, if it has been read.
pub fn samples(texts: &[(usize, Text)]) -> Option<&Samples> {
    Text::of(texts, Knob::File.into())?.asset.as_ref()?.samples()
}

/// One part for each index: the slices of the first file, then those of the next. The first call
/// for a file may search it for attacks, so this is not for the audio thread.
pub fn parts(texts: &[(usize, Text)]) -> Vec<Part> {
    let (slicing, mut parts) = (Slicing::of(texts), Vec::new());
    for (file, recording) in samples(texts).into_iter().flat_map(|own| &own.recordings).enumerate()
    {
        let starts = slicing.starts(recording);
        let ends = starts.iter().skip(1).copied().chain([recording.frames()]);
        parts.extend(starts.iter().zip(ends).map(|(start, end)| Part {
            file,
            recording: recording.clone(),
            frames: *start..end,
        }));
    }
    parts
}
