//! Transforms: what a lane or a group goes through after `>`.
//!
//! A lane answers the question "which events lie in this window?", and a transform asks its input
//! that question differently. Each is declared once, as a row of [`ALL`], where the parser,
//! `describe`, the language server and the manual learn of it.

mod argument;
mod call;
mod combine;
mod event;
mod load;
mod pitch;
mod rhythm;
mod time;

pub use argument::{Argument, Parameter, ParameterKind, Ratio};
pub(super) use call::{Timeline, play_chain};
pub use event::Sound;
pub(super) use event::{Event, Out, Time, Window};
pub use load::Load;

use self::call::Call;
use super::Id;
use crate::dsp::noise::scramble;
use crate::text::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    Time,
    Rhythm,
    Pitch,
    /// Applies other transforms, or makes copies.
    Combining,
}

impl Family {
    pub const ALL: [Self; 4] = [Self::Time, Self::Rhythm, Self::Pitch, Self::Combining];

    pub fn title(self) -> &'static str {
        match self {
            Self::Time => "Time",
            Self::Rhythm => "Rhythm and marks",
            Self::Pitch => "Pitch",
            Self::Combining => "With another transform",
        }
    }
}

/// What sets a transform apart, for those who check a lane or play it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trait {
    TakesValues,
    NeedsScale,
    /// The lane counts its passes from where it was entered.
    Restarts,
    /// It plays a chord one note at a time.
    BreaksChords,
}

pub struct TransformKind {
    pub name: &'static str,
    pub family: Family,
    pub traits: &'static [Trait],
    pub parameters: &'static [Parameter],
    pub help: &'static str,
    /// Steps and a chain, for a pitched track in a song that has a scale.
    pub example: &'static str,
    /// Answers for a window that lies within one pass.
    play: fn(&Call, Window, Out),
    /// The load of its output, from that of its input.
    load: fn(&Transform, Load) -> Load,
}

impl TransformKind {
    /// What most rows have alike.
    const PLAIN: Self = Self {
        name: "",
        family: Family::Time,
        traits: &[],
        parameters: &[],
        help: "",
        example: "",
        play: |call, window, out| call.input(window, out),
        load: |_, load| load,
    };

    pub fn has(&self, wanted: Trait) -> bool {
        self.traits.contains(&wanted)
    }

    /// As it is written with these arguments.
    pub fn call(&self, arguments: &str) -> String {
        format!("{}({arguments})", self.name)
    }

    /// The arguments that it has in its example.
    pub fn example_arguments(&self) -> &'static str {
        let call = self.example.rsplit_once(&format!("> {}(", self.name));
        call.and_then(|(_, rest)| rest.strip_suffix(')')).unwrap_or_default()
    }

    /// Its name and those of its parameters, as in `every(n, T)`.
    pub fn usage(&self) -> String {
        let names: Vec<_> = self.parameters.iter().map(|parameter| parameter.name).collect();
        match names[..] {
            [] => self.name.into(),
            _ => format!("{}({})", self.name, names.join(", ")),
        }
    }
}

impl std::fmt::Debug for TransformKind {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(self.name)
    }
}

pub static ALL: [&TransformKind; 32] = [
    &time::REV,
    &time::PALINDROME,
    &time::FAST,
    &time::SLOW,
    &time::EARLY,
    &time::LATE,
    &time::ITER,
    &time::LINGER,
    &time::PLY,
    &time::SHUFFLE,
    &time::RESTART,
    &time::ONCE,
    &time::HUSH,
    &rhythm::STRUCT,
    &rhythm::MASK,
    &rhythm::ACCENT,
    &rhythm::SLIDE,
    &rhythm::VEL,
    &rhythm::DEGRADE,
    &pitch::TRANSPOSE,
    &pitch::DEGREES,
    &pitch::SNAP,
    &pitch::VOICING,
    &pitch::ARP,
    &combine::EVERY,
    &combine::LAST,
    &combine::MAYBE,
    &combine::SOMETIMES,
    &combine::FILL,
    &combine::LAYER,
    &combine::OFF,
    &combine::ECHO,
];

pub fn find(name: &str) -> Option<&'static TransformKind> {
    ALL.into_iter().find(|kind| kind.name.eq_ignore_ascii_case(name))
}

/// One transform of a chain.
#[derive(Clone, Debug)]
pub struct Transform {
    pub kind: &'static TransformKind,
    /// One for each parameter.
    pub arguments: Vec<Argument>,
    /// Its name and its brackets.
    pub source: Span,
    /// Tells its draws from those of every other transform of the lane.
    stream: u64,
}

/// Where a transform is written makes no difference to what it plays.
impl PartialEq for Transform {
    fn eq(&self, other: &Self) -> bool {
        (self.kind.name, &self.arguments) == (other.kind.name, &other.arguments)
    }
}

impl Transform {
    pub fn new(kind: &'static TransformKind, arguments: Vec<Argument>, source: Span) -> Self {
        Self { kind, arguments, source, stream: 0 }
    }

    /// The transforms that it applies, if it takes any.
    pub fn inner(&self) -> &[Self] {
        let mut arguments = self.arguments.iter();
        let chain = arguments
            .find_map(|own| if let Argument::Chain(chain) = own { Some(chain) } else { None });
        chain.map_or(&[], Vec::as_slice)
    }

    fn inner_mut(&mut self) -> Option<&mut Vec<Self>> {
        let mut arguments = self.arguments.iter_mut();
        arguments.find_map(|own| if let Argument::Chain(chain) = own { Some(chain) } else { None })
    }
}

/// Every transform of a chain in the order of the text, those within others too.
pub fn flattened(chain: &[Transform]) -> impl Iterator<Item = &Transform> {
    let mut waiting: Vec<_> = chain.iter().rev().collect();
    std::iter::from_fn(move || {
        let transform = waiting.pop()?;
        waiting.extend(transform.inner().iter().rev());
        Some(transform)
    })
}

/// Takes out the transforms that `applies` does not pick, and any that is left with none inside.
pub fn retain(chain: &mut Vec<Transform>, applies: &impl Fn(&TransformKind) -> bool) {
    chain.retain_mut(|transform| {
        applies(transform.kind)
            && transform.inner_mut().is_none_or(|inner| {
                retain(inner, applies);
                !inner.is_empty()
            })
    });
}

/// A stream goes by the transform's name and by how many of that name come before it, so that
/// adding a transform of another kind leaves its draws alone.
pub(super) fn assign_streams(chain: &mut [Transform], before: &mut Vec<&'static str>) {
    for transform in chain {
        let name = transform.kind.name;
        let nth = before.iter().filter(|earlier| **earlier == name).count() as u64;
        transform.stream = scramble(Id::of(name).0 ^ nth);
        before.push(name);
        transform.inner_mut().into_iter().for_each(|inner| assign_streams(inner, before));
    }
}
