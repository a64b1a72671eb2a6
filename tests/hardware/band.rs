//! A sender of MIDI clock, the follower and an engine on a card, all in simulated time.

use squelch::engine::{self, Controller, Engine, News};
use squelch::live::Notice;
use squelch::live::sync::{self, ClockInlet, ClockState, Follower, MidiClockIn, Order};
use squelch::sequencer::{Course, Step};

use super::rig::song;

pub const PULSE: u8 = 0xF8;
pub const START: u8 = 0xFA;
pub const CONTINUE: u8 = 0xFB;
pub const STOP: u8 = 0xFC;
pub const BAR: usize = 96;
const LATENCY: f64 = 0.02;
/// How far each callback's reckoning of the card's time is out, either way.
const CARD_SHAKE: f64 = 0.001;
const BUFFER: usize = 64;

pub struct Band {
    pub controller: Controller,
    engine: Engine,
    follower: Follower,
    inlet: ClockInlet,
    rate: u32,
    /// The card's seconds in one of the system's.
    pub card_speed: f64,
    /// How far each pulse is from its true time, either way.
    pub scatter: f64,
    random: u64,
    /// The true time of the next pulse, and of each one since the last `start`.
    pub now: f64,
    pub pulses: Vec<f64>,
    /// With the system's time at which each is heard.
    pub steps: Vec<(f64, Step)>,
    pub notices: Vec<Notice>,
    pub state: ClockState,
}

impl Band {
    pub fn new(text: &str, rate: u32, offset_ms: f64) -> Self {
        let (controller, engine) = engine::new(rate, song(text));
        let (clock, inlet) = MidiClockIn::new(controller.song().tempo);
        Self {
            controller,
            engine,
            follower: Follower::new(Box::new(clock), offset_ms),
            inlet,
            rate,
            card_speed: 1.0,
            scatter: 0.002,
            random: 303,
            now: 0.1,
            pulses: Vec::new(),
            steps: Vec::new(),
            notices: Vec::new(),
            state: ClockState::Silent,
        }
    }

    /// From -1 to 1.
    pub fn draw(&mut self) -> f64 {
        self.random = self.random.wrapping_mul(6364136223846793005).wrapping_add(1);
        (self.random >> 32) as f64 / f64::from(1_u32 << 31) - 1.0
    }

    pub fn send(&mut self, bytes: &[u8]) -> &mut Self {
        self.inlet.receive(self.now, bytes);
        self
    }

    /// Sends Start or Continue, and forgets the pulses and steps so far.
    pub fn start(&mut self, byte: u8) -> &mut Self {
        self.run_until(self.now - self.scatter);
        (self.pulses, self.steps) = Default::default();
        self.send(&[byte])
    }

    pub fn pulses(&mut self, count: usize, tempo: f64) -> &mut Self {
        for _ in 0..count {
            let time = self.now + self.scatter * self.draw();
            self.run_until(time);
            self.inlet.receive(time, &[PULSE]);
            self.skip(1, tempo);
        }
        self
    }

    /// Pulses that are sent and never arrive.
    pub fn skip(&mut self, count: usize, tempo: f64) -> &mut Self {
        for _ in 0..count {
            self.pulses.push(self.now);
            self.now += 2.5 / tempo;
        }
        self
    }

    pub fn wait(&mut self, seconds: f64) -> &mut Self {
        self.now += seconds;
        self.run_until(self.now);
        self
    }

    fn run_until(&mut self, time: f64) {
        let rate = f64::from(self.rate);
        while self.engine.frame() as f64 / rate / self.card_speed < time {
            let made = self.engine.frame() as f64 / rate;
            let (now, heard) = (made / self.card_speed, made - LATENCY + CARD_SHAKE * self.draw());
            let (status, order) = self.follower.look(now, heard, self.rate, &mut self.controller);
            self.notices
                .extend(status.news_since(std::mem::replace(&mut self.state, status.state)));
            match order {
                Some(Order::Play { position, at }) => {
                    let song = self.controller.song();
                    let (course, step, start) = sync::locate(song, Course::Song(0), position, at);
                    self.controller.play_from(course, step, None, start);
                }
                Some(Order::Stop) => self.controller.stop(),
                None => {}
            }
            self.engine.process(&mut [[0.0; 2]; BUFFER]);
            for report in self.controller.poll() {
                if let News::Step { step, .. } = report.news {
                    self.steps
                        .push(((report.frame as f64 / rate + LATENCY) / self.card_speed, step));
                }
            }
        }
    }

    /// The true time at so many quarter notes after the last start.
    pub fn time_of(&self, quarters: f64) -> Option<f64> {
        let (index, share) = ((24.0 * quarters) as usize, (24.0 * quarters).fract());
        let [before, after] = [self.pulses.get(index)?, self.pulses.get(index + 1)?];
        Some(before + share * (after - before))
    }

    /// How late each step of these bars is, in ms, in a song whose top is `top` quarter notes
    /// after the last start.
    pub fn errors(&self, top: f64, bars: std::ops::Range<u64>) -> Vec<f64> {
        let steps = self.steps.iter().filter(|(_, step)| bars.contains(&step.bar));
        let errors: Vec<_> = steps
            .filter_map(|(time, step)| {
                Some(1000.0 * (time - self.time_of(top + step.start.quarters)?))
            })
            .collect();
        assert!(errors.len() >= 8, "only {} steps", errors.len());
        errors
    }

    /// Each tempo that the engine's delays were given, from this bar on.
    pub fn tempos(&self, bar: u64) -> Vec<f64> {
        let steps = self.steps.iter().filter(|(_, step)| step.bar >= bar);
        let mut tempos: Vec<_> = steps.map(|(_, step)| step.tempo).collect();
        tempos.dedup();
        tempos
    }
}

pub fn rms(errors: &[f64]) -> f64 {
    (errors.iter().map(|error| error * error).sum::<f64>() / errors.len() as f64).sqrt()
}
