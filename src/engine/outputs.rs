//! All the connections that leave one channel.

use std::ops::Range;

use super::buffer::Buffer;
use super::connection::Connection;
use super::cue::{Cue, FrameSpan, Task};
use super::fader::{EDIT_MUTE_MS, LANE_MUTE_MS};
use super::garbage::GarbageBin;
use super::time::Time;
use super::wiring::Wire;
use crate::dsp::BLOCK;
use crate::sequencer::Action;
use crate::song::{Id, Stage, Strip, Target, limits};

/// Room for connections: all can fade out while as many fade in.
const MOST_CONNECTIONS: usize = 2 * (limits::BUSES + 1);

/// A channel's wires, with a connection for each that it did not have before.
pub struct OutputsUpdate {
    wires: Vec<Wire>,
    spares: Vec<Box<Connection>>,
}

impl OutputsUpdate {
    pub fn new(wires: Vec<Wire>, before: &[Wire], sample_rate: f32) -> Self {
        let lacking = wires.iter().filter(|wire| !before.contains(wire));
        let spares = lacking.map(|wire| Box::new(Connection::new(*wire, sample_rate))).collect();
        Self { wires, spares }
    }
}

pub struct Outputs {
    connections: Vec<Box<Connection>>,
    /// The lanes of the sends have a cue of their own, since a track may play ahead of the mix.
    pub cue: Cue,
    /// Whether the channel gave nothing in the last span.
    is_silent: bool,
}

impl Outputs {
    pub fn new() -> Self {
        Self {
            connections: Vec::with_capacity(MOST_CONNECTIONS),
            cue: Cue::default(),
            is_silent: true,
        }
    }

    pub fn has_room(&self, update: &OutputsUpdate) -> bool {
        self.connections.len() + update.spares.len() <= MOST_CONNECTIONS
    }

    /// Takes the spares that it lacks. To be followed by [`Self::steer`].
    pub fn update(&mut self, update: &mut OutputsUpdate, strip: &Strip, time: Time) {
        while let Some(lacking) = update.spares.iter().position(|spare| self.lacks(spare.wire)) {
            let mut spare = update.spares.remove(lacking);
            let earlier = self.connections.iter().filter(|own| own.wire.to == spare.wire.to);
            if let Some((level, earlier)) =
                spare.level.as_mut().zip(earlier.filter_map(|own| own.level.as_ref()).next_back())
            {
                level.automation.copy_sweeps(&earlier.automation, time);
            }
            self.connections.push(spare);
        }
        for connection in &mut self.connections {
            connection.is_wanted = update.wires.contains(&connection.wire);
            // One that is not wanted fades out at the level that it had.
            if let Some(level) = connection.level.as_mut().filter(|_| connection.is_wanted)
                && let Some(send) = strip.send(connection.wire.to)
            {
                level.automation.edit(&send.settings.values, time);
                connection.follow_level(EDIT_MUTE_MS);
            }
        }
    }

    fn lacks(&self, wire: Wire) -> bool {
        self.connections.iter().all(|own| own.wire != wire)
    }

    /// Opens each wanted connection whose channel `runs_later`, and closes the others.
    pub fn steer(&mut self, runs_later: impl Fn(Id) -> bool) {
        for connection in &mut self.connections {
            connection.open(connection.is_wanted && runs_later(connection.wire.to), self.is_silent);
        }
    }

    pub fn is_open_to(&self, id: Id) -> bool {
        self.connections.iter().any(|own| own.wire.to == id && own.is_open())
    }

    pub fn leads_to(&self, id: Id) -> bool {
        self.connections.iter().any(|own| own.wire.to == id && (own.is_wanted || own.is_open()))
    }

    /// Sends back to its own setting each level that has no lane.
    pub fn free(&mut self, has_lane: impl Fn(Target) -> bool, time: Time) {
        for connection in self.connections.iter_mut().filter(|own| own.is_wanted) {
            if let Some(level) = &mut connection.level {
                let stage = Stage::Send(connection.wire.to);
                level.automation.free(|knob| has_lane(Target { stage, knob }), time);
                connection.follow_level(EDIT_MUTE_MS);
            }
        }
    }

    pub fn set_override(&mut self, to: Id, knob: usize, value: Option<f32>, time: Time) {
        for connection in self.connections.iter_mut().filter(|own| own.wire.to == to) {
            connection
                .level
                .iter_mut()
                .for_each(|own| own.automation.set_override(knob, value, time));
            connection.follow_level(EDIT_MUTE_MS);
        }
    }

    /// Gives `deliver` what each connection makes of the channel's `sound`, with its first frame.
    pub fn play_span(
        &mut self,
        span: FrameSpan,
        sound: &Buffer,
        frames: usize,
        mut deliver: impl FnMut(Wire, usize, [&[f32]; 2]),
    ) {
        if frames > 0 {
            self.is_silent = sound.sound(frames).is_none();
        }
        if let [only] = &self.connections[..]
            && only.is_plain()
        {
            return sound.sound(frames).into_iter().for_each(|sound| deliver(only.wire, 0, sound));
        }
        let mut frames = 0..frames;
        while let Some(task) = self.cue.next(span, &mut frames) {
            match task {
                Task::Play(event, time) => self.play(event.action, time),
                Task::Render(frames, time) => self.render(sound, frames, time, &mut deliver),
            }
        }
    }

    fn play(&mut self, action: Action, time: Time) {
        let Action::Control { target: Target { stage: Stage::Send(to), knob }, sweep } = action
        else {
            return;
        };
        for connection in self.connections.iter_mut().filter(|own| own.wire.to == to) {
            connection.level.iter_mut().for_each(|level| level.automation.sweep(knob, sweep, time));
            connection.follow_level(LANE_MUTE_MS);
        }
    }

    fn render(
        &mut self,
        sound: &Buffer,
        frames: Range<usize>,
        time: Time,
        deliver: &mut impl FnMut(Wire, usize, [&[f32]; 2]),
    ) {
        let (sound, mut copy) = (sound.frames(frames.clone()), [[0.0; BLOCK]; 2]);
        let [left, right] = copy.each_mut().map(|side| &mut side[..frames.len()]);
        for connection in &mut self.connections {
            left.copy_from_slice(sound[0]);
            right.copy_from_slice(sound[1]);
            if connection.process(time, left, right) {
                deliver(connection.wire, frames.start, [left, right]);
            }
        }
    }

    pub fn is_asleep(&self) -> bool {
        self.connections.iter().all(|own| own.is_wanted && !own.is_ringing())
    }

    pub fn is_ringing(&self) -> bool {
        self.connections.iter().any(|connection| connection.is_ringing())
    }

    pub fn tidy(&mut self, bin: &mut GarbageBin) {
        bin.collect(&mut self.connections, |own| !own.is_wanted && !own.is_open());
    }
}
