//! The reverb: a predelay and a chain of all-passes on each side, into a network of delay lines.

mod network;

use network::{Network, Room};
use wide::f32x4;

use super::{Effect, EffectKind};
use crate::dsp::block_line::BlockLine;
use crate::dsp::fade::Switch;
use crate::dsp::lfo::Lag;
use crate::dsp::ramp::Ramp;
use crate::dsp::svf::OnePole;
use crate::dsp::units::{SILENCE, time_constants};
use crate::dsp::vectors::widened;
use crate::dsp::{BLOCK, StereoBlock};
use crate::param::{Param, Unit, Values, params};

const LONGEST_PREDELAY_MS: f32 = 250.0;
/// Each side's all-passes, which smear a hit before its first echo. They are short, so that they
/// have died away before the shortest `decay` has.
const DIFFUSERS_MS: [[f32; 4]; 2] = [[1.73, 3.11, 5.39, 8.93], [1.91, 2.83, 5.87, 8.27]];
const DIFFUSION: f32 = 0.64;
/// Keeps the deepest bass, and any DC, out of the tail.
const LOW_CUT_HZ: f32 = 60.0;
const LAG_MS: f32 = 15.0;
/// The longest from the input to the output.
const MEMORY_MS: f32 = LONGEST_PREDELAY_MS + network::LONGEST_MS + 50.0;

params! {
    Decay = Param::number("decay", Unit::Ms, 300.0, 30_000.0, 2200.0)
        .help("The time to fall by 60 dB, at 1 kHz"),
    Size = Param::amount("size", 0.6).taking_memory().help("From a small room to a great hall"),
    Tone = Param::number("tone", Unit::Hz, 1000.0, 20_000.0, 6000.0)
        .help("Above this the tail is darker, and dies sooner"),
    Predelay = Param::number("predelay", Unit::Ms, 0.0, LONGEST_PREDELAY_MS, 0.0)
        .taking_memory()
        .help("Holds back the reverberation"),
    Mix = Param::amount("mix", 0.25).on_a_send(1.0).help("From the dry sound to the reverberation alone"),
}

pub static KIND: EffectKind = EffectKind {
    name: "reverb",
    help: "A room or a hall",
    params: PARAMS,
    build: |sample_rate| Box::new(Reverb::new(1.0, LONGEST_PREDELAY_MS, sample_rate)),
};

/// One side's way into the network.
struct Inlet {
    predelay: BlockLine,
    /// The all-passes, each with its delay.
    diffusers: [(BlockLine, usize); 4],
}

impl Inlet {
    fn new(diffusers_ms: [f32; 4], predelay_ms: f32, frames_per_ms: f32) -> Self {
        let delays = diffusers_ms.map(|ms| (ms * frames_per_ms).round() as usize);
        Self {
            predelay: BlockLine::new((predelay_ms * frames_per_ms).ceil() as usize + BLOCK),
            diffusers: delays.map(|delay| (BlockLine::new(delay), delay)),
        }
    }

    #[inline(always)]
    fn diffuse(&mut self, block: &mut [f32]) {
        let mut fed = [0.0; BLOCK];
        for (line, delay) in &mut self.diffusers {
            // At a low sample rate, a delay may be shorter than a block.
            for part in block.chunks_mut(*delay) {
                for ((sample, fed), late) in part.iter_mut().zip(&mut fed).zip(line.read(*delay)) {
                    *fed = *sample + DIFFUSION * late;
                    *sample = late - DIFFUSION * *fed;
                }
                line.write(&fed[..part.len()]);
            }
        }
    }
}

struct Reverb {
    /// The low cut and `tone`, whose first two lanes are left and right.
    filters: [OnePole<f32x4>; 2],
    inlets: [Inlet; 2],
    network: Network,
    longest_predelay_ms: f32,
    predelay: Switch<usize>,
    /// Lags for the logarithms of `decay` and `tone`, and for the network's input gain.
    lags: [Lag; 3],
    /// Ramps for the input gain, the tuning of `tone`, and `mix`.
    ramps: [Ramp; 3],
    low_cut: f32,
    /// For how many more frames the tail counts as alive, whether or not `mix` lets it be heard.
    alive: usize,
    sample_rate: f32,
}

impl Reverb {
    fn new(greatest_size: f32, longest_predelay_ms: f32, sample_rate: f32) -> Self {
        Self {
            filters: Default::default(),
            inlets: DIFFUSERS_MS
                .map(|ms| Inlet::new(ms, longest_predelay_ms, sample_rate / 1000.0)),
            network: Network::new(greatest_size, sample_rate),
            longest_predelay_ms,
            predelay: Switch::new(sample_rate),
            lags: Default::default(),
            ramps: Default::default(),
            low_cut: OnePole::tuning(LOW_CUT_HZ, sample_rate),
            alive: 0,
            sample_rate,
        }
    }

    /// Delays both sides in place. A new time crossfades.
    #[inline(always)]
    fn hold_back(&mut self, ms: f32, sides: &mut StereoBlock, frames: usize) {
        let ms = ms.min(self.longest_predelay_ms);
        let delays = self.predelay.select((ms * self.sample_rate / 1000.0).round() as usize);
        for (inlet, side) in self.inlets.iter_mut().zip(&mut *sides) {
            inlet.predelay.write(&side[..frames]);
            if delays.current > 0 {
                side.copy_from_slice(&inlet.predelay.read(delays.current + frames)[..BLOCK]);
            }
        }
        if let Some(leaving) = delays.leaving {
            let old = self.inlets.each_ref().map(|inlet| inlet.predelay.read(leaving + frames));
            for at in 0..frames {
                let weight = self.predelay.tick();
                for (new, old) in sides.iter_mut().zip(old) {
                    new[at] = old[at] + (new[at] - old[at]) * weight;
                }
            }
        }
    }

    fn settle(&mut self) {
        (self.lags, self.ramps) = Default::default();
        self.predelay = Switch::new(self.sample_rate);
    }
}

impl Effect for Reverb {
    fn process(&mut self, values: Values, left: &mut [f32], right: &mut [f32]) {
        let frames = left.len();
        let taus = time_constants(frames, LAG_MS, self.sample_rate);
        let decay_ms = self.lags[0].follow(values.get(Knob::Decay).log2(), taus).exp2();
        let tone_hz = self.lags[1].follow(values.get(Knob::Tone).log2(), taus).exp2();
        let level =
            self.network.tune(Room { decay_ms, tone_hz, size: values.get(Knob::Size) }, taus);
        let gain = self.ramps[0].to(self.lags[2].follow(level, taus), frames);
        let tone = self.ramps[1].to(OnePole::tuning(tone_hz, self.sample_rate), frames);
        let mix = self.ramps[2].to(values.get(Knob::Mix), frames);

        widened(
            #[inline(always)]
            || {
                let mut sides = [[0.0; BLOCK]; 2];
                let [mut low_cut, mut low_pass] = self.filters;
                for (at, (&left, &right)) in left.iter().zip(&*right).enumerate().take(BLOCK) {
                    let cut = low_cut.high(f32x4::from([left, right, 0.0, 0.0]), self.low_cut);
                    [sides[0][at], sides[1][at], _, _] =
                        (low_pass.low(cut, tone.at(at)) * gain.at(at)).to_array();
                }
                self.filters = [low_cut, low_pass];
                self.hold_back(values.get(Knob::Predelay), &mut sides, frames);
                for (inlet, side) in self.inlets.iter_mut().zip(&mut sides) {
                    inlet.diffuse(&mut side[..frames]);
                }
                self.network.run(&mut sides, frames);

                self.alive = self.alive.saturating_sub(frames);
                if sides[0][..frames].iter().any(|wet| wet.abs() >= SILENCE) {
                    self.alive = (network::LONGEST_MS * self.sample_rate / 1000.0) as usize;
                }
                for (channel, wet) in [left, right].into_iter().zip(&sides) {
                    for (at, (sample, wet)) in channel.iter_mut().zip(wet).enumerate() {
                        *sample += (wet - *sample) * mix.at(at);
                    }
                }
            },
        );
    }

    fn memory_ms(&self, _values: Values) -> f32 {
        if self.alive > 0 { f32::INFINITY } else { MEMORY_MS }
    }

    fn rest(&mut self, _values: Values, _frames: usize) {
        self.settle();
        self.network.settle();
    }

    fn fit(&mut self, most: &[f32]) {
        let [size, predelay] = [Knob::Size, Knob::Predelay].map(|knob| most[knob as usize]);
        *self = Self::new(size, predelay, self.sample_rate);
    }

    fn reset(&mut self) {
        self.filters = Default::default();
        for inlet in &mut self.inlets {
            inlet.predelay.clear();
            inlet.diffusers.iter_mut().for_each(|(line, _)| line.clear());
        }
        self.network.clear();
        self.settle();
    }
}
