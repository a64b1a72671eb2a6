//! The files that a song names: every format, every fault, and never written over.

use std::f64::consts::TAU;
use std::fs;
use std::io::Cursor;
use std::sync::Arc;

use hound::{SampleFormat, WavReader, WavSpec, WavWriter};
use squelch::dsp::noise::scramble;
use squelch::load;

use crate::common::Folder;

const SONG: &str = "track s sample file=\"a.wav\"\ns x...\n";
const FRAMES: usize = 192;

/// Values that 8 bits hold exactly.
fn wave(channel: usize, frame: usize) -> f32 {
    ((TAU * (frame * (channel + 1)) as f64 / 50.0).cos() * 100.0).round() as f32 / 128.0
}

fn samples(channels: usize) -> impl Iterator<Item = f32> {
    (0..FRAMES * channels).map(move |index| wave(index % channels, index / channels))
}

fn wav(channels: u16, bits_per_sample: u16, sample_format: SampleFormat) -> Vec<u8> {
    let spec = WavSpec { channels, sample_rate: 48_000, bits_per_sample, sample_format };
    let mut bytes = Cursor::new(Vec::new());
    let mut writer = WavWriter::new(&mut bytes, spec).unwrap();
    for sample in samples(channels.into()) {
        match sample_format {
            SampleFormat::Float => writer.write_sample(sample),
            SampleFormat::Int => {
                writer.write_sample((sample * 128.0) as i32 * (1 << (bits_per_sample - 8)))
            }
        }
        .unwrap();
    }
    writer.finalize().unwrap();
    bytes.into_inner()
}

fn plain_wav() -> Vec<u8> {
    wav(1, 16, SampleFormat::Int)
}

fn big_endian(channels: usize) -> Vec<u8> {
    samples(channels).flat_map(|sample| ((sample * 32_768.0) as i16).to_be_bytes()).collect()
}

/// Stereo, at 16 bits.
fn aiff() -> Vec<u8> {
    let chunk = |id: &[u8], body: &[u8]| [id, &(body.len() as u32).to_be_bytes(), body].concat();
    let rate = [0x40, 0x0E, 0xBB, 0x80, 0, 0, 0, 0, 0, 0];
    let common = [&[0, 2][..], &(FRAMES as u32).to_be_bytes(), &[0, 16], &rate].concat();
    let sound = [vec![0; 8], big_endian(2)].concat();
    chunk(b"FORM", &[b"AIFF".to_vec(), chunk(b"COMM", &common), chunk(b"SSND", &sound)].concat())
}

/// Mono, at 16 bits, in one verbatim frame, with a header that promises `frames`.
fn flac(frames: u64) -> Vec<u8> {
    let crc = |bytes: &[u8], polynomial: u16| {
        let shift = |sum: u16, _| (sum << 1) ^ if sum >> 15 == 1 { polynomial } else { 0 };
        bytes.iter().fold(0, |sum, byte| (0..8).fold(sum ^ u16::from(*byte) << 8, shift))
    };
    let mut frame = vec![0xFF, 0xF8, 0x1A, 0x08, 0];
    frame.push((crc(&frame, 0x0700) >> 8) as u8);
    frame.push(0x02);
    frame.extend(big_endian(1));
    frame.extend(crc(&frame, 0x8005).to_be_bytes());
    let form = (48_000 << 44 | 15 << 36 | frames).to_be_bytes();
    [b"fLaC\x80\0\0\x22\0\xC0\0\xC0", &[0; 6][..], &form, &[0; 16], &frame].concat()
}

#[test]
fn every_format_renders_as_recorded_from_the_songs_own_folder() {
    let whole = [8, 16, 24, 32].map(|bits| (wav(2, bits, SampleFormat::Int), 1));
    let others = [(wav(1, 32, SampleFormat::Float), 0), (aiff(), 1), (flac(192), 0), (flac(0), 0)];
    for (index, (bytes, right)) in whole.into_iter().chain(others).enumerate() {
        let folder = Folder::default();
        fs::create_dir_all(folder.path("set/kit")).unwrap();
        folder.write("set/song.acid", "track s sample file=\"kit/my hit\" root=f#2\ns x.");
        folder.write("set/kit/my hit", bytes);
        assert_eq!(folder.run("render set/song.acid --bits 32").succeeds().stderr, "", "{index}");
        let reader = WavReader::open(folder.path("set/song.wav")).unwrap();
        let heard: Vec<f32> = reader.into_samples().map(Result::unwrap).collect();
        for (frame, heard) in heard.chunks(2).enumerate() {
            let level = if frame < FRAMES { 0.25 } else { 0.0 };
            assert_eq!(heard, [0, right].map(|side| level * wave(side, frame)), "{index} {frame}");
        }
        assert!(heard.len() > 2 * FRAMES);
    }
}

#[test]
fn a_bad_file_is_an_error_at_its_name() {
    let folder = Folder::with_song(SONG);
    let fails =
        |cause| drop(folder.run("check song.acid").fails(&["song.acid:1:21", "a.wav", cause]));
    fails("cannot read");
    for (bytes, cause) in [
        (b"not a sound".repeat(40), "is not audio"),
        (Vec::new(), "is empty"),
        (plain_wav()[..30].to_vec(), "is damaged"),
        (plain_wav()[..44].to_vec(), "has no sound"),
        (flac(1 << 35), "256 MiB in memory"),
    ] {
        folder.write("a.wav", bytes);
        fails(cause);
    }
    fs::File::create(folder.path("a.wav")).unwrap().set_len((256 << 20) + 1).unwrap();
    fails("larger than the limit of 256 MiB");
    fs::remove_file(folder.path("a.wav")).unwrap();
    if cfg!(unix) {
        assert!(folder.program("mkfifo").arg("a.wav").status().unwrap().success());
        fails("a device or a pipe");
        fs::remove_file(folder.path("a.wav")).unwrap();
    }
    fs::create_dir(folder.path("a.wav")).unwrap();
    fails("has no audio files");
}

#[test]
fn a_doubtful_file_or_none_is_a_warning() {
    let folder = Folder::with_song(SONG);
    let warns = |words| {
        let said = folder.run("render song.acid").succeeds().stderr;
        assert!(said.contains(words), "{said}");
    };
    folder.write("a.wav", &plain_wav()[..201]);
    warns("shorter than its header says");
    folder.write("a.wav", wav(6, 16, SampleFormat::Int));
    warns("has 6 channels");
    let mut floats = wav(1, 32, SampleFormat::Float);
    *floats.last_chunk_mut().unwrap() = f32::NAN.to_le_bytes();
    folder.write("a.wav", floats);
    warns("not numbers");
    folder.write("song.acid", "track s sample\ns x c3");
    warns("has no file, so it is silent");
}

#[test]
fn mutated_and_truncated_files_load_or_are_refused() {
    let (mut loaded, mut refused) = (0, 0);
    for (seed, good) in (0..900).zip([plain_wav(), aiff(), flac(192)].iter().cycle()) {
        let draw = |n: u64| scramble(8 * seed + n) as usize;
        let mut bytes = good.clone();
        bytes[draw(0) % 64] = draw(1) as u8;
        bytes[draw(2) % 64] = [0, 0xFF][draw(3) % 2];
        bytes.truncate(draw(4) % (4 * good.len()));
        match squelch::formats::audio::decode(bytes) {
            Ok((recording, _)) => {
                assert!((1..good.len()).contains(&recording.frames()), "{seed}");
                assert!(recording.channels.concat().iter().all(|sample| sample.is_finite()));
                loaded += 1;
            }
            Err(_) => refused += 1,
        }
    }
    assert!(loaded > 50 && refused > 50, "{loaded} {refused}");
}

#[test]
fn numbers_that_overflow_in_the_decoder_make_no_panic() {
    let folder = Folder::with_song(SONG);
    let (mut wav, mut aiff) = (plain_wav(), aiff());
    // The channels times the bytes of a sample do not fit in 16 bits.
    wav[22..24].fill(0xFF);
    (aiff[20], aiff[27]) = (0x7F, 32);
    for bytes in [wav, aiff] {
        folder.write("a.wav", bytes);
        let said = folder.run("check song.acid").fails(&["a.wav"]).stderr;
        assert!(!said.contains("panicked") && !said.contains("gave up"), "{said}");
    }
}

#[test]
fn a_sample_is_never_written_over() {
    let folder = Folder::with_song("track s sample file=song.wav\ntrack t sample file=b\ns x");
    folder.write("song.wav", plain_wav());
    folder.write("b", aiff());
    for command in ["render song.acid", "render song.acid -o ./b", "export song.acid -o b"] {
        folder.run(command).fails(&["would overwrite"]);
    }
    assert!(folder.read("song.wav") == plain_wav() && folder.read("b") == aiff());
}

#[test]
fn a_file_is_decoded_once_for_each_change_to_it() {
    let folder = Folder::default();
    let asset = |text: &str| {
        let song = load::compile(&folder.path("song.acid"), text).unwrap().song;
        song.assets().next().cloned().unwrap()
    };
    folder.write("a.wav", plain_wav());
    let first = asset(SONG);
    assert!(Arc::ptr_eq(&first, &asset(&SONG.replace("x...", "x.x."))));
    folder.write("a.wav", aiff());
    assert!(!Arc::ptr_eq(&first, &asset(SONG)));
}

#[test]
fn a_hit_is_exported_as_the_root() {
    let export = |notes| {
        let folder = Folder::with_song(format!("track s sample root=a4 transpose=2\ns {notes}"));
        folder.run("export song.acid").succeeds();
        folder.read("song.mid")
    };
    assert_eq!(export("x c2"), export("a4 c2"));
    Folder::with_song("track s sample root=loud").run("check song.acid").fails(&["takes a note"]);
}
