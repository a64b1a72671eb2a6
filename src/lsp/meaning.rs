//! What each word of a song is, for colours, hover and definitions alike.

use std::collections::HashMap;

use super::glossary::{self, Glossary};
use super::owner::{Knob, Owner, Part};
use super::source::Source;
use crate::effects::EffectKind;
use crate::instruments::InstrumentKind;
use crate::lang::lane_name::LaneName;
use crate::lang::syntax::{Block, Form, LaneLine, OpKind, PatternDecl, Term};
use crate::lang::words;
use crate::song::{Id, Shape, Stage, limits};
use crate::text::Span;

#[derive(Clone, Copy)]
pub enum Meaning<'s> {
    Comment,
    Keyword(&'static str),
    /// With the line that declares it, which the master may lack.
    Part(Option<&'s Block>),
    Pattern(&'s PatternDecl),
    Instrument(&'static InstrumentKind),
    Effect(&'static EffectKind, &'s Block),
    /// With the key that sets it.
    Parameter(Knob, Option<Span>),
    PatternKey(&'static str),
    Modulator(Shape),
    /// With the parameter that it is for.
    Value(Option<Knob>),
    Step(Step<'s>),
    Operator,
}

/// A word in a lane, or one letter of a run such as `x..x`.
#[derive(Clone, Copy)]
pub struct Step<'s> {
    pub pattern: &'s PatternDecl,
    pub line: &'s LaneLine,
    pub owner: Option<Owner>,
    pub knob: Option<Knob>,
}

/// The words whose meaning is known, in the order of the text.
pub fn all(source: &Source) -> Vec<(Span, Meaning<'_>)> {
    let (outline, parts) = (&source.outline, source.parts());
    // Backwards, so that the first of two with one name is the one that stays.
    let patterns = outline.patterns.iter().rev().map(|own| (Id::of(own.name(&source.text)), own));
    let mut walk = Walk { source, patterns: patterns.collect(), found: Vec::new() };
    walk.found.extend(outline.comments.iter().map(|span| (*span, Meaning::Comment)));
    for setting in &outline.header {
        walk.glossed(setting.key, glossary::KEYWORDS, Meaning::Keyword);
        setting.value.iter().for_each(|value| walk.value(value, None));
    }
    source.blocks().for_each(|(owner, block)| walk.block(owner, block));
    for track in &outline.tracks {
        if let Owner::Track(Some(kind)) = source.track_owner(track) {
            walk.add(track.instrument, Meaning::Instrument(kind));
        }
    }
    for pattern in &outline.patterns {
        walk.add(pattern.block.name, Meaning::Pattern(pattern));
        pattern.lanes.iter().for_each(|line| walk.lane(pattern, line, &parts));
    }
    for line in &outline.song {
        walk.glossed(line.name, glossary::KEYWORDS, Meaning::Keyword);
        walk.terms(line.terms(), &Walk::pattern_name);
    }
    walk.found.retain(|(span, _)| !span.is_empty());
    walk.found.sort_by_key(|(span, _)| *span);
    walk.found
}

/// The word that holds a place, or else the one that ends there.
pub fn at(source: &Source, at: usize) -> Option<(Span, Meaning<'_>)> {
    all(source).into_iter().rfind(|(span, _)| (span.start()..=span.end()).contains(&at))
}

struct Walk<'s> {
    source: &'s Source,
    patterns: HashMap<Id, &'s PatternDecl>,
    found: Vec<(Span, Meaning<'s>)>,
}

impl<'s> Walk<'s> {
    fn add(&mut self, span: impl Into<Option<Span>>, meaning: Meaning<'s>) {
        self.found.extend(span.into().map(|span| (span, meaning)));
    }

    fn glossed(&mut self, span: Span, glossary: Glossary, kind: fn(&'static str) -> Meaning<'s>) {
        let help = glossary::find(glossary, self.source.word(span));
        self.found.extend(help.map(|help| (span, kind(help))));
    }

    fn block(&mut self, owner: Owner, block: &'s Block) {
        match owner {
            Owner::Effect(_) => self.add(block.keyword, Meaning::Operator),
            _ => self.glossed(block.keyword, glossary::KEYWORDS, Meaning::Keyword),
        }
        match owner {
            Owner::Track(_) => self.add(block.name, Meaning::Part(Some(block))),
            Owner::Effect(Some(kind)) => self.add(block.name, Meaning::Effect(kind, block)),
            _ => {}
        }
        for setting in &block.settings {
            let key = self.source.word(setting.key);
            let (knob, is_a_pattern) = (owner.knob(key), matches!(owner, Owner::Pattern));
            if let Some(knob) = knob {
                self.add(setting.key, Meaning::Parameter(knob, Some(setting.key)));
            } else if is_a_pattern {
                self.glossed(setting.key, glossary::PATTERN_KEYS, Meaning::PatternKey);
            }
            match &setting.value {
                Some(name) if is_a_pattern && key.eq_ignore_ascii_case("from") => {
                    self.pattern_name(name);
                }
                Some(name) if let Some(track) = self.named_track(knob, name) => {
                    self.add(name.head, Meaning::Part(Some(track)));
                }
                Some(value) => self.value(value, knob),
                None => {}
            }
        }
    }

    /// The track that a value names, if its parameter takes a channel.
    fn named_track(&self, knob: Option<Knob>, name: &Term) -> Option<&'s Block> {
        knob.filter(|knob| knob.param.names_a_channel())?;
        let word = self.source.word(name.head);
        let id = Id::of(words::unquote(word).as_deref().unwrap_or(word));
        let mut tracks =
            self.source.outline.tracks.iter().take(limits::TRACKS).map(|own| &own.block);
        tracks.find(|track| track.name.is_some_and(|name| Id::of(self.source.word(name)) == id))
    }

    fn pattern_name(&mut self, name: &Term) {
        if let Some(pattern) = self.patterns.get(&Id::of(self.source.word(name.head))) {
            self.add(name.head, Meaning::Pattern(pattern));
        }
    }

    fn value(&mut self, term: &Term, knob: Option<Knob>) {
        if !self.modulator(term, knob) {
            self.add(term.head, Meaning::Value(knob));
        }
    }

    /// Adds a term that is a modulator, and says whether it was.
    fn modulator(&mut self, term: &Term, knob: Option<Knob>) -> bool {
        let shape = Shape::find(self.source.word(term.head));
        let (Some(shape), Some(OpKind::Call(inner))) = (shape, term.ops.first().map(|op| &op.kind))
        else {
            return false;
        };
        if knob.is_some_and(|knob| !knob.param.is_continuous()) {
            return false;
        }
        self.add(term.head, Meaning::Modulator(shape));
        let arguments = inner.iter().filter(|term| matches!(term.form, Form::Word));
        for (index, argument) in arguments.enumerate() {
            self.add(argument.head, Meaning::Value(knob.filter(|_| index < 2)));
        }
        true
    }

    /// Adds the operators, and calls `word` with each word, however deep.
    fn terms(&mut self, terms: &[Term], word: &dyn Fn(&mut Self, &Term)) {
        for term in terms {
            let known = self.found.len();
            match &term.form {
                Form::Word => word(self, term),
                _ => self.terms(term.inner(), word),
            }
            let has_taken_call = matches!(term.form, Form::Word)
                && matches!(self.found.get(known), Some((_, Meaning::Modulator(_))));
            for op in &term.ops[usize::from(has_taken_call)..] {
                self.add(op.span, Meaning::Operator);
            }
        }
    }

    fn lane(&mut self, pattern: &'s PatternDecl, line: &'s LaneLine, parts: &[Part<'s>]) {
        let name = LaneName::split(&self.source.text, line.steps.name);
        let channel = Id::of(self.source.word(name.channel));
        let part = match line.key {
            Some(key) => parts.get(key.part),
            None => parts.iter().find(|part| Id::of(part.name) == channel),
        };
        let knob = part.zip(line.key).and_then(|(part, key)| part.knob(key));
        if let Some(part) = part {
            let declared = part.lines.first().map(|first| &first.block);
            self.add(name.channel, Meaning::Part(declared));
            knob.into_iter().for_each(|knob| self.target(line, name, part, knob));
        }
        let step = Meaning::Step(Step { pattern, line, owner: part.map(|part| part.owner), knob });
        self.terms(line.steps.terms(), &|walk, term| {
            let word = walk.source.word(term.head);
            if words::is_run(word) {
                for (at, letter) in word.char_indices() {
                    let start = term.head.start() + at;
                    walk.add(Span::new(start, start + letter.len_utf8()), step);
                }
            } else if !walk.modulator(term, knob) {
                walk.add(term.head, step);
            }
        });
    }

    /// Adds the `delay.mix` or `cutoff` of a lane's name.
    fn target(&mut self, line: &LaneLine, name: LaneName, part: &Part<'s>, knob: Knob) {
        let mut key = name.path;
        let stage = line.key.and_then(|key| key.target).map(|target| target.stage);
        let setting = |block: &'s Block| block.setting(&self.source.text, knob.param.name);
        let set = match part.chain.iter().find(|(id, ..)| stage == Some(Stage::Effect(*id))) {
            Some(&(_, Owner::Effect(Some(kind)), block)) => {
                if let Some((effect, param)) = name.effect_and_param() {
                    self.add(effect, Meaning::Effect(kind, block));
                    key = param;
                }
                setting(block).map(|set| set.key).or(block.name)
            }
            _ => {
                let set = part.lines.iter().rev().find_map(|own| setting(&own.block));
                set.map(|set| set.key).or(part.lines.first().and_then(|own| own.block.name))
            }
        };
        self.add(key, Meaning::Parameter(knob, set));
    }
}
