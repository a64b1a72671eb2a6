//! The voices of a polyphonic instrument: which note has which, and which gives way to a new one.

use super::NoteId;
use crate::dsp::units::smoothstep;

const POLYPHONY: usize = 16;
/// A stolen voice fades out in a spare slot, so the note that took its place starts on time.
const SLOTS: usize = 3 * POLYPHONY;
const STEAL_MS: f32 = 8.0;

#[derive(Clone, Debug)]
pub struct VoiceSlot<V> {
    pub voice: V,
    /// The note that holds it, until that is released.
    note: Option<NoteId>,
    /// What is left of a stolen voice, from 1 to 0.
    stolen: Option<f32>,
    has_sounded: bool,
}

impl<V> VoiceSlot<V> {
    /// Moves on by a block of `ms`, and gives the gain that the voice must reach by its end.
    #[inline]
    pub fn advance(&mut self, ms: f32) -> f32 {
        self.has_sounded = true;
        let Some(left) = &mut self.stolen else { return 1.0 };
        *left = (*left - ms / STEAL_MS).max(0.0);
        smoothstep(*left)
    }
}

/// The sounding voices, oldest first and with no gaps. Only `default` allocates.
#[derive(Debug)]
pub struct Voices<V>(Vec<VoiceSlot<V>>);

impl<V> Default for Voices<V> {
    fn default() -> Self {
        Self(Vec::with_capacity(SLOTS))
    }
}

impl<V: Copy> Voices<V> {
    /// Adds a voice, stealing the quietest if all are in use, and the oldest of equals.
    /// `loudness` should count a voice in its attack as the level that it is rising to.
    pub fn start(&mut self, note: NoteId, voice: V, loudness: impl Fn(&V) -> f32) {
        let playing = |slot: &VoiceSlot<V>| slot.stolen.is_none();
        if self.0.iter().filter(|slot| playing(slot)).count() == POLYPHONY
            && let Some(index) = self.least(|slot| playing(slot).then(|| loudness(&slot.voice)))
        {
            let slot = &mut self.0[index];
            (slot.note, slot.stolen) = (None, Some(1.0));
            if !slot.has_sounded {
                self.0.remove(index);
            }
        }
        if self.0.len() == SLOTS
            && let Some(index) = self.least(|slot| slot.stolen)
        {
            self.0.remove(index);
        }
        self.0.push(VoiceSlot { voice, note: Some(note), stolen: None, has_sounded: false });
    }

    /// Gives the voice that note `from` holds to note `to`.
    pub fn hand_over(&mut self, from: NoteId, to: NoteId) -> Option<&mut V> {
        self.reassign(from, Some(to))
    }

    /// Lets go of a note's voice, which sounds on until [`Self::retire`] takes it.
    pub fn release(&mut self, note: NoteId) -> Option<&mut V> {
        self.reassign(note, None)
    }

    /// Drops the voices that have ended, and the stolen ones that have faded.
    pub fn retire(&mut self, has_ended: impl Fn(&V) -> bool) {
        self.0.retain(|slot| slot.stolen != Some(0.0) && !has_ended(&slot.voice));
    }

    pub fn slots(&mut self) -> &mut [VoiceSlot<V>] {
        &mut self.0
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }

    fn reassign(&mut self, from: NoteId, to: Option<NoteId>) -> Option<&mut V> {
        let slot = self.0.iter_mut().find(|slot| slot.note == Some(from))?;
        slot.note = to;
        Some(&mut slot.voice)
    }

    fn least(&self, score: impl Fn(&VoiceSlot<V>) -> Option<f32>) -> Option<usize> {
        let scores = self.0.iter().enumerate().filter_map(|(at, slot)| Some((at, score(slot)?)));
        scores.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(at, _)| at)
    }
}
