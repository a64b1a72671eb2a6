//! Files to import, byte by byte.

/// A MIDI track at 480 ticks a quarter, so that a sixteenth is 120.
#[derive(Clone, Default)]
pub struct Track(Vec<(u32, Vec<u8>)>);

impl Track {
    pub fn event(mut self, tick: u32, bytes: &[u8]) -> Self {
        self.0.push((tick, bytes.into()));
        self
    }

    pub fn meta(self, tick: u32, kind: u8, data: &[u8]) -> Self {
        self.event(tick, &[&[0xFF, kind], &quantity(data.len() as u32)[..], data].concat())
    }

    pub fn name(self, name: impl AsRef<[u8]>) -> Self {
        self.meta(0, 3, name.as_ref())
    }

    pub fn tempo(self, tick: u32, tempo: u32) -> Self {
        self.meta(tick, 0x51, &(60_000_000 / tempo).to_be_bytes()[1..])
    }

    /// Start, length, key and velocity, on a channel from 1.
    pub fn notes(self, channel: u8, notes: impl IntoIterator<Item = (u32, u32, u8, u8)>) -> Self {
        notes.into_iter().fold(self, |track, (start, length, key, velocity)| {
            let on = 0x8F + channel;
            track.event(start, &[on, key, velocity]).event(start + length, &[on, key, 0])
        })
    }

    fn bytes(&self) -> Vec<u8> {
        let (mut events, mut bytes, mut last) = (self.0.clone(), Vec::new(), 0);
        events.sort_by_key(|(tick, _)| *tick);
        for (tick, event) in events {
            bytes.extend(quantity(tick - last).into_iter().chain(event));
            last = tick;
        }
        chunk(b"MTrk", &[&bytes[..], b"\0\xFF\x2F\0"].concat())
    }
}

fn quantity(value: u32) -> Vec<u8> {
    let groups = (0..4).rev().filter(|group| *group == 0 || value >> (7 * group) > 0);
    groups.map(|group| (value >> (7 * group)) as u8 & 0x7F | u8::from(group > 0) << 7).collect()
}

pub fn chunk(kind: &[u8], body: &[u8]) -> Vec<u8> {
    [kind, &(body.len() as u32).to_be_bytes(), body].concat()
}

pub fn header(format: u8, tracks: usize, division: u16) -> Vec<u8> {
    chunk(b"MThd", &[format.into(), tracks as u16, division].map(u16::to_be_bytes).concat())
}

pub fn midi(format: u8, tracks: &[Track]) -> Vec<u8> {
    let body = tracks.iter().flat_map(Track::bytes);
    header(format, tracks.len(), 480).into_iter().chain(body).collect()
}

pub fn line(notes: impl IntoIterator<Item = (u32, u32, u8, u8)>) -> Vec<u8> {
    midi(0, &[Track::default().notes(1, notes)])
}

/// A TD-3 payload. `notes` are key, accent and slide; `rhythm` has `n`, `_` or `.` for each step.
pub fn payload(notes: &[(u8, u8, u8)], rhythm: &str, triplets: bool) -> Vec<u8> {
    let queue =
        |field: fn(&(u8, u8, u8)) -> u8| (0..16).map(move |at| notes.get(at).map_or(0, field));
    let mask = |set: fn(char) -> bool| {
        rhythm
            .chars()
            .enumerate()
            .map(|(at, step)| u16::from(set(step)) << at)
            .sum::<u16>()
            .to_le_bytes()
    };
    let mut values = vec![0];
    values
        .extend(queue(|note| note.0 - 12).chain(queue(|note| note.1)).chain(queue(|note| note.2)));
    values.extend([triplets.into(), rhythm.len() as u8, 0]);
    values.extend([mask(|step| step != '_'), mask(|step| step == '.')].concat());
    values.into_iter().flat_map(|value| [value >> 4, value & 15]).collect()
}

pub fn jam() -> Vec<u8> {
    payload(&[(27, 0, 0), (41, 0, 1), (42, 0, 0), (72, 1, 1), (44, 1, 0)], "nn_nn..._n", false)
}

pub fn behringer(magic: &[u8], device: &str, body: &[u8]) -> Vec<u8> {
    let text = |text: &str| {
        chunk(b"", &text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>())
    };
    [magic, &text(device), &text("1.3.7"), body].concat()
}

pub fn seq(payload: &[u8]) -> Vec<u8> {
    behringer(b"\x23\x98\x54\x76", "TD-3", &chunk(b"", payload))
}

pub fn sqs(payload: impl Fn(u8) -> Vec<u8>) -> Vec<u8> {
    let record = |nth: u8| chunk(&[0, 0, 0, nth / 16, 0, 0, 0, nth % 16], &payload(nth));
    behringer(b"\x87\x43\x91\x02", "TD-3-MO", &(0..64).flat_map(record).collect::<Vec<_>>())
}

pub fn syx(group: u8, slot: u8, payload: &[u8]) -> Vec<u8> {
    [b"\xF0\x00\x20\x32\x00\x01\x0A\x78", &[group, slot][..], payload, b"\xF7"].concat()
}

pub const ABL3: &str = "; ABL3 Meta tag: 4\r\r\n\
    ; Tune: 0.500000 Cutoff: 0.750000 Resonance: 0.900000 Waveform: 1.000000 Volume: 0.500000 \r\r\n\
    3 1 0 0 0 1\r\r\n5 0 1 1 0 1\r\r\n5 0 0 0 1 1\r\r\n9 0 0 1 1 0\r\r\n";
