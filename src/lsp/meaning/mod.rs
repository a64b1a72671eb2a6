//! What each word of a song is, for colours, hover and definitions alike.

mod lines;

use std::collections::HashMap;

use super::glossary::{self, Glossary};
use super::open_song::OpenSong;
use super::params::{BlockKind, ParamInfo};
use crate::effects::EffectKind;
use crate::instruments::{self, InstrumentKind};
use crate::lang::lane_name::{self, LaneName};
use crate::lang::scope::Scope;
use crate::lang::sounds::means_instrument;
use crate::lang::syntax::{
    Block, ChannelDecl, Form, LaneLine, LetBody, LetDecl, Op, OpKind, PatternDecl, Term,
};
use crate::lang::{lane, words};
use crate::song::transform::{self, ParameterKind, TransformKind};
use crate::song::{Id, Mode, Shape};
use crate::text::Span;

#[derive(Clone, Copy)]
pub enum Meaning<'s> {
    Comment,
    Keyword(&'static str),
    /// A channel's name, with the line that declares it. The master may have none.
    Channel(Option<&'s Block>),
    Pattern(&'s PatternDecl),
    Instrument(&'static InstrumentKind),
    Effect(&'static EffectKind, &'s Block),
    /// A parameter's name, with the key that sets it.
    Parameter(ParamInfo, Option<Span>),
    PatternKey(&'static str),
    Modulator(Shape),
    /// A value, with the parameter that it is for.
    Value(Option<ParamInfo>),
    Step(LaneWord<'s>),
    /// The name of a `let`, where it is defined or used.
    Name(&'s LetDecl),
    /// A word where only a name could stand, which this text does not define.
    UnknownName,
    Transform(&'static TransformKind),
    /// A number or a word in a transform's brackets.
    Argument(&'static TransformKind),
    Mode(Mode),
    /// The name on an `include` line, with the file's place in the source if it could be read.
    File(Option<Span>),
    Operator,
}

/// A word among steps, or one letter of a run such as `x..x`.
#[derive(Clone, Copy, Default)]
pub struct LaneWord<'s> {
    /// Its line and the block that has it. `None` in a phrase or in a transform's brackets.
    pub lane: Option<(&'s PatternDecl, &'s LaneLine)>,
    pub block_kind: Option<BlockKind>,
    pub knob: Option<ParamInfo>,
}

/// The words whose meaning is known, in the order of the text.
pub fn all(song: &OpenSong) -> Vec<(Span, Meaning<'_>)> {
    let (outline, channels) = (&song.outline, song.channels());
    // Backwards, so that the first of two patterns with one name is the one that stays.
    let patterns = outline.patterns.iter().rev().map(|own| (Id::of(own.name(&song.text)), own));
    let mut classifier =
        Classifier { song, scope: song.scope(), patterns: patterns.collect(), found: Vec::new() };
    classifier.found.extend(outline.comments.iter().map(|span| (*span, Meaning::Comment)));
    for setting in &outline.header {
        classifier.glossary_word(setting.key, glossary::KEYWORDS, Meaning::Keyword);
        setting.value.iter().for_each(|value| classifier.value(value, None));
    }
    song.blocks().for_each(|(block_kind, block)| classifier.block(block_kind, block));
    for track in &outline.tracks {
        classifier.add(track.block.name, Meaning::Channel(Some(&track.block)));
        track.instrument.into_iter().for_each(|word| classifier.instrument(word));
    }
    for block in outline.buses.iter().map(|bus| &bus.strip.block) {
        classifier.add(block.name, Meaning::Channel(Some(block)));
    }
    outline.lets.iter().for_each(|decl| classifier.definition(decl));
    for pattern in outline.lane_blocks() {
        classifier.add(pattern.block.name, Meaning::Pattern(pattern));
        classifier.chain(&pattern.chain);
        pattern.lanes.iter().for_each(|line| classifier.lane(pattern, line, &channels));
    }
    for keyword in outline.automation.iter().map(|own| own.block.keyword) {
        classifier.glossary_word(keyword, glossary::KEYWORDS, Meaning::Keyword);
    }
    for line in &outline.scales {
        classifier.glossary_word(line.name, glossary::KEYWORDS, Meaning::Keyword);
        classifier.terms(line.terms(), &|classifier, term| {
            classifier.add(
                term.head,
                Mode::find(song.word(term.head)).map_or(Meaning::Value(None), Meaning::Mode),
            );
        });
    }
    for line in &outline.included.lines {
        classifier.glossary_word(line.keyword, glossary::KEYWORDS, Meaning::Keyword);
        classifier
            .add(line.name, Meaning::File(line.file.map(|at| outline.included.files[at].span)));
    }
    for line in &outline.song {
        classifier.glossary_word(line.name, glossary::KEYWORDS, Meaning::Keyword);
        classifier.terms(line.terms(), &Classifier::pattern_name);
    }
    outline.maps.iter().for_each(|line| classifier.map(line, &channels));
    classifier.found.retain(|(span, _)| !span.is_empty());
    classifier.found.sort_by_key(|(span, _)| *span);
    classifier.found
}

/// The word that contains an offset, or else the word that ends there.
pub fn at(song: &OpenSong, at: usize) -> Option<(Span, Meaning<'_>)> {
    all(song).into_iter().rfind(|(span, _)| (span.start()..=span.end()).contains(&at))
}

/// The place of each step in a word: several for a run such as `x..x`, and else the word's own.
fn steps_of_word(song: &OpenSong, word: Span) -> Vec<Span> {
    let bare = [Term { form: Form::Word, head: word, ops: Vec::new() }];
    match words::is_run(song.word(word)).then(|| lane::tree(&Scope::empty(), &song.text, &bare)) {
        Some(Ok(run)) => run
            .descendants()
            .filter(|node| node.children().is_empty())
            .map(|node| node.source)
            .collect(),
        Some(Err(_)) | None => vec![word],
    }
}

struct Classifier<'s> {
    song: &'s OpenSong,
    scope: Scope<'s>,
    patterns: HashMap<Id, &'s PatternDecl>,
    found: Vec<(Span, Meaning<'s>)>,
}

impl<'s> Classifier<'s> {
    fn add(&mut self, span: impl Into<Option<Span>>, meaning: Meaning<'s>) {
        self.found.extend(span.into().map(|span| (span, meaning)));
    }

    fn glossary_word(
        &mut self,
        span: Span,
        glossary: Glossary,
        kind: fn(&'static str) -> Meaning<'s>,
    ) {
        let help = glossary::find(glossary, self.song.word(span));
        self.found.extend(help.map(|help| (span, kind(help))));
    }

    /// Adds a word that can only be a name.
    fn name(&mut self, word: Span) {
        self.add(
            word,
            self.scope.find(self.song.word(word)).map_or(Meaning::UnknownName, Meaning::Name),
        );
    }

    fn instrument(&mut self, word: Span) {
        let is_named_sound = self.scope.find(self.song.word(word)).is_some_and(|decl| {
            matches!(decl.body, LetBody::Sound(_)) && !means_instrument(&self.scope, word, decl)
        });
        match instruments::find(self.song.word(word)).filter(|_| !is_named_sound) {
            Some(kind) => self.add(word, Meaning::Instrument(kind)),
            None => self.name(word),
        }
    }

    /// The settings and effects of a `let` are among the song's blocks.
    fn definition(&mut self, decl: &'s LetDecl) {
        self.add(decl.name, Meaning::Name(decl));
        match &decl.body {
            LetBody::Sound(strip) => {
                return strip.instrument.into_iter().for_each(|word| self.instrument(word));
            }
            LetBody::Effects(_) => {}
            LetBody::Transforms(chain) => self.chain(chain),
            LetBody::Phrase(line) => {
                self.steps(line.terms(), LaneWord::default());
                self.chain(&line.chain);
            }
        }
        self.glossary_word(decl.keyword, glossary::KEYWORDS, Meaning::Keyword);
    }

    fn chain(&mut self, terms: &[Term]) {
        for term in terms {
            match (&term.form, transform::find(self.song.word(term.head))) {
                (Form::Arrow, _) => self.add(term.head, Meaning::Operator),
                (_, Some(kind)) => self.transform(term, kind),
                (Form::Word, None) => self.name(term.head),
                (Form::Text | Form::Bar | Form::Comma | Form::Brackets(..) | Form::Stray, None) => {
                }
            }
        }
    }

    fn transform(&mut self, term: &Term, kind: &'static TransformKind) {
        self.add(term.head, Meaning::Transform(kind));
        let Some(OpKind::Call(inner)) = term.ops.first().map(|op| &op.kind) else { return };
        for (argument, parameter) in inner.split(Term::is_comma).zip(kind.parameters) {
            match parameter.kind {
                ParameterKind::Chain => self.chain(argument),
                ParameterKind::Hits => self.steps(argument, LaneWord::default()),
                ParameterKind::Whole(..) | ParameterKind::Number(..) | ParameterKind::Note => {
                    self.numbers(argument, Meaning::Argument(kind));
                }
                ParameterKind::Word(_) => {
                    self.terms(argument, &|classifier, term| {
                        classifier.add(term.head, Meaning::Argument(kind))
                    });
                }
            }
        }
    }

    /// A number may be given by a name.
    fn numbers(&mut self, terms: &[Term], plain: Meaning<'s>) {
        self.terms(terms, &|classifier, term| {
            let name = classifier.scope.find(classifier.song.word(term.head));
            classifier.add(term.head, name.map_or(plain, Meaning::Name));
        });
    }

    /// One word, unless there are names among its numbers.
    fn operator(&mut self, op: &Op) {
        let numbers = match (&op.kind, &op.choice) {
            (OpKind::Call(terms), _) => &terms[..],
            (_, choice) => choice.as_deref().map_or(&[][..], std::slice::from_ref),
        };
        let known = self.found.len();
        self.numbers(numbers, Meaning::Operator);
        if !self.found[known..].iter().any(|(_, meaning)| matches!(meaning, Meaning::Name(_))) {
            self.found.truncate(known);
            self.add(op.span, Meaning::Operator);
        }
    }

    fn steps(&mut self, terms: &[Term], step: LaneWord<'s>) {
        self.terms(terms, &|classifier, term| {
            if let Some(decl) = classifier.scope.find(classifier.song.word(term.head)) {
                classifier.add(term.head, Meaning::Name(decl));
            } else if !classifier.modulator(term, step.knob) {
                let spans = steps_of_word(classifier.song, term.head);
                spans.into_iter().for_each(|span| classifier.add(span, Meaning::Step(step)));
            }
        });
    }

    fn block(&mut self, block_kind: BlockKind, block: &'s Block) {
        match block_kind {
            BlockKind::Effect(_) => self.add(block.keyword, Meaning::Operator),
            _ => self.glossary_word(block.keyword, glossary::KEYWORDS, Meaning::Keyword),
        }
        match block_kind {
            BlockKind::Effect(Some(kind)) => self.add(block.name, Meaning::Effect(kind, block)),
            BlockKind::Effect(None) => block.name.into_iter().for_each(|word| self.name(word)),
            BlockKind::Track(_) | BlockKind::Bus | BlockKind::Master | BlockKind::Pattern => {}
        }
        for setting in &block.settings {
            let key = self.song.word(setting.key);
            let (knob, is_a_pattern) =
                (block_kind.knob(key), matches!(block_kind, BlockKind::Pattern));
            if let Some(knob) = knob {
                self.key(setting.key, Meaning::Parameter(knob, Some(setting.key)));
            } else if is_a_pattern {
                self.glossary_word(setting.key, glossary::PATTERN_KEYS, Meaning::PatternKey);
            }
            match &setting.value {
                Some(name) if is_a_pattern && key.eq_ignore_ascii_case("from") => {
                    self.pattern_name(name);
                }
                Some(name) if let Some(channel) = self.named_channel(knob, name) => {
                    self.add(name.head, Meaning::Channel(Some(channel)));
                }
                Some(value) => self.value(value, knob),
                None => {}
            }
        }
    }

    /// Adds a parameter's name, which for a send's level ends in the name of that send.
    fn key(&mut self, key: Span, parameter: Meaning<'s>) {
        let Some(send) = lane_name::send_of(&self.song.text, key) else {
            return self.add(key, parameter);
        };
        self.add(LaneName::split(&self.song.text, key).channel, parameter);
        if let Some(block) = self.channel(self.song.word(send)) {
            self.add(send, Meaning::Channel(Some(block)));
        }
    }

    /// The line of the track, bus or send with this name.
    fn channel(&self, name: &str) -> Option<&'s Block> {
        let mut blocks =
            self.song.outline.channels().flat_map(ChannelDecl::strips).map(|own| &own.block);
        blocks
            .find(|block| block.name.is_some_and(|own| Id::of(self.song.word(own)) == Id::of(name)))
    }

    /// The channel that a value names, if its parameter takes one.
    fn named_channel(&self, knob: Option<ParamInfo>, name: &Term) -> Option<&'s Block> {
        knob.filter(|knob| knob.param.names_a_channel())?;
        let word = self.song.word(name.head);
        self.channel(&words::unquoted(word))
    }

    fn pattern_name(&mut self, name: &Term) {
        if let Some(pattern) = self.patterns.get(&Id::of(self.song.word(name.head))) {
            self.add(name.head, Meaning::Pattern(pattern));
        }
    }

    fn value(&mut self, term: &Term, knob: Option<ParamInfo>) {
        if !self.modulator(term, knob) {
            self.add(term.head, Meaning::Value(knob));
        }
    }

    /// Adds a term that is a modulator, and says whether it was.
    fn modulator(&mut self, term: &Term, knob: Option<ParamInfo>) -> bool {
        let shape = Shape::find(self.song.word(term.head));
        let (Some(shape), Some(OpKind::Call(inner))) = (shape, term.ops.first().map(|op| &op.kind))
        else {
            return false;
        };
        if knob.is_some_and(|knob| !knob.param.sweeps()) {
            return false;
        }
        self.add(term.head, Meaning::Modulator(shape));
        let arguments = inner.iter().filter(|term| matches!(term.form, Form::Word));
        for (index, argument) in arguments.enumerate() {
            self.add(argument.head, Meaning::Value(knob.filter(|_| index < 2)));
        }
        true
    }

    /// Adds the operators and transforms, and calls `word` with each other word, however deep.
    fn terms(&mut self, terms: &[Term], word: &dyn Fn(&mut Self, &Term)) {
        let (terms, chain) =
            terms.split_at(terms.iter().position(Term::is_arrow).unwrap_or(terms.len()));
        self.chain(chain);
        for term in terms {
            let known = self.found.len();
            match &term.form {
                Form::Word => word(self, term),
                Form::Brackets(_, inner) => self.terms(inner, word),
                Form::Text | Form::Bar | Form::Comma | Form::Arrow | Form::Stray => {}
            }
            let has_taken_call = matches!(term.form, Form::Word)
                && matches!(self.found.get(known), Some((_, Meaning::Modulator(_))));
            for op in &term.ops[usize::from(has_taken_call)..] {
                self.operator(op);
            }
        }
    }
}
