//! Why an audio file gave no recording.

use std::collections::TryReserveError;

use symphonia::core::errors::Error;

use crate::song::limits;

/// Each message is worded to follow the file's name.
#[derive(Debug, thiserror::Error)]
pub enum AudioError {
    #[error("is not audio that squelch reads; convert it to WAV, AIFF, FLAC, Ogg Vorbis or MP3")]
    Foreign,
    #[error("is {0}; squelch plays WAV and AIFF in PCM or float, FLAC, Ogg Vorbis and MP3")]
    Unsupported(String),
    #[error("is damaged ({0})")]
    Damaged(&'static str),
    #[error("is empty")]
    Empty,
    #[error("has no sound in it")]
    NoFrames,
    #[error("would take more than the limit of {} MiB in memory; cut it shorter", limits::ASSET_BYTES >> 20)]
    TooLong,
    #[error("does not fit in the memory that is left")]
    NoMemory,
}

pub const CUT_HEADER: AudioError = AudioError::Damaged("it ends in its header");

impl From<TryReserveError> for AudioError {
    fn from(_: TryReserveError) -> Self {
        Self::NoMemory
    }
}

impl From<Error> for AudioError {
    fn from(error: Error) -> Self {
        match error {
            Error::DecodeError(cause) | Error::LimitError(cause) => Self::Damaged(cause),
            Error::IoError(_) => CUT_HEADER,
            _ => Self::Foreign,
        }
    }
}
