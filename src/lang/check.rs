//! What every stage of checking shares: the text, and the diagnostics so far.

use std::collections::HashSet;
use std::ops::Range;

use super::scope::Expansion;
use super::{Diagnostics, Severity};
use crate::param::Param;
use crate::song::{Amount, Meter};
use crate::text::{self, Span, nearest, quoted};

/// Past this many errors on one line, more would only be noise.
const MOST_PER_LINE: usize = 4;
/// Looking for a near name is slow among thousands, and only so many errors get read.
const MOST_SUGGESTIONS: usize = 50;

/// Past this many, the text is hardly a song, and finding the rest would take seconds.
const MOST_FAULTS: usize = 10_000;

/// A musical time, which some tempo may take out of its parameter's range.
pub struct MusicalTime {
    pub span: Span,
    pub param: &'static Param,
    pub amount: Amount,
}

pub struct Check<'a> {
    pub text: &'a str,
    pub meter: Meter,
    pub seed: u64,
    /// The most steps in the lanes that are being read.
    pub most_steps: u64,
    pub musical_times: Vec<MusicalTime>,
    pub expansion: Expansion,
    /// The name of the lane that is being read.
    pub lane: Option<Span>,
    /// One warning of low numbers is enough for a song.
    pub has_warned_of_degrees: bool,
    /// The places in `let` lines that have had a message, which every further use would repeat.
    reported: HashSet<(Severity, Span)>,
    diagnostics: Diagnostics,
    suggestions: usize,
    /// The errors, with those that were not worth giving.
    faults: usize,
    /// The line of the last error, and the messages given on it.
    last_line: (Range<usize>, Vec<String>),
}

impl<'a> Check<'a> {
    pub fn new(text: &'a str) -> Self {
        Self {
            text,
            meter: Meter::COMMON,
            seed: 0,
            most_steps: crate::song::limits::STEPS,
            musical_times: Vec::new(),
            expansion: Expansion::default(),
            lane: None,
            has_warned_of_degrees: false,
            reported: HashSet::new(),
            diagnostics: Diagnostics::default(),
            suggestions: 0,
            faults: 0,
            last_line: (0..0, Vec::new()),
        }
    }

    pub fn word(&self, span: Span) -> &'a str {
        span.of(self.text)
    }

    pub fn quote(&self, span: Span) -> String {
        quoted(self.word(span))
    }

    pub fn errors(&self) -> usize {
        self.diagnostics.errors
    }

    /// A loop over something that a text can have millions of stops at this.
    pub fn has_given_up(&self) -> bool {
        self.faults > MOST_FAULTS
    }

    pub fn error(&mut self, span: Span, message: impl Into<String>) {
        self.faults += 1;
        let Some(message) = self.in_context(Severity::Error, span, message.into()) else { return };
        let at = span.start();
        if !self.last_line.0.contains(&at) {
            self.last_line =
                (text::line_start(self.text, at)..text::line_end(self.text, at) + 1, Vec::new());
        }
        let given = &mut self.last_line.1;
        if given.len() < MOST_PER_LINE && !given.contains(&message) {
            given.push(message.clone());
            self.diagnostics.add(Severity::Error, span, message);
        }
    }

    /// Reports an error, for a function that then has nothing to give.
    pub fn fail<T>(&mut self, span: Span, message: impl Into<String>) -> Option<T> {
        self.error(span, message);
        None
    }

    pub fn warning(&mut self, span: Span, message: String) {
        if let Some(message) = self.in_context(Severity::Warning, span, message) {
            self.diagnostics.add(Severity::Warning, span, message);
        }
    }

    /// A fault within a phrase is given once, with the lane that it was found for.
    fn in_context(&mut self, severity: Severity, span: Span, message: String) -> Option<String> {
        let Some(name) = self.expansion.innermost() else { return Some(message) };
        let lane = self.lane.filter(|_| severity == Severity::Error);
        self.reported.insert((severity, span)).then(|| match lane {
            Some(lane) => format!("in {}, for {}: {message}", self.quote(name), self.quote(lane)),
            None => message,
        })
    }

    /// The end of a message about an unknown name: the nearest known one, or else `otherwise`.
    pub fn suggest<'k>(
        &mut self,
        word: &str,
        known: impl IntoIterator<Item = &'k str>,
        otherwise: &str,
    ) -> String {
        self.suggestions += 1;
        let wanted = self.suggestions <= MOST_SUGGESTIONS;
        match wanted.then(|| nearest(word, known)).flatten() {
            Some(near) => format!("did you mean {}?", quoted(near)),
            None => otherwise.into(),
        }
    }

    pub fn warn_of_clamping(
        &mut self,
        times: Vec<MusicalTime>,
        tempos: impl Iterator<Item = f64> + Clone,
    ) {
        let extremes = [tempos.clone().reduce(f64::min), tempos.reduce(f64::max)];
        for MusicalTime { span, param, amount } in times {
            let clamps =
                |tempo: &f64| amount.unclamped(param, *tempo) != amount.number(param, *tempo);
            if let Some(tempo) = extremes.into_iter().flatten().find(clamps) {
                let message = format!(
                    "at tempo {tempo}, {} is {}, outside the range of `{}` ({}); it is held at {}",
                    self.quote(span),
                    param.show(amount.unclamped(param, tempo)),
                    param.name,
                    param.show_range(),
                    param.show(amount.number(param, tempo)),
                );
                self.warning(span, message);
            }
        }
    }

    pub fn finish(mut self) -> Diagnostics {
        self.diagnostics.sort();
        self.diagnostics.is_partial = self.has_given_up();
        self.diagnostics
    }
}
