//! Where a lane's steps come from, so that the grid can show them for what they are.

use super::{Enclosure, Form, Node, Operator};
use crate::text::Span;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Origin {
    /// The term that it is written in.
    pub span: Span,
    /// Made by an operator, with no word of its own.
    pub generated: bool,
    /// One of several that take turns, or that chance picks from.
    pub chosen: bool,
}

impl<T> Node<T> {
    /// One for each step of a whole lane.
    pub fn origins(&self) -> Vec<Origin> {
        let mut origins = Vec::with_capacity(self.steps as usize);
        self.untransformed()
            .children()
            .into_iter()
            .for_each(|term| term.add_origins(term.source, &mut origins));
        origins
    }

    /// `span` is that of the term that it is, or that it begins.
    fn add_origins(&self, span: Span, origins: &mut Vec<Origin>) {
        let end = origins.len() + self.steps as usize;
        let written = Origin { span, generated: false, chosen: self.has_choice() };
        match &self.form {
            _ if self.steps == 1 => origins.push(written),
            Form::Sequence(group) if group.enclosure == Enclosure::Group => {
                group.parts().for_each(|term| term.add_origins(term.source, origins));
            }
            Form::Transformed(group) => group.input.add_origins(span, origins),
            Form::Varied(_) => {}
            Form::Rest
            | Form::Token(..)
            | Form::Sequence(_)
            | Form::Layers(_)
            | Form::Choice(_)
            | Form::Random(_)
            | Form::Phrase(_) => {
                origins.resize(end, written);
            }
            Form::Applied(operator, inner) => match operator {
                Operator::Accent
                | Operator::Slide
                | Operator::Chance
                | Operator::Turns(_)
                | Operator::Repeat(_) => inner.add_origins(span, origins),
                Operator::Stretch(_) | Operator::Ratchet(_) => origins.push(written),
                Operator::Euclid(_) => {}
            },
        }
        origins.resize(end, Origin { generated: true, ..written });
    }
}
