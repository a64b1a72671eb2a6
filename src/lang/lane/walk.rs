//! Finds steps in a lane's text and changes them, writing out only the expressions that it must.

use std::ops::Range;

use super::expand::Expression;
use super::phrases::{Phrases, names_in};
use super::written::Word;
use super::{LaneKind, Step, layout};
use crate::song::{Choice, Enclosure, Form, Node, Operator, Token};
use crate::text::{Span, Splices};

/// What the step of a `< >` is taken to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Choices {
    /// The choice that is on show.
    Shown,
    /// All of them, brackets included, where each is one step long.
    Whole,
}

pub struct Walk<'v, 's> {
    pub phrases: &'v mut Phrases<'s>,
    pub kind: LaneKind,
    pub choices: Choices,
    pub steps: Range<u32>,
    /// Gets each of those steps with its number, and may give another.
    pub visit: &'v mut dyn FnMut(u32, &Step) -> Option<Step>,
}

/// The new text, if any step in it changed.
type Changed = Result<Option<String>, String>;

impl Walk<'_, '_> {
    /// Walks a text of steps that begins at step `*at`, and moves that to its end.
    pub fn line(&mut self, text: &str, at: &mut u32, pass: u64) -> Changed {
        let mut splices = Splices::new(text);
        for term in self.phrases.parse(text)?.children() {
            let start = *at;
            *at += term.steps;
            if start.max(self.steps.start) < self.steps.end.min(*at)
                && let Some(new) = self.term(text, term, start, pass)?
            {
                // Brackets need no space beside them, but the word that replaces them does.
                let span = term.source;
                let apart = |letter: char| letter.is_whitespace() || letter == '|';
                let gap = |touches: bool| if touches { " " } else { "" };
                let before = gap(text[..span.start()].ends_with(|letter| !apart(letter)));
                let after = gap(text[span.end()..].starts_with(|letter| !apart(letter)));
                splices.replace(span, format!("{before}{new}{after}"));
            }
        }
        Ok((!splices.is_empty()).then(|| splices.finish()))
    }

    fn step(&mut self, at: u32, step: &Step) -> Option<Step> {
        self.steps.contains(&at).then(|| (self.visit)(at, step)).flatten().filter(|new| new != step)
    }

    fn term(&mut self, text: &str, term: &Node<Word>, start: u32, pass: u64) -> Changed {
        let expression = Expression { tree: term, text, kind: self.kind };
        let unmarked = term.without_last(Operator::is_mark);
        let is_shown = self.choices == Choices::Shown;
        if let Form::Phrase(_) = term.form {
            let name = term.source.of(text);
            let new = self.line(&self.phrases.body(name)?.0, &mut { start }, pass)?;
            return new.map_or(Ok(None), |new| self.phrases.change(name, new));
        }
        // A phrase cannot hold a step without the marks that this one use gives it.
        let is_marked_phrase = matches!(unmarked.form, Form::Phrase(_));
        if is_marked_phrase
            || (term.steps == 1
                && term.head().steps == 1
                && matches!(term.head().form, Form::Phrase(_)))
        {
            let new = self.line(&self.phrases.inlined(text, term)?, &mut { start }, pass)?;
            return Ok(new.inspect(|_| self.detach(text, term)));
        }
        if term.steps == 1 && !(is_shown && is_choice(unmarked)) {
            // Choices within the step are written as choices of whole steps, so that one can change.
            if is_shown
                && term.descendants().any(|node| matches!(node.form, Form::Choice(_)))
                && names_in(term).is_empty()
                && let Ok([turns]) = expression.steps().as_deref()
                && matches!(turns.tree().form, Form::Choice(_))
            {
                return self.line(turns.text(), &mut { start }, pass);
            }
            return Ok(self.step(start, &copy(text, term.source)).map(|new| new.to_string()));
        }
        let written_out = match &unmarked.untransformed().form {
            Form::Sequence(run)
                if run.enclosure == Enclosure::Run && unmarked.source == term.source =>
            {
                return Ok(self.run(text, term, start));
            }
            Form::Sequence(group) if group.enclosure == Enclosure::Group => {
                let group = self.with_marks_inside(text, term);
                let new = self.line(&group[1..group.len() - 1], &mut { start }, pass)?;
                return Ok(new.map(|new| format!("({new})")));
            }
            Form::Choice(_) => {
                let text = self.with_marks_inside(text, term);
                let tree = self.phrases.parse(&text)?;
                let Form::Choice(options) = &tree.children()[0].form else { return Ok(None) };
                return self.choice(&text, options, start, pass);
            }
            Form::Applied(operator, inner) => {
                let marks = &text[unmarked.source.end()..term.source.end()];
                let once = || Step::printed(format!("{}{marks}", inner.source.of(text)));
                match operator {
                    Operator::Repeat(count) => vec![once(); *count as usize],
                    Operator::Euclid(rhythm) => {
                        let hit = if inner.steps == 1 { once() } else { Step::squeezed(&[once()]) };
                        let slot = |at| if rhythm.is_hit(at) { hit.clone() } else { Step::rest() };
                        (0..rhythm.slots).map(slot).collect()
                    }
                    // Chance is drawn where a note starts, so its ties can be written apart.
                    Operator::Stretch(steps) if is_one_note_by_chance(inner) => {
                        let ties = std::iter::repeat_n(Step::tie(), *steps as usize - 1);
                        [once()].into_iter().chain(ties).collect()
                    }
                    Operator::Stretch(_)
                    | Operator::Ratchet(_)
                    | Operator::Accent
                    | Operator::Slide
                    | Operator::Chance
                    | Operator::Turns(_) => return self.write_out(text, term, start, pass),
                }
            }
            Form::Rest
            | Form::Token(..)
            | Form::Sequence(_)
            | Form::Layers(_)
            | Form::Random(_)
            | Form::Varied(_)
            | Form::Phrase(_)
            | Form::Transformed(_) => return self.write_out(text, term, start, pass),
        };
        self.line(&layout::join(&written_out, self.kind, " "), &mut { start }, pass)
    }

    /// Walks a term as one term a step.
    fn write_out(&mut self, text: &str, term: &Node<Word>, start: u32, pass: u64) -> Changed {
        let steps = self.phrases.written_out(text, term, self.kind)?;
        let new = self.line(&layout::join(&steps, self.kind, " "), &mut { start }, pass)?;
        let new = new.map(|new| layout::with_ties_counted(&new, self.kind));
        Ok(new.inspect(|_| self.detach(text, term)))
    }

    /// Notes that a term's phrases have been written out.
    fn detach(&mut self, text: &str, term: &Node<Word>) {
        self.phrases.detached.extend(names_in(term).into_iter().map(|name| name.of(text).into()));
    }

    fn run(&mut self, text: &str, run: &Node<Word>, start: u32) -> Option<String> {
        let steps = run.children().into_iter().map(|letter| copy(text, letter.source)).zip(start..);
        let steps: Vec<_> = steps.map(|(step, at)| (self.step(at, &step), step)).collect();
        steps.iter().any(|(new, _)| new.is_some()).then(|| {
            layout::run_together(&Vec::from_iter(
                steps.into_iter().map(|(new, old)| new.unwrap_or(old)),
            ))
        })
    }

    /// A term's brackets, with the term's marks on each note inside.
    fn with_marks_inside(&self, text: &str, term: &Node<Word>) -> String {
        let brackets = term.head();
        let mut marks: Vec<_> = term.operators().collect();
        marks.reverse();
        let mut splices = Splices::new(brackets.source.of(text));
        for inner in brackets.untransformed().children() {
            let takes = |mark: Operator| match inner.head().form {
                // A rest can ramp away, and chance can drop that ramp.
                Form::Token(Token::Start(Word::SlidingRest), _) => {
                    matches!(self.kind, LaneKind::Values(_))
                }
                Form::Rest => false,
                Form::Token(Token::Tie, _) => mark == Operator::Slide,
                Form::Token(Token::Start(_), _)
                | Form::Sequence(_)
                | Form::Layers(_)
                | Form::Choice(_)
                | Form::Random(_)
                | Form::Applied(..)
                | Form::Varied(_)
                | Form::Phrase(_)
                | Form::Transformed(_) => true,
            };
            for (_, sign) in marks.iter().filter(|(mark, _)| takes(*mark)) {
                splices.insert(inner.source.end() - brackets.source.start(), sign.of(text));
            }
        }
        splices.finish()
    }

    fn choice(&mut self, text: &str, choice: &Choice<Word>, start: u32, pass: u64) -> Changed {
        let chosen = choice.on(pass as i64);
        let once = once(text, chosen.option);
        let Some(new) = self.line(once.text(), &mut { start }, chosen.pass as u64)? else {
            return Ok(None);
        };
        // Several terms, or one that ends in a repeat, would be read as several turns.
        let is_one_turn = new.parse::<Step>().is_ok_and(|step| {
            let last = &step.tree().without_last(Operator::is_mark).form;
            !matches!(last, Form::Applied(Operator::Repeat(2..), _))
        });
        let same = |count: u64| match count {
            0..=4 => vec![once.to_string(); count as usize],
            _ => vec![once.clone().repeated(count).to_string()],
        };
        let new = vec![if is_one_turn { new } else { format!("({new})") }];
        let turns = [same(chosen.turn), new, same(chosen.option.turns() - chosen.turn - 1)];
        let mut splices = Splices::new(text);
        splices.replace(chosen.option.source, turns.concat().join(" "));
        Ok(Some(splices.finish()))
    }
}

fn copy(text: &str, span: Span) -> Step {
    Step::printed(span.of(text).into())
}

/// One of the choices in `< >`, for a single turn.
fn once(text: &str, option: &Node<Word>) -> Step {
    let mut splices = Splices::new(&text[..option.source.end()]);
    let turns = option.operators().filter(|(operator, _)| matches!(operator, Operator::Turns(_)));
    turns.for_each(|(_, span)| splices.replace(span, ""));
    Step::printed(splices.finish().split_off(option.source.start()))
}

/// Whether it is a `[a|b]` in which every option is one whole note, chord or rest.
fn is_one_note_by_chance(node: &Node<Word>) -> bool {
    let is_whole = |node: &Node<Word>| match &node.form {
        Form::Rest | Form::Token(Token::Start(_), _) | Form::Layers(_) | Form::Random(_) => true,
        Form::Sequence(sequence) => sequence.length == 1,
        Form::Applied(operator, _) => operator.is_mark(),
        Form::Token(Token::Tie, _)
        | Form::Choice(_)
        | Form::Varied(_)
        | Form::Phrase(_)
        | Form::Transformed(_) => false,
    };
    matches!(node.head().form, Form::Random(_)) && node.descendants().all(is_whole)
}

/// Whether a node is a choice, or only a group around one.
fn is_choice(node: &Node<Word>) -> bool {
    match &node.form {
        Form::Choice(_) => true,
        Form::Sequence(group) if group.enclosure == Enclosure::Group => {
            group.parts().any(|part| is_choice(part.head()))
        }
        Form::Rest
        | Form::Token(..)
        | Form::Sequence(_)
        | Form::Layers(_)
        | Form::Random(_)
        | Form::Applied(..)
        | Form::Varied(_)
        | Form::Phrase(_)
        | Form::Transformed(_) => false,
    }
}
