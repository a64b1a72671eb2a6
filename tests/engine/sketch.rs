//! Random songs that draw on every instrument, effect and parameter of the tables.

use std::collections::HashMap;
use std::path::Path;

use squelch::asset::AssetKind;
use squelch::instruments::{self, Family, InstrumentKind};
use squelch::param::{Kind, Param};
use squelch::song::mixer;
use squelch::{effects, param};

use super::allocation::Dice;

pub const TRACKS: [&str; 3] = ["p", "q", "r"];
const NOTES: [&str; 8] =
    ["c2@9", "c2~ c3^ _", "[c2 c3]*8 .", "_ c2?~", "c3(3,8)", "0~ 127~", "<c2~ . _>", "g4 _~ ."];
const CHORDS: [&str; 2] = ["[c3,e3,g3]~ [d3,f3] _", "[40,47,52,55,59,64,67,71,76]*3"];
const HITS: [&str; 3] = ["x.X_", "x*16 X?", "x(5,8) _"];

/// Writes the files that the songs name.
pub fn write_assets(folder: &Path, dice: &mut Dice) {
    let (channels, sample_format) = (2, hound::SampleFormat::Int);
    let spec = hound::WavSpec { channels, sample_rate: 22_050, bits_per_sample: 8, sample_format };
    let mut sample = hound::WavWriter::create(folder.join("noise.wav"), spec).unwrap();
    (0..9000).for_each(|_| sample.write_sample(dice.below(256) as i8).unwrap());
    sample.finalize().unwrap();
    let voices: Vec<_> = (0..4096).map(|_| dice.below(100) as u8).collect();
    let bank = [&b"\xF0\x43\0\x09\x20\0"[..], &voices, b"\0\xF7"].concat();
    std::fs::write(folder.join("bank.syx"), bank).unwrap();
}

/// Up to four buses and sends, and random routes between them and some tracks, with no circle.
#[derive(Default)]
pub struct Routing {
    buses: String,
    tracks: HashMap<&'static str, Routes>,
}

#[derive(Default)]
struct Routes {
    settings: String,
    side_chain: String,
    lanes: String,
}

impl Routing {
    /// `strip` draws the settings and effects of a bus.
    pub fn new(
        dice: &mut Dice,
        tracks: &[&'static str],
        strip: impl Fn(&mut Dice) -> String,
    ) -> Self {
        // Sound goes only from a channel to those after it in this list.
        let mut order: Vec<_> = tracks.iter().map(|name| ("track", *name)).collect();
        for name in &["u", "v", "w", "y"][dice.below(3)..] {
            order.insert(dice.below(order.len() + 1), (dice.pick(&["bus", "send"]), name));
        }
        let (mut routing, mut buses) = (Self::default(), Vec::new());
        for (at, &(keyword, name)) in order.iter().enumerate() {
            let routes = dice.routes(name, &order[..at], &order[at + 1..]);
            if keyword == "track" {
                routing.tracks.insert(name, routes);
            } else {
                let Routes { settings, side_chain, .. } = routes;
                let line = format!("{keyword} {name}{settings}{}{side_chain}\n", strip(dice));
                buses.insert(dice.below(buses.len() + 1), line);
            }
        }
        Self { buses: buses.concat(), ..routing }
    }

    pub fn buses(&self) -> &str {
        &self.buses
    }

    /// The end of a track's line: its routes, its `chain`, and perhaps a compressor.
    pub fn track(&self, name: &str, chain: &str) -> String {
        let routed = |own: &Routes| format!("{}{chain}{}", own.settings, own.side_chain);
        self.tracks.get(name).map_or(chain.into(), routed)
    }

    pub fn lanes(&self, track: &str) -> String {
        self.tracks.get(track).map(|own| own.lanes.clone()).unwrap_or_default()
    }
}

/// A song as parts that can be redrawn one at a time.
#[derive(Default)]
pub struct Sketch {
    header: String,
    tracks: [Option<Track>; 3],
    routing: Routing,
}

struct Track {
    instrument: &'static InstrumentKind,
    /// Its settings that build a new processor when they change.
    texts: String,
    settings: String,
    chain: String,
    /// For each of two patterns.
    lanes: [String; 2],
}

impl Sketch {
    pub fn change(&mut self, dice: &mut Dice) {
        let index = dice.below(TRACKS.len());
        let (name, track) = (TRACKS[index], &mut self.tracks[index]);
        match (dice.below(12), track.take()) {
            (0, _) => {}
            (10.., kept) => {
                let strip = |dice: &mut Dice| dice.settings(mixer::bus::PARAMS) + &dice.effects().0;
                (self.routing, *track) = (Routing::new(dice, &TRACKS, strip), kept);
            }
            (1 | 2, kept) => (self.header, *track) = (dice.header(), kept),
            (3 | 4, _) | (_, None) => {
                let instrument = dice.pick(instruments::ALL);
                let texts = dice.texts(instrument);
                *track = Some(dice.track(name, instrument, texts));
            }
            (_, Some(old)) => *track = Some(dice.track(name, old.instrument, old.texts)),
        }
    }

    pub fn text(&self) -> String {
        let mut text = format!("{}track idle kick\n{}", self.header, self.routing.buses());
        let mut send_lanes = String::new();
        for (name, track) in TRACKS.iter().zip(&self.tracks) {
            let Some(Track { instrument, texts, settings, chain, .. }) = track else { continue };
            let routed = self.routing.track(name, chain);
            text += &format!("track {name} {}{texts}{settings}{routed}\n", instrument.name);
            send_lanes += &self.routing.lanes(name);
        }
        for (index, pattern) in ["a", "b"].into_iter().enumerate() {
            text += &format!("pattern {pattern} rate=1/64\nidle x..\n");
            text.extend(self.tracks.iter().flatten().map(|track| &*track.lanes[index]));
        }
        text += "automation\nidle.gain -9~@5 [0 .] . -20 > rev\nmaster.gain .@3 -3~@9 0\n";
        text + &send_lanes
    }
}

impl Dice {
    fn routes(&mut self, name: &str, earlier: &[(&str, &str)], later: &[(&str, &str)]) -> Routes {
        let (mut routes, mut out) = (Routes::default(), "master");
        for &(keyword, to) in later {
            match (keyword, self.below(4)) {
                ("bus", 0 | 1) => out = to,
                ("send", 0) => routes.lanes += &format!("{name}.send.{to} off [0~ -20] . -6\n"),
                ("send", 1 | 2) => routes.settings += &format!(" send.{to}=-{}", self.below(20)),
                _ => {}
            }
        }
        routes.settings += &format!(" out={out}");
        for (_, heard) in earlier.iter().filter(|own| own.0 != "track" && self.below(4) == 0) {
            routes.side_chain += &format!(" > comp by={heard}");
        }
        routes
    }

    fn header(&mut self) -> String {
        let (tempo, swing) = (self.pick(&[20, 133, 300, 400, 400]), 50 + self.below(26));
        let order = self.pick(&["a b", "b", "(a b!2)!3", "b a"]);
        let master = self.settings(mixer::master::PARAMS) + &self.effects().0;
        format!("tempo {tempo}\nswing {swing}%\nmeter 1/16\nsong {order}\nmaster{master}\n")
    }

    fn texts(&mut self, instrument: &InstrumentKind) -> String {
        let has = |kind| instrument.params.iter().find(|param| param.file == Some(kind));
        match (has(AssetKind::Audio), has(AssetKind::Bank), instrument.presets) {
            (Some(file), ..) => {
                let slices = self.pick(&["off", "off", "7", "auto"]);
                format!(" {}=\"noise.wav\" slices={slices}", file.name)
            }
            (_, Some(file), _) if self.below(3) == 0 => {
                format!(" {}=\"bank.syx\" voice={}", file.name, 1 + self.below(32))
            }
            (.., presets @ [_, ..]) if self.below(2) == 0 => {
                format!(" preset={}", presets[self.below(presets.len())].name)
            }
            _ => String::new(),
        }
    }

    fn track(&mut self, name: &str, instrument: &'static InstrumentKind, texts: String) -> Track {
        let (chain, mut tables) = self.effects();
        let own = [instrument.params, mixer::track::PARAMS];
        let settings = own.map(|params| self.settings(params)).concat();
        tables.extend(own.map(|params| (String::new(), params)));
        let lanes = [(); 2].map(|()| {
            let steps = match (instrument.family, self.below(3)) {
                (Family::Drum { .. }, _) | (Family::Sampler, 0) => self.pick(&HITS),
                (Family::Poly, 0) => self.pick(&CHORDS),
                _ => self.pick(&NOTES),
            };
            let (path, params) = &tables[self.below(tables.len())];
            format!("{name} {steps}\n") + &self.lane(&format!("{name}.{path}"), params)
        });
        Track { instrument, texts, settings, chain, lanes }
    }

    /// A chain, and each of its effects' place in a lane's name with its table.
    fn effects(&mut self) -> (String, Vec<(String, &'static [Param])>) {
        let kinds: Vec<_> = (0..self.below(3)).map(|_| self.pick(effects::ALL)).collect();
        let chain =
            kinds.iter().map(|kind| format!(" > {}{}", kind.name, self.settings(kind.params)));
        let tables = kinds.iter().map(|kind| (format!("{}.", kind.name), kind.params));
        (chain.collect(), tables.collect())
    }

    fn settings(&mut self, params: &[Param]) -> String {
        let setting = |param: &Param| {
            let value = match self.below(9) {
                _ if param.name == "by" => "idle".into(),
                0..3 if param.name == "choke" => "group".into(),
                0 if param.sweeps() => {
                    let shape = self.pick(&["sine", "tri", "saw", "square", "random"]);
                    format!("{shape}({},{},1/32)", self.value(param)?, self.value(param)?)
                }
                1 => param.word?.0.into(),
                2 | 3 => self.value(param)?,
                _ => return None,
            };
            Some(format!(" {}={value}", param.name))
        };
        params.iter().filter_map(setting).collect()
    }

    fn lane(&mut self, path: &str, params: &[Param]) -> String {
        let param = self.pick(params);
        let ramp = if param.sweeps() { "~" } else { "" };
        let values = self.value(&param).zip(self.value(&param));
        values
            .map_or(String::new(), |(a, b)| format!("{path}{} {a}{ramp} [{b} {a}] .\n", param.name))
    }

    /// As often at an end of its range as within it.
    fn value(&mut self, param: &Param) -> Option<String> {
        let (min, max) = param.range()?;
        let within = self.below(1000) as f32 / 1000.0;
        let value = param.between(min, max, self.pick(&[0.0, 1.0, within, within])).clamp(min, max);
        Some(match param.kind {
            Kind::Continuous { .. } => param::decimal(value.into(), 4),
            Kind::Whole { step, .. } => param.show(value - (value - min) % step as f32),
            _ => param.show(value.round()),
        })
    }
}
