//! Audio files as samplers and editors really write them: odd headers, and marks.

use squelch::asset::Recording;
use squelch::dsp::noise::scramble;
use squelch::formats::audio::{decode, decoded_bytes};

const FRAMES: usize = 101;

/// Values that 8 bits hold exactly.
fn level(frame: usize) -> i8 {
    (frame as i32 * 37 % 201 - 100) as i8
}

/// Each sample is at the top of `width` bytes.
fn pcm(width: usize, big: bool) -> Vec<u8> {
    let sample = |frame| match (vec![level(frame) as u8], vec![0; width - 1]) {
        (top, rest) if big => [top, rest].concat(),
        (top, rest) => [rest, top].concat(),
    };
    (0..FRAMES).flat_map(sample).collect()
}

fn number(value: usize, width: usize, big: bool) -> Vec<u8> {
    let bytes = (value as u64).to_le_bytes().into_iter().take(width);
    if big { bytes.rev().collect() } else { bytes.collect() }
}

fn numbers(values: &[usize], width: usize, big: bool) -> Vec<u8> {
    values.iter().flat_map(|value| number(*value, width, big)).collect()
}

fn sized(id: &[u8; 4], size: usize, body: &[u8], big: bool) -> Vec<u8> {
    [id, &number(size, 4, big)[..], body].concat()
}

fn padded(id: &[u8; 4], body: &[u8], big: bool) -> Vec<u8> {
    [sized(id, body.len(), body, big), vec![0; body.len() % 2]].concat()
}

fn chunk(id: &[u8; 4], body: &[u8]) -> Vec<u8> {
    padded(id, body, false)
}

fn format(tag: usize, channels: usize, align: usize, bits: usize, big: bool) -> Vec<u8> {
    let fields = [(tag, 2), (channels, 2), (48_000, 4), (48_000 * align, 4), (align, 2), (bits, 2)];
    fields.into_iter().flat_map(|(value, width)| number(value, width, big)).collect()
}

fn fmt(align: usize, bits: usize) -> Vec<u8> {
    chunk(b"fmt ", &format(1, 1, align, bits, false))
}

fn data() -> Vec<u8> {
    chunk(b"data", &pcm(2, false))
}

fn wave(chunks: &[Vec<u8>]) -> Vec<u8> {
    chunk(b"RIFF", &[b"WAVE".to_vec(), chunks.concat()].concat())
}

fn with_size(mut file: Vec<u8>, size: usize) -> Vec<u8> {
    let size = number(size, 4, file.starts_with(b"FORM"));
    file[4..8].copy_from_slice(&size);
    file
}

/// An AIFC file if it has a `compression`. `sound` begins with its offset and block size.
fn aiff(bits: usize, compression: &[u8], sound: &[u8], more: &[Vec<u8>]) -> Vec<u8> {
    let rate = vec![0x40, 0x0E, 0xBB, 0x80, 0, 0, 0, 0, 0, 0];
    let common = [numbers(&[1, 0, FRAMES, bits], 2, true), rate, compression.to_vec()].concat();
    let kind = if compression.is_empty() { b"AIFF" } else { b"AIFC" };
    let chunks = [padded(b"COMM", &common, true), more.concat(), padded(b"SSND", sound, true)];
    padded(b"FORM", &[kind.to_vec(), chunks.concat()].concat(), true)
}

fn sound(width: usize, big: bool) -> Vec<u8> {
    [vec![0; 8], pcm(width, big)].concat()
}

fn odd_files() -> Vec<(&'static str, Vec<u8>)> {
    let plain = wave(&[fmt(2, 16), data()]);
    let before = |other: Vec<u8>| wave(&[fmt(2, 16), other, data()]);
    let long_fmt = |more| {
        wave(&[chunk(b"fmt ", &[format(1, 1, 2, 16, false), vec![0; more]].concat()), data()])
    };
    let data_of = |size| wave(&[fmt(2, 16), sized(b"data", size, &pcm(2, false), false)]);
    let deep = |align, bits, samples: &[u8]| wave(&[fmt(align, bits), chunk(b"data", samples)]);
    let low_24 =
        Vec::from_iter((0..FRAMES).flat_map(|at| (i32::from(level(at)) << 16).to_le_bytes()));
    let extension = [numbers(&[22, 20, 4, 0, 1], 2, false), vec![0; 14]].concat();
    let extensible = chunk(b"fmt ", &[format(0xFFFE, 1, 3, 24, false), extension].concat());
    let ds64 = chunk(b"ds64", &[numbers(&[0, 2 * FRAMES, FRAMES], 8, false), vec![0; 4]].concat());
    let rf64 = [
        ds64,
        fmt(2, 16),
        sized(b"data", 0xFFFF_FFFF, &pcm(2, false), false),
        chunk(b"LIST", b"INFO"),
    ];
    let rifx =
        [padded(b"fmt ", &format(1, 1, 2, 16, true), true), padded(b"data", &pcm(2, true), true)];
    let blocked = [numbers(&[6, 64], 4, true), vec![9; 6], pcm(2, true), vec![9; 48]].concat();
    let plain_aiff = aiff(16, b"", &sound(2, true), &[]);
    let header =
        [numbers(&[FRAMES, 0, 0], 4, true), number(48_000, 2, true), vec![1, 0, 0, 1, 0, 0]];
    let svx = [
        b"8SVX".to_vec(),
        padded(b"VHDR", &header.concat(), true),
        padded(b"BODY", &pcm(1, true), true),
    ];
    vec![
        ("fmt of 17 bytes", long_fmt(1)),
        ("fmt of 20 bytes", long_fmt(4)),
        ("fmt of 50 bytes", long_fmt(34)),
        ("fmt after data", wave(&[data(), fmt(2, 16)])),
        ("RIFF size short", with_size(plain.clone(), plain.len() - 16)),
        ("RIFF size long", with_size(plain.clone(), plain.len())),
        ("RIFF size 0", with_size(plain.clone(), 0)),
        ("RIFF size -1", with_size(plain.clone(), 0xFFFF_FFFF)),
        ("data size 0", data_of(0)),
        ("data size -1", data_of(0xFFFF_FFFF)),
        ("data size as a pipe leaves it", data_of(0x7FFF_F000)),
        ("12 bits", deep(2, 12, &pcm(2, false))),
        ("20 bits", deep(3, 20, &pcm(3, false))),
        ("20 bits, extensible", wave(&[extensible, chunk(b"data", &pcm(3, false))])),
        ("24 bits at the top of 32", deep(4, 24, &pcm(4, false))),
        ("24 bits at the bottom of 32", deep(4, 24, &low_24)),
        ("24 bits, block align 4", deep(4, 24, &pcm(3, false))),
        ("block align 0", deep(0, 16, &pcm(2, false))),
        ("block align 4", deep(4, 16, &pcm(2, false))),
        ("fact of 8 bytes", before(chunk(b"fact", &[0; 8]))),
        ("fact of no bytes", before(chunk(b"fact", &[]))),
        ("wrong fact", before(chunk(b"fact", &number(50, 4, false)))),
        ("INFO entry with no pad", before(chunk(b"LIST", b"INFOINAM\x05\0\0\0kick\0"))),
        ("chunk with no pad", before(sized(b"LIST", 5, b"INFO\0", false))),
        ("chunk too long", before(sized(b"LIST", 9999, b"INFO metadata of a kick ", false))),
        ("zeros between chunks", before(vec![0; 6])),
        ("junk after", [plain.clone(), vec![0xFF; 77]].concat()),
        ("ID3v1 after", [plain.clone(), b"TAG".to_vec(), vec![b' '; 125]].concat()),
        ("ID3v2 before", [b"ID3\x03\0\0\0\0\x01\0".to_vec(), vec![0; 128], plain.clone()].concat()),
        ("MacBinary", [vec![0; 128], plain_aiff.clone()].concat()),
        ("RF64", sized(b"RF64", 0xFFFF_FFFF, &[b"WAVE".to_vec(), rf64.concat()].concat(), false)),
        ("RIFX", padded(b"RIFX", &[b"WAVE".to_vec(), rifx.concat()].concat(), true)),
        ("FORM size short", with_size(plain_aiff.clone(), plain_aiff.len() - 12)),
        ("FORM size 0", with_size(plain_aiff, 0)),
        ("AIFF of 12 bits", aiff(12, b"", &sound(2, true), &[])),
        ("AIFF in blocks", aiff(16, b"", &blocked, &[])),
        ("sowt of 24 bits", aiff(24, b"sowt\0\0", &sound(3, false), &[])),
        ("AIFC with no name", aiff(16, b"NONE", &sound(2, true), &[])),
        ("8SVX", padded(b"FORM", &svx.concat(), true)),
    ]
}

#[test]
fn an_odd_header_changes_no_sample() {
    let wanted = Vec::from_iter((0..FRAMES).map(|frame| f32::from(level(frame)) / 128.0));
    for (name, bytes) in odd_files() {
        assert_eq!(decoded_bytes(&bytes).ok(), Some(4 * FRAMES), "{name}");
        let (recording, warnings) = decode(bytes).unwrap();
        assert_eq!((recording.sample_rate, &recording.channels[0]), (48_000, &wanted), "{name}");
        assert_eq!((warnings, recording.marked_loop), (Vec::new(), None), "{name}");
    }
}

#[test]
fn more_than_two_channels_are_mixed_with_the_centre_on_both_sides() {
    for (channels, left, right) in
        [(3, &[0, 2][..], &[1, 2][..]), (4, &[0, 2], &[1, 3]), (6, &[0, 2, 3, 4], &[1, 2, 3, 5])]
    {
        let frame = Vec::from_iter((0..channels).map(|channel| 256 << channel));
        let format = chunk(b"fmt ", &format(1, channels, 2 * channels, 16, false));
        let (recording, warnings) =
            decode(wave(&[format, chunk(b"data", &numbers(&frame, 2, false))])).unwrap();
        let mean = |own: &[usize]| {
            own.iter().map(|at| frame[*at] as f32 / 32_768.0).sum::<f32>() / own.len() as f32
        };
        assert_eq!(recording.channels, [[mean(left)], [mean(right)]]);
        assert_eq!(warnings, [format!("has {channels} channels, which are mixed to stereo")]);
    }
}

fn marked_wave(cues: &[usize], [start, last]: [usize; 2]) -> Vec<u8> {
    let points = cues.iter().flat_map(|cue| numbers(&[1, 0, 0, 0, 0, *cue], 4, false));
    let cue = [number(cues.len(), 4, false), points.collect()].concat();
    let sampler = numbers(&[0, 0, 0, 60, 0, 0, 0, 1, 0, 0, 0, start, last, 0, 0], 4, false);
    wave(&[fmt(2, 16), data(), chunk(b"cue ", &cue), chunk(b"smpl", &sampler)])
}

/// The loop is from the first marker to the second.
fn marked_aiff(places: &[usize], mode: usize) -> Vec<u8> {
    let names: [&[u8]; 3] = [b"\x03beg", b"\x04ends\0", b"\0\0"];
    let markers = places.iter().zip(names).enumerate().flat_map(|(at, (place, name))| {
        [number(at + 1, 2, true), number(*place, 4, true), name.to_vec()].concat()
    });
    let markers = [number(places.len(), 2, true), markers.collect()].concat();
    let instrument = numbers(&[0, 0, 0, 0, mode, 1, 2, 0, 0, 0], 2, true);
    let more = [padded(b"MARK", &markers, true), padded(b"INST", &instrument, true)];
    aiff(16, b"", &sound(2, true), &more)
}

#[test]
fn cue_points_and_loops_are_read_and_kept_within_the_sound() {
    for (bytes, wanted_cues, wanted_loop) in [
        (marked_wave(&[50, 0, 20, 50, FRAMES], [10, 59]), &[0, 20, 50][..], Some(10..60)),
        (marked_wave(&[], [10, 5000]), &[], Some(10..FRAMES)),
        (marked_wave(&[], [60, 10]), &[], None),
        (marked_wave(&[], [0, 0]), &[], None),
        (marked_aiff(&[10, 60], 1), &[], Some(10..60)),
        (marked_aiff(&[10, 60], 0), &[10, 60], None),
        (marked_aiff(&[10, 60, 30], 1), &[10, 30, 60], Some(10..60)),
    ] {
        let Recording { cues, marked_loop, .. } = decode(bytes).unwrap().0;
        assert_eq!((&cues[..], marked_loop), (wanted_cues, wanted_loop));
    }
}

#[test]
fn a_refusal_names_the_true_cause() {
    let of_format = |tag, channels, bits| {
        wave(&[chunk(b"fmt ", &format(tag, channels, 2, bits, false)), data()])
    };
    let noise = Vec::from_iter((0..200_000).map(|at| scramble(at) as u8));
    let quiet_pcm =
        Vec::from_iter((0..100_000).flat_map(|at| (scramble(at) as i16 >> 5).to_le_bytes()));
    for (bytes, cause) in [
        (wave(&[data()]), "no `fmt` chunk"),
        (wave(&[fmt(2, 16)]), "no `data` chunk"),
        (wave(&[fmt(2, 16), chunk(b"data", &[]), chunk(b"LIST", b"INFO")]), "has no sound"),
        (of_format(1, 0, 16), "no channels"),
        (of_format(1, 1, 0), "PCM of 0 bits"),
        (of_format(0x31, 1, 0), "GSM"),
        (of_format(0x11, 1, 4), "blocks are too small"),
        (aiff(16, b"MAC3\0\0", &sound(2, true), &[]), "compressed as `MAC3`"),
        (b"\0\0\0\x20ftypM4A ".to_vec(), "M4A"),
        (b"version https://git-lfs.example/spec/v1".to_vec(), "Git LFS pointer"),
        (noise, "is not audio"),
        (quiet_pcm, "is not audio"),
    ] {
        let said = decode(bytes).unwrap_err().to_string();
        assert!(said.contains(cause), "{cause}: {said}");
    }
}

/// Damages a file, and checks whatever comes of it. Says whether it loaded.
pub fn survives_damage(good: &[u8], seed: u64) -> bool {
    let draw = |n: u64| scramble(8 * seed + n) as usize;
    let mut bytes = good.to_vec();
    bytes[draw(0) % good.len()] = draw(1) as u8;
    bytes[draw(2) % 72] = [0, 0xFF][draw(3) % 2];
    bytes.truncate(draw(4) % (4 * good.len()));
    let outcome = decode(bytes);
    match &outcome {
        Ok((recording, _)) => {
            let frames = recording.frames();
            assert!(recording.channels.concat().iter().all(|sample| sample.is_finite()));
            assert!(recording.cues.iter().all(|cue| *cue < frames), "{seed}");
            assert!(recording.marked_loop.iter().all(|own| own.end <= frames), "{seed}");
        }
        Err(error) => assert!(!error.to_string().contains("gave up"), "{seed}"),
    }
    outcome.is_ok()
}

#[test]
fn no_damage_to_a_header_makes_a_panic() {
    let mut files = Vec::from_iter(odd_files().into_iter().map(|(_, bytes)| bytes));
    files.extend([marked_wave(&[5, 9], [1, 9]), marked_aiff(&[1, 9, 5], 1)]);
    let tries = (0..2000).zip(files.iter().cycle());
    let loaded = tries.filter(|(seed, good)| survives_damage(good, *seed)).count();
    assert!((200..1900).contains(&loaded), "{loaded}");
}
