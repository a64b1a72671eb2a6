//! Small changes to a line, which over time draw it towards a style.

use super::Style;
use super::acid_step::{AcidStep, accent_appeal, slide_appeal};
use super::rng::Rng;
use super::style::{colours, interval, is_jump};
use crate::lang::lane::Step;

/// The line with one to three of its plain steps changed. Any other step, such as `[c2 c3]`, is
/// left alone, so a line that has only those comes back as it was.
pub fn mutate(style: &Style, written: &[Step], seed: u64) -> Vec<Step> {
    let (mut rng, mut mutated) = (Rng::new(seed), written.to_vec());
    for _ in 0..rng.pick([1, 2, 2, 3]) {
        let line = Mutation::new(style, &mutated);
        let untouched = (0..written.len()).filter(|&at| mutated[at] == written[at]);
        let changes: Vec<_> = untouched.flat_map(|at| line.changes(at, &mut rng)).collect();
        let Some((at, step)) = rng.weighted(&changes) else { break };
        mutated[at] = step.write(style, &written[at]);
    }
    mutated
}

struct Mutation<'a> {
    wanted: &'a Style,
    present: Style,
    colours: Vec<(u8, f32)>,
    /// `None` for a step that is not plain.
    steps: Vec<Option<AcidStep>>,
}

impl<'a> Mutation<'a> {
    fn new(wanted: &'a Style, written: &[Step]) -> Self {
        let steps = written.iter().map(AcidStep::read).collect();
        Self { wanted, present: Style::guess(written), colours: colours(wanted.scale), steps }
    }

    /// What the step at `at` could become, and how likely each is.
    fn changes(&self, at: usize, rng: &mut Rng) -> Vec<((usize, AcidStep), f32)> {
        let Some(step) = self.steps[at] else { return Vec::new() };
        let mut changes = match step {
            AcidStep::Note { key, accent, slide } => {
                let pitches = self.pitches(at, key, rng).into_iter();
                let mut changes: Vec<_> = pitches
                    .map(|(key, odds)| (AcidStep::Note { key, accent, slide }, odds))
                    .collect();
                let appeal = if accent { 0.5 } else { accent_appeal(at) };
                let odds = appeal * self.pull(|style| style.accents, !accent);
                changes.push((AcidStep::Note { key, accent: !accent, slide }, odds));
                changes.push((AcidStep::Tie { slide }, self.tie_odds(at)));
                changes
            }
            _ => {
                let key = self.wanted.key(0, rng.share() < self.wanted.jumps, false);
                let odds = self.pull(|style| style.density, true).max(0.01);
                vec![(AcidStep::Note { key, accent: false, slide: step.slides() }, odds)]
            }
        };
        changes.push((step.sliding(!step.slides()), self.slide_odds(at, step)));
        changes.push((AcidStep::Rest, self.rest_odds(at)));
        changes
            .into_iter()
            .filter(|(new, _)| *new != step)
            .map(|(new, odds)| ((at, new), odds))
            .collect()
    }

    /// The odds of a change that raises or lowers a share: better where the style asks for it.
    fn pull(&self, share: fn(&Style) -> f32, raises: bool) -> f32 {
        let (wanted, present) = (share(self.wanted), share(&self.present));
        let (room, gap) =
            if raises { (wanted, wanted - present) } else { (1.0 - wanted, present - wanted) };
        if room > 0.0 { (1.0 + 6.0 * gap).max(0.0) } else { 0.0 }
    }

    /// Another note of the scale, the root, and the other octave. The first step anchors the line,
    /// and keeps its pitch unless it is all that there is to change.
    fn pitches(&self, at: usize, key: u8, rng: &mut Rng) -> Vec<(u8, f32)> {
        if at == 0 && self.steps[1..].iter().any(Option::is_some) {
            return Vec::new();
        }
        let style = self.wanted;
        let (now, jump) = (interval(style.root, key), is_jump(style.root, key));
        let others: Vec<_> = self.colours.iter().copied().filter(|(to, _)| *to != now).collect();
        let colour = rng.weighted(&others).unwrap_or_default();
        let octave = if style.scale.holds(now.into()) { now } else { 0 };
        vec![
            (style.key(colour, jump, key < style.root), 0.6),
            (style.key(0, jump, false), 1.0),
            (style.key(octave, !jump, false), 0.5 * self.pull(|style| style.jumps, !jump)),
        ]
    }

    fn neighbours(&self, at: usize) -> [Option<AcidStep>; 2] {
        let steps = self.steps.len();
        [self.steps[(at + steps - 1) % steps], self.steps[(at + 1) % steps]]
    }

    fn slide_odds(&self, at: usize, step: AcidStep) -> f32 {
        let appeal = match (step.key(), self.neighbours(at)[1].and_then(AcidStep::key)) {
            _ if step.slides() => 0.7,
            (Some(from), Some(to)) => slide_appeal(from, to),
            _ => 0.0,
        };
        appeal * self.pull(|style| style.slides, !step.slides())
    }

    fn tie_odds(&self, at: usize) -> f32 {
        match self.neighbours(at)[0] {
            Some(AcidStep::Note { slide: false, .. }) if at > 0 => 0.15,
            _ => 0.0,
        }
    }

    /// Never where the rest would end a slide or leave a tie with nothing to hold.
    fn rest_odds(&self, at: usize) -> f32 {
        match self.neighbours(at) {
            [Some(before), Some(AcidStep::Rest | AcidStep::Note { .. })]
                if at > 0 && !before.slides() =>
            {
                0.4 * self.pull(|style| style.density, false)
            }
            _ => 0.0,
        }
    }
}
