//! Between a tree and the transforms that it goes through, which take each note whole: with its
//! ties, and on a timeline that runs through every pass.

use std::ops::Range;

use super::read::{Found, Placement};
use super::{Node, Piece, Playable, Reading, Tick, Token};
use crate::song::limits;
use crate::song::transform::{Event, Load, Out, Time, Timeline, Transform, Window, play_chain};

/// A note is followed through no more passes than this, since a choice can tie it for ever.
const MOST_TIED_PASSES: Time = 64;

/// A lane or a group, and the chain that it goes through.
#[derive(Clone, Debug, PartialEq)]
pub struct Transformed<T> {
    pub input: Node<T>,
    pub chain: Vec<Transform>,
    /// Of its output.
    pub load: Load,
}

impl<T: Playable> Transformed<T> {
    pub(super) fn read(
        &self,
        reading: &Reading,
        placement: Placement,
        window: &Range<Tick>,
        found: Found<T>,
    ) {
        let Placement { start, end, layer, pass, .. } = placement;
        let length = Time::from(end - start);
        let shift = Time::from(pass) * length - Time::from(start);
        let window =
            Time::from(window.start.max(start)) + shift..Time::from(window.end.min(end)) + shift;
        let dice = reading.dice.with(start).with(layer.0);
        let timeline = Timeline { reading, dice, length, steps: self.input.steps };
        let input = |window, out: Out| self.input.play_whole(reading, placement, window, out);
        play_chain(&self.chain, &timeline, &input, window, &mut |event| {
            let Event { sound, whole, part, marks, loudness, dropped, layer, source } = event;
            let Some(word) = T::of_sound(sound) else { return };
            let within_reach = |time: Time| (time - shift).clamp(-(1 << 62), 1 << 62) as i64;
            found(Piece {
                token: Token::Start(word),
                start: (part.start - shift) as Tick,
                end: (part.end - shift) as Tick,
                whole: Some([whole.start, whole.end].map(within_reach)),
                marks,
                loudness,
                dropped,
                layer,
                source,
            });
        });
    }
}

/// A node that is read pass after pass, in the place that it has on one of them.
struct Looped<'a, T> {
    node: &'a Node<T>,
    reading: &'a Reading,
    placement: Placement,
}

impl<T: Playable> Node<T> {
    /// Gives each note that lies in a window as one event, with its ties.
    pub(in crate::song) fn play_whole(
        &self,
        reading: &Reading,
        placement: Placement,
        window: Window,
        out: Out,
    ) {
        let looped = Looped { node: self, reading, placement };
        let from = if self.has_ties() { looped.before_ties(window.start) } else { window.start };
        looped.pieces(from..window.end, &mut |piece, shift| {
            let Token::Start(word) = piece.token else { return };
            let Some(sound) = word.sound() else { return };
            let Piece { marks, loudness, dropped, layer, source, .. } = piece;
            let [start, end] = piece.extent().map(|tick| Time::from(tick) + shift);
            let part = Time::from(piece.start) + shift..Time::from(piece.end) + shift;
            let mut event =
                Event { sound, whole: start..end, part, marks, loudness, dropped, layer, source };
            if self.has_ties() {
                looped.add_ties(&mut event);
            }
            event.within(&window).into_iter().for_each(&mut *out);
        });
    }
}

impl<T: Playable> Looped<'_, T> {
    fn length(&self) -> Time {
        (self.placement.end - self.placement.start).into()
    }

    /// Calls `found` with each piece in a window, and what takes its ticks to the timeline.
    fn pieces(&self, window: Window, found: &mut dyn FnMut(Piece<T>, Time)) {
        let length = self.length();
        for pass in window.start.div_euclid(length)..=(window.end - 1).div_euclid(length) {
            let shift = pass * length - Time::from(self.placement.start);
            let ticks = (window.start.max(pass * length) - shift) as Tick
                ..(window.end.min((pass + 1) * length) - shift) as Tick;
            let placement = self.placement.on_pass(pass as i64);
            self.node.read_in(self.reading, placement, &ticks, &mut |piece| found(piece, shift));
        }
    }

    /// Calls `found` with each tie that covers `time`, and its span.
    fn ties_at(&self, time: Time, mut found: impl FnMut(Piece<T>, Window)) {
        self.pieces(time..time + 1, &mut |piece, shift| {
            if matches!(piece.token, Token::Tie) && !piece.dropped {
                found(piece, Time::from(piece.start) + shift..Time::from(piece.end) + shift);
            }
        });
    }

    /// A time at which the word of every note that is tied over `time` is still to be found.
    fn before_ties(&self, time: Time) -> Time {
        let mut reached = time;
        for _ in 0..limits::STEPS {
            let mut before = reached;
            self.ties_at(reached, |_, tie| before = before.min(tie.start - 1));
            if before == reached || time - reached > MOST_TIED_PASSES * self.length() {
                break;
            }
            reached = before;
        }
        reached
    }

    fn add_ties(&self, event: &mut Event) {
        let is_last_part = event.part.end == event.whole.end;
        let latest = event.whole.end + MOST_TIED_PASSES * self.length();
        for _ in 0..limits::STEPS {
            let end = event.whole.end;
            self.ties_at(end, |tie, span| {
                if span.start == event.whole.end && tie.layer.meets(event.layer) {
                    event.whole.end = span.end;
                    event.marks.slide |= tie.marks.slide;
                }
            });
            if event.whole.end == end || event.whole.end >= latest {
                break;
            }
        }
        if is_last_part {
            event.part.end = event.whole.end;
        }
    }
}
