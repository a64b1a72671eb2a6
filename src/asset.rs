//! The files that a song names, as they were when they were read.

use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, SystemTime};

use crate::dx7_bank::Bank;

/// FAT keeps times to 2 s, so a file this young can change and keep its stamp.
const CLOCK_GRAIN: Duration = Duration::from_secs(2);

/// What a parameter takes its file to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AssetKind {
    Audio,
    Bank,
    Song,
}

#[derive(Debug)]
pub enum Content {
    Audio(Arc<Samples>),
    Bank(Bank),
    /// An included text. `real_path` is the same whatever the file is called.
    Song {
        text: Arc<str>,
        real_path: PathBuf,
    },
}

#[derive(Debug)]
pub struct Asset {
    pub kind: AssetKind,
    pub path: PathBuf,
    /// From just before it was read. `None` if it was not there.
    pub stamp: Option<Stamp>,
    /// Or why there is none, as a diagnostic's message.
    pub content: Result<Content, String>,
    pub warnings: Vec<String>,
}

impl Asset {
    /// `outcome` is the content with its warnings, or why there is none.
    pub fn new(
        kind: AssetKind,
        path: PathBuf,
        stamp: Option<Stamp>,
        outcome: Result<(Content, Vec<String>), String>,
    ) -> Self {
        let (content, warnings) = match outcome {
            Ok((content, warnings)) => (Ok(content), warnings),
            Err(fault) => (Err(fault), Vec::new()),
        };
        Self { kind, path, stamp, content, warnings }
    }

    pub fn samples(&self) -> Option<&Samples> {
        if let Ok(Content::Audio(samples)) = &self.content { Some(samples) } else { None }
    }

    /// The files in it, if it is a folder.
    pub fn members(&self) -> &[Arc<Self>] {
        self.samples().and_then(|samples| samples.folder.as_deref()).unwrap_or_default()
    }
}

/// A file is read once for each change to it, so two readings are two versions.
impl PartialEq for Asset {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

/// The value of a text parameter, with the file that it names, if it names one.
#[derive(Clone, Debug, PartialEq)]
pub struct Text {
    pub words: String,
    pub asset: Option<Arc<Asset>>,
}

impl Text {
    /// The one that is given for a parameter, among those of its table.
    pub fn of(texts: &[(usize, Self)], knob: usize) -> Option<&Self> {
        texts.iter().find(|(given, _)| *given == knob).map(|(_, text)| text)
    }
}

impl From<String> for Text {
    fn from(words: String) -> Self {
        Self { words, asset: None }
    }
}

/// The sound of an audio file, or of a folder of them.
#[derive(Debug)]
pub struct Samples {
    /// At least one. They may differ in rate and in channels.
    pub recordings: Vec<Arc<Recording>>,
    /// A folder's audio files in natural order, with any that could not be read.
    pub folder: Option<Vec<Arc<Asset>>>,
}

impl Samples {
    pub fn is_folder(&self) -> bool {
        self.folder.is_some()
    }
}

impl From<Recording> for Samples {
    fn from(recording: Recording) -> Self {
        Self { recordings: vec![Arc::new(recording)], folder: None }
    }
}

pub struct Recording {
    pub sample_rate: u32,
    /// One or two, equally long and not empty.
    pub channels: Vec<Vec<f32>>,
    /// The frames of the file's cue points: rising, distinct, and within the sound.
    pub cues: Vec<usize>,
    /// The frames of the loop that the file declares: not empty, and within the sound.
    pub marked_loop: Option<Range<usize>>,
    /// The frames at which hits begin, found when the sampler first needs them.
    pub attacks: OnceLock<Vec<usize>>,
    peaks: OnceLock<Vec<f32>>,
}

impl Recording {
    pub fn new(sample_rate: u32, channels: Vec<Vec<f32>>) -> Self {
        let (attacks, peaks) = Default::default();
        Self { sample_rate, channels, cues: Vec::new(), marked_loop: None, attacks, peaks }
    }

    pub fn frames(&self) -> usize {
        self.channels[0].len()
    }

    /// The peak of each of some equal parts, enough for any picture of it. The first call reads it all.
    pub fn peaks(&self) -> &[f32] {
        const MOST_PARTS: usize = 2048;
        self.peaks.get_or_init(|| {
            let parts = self.frames().min(MOST_PARTS);
            let edge = |part: usize| (self.frames() as u64 * part as u64 / parts as u64) as usize;
            let peak = |part| {
                let samples = self.channels.iter().flat_map(|own| &own[edge(part)..edge(part + 1)]);
                samples.fold(0.0, |peak, sample| sample.abs().max(peak))
            };
            (0..parts).map(peak).collect()
        })
    }
}

impl std::fmt::Debug for Recording {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{} × {} at {} Hz", self.channels.len(), self.frames(), self.sample_rate)
    }
}

/// What can be learnt of a file without reading it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Stamp {
    bytes: u64,
    modified: Option<SystemTime>,
    /// The inode and its change time, which tell of a swap that kept the length and the date.
    #[cfg(unix)]
    inode: (u64, i64, i64),
    /// For a folder, a hash of the names and stamps of its files.
    listing: Option<u64>,
}

impl Stamp {
    pub fn of(path: &Path) -> Option<Self> {
        let file = fs::metadata(path).ok()?;
        Some(Self {
            bytes: file.len(),
            modified: file.modified().ok(),
            #[cfg(unix)]
            inode: {
                use std::os::unix::fs::MetadataExt;
                (file.ino(), file.ctime(), file.ctime_nsec())
            },
            listing: None,
        })
    }

    pub fn of_folder(listing: &impl Hash) -> Self {
        let mut hasher = DefaultHasher::new();
        listing.hash(&mut hasher);
        Self { listing: Some(hasher.finish()), ..Self::default() }
    }

    pub fn bytes(self) -> u64 {
        self.bytes
    }

    pub fn is_empty(self) -> bool {
        self.bytes == 0
    }

    pub fn is_young(self) -> bool {
        self.modified.and_then(|time| time.elapsed().ok()).is_some_and(|age| age < CLOCK_GRAIN)
    }
}
