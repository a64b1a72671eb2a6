//! The master's `tempo` and `fill`, which the transport needs before any part can play a step.

use super::controls::{Cursor, Dial, Sweep};
use super::overrides::Overrides;
use super::step::Step;
use crate::song::mixer::master::{Knob, PARAMS};
use crate::song::{Id, Settings, Song, Target, Value};

const AUTO: Value = Value::fixed(0.0);
/// The place of `on` among the words of `fill`.
const FILL_ON: f32 = 1.0;

pub fn settings(song: &Song) -> &Settings {
    &song.strip(song.master_index()).mixer
}

#[derive(Clone, Copy, Debug)]
pub struct MasterLanes {
    part: usize,
    /// A cursor for each of the two that has a lane somewhere.
    tempo: Option<Cursor>,
    fill: Option<Cursor>,
    tempo_by_hand: Option<Value>,
    fill_by_hand: Option<Value>,
}

impl MasterLanes {
    pub fn new(song: &Song) -> Self {
        let part = song.master_index();
        let cursor =
            |knob| song.moves(part, Target::mixer(knob)).then(|| Cursor::new(Target::mixer(knob)));
        let (tempo, fill) = (cursor(Knob::Tempo), cursor(Knob::Fill));
        Self { part, tempo, fill, tempo_by_hand: None, fill_by_hand: None }
    }

    pub fn set_overrides(&mut self, overrides: &Overrides) {
        self.tempo_by_hand = overrides.get(Id::MASTER, Target::mixer(Knob::Tempo));
        self.fill_by_hand = overrides.get(Id::MASTER, Target::mixer(Knob::Fill));
    }

    pub fn take_over(&mut self, old: &Self) {
        for (cursor, old) in [(&mut self.tempo, &old.tempo), (&mut self.fill, &old.fill)] {
            cursor.iter_mut().zip(old).for_each(|(cursor, old)| cursor.take_over(old));
        }
    }

    /// Whether a fill is on during a step whose turn says what `auto` would give.
    pub fn fill(&mut self, song: &Song, master: &Settings, step: &Step) -> bool {
        let sweep = first_sweep(&mut self.fill, song, self.part, step);
        match *(Dial { own: master.value(Knob::Fill), sweep, hand: self.fill_by_hand }).base() {
            AUTO => step.turn.fill,
            forced => forced == Value::fixed(FILL_ON),
        }
    }

    /// The tempo at the start of a step that has its pattern's.
    pub fn tempo(&mut self, song: &Song, master: &Settings, step: &Step) -> f64 {
        let sweep = first_sweep(&mut self.tempo, song, self.part, step);
        let dial = Dial { own: master.value(Knob::Tempo), sweep, hand: self.tempo_by_hand };
        if *dial.base() == AUTO && !dial.is_ramping() {
            return step.tempo;
        }
        let known = |value| if value == AUTO { Value::fixed(step.tempo as f32) } else { value };
        let sweep = Sweep { from: sweep.from.map(known), to: sweep.to.map(known), ..sweep };
        let dial = Dial { own: known(dial.own), sweep, ..dial };
        dial.at(&PARAMS[Knob::Tempo as usize], step.tempo, step.start).into()
    }
}

fn first_sweep(cursor: &mut Option<Cursor>, song: &Song, part: usize, step: &Step) -> Sweep {
    cursor.as_mut().map(|cursor| cursor.first_sweep(song, part, step)).unwrap_or_default()
}
