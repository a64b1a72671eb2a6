//! A channel's instrument, settings and effects, with the names of sounds and chains expanded.

use super::check::Check;
use super::scope::Scope;
use super::syntax::{Block, LetBody, LetDecl, StripDecl};
use crate::instruments;
use crate::song::limits;
use crate::text::{Span, quoted};

/// Some settings, or an effect, and how they come to be on a channel.
#[derive(Clone, Copy, Debug)]
pub struct Placed<'a> {
    pub block: &'a Block,
    /// The `let` that it is written in, unless it is on the channel's own lines.
    pub decl: Option<&'a LetDecl>,
    /// The block of the channel's own lines that it is, or that names it.
    pub own: &'a Block,
}

#[derive(Debug, Default)]
pub struct Flat<'a> {
    /// The word that is not the name of a sound, which should be that of an instrument.
    pub instrument: Option<Span>,
    /// The blocks of the channel's own settings. A later one overrides an earlier one.
    pub settings: Vec<Placed<'a>>,
    /// In the order of the signal. There is at most one more than the limit.
    pub effects: Vec<Placed<'a>>,
    /// Why a name on the channel's own lines cannot be expanded, at that name.
    pub fault: Option<(Span, String)>,
}

impl<'a> Flat<'a> {
    /// `strips` are a track's line, a `let`'s, or all of the master's.
    pub fn of(scope: &Scope<'a>, strips: &'a [StripDecl]) -> Self {
        let mut flat = Self::default();
        strips.iter().for_each(|strip| flat.add(scope, strip, None, &mut Vec::new()));
        flat
    }

    /// `names` are the names that are being expanded, and `entry` is where the first is used.
    fn add(
        &mut self,
        scope: &Scope<'a>,
        strip: &'a StripDecl,
        entry: Option<(&'a Block, Span)>,
        names: &mut Vec<&'a LetDecl>,
    ) {
        let decl = names.last().copied();
        let place = |block| Placed { block, decl, own: entry.map_or(block, |(own, _)| own) };
        let named = |word: Option<Span>| Some((word?, scope.find(word?.of(scope.text))?));
        match named(strip.instrument) {
            Some((word, sound @ LetDecl { body: LetBody::Sound(inner), .. }))
                if !means_instrument(scope, word, sound) =>
            {
                self.expand(scope, sound, inner, entry.unwrap_or((&strip.block, word)), names);
            }
            _ => self.instrument = self.instrument.or(strip.instrument),
        }
        if !matches!(decl, Some(LetDecl { body: LetBody::Effects(_), .. })) {
            self.settings.push(place(&strip.block));
        }
        for block in &strip.effects {
            if self.effects.len() > limits::EFFECTS || (self.fault.is_some() && entry.is_some()) {
                break;
            }
            match named(block.name).filter(|_| block.settings.is_empty()) {
                Some((word, chain @ LetDecl { body: LetBody::Effects(inner), .. })) => {
                    self.expand(scope, chain, inner, entry.unwrap_or((block, word)), names);
                }
                _ => self.effects.push(place(block)),
            }
        }
    }

    fn expand(
        &mut self,
        scope: &Scope<'a>,
        decl: &'a LetDecl,
        strip: &'a StripDecl,
        entry: (&'a Block, Span),
        names: &mut Vec<&'a LetDecl>,
    ) {
        let fault = match names.iter().position(|open| open.name == decl.name) {
            _ if self.fault.is_some() => return,
            Some(first) => {
                let circle = names[first..]
                    .iter()
                    .chain([&decl])
                    .map(|decl| quoted(decl.name.of(scope.text)));
                format!("these names go round in a circle: {}", Vec::from_iter(circle).join(" → "))
            }
            None if names.len() == limits::NESTING => {
                format!("names are nested deeper than the limit of {}", limits::NESTING)
            }
            None => {
                names.push(decl);
                self.add(scope, strip, Some(entry), names);
                names.pop();
                return;
            }
        };
        self.fault = Some((entry.1, fault));
    }

    /// Whether an effect is one of a named sound's, and not on the channel's own chain.
    pub fn is_of_sound(&self, effect: Placed) -> bool {
        self.settings.iter().any(|settings| std::ptr::eq(settings.own, effect.own))
    }

    /// A track's settings as one block, if some come from a named sound.
    pub fn merged(&self) -> Option<Block> {
        let own = self
            .settings
            .last()
            .filter(|own| own.decl.is_none() && self.settings[0].decl.is_some())?;
        let settings =
            self.settings.iter().flat_map(|placed| &placed.block.settings).cloned().collect();
        Some(Block { settings, ..*own.block })
    }
}

/// Whether a sound's name is the instrument of that very sound, as in `let ride = ride decay=2s`.
pub fn means_instrument(scope: &Scope, word: Span, sound: &LetDecl) -> bool {
    sound.body.strip().is_some_and(|strip| strip.instrument == Some(word))
        && instruments::find(word.of(scope.text)).is_some()
}

/// Checks what is written in a `let`, if `decl` is one, so that each fault there is given once.
pub(super) fn within<'a, T>(
    check: &mut Check<'a>,
    scope: &Scope<'a>,
    decl: Option<&LetDecl>,
    read: impl FnOnce(&mut Check<'a>) -> T,
) -> Option<T> {
    match decl {
        Some(decl) => check.expand(scope, decl.name, decl, |check| Some(read(check))),
        None => Some(read(check)),
    }
}

/// For a name that is used where its kind does not belong.
pub(super) fn what_it_is(body: &LetBody) -> &'static str {
    match body {
        LetBody::Phrase(_) => "it is a phrase, which goes among the steps of a lane",
        LetBody::Transforms(_) => {
            "it is a chain of transforms, which goes after the steps of a lane"
        }
        LetBody::Sound(_) => "it is a sound, which goes right after a track's name",
        LetBody::Effects(_) => {
            "it is a chain of effects, which goes after a `>` and takes no settings"
        }
    }
}
