//! The player's housekeeping: keeps the engine on a card while there is one, and else on the
//! silent clock.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, TryRecvError};
use std::thread;
use std::time::{Duration, Instant};

use super::card::{self, Card};
use super::deck::Deck;
use super::feed::{Feed, Playback};
use super::outlet::Outlet;
use super::player::SharedDeck;
use super::strain::LoadMeter;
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

pub struct Keeper {
    deck: SharedDeck,
    options: AudioOptions,
    outlet: Outlet,
    duty: Duty,
    load: LoadMeter,
}

enum Duty {
    /// Silence was asked for.
    None,
    Guard(Pulse),
    Wait {
        until: Instant,
        pause: Duration,
    },
    Open {
        answer: Receiver<Result<Card, LiveError>>,
        pause: Duration,
    },
}

impl Duty {
    fn guard(feed: &Feed) -> Self {
        Self::Guard(Pulse { callbacks: feed.callbacks(), felt: Instant::now(), ticks_missed: 0 })
    }

    fn wait(pause: Duration) -> Self {
        Self::Wait { until: Instant::now() + pause, pause }
    }
}

/// The last sign of life from a card.
struct Pulse {
    callbacks: u64,
    felt: Instant,
    /// Counted in place of time, which also passes while the whole program is suspended.
    ticks_missed: u32,
}

impl Keeper {
    pub fn start(options: &AudioOptions, song: Arc<Song>) -> Result<(Self, SharedDeck), LiveError> {
        let opened = (!options.no_audio).then(|| card::open_and_wait(options));
        let silent = || Outlet::silent(Arc::default(), SILENT_RATE, Instant::now());
        let (duty, output, outlet) = match opened {
            None => (Duty::None, Output::Silent(None), silent()),
            Some(Ok(card)) => (Duty::guard(&card.outlet.feed), card.output(), card.outlet),
            Some(Err(why)) if options.fall_back => {
                (Duty::wait(LAST_RETRY), Output::Silent(Some(why)), silent())
            }
            Some(Err(why)) => return Err(why),
        };
        let (deck, playback) = Deck::new(song, outlet.sample_rate, output);
        outlet.feed.playback.put(playback);
        let (deck, options) = (SharedDeck::new(deck), options.clone());
        Ok((Self { deck: deck.clone(), options, outlet, duty, load: LoadMeter::default() }, deck))
    }

    pub fn run(mut self, ending: &Receiver<()>) {
        while ending.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
            self.duty = match std::mem::replace(&mut self.duty, Duty::None) {
                Duty::Guard(pulse) => self.guard(pulse),
                Duty::Wait { until, pause } if Instant::now() >= until => {
                    Duty::Open { answer: card::open(&self.options), pause }
                }
                Duty::Open { answer, pause } => match answer.try_recv() {
                    Ok(Ok(card)) => self.move_to(card),
                    Err(TryRecvError::Empty) => Duty::Open { answer, pause },
                    failure => {
                        let why = failure.ok().and_then(Result::err).unwrap_or(LiveError::NoAnswer);
                        self.deck.lock().status.output = Output::Silent(Some(why));
                        Duty::wait(LAST_RETRY.min(2 * pause))
                    }
                },
                unchanged => unchanged,
            };
            let mut deck = self.deck.lock();
            deck.refresh();
            deck.status.dropouts = self.outlet.feed.dropouts();
            let overloaded = self.load.measure(deck.gauges.busy(), deck.gauges.played());
            deck.status.load = self.load.share();
            if overloaded {
                deck.notify(Notice::TooHeavy);
            }
        }
        if let Duty::Guard(_) = self.duty {
            self.fade_out();
        }
        self.outlet.close();
    }

    /// Errors alone mean nothing: a card is lost when its callbacks stop.
    fn guard(&mut self, pulse: Pulse) -> Duty {
        let feed = &self.outlet.feed;
        if feed.callbacks() != pulse.callbacks {
            return Duty::guard(feed);
        }
        let patience = if feed.is_failing() { PATIENCE_WITH_ERRORS } else { PATIENCE };
        let overdue = TICK * pulse.ticks_missed >= patience + 2 * self.outlet.buffer();
        // The slot is empty during a callback, which a heavy song can make this long.
        let Some(playback) = overdue.then(|| feed.playback.take()).flatten() else {
            return Duty::Guard(Pulse { ticks_missed: pulse.ticks_missed + 1, ..pulse });
        };
        let feed = Arc::new(Feed::default());
        feed.playback.put(playback);
        let mut deck = self.deck.lock();
        // The silent clock makes up the lost time in a rush, which a synth must not play.
        deck.midi.iter().for_each(|midi| midi.rest(&deck.gauges, pulse.felt.elapsed()));
        self.outlet = Outlet::silent(feed, self.outlet.sample_rate, pulse.felt);
        deck.status.output = Output::Silent(Some(LiveError::NoAnswer));
        deck.notify(Notice::DeviceLost);
        Duty::wait(FIRST_RETRY)
    }

    fn move_to(&mut self, card: Card) -> Duty {
        let output = card.output();
        let mut playback = reclaim(std::mem::replace(&mut self.outlet, card.outlet));
        let mut deck = self.deck.lock();
        if deck.status.sample_rate != self.outlet.sample_rate {
            deck.refresh();
            playback = deck.change_rate(self.outlet.sample_rate);
            self.load = LoadMeter::default();
        }
        playback.fade_in();
        self.outlet.feed.playback.put(playback);
        deck.status.output = output.clone();
        deck.notify(Notice::DeviceBack(output));
        Duty::guard(&self.outlet.feed)
    }

    fn fade_out(&self) {
        let gauges = self.deck.lock().gauges.clone();
        gauges.fade_out();
        // A callback that is under way has missed the order.
        let end = gauges.played() + self.outlet.buffer() + FADE_OUT;
        let began = Instant::now();
        while gauges.duration(gauges.heard()) < end && began.elapsed() < PATIENCE {
            thread::sleep(FADE_OUT / 4);
        }
    }
}

/// Stops the silent clock, which puts the playback down within one period.
fn reclaim(clock: Outlet) -> Box<Playback> {
    let feed = clock.feed.clone();
    drop(clock);
    loop {
        match feed.playback.take() {
            Some(playback) => return playback,
            None => thread::sleep(Duration::from_millis(1)),
        }
    }
}
