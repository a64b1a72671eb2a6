//! Sine operators with phase modulation. They know nothing of notes or envelopes: whoever plays
//! them sets the [`OperatorTargets`] for each voice before each block.
//!
//! An operator's block is one vector loop over time. With feedback, each sample needs the one
//! before, so that loop runs across voices instead. Phases and indices are in turns, not radians.

use wide::f32x4;

use super::routing::{OPERATORS, OperatorSet, Routing};
use crate::dsp::BLOCK;
use crate::dsp::sine::{sine, wrap, wrapped_sine};
use crate::dsp::units::SILENCE;

/// The floats in the widest vector. Voices go through in groups of this many, and a block is
/// rounded up to a multiple of it.
const LANES: usize = 16;
/// A whole turn of an integer phase.
const TURN: f32 = 4_294_967_296.0;

/// 1, 2, 3…, which a vector loop loads faster than it could count them.
static COUNT: OutputRow = {
    let mut count = [0.0; BLOCK];
    let mut frame = 0;
    while frame < BLOCK {
        count[frame] = (frame + 1) as f32;
        frame += 1;
    }
    OutputRow(count)
};
static ZEROS: OutputRow = OutputRow([0.0; BLOCK]);

/// What one voice's operators are to do. Levels and feedback are reached at the block's end.
#[derive(Clone, Copy, Debug, Default)]
pub struct OperatorTargets {
    /// Turns a frame, from −0.5 to 0.5.
    pub speed: [f32; OPERATORS],
    /// A carrier's amplitude, or a modulator's index.
    pub level: [f32; OPERATORS],
    pub feedback: [f32; OPERATORS],
}

/// One voice's operators. They start silent and in phase.
#[derive(Clone, Copy, Debug, Default)]
pub struct Operators {
    pub drive: OperatorTargets,
    before: OperatorTargets,
    phase: [i32; OPERATORS],
    /// The last two samples of each sine that has feedback, the newer first.
    history: [[f32; 2]; OPERATORS],
}

impl Operators {
    /// The operators that have a level and reach the output through others that have.
    #[inline(always)]
    fn audible(&self, routing: &Routing) -> OperatorSet {
        let (mut wanted, mut audible) = (routing.carriers, OperatorSet::default());
        for &op in routing.order.iter().rev() {
            if wanted.has(op) && self.before.level[op] + self.drive.level[op] > SILENCE {
                audible.insert(op);
                wanted = wanted.or(routing.modulators[op]);
            }
        }
        audible
    }

    #[inline(always)]
    fn has_feedback(&self, op: usize) -> bool {
        self.before.feedback[op] + self.drive.feedback[op] > 0.0
    }

    #[inline(always)]
    fn sweep(&self, op: usize, per_frame: f32) -> OperatorRamp {
        let (from, to) = (&self.before, &self.drive);
        OperatorRamp {
            phase: (self.phase[op] as f32 / TURN, to.speed[op]),
            level: (from.level[op], (to.level[op] - from.level[op]) * per_frame),
            feedback: (from.feedback[op], (to.feedback[op] - from.feedback[op]) * per_frame),
        }
    }

    #[inline(always)]
    fn finish_block(&mut self, frames: usize) {
        for (phase, speed) in self.phase.iter_mut().zip(self.drive.speed) {
            *phase = phase.wrapping_add(((speed * TURN) as i32).wrapping_mul(frames as i32));
        }
        self.before = self.drive;
    }
}

/// One operator across one block: each value before the block, and its change each frame.
struct OperatorRamp {
    phase: (f32, f32),
    level: (f32, f32),
    feedback: (f32, f32),
}

/// One operator's sweep in each voice of a group.
#[derive(Clone, Copy, Default)]
struct OperatorRamps {
    phase: [f32; LANES],
    speed: [f32; LANES],
    level: [f32; LANES],
    level_step: [f32; LANES],
}

impl OperatorRamps {
    #[inline(always)]
    fn set(&mut self, lane: usize, sweep: &OperatorRamp) {
        (self.phase[lane], self.speed[lane]) = sweep.phase;
        (self.level[lane], self.level_step[lane]) = sweep.level;
    }

    #[inline(always)]
    fn phase(&self, lane: usize, count: f32) -> f32 {
        self.phase[lane] + self.speed[lane] * count
    }

    #[inline(always)]
    fn level(&self, lane: usize, count: f32) -> f32 {
        self.level[lane] + self.level_step[lane] * count
    }
}

#[derive(Clone, Copy)]
#[repr(align(64))]
struct OutputRow([f32; BLOCK]);

/// Working space for rendering any number of voices. It carries nothing from block to block.
#[repr(align(64))]
pub struct Workspace {
    /// The outputs by operator, then by voice.
    outputs: [[OutputRow; LANES]; OPERATORS],
    /// A feedback operator's input and then its output: by frame, then by voice.
    columns: [[f32; LANES]; BLOCK],
}

impl Workspace {
    pub fn new() -> Self {
        Self { outputs: [[ZEROS; LANES]; OPERATORS], columns: [[0.0; LANES]; BLOCK] }
    }

    /// Overwrites `out` with the sum of the voices' carriers. The same code is compiled for each
    /// width of vector, and has no fused multiply-add, so every machine gives the same samples.
    pub fn render<V>(
        &mut self,
        routing: &Routing,
        voices: &mut [V],
        operators: impl Fn(&mut V) -> &mut Operators,
        out: &mut [f32],
    ) {
        macro_rules! render_with {
            ($feature:tt) => {
                #[cfg(target_arch = "x86_64")]
                if is_x86_feature_detected!($feature) {
                    #[target_feature(enable = $feature)]
                    fn widened<V>(
                        workspace: &mut Workspace,
                        routing: &Routing,
                        voices: &mut [V],
                        operators: impl Fn(&mut V) -> &mut Operators,
                        out: &mut [f32],
                    ) {
                        workspace.render_plain(routing, voices, operators, out);
                    }
                    // SAFETY: the processor has just been seen to have the feature.
                    return unsafe { widened(self, routing, voices, operators, out) };
                }
            };
        }
        render_with!("avx512f");
        render_with!("avx2");
        self.render_plain(routing, voices, operators, out);
    }

    #[inline(always)]
    fn render_plain<V>(
        &mut self,
        routing: &Routing,
        voices: &mut [V],
        operators: impl Fn(&mut V) -> &mut Operators,
        out: &mut [f32],
    ) {
        let frames = out.len();
        let per_frame = 1.0 / frames as f32;
        let mut mix = ZEROS;
        for group in voices.chunks_mut(LANES) {
            let mut audible = [OperatorSet::default(); LANES];
            for (voice, audible) in group.iter_mut().zip(&mut audible) {
                *audible = operators(voice).audible(routing);
            }
            for op in routing.order {
                let mut fed_back = 0u16;
                let is_modulated = !routing.modulators[op].is_empty();
                for (lane, (voice, audible)) in group.iter_mut().zip(audible).enumerate() {
                    if !audible.has(op) {
                        continue;
                    }
                    let voice = operators(voice);
                    let (earlier, rest) = self.outputs.split_at_mut(op);
                    let (own, later) = rest.split_at_mut(1);
                    let output = |from: usize| match from.checked_sub(op + 1) {
                        Some(beyond) => &later[beyond][lane],
                        None => &earlier[from][lane],
                    };
                    let mut sources = routing.modulators[op].and(audible);
                    let mut modulation = sources.next().map_or(&ZEROS, output);
                    let mut input;
                    if !sources.is_empty() {
                        input = *modulation;
                        sources.for_each(|from| add(&mut input, output(from)));
                        modulation = &input;
                    }
                    if voice.has_feedback(op) {
                        fed_back |= 1 << lane;
                        if is_modulated {
                            own[0][lane] = *modulation;
                        }
                    } else {
                        oscillate(
                            voice.sweep(op, per_frame),
                            modulation,
                            &mut own[0][lane],
                            frames,
                        );
                    }
                }
                if fed_back != 0 {
                    if is_modulated {
                        self.turn_to_columns(op, group.len(), frames);
                    } else {
                        self.columns[..frames].fill([0.0; LANES]);
                    }
                    let (mut detour, operators) = (routing.detour, &operators);
                    match (detour.next(), detour.next()) {
                        (Some(low), Some(high)) => {
                            self.feed_back(op, [high, low], fed_back, group, operators, frames);
                        }
                        (Some(low), _) => {
                            self.feed_back(op, [low], fed_back, group, operators, frames);
                        }
                        _ => self.feed_back(op, [], fed_back, group, operators, frames),
                    }
                }
            }
            for (lane, (voice, audible)) in group.iter_mut().zip(audible).enumerate() {
                for op in routing.carriers.and(audible) {
                    add(&mut mix, &self.outputs[op][lane]);
                }
                operators(voice).finish_block(frames);
            }
        }
        out.copy_from_slice(&mix.0[..frames]);
    }

    #[inline(always)]
    fn turn_to_columns(&mut self, op: usize, voices: usize, frames: usize) {
        for lane in tiles(voices, LANES) {
            for frame in tiles(frames, BLOCK) {
                let tile = transposed(|n| &self.outputs[op][lane + n].0[frame..]);
                for (n, column) in tile.iter().enumerate() {
                    self.columns[frame + n][lane..lane + 4].copy_from_slice(column.as_array());
                }
            }
        }
    }

    /// Fills the rows of `op` from the modulation in the columns, for the voices whose bit is in
    /// `lanes`. The feedback goes through the operators of `detour` first.
    #[inline(always)]
    fn feed_back<V, const DETOUR: usize>(
        &mut self,
        op: usize,
        detour: [usize; DETOUR],
        lanes: u16,
        group: &mut [V],
        operators: &impl Fn(&mut V) -> &mut Operators,
        frames: usize,
    ) {
        let chosen = |lane: usize| lanes >> lane & 1 == 1;
        let (mut own, mut above) = (OperatorRamps::default(), [OperatorRamps::default(); DETOUR]);
        let [mut amount, mut amount_step, mut newer, mut older] = [[0.0; LANES]; 4];
        for (lane, voice) in group.iter_mut().enumerate().filter(|(lane, _)| chosen(*lane)) {
            let voice = operators(voice);
            let sweep = voice.sweep(op, 1.0 / frames as f32);
            own.set(lane, &sweep);
            for (above, op) in above.iter_mut().zip(detour) {
                above.set(lane, &voice.sweep(op, 1.0 / frames as f32));
            }
            (amount[lane], amount_step[lane]) = sweep.feedback;
            [newer[lane], older[lane]] = voice.history[op];
        }
        for (column, &count) in self.columns[..frames].iter_mut().zip(&COUNT.0) {
            for lane in 0..LANES {
                // Feeding back the mean of two samples stops a whistle at half the sample rate.
                let half = 0.5 * (amount[lane] + amount_step[lane] * count);
                let (mut early, mut late) = (half * older[lane], half * newer[lane]);
                for above in &above {
                    late = sine(above.phase(lane, count) + early + late) * above.level(lane, count);
                    early = 0.0;
                }
                older[lane] = newer[lane];
                newer[lane] = sine(own.phase(lane, count) + column[lane] + early + late);
                column[lane] = newer[lane] * own.level(lane, count);
            }
        }
        let rows = &mut self.outputs[op];
        for lane in tiles(group.len(), LANES) {
            for frame in tiles(frames, BLOCK) {
                let tile = transposed(|n| &self.columns[frame + n][lane..]);
                for (n, row) in tile.iter().enumerate() {
                    if chosen(lane + n) {
                        rows[lane + n].0[frame..frame + 4].copy_from_slice(row.as_array());
                    }
                }
            }
        }
        for (lane, voice) in group.iter_mut().enumerate().filter(|(lane, _)| chosen(*lane)) {
            operators(voice).history[op] = [newer[lane], older[lane]];
        }
    }
}

#[inline(always)]
fn oscillate(sweep: OperatorRamp, modulation: &OutputRow, output: &mut OutputRow, frames: usize) {
    let OperatorRamp { phase: (phase, speed), level: (level, level_step), .. } = sweep;
    let frames = 0..frames.div_ceil(LANES).min(BLOCK / LANES) * LANES;
    // Two short chains of steps overlap better in the processor than one long one.
    for frame in frames.clone() {
        output.0[frame] = wrap(phase + speed * COUNT.0[frame] + modulation.0[frame]);
    }
    for frame in frames {
        output.0[frame] = wrapped_sine(output.0[frame]) * (level + level_step * COUNT.0[frame]);
    }
}

#[inline(always)]
fn add(sum: &mut OutputRow, row: &OutputRow) {
    for (sum, sample) in sum.0.iter_mut().zip(&row.0) {
        *sum += sample;
    }
}

/// Where each four of `count` begin. Knowing the `most` spares the checks of bounds.
#[inline(always)]
fn tiles(count: usize, most: usize) -> impl Iterator<Item = usize> {
    (0..count.div_ceil(4).min(most / 4)).map(|tile| 4 * tile)
}

/// The first four values of four lines, with rows and columns exchanged.
#[inline(always)]
fn transposed<'a>(line: impl Fn(usize) -> &'a [f32]) -> [f32x4; 4] {
    let start = |line: &[f32]| f32x4::from_array([line[0], line[1], line[2], line[3]]);
    f32x4::transpose([start(line(0)), start(line(1)), start(line(2)), start(line(3))])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn this_machines_widest_vectors_give_the_same_samples_as_the_plain_code() {
        let routing = Routing::parse("1>2>3 4>3 4>5 6").unwrap();
        let mut wide: Vec<Operators> = (1..20)
            .map(|voice| {
                let speed = std::array::from_fn(|op| (voice * (op + 1)) as f32 / 997.0);
                let feedback = [0.0, 0.1 * (voice % 3) as f32, 0.0, 0.0, 0.0, 0.4];
                let drive = OperatorTargets { speed, level: [0.3; OPERATORS], feedback };
                Operators { drive, ..Operators::default() }
            })
            .collect();
        let mut plain = wide.clone();
        let mut workspace = Workspace::new();
        for frames in 1..=BLOCK {
            let (mut ours, mut theirs) = (vec![0.0; frames], vec![0.0; frames]);
            workspace.render(&routing, &mut wide, |voice| voice, &mut ours);
            Workspace::new().render_plain(&routing, &mut plain, |voice| voice, &mut theirs);
            assert!(ours.iter().any(|&sample| sample != 0.0));
            assert_eq!(ours, theirs);
        }
    }
}
