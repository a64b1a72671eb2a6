//! What the numbers on a DX7's panel mean in levels, times and frequencies.
//!
//! A level is in doublings, of 6.02 dB each, and 0 is an operator at full output. The hardware
//! counts in 256ths of one, and its roundings are kept since voices were tuned by ear to them.

use crate::dsp::units::note_to_hz;
use crate::dx7_bank::{Lfo, Operator};

const UNIT: f32 = 1.0 / 256.0;
/// The lowest level that an envelope goes to, −90 dB, at which an operator is silent.
pub const FLOOR: f32 = -15.0 + 16.0 * UNIT;
/// The index of a modulator at full output, in turns.
pub const FULL_INDEX: f32 = 2.0;

/// A level from 0 to 99 in steps of 0.75 dB, from 0 to 127. The lowest twenty lie further apart.
fn steps(level: u8) -> i32 {
    const LOW: [u8; 20] =
        [0, 5, 9, 13, 17, 20, 23, 25, 27, 29, 31, 33, 35, 37, 39, 41, 42, 43, 45, 46];
    LOW.get(usize::from(level)).map_or(28 + i32::from(level), |&low| low.into())
}

/// The steps that keyboard level scaling adds. It takes the keys in threes.
fn key_steps(op: &Operator, key: i32) -> i32 {
    const EXPONENTIAL: [u8; 33] = [
        0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 11, 14, 16, 19, 23, 27, 33, 39, 47, 56, 66, 80, 94, 110, 126,
        142, 158, 174, 190, 206, 222, 238, 250,
    ];
    let above = key - 17 - i32::from(op.break_point);
    let slope = if above < 0 { op.left } else { op.right };
    let group = (above.abs() + 1) / 3;
    let curve =
        if slope.is_exponential { EXPONENTIAL[group.min(32) as usize].into() } else { 8 * group };
    let size = curve * i32::from(slope.depth) * 329 / 32_768;
    if slope.rises { size } else { -size }
}

/// The half-steps that velocity adds. It adds none at about 100.
fn touch_half_steps(op: &Operator, velocity: u8) -> i32 {
    const CURVE: [u8; 64] = [
        0, 70, 86, 97, 106, 114, 121, 126, 132, 138, 142, 148, 152, 156, 160, 163, 166, 170, 173,
        174, 178, 181, 184, 186, 189, 190, 194, 196, 198, 200, 202, 205, 206, 209, 211, 214, 216,
        218, 220, 222, 224, 225, 227, 229, 230, 232, 233, 235, 237, 238, 240, 241, 242, 243, 244,
        246, 246, 248, 249, 250, 251, 252, 253, 254,
    ];
    let force = i32::from(CURVE[usize::from(velocity.min(127) / 2)]) - 239;
    (i32::from(op.touch) * force + 7).div_euclid(8)
}

/// An operator's level for one note, with its envelope at the top.
pub fn output_level(op: &Operator, key: i32, velocity: u8) -> f32 {
    let scaled = (steps(op.level) + key_steps(op, key)).min(127);
    ((32 * scaled + 16 * touch_half_steps(op, velocity)).max(0) - 32 * 127) as f32 * UNIT
}

/// Where one of an envelope's levels puts an operator. They move in pairs of steps.
pub fn stage_level(level: u8, output_level: f32) -> f32 {
    (output_level + (steps(level) / 2 - 63) as f32 * 0.25).max(FLOOR)
}

/// What keyboard rate scaling adds to each speed.
pub fn haste(op: &Operator, key: i32) -> u8 {
    (key / 3 - 7).clamp(0, 31) as u8 * op.rate_scaling / 8
}

/// A speed in doublings a second. There are 64, four to the octave, from 0.25 dB a second.
pub fn fall_speed(rate: u8, haste: u8) -> f32 {
    const SLOWEST: f32 = 44_100.0 / (1 << 20) as f32;
    let speed = (u32::from(rate) * 41 / 64 + u32::from(haste)).min(63);
    SLOWEST * ((4 + speed % 4) << (speed / 4)) as f32 / 4.0
}

/// The seconds that a stage takes when it has nowhere to go: as long as a fall of 10 dB.
pub fn pause(rate: u8, haste: u8) -> f32 {
    430.0 * UNIT / fall_speed((rate + haste).min(99), 0)
}

/// The seconds that a first stage waits at level 0.
pub fn opening_pause(rate: u8, haste: u8) -> f32 {
    pause(rate, haste) / if rate + haste < 77 { 20.0 } else { 1.0 }
}

/// An operator's frequency as a multiple of the note's, or in Hz if it is fixed.
pub fn frequency(op: &Operator, pitch: f32) -> f32 {
    let (fine, detune) = (f32::from(op.fine) / 100.0, f32::from(op.detune));
    if op.is_fixed {
        return 10f32.powf(f32::from(op.coarse % 4) + fine) * (0.000_802 * detune.max(0.0)).exp2();
    }
    // A step of detune is 2 cents at c2, and half a cent at c7.
    let octave = note_to_hz(pitch).log2();
    let step = 0.002_986 * octave * (-0.396 * octave).exp();
    f32::from(op.coarse).max(0.5) * (1.0 + fine) * (step * detune).exp2()
}

/// A level of the pitch envelope, in octaves. The middle is even, and the ends are stretched.
pub fn pitch_level(level: u8) -> f32 {
    const LOW: [i8; 17] =
        [-128, -116, -104, -95, -85, -76, -68, -61, -56, -52, -49, -46, -43, -41, -39, -37, -35];
    const HIGH: [i8; 14] = [38, 40, 43, 46, 49, 53, 58, 65, 73, 82, 92, 103, 115, 127];
    let steps = match usize::from(level) {
        low @ ..17 => LOW[low],
        high @ 86.. => HIGH[high - 86],
        _ => level as i8 - 50,
    };
    f32::from(steps) / 32.0
}

/// A rate of the pitch envelope, in octaves a second.
pub fn pitch_speed(rate: u8) -> f32 {
    const SPEEDS: [u8; 100] = [
        1, 2, 3, 3, 4, 4, 5, 5, 6, 6, 7, 7, 8, 8, 9, 9, 10, 10, 11, 11, 12, 12, 13, 13, 14, 14, 15,
        16, 16, 17, 18, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 30, 31, 33, 34, 36, 37, 38, 39,
        41, 42, 44, 46, 47, 49, 51, 53, 54, 56, 58, 60, 62, 64, 66, 68, 70, 72, 74, 76, 79, 82, 85,
        88, 91, 94, 98, 102, 106, 110, 115, 120, 125, 130, 135, 141, 147, 153, 159, 165, 171, 178,
        185, 193, 202, 211, 232, 243, 254, 255,
    ];
    f32::from(SPEEDS[usize::from(rate)]) / 21.3
}

/// The LFO's speed and delay are counted in this many Hz.
const LFO_UNIT: f32 = 0.005_865;

/// 0 to 99, spread over 0 to 255.
fn byte(value: u8) -> u16 {
    u16::from(value) * 165 / 64
}

/// The LFO's rate, from 0.065 to 51 Hz: even up to 10 Hz, and then steeper.
pub fn lfo_hz(lfo: &Lfo) -> f32 {
    let speed = byte(lfo.speed).max(1);
    LFO_UNIT * f32::from(speed * (11 + speed.saturating_sub(160) / 4))
}

/// The seconds for which the LFO waits, and those over which it then fades in.
pub fn lfo_delay(lfo: &Lfo) -> Option<(f32, f32)> {
    let hurry = u16::from(99 - lfo.delay);
    let speed = (16 + hurry % 16) << (1 + hurry / 16);
    let seconds = |speed: u16| 0.5 / (LFO_UNIT * f32::from(speed));
    (lfo.delay > 0).then(|| (seconds(speed), seconds((speed / 128).max(1) * 128)))
}

/// How far the LFO swings the pitch each way, in octaves.
pub fn vibrato_depth(lfo: &Lfo) -> f32 {
    const SENSITIVITY: [u16; 8] = [0, 10, 20, 33, 55, 92, 153, 255];
    f32::from(byte(lfo.pitch_depth) * SENSITIVITY[usize::from(lfo.pitch_sensitivity)]) / 65_536.0
}

pub fn tremolo_depth(lfo: &Lfo) -> f32 {
    f32::from(byte(lfo.level_depth)) / 256.0
}

/// The share of its height above −90 dB that an operator loses when the LFO dips by 0 to 1.
pub fn tremolo_loss(op: &Operator, dip: f32) -> f32 {
    const SENSITIVITY: [f32; 4] = [0.0, 0.259, 0.427, 1.0];
    if op.tremolo == 0 {
        return 0.0;
    }
    0.011_85 * (4.48 * SENSITIVITY[usize::from(op.tremolo)] * dip).exp()
}
