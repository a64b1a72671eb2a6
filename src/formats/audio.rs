//! Reads WAV, AIFF and FLAC.

use std::collections::TryReserveError;
use std::io::{Cursor, ErrorKind};

use symphonia::core::codecs::audio::well_known::CODEC_ID_FLAC;
use symphonia::core::errors::Error;
use symphonia::core::formats::TrackType;
use symphonia::core::formats::probe::Hint;
use symphonia::core::io::MediaSourceStream;

use crate::asset::Recording;
use crate::song::limits;

const MOST_SAMPLES: u64 = (limits::ASSET_BYTES / size_of::<f32>()) as u64;

/// Each message is worded to follow the file's name.
#[derive(Debug, thiserror::Error)]
pub enum AudioError {
    #[error("is not audio that squelch reads; convert it to a PCM or float WAV, an AIFF or a FLAC")]
    Foreign,
    #[error("is damaged ({0})")]
    Damaged(&'static str),
    #[error("has no sound in it")]
    Empty,
    #[error("has {0} channels; a sample is mono or stereo")]
    Channels(usize),
    #[error("would take more than the limit of {} MiB in memory; cut it shorter", limits::ASSET_BYTES >> 20)]
    TooLong,
    #[error("does not fit in the memory that is left")]
    NoMemory,
}

impl From<TryReserveError> for AudioError {
    fn from(_: TryReserveError) -> Self {
        Self::NoMemory
    }
}

impl From<Error> for AudioError {
    fn from(error: Error) -> Self {
        match error {
            Error::DecodeError(cause) | Error::LimitError(cause) => Self::Damaged(cause),
            Error::IoError(_) => Self::Damaged("it ends in its header"),
            _ => Self::Foreign,
        }
    }
}

/// The recording, and warnings that are worded to follow the file's name.
pub fn decode(bytes: Vec<u8>) -> Result<(Recording, Vec<String>), AudioError> {
    // On a thread of its own, so that a file on which the decoder panics cannot end a gig.
    let decoder = std::thread::Builder::new().spawn(|| read(bytes));
    let decoder = decoder.map_err(|_| AudioError::NoMemory)?;
    decoder.join().unwrap_or(Err(AudioError::Damaged("the decoder gave up")))
}

fn read(bytes: Vec<u8>) -> Result<(Recording, Vec<String>), AudioError> {
    let size = bytes.len() as u64;
    let stream = MediaSourceStream::new(Box::new(Cursor::new(bytes)), Default::default());
    let probe = symphonia::default::get_probe();
    let mut file = probe.probe(&Hint::new(), stream, Default::default(), Default::default())?;
    let track = file.default_track(TrackType::Audio).ok_or(AudioError::Empty)?;
    let format = track.codec_params.as_ref().and_then(|params| params.audio());
    let format = format.ok_or(AudioError::Foreign)?;
    let sample_rate = format.sample_rate.filter(|rate| *rate > 0);
    let sample_rate = sample_rate.ok_or(AudioError::Damaged("it has no sample rate"))?;
    let count = format.channels.as_ref().map_or(0, |channels| channels.count());
    if !(1..=2).contains(&count) {
        return Err(AudioError::Channels(count));
    }
    let promised = track.num_frames.unwrap_or(0);
    // A recorder that could not go back to its header leaves a huge length there.
    let room = if format.codec == CODEC_ID_FLAC { u64::MAX } else { size / count as u64 };
    let (expected, most) = (promised.min(room), MOST_SAMPLES / count as u64);
    if expected > most {
        return Err(AudioError::TooLong);
    }

    let codecs = symphonia::default::get_codecs();
    let mut decoder = codecs.make_audio_decoder(format, &Default::default())?;
    let mut channels = vec![Vec::new(); count];
    channels.iter_mut().try_for_each(|all| all.try_reserve_exact(expected as usize))?;
    let (mut recording, mut planes) = (Recording::new(sample_rate, channels), Vec::new());
    loop {
        let packet = match file.next_packet() {
            Ok(Some(packet)) => packet,
            Ok(None) => break,
            Err(Error::IoError(cause)) if cause.kind() == ErrorKind::UnexpectedEof => break,
            Err(error) => return Err(error.into()),
        };
        let decoded = decoder.decode(&packet)?;
        if decoded.num_planes() != count {
            return Err(AudioError::Damaged("its channels come and go"));
        }
        if (recording.frames() + decoded.frames()) as u64 > most {
            return Err(AudioError::TooLong);
        }
        decoded.copy_to_vecs_planar::<f32>(&mut planes);
        for (all, more) in recording.channels.iter_mut().zip(&planes) {
            all.try_reserve(more.len())?;
            all.extend(more);
        }
    }
    if recording.frames() == 0 {
        return Err(AudioError::Empty);
    }
    let warnings = tidy(&mut recording, promised);
    Ok((recording, warnings))
}

fn tidy(recording: &mut Recording, promised: u64) -> Vec<String> {
    let mut warnings = Vec::new();
    if (recording.frames() as u64) < promised {
        warnings.push("is shorter than its header says; what is there plays".into());
    }
    recording.channels.iter_mut().for_each(Vec::shrink_to_fit);
    let samples = recording.channels.iter_mut().flatten();
    if samples.filter(|sample| !sample.is_finite()).map(std::mem::take).count() > 0 {
        warnings.push("has samples that are not numbers; they play as silence".into());
    }
    warnings
}
