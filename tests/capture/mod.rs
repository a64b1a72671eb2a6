//! A performance as a song, and a knob's values as a lane.

mod jams;
mod ramps;
mod songs;

use squelch::document::ParsedSong;
use squelch::sequencer::{Course, Cursor, Dial, Step, Transport};
use squelch::song::{STEP, Song, Target, Tick};

#[track_caller]
fn parsed(text: &str) -> ParsedSong {
    ParsedSong::compile(text.into()).unwrap_or_else(|refusal| panic!("{refusal:?} in\n{text}"))
}

fn steps_of(song: &Song) -> Vec<Step> {
    let mut transport = Transport::new(song, Course::Song(0), Some(1));
    std::iter::from_fn(|| transport.step(song)).collect()
}

/// A parameter of the first track as the sequencer gives it, at any time in steps from the top.
fn value_reader(song: &Song, target: Target) -> impl Fn(f64) -> f32 + use<> {
    let settings = song.settings(0, target.stage).unwrap();
    let (param, own) = (&settings.params[target.knob], settings.value(target.knob));
    let mut cursor = Cursor::new(target);
    let steps = Vec::from_iter(steps_of(song).into_iter().map(|step| {
        let mut sweeps = Vec::new();
        cursor.play(song, 0, &step, |offset, sweep| sweeps.push((offset, sweep)));
        (step, sweeps)
    }));
    move |time| {
        let ((step, sweeps), offset) =
            (&steps[time as usize], (time.fract() * STEP as f64).round() as Tick);
        let sweep = sweeps.iter().rfind(|(from, _)| *from <= offset).unwrap().1;
        Dial { sweep, ..Dial::new(own) }.at(param, step.tempo, step.moment(offset))
    }
}
