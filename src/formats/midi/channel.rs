//! What a file says to a MIDI channel besides its notes: programs, controllers and bends.

use std::collections::BTreeMap;
use std::rc::Rc;

/// Ticks and values, in order of time.
pub type Moves = Rc<Vec<(u64, u16)>>;

/// The 14-bit bend that leaves a note alone.
pub const BEND_CENTRE: u16 = 8192;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Control {
    Program,
    Bank,
    Volume,
    Expression,
    Pan,
    Pedal,
    Cutoff,
    Reso,
    Bend,
    /// In cents.
    BendRange,
}

#[derive(Clone, Debug, Default)]
pub struct Controls(BTreeMap<Control, Moves>);

impl Controls {
    pub fn moves(&self, control: Control) -> &[(u64, u16)] {
        self.0.get(&control).map_or(&[], |moves| moves)
    }

    /// The value in force at a tick, if the file has given one by then.
    pub fn at(&self, control: Control, tick: u64) -> Option<u16> {
        let moves = self.moves(control);
        moves[..moves.partition_point(|own| own.0 <= tick)].last().map(|own| own.1)
    }

    /// Whether a control takes another value after a tick.
    pub fn moves_after(&self, control: Control, tick: u64) -> bool {
        let (then, moves) = (self.at(control, tick), self.moves(control));
        moves[moves.partition_point(|own| own.0 <= tick)..].iter().any(|own| Some(own.1) != then)
    }

    fn push(&mut self, control: Control, tick: u64, value: u16) {
        Rc::make_mut(self.0.entry(control).or_default()).push((tick, value));
    }

    /// Takes in another track's moves. [`Self::sort`] puts them in order.
    pub(super) fn append(&mut self, other: &Self) {
        for (control, moves) in &other.0 {
            Rc::make_mut(self.0.entry(*control).or_default()).extend(moves.iter());
        }
    }

    pub(super) fn sort(&mut self) {
        self.0.values_mut().for_each(|moves| Rc::make_mut(moves).sort_by_key(|own| own.0));
    }

    /// Takes the whole channel's moves where a track, whose notes begin at `first`, has none of its
    /// own, or only sets up a control that another track then moves.
    pub(super) fn complete(&mut self, channel: &Self, first: u64) {
        let moves_later = |moves: &Moves| moves.last().is_some_and(|last| last.0 > first);
        for (control, shared) in &channel.0 {
            if self.0.get(control).is_none_or(|own| !moves_later(own) && moves_later(shared)) {
                self.0.insert(*control, shared.clone());
            }
        }
    }
}

/// Reads one track's messages to one channel.
#[derive(Default)]
pub(super) struct ControlReader {
    pub controls: Controls,
    /// The two halves of the registered parameter that data entry sets.
    parameter: [Option<u8>; 2],
}

impl ControlReader {
    /// Gives the kind of a message that is left out. `has_begun` is whether a note has been played.
    pub fn message(
        &mut self,
        status: u8,
        [first, second]: [u8; 2],
        tick: u64,
        has_begun: bool,
    ) -> Option<&'static str> {
        let (control, value) = match status >> 4 {
            0xC => (Control::Program, first.into()),
            0xE => (Control::Bend, u16::from(second) << 7 | u16::from(first)),
            0xB => return self.controller(first, second, tick, has_begun),
            _ => return Some("aftertouch"),
        };
        self.controls.push(control, tick, value);
        None
    }

    fn controller(
        &mut self,
        number: u8,
        value: u8,
        tick: u64,
        has_begun: bool,
    ) -> Option<&'static str> {
        let (is_range, wide) = (self.parameter == [Some(0); 2], u16::from(value));
        let mut set = |control, value| self.controls.push(control, tick, value);
        match number {
            0 => set(Control::Bank, wide),
            7 => set(Control::Volume, wide),
            10 => set(Control::Pan, wide),
            11 => set(Control::Expression, wide),
            64 => set(Control::Pedal, wide),
            71 => set(Control::Reso, wide),
            74 => set(Control::Cutoff, wide),
            6 if is_range => set(Control::BendRange, 100 * wide),
            38 if is_range => {
                let range = self.controls.at(Control::BendRange, tick).unwrap_or(200);
                self.controls.push(Control::BendRange, tick, range / 100 * 100 + wide.min(99));
            }
            98 | 99 => self.parameter = [None; 2],
            100 | 101 => self.parameter[usize::from(number - 100)] = Some(value),
            // Reset All Controllers.
            121 => {
                set(Control::Bend, BEND_CENTRE);
                set(Control::Expression, 127);
                set(Control::Pedal, 0);
            }
            // The fine halves of controllers, and the channel's modes.
            32..64 | 120.. => {}
            1 => return (value > 0).then_some("the modulation wheel"),
            66 | 67 => return (value >= 64).then_some("the sostenuto and soft pedals"),
            _ => return has_begun.then_some("the moves of other controllers"),
        }
        None
    }
}

/// What a system-exclusive message says of the synthesiser that the file was made for.
pub(super) enum SystemSetup {
    Gs,
    Xg,
    /// A channel, from 0, and whether it plays drums.
    Part(u8, bool),
}

impl SystemSetup {
    /// `message` is what follows the `F0`.
    pub fn read(message: &[u8]) -> Option<Self> {
        Some(match *message {
            [0x41, _, 0x42, 0x12, 0x40, block @ 0x10..=0x1F, 0x15, map, ..] => {
                // GS puts the tenth part first.
                let channel = match block & 0x0F {
                    0 => 9,
                    part @ 1..=9 => part - 1,
                    part => part,
                };
                Self::Part(channel, map > 0)
            }
            [0x41, _, 0x42, 0x12, 0x40, 0x00, 0x7F, ..] => Self::Gs,
            [0x43, 0x10..=0x1F, 0x4C, 0x08, part @ 0..16, 0x07, mode, ..] => {
                Self::Part(part, mode > 0)
            }
            [0x43, 0x10..=0x1F, 0x4C, 0x00, 0x00, 0x7E, ..] => Self::Xg,
            _ => return None,
        })
    }
}
