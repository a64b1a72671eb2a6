//! Yamaha DX7 voices, as the numbers on its panel. Every number is within its range.

use crate::text::{count, nearest, quoted};

/// The names of the parameters that give a bank's file, and one of its voices.
pub const PATCH: &str = "patch";
pub const VOICE: &str = "voice";

/// The voices of one file, of which there is at least one.
#[derive(Clone, PartialEq, Eq)]
pub struct Bank {
    pub patches: Vec<Patch>,
    /// The voices, by index and in order, that had values out of range in the file.
    pub clamped: Vec<usize>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Patch {
    /// Printable ASCII, with single spaces between its words.
    pub name: String,
    /// Operator 1 first.
    pub operators: [Operator; 6],
    /// A level of 50 is the note's own pitch.
    pub pitch: Stages,
    /// From 0.
    pub algorithm: u8,
    /// 0 to 7.
    pub feedback: u8,
    pub lfo: Lfo,
    /// In semitones.
    pub transpose: i8,
}

/// An envelope, from 0 to 99. It stays at its third level until the key is let go.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Stages {
    pub rates: [u8; 4],
    pub levels: [u8; 4],
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Operator {
    pub envelope: Stages,
    /// 0 to 99.
    pub level: u8,
    /// The key, from 0 to 99, on either side of which the level is scaled.
    pub break_point: u8,
    pub left: Slope,
    pub right: Slope,
    /// 0 to 7.
    pub rate_scaling: u8,
    /// How far the LFO moves its level, from 0 to 3.
    pub tremolo: u8,
    /// How far velocity moves its level, from 0 to 7.
    pub touch: u8,
    pub is_fixed: bool,
    /// 0 to 31.
    pub coarse: u8,
    /// 0 to 99.
    pub fine: u8,
    /// −7 to 7.
    pub detune: i8,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Slope {
    /// 0 to 99.
    pub depth: u8,
    pub rises: bool,
    pub is_exponential: bool,
}

/// From 0 to 99, unless it says otherwise.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Lfo {
    pub speed: u8,
    pub delay: u8,
    pub pitch_depth: u8,
    pub level_depth: u8,
    pub restarts: bool,
    pub wave: Wave,
    /// 0 to 7.
    pub pitch_sensitivity: u8,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Wave {
    #[default]
    Triangle,
    SawDown,
    SawUp,
    Square,
    Sine,
    SampleAndHold,
}

/// Whether a bank's voice takes the place of the parameter of `fm` with this name.
pub fn replaces(name: &str) -> bool {
    ![PATCH, VOICE, "bright", "slide", "vibrato", "vibrate"].contains(&name)
}

impl Bank {
    /// The index of the voice with this number, from 1, or else of the first with this name,
    /// whatever its case and spaces.
    pub fn find(&self, voice: &str) -> Result<usize, String> {
        let number = voice.trim().parse::<f64>().ok();
        let numbered = (0..self.patches.len()).find(|&index| number == Some((index + 1) as f64));
        let letters = |name: &str| name.replace(' ', "").to_ascii_lowercase();
        let wanted = letters(voice);
        let names = self.patches.iter().map(|patch| patch.name.as_str());
        let named = || names.clone().position(|name| letters(name) == wanted);
        numbered.or_else(named).ok_or_else(|| {
            let help = match nearest(voice, names.clone()).filter(|_| number.is_none()) {
                Some(name) => format!("did you mean {}?", quoted(name)),
                None => format!(
                    "it has {}, numbered from 1, which `squelch describe FILE` lists",
                    count(self.patches.len() as u64, "voice")
                ),
            };
            format!("the bank has no voice {}; {help}", quoted(voice))
        })
    }
}

impl std::fmt::Debug for Bank {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(&count(self.patches.len() as u64, "voice"))
    }
}
