//! Questions about the shape of a lane's tree.

use super::{Form, Node, Operator, Token, Transformed};
use crate::song::transform::Transform;
use crate::text::Span;

impl<T> Node<T> {
    /// Its operators from the last to the first, each with its text.
    pub fn operators(&self) -> impl Iterator<Item = (Operator, Span)> {
        std::iter::successors(Some(self), |node| Some(node.last_operator()?.1)).filter_map(|node| {
            let (operator, inner) = node.last_operator()?;
            Some((operator, Span::new(inner.source.end(), node.source.end())))
        })
    }

    fn last_operator(&self) -> Option<(Operator, &Self)> {
        if let Form::Applied(operator, inner) = &self.form {
            Some((*operator, inner))
        } else {
            None
        }
    }

    /// What is left when its last operators are taken off, for as long as `goes` picks them.
    pub fn without_last(&self, goes: impl Fn(Operator) -> bool) -> &Self {
        let mut node = self;
        while let Some((_, inner)) = node.last_operator().filter(|(operator, _)| goes(*operator)) {
            node = inner;
        }
        node
    }

    /// The word or brackets that its operators follow.
    pub fn head(&self) -> &Self {
        self.without_last(|_| true)
    }

    /// The turns that it takes as one of the choices in `< >`.
    pub fn turns(&self) -> u64 {
        let turns = self.operators().filter_map(|(operator, _)| {
            if let Operator::Turns(turns) = operator { Some(u64::from(turns)) } else { None }
        });
        turns.fold(1, u64::saturating_mul)
    }

    /// The nodes right inside it, in the order of the text.
    pub fn children(&self) -> Vec<&Self> {
        match &self.form {
            Form::Rest | Form::Token(..) => Vec::new(),
            Form::Sequence(sequence) => sequence.parts().collect(),
            Form::Layers(all) | Form::Random(all) => all.iter().collect(),
            Form::Choice(choice) => choice.options().collect(),
            Form::Applied(_, inner) | Form::Phrase(inner) => vec![inner],
            Form::Varied(varied) => vec![&varied.1],
            Form::Transformed(group) => vec![&group.input],
        }
    }

    /// It and every node inside it, each before its children, in the order of the text.
    pub fn descendants(&self) -> impl Iterator<Item = &Self> {
        let mut waiting = vec![self];
        std::iter::from_fn(move || {
            let node = waiting.pop()?;
            waiting.extend(node.children().into_iter().rev());
            Some(node)
        })
    }

    /// Whether it has a choice anywhere in its steps, by turns or by chance.
    pub fn has_choice(&self) -> bool {
        self.descendants()
            .any(|node| matches!(node.form, Form::Choice(_) | Form::Random(_) | Form::Varied(_)))
    }

    /// What each word in it stands for.
    pub fn words(&self) -> impl Iterator<Item = &T> {
        self.descendants().filter_map(|node| {
            if let Form::Token(Token::Start(word), _) = &node.form { Some(word) } else { None }
        })
    }

    fn as_transformed(&self) -> Option<&Transformed<T>> {
        if let Form::Transformed(group) = &self.form { Some(group) } else { None }
    }

    /// The transforms that it goes through last.
    pub fn chain(&self) -> &[Transform] {
        self.as_transformed().map_or(&[], |group| &group.chain)
    }

    /// The lane or group as it is before its own transforms.
    pub fn untransformed(&self) -> &Self {
        self.as_transformed().map_or(self, |group| group.input.untransformed())
    }

    /// It and the groups inside it, as far as they have transforms.
    pub fn transformed_groups(&self) -> impl Iterator<Item = &Transformed<T>> {
        self.descendants().filter_map(Self::as_transformed)
    }
}
