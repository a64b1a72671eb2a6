//! Jumps every parameter of every table, through the engine, and listens for clicks.
//!
//! A click is treble that the sound does not have while the parameter stands still. A new
//! instrument, effect or parameter is walked as it is; it needs a line in [`SETTINGS`] only if its
//! defaults would hide a click, and one in [`TEXTS`] if it is a text.

use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};

use squelch::dsp::BLOCK;
use squelch::effects::{self, Effect, EffectKind, drive};
use squelch::engine::{self, Controller, Engine, Frame, News};
use squelch::instruments::{self, Family, InstrumentKind, Note, Preset};
use squelch::param::{Kind, Param, Values};
use squelch::sequencer::{Course, Quantize};
use squelch::song::{Song, mixer};

use super::jumps::{CLICK_DB, above};
use super::measure::{db, peak, sine};
use super::rig::RATE;
use crate::common::dx7::{Panel, bank};

/// What to walk an instrument or effect from: dull and steady sounds, and short delays. Each line
/// is a walk of its own.
const SETTINGS: &[(&str, &str)] = &[
    ("acid", "cutoff=200 envmod=0.1 sustain=1"),
    ("fm", "route=\"2>1 4>3 6>5\""),
    ("synth", "wave=tri cutoff=300 envmod=0.1 fsustain=0.5"),
    ("synth", "wave=pulse unison=3 filter=moog cutoff=300 reso=0.6"),
    ("sample", "file=220.wav"),
    ("kick", "decay=2s click=0"),
    ("snare", "decay=1.5s snap=0"),
    ("snare", "decay=1.5s"),
    ("clap", "decay=2s"),
    ("hat", "decay=1s"),
    ("tom", "decay=2s"),
    ("rim", "decay=400 tone=0 snap=0 tune=-12"),
    // A `model` lane leaves `punch` alone, so the settings that it is compared with must too.
    ("cowbell", "decay=2s punch=0.65"),
    ("cymbal", "decay=2s"),
    ("kick", "model=808 decay=2s"),
    ("snare", "model=808 decay=1.5s snap=0"),
    ("snare", "model=808 decay=1.5s"),
    ("clap", "model=808 decay=2s"),
    ("hat", "model=808 decay=1s"),
    ("tom", "model=808 decay=2s"),
    ("rim", "model=808 decay=400 tone=0 snap=0 tune=-12"),
    ("cowbell", "model=808 decay=2s"),
    ("cymbal", "model=808 decay=2s"),
    ("conga", "decay=2s"),
    ("clave", "decay=400 tune=-24"),
    ("shaker", "decay=400"),
    ("kick", "model=909 decay=2s click=0"),
    ("snare", "model=909 decay=1.5s snap=0"),
    ("clap", "model=909 decay=2s"),
    ("hat", "model=909 decay=1s"),
    ("tom", "model=909 decay=2s"),
    ("rim", "model=909 decay=400 tone=0 snap=0 tune=-12"),
    ("cymbal", "model=909 decay=2s"),
    ("ride", "decay=2s"),
    ("chorus", ""),
    ("chorus", "voices=1 depth=1 rate=3 mix=1"),
    ("delay", "time=30 tone=off mix=0.5"),
    ("delay", "time=70 taps=3 pingpong=on predelay=10 mix=0.5"),
    ("phaser", ""),
    ("phaser", "freq=250 feedback=0.8 stages=12 mix=1"),
    ("filter", ""),
    ("filter", "type=hp"),
    ("filter", "type=moog"),
    ("filter", "type=diode"),
    ("filter", "type=elliptic"),
    ("eq", "gain=12"),
    ("eq", "type=lowshelf gain=-12"),
    ("reverb", "mix=1"),
    ("crush", "bits=16 rate=off"),
    ("master", "gain=18"),
];

/// Two values for each text parameter.
const TEXTS: &[(&str, [&str; 2])] = &[
    ("route", ["\"1\"", "\"3>2>1 5>4\""]),
    ("partials", ["1", "\"1 0 0.5\""]),
    ("by", ["other", "\"\""]),
    ("out", ["master", "group"]),
    ("choke", ["hats", "\"\""]),
    ("port", ["td-3", "\"\""]),
    ("file", ["220.wav", "330.wav"]),
    ("slices", ["off", "2"]),
    ("patch", ["\"\"", "soft.syx"]),
    ("voice", ["1 patch=soft.syx", "2 patch=soft.syx"]),
];

/// Where the songs are taken to be, which is beside the tones that they name.
static SONG_PATH: LazyLock<PathBuf> = LazyLock::new(|| {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR"));
    let (sample_rate, sample_format) = (44_100, hound::SampleFormat::Float);
    let spec = hound::WavSpec { channels: 1, sample_rate, bits_per_sample: 32, sample_format };
    for hz in [220.0, 330.0] {
        let mut file = hound::WavWriter::create(folder.join(format!("{hz}.wav")), spec).unwrap();
        sine(hz, 1.0, 4.0, 44_100.0).into_iter().for_each(|x| file.write_sample(x).unwrap());
    }
    let voices = ["1.level=99 1.r1=70", "1.level=99 1.r1=70 1.coarse=2"];
    let voices = voices.map(|settings| Panel::new("", settings));
    std::fs::write(folder.join("soft.syx"), bank(&voices)).unwrap();
    folder.join("walk.acid")
});

/// Parameters whose glide from end to end is itself a chirp through the treble, by the ends of
/// their names. That one jump is judged by the top band alone, where only a break would show.
const CHIRPS: &[(&str, &str)] =
    &[("fm", ".level"), ("fm", ".fixed"), ("drive", "tone"), ("track", "bend")];

/// Parameters that are brighter on the way than at any value that is tried. Their jumps are judged
/// against a slow glide.
const GRITTY: &[(&str, &str)] = &[("crush", "bits"), ("crush", "rate")];

/// Where the treble begins, and the very top, in which a step shows through a bright sound.
const BANDS: [f32; 2] = [4000.0, 23_000.0];
/// How much higher the treble may peak in motion than at rest, as two stretches of noise differ.
const MARGIN_DB: f64 = 6.0;

/// At this tempo a step is no whole number of blocks, or of a note's cycles.
const HEADER: &str = "tempo 263";
const STEP: usize = 2738;
/// When each value takes over from the other, in eighths of a step: three times with room to
/// settle, then faster than any crossfade. [`lane`] says the same.
const JUMPS: [usize; 9] = [16, 24, 32, 40, 41, 42, 43, 44, 45];
const END: usize = 7 * STEP;
/// The attack is over by then.
const FROM: usize = 2 * STEP - BLOCK;

fn lane([one, other]: [&str; 2]) -> String {
    format!("{one}@2 {other} {one} {other} [({one} {other})!2 {one} {other}@3] {other}@9")
}

/// A song in which `KEYS` stands for the settings of the table that is walked.
struct Scene {
    name: &'static str,
    settings: &'static str,
    text: String,
    /// What its lanes begin with.
    path: String,
    params: &'static [Param],
    presets: &'static [Preset],
    /// Takes the place of the track's effect.
    stand_in: Option<&'static EffectKind>,
}

fn settings(name: &'static str) -> Vec<&'static str> {
    let lines = SETTINGS.iter().filter(|line| line.0 == name).map(|line| line.1);
    Some(lines.collect::<Vec<_>>()).filter(|lines| !lines.is_empty()).unwrap_or(vec![""])
}

/// A 220 Hz sine, with `rest` after its track's own settings.
fn tone(rest: &str, master: &str) -> String {
    format!("track t fm route=\"1\" op1.attack=40 {rest}\nmaster limit=off {master}\nt a3@16")
}

fn scenes() -> Vec<Scene> {
    let mut scenes = Vec::new();
    let mut add = |name, text: String, path: &str, params, presets| {
        scenes.extend(settings(name).into_iter().map(|settings| {
            let (text, path) = (text.clone(), path.into());
            Scene { name, settings, text, path, params, presets, stand_in: None }
        }));
    };
    for kind in instruments::ALL.iter().filter(|kind| !kind.is_midi()) {
        let note = if matches!(kind.family, Family::Drum { .. }) { "c2" } else { "a1" };
        let text = format!("track t {} KEYS\nmaster limit=off\nt {note}@16", kind.name);
        add(kind.name, text, "t", kind.params, kind.presets);
    }
    for kind in effects::ALL {
        let mut text = tone(&format!("> {} KEYS", kind.name), "");
        if kind.params.iter().any(|param| param.name == "by") {
            text += "\ntrack other fm route=\"1\" op1.attack=40 gain=-120\nother e3@16";
        }
        add(kind.name, text, &format!("t.{}", kind.name), kind.params, &[]);
    }
    add("track", tone("KEYS", "") + "\nbus group gain=-6", "t", mixer::track::PARAMS, &[]);
    add("master", tone("", "KEYS"), "master", mixer::master::PARAMS, &[]);
    scenes
}

impl Scene {
    fn song(&self, setting: &str, more: &str) -> Arc<Song> {
        let text = self.text.replace("KEYS", &format!("{} {setting}", self.settings));
        let text = format!("{HEADER}\n{text}\n{more}");
        let compiled = squelch::load::resolve(Some(&SONG_PATH), &text);
        let mut song =
            compiled.song.unwrap_or_else(|| panic!("{text}: {:?}", compiled.diagnostics));
        if let Some(kind) = self.stand_in {
            song.channels[0].strip_mut().effects[0].kind = kind;
        }
        Arc::new(song)
    }

    /// The values to jump between, each pair with some that a glide passes on its way. A sound
    /// may be so bright at an extreme that it hides a click, so a short jump is tried too.
    fn jumps(&self, param: &Param) -> Vec<Vec<String>> {
        let neighbours = |words: Vec<&str>| {
            let pairs = words.iter().zip(words.iter().cycle().skip(1));
            pairs.map(|(one, other)| vec![one.to_string(), other.to_string()]).collect()
        };
        let Some((min, max)) = param.range() else {
            return neighbours(match param.kind {
                Kind::Preset => self.presets.iter().map(|preset| preset.name).collect(),
                _ => match TEXTS.iter().find(|(name, _)| *name == param.name) {
                    Some((_, texts)) => texts.to_vec(),
                    None => panic!("TEXTS needs two values for {} {}", self.name, param.name),
                },
            });
        };
        let mut jumps = match param.kind {
            Kind::Choice(words) => return neighbours(words.to_vec()),
            Kind::Whole { step, .. } => vec![vec![min, max], vec![min, min + step as f32]],
            _ => {
                let at = |share: f32| param.between(min, max, share).clamp(min, max);
                let near = (param.share(param.default) - 0.05).clamp(0.0, 0.9);
                vec![vec![min, max, at(0.25), at(0.5), at(0.75)], vec![at(near), at(near + 0.1)]]
            }
        };
        jumps.extend(param.word.iter().flat_map(|&(_, word)| [vec![word, min], vec![word, max]]));
        let show = |values: Vec<f32>| values.into_iter().map(|value| param.show(value)).collect();
        jumps.into_iter().map(show).collect()
    }

    /// Each way of making a jump, with what was heard, and then what is heard at rest.
    fn hear(&self, param: &Param, values: &[String]) -> (Vec<(&'static str, Heard)>, Heard) {
        let songs: Vec<_> =
            values.iter().map(|value| self.song(&format!("{}={value}", param.name), "")).collect();
        // A new text is a new instrument, which plays the note again from its attack.
        let from = if param.range().is_some() { FROM } else { 0 };
        let rests = songs.iter().map(|song| Take::new(song).finish(from));
        let mut still = rests.reduce(Heard::max).unwrap();
        let with_lane = |steps: String| {
            let lane = format!("{}.{} {steps}", self.path, param.name);
            Take::new(&self.song("", &lane)).finish(FROM)
        };
        let is_listed =
            |(name, end): &(&str, &str)| *name == self.name && param.name.ends_with(end);
        let glide = || with_lane(format!("{0}@2 {0}~@4 {1}@10", values[0], values[1]));
        if values.len() > 2 && CHIRPS.iter().any(is_listed) {
            still = still.max(glide());
            still.bands[0] = f64::INFINITY;
        } else if values[0] != "off" && GRITTY.iter().any(is_listed) {
            still = still.max(glide());
        }

        let mut take = Take::new(&songs[0]);
        for (eighths, song) in JUMPS.iter().zip(songs[..2].iter().cycle().skip(1)) {
            take.run_to(eighths * STEP / 8);
            take.controller.set_song(song.clone(), Quantize::Now);
        }
        let mut moved = vec![("reload", take.finish(FROM))];
        if param.range().is_some() {
            moved.push(("lane", with_lane(lane([&values[0], &values[1]]))));
        }
        (moved, still)
    }

    /// Says what clicks.
    fn walk(&self) -> Vec<String> {
        let Self { name, settings, .. } = self;
        let plain = Take::new(&self.song("", "")).finish(FROM);
        assert!(plain.level > 0.01, "{name} needs SETTINGS with which it can be heard");
        let (mut clicks, mut worst) = (Vec::new(), f64::NEG_INFINITY);
        for (param, values) in self
            .params
            .iter()
            .flat_map(|param| self.jumps(param).into_iter().map(move |values| (param, values)))
        {
            let (moved, still) = self.hear(param, &values);
            for (how, moved) in moved {
                let added = moved.added_to(still, plain.level);
                worst = worst.max(added[0]);
                if is_click(added) {
                    let (key, values) = (param.name, &values[..2]);
                    clicks.push(format!("{name} {settings}: {key} {values:?}, {how}: {added:.0?}"));
                }
            }
        }
        println!("walk: {name} {settings}: jumps add at most {worst:.0} dB of treble");
        clicks
    }
}

struct Take {
    controller: Controller,
    engine: Engine,
    audio: Vec<Frame>,
}

impl Take {
    fn new(song: &Arc<Song>) -> Self {
        let (mut controller, engine) = engine::new(RATE as u32, song.clone());
        controller.play(Course::Song(0), None);
        Self { controller, engine, audio: Vec::new() }
    }

    fn run_to(&mut self, frame: usize) {
        let start = self.audio.len();
        self.audio.resize(frame, [0.0; 2]);
        self.engine.process(&mut self.audio[start..]);
        // The engine keeps a sample that is not finite from the output, and reports it instead.
        for report in self.controller.poll() {
            assert!(!matches!(report.news, News::Fault(_)), "{:?}", report.news);
        }
    }

    fn finish(mut self, from: usize) -> Heard {
        self.run_to(END.max(self.audio.len()));
        let mut sides = [0, 1]
            .map(|side| self.audio.iter().map(|frame| frame[side]).collect::<Vec<_>>())
            .to_vec();
        sides.dedup();
        let hear = |side: &Vec<f32>| Heard {
            level: peak(&side[from..]),
            bands: BANDS.map(|hz| peak(&above(hz, side)[from..])),
        };
        sides.iter().map(hear).reduce(Heard::max).unwrap()
    }
}

/// The peak of a sound, and of each of [`BANDS`].
#[derive(Clone, Copy)]
struct Heard {
    level: f64,
    bands: [f64; 2],
}

impl Heard {
    fn max(self, other: Self) -> Self {
        let bands = [0, 1].map(|band| self.bands[band].max(other.bands[band]));
        Self { level: self.level.max(other.level), bands }
    }

    /// Each band's peak against the sound's, in dB, or −∞ if it is as high at rest.
    fn added_to(self, still: Self, least_level: f64) -> [f64; 2] {
        let level = self.level.max(still.level).max(least_level);
        [0, 1].map(|band| {
            let is_new = db(self.bands[band] / still.bands[band]) > MARGIN_DB;
            if is_new { db(self.bands[band] / level) } else { f64::NEG_INFINITY }
        })
    }
}

fn is_click(added: [f64; 2]) -> bool {
    added.iter().any(|&added| added > CLICK_DB)
}

#[test]
fn no_jump_of_any_parameter_clicks() {
    let clicks: Vec<String> = scenes().iter().flat_map(Scene::walk).collect();
    assert!(clicks.is_empty(), "clicks, in dB above 4 and 23 kHz:\n{}", clicks.join("\n"));
}

/// A gain that steps down by a share, with no glide, once `mix` is below a half.
struct Stepper(f32);

impl Effect for Stepper {
    fn process(&mut self, values: Values, left: &mut [f32], right: &mut [f32]) {
        let gain = if values.get(drive::Knob::Mix) < 0.5 { 1.0 - self.0 } else { 1.0 };
        left.iter_mut().chain(right).for_each(|sample| *sample *= gain);
    }

    fn reset(&mut self) {}
}

#[test]
fn the_walk_finds_a_gain_that_steps_by_one_percent() {
    static STEPPER: EffectKind = EffectKind { build: |_| Box::new(Stepper(0.01)), ..drive::KIND };
    let drive = scenes().into_iter().find(|scene| scene.name == "drive").unwrap();
    let clicks = Scene { name: "the control", stand_in: Some(&STEPPER), ..drive }.walk();
    assert!(clicks.len() == 2 && clicks.iter().all(|click| click.contains(": mix ")), "{clicks:?}");
}

#[test]
fn no_tone_that_is_walked_hides_a_step_of_one_percent() {
    let mut hiding = Vec::new();
    for scene in scenes() {
        let song = scene.song("", "");
        let still = Take::new(&song).finish(FROM);
        let finds = |share: &f32| {
            let mut take = Take::new(&song);
            take.run_to(END);
            take.audio[3 * STEP..]
                .iter_mut()
                .for_each(|frame| frame[0] += share * still.level as f32);
            is_click(take.finish(FROM).added_to(still, 0.0))
        };
        let least =
            [0.003, 0.01, 0.03, 0.1, 0.3, 1.0].into_iter().find(finds).unwrap_or(f32::INFINITY);
        println!("walk: {} {} shows a step of {least} of its peak", scene.name, scene.settings);
        let is_noise =
            ["snare", "ride", "clap", "hat", "cowbell", "cymbal", "shaker"].contains(&scene.name);
        hiding.extend((least > 0.01 && !is_noise).then_some(scene.name));
    }
    assert!(hiding.is_empty(), "{hiding:?} need duller SETTINGS");
}

/// Holds `ahead` notes and then `more`, played by hand. Gives what is heard once those begin.
fn crowd(kind: &InstrumentKind, ahead: u32, more: u32) -> Heard {
    let scene = scenes().into_iter().find(|scene| scene.name == kind.name).unwrap();
    let song = scene.song("", "");
    let (controller, engine) = engine::new(RATE as u32, song.clone());
    let mut take = Take { controller, engine, audio: Vec::new() };
    for id in 0..ahead + more {
        take.run_to(if id < ahead { 0 } else { FROM + 701 * (id - ahead + 1) as usize });
        let note = Note {
            id,
            pitch: (33 + id % 16) as f32,
            velocity: 80,
            hit: false,
            open: false,
            index: None,
        };
        take.controller.audition(song.track(0).unwrap().name.id, note);
    }
    take.finish(FROM)
}

#[test]
fn no_instrument_clicks_as_it_steals_a_voice() {
    for kind in
        instruments::ALL.iter().filter(|kind| kind.family == Family::Poly && !kind.is_midi())
    {
        // The same attacks with voices to spare, and the same crowd with no attacks.
        let still = crowd(kind, 16, 0).max(crowd(kind, 0, 16));
        let stealing = crowd(kind, 16, 16);
        let treble = db(stealing.bands[0] / stealing.level);
        println!("walk: {}: stealing leaves {treble:.0} dB of treble, attacks included", kind.name);
        assert!(!is_click(stealing.added_to(still, 0.0)), "{}", kind.name);
    }
}
