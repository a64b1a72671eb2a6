//! The `song` lines.

use std::collections::HashMap;

use super::check::Check;
use super::lane::operators;
use super::patterns;
use super::syntax::{Bracket, Form, OpKind, Outline, Term};
use crate::song::{Arrangement, Entry, Id, Section, limits};

const USAGE: &str = "a `song` line takes patterns and repeats, as in `song a!4 (b c)!2`";

pub fn read(check: &mut Check, outline: &Outline) -> Arrangement {
    let reader = Reader { outline, index: patterns::index(check.text, &outline.patterns) };
    let (mut sections, mut plays) = (Vec::new(), 0_u64);
    for line in &outline.song {
        if check.has_given_up() {
            break;
        }
        let Some(terms) = &line.terms else { continue };
        if let Some(arrow) = line.chain.first() {
            check.error(
                arrow.head,
                "transforms go on a lane or a `pattern` line, not on the `song` line",
            );
        }
        if terms.iter().all(|term| matches!(term.form, Form::Bar)) {
            check.error(line.name, format!("this line names no pattern; {USAGE}"));
        }
        for section in reader.sections(check, terms) {
            plays = plays.saturating_add(section.plays());
            sections.push(section);
        }
        if plays > limits::PLAYS {
            check.error(
                line.name,
                format!(
                    "the song is longer than the limit of {} plays of a pattern",
                    limits::PLAYS
                ),
            );
            break;
        }
    }
    if sections.is_empty() {
        sections.extend(
            (0..outline.patterns.len()).map(|pattern| Section::Entry(Entry { pattern, times: 1 })),
        );
    }
    Arrangement::new(sections)
}

struct Reader<'o> {
    outline: &'o Outline,
    index: HashMap<Id, usize>,
}

impl Reader<'_> {
    fn sections(&self, check: &mut Check, terms: &[Term]) -> Vec<Section> {
        let entries = terms.iter().filter(|term| !matches!(term.form, Form::Bar));
        entries.filter_map(|term| self.section(check, term)).collect()
    }

    fn section(&self, check: &mut Check, term: &Term) -> Option<Section> {
        if check.has_given_up() {
            return None;
        }
        let mut times = 1_u64;
        for op in &term.ops {
            if !matches!(op.kind, OpKind::Repeat | OpKind::Ratchet) {
                return check.fail(
                    op.span,
                    format!("{} does not belong here; {USAGE}", check.quote(op.span)),
                );
            }
            times = times.saturating_mul(operators::count(check, op)?);
        }
        match &term.form {
            Form::Word => {
                let pattern =
                    patterns::find(check, &self.outline.patterns, &self.index, term.head)?;
                Some(Section::Entry(Entry { pattern, times }))
            }
            Form::Brackets(Bracket::Group, inner)
                if inner.iter().any(|term| !matches!(term.form, Form::Bar)) =>
            {
                Some(Section::Group(Arrangement::new(self.sections(check, inner)), times))
            }
            _ => check.fail(
                term.head,
                format!("{} does not belong here; {USAGE}", check.quote(term.head)),
            ),
        }
    }
}
