//! Writes DX7 dumps, after the data format in Yamaha's manual.

use squelch::asset::{Asset, AssetKind, Content, Text};
use squelch::formats::dx7;
use squelch::instruments::{self, Instrument, Setup};
use squelch::param;

/// A voice as a single dump has it, with each setting in a byte.
#[derive(Clone, Debug)]
pub struct Panel(pub Vec<u8>);

const OPERATOR: &str = "r1 r2 r3 r4 l1 l2 l3 l4 break ldepth rdepth lcurve rcurve haste ams touch \
    level fixed coarse fine detune";
const VOICE: &str = "r1 r2 r3 r4 l1 l2 l3 l4 algo feedback keysync speed delay pmd amd sync wave \
    pms transpose";

impl Panel {
    /// Six silent sines in algorithm 32, but for settings such as `1.level=99 algo=0`.
    pub fn new(name: &str, settings: &str) -> Self {
        let operator = [99, 99, 99, 99, 99, 99, 99, 0, 39, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 7];
        let mut bytes = operator.repeat(6);
        bytes.extend([99, 99, 99, 99, 50, 50, 50, 50, 31, 0, 1, 35, 0, 0, 0, 1, 4, 0, 24]);
        bytes.extend(name.bytes().chain([b' '; 10]).take(10));
        for setting in settings.split_whitespace() {
            let (key, value) = setting.split_once('=').unwrap();
            let (start, keys, key) = match key.split_once('.') {
                Some((op, key)) => (21 * (6 - op.parse::<usize>().unwrap()), OPERATOR, key),
                None => (126, VOICE, key),
            };
            let at = keys.split_whitespace().position(|known| known == key).expect(key);
            bytes[start + at] = value.parse().unwrap();
        }
        Self(bytes)
    }

    pub fn packed(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        for op in self.0[..126].chunks(21) {
            bytes.extend(&op[..11]);
            bytes.extend([op[11] + 4 * op[12], op[13] + 8 * op[20], op[14] + 4 * op[15]]);
            bytes.extend([op[16], op[17] + 2 * op[18], op[19]]);
        }
        let own = &self.0[126..];
        bytes.extend(&own[..9]);
        bytes.push(own[9] + 8 * own[10]);
        bytes.extend(&own[11..15]);
        bytes.push(own[15] + 2 * own[16] + 16 * own[17]);
        bytes.extend(&own[18..]);
        bytes
    }

    pub fn dump(&self) -> Vec<u8> {
        message([0x00, 0x01, 0x1B], &self.0)
    }
}

fn message(format: [u8; 3], data: &[u8]) -> Vec<u8> {
    let sum: usize = data.iter().map(|&byte| usize::from(byte)).sum();
    [&[0xF0, 0x43, 0x00], &format[..], data, &[((128 - sum % 128) % 128) as u8, 0xF7]].concat()
}

/// These voices, and then `SINE n` up to 32.
pub fn bank(voices: &[Panel]) -> Vec<u8> {
    let sine = |n: usize| Panel::new(&format!("SINE {}", n + 1), "1.level=99");
    let all = (0..32).map(|n| voices.get(n).cloned().unwrap_or_else(|| sine(n)));
    message([0x09, 0x20, 0x00], &all.flat_map(|voice| voice.packed()).collect::<Vec<_>>())
}

/// An `fm` that plays this voice.
pub fn instrument(panel: &Panel, sample_rate: f32) -> Box<dyn Instrument> {
    let kind = instruments::find("fm").unwrap();
    let content = Ok(Content::Bank(dx7::read(&panel.dump()).unwrap().0));
    let (path, warnings) = Default::default();
    let asset = Asset { kind: AssetKind::Bank, path, stamp: None, content, warnings };
    let text = Text { words: "a.syx".into(), asset: Some(asset.into()) };
    let texts = vec![(param::find(kind.params, "patch").unwrap(), text)];
    (kind.build)(&Setup { sample_rate, seed: 1, texts })
}
