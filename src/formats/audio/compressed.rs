//! FLAC, Ogg and MP3, which symphonia reads.

use std::io::{Cursor, ErrorKind};

use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoderOptions};
use symphonia::core::errors::Error;
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::MediaSourceStream;
use symphonia::default::formats::{FlacReader, MpaReader, OggReader};

use super::collector::{Collector, DAMAGED, SHORT};
use super::error::AudioError;
use super::{Marks, Opened, Stream};

const ID3V1_BYTES: usize = 128;
/// MPEG audio has no mark of its own, so it must have this share of a file's bytes in runs of like
/// frames, unless its frames begin the file. Any data has a few frame headers by chance.
const LEAST_MPEG_SHARE: f64 = 0.8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Container {
    Flac,
    Ogg,
    Mpeg,
}

pub struct Compressed<'a> {
    reader: Box<dyn FormatReader + 'a>,
    track: u32,
    format: AudioCodecParameters,
    /// The length that the file declares.
    declared_frames: Option<u64>,
    expected_frames: u64,
    /// Whether the encoder's silence at each end is known, and so is cut.
    is_gapless: bool,
}

fn reader(container: Container, bytes: &[u8]) -> Result<Box<dyn FormatReader + '_>, Error> {
    let stream = MediaSourceStream::new(Box::new(Cursor::new(bytes)), Default::default());
    Ok(match container {
        Container::Flac => Box::new(FlacReader::try_new(stream, Default::default())?),
        Container::Ogg => Box::new(OggReader::try_new(stream, Default::default())?),
        Container::Mpeg => Box::new(MpaReader::try_new(stream, Default::default())?),
    })
}

pub fn open(container: Container, bytes: &[u8]) -> Opened<'_> {
    let tagged = bytes.split_last_chunk::<ID3V1_BYTES>().filter(|(_, tag)| tag.starts_with(b"TAG"));
    let bytes = tagged.map_or(bytes, |(sound, _)| sound);
    let counted = (container == Container::Mpeg).then(|| mpeg_frames(bytes)).transpose()?;
    let mut reader = reader(container, bytes)?;
    let marks = loop_tags(&mut *reader);
    let track = reader.default_track(TrackType::Audio).ok_or(AudioError::Foreign)?;
    let format = track.codec_params.as_ref().and_then(|params| params.audio());
    let format = format.ok_or(AudioError::Foreign)?.clone();
    // Without an encoder's tag, the length of an MP3 is a guess from its first frames.
    let is_gapless = container != Container::Mpeg || track.delay.is_some();
    let (track, declared_frames) = (track.id, track.num_frames.filter(|_| is_gapless));
    let expected_frames = counted.or(declared_frames).unwrap_or(0);
    let compressed =
        Compressed { reader, track, format, declared_frames, expected_frames, is_gapless };
    Ok((Stream::Compressed(compressed), marks))
}

/// The frames of sound in MPEG audio, if that is what the bytes are.
fn mpeg_frames(bytes: &[u8]) -> Result<u64, AudioError> {
    let mut reader = reader(Container::Mpeg, bytes).map_err(|_| AudioError::Foreign)?;
    let (mut frames, mut covered, mut kind) = (0, 0, None);
    while let Ok(Some(packet)) = reader.next_packet() {
        // The version and the layer, and then the rate.
        let own = packet.data.get(1..3).map(|header| [header[0] & 0x1E, header[1] & 0x0C]);
        if *kind.get_or_insert(own) == own {
            frames += packet.block_dur().get();
            covered += packet.data.len();
        }
    }
    let first = bytes.iter().position(|byte| *byte != 0).map_or(&[][..], |at| &bytes[at..]);
    let begins_file = matches!(first, [0xFF, second @ 0xE0..=0xFD, third, ..]
        if kind == Some(Some([second & 0x1E, third & 0x0C])));
    let is_mpeg = begins_file || covered as f64 >= LEAST_MPEG_SHARE * bytes.len() as f64;
    if is_mpeg { Ok(frames) } else { Err(AudioError::Foreign) }
}

/// The comments by which games and trackers loop FLAC and Ogg files.
fn loop_tags(reader: &mut dyn FormatReader) -> Marks {
    let mut metadata = reader.metadata();
    let revision = metadata.skip_to_latest();
    let tag = |key: &str| {
        let tracks = revision?.per_track.iter().map(|track| &track.metadata);
        let mut tags = tracks.chain([&revision?.media]).flat_map(|own| &own.tags);
        let found = tags.find(|tag| tag.raw.key.replace('_', "").eq_ignore_ascii_case(key))?;
        found.raw.value.to_string().trim().parse::<u64>().ok()
    };
    let marked_loop = tag("LOOPSTART").map(|start| {
        let end = tag("LOOPLENGTH").map(|length| start.saturating_add(length)).or(tag("LOOPEND"));
        start..end.unwrap_or(u64::MAX)
    });
    Marks { cues: Vec::new(), marked_loop }
}

impl Compressed<'_> {
    pub fn collector(&self) -> Result<Collector, AudioError> {
        let channels = self.format.channels.as_ref().map_or(0, |channels| channels.count());
        let channels = Collector::checked_channels(channels as u64)?;
        Collector::new(self.format.sample_rate.unwrap_or(0), channels, self.expected_frames)
    }

    pub fn decode(mut self, collector: &mut Collector) -> Result<(), AudioError> {
        let options = AudioDecoderOptions::default().gapless(self.is_gapless);
        let mut decoder =
            symphonia::default::get_codecs().make_audio_decoder(&self.format, &options)?;
        let (mut planes, mut has_sound, mut fault) = (Vec::new(), false, None);
        loop {
            let packet = match self.reader.next_packet() {
                Ok(Some(packet)) if packet.track_id != self.track => continue,
                Ok(Some(packet)) => packet,
                Ok(None) => break,
                Err(Error::IoError(cause)) if cause.kind() == ErrorKind::UnexpectedEof => break,
                Err(Error::ResetRequired) => {
                    collector.warn("is several streams in a row; the first plays");
                    break;
                }
                Err(error) => {
                    collector.warn("is damaged; it plays up to there");
                    fault = Some(error);
                    break;
                }
            };
            match decoder.decode(&packet) {
                Ok(decoded) => {
                    decoded.copy_to_vecs_planar::<f32>(&mut planes);
                    collector.push(&planes, decoded.frames(), 1.0)?;
                    has_sound = true;
                }
                // The silence keeps what follows in time.
                Err(error) => {
                    collector.warn(DAMAGED);
                    collector.push_silence(packet.dur.get() as usize)?;
                    fault = Some(error);
                }
            }
        }
        if self.declared_frames.is_some_and(|frames| frames > collector.frames() as u64) {
            collector.warn(SHORT);
        }
        fault.filter(|_| !has_sound).map_or(Ok(()), |error| Err(error.into()))
    }
}
