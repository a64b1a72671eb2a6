//! How many events a lane's tree holds, by arithmetic, so that a huge repeat costs nothing.

use super::{Form, Node, Operator};

/// Keeps a share that is whole but for rounding from counting as one more.
const MARGIN: f64 = 1e-9;

#[derive(Clone, Copy, Default)]
struct Events {
    total: f64,
    /// The most in one window.
    most: f64,
}

impl<T> Node<T> {
    /// The most events that begin in one of its steps.
    pub fn density(&self) -> f64 {
        self.events(1.0 / f64::from(self.steps)).most.ceil()
    }

    /// The most tokens in one pass.
    pub fn tokens(&self) -> f64 {
        self.events(1.0).total
    }

    /// For a window that is `share` of its length. Exact unless the window cuts uneven parts.
    fn events(&self, share: f64) -> Events {
        let Events { total, most } = match &self.form {
            _ if self.is_silent() => Events::default(),
            Form::Rest => Events::default(),
            Form::Token(..) => Events { total: 1.0, most: 1.0 },
            Form::Sequence(sequence) => match &sequence.sounding[..] {
                [(_, only)] if only.steps == sequence.length => only.events(share),
                parts => {
                    let (covered, mut all) =
                        (share * f64::from(sequence.length), Events::default());
                    for (_, part) in parts {
                        let own = part.events(covered.min(1.0) / f64::from(part.steps));
                        all = Events { total: all.total + own.total, most: all.most.max(own.most) };
                    }
                    Events { most: all.most * (covered - MARGIN).ceil().max(1.0), ..all }
                }
            },
            Form::Layers(layers) => combined(layers.iter(), share, |a, b| a + b),
            Form::Choice(choice) => combined(choice.options(), share, f64::max),
            Form::Random(options) => combined(options.iter(), share, f64::max),
            Form::Applied(operator, inner) => inner.events_with(*operator, share),
            Form::Varied(varied) => varied.1.events_with(varied.0.densest(), share),
            Form::Phrase(phrase) => phrase.events(share),
            Form::Transformed(group) => {
                let steps = (share * f64::from(self.steps) - MARGIN).ceil().max(1.0);
                Events { total: group.load.total, most: group.load.density * steps }
            }
        };
        // Kept finite, so that no later product with zero is NaN.
        Events { total: total.min(1e18), most: most.min(total).min(1e18) }
    }

    fn events_with(&self, operator: Operator, share: f64) -> Events {
        match operator {
            Operator::Accent
            | Operator::Slide
            | Operator::Chance
            | Operator::Stretch(_)
            | Operator::Turns(_) => self.events(share),
            Operator::Repeat(count) | Operator::Ratchet(count) => {
                self.copied_events(share, count, count)
            }
            Operator::Euclid(rhythm) => self.copied_events(share, rhythm.slots, rhythm.hits),
        }
    }

    /// With a copy of it in `hits` of `slots` equal parts.
    fn copied_events(&self, share: f64, slots: u32, hits: u32) -> Events {
        let (slots, hits) = (f64::from(slots), f64::from(hits));
        let covered = share * slots;
        let whole = (covered + MARGIN).floor();
        let Events { total, most } = self.events(covered - whole);
        let part = if covered - whole > MARGIN || whole == 0.0 { most } else { 0.0 };
        Events { total: total * hits, most: total * (whole * hits / slots).ceil() + part }
    }
}

fn combined<'n, T: 'n>(
    nodes: impl Iterator<Item = &'n Node<T>>,
    share: f64,
    join: fn(f64, f64) -> f64,
) -> Events {
    nodes.map(|node| node.events(share)).fold(Events::default(), |all, own| Events {
        total: join(all.total, own.total),
        most: join(all.most, own.most),
    })
}
