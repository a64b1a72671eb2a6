//! Opens a sound card, in whatever format, rate and number of channels it offers.

use std::any::Any;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::{Duration, Instant};

use cpal::traits::{DeviceTrait, StreamTrait};
use cpal::{
    BufferSize, ErrorKind, FromSample, SampleFormat, SizedSample, StreamConfig, SupportedBufferSize,
};

use super::callback::Callback;
use super::error::LiveError;
use super::list;
use super::mute_stderr::with_stderr_muted;
#[cfg(target_os = "linux")]
use super::pipewire::PipeWireStream;
use super::priority::Priority;
use super::stream::Stream;
use crate::live::status::Output;

const LONGEST_OPENING: Duration = Duration::from_secs(5);
/// Left to itself, ALSA picks anything from a millisecond to a second.
const ALSA_BUFFERS_A_SECOND: u32 = 48;
/// With its server dead, cpal retries without a pause, on a whole core, unless it is slowed down.
const ERRORS_OF_A_SPIN: u64 = 1000;

#[derive(Clone, Debug, Default)]
pub struct AudioOptions {
    /// Any part of a device's name. `None` is the system's default.
    pub device: Option<String>,
    /// Frames in one callback.
    pub buffer: Option<u32>,
    /// Runs on the silent clock, and leaves the devices alone.
    pub no_audio: bool,
    /// If the card cannot be opened at the start, runs on the silent clock until it can.
    /// Otherwise that is an error. A card that is lost later is always waited for.
    pub fall_back: bool,
}

pub struct Card {
    pub name: String,
    pub stream: Stream,
    /// Answers once, soon after the first callback.
    priority: Receiver<Priority>,
}

impl Card {
    pub fn output(&self) -> Output {
        Output::Card { name: self.name.clone(), sample_rate: self.stream.sample_rate }
    }
}

/// Begins to open the card. It plays silence until its callback is given the playback.
pub fn open(options: &AudioOptions) -> Receiver<Result<Card, LiveError>> {
    let (answer, opening) = mpsc::channel();
    let options = options.clone();
    thread::spawn(move || {
        let callback = Arc::new(Callback::default());
        match with_stderr_muted(|| start(&options, &callback)) {
            Ok((name, sample_rate, playing)) => {
                let (stream, own_end) = Stream::new(callback.clone(), sample_rate);
                let (report, priority) = mpsc::channel();
                answer.send(Ok(Card { name, stream, priority })).ok();
                callback.audio_thread.manage(&own_end, &report);
                drop(playing);
            }
            Err(error) => drop(answer.send(Err(error))),
        }
    });
    opening
}

/// The priority that the default card's thread gets, or why the card cannot be played on.
pub fn probe_default() -> Result<Priority, LiveError> {
    let card = open_and_wait(&AudioOptions::default())?;
    let priority = card.priority.recv_timeout(LONGEST_OPENING).or(Err(LiveError::NoAnswer));
    card.stream.close();
    priority
}

pub fn open_and_wait(options: &AudioOptions) -> Result<Card, LiveError> {
    open(options).recv_timeout(LONGEST_OPENING).unwrap_or(Err(LiveError::NoAnswer))
}

/// Gives the card's name, its sample rate, and a stream that plays until it is dropped.
fn start(
    options: &AudioOptions,
    callback: &Arc<Callback>,
) -> Result<(String, u32, Box<dyn Any>), LiveError> {
    let (name, device) = list::find(options.device.as_deref())?;
    let refused = |error: cpal::Error| match error.kind() {
        ErrorKind::DeviceNotAvailable if options.device.is_none() => LiveError::NoDevice,
        _ => LiveError::Open { device: name.clone(), cause: cause(&error) },
    };
    let offer = device.default_output_config().map_err(refused)?;
    let usual = offer.config();
    let own_buffer = match *offer.buffer_size() {
        SupportedBufferSize::Range { min, max } if cfg!(target_os = "linux") => {
            let frames = (usual.sample_rate / ALSA_BUFFERS_A_SECOND).next_power_of_two();
            Some(frames.min(max).max(min))
        }
        _ => None,
    };
    let buffer_size = options.buffer.or(own_buffer).map_or(BufferSize::Default, BufferSize::Fixed);
    let wanted = StreamConfig { buffer_size, ..usual };

    #[cfg(target_os = "linux")]
    if let Some(id) = device.id().ok().filter(|id| id.host() == cpal::HostId::Alsa)
        && let Some(stream) = PipeWireStream::start(id.id(), wanted, callback)
    {
        return Ok((name, wanted.sample_rate, Box::new(stream)));
    }
    let attempt = |config: StreamConfig| {
        let stream = build(&device, config, offer.sample_format(), callback)?;
        stream.play().map(|()| (name.clone(), config.sample_rate, Box::new(stream) as Box<dyn Any>))
    };
    attempt(wanted)
        .or_else(|error| if options.buffer.is_none() { attempt(usual) } else { Err(error) })
        .map_err(refused)
}

fn cause(error: &cpal::Error) -> String {
    match error.kind() {
        ErrorKind::DeviceBusy => "another program is using it".into(),
        ErrorKind::DeviceNotAvailable => "it is not connected".into(),
        ErrorKind::PermissionDenied => "permission denied".into(),
        _ if error.to_string().contains("Connection refused") => {
            "the sound server is not running".into()
        }
        _ => error.to_string(),
    }
}

fn build(
    device: &cpal::Device,
    config: StreamConfig,
    format: SampleFormat,
    callback: &Arc<Callback>,
) -> Result<cpal::Stream, cpal::Error> {
    let build = match format {
        SampleFormat::F32 => build_in::<f32>,
        SampleFormat::F64 => build_in::<f64>,
        SampleFormat::I8 => build_in::<i8>,
        SampleFormat::I16 => build_in::<i16>,
        SampleFormat::I24 => build_in::<cpal::I24>,
        SampleFormat::I32 => build_in::<i32>,
        SampleFormat::I64 => build_in::<i64>,
        SampleFormat::U8 => build_in::<u8>,
        SampleFormat::U16 => build_in::<u16>,
        SampleFormat::U24 => build_in::<cpal::U24>,
        SampleFormat::U32 => build_in::<u32>,
        SampleFormat::U64 => build_in::<u64>,
        other => {
            let cause = format!("it plays only {other}, which is not PCM");
            return Err(cpal::Error::with_message(ErrorKind::UnsupportedConfig, cause));
        }
    };
    build(device, config, callback.clone())
}

fn build_in<T: SizedSample + FromSample<f32>>(
    device: &cpal::Device,
    config: StreamConfig,
    callback: Arc<Callback>,
) -> Result<cpal::Stream, cpal::Error> {
    let (channels, errors) = (usize::from(config.channels), callback.clone());
    let mut throttle = Throttle::default();
    device.build_output_stream(
        config,
        move |out: &mut [T], info| {
            callback.audio_thread.identify();
            let times = info.timestamp();
            let latency = times.playback.saturating_duration_since(times.callback);
            callback.fill(out, channels, latency);
            let seconds = (out.len() / channels) as f64 / f64::from(config.sample_rate);
            throttle.apply(Duration::from_secs_f64(seconds), latency);
        },
        move |error| {
            match error.kind() {
                // These two are news of a stream that plays on.
                ErrorKind::DeviceChanged => return,
                ErrorKind::RealtimeDenied => return errors.audio_thread.note_refusal(),
                // Windows says this when the default card changes, and plays on on the old one.
                ErrorKind::StreamInvalidated => errors.give_up(),
                _ => {}
            }
            if errors.note_error() > ERRORS_OF_A_SPIN {
                thread::sleep(Duration::from_micros(500));
            }
        },
        None,
    )
}

/// Keeps time for a device that has no clock, as when ALSA's default is a file or `null`.
/// Without it the song would race, on a whole core. A real card never sets it off.
#[derive(Default)]
struct Throttle {
    began: Option<Instant>,
    played: Duration,
    /// Once it is on: when the next buffer is due.
    due: Option<Instant>,
}

impl Throttle {
    const HEAD_START: Duration = Duration::from_secs(2);

    fn apply(&mut self, buffer: Duration, latency: Duration) {
        let now = Instant::now();
        let elapsed = now - *self.began.get_or_insert(now);
        if self.played > 2 * (elapsed + buffer) + latency + Self::HEAD_START {
            self.due.get_or_insert(now);
        }
        self.played += buffer;
        if let Some(due) = &mut self.due {
            *due += buffer;
            thread::sleep(due.saturating_duration_since(now));
        }
    }
}
