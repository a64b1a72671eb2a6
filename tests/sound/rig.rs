//! Steps one instrument or effect by hand, in the blocks that the engine would give it.

use squelch::effects::{self, Effect};
use squelch::instruments::{self, Instrument, Note, NoteId, Setup};
use squelch::param::{self, Kind, Knobs, Pace, Param};

pub const RATE: f32 = 48_000.0;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Stereo {
    pub left: Vec<f32>,
    pub right: Vec<f32>,
}

/// Applies `"key=value key=value"`, where a value is a bare number or a word.
fn apply(knobs: &mut Knobs, params: &[Param], settings: &str, pace: Pace) {
    for setting in settings.split_whitespace() {
        let (key, text) = setting.split_once('=').expect("key=value");
        let index = param::find(params, key).unwrap_or_else(|| panic!("no parameter {key}"));
        let value = match (params[index].kind, params[index].word) {
            (_, Some((word, value))) if word == text => value,
            (Kind::Choice(words), _) => words.iter().position(|word| *word == text).unwrap() as f32,
            _ => text.parse().unwrap(),
        };
        knobs.set(index, value, pace);
    }
}

fn in_blocks(
    knobs: &mut Knobs,
    audio: &mut Stereo,
    mut run: impl FnMut(param::Values, &mut [f32], &mut [f32]),
) {
    let mut at = 0;
    while at < audio.left.len() {
        let end = (at + knobs.block_limit()).min(audio.left.len());
        run(knobs.advance(end - at), &mut audio.left[at..end], &mut audio.right[at..end]);
        at = end;
    }
}

pub struct Voice {
    pub instrument: Box<dyn Instrument>,
    pub knobs: Knobs,
    params: &'static [Param],
    rate: f32,
    last_id: NoteId,
}

impl Voice {
    pub fn new(name: &str, settings: &str) -> Self {
        Self::build(name, settings, &[], RATE)
    }

    pub fn build(name: &str, settings: &str, texts: &[(&str, &str)], rate: f32) -> Self {
        let kind = instruments::find(name).expect("an instrument");
        let texts = texts
            .iter()
            .map(|(key, text)| (param::find(kind.params, key).unwrap(), text.to_string().into()))
            .collect();
        let instrument = (kind.build)(&Setup { sample_rate: rate, seed: 1, texts });
        let mut knobs = Knobs::new(kind.params, rate);
        let model = settings.split_whitespace().find_map(|own| own.strip_prefix("model="));
        for &(knob, default) in model.map_or(&[][..], |name| kind.model(name).unwrap().defaults) {
            knobs.set(knob, default, Pace::Follow);
        }
        apply(&mut knobs, kind.params, settings, Pace::Follow);
        Self { instrument, knobs, params: kind.params, rate, last_id: 0 }
    }

    /// Changes settings as a lane would.
    pub fn set(&mut self, settings: &str) {
        apply(&mut self.knobs, self.params, settings, Pace::Lane);
    }

    pub fn note(&mut self, pitch: f32, velocity: u8) -> Note {
        self.last_id += 1;
        Note { id: self.last_id, pitch, velocity, hit: false, open: false, index: None }
    }

    pub fn start(&mut self, pitch: f32, velocity: u8) -> NoteId {
        let note = self.note(pitch, velocity);
        self.instrument.start(note, self.knobs.targets());
        note.id
    }

    pub fn slide(&mut self, from: NoteId, pitch: f32, velocity: u8) -> NoteId {
        let note = self.note(pitch, velocity);
        self.instrument.slide(from, note, self.knobs.targets());
        note.id
    }

    pub fn render(&mut self, seconds: f32) -> Stereo {
        let silence = vec![0.0; (seconds * self.rate).round() as usize];
        let mut audio = Stereo { left: silence.clone(), right: silence };
        in_blocks(&mut self.knobs, &mut audio, |values, left, right| {
            if !self.instrument.is_silent() {
                self.instrument.render(values, left, right);
            }
        });
        audio
    }
}

pub struct Pedal {
    pub effect: Box<dyn Effect>,
    pub knobs: Knobs,
    params: &'static [Param],
}

impl Pedal {
    pub fn new(name: &str, settings: &str) -> Self {
        Self::build(name, settings, RATE)
    }

    pub fn build(name: &str, settings: &str, rate: f32) -> Self {
        let kind = effects::find(name).expect("an effect");
        let mut knobs = Knobs::new(kind.params, rate);
        apply(&mut knobs, kind.params, settings, Pace::Follow);
        Self { effect: (kind.build)(rate), knobs, params: kind.params }
    }

    /// Changes settings as a lane would.
    pub fn set(&mut self, settings: &str) {
        apply(&mut self.knobs, self.params, settings, Pace::Lane);
    }

    /// Feeds `input` to both channels.
    pub fn process(&mut self, input: &[f32]) -> Stereo {
        self.process_sides(input, input)
    }

    pub fn process_sides(&mut self, left: &[f32], right: &[f32]) -> Stereo {
        let mut audio = Stereo { left: left.to_vec(), right: right.to_vec() };
        in_blocks(&mut self.knobs, &mut audio, |values, left, right| {
            self.effect.process(values, left, right);
        });
        audio
    }
}
