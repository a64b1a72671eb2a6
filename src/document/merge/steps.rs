//! The merge of one lane, step by step, however each side has written its steps.

use crate::lang::lane::{self, Choices, LaneKind, LaneText, Step, Word};
use crate::lang::scope::Scope;
use crate::lang::statements::{NamedLane, Statements, spelled};
use crate::lang::words;
use crate::song::{Form, Node, Operator, Token, mixer};

/// A lane with each of its steps written out.
pub struct LaneSteps {
    rows: Vec<String>,
    kind: LaneKind,
    pub steps: Vec<Step>,
    /// The steps as they are compared.
    spelled: Vec<String>,
}

/// One step that we changed: its place in the base, and in their lane if it is still there.
pub struct StepEdit {
    pub at: usize,
    pub there: Option<usize>,
    /// Whether they have changed it too, in another way.
    pub clashes: bool,
}

impl LaneSteps {
    pub fn read(song: &Statements, lane: &NamedLane) -> Option<Self> {
        let rows = lane.rows.iter().map(|(_, steps)| steps.of(song.text).to_owned()).collect();
        // Steps are written out alike for every parameter.
        let values = LaneKind::Values(&mixer::track::PARAMS[0]);
        Self::of_rows(rows, if lane.has_values { values } else { LaneKind::Notes })
    }

    /// The steps of a phrase.
    pub fn of_phrase(steps: &str) -> Option<Self> {
        Self::of_rows(vec![steps.into()], LaneKind::Notes)
    }

    /// `None` if the rows have a fault, or one pass does not show all of their steps.
    fn of_rows(rows: Vec<String>, kind: LaneKind) -> Option<Self> {
        let whole = rows.join(" ");
        // Names are not looked up, since a side may have changed them: each counts as one step.
        let tree = lane::tree(&Scope::empty(), &whole, &lane::parse_terms(&whole).ok()?).ok()?;
        let is_name = |node: &Node<Word>| {
            matches!(node.form, Form::Token(Token::Start(Word::Other), _))
                && words::is_name(node.source.of(&whole))
        };
        let hides_steps = |node: &Node<Word>| match &node.form {
            Form::Choice(_) | Form::Varied(_) => node.steps > 1,
            Form::Applied(Operator::Stretch(_) | Operator::Ratchet(_) | Operator::Euclid(_), _) => {
                node.descendants().any(is_name)
            }
            Form::Transformed(_) | Form::Phrase(_) => true,
            Form::Rest
            | Form::Token(..)
            | Form::Sequence(_)
            | Form::Layers(_)
            | Form::Random(_)
            | Form::Applied(..) => false,
        };
        if tree.steps == 0 || tree.descendants().any(hides_steps) {
            return None;
        }
        let mut text = LaneText::checked(Scope::empty(), rows.clone(), tree.steps, kind);
        Some(Self::new(rows, kind, text.steps(0..tree.steps.into(), Choices::Whole).ok()?))
    }

    fn new(rows: Vec<String>, kind: LaneKind, steps: Vec<Step>) -> Self {
        let spelled = steps.iter().map(spelling).collect();
        Self { rows, kind, steps, spelled }
    }

    /// A lane of rests that is as long as this one.
    pub fn silenced(&self) -> Self {
        Self::new(Vec::new(), self.kind, vec![Step::rest(); self.len()])
    }

    pub fn len(&self) -> usize {
        self.steps.len()
    }

    /// Whether it is silent from step `from` on.
    pub fn rests_from(&self, from: usize) -> bool {
        self.steps.iter().skip(from).all(Step::is_bare_rest)
    }

    /// Where a step of this lane is in `other`. If the lengths differ, that is known only in the
    /// stretches at either end that are the same in both.
    fn place_in(&self, other: &Self, at: usize) -> Option<usize> {
        let (own, others) = (&self.spelled, &other.spelled);
        match own.len() == others.len() || others.starts_with(&own[..=at]) {
            true => Some(at),
            false => others.ends_with(&own[at..]).then(|| others.len() - (own.len() - at)),
        }
    }

    /// What `ours` changed in this lane and `theirs` lacks. `None` if ours has another length.
    pub fn edits(&self, ours: &Self, theirs: &Self) -> Option<Vec<StepEdit>> {
        (ours.len() == self.len()).then_some(())?;
        let changed = (0..self.len()).filter(|at| ours.spelled[*at] != self.spelled[*at]);
        let edits = changed.filter_map(|at| {
            let there = self.place_in(theirs, at);
            let found = there.map(|there| &theirs.spelled[there]);
            let clashes = found != Some(&self.spelled[at]);
            (found != Some(&ours.spelled[at])).then_some(StepEdit { at, there, clashes })
        });
        Some(edits.collect())
    }

    /// This lane's rows with the edits made in them, taking the new steps from `source`.
    pub fn with(&self, edits: &[StepEdit], source: &Self) -> Option<Vec<String>> {
        let mut new = vec![None; self.len()];
        for edit in edits {
            new[edit.there?] = Some(&source.steps[edit.at]);
        }
        let has_hits = self.steps.iter().chain(&source.steps).any(Step::has_hits);
        let kind = if has_hits { LaneKind::Hits } else { self.kind };
        let mut text =
            LaneText::checked(Scope::empty(), self.rows.clone(), self.len() as u32, kind);
        text.walk(0..self.len() as u64, Choices::Whole, |at, _| new[at].cloned()).ok()?;
        let written = Self::of_rows(text.into_lines(), self.kind)?;
        let wanted = new.iter().zip(&self.steps).map(|(new, old)| spelling(new.unwrap_or(old)));
        wanted.eq(written.spelled).then_some(written.rows)
    }
}

fn spelling(step: &Step) -> String {
    if step.is_bare_rest() { Step::rest().to_string() } else { spelled(&step.to_string()) }
}
