//! Sine operators with phase modulation. They know nothing of notes or envelopes: whoever plays
//! them sets the [`OperatorTargets`] for each voice before each block.
//!
//! With feedback each frame needs the one before, so vectors run across voices. When the voices are
//! too few to fill one, an operator without feedback takes several frames at once. Phases and
//! indices are in turns, not radians.

mod group;
mod loops;

use std::array::from_fn;
use std::iter::successors;

use wide::{f32x8, i32x8};

use self::group::{Group, Sweeps};
use self::loops::{Signal, ZEROS, add_voices, feed_back, oscillate, sum};
use super::routing::{OPERATORS, OperatorSet, Routing};
use crate::dsp::BLOCK;
use crate::dsp::vectors::{LANES, widened};

/// The most operators that go through one loop together.
const MOST_AT_ONCE: usize = 4;
/// A whole turn of an integer phase.
const TURN: f32 = 4_294_967_296.0;

/// What one voice's operators are to do. Levels and feedback are reached at the block's end.
/// Each vector has a lane for each operator, and two to spare.
#[derive(Clone, Copy, Debug, Default)]
pub struct OperatorTargets {
    /// Turns a frame, from −0.5 to 0.5.
    pub speed: f32x8,
    /// A carrier's amplitude, or a modulator's index.
    pub level: f32x8,
    pub feedback: f32x8,
}

/// One voice's operators. They start silent and in phase.
#[derive(Clone, Copy, Debug, Default)]
pub struct Operators {
    pub drive: OperatorTargets,
    before: OperatorTargets,
    phase: i32x8,
    /// The last two samples of each sine that has feedback, the newer first.
    history: [[f32; 2]; OPERATORS],
}

impl Operators {
    #[inline(always)]
    fn finish_block(&mut self, frames: usize) {
        self.phase += (self.drive.speed * TURN).trunc_int() * i32x8::splat(frames as i32);
        self.before = self.drive;
    }
}

/// Working space for rendering any number of voices. It carries nothing from block to block.
pub struct Workspace {
    sweeps: Sweeps,
    signals: Signals,
}

impl Workspace {
    pub fn new() -> Self {
        Self {
            sweeps: Sweeps::default(),
            signals: Signals { outputs: [ZEROS; _], sums: [ZEROS; _] },
        }
    }

    /// Overwrites `out` with the sum of the voices' carriers.
    pub fn render<'a>(
        &mut self,
        routing: &Routing,
        mut voices: impl ExactSizeIterator<Item = &'a mut Operators>,
        out: &mut [f32],
    ) {
        let (mut mix, frames) = ([0.0; BLOCK], out.len());
        while voices.len() > 0 {
            self.add_widened(routing, &mut Group::take(&mut voices, frames), &mut mix);
        }
        out.copy_from_slice(&mix[..frames]);
    }

    fn add_widened(&mut self, routing: &Routing, group: &mut Group, mix: &mut [f32; BLOCK]) {
        widened(
            #[inline(always)]
            || self.add(routing, group, mix),
        );
    }

    #[inline(always)]
    fn add(&mut self, routing: &Routing, group: &mut Group, mix: &mut [f32; BLOCK]) {
        let Self { sweeps, signals } = self;
        let (audible, fed_back) = group.survey(routing);
        sweeps.set(group, !fed_back.is_empty());
        let mut waiting = audible;
        while !waiting.is_empty() {
            let is_ready = |op: &usize| routing.modulators[*op].and(waiting).is_empty();
            let ready: OperatorSet = waiting.filter(is_ready).collect();
            waiting = waiting.without(ready);
            for op in ready.without(fed_back) {
                let [ends] = signals.connect([op], routing, audible, group);
                oscillate(op, ends, sweeps, group);
            }
            // A feedback loop mostly waits for itself, so other operators are run in its gaps.
            let (mut loops, mut detour) = (ready.and(fed_back), routing.detour);
            while let Some(op) = loops.next() {
                macro_rules! run {
                    ($ops:expr, $followers:literal, $detour:expr) => {{
                        let ends = signals.connect($ops, routing, audible, group);
                        feed_back::<_, $followers, _>($ops, $detour, ends, sweeps, group);
                        waiting = waiting.without($ops.into_iter().collect());
                    }};
                }
                // In a narrower group, an operator is quicker by itself.
                let follower = |leader: usize| {
                    let follows = |op: &usize| routing.modulators[*op].and(audible).eq([leader]);
                    waiting.without(fed_back).find(follows).filter(|_| group.width == LANES)
                };
                // Only a routing with a single loop has a detour.
                match (detour.next(), detour.next(), loops.next(), loops.next()) {
                    (Some(low), Some(high), ..) => run!([op], 0, [high, low]),
                    (Some(low), ..) => run!([op], 0, [low]),
                    (.., Some(second), Some(third)) => run!([op, second, third], 0, []),
                    (.., Some(second), _) => run!([op, second], 0, []),
                    _ => {
                        let mut chain = successors(follower(op), |&leader| follower(leader));
                        match (chain.next(), chain.next(), chain.next()) {
                            (Some(a), Some(b), Some(c)) => run!([op, a, b, c], 3, []),
                            (Some(a), Some(b), _) => run!([op, a, b], 2, []),
                            (Some(a), ..) => run!([op, a], 1, []),
                            _ => run!([op], 0, []),
                        }
                    }
                }
            }
        }
        let carriers = routing.carriers.and(audible).map(|op| &signals.outputs[op]);
        let carriers = sum(carriers, &mut signals.sums[0], group);
        match group.width {
            4 => add_voices::<4>(carriers, mix, group.frames),
            8 => add_voices::<8>(carriers, mix, group.frames),
            _ => add_voices::<LANES>(carriers, mix, group.frames),
        }
        let frames = group.frames;
        for voice in group.voices() {
            voice.finish_block(frames);
        }
    }
}

struct Signals {
    outputs: [Signal; OPERATORS],
    /// Where the outputs of several operators are added up.
    sums: [Signal; MOST_AT_ONCE],
}

impl Signals {
    /// The modulation of each of `ops`, and the place for its output. One that modulates
    /// another of them counts as silent.
    fn connect<const N: usize>(
        &mut self,
        ops: [usize; N],
        routing: &Routing,
        audible: OperatorSet,
        group: &Group,
    ) -> [(&Signal, &mut Signal); N] {
        let (mut own, mut others) = ([const { None }; N], [&ZEROS; OPERATORS]);
        for (op, output) in self.outputs.iter_mut().enumerate() {
            match ops.iter().position(|own| *own == op) {
                Some(n) => own[n] = Some(output),
                None => others[op] = output,
            }
        }
        let mut places = self.sums.iter_mut();
        from_fn(|n| {
            let modulators = routing.modulators[ops[n]].and(audible).map(|op| others[op]);
            let place = places.next().expect("a sum for each operator");
            (sum(modulators, place, group), own[n].take().expect("different operators"))
        })
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;
    use crate::dsp::vectors::narrowed;

    #[test]
    fn any_voices_and_blocks_follow_the_formula_and_are_the_same_at_any_vector_width() {
        check("1>2>3 4>3 4>5 6", [0.05, 0.0, 0.0, 0.1, 0.04, 0.08, 0.0, 0.0]);
        check("2>1 6>5>4>3", [0.0, 0.0, 0.0, 0.0, 0.0, 0.08, 0.0, 0.0]);
        check("2>1 4>3 6>5", [0.0, 0.0, 0.0, 0.1, 0.0, 0.0, 0.0, 0.0]);
        check("3>1 3>2 5>4 6>4", [0.0, 0.0, 0.1, 0.0, 0.0, 0.1, 0.0, 0.0]);
    }

    fn check(route: &str, feedback: [f32; 8]) {
        let routing = Routing::parse(route).unwrap();
        let speed = |voice: usize, op: usize| ((voice + 1) * (op + 1)) as f32 / 4096.0;
        for count in [1, 4, 5, 9, 16, 19] {
            let mut voices: Vec<Operators> = (0..count)
                .map(|voice| {
                    let speed = f32x8::from(from_fn::<_, 8, _>(|op| speed(voice, op)));
                    let drive =
                        OperatorTargets { speed, level: 0.3.into(), feedback: feedback.into() };
                    Operators { drive, before: drive, ..Operators::default() }
                })
                .collect();
            let (mut workspace, mut time) = (Workspace::new(), 0.0);
            let mut histories = vec![[[0.0; 2]; OPERATORS]; count];
            for frames in (1..=BLOCK).step_by(3) {
                let (mut out, mut plain) = (vec![0.0; frames], vec![0.0; frames]);
                narrowed(|| workspace.render(&routing, voices.clone().iter_mut(), &mut plain));
                workspace.render(&routing, voices.iter_mut(), &mut out);
                assert_eq!(out, plain);
                for sample in out {
                    time += 1.0;
                    let mut wanted = 0.0;
                    for (voice, sines) in histories.iter_mut().enumerate() {
                        for op in routing.order {
                            let input: f64 =
                                routing.modulators[op].map(|from| 0.3 * sines[from][0]).sum();
                            let own = f64::from(feedback[op]) * 0.5 * (sines[op][0] + sines[op][1]);
                            let turns = f64::from(speed(voice, op)) * time + input + own;
                            sines[op] = [(TAU * turns).sin(), sines[op][0]];
                        }
                        wanted += routing.carriers.map(|op| 0.3 * sines[op][0]).sum::<f64>();
                    }
                    assert!(
                        (f64::from(sample) - wanted).abs() < 2e-4,
                        "{route}: {count} voices at {time}"
                    );
                }
            }
        }
    }
}
