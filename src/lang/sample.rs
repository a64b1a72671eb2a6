//! Warns of a sample track's settings that cannot do what they say.

use super::check::Check;
use super::syntax::Block;
use crate::instruments::sample::{self, Knob, PARAMS, Slicing};
use crate::song::Track;

pub const HAS_NO_INDEXES: &str =
    "does nothing, as the track has one file and no slices; add `slices=16`, or name a folder";

/// This also searches for the attacks of `slices=auto`, so that they are known before the song plays.
pub fn check(check: &mut Check, block: &Block, track: &Track) {
    let texts = &track.sound.texts;
    let Some(samples) = sample::samples(texts) else { return };
    let number = |knob: Knob| track.sound.value(knob).as_fixed();
    let mut warn = |knob: Knob, message: &str| {
        if let Some(setting) = block.setting(check.text, PARAMS[knob as usize].name) {
            check.warning(setting.span(), message.into());
        }
    };
    if !track.takes_indexes() {
        warn(Knob::Index, &format!("`index` {HAS_NO_INDEXES}"));
    }
    if Slicing::of(texts) == Slicing::Auto && sample::parts(texts).len() == 1 {
        let cause = "the file has no cue points or attacks to cut at, so it is one slice";
        warn(Knob::Slices, &format!("{cause}; `slices=16` cuts it into equal parts"));
    }
    let is_marked =
        number(Knob::Loop).is_some_and(|word| PARAMS[Knob::Loop as usize].show(word) == "marked");
    if is_marked && samples.recordings.iter().all(|own| own.marked_loop.is_none()) {
        let which = if samples.is_folder() { "no file here marks a" } else { "the file marks no" };
        warn(Knob::Loop, &format!("{which} loop, so it loops as with `loop=on`"));
    }
    if number(Knob::Start).zip(number(Knob::End)).is_some_and(|(start, end)| end <= start) {
        warn(Knob::End, "`end` is not after `start`, so a note is silent unless a lane moves one");
    }
}
