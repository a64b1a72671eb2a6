//! Tables of a text, an edit, and the text or the refusal that comes of it.

use squelch::document::{Column, Document, ParsedSong, Refusal};
use squelch::lang::lane::Step;
use squelch::lang::syntax::LaneKey;
use squelch::load::TextFile;
use squelch::param;
use squelch::song::{Id, Stage, Target};

pub type Edited = Result<String, Refusal>;
pub type Case<'a> = (&'a str, &'a dyn Fn(&ParsedSong) -> Edited, &'a str);

#[track_caller]
pub fn parsed(text: &str) -> ParsedSong {
    ParsedSong::compile(text.into()).unwrap_or_else(|refusal| panic!("{refusal}\n{text}"))
}

pub fn steps(texts: &[impl AsRef<str>]) -> Result<Vec<Step>, String> {
    texts.iter().map(|text| text.as_ref().parse()).collect()
}

pub fn document(text: &str) -> Document {
    Document::new(None, TextFile::from(text))
}

/// Each case, below `head`, with each kind of line end and with no final one.
#[track_caller]
pub fn edits(head: &str, cases: &[Case]) {
    let mut faults = Vec::new();
    for (before, edit, after) in cases {
        let fault = |end: &str, last: &str| {
            let whole = |text| format!("{head}{text}{last}").replace('\n', end);
            let found = edit(&parsed(&whole(before))).inspect(|text| _ = parsed(text));
            let is_right = found.as_ref().is_ok_and(|text| {
                *text == whole(after)
                    || (last.is_empty() && text.trim_end() == whole(after).trim_end())
            });
            (!is_right).then(|| {
                format!("{:?}\n  gave {found:?}\n   not {:?}", whole(before), whole(after))
            })
        };
        let ends = [("\n", "\n"), ("\r\n", "\n"), ("\r", "\n"), ("\n", "")];
        faults.extend(ends.into_iter().find_map(|(end, last)| fault(end, last)));
    }
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}

/// Each result must be a refusal with these words in it.
#[track_caller]
pub fn refused(cases: &[(Edited, &str)]) {
    for (result, words) in cases {
        assert!(result.as_ref().is_err_and(|why| why.0.contains(words)), "{words}: {result:?}");
    }
}

/// A lane of the last pattern, on its first play.
pub fn column(parsed: &ParsedSong, lane: &str) -> Column {
    Column { pattern: parsed.song.patterns.len() - 1, key: key(parsed, lane), top: 0 }
}

/// The lane that a name such as `bass.delay2.mix` stands for.
pub fn key(parsed: &ParsedSong, name: &str) -> LaneKey {
    let (owner, path) = name.split_once('.').unwrap_or((name, ""));
    let part = parsed
        .song
        .channel_index(if owner == "master" { Id::MASTER } else { Id::of(owner) })
        .unwrap();
    let effects = parsed.song.strip(part).effects.iter();
    let stages = effects.map(|effect| (Stage::Effect(effect.id), format!("{}.", effect.id)));
    if let Some(send) = parsed.song.strip(part).sends.iter().find(|send| send.key() == path) {
        return LaneKey { part, target: Some(Target { stage: Stage::Send(send.to.id), knob: 0 }) };
    }
    let mut stages = stages.chain([Stage::Instrument, Stage::Mixer].map(|at| (at, String::new())));
    let target = stages.find_map(|(stage, prefix)| {
        let params = parsed.song.settings(part, stage)?.params;
        Some(Target { stage, knob: param::find(params, path.strip_prefix(&prefix)?)? })
    });
    assert_eq!(target.is_none(), path.is_empty(), "{name}");
    LaneKey { part, target }
}
