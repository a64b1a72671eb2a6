//! Plays on ALSA's PipeWire plug-in, without cpal.
//!
//! In some versions, such as Debian 12's 0.3.65, the plug-in's descriptor stays ready until it is
//! asked for again. cpal asks once, and so spins on a whole core. `snd_pcm_wait` asks each time.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::thread::{self, JoinHandle};
use std::time::Duration;

use alsa::pcm::{Access, Format, Frames, HwParams, PCM};
use alsa::{Direction, ValueOr};
use cpal::{BufferSize, StreamConfig};

use super::callback::Callback;

/// As many as cpal queues.
const PERIODS: Frames = 2;
/// How long a stream that gets no sound out takes to notice that it is to stop.
const LONGEST_WAIT_MS: u32 = 100;
const PAUSE_AFTER_FAILURE: Duration = Duration::from_millis(10);

/// Plays until it is dropped.
pub struct PipeWireStream {
    is_stopping: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl PipeWireStream {
    /// `None` if the device is not PipeWire, or refuses. cpal then opens it, or says why it cannot.
    pub fn start(device_id: &str, config: StreamConfig, callback: &Arc<Callback>) -> Option<Self> {
        let BufferSize::Fixed(period) = config.buffer_size else { return None };
        let pcm = PCM::new(device_id, Direction::Playback, true).ok().filter(is_pipewire)?;
        configure(&pcm, config, period as Frames).ok()?;
        let is_stopping = Arc::new(AtomicBool::new(false));
        let (stop, callback) = (is_stopping.clone(), callback.clone());
        let thread = thread::Builder::new().name("audio".into()).spawn(move || {
            let mut buffer = vec![0.0; period as usize * usize::from(config.channels)];
            callback.audio_thread.identify();
            while !stop.load(Relaxed) {
                if let Err(error) = play_period(&pcm, config, &mut buffer, &callback) {
                    callback.note_error();
                    let has_run_dry = error.errno() == libc::EPIPE;
                    if !has_run_dry || pcm.prepare().is_err() {
                        thread::sleep(PAUSE_AFTER_FAILURE);
                    }
                }
            }
        });
        Some(Self { is_stopping, thread: Some(thread.ok()?) })
    }
}

impl Drop for PipeWireStream {
    fn drop(&mut self) {
        self.is_stopping.store(true, Relaxed);
        self.thread.take().map(JoinHandle::join);
    }
}

/// The dump names each plug-in of the chain, whatever the device is called.
fn is_pipewire(pcm: &PCM) -> bool {
    alsa::Output::buffer_open().is_ok_and(|mut dump| {
        pcm.dump(&mut dump).is_ok() && dump.to_string().contains("PipeWire PCM")
    })
}

fn configure(pcm: &PCM, config: StreamConfig, period: Frames) -> alsa::Result<()> {
    let hardware = HwParams::any(pcm)?;
    hardware.set_access(Access::RWInterleaved)?;
    hardware.set_format(Format::float())?;
    hardware.set_rate(config.sample_rate, ValueOr::Nearest)?;
    hardware.set_channels(config.channels.into())?;
    hardware.set_period_size(period, ValueOr::Nearest)?;
    hardware.set_buffer_size_near(PERIODS * period)?;
    pcm.hw_params(&hardware)?;

    let software = pcm.sw_params_current()?;
    software.set_start_threshold(PERIODS * period)?;
    software.set_avail_min(period)?;
    pcm.sw_params(&software)
}

/// Fills and writes one period, if room for it comes in time.
fn play_period(
    pcm: &PCM,
    config: StreamConfig,
    buffer: &mut [f32],
    callback: &Callback,
) -> alsa::Result<()> {
    let channels = usize::from(config.channels);
    pcm.wait(Some(LONGEST_WAIT_MS))?;
    let (room, queued) = pcm.avail_delay()?;
    if room >= (buffer.len() / channels) as Frames {
        let latency = Duration::from_secs(queued.max(0) as u64) / config.sample_rate;
        callback.fill(buffer, channels, latency);
        // SAFETY: `configure` has set the format to `f32`.
        unsafe { pcm.io_unchecked() }.writei(buffer)?;
    }
    Ok(())
}
