//! The player's housekeeping: keeps the engine on a card while there is one, and else on the
//! silent clock.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, TryRecvError};
use std::thread;
use std::time::{Duration, Instant};

use super::device::callback::{Callback, Playback};
use super::device::card::{self, Card};
use super::device::stream::Stream;
use super::player_state::{PlayerState, SharedState};

use super::device::cpu_load::LoadMeter;
use super::{AudioOptions, LiveError, Notice, Output};
use crate::song::Song;

const TICK: Duration = Duration::from_millis(50);
const SILENT_RATE: u32 = 48_000;
/// How long a card may leave off calling back, if it reports errors and if it does not. One that
/// wakes from sleep, or is on Bluetooth, can take two seconds to begin.
const PATIENCE_WITH_ERRORS: Duration = Duration::from_millis(250);
const PATIENCE: Duration = Duration::from_secs(3);
/// The pause between tries at opening doubles from the one to the other.
const FIRST_RETRY: Duration = Duration::from_millis(250);
const LAST_RETRY: Duration = Duration::from_secs(2);
const FADE_OUT: Duration = Duration::from_millis(20);

pub struct Supervisor {
    state: SharedState,
    options: AudioOptions,
    stream: Stream,
    card_state: CardState,
    load: LoadMeter,
}

enum CardState {
    /// Silence was asked for.
    None,
    Guard(LastCallback),
    Wait {
        until: Instant,
        pause: Duration,
    },
    Open {
        answer: Receiver<Result<Card, LiveError>>,
        pause: Duration,
    },
}

impl CardState {
    fn guard(callback: &Callback) -> Self {
        Self::Guard(LastCallback {
            callbacks: callback.callbacks(),
            seen_at: Instant::now(),
            ticks_missed: 0,
        })
    }

    fn wait(pause: Duration) -> Self {
        Self::Wait { until: Instant::now() + pause, pause }
    }
}

/// The last sign of life from a card.
struct LastCallback {
    callbacks: u64,
    seen_at: Instant,
    /// Counted in place of time, which also passes while the whole program is suspended.
    ticks_missed: u32,
}

impl Supervisor {
    pub fn start(
        options: &AudioOptions,
        song: Arc<Song>,
    ) -> Result<(Self, SharedState), LiveError> {
        let opened = (!options.no_audio).then(|| card::open_and_wait(options));
        let silent = || Stream::silent(Arc::default(), SILENT_RATE, Instant::now());
        let (card_state, output, stream) = match opened {
            None => (CardState::None, Output::Silent(None), silent()),
            Some(Ok(card)) => (CardState::guard(&card.stream.callback), card.output(), card.stream),
            Some(Err(why)) if options.fall_back => {
                (CardState::wait(LAST_RETRY), Output::Silent(Some(why)), silent())
            }
            Some(Err(why)) => return Err(why),
        };
        let (state, playback) = PlayerState::new(song, stream.sample_rate, output);
        stream.callback.playback.put(playback);
        let (state, options) = (SharedState::new(state), options.clone());
        Ok((
            Self { state: state.clone(), options, stream, card_state, load: LoadMeter::default() },
            state,
        ))
    }

    pub fn run(mut self, ending: &Receiver<()>) {
        while ending.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
            self.card_state = match std::mem::replace(&mut self.card_state, CardState::None) {
                CardState::Guard(last) => self.guard(last),
                CardState::Wait { until, pause } if Instant::now() >= until => {
                    CardState::Open { answer: card::open(&self.options), pause }
                }
                CardState::Open { answer, pause } => match answer.try_recv() {
                    Ok(Ok(card)) => self.move_to(card),
                    Err(TryRecvError::Empty) => CardState::Open { answer, pause },
                    failure => {
                        let why = failure.ok().and_then(Result::err).unwrap_or(LiveError::NoAnswer);
                        self.state.lock().status.output = Output::Silent(Some(why));
                        CardState::wait(LAST_RETRY.min(2 * pause))
                    }
                },
                unchanged => unchanged,
            };
            let mut state = self.state.lock();
            state.refresh();
            state.status.dropouts = self.stream.callback.dropouts();
            let overloaded = self.load.measure(state.counters.busy(), state.counters.played());
            state.status.load = self.load.share();
            if overloaded {
                state.notify(Notice::TooHeavy);
            }
        }
        if let CardState::Guard(_) = self.card_state {
            self.fade_out();
        }
        self.stream.close();
    }

    /// Errors alone mean nothing: a card is lost when its callbacks stop.
    fn guard(&mut self, last: LastCallback) -> CardState {
        let callback = &self.stream.callback;
        if callback.callbacks() != last.callbacks {
            return CardState::guard(callback);
        }
        let patience = if callback.is_failing() { PATIENCE_WITH_ERRORS } else { PATIENCE };
        let overdue = TICK * last.ticks_missed >= patience + 2 * self.stream.buffer();
        // The box is empty during a callback, which a heavy song can make this long.
        let Some(playback) = overdue.then(|| callback.playback.take()).flatten() else {
            return CardState::Guard(LastCallback { ticks_missed: last.ticks_missed + 1, ..last });
        };
        let callback = Arc::new(Callback::default());
        callback.playback.put(playback);
        let mut state = self.state.lock();
        // The silent clock makes up the lost time in a rush, which a synth must not play.
        state.midi.iter().for_each(|midi| midi.rest(&state.counters, last.seen_at.elapsed()));
        self.stream = Stream::silent(callback, self.stream.sample_rate, last.seen_at);
        state.status.output = Output::Silent(Some(LiveError::NoAnswer));
        state.notify(Notice::DeviceLost);
        CardState::wait(FIRST_RETRY)
    }

    fn move_to(&mut self, card: Card) -> CardState {
        let output = card.output();
        let mut playback = reclaim(std::mem::replace(&mut self.stream, card.stream));
        let mut state = self.state.lock();
        if state.status.sample_rate != self.stream.sample_rate {
            state.refresh();
            playback = state.change_rate(self.stream.sample_rate);
            self.load = LoadMeter::default();
        }
        playback.fade_in();
        self.stream.callback.playback.put(playback);
        state.status.output = output.clone();
        state.notify(Notice::DeviceBack(output));
        CardState::guard(&self.stream.callback)
    }

    fn fade_out(&self) {
        let counters = self.state.lock().counters.clone();
        counters.fade_out();
        // A callback that is under way has missed the order.
        let end = counters.played() + self.stream.buffer() + FADE_OUT;
        let began = Instant::now();
        while counters.duration(counters.heard()) < end && began.elapsed() < PATIENCE {
            thread::sleep(FADE_OUT / 4);
        }
    }
}

/// Stops the silent clock, which puts the playback down within one period.
fn reclaim(clock: Stream) -> Box<Playback> {
    let callback = clock.callback.clone();
    drop(clock);
    loop {
        match callback.playback.take() {
            Some(playback) => return playback,
            None => thread::sleep(Duration::from_millis(1)),
        }
    }
}
