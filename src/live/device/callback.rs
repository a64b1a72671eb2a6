//! What runs in the audio callback, and the counters through which other threads follow it.

use std::sync::Arc;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicI64, AtomicU64};
use std::time::{Duration, Instant};

use cpal::{FromSample, SizedSample};

use super::atomic_box::AtomicBox;
use super::priority::AudioThread;
use crate::dsp::fade::Fade;
use crate::engine::Engine;

/// The frames made at once, on the stack, whatever the size of the callback.
const CHUNK: usize = 512;
/// A sample of 1.0 is one past the top of an integer format, and wraps round in 24 bits.
const INTEGER_TOP: f32 = 1.0 - f32::EPSILON;

/// The engine, as it travels from one output to the next.
pub struct Playback {
    engine: Engine,
    fade: Fade,
    counters: Arc<Counters>,
}

impl Playback {
    pub fn new(engine: Engine, sample_rate: u32) -> (Box<Self>, Arc<Counters>) {
        let counters = Arc::new(Counters {
            sample_rate,
            origin: Instant::now(),
            first_frame_heard: AtomicI64::new(0),
            frames: AtomicU64::new(0),
            busy_nanos: AtomicU64::new(0),
            closing: AtomicBool::new(false),
        });
        let fade = Fade::new(true, sample_rate as f32);
        (Box::new(Self { engine, fade, counters: counters.clone() }), counters)
    }

    /// Fades in, so that joining an output in mid-song does not click.
    pub fn fade_in(&mut self) {
        self.fade = Fade::new(false, self.counters.sample_rate as f32);
    }

    fn fill<T: SizedSample + FromSample<f32>>(
        &mut self,
        out: &mut [T],
        channels: usize,
        latency: Duration,
    ) {
        let (counters, began) = (&self.counters, Instant::now());
        let before = counters.frames();
        let heard = nanos(began + latency - counters.origin) - nanos(counters.duration(before));
        counters.first_frame_heard.store(heard, Relaxed);
        self.fade.turn(!counters.closing.load(Relaxed));

        let mut chunk = [[0.0; 2]; CHUNK];
        for out in out.chunks_mut(CHUNK * channels) {
            let frames = &mut chunk[..out.len() / channels];
            self.engine.process(frames);
            for (frame, out) in frames.iter().zip(out.chunks_exact_mut(channels)) {
                let gain = self.fade.tick();
                spread(frame.map(|sample| sample * gain), out);
            }
        }
        counters.frames.store(before + (out.len() / channels) as u64, Release);
        counters.busy_nanos.fetch_add(began.elapsed().as_nanos() as u64, Relaxed);
    }
}

/// Stereo goes to the first two channels, or is mixed down for one.
fn spread<T: SizedSample + FromSample<f32>>([left, right]: [f32; 2], out: &mut [T]) {
    let convert = |sample: f32| {
        T::from_sample(if T::FORMAT.is_float() { sample } else { sample.clamp(-1.0, INTEGER_TOP) })
    };
    match out {
        [only] => *only = convert(0.5 * (left + right)),
        [first, second, ..] => (*first, *second) = (convert(left), convert(right)),
        [] => {}
    }
}

fn nanos(duration: Duration) -> i64 {
    duration.as_nanos() as i64
}

/// How far one engine has got, and at what cost.
pub struct Counters {
    sample_rate: u32,
    origin: Instant,
    /// Nanoseconds after `origin`, reckoned back from the latest callback. One number holds the
    /// whole relation of frames to time, so a reader cannot see half of an update.
    first_frame_heard: AtomicI64,
    frames: AtomicU64,
    busy_nanos: AtomicU64,
    closing: AtomicBool,
}

impl Counters {
    pub fn sample_rate(&self) -> u32 {
        self.sample_rate
    }

    /// The frames made so far.
    pub fn frames(&self) -> u64 {
        self.frames.load(Acquire)
    }

    pub fn played(&self) -> Duration {
        self.duration(self.frames())
    }

    /// The frames that have left the loudspeaker.
    pub fn heard(&self) -> u64 {
        ((self.seconds_heard() * f64::from(self.sample_rate)) as u64).min(self.frames())
    }

    /// The card's time, reckoned on from the latest callback even if the next is overdue.
    pub fn seconds_heard(&self) -> f64 {
        (nanos(self.origin.elapsed()) - self.first_frame_heard.load(Relaxed)) as f64 * 1e-9
    }

    /// The time spent making sound.
    pub fn busy(&self) -> Duration {
        Duration::from_nanos(self.busy_nanos.load(Relaxed))
    }

    pub fn duration(&self, frames: u64) -> Duration {
        Duration::from_secs_f64(frames as f64 / f64::from(self.sample_rate))
    }

    pub fn fade_out(&self) {
        self.closing.store(true, Relaxed);
    }
}

/// The state of an audio callback, shared with the player. Without the playback it plays silence.
#[derive(Default)]
pub struct Callback {
    /// Also empty while a callback is using the playback.
    pub playback: AtomicBox<Playback>,
    pub(super) audio_thread: AudioThread,
    callbacks: AtomicU64,
    buffer_frames: AtomicU64,
    errors_since_callback: AtomicU64,
    dropouts: AtomicU64,
    is_spent: AtomicBool,
}

impl Callback {
    /// The whole of the audio callback. `latency` is how soon the first frame will be heard.
    pub fn fill<T: SizedSample + FromSample<f32>>(
        &self,
        out: &mut [T],
        channels: usize,
        latency: Duration,
    ) {
        out.fill(T::EQUILIBRIUM);
        if self.is_spent.load(Relaxed) {
            return;
        }
        if let Some(mut playback) = self.playback.take() {
            playback.fill(out, channels, latency);
            self.playback.put(playback);
        }
        self.buffer_frames.store((out.len() / channels) as u64, Relaxed);
        // Errors that sound comes back from were a dropout, however many they were.
        let stumbled = self.errors_since_callback.swap(0, Relaxed) > 0;
        self.dropouts.fetch_add(stumbled.into(), Relaxed);
        self.callbacks.fetch_add(1, Relaxed);
    }

    /// Only counts, because a dead server can cause a million of these. Gives the run so far.
    pub fn note_error(&self) -> u64 {
        self.errors_since_callback.fetch_add(1, Relaxed) + 1
    }

    /// From here on callbacks get silence and are not counted, so the output is taken for lost.
    pub fn give_up(&self) {
        self.is_spent.store(true, Relaxed);
    }

    pub fn callbacks(&self) -> u64 {
        self.callbacks.load(Relaxed)
    }

    pub fn buffer_frames(&self) -> u64 {
        self.buffer_frames.load(Relaxed)
    }

    pub fn is_failing(&self) -> bool {
        self.errors_since_callback.load(Relaxed) > 0
    }

    pub fn dropouts(&self) -> u64 {
        self.dropouts.load(Relaxed)
    }
}

#[cfg(test)]
mod tests {
    use cpal::{I24, Sample};

    use super::*;

    #[test]
    fn a_stream_that_must_be_rebuilt_looks_lost_though_it_calls_on() {
        let (callback, mut out) = (Callback::default(), [1.0_f32; 8]);
        callback.give_up();
        callback.note_error();
        callback.fill(&mut out, 2, Duration::ZERO);
        assert_eq!((out, callback.callbacks(), callback.is_failing()), ([0.0; 8], 0, true));
    }

    #[test]
    fn full_scale_does_not_wrap_round_in_an_integer_format() {
        let mut out = [I24::EQUILIBRIUM; 2];
        spread([1.0, -1.5], &mut out);
        assert_eq!(out.map(I24::inner), [(1 << 23) - 1, -(1 << 23)]);
    }
}
