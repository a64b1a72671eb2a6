//! A chain of effects that can be added to, cut and reordered while it sounds.

use super::automation::Automation;
use super::garbage::GarbageBin;
use super::level::{louder_peak, sane_peak};
use super::onsets::{Frames, Onsets};
use super::overload::{OverloadGuard, Signal};
use super::time::Time;
use crate::dsp::BLOCK;
use crate::dsp::fade::Fade;
use crate::dsp::units::SILENCE;
use crate::effects::{Effect, SideInput};
use crate::song::{EffectId, Id, Insert, SideChain, limits};

/// Room for effects: a whole chain can fade out while another fades in.
const MOST_SLOTS: usize = 2 * limits::EFFECTS;

/// The sound that an effect listens to, if it does, over the frames that it is processing.
type SideSound<'s> = Option<[&'s [f32]; 2]>;

/// The side input for the next `frames`, which are taken off `sound`.
fn side_input<'s>(onset: &mut bool, sound: &mut SideSound<'s>, frames: usize) -> SideInput<'s> {
    let now = sound.map(|sides| sides.map(|side| &side[..frames]));
    *sound = sound.map(|sides| sides.map(|side| &side[frames..]));
    SideInput { onset: std::mem::take(onset), sound: now }
}

pub struct EffectSlot {
    id: EffectId,
    /// The greatest values that its delay lines were made for. Other values need another slot.
    most: Option<Box<[f32]>>,
    effect: Box<dyn Effect>,
    automation: Automation,
    guard: OverloadGuard,
    side_chain: Option<SideChain>,
    /// Whether the side chain has brought an onset that the effect is yet to be given.
    onset: bool,
    fade: Fade,
    /// Its place in the song's chain, unless it has been removed.
    rank: Option<usize>,
    /// Out of place: it fades out, and comes back in where it belongs.
    moving: bool,
    asleep: bool,
    quiet_frames: usize,
    sample_rate: f32,
}

impl EffectSlot {
    /// A slot for each effect of `chain` that `before` lacks.
    pub fn spares(chain: &[Insert], before: &[Insert], sample_rate: f32) -> Vec<Box<Self>> {
        let lacking = chain
            .iter()
            .filter(|new| before.iter().all(|old| (old.id, &old.most) != (new.id, &new.most)));
        lacking.map(|insert| Box::new(Self::new(insert, sample_rate))).collect()
    }

    fn new(insert: &Insert, sample_rate: f32) -> Self {
        let mut effect = (insert.kind.build)(sample_rate);
        insert.most.iter().for_each(|most| effect.fit(most));
        // Writes to its lines, so that their first page faults are not the audio thread's.
        effect.reset();
        Self {
            id: insert.id,
            most: insert.most.clone(),
            effect,
            automation: Automation::new(insert.kind.params, sample_rate),
            guard: OverloadGuard::new(sample_rate),
            side_chain: None,
            onset: false,
            fade: Fade::new(false, sample_rate),
            rank: None,
            moving: true,
            asleep: true,
            quiet_frames: 0,
            sample_rate,
        }
    }

    /// `None` means that the effect had to be reset, and has let the input through.
    fn process(
        &mut self,
        time: Time,
        input: Signal,
        mut side: SideSound,
        left: &mut [f32],
        right: &mut [f32],
    ) -> Option<Signal> {
        if self.fade.is_off() {
            return Some(input);
        }
        if self.asleep && input.peak < SILENCE {
            self.fade.finish();
            self.automation.run(time, left, right, |values, left, _| {
                self.effect.listen(side_input(&mut self.onset, &mut side, left.len()));
                self.effect.rest(values, left.len());
            });
            return Some(input);
        }
        if std::mem::take(&mut self.asleep) {
            self.automation.settle(time);
            self.guard.reset();
        }
        let frames = left.len();
        let mut dry = [[0.0; BLOCK]; 2];
        dry[0][..frames].copy_from_slice(left);
        dry[1][..frames].copy_from_slice(right);
        let Some(out) = self.run(time, input, side, &dry, left, right) else {
            self.effect.reset();
            self.guard.reset();
            left.copy_from_slice(&dry[0][..frames]);
            right.copy_from_slice(&dry[1][..frames]);
            self.fade = Fade::new(false, self.sample_rate);
            self.fade.turn(self.stays());
            return None;
        };
        self.quiet_frames =
            if input.peak.max(out.peak) < SILENCE { self.quiet_frames + frames } else { 0 };
        if self.quiet_frames > BLOCK {
            let memory =
                self.effect.memory_ms(self.automation.targets()) * self.sample_rate / 1000.0;
            self.asleep = self.quiet_frames - BLOCK > memory as usize;
        }
        Some(out)
    }

    /// While it fades, gives `x(1 − w²) + w·fx(w·x)`. The input fades too, or a delay would
    /// record the edge and repeat it; an effect that changes nothing gives `x` throughout.
    fn run(
        &mut self,
        time: Time,
        input: Signal,
        heard: SideSound,
        dry: &[[f32; BLOCK]; 2],
        left: &mut [f32],
        right: &mut [f32],
    ) -> Option<Signal> {
        if self.fade.is_on() {
            return self.run_guarded(time, input, heard, left, right);
        }
        let mut weights = [0.0; BLOCK];
        weights[..left.len()].fill_with(|| self.fade.tick());
        for side in [&mut *left, &mut *right] {
            side.iter_mut().zip(weights).for_each(|(sample, weight)| *sample *= weight);
        }
        let wet = self.run_guarded(time, input, heard, left, right)?;
        for (side, dry) in [&mut *left, &mut *right].into_iter().zip(dry) {
            for ((sample, dry), weight) in side.iter_mut().zip(dry).zip(weights) {
                *sample = dry * (1.0 - weight * weight) + weight * *sample;
            }
        }
        Some(Signal { peak: louder_peak(left, right), ..wet })
    }

    fn run_guarded(
        &mut self,
        time: Time,
        input: Signal,
        mut side: SideSound,
        left: &mut [f32],
        right: &mut [f32],
    ) -> Option<Signal> {
        self.automation.run(time, left, right, |values, left, right| {
            self.effect.listen(side_input(&mut self.onset, &mut side, left.len()));
            self.effect.process(values, left, right);
        });
        let peak = sane_peak(left, right, input.peak)?;
        let own_dc_gain = self.effect.dc_gain(self.automation.targets());
        Some(self.guard.process(input, peak, own_dc_gain, left, right))
    }

    fn serves(&self, id: EffectId, most: &Option<Box<[f32]>>) -> bool {
        self.id == id && self.most == *most
    }

    fn listens_to(&self) -> Option<Id> {
        self.side_chain.and_then(SideChain::sound)
    }

    fn stays(&self) -> bool {
        self.rank.is_some() && !self.moving
    }

    /// A fade runs to its end first, since turning half-way would put a corner in the sound.
    fn steer(&mut self) {
        if self.fade.is_on() || self.fade.is_off() {
            self.fade.turn(self.stays());
        }
    }
}

pub struct Chain {
    /// The effects, in the order in which they sound.
    slots: Vec<Box<EffectSlot>>,
}

impl Chain {
    pub fn new() -> Self {
        Self { slots: Vec::with_capacity(MOST_SLOTS) }
    }

    pub fn has_room(&self, spares: &[Box<EffectSlot>]) -> bool {
        self.slots.len() + spares.len() <= MOST_SLOTS
    }

    /// Takes from `spares` what it lacks. Into a chain that is `silent`, they come with no fade.
    pub fn update(
        &mut self,
        inserts: &[Insert],
        spares: &mut Vec<Box<EffectSlot>>,
        silent: bool,
        time: Time,
    ) {
        while let Some(lacking) = spares.iter().position(|spare| self.lacks(spare)) {
            self.slots.push(spares.remove(lacking));
        }
        let mut last_in_place = None;
        for slot in &mut self.slots {
            slot.rank = inserts.iter().position(|insert| slot.serves(insert.id, &insert.most));
            if let Some(rank) = slot.rank {
                slot.automation.edit(&inserts[rank].settings.values, time);
                slot.side_chain = inserts[rank].side_chain();
            }
            // A new effect can go anywhere, and must not put the others out of place.
            slot.moving = slot.rank.is_some() && (slot.fade.is_off() || slot.rank < last_in_place);
            if slot.stays() {
                last_in_place = slot.rank;
            }
            if silent {
                slot.fade.turn(slot.stays());
                slot.fade.finish();
            } else {
                slot.steer();
            }
        }
        // Otherwise they come in after this block, which has the update to pay for.
        if silent {
            self.move_into_place(true);
        }
    }

    fn lacks(&self, spare: &EffectSlot) -> bool {
        !self.slots.iter().any(|slot| slot.serves(spare.id, &spare.most))
    }

    fn move_into_place(&mut self, at_once: bool) {
        while let Some(from) = self.slots.iter().position(|slot| slot.moving && slot.fade.is_off())
        {
            let mut slot = self.slots.remove(from);
            let to = self.slots.iter().position(|other| other.stays() && other.rank > slot.rank);
            slot.moving = false;
            slot.fade.turn(true);
            if at_once {
                slot.fade.finish();
            }
            self.slots.insert(to.unwrap_or(self.slots.len()), slot);
        }
    }

    pub fn automation(&mut self, id: EffectId) -> Option<&mut Automation> {
        let named = self.slots.iter_mut().filter(|slot| slot.id == id);
        named.max_by_key(|slot| slot.rank).map(|slot| &mut slot.automation)
    }

    pub fn all_automation(&mut self) -> impl Iterator<Item = (EffectId, &mut Automation)> {
        self.slots.iter_mut().map(|slot| (slot.id, &mut slot.automation))
    }

    /// Takes the input's peak and gives the output's. `heard` gives the same frames of a channel
    /// that an effect listens to.
    pub fn process<'s>(
        &mut self,
        time: Time,
        peak: f32,
        heard: impl Fn(Id) -> [&'s [f32]; 2],
        left: &mut [f32],
        right: &mut [f32],
        mut was_reset: impl FnMut(EffectId),
    ) -> f32 {
        let mut signal = Signal { peak, dc_gain: 1.0 };
        for slot in &mut self.slots {
            match slot.process(time, signal, slot.listens_to().map(&heard), left, right) {
                Some(out) => signal = out,
                None => was_reset(slot.id),
            }
        }
        signal.peak
    }

    /// The channels whose sound its effects listen to, those that are fading out too.
    pub fn listens_to(&self) -> impl Iterator<Item = Id> {
        self.slots.iter().filter_map(|slot| slot.listens_to())
    }

    pub fn gain_reduction_db(&self) -> f32 {
        let awake = self.slots.iter().filter(|slot| !slot.asleep);
        awake.fold(0.0, |sum, slot| sum + slot.effect.gain_reduction_db())
    }

    pub fn stop(&mut self) {
        self.slots.iter_mut().for_each(|slot| slot.effect.stop());
    }

    /// The frames on which any of its effects' side chains has an onset.
    pub fn onsets(&self, onsets: &Onsets) -> Frames {
        self.slots.iter().filter_map(|slot| slot.side_chain).fold(0, |all, by| all | onsets.of(by))
    }

    /// Gives each slot what its side chain has on this frame of the span.
    pub fn feed_side_inputs(&mut self, onsets: &Onsets, frame: usize) {
        for slot in &mut self.slots {
            slot.onset |= slot.side_chain.is_some_and(|by| onsets.of(by) >> frame & 1 == 1);
        }
    }

    pub fn is_asleep(&self) -> bool {
        self.slots.iter().all(|slot| slot.asleep && slot.stays())
    }

    /// Between blocks: starts the fades and the moves that were waiting for a fade to end.
    pub fn carry_on(&mut self) {
        self.slots.iter_mut().for_each(|slot| slot.steer());
        self.move_into_place(false);
    }

    pub fn tidy(&mut self, bin: &mut GarbageBin) {
        self.carry_on();
        bin.collect(&mut self.slots, |slot| slot.rank.is_none() && slot.fade.is_off());
    }
}
