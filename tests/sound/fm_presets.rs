//! The FM presets: their levels, and the marks by which each instrument is known.

use squelch::instruments::{self, Preset};
use squelch::lang;

use super::measure::{Spectrum, db, peak, rms};
use super::rig::{RATE, Voice};

/// Loads a preset, with its units turned into the rig's bare numbers and `extra` keys over it.
pub fn preset(name: &str, extra: &str) -> Voice {
    let presets = instruments::find("fm").unwrap().presets;
    let settings = presets.iter().find(|preset| preset.name == name).expect("a preset").settings;
    let (route, rest) = settings.strip_prefix("route=\"").unwrap().split_once('"').unwrap();
    let bare = rest.split_whitespace().map(|setting| {
        let number = setting.trim_end_matches(char::is_alphabetic);
        let scale = if &setting[number.len()..] == "s" { "e3" } else { "" };
        format!("{number}{scale} ")
    });
    Voice::build("fm", &(bare.collect::<String>() + extra), &[("route", route)], RATE)
}

const A3_HZ: f64 = 220.0;

/// Three seconds of a held note.
struct Held(Vec<f32>);

impl Held {
    fn new(name: &str, extra: &str, pitch: f32, velocity: u8) -> Self {
        let mut voice = preset(name, extra);
        voice.start(pitch, velocity);
        Self(voice.render(3.0).left)
    }

    fn a3(name: &str) -> Self {
        Self::new(name, "", 57.0, 80)
    }

    fn part(&self, from: f32, to: f32) -> &[f32] {
        &self.0[(from * RATE) as usize..(to * RATE) as usize]
    }

    fn spectrum(&self, from: f32, to: f32) -> Spectrum {
        Spectrum::of(self.part(from, to), RATE)
    }

    /// The centre of the spectrum, in harmonics of a3.
    fn brightness(&self, from: f32, to: f32) -> f64 {
        self.spectrum(from, to).centroid(20.0, 20_000.0) / A3_HZ
    }

    /// How much the level has grown from its first 50 ms to 100 ms around `time`, in dB.
    fn growth(&self, time: f32) -> f64 {
        db(rms(self.part(time - 0.05, time + 0.05)) / rms(self.part(0.0, 0.05)))
    }
}

#[test]
fn the_nine_presets_are_matched_in_level() {
    let presets = instruments::find("fm").unwrap().presets;
    let names: Vec<_> = presets.iter().map(|preset| preset.name).collect();
    assert_eq!(names.join(" "), "epiano bass bell brass flute pad pluck organ marimba");
    for name in names {
        for pitch in [36.0, 60.0, 84.0] {
            let held = Held::new(name, "", pitch, 80);
            let top = db(peak(&held.0));
            let loudest = db(held.0.windows(9600).step_by(960).map(rms).fold(0.0, f64::max));
            println!("fm {name} at {pitch}: peak {top:.1} dBFS, loudest 200 ms {loudest:.1} dBFS");
            assert!((top + 12.0).abs() <= 2.5 && (loudest + 18.0).abs() <= 1.5, "{name}");
        }
    }
}

#[test]
fn the_epiano_pings_dies_away_and_barks_when_hit_hard() {
    let held = Held::a3("epiano");
    let tine = |from: f32| held.spectrum(from, from + 0.1).amplitude(15.0 * A3_HZ);
    assert!(db(tine(0.0) / tine(0.6)) > 30.0 && held.growth(2.9) < -12.0);
    let [soft, hard] = [40, 127].map(|vel| Held::new("epiano", "", 57.0, vel).brightness(0.0, 0.2));
    assert!(hard > 1.5 * soft, "{soft} and {hard}");
}

#[test]
fn the_bass_and_the_pluck_start_bright_and_close() {
    for name in ["bass", "pluck"] {
        let held = Held::a3(name);
        assert!(held.brightness(0.0, 0.06) > 1.5 * held.brightness(0.6, 0.8), "{name}");
    }
    assert!(Held::a3("bass").growth(2.0) > -6.0 && Held::a3("pluck").growth(2.0) < -30.0);
}

#[test]
fn the_bell_is_inharmonic_and_rings_long() {
    let held = Held::a3("bell");
    assert!(held.spectrum(0.0, 0.5).aliasing_db(A3_HZ) > -3.0 && held.growth(2.0) > -15.0);
}

#[test]
fn the_brass_brightens_as_it_swells() {
    let held = Held::a3("brass");
    assert!(held.brightness(0.08, 0.16) > 1.3 * held.brightness(0.0, 0.025));
    assert!(held.brightness(1.0, 2.0) > 2.0 && held.growth(2.0) > 0.0);
}

#[test]
fn the_flute_has_breath_and_a_chiff() {
    let flute = |extra: &str| Held::new("flute", extra, 81.0, 80);
    let (whole, dry) = (flute(""), flute("breath=0 chiff=0"));
    let band = |held: &Held, from: f32, to: f32, hz: f64| {
        db(held.spectrum(from, to).band(hz - 60.0, hz + 60.0).sqrt())
    };
    for hz in [730.0, 1610.0, 11_500.0] {
        assert!(band(&whole, 1.0, 3.0, hz) > band(&dry, 1.0, 3.0, hz) + 20.0, "{hz} Hz");
    }
    assert!(band(&whole, 1.0, 3.0, 11_500.0) > band(&whole, 1.0, 3.0, 18_000.0) + 6.0);
    let hiss = |from: f32| whole.spectrum(from, from + 0.08).band(9000.0, 14_000.0);
    assert!(hiss(0.0) > 2.0 * hiss(1.0));

    let chiffed = flute("breath=0");
    let chiff = Held(chiffed.0.iter().zip(&dry.0).map(|(with, without)| with - without).collect());
    for hz in [1.14 * 880.0, 1.49 * 880.0] {
        let centre = chiff.spectrum(0.0, 0.1).centroid(hz - 100.0, hz + 100.0);
        assert!((centre / hz - 1.0).abs() < 0.006, "{centre} Hz");
    }
    assert!(db(peak(chiff.part(0.0, 0.05))) > -32.0 && db(peak(chiff.part(0.3, 3.0))) < -80.0);
}

#[test]
fn the_pad_swells_and_the_organ_stays_level() {
    assert!(Held::a3("pad").growth(1.0) > 12.0);
    let organ = Held::a3("organ");
    assert!(organ.growth(2.5).abs() < 3.0);
    for drawbar in [0.5, 1.0, 1.5, 2.0] {
        assert!(db(organ.spectrum(1.0, 1.3).amplitude(drawbar * A3_HZ)) > -30.0, "{drawbar}");
    }
}

#[test]
fn the_marimba_is_short_with_its_overtone_two_octaves_up() {
    let held = Held::a3("marimba");
    let spectrum = held.spectrum(0.02, 0.17);
    assert!(db(spectrum.amplitude(4.0 * A3_HZ) / spectrum.amplitude(3.0 * A3_HZ)) > 20.0);
    assert!(held.growth(1.0) < -30.0);
}

#[test]
fn every_preset_is_valid_in_the_song_language() {
    for Preset { name, settings, .. } in instruments::find("fm").unwrap().presets {
        let written_out = settings.replace('\n', " ");
        for keys in [format!("preset={name}"), written_out] {
            let text = format!("track keys fm {keys}\npattern a\n  keys c4\n");
            assert!(lang::compile(&text).song.is_some(), "{text}");
        }
    }
}
