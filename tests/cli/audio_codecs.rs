//! Every encoding, as ffmpeg writes it and as ffmpeg reads it.

use squelch::formats::audio::decode;

use super::audio_headers::survives_damage;
use crate::common::{Folder, Run, have};

const FRAMES: usize = 11_025;
/// A quarter of a second, with another tone on each side.
const SOURCE: &str =
    "-f lavfi -i aevalsrc=0.5*sin(2000*t)|0.3*sin(5000*t):s=44100,atrim=end_sample=11025";

/// The options that write a file, and the error that is allowed against ffmpeg's reading of it.
const FILES: [(&str, f32); 31] = [
    ("-c pcm_u8 u8.wav", 0.0),
    ("-c pcm_s24le s24.wav", 0.0),
    ("-c pcm_s32le s32.wav", 0.0),
    ("-c pcm_f32le f32.wav", 0.0),
    ("-c pcm_f64le f64.wav", 0.0),
    ("-c pcm_alaw alaw.wav", 0.0),
    ("-c pcm_mulaw mulaw.wav", 0.0),
    ("-rf64 always rf64.wav", 0.0),
    ("-c pcm_s24le a.w64", 0.0),
    ("-c pcm_s8 s8.aiff", 0.0),
    ("-c pcm_s24be s24.aiff", 0.0),
    ("-c pcm_s16le sowt.aiff", 0.0),
    ("-c pcm_f32be fl32.aiff", 0.0),
    ("-c pcm_f64be fl64.aiff", 0.0),
    ("-c pcm_mulaw ulaw.aiff", 0.0),
    ("-c pcm_s24be a.au", 0.0),
    ("-c pcm_f32le float.caf", 0.0),
    ("-c pcm_s16be s16.caf", 0.0),
    ("a.flac", 0.0),
    ("-c flac flac.oga", 0.0),
    // Decoders of ADPCM round in different ways.
    ("-c adpcm_ima_wav ima.wav", 0.01),
    ("-c adpcm_ima_wav -ac 1 ima1.wav", 0.01),
    ("-c adpcm_ms ms.wav", 0.01),
    ("-c adpcm_ms -ac 1 ms1.wav", 0.01),
    ("-c adpcm_ima_qt ima4.aiff", 0.01),
    ("-c libvorbis a.ogg", 1e-4),
    ("a.mp3", 1e-4),
    ("-q:a 5 -ac 1 -ar 22050 vbr.mp3", 1e-4),
    ("-q:a 5 -write_xing 0 bare.mp3", 1e-4),
    ("-c libmp3lame mp3.wav", 1e-4),
    ("a.mp2", 1e-3),
];

fn ffmpeg(folder: &Folder, arguments: &str) {
    Run::of(folder.program("ffmpeg").args(["-v", "error"]).args(arguments.split_whitespace()))
        .succeeds();
}

#[test]
fn each_encoding_gives_the_samples_that_ffmpeg_gives_and_survives_damage() {
    if !have("ffmpeg") {
        return;
    }
    let folder = Folder::default();
    let names = FILES.map(|(options, _)| options.rsplit(' ').next().unwrap());
    ffmpeg(&folder, &format!("{SOURCE} {}", FILES.map(|(options, _)| options).join(" ")));
    let inputs = names.map(|name| format!("-i {name} ")).concat();
    let outputs = (0..names.len()).map(|at| format!("-map {at} -f f32le {at}.raw "));
    ffmpeg(&folder, &(inputs + &String::from_iter(outputs)));
    for (at, (name, (_, allowed))) in names.into_iter().zip(FILES).enumerate() {
        let (bytes, raw) = (folder.read(name), folder.read(&format!("{at}.raw")));
        let (recording, warnings) =
            decode(bytes.clone()).unwrap_or_else(|why| panic!("{name} {why}"));
        assert!(warnings.is_empty(), "{name} {warnings:?}");
        let (count, theirs) = (recording.channels.len(), raw.as_chunks().0);
        // ffmpeg keeps what fills up the last block of some formats, and cuts a short Ogg file shorter.
        let least = FRAMES * recording.sample_rate as usize / 44_100;
        assert!(
            (least..=least.max(theirs.len() / count)).contains(&recording.frames()),
            "{name} {recording:?}"
        );
        for (index, theirs) in theirs.iter().take(count * recording.frames()).enumerate() {
            let ours = recording.channels[index % count][index / count];
            assert!((ours - f32::from_le_bytes(*theirs)).abs() <= allowed, "{name} at {index}");
        }
        let short = &bytes[..bytes.len().min(6000)];
        (0..20).for_each(|seed| _ = survives_damage(short, seed));
    }
}

#[test]
fn ogg_and_mp3_begin_and_end_where_their_source_does() {
    if !have("ffmpeg") {
        return;
    }
    let folder = Folder::default();
    let tags = "-metadata LOOPSTART=100 -metadata LOOPLENGTH=50";
    ffmpeg(&folder, &format!("{SOURCE} {tags} -c libvorbis a.ogg {tags} a.flac -b:a 256k a.mp3"));
    for (name, wanted_loop) in
        [("a.ogg", Some(100..150)), ("a.flac", Some(100..150)), ("a.mp3", None)]
    {
        let tagged = [folder.read(name), b"TAG".to_vec(), vec![0; 125]].concat();
        let (recording, warnings) = decode(tagged).unwrap();
        assert_eq!((recording.frames(), warnings.len()), (FRAMES, 0), "{name}");
        assert_eq!(recording.marked_loop, wanted_loop, "{name}");
        // A shift of one frame would be an error of 0.024.
        let source = |frame: usize| 0.3 * (5000.0 * frame as f32 / 44_100.0).sin();
        let errors =
            recording.channels[1].iter().enumerate().map(|(at, own)| (own - source(at)).powi(2));
        let error = (errors.sum::<f32>() / FRAMES as f32).sqrt();
        assert!(error < 0.01, "{name} {error}");
    }
}
