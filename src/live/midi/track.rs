//! One track of the score, played a second time for the port.

use std::sync::Arc;

use super::outlet::Outlet;
use crate::midi::{TimedMessage, Translator};
use crate::sequencer::{Overrides, Part, Step};
use crate::song::mixer::track::Knob;
use crate::song::{Id, Song, Target, Track, Value};

/// Whether a track's settings, and the lanes of its part, send it to the port.
pub fn is_sent(track: &Track, part: Option<&Part>) -> bool {
    let is_set = |knob: Knob| track.strip.mixer.value(knob) != Value::fixed(0.0);
    let has_lane = |knob: Knob| part.is_some_and(|part| part.moves(Target::mixer(knob)));
    (track.instrument.is_midi()
        || track.port().is_some()
        || is_set(Knob::Channel)
        || has_lane(Knob::Channel))
        && (!is_set(Knob::Mute) || has_lane(Knob::Mute))
}

pub struct MidiTrack {
    pub part: Part,
    /// The track's place in the score.
    index: usize,
    /// The track's latest settings for the instrument that the score was written for.
    track: Arc<Track>,
    home: u8,
    /// Whether it is for another output, or for none.
    is_elsewhere: bool,
    /// There is a translator only while the track is being sent.
    translator: Option<Translator>,
}

impl MidiTrack {
    pub fn new(
        score: &Song,
        index: usize,
        track: &Arc<Track>,
        home: u8,
        old: Option<Self>,
    ) -> Self {
        let (part, track) = (Part::new(score, index), track.clone());
        let mut new = Self { part, index, track, home, is_elsewhere: false, translator: None };
        if let Some(mut old) = old {
            new.part.take_over(&mut old.part);
            (new.home, new.translator) = (old.home, old.translator);
        }
        new
    }

    pub fn id(&self) -> Id {
        self.track.name.id
    }

    /// Takes on its latest settings and channel, if the song still has it. Says whether the notes
    /// that it has sent must end.
    pub fn follow(
        &mut self,
        score: &Song,
        latest: Option<(&Arc<Track>, u8)>,
        silenced: bool,
        outlet: &Outlet,
    ) -> bool {
        let home = self.home;
        if let Some((track, channel)) = latest {
            self.home = channel;
            if track.instrument.name == self.track.instrument.name {
                self.track = track.clone();
            }
        }
        self.is_elsewhere = !outlet.takes(latest.map_or(&self.track, |(track, _)| track));
        if silenced
            || self.is_elsewhere
            || self.home != home
            || !is_sent(&self.track, Some(&self.part))
        {
            return self.translator.take().is_some();
        }
        if let Some(translator) = &mut self.translator {
            translator.take_on(score, self.index, &self.track);
        }
        false
    }

    /// The track's next step starts afresh, with its program and controllers.
    pub fn forget(&mut self) {
        self.translator = None;
    }

    pub fn choke_group(&self) -> Option<Id> {
        self.track.choke_group()
    }

    /// Works out a step's events. A silenced track does too, to keep its place.
    pub fn play(&mut self, score: &Song, step: &Step, upcoming: &[Step], overrides: &Overrides) {
        self.part.set_overrides(self.id(), overrides);
        self.part.play_before(score, &self.track.strip.mixer, step, upcoming);
    }

    /// The messages of the step that it has just played.
    pub fn messages(
        &mut self,
        score: &Song,
        step: &Step,
        chokes: &[u64],
        overrides: &Overrides,
    ) -> Vec<TimedMessage> {
        if self.is_elsewhere || !is_sent(&self.track, Some(&self.part)) {
            return Vec::new();
        }
        let translator = self.translator.get_or_insert_with(|| {
            let mut translator = Translator::new(
                score,
                self.index,
                score.track(self.index).unwrap_or(&self.track),
                self.home,
                None,
            );
            translator.take_on(score, self.index, &self.track);
            translator
        });
        translator.set_overrides(|target| overrides.get(self.track.name.id, target));
        translator.step(step, self.part.events(), chokes).collect()
    }
}
