//! Reads audio files, which are known by their content and not by their names.
//!
//! The headers of WAV, AIFF and their kin are read here, because many a sample has one that a strict
//! reader refuses. symphonia decodes the samples, and reads FLAC, Ogg and MP3 whole.

mod aiff;
mod blocks;
mod chunks;
mod collector;
mod compressed;
mod error;
mod rare;
mod wave;

use std::ops::Range;
use std::path::Path;

use blocks::Blocks;
use collector::Collector;
use compressed::{Compressed, Container};
pub use error::AudioError;

use crate::asset::Recording;
use crate::file_name::has_extension;

/// How the name of an audio file ends.
const EXTENSIONS: [&str; 19] = [
    "wav", "wave", "bwf", "rf64", "w64", "aif", "aiff", "aifc", "flac", "ogg", "oga", "mp3", "mp2",
    "au", "snd", "caf", "8svx", "svx", "iff",
];
/// These are not read, but a folder must not pass over them without a word.
const UNREAD_EXTENSIONS: [&str; 5] = ["m4a", "aac", "opus", "wma", "wv"];
/// How far into a file its header is looked for, behind a wrapper such as MacBinary.
const LONGEST_PREFIX: usize = 1 << 20;

/// A mark at its offset, and what the file is that has it.
const FOREIGN: [(usize, &[u8], &str); 11] = [
    (4, b"ftyp", "an MP4 or M4A file"),
    (0, b"\xFF\xF1", "an AAC file"),
    (0, b"\xFF\xF9", "an AAC file"),
    (28, b"OpusHead", "an Opus file"),
    (0, b"\x30\x26\xB2\x75", "a Windows Media file"),
    (0, b"\x1A\x45\xDF\xA3", "a WebM or Matroska file"),
    (0, b"wvpk", "a WavPack file"),
    (8, b"sfbk", "a SoundFont"),
    (0, b"MThd", "a MIDI file"),
    (0, b"\0\x05\x16\x07", "the notes that macOS keeps on another file"),
    (0, b"version https://git-lfs", "a Git LFS pointer, in place of its file"),
];

/// The cue points and the loop that a file declares, in frames, before they are checked.
#[derive(Default)]
struct Marks {
    cues: Vec<u64>,
    marked_loop: Option<Range<u64>>,
}

/// The samples of a file whose header has been read.
enum Stream<'a> {
    Blocks(Blocks<'a>),
    Compressed(Compressed<'a>),
}

type Opened<'a> = Result<(Stream<'a>, Marks), AudioError>;

pub fn has_audio_extension(path: &Path) -> bool {
    has_extension(path, &EXTENSIONS) || has_extension(path, &UNREAD_EXTENSIONS)
}

/// The recording, and warnings that are worded to follow the file's name.
pub fn decode(bytes: Vec<u8>) -> Result<(Recording, Vec<String>), AudioError> {
    guarded(|| {
        let (stream, marks) = open(&bytes)?;
        let mut collector = stream.collector()?;
        collector.reserve()?;
        match stream {
            Stream::Blocks(blocks) => blocks.decode(&mut collector)?,
            Stream::Compressed(compressed) => compressed.decode(&mut collector)?,
        }
        collector.finish(marks)
    })
}

/// The memory that the recording would take, found without decoding it.
pub fn decoded_bytes(bytes: &[u8]) -> Result<usize, AudioError> {
    guarded(|| Ok(open(bytes)?.0.collector()?.expected_bytes()))
}

/// On a thread of its own, so that a file on which the decoder panics cannot end a gig.
fn guarded<T: Send>(read: impl FnOnce() -> Result<T, AudioError> + Send) -> Result<T, AudioError> {
    std::thread::scope(|scope| {
        let reader = std::thread::Builder::new().spawn_scoped(scope, read);
        let reader = reader.map_err(|_| AudioError::NoMemory)?;
        reader.join().unwrap_or(Err(AudioError::Damaged("the decoder gave up")))
    })
}

impl Stream<'_> {
    fn collector(&self) -> Result<Collector, AudioError> {
        match self {
            Self::Blocks(own) => Collector::new(own.sample_rate, own.channels, own.frames()),
            Self::Compressed(own) => own.collector(),
        }
    }
}

fn open(bytes: &[u8]) -> Opened<'_> {
    if bytes.is_empty() {
        return Err(AudioError::Empty);
    }
    let bytes = after_id3_tags(bytes);
    let has = |at, mark| bytes.get(at..).is_some_and(|rest| rest.starts_with(mark));
    if let Some((.., what)) = FOREIGN.iter().find(|(at, mark, _)| has(*at, *mark)) {
        return Err(AudioError::Unsupported((*what).into()));
    }
    match bytes {
        [b'.', b's', b'n', b'd', ..] => rare::au(bytes),
        [b'c', b'a', b'f', b'f', ..] => rare::caf(bytes),
        _ => {
            let mut starts = 0..bytes.len().min(LONGEST_PREFIX);
            let found = starts.find_map(|at| open_marked(&bytes[at..]));
            found.unwrap_or_else(|| compressed::open(Container::Mpeg, bytes))
        }
    }
}

/// Opens a format whose first bytes cannot occur by chance.
fn open_marked(bytes: &[u8]) -> Option<Opened<'_>> {
    Some(match (bytes.get(..4)?, bytes.get(8..12)?) {
        (b"RIFF" | b"RIFX" | b"RF64" | b"BW64", b"WAVE") => wave::open(bytes),
        (b"riff", b"\xA5\xD6\x28\xDB") => wave::open(bytes),
        (b"FORM", b"AIFF" | b"AIFC") => aiff::open(bytes),
        (b"FORM", b"8SVX" | b"16SV") => rare::svx(bytes),
        (b"fLaC", _) if bytes[5..8] == [0, 0, 34] => compressed::open(Container::Flac, bytes),
        (b"OggS", _) if bytes[4..6] == [0, 2] => compressed::open(Container::Ogg, bytes),
        _ => return None,
    })
}

/// Taggers put these before any kind of file.
fn after_id3_tags(mut bytes: &[u8]) -> &[u8] {
    const HEADER: usize = 10;
    while let Some([b'I', b'D', b'3', _, _, flags, size @ ..]) = bytes.first_chunk::<HEADER>() {
        let size = size.iter().fold(0, |high, low| high << 7 | usize::from(low & 0x7F));
        let footer = if flags & 0x10 == 0 { 0 } else { HEADER };
        bytes = bytes.get(HEADER + size + footer..).unwrap_or(&bytes[HEADER..]);
    }
    bytes
}
