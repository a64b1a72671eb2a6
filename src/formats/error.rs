//! Why a file could not be written or read.

use std::path::PathBuf;

use super::clock_time::clock_time;
use super::flac;
use crate::atomic_file::FileError;
use crate::text::shown;

/// Why a song was not written. Whatever the reason, any old file is as it was.
#[derive(Debug, thiserror::Error)]
pub enum WriteError {
    #[error("the song lasts {}, and the limit is 24 hours", clock_time(seconds.ceil()))]
    TooLong { seconds: f64 },
    #[error(
        "a WAV file holds 4 GiB, which is {} at this rate and depth, and the song with its tail \
         may last {}; lower the rate or the bits",
        clock_time(*most),
        clock_time(*seconds)
    )]
    TooLongForWav { seconds: f64, most: f64 },
    #[error("FLAC has no floating point; use 16 or 24 bits, or write a WAV file")]
    FloatsInFlac,
    #[error(
        "FLAC is written at up to {} Hz; lower the rate, or write a WAV file",
        flac::MOST_SAMPLE_RATE
    )]
    TooFastForFlac,
    #[error("the mix and a stem would both be {}; name another file or folder", shown(path))]
    MixIsAStem { path: PathBuf },
    #[error("`{track}` has more events than the 4 GiB that a track of a MIDI file holds")]
    TooDenseForMidi { track: String },
    #[error(transparent)]
    Output(#[from] FileError),
    #[error("the song is silent or lasts under 0.4 s, so it has no loudness to set")]
    NoLoudness,
    #[error(
        "{wanted} LUFS is out of reach: under its ceiling, the song comes to at most {most:.1}"
    )]
    TooLoud { wanted: f64, most: f64 },
    #[error("cannot keep the mix in the folder for temporary files: {0}")]
    NoRoom(std::io::Error),
    #[error("cancelled")]
    Cancelled,
}

/// Why a file gave no song.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ReadError {
    #[error("it is empty")]
    Empty,
    #[error("it is cut short in {0}")]
    CutShort(String),
    #[error("it is damaged: {0}")]
    Damaged(String),
    #[error("it has no notes that can be played")]
    NoNotes,
    #[error("it is too much for one song: {0}")]
    TooLarge(String),
    #[error("it is {0}, not a MIDI file or a TD-3, TB-03 or ABL pattern")]
    Foreign(String),
    #[error(
        "it holds DX7 voices, not notes; play one with `track keys fm patch=\"FILE\" voice=1`, \
         and list them with `squelch describe FILE`"
    )]
    Voices,
    #[error("it is a TB-03 track, which only chains patterns; import its folder for those")]
    Tb03Track,
    #[error("it is a folder with no TB-03 pattern, such as TB03_PTN1_01.PRM, in it")]
    NoBackup,
    #[error("it is a song already; open it with `squelch FILE`")]
    Song,
}
