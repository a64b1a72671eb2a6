//! AudioRealism Bassline patterns: the `.pat` text of ABL2 and ABL3.

use super::bassline::{Bassline, BasslineStep, Basslines, lines, switch};
use super::error::ReadError;
use crate::lang::words;
use crate::text::quoted;

/// The comment that begins a pattern. The pattern's number of steps follows it.
const TAG: &str = "meta tag:";
/// ABL3's pitch 0, which ABL2 calls `c-3`.
const LOW_C: i64 = 36;
const MOST_KNOBS: usize = 256;

pub fn recognises(text: &str) -> bool {
    let is_tagged =
        lines(text).take(4).any(|(_, line)| line.starts_with(';') && line.contains("ABL"));
    is_tagged
        || lines(text)
            .find(|(_, line)| !line.starts_with(';'))
            .is_some_and(|(_, line)| step(line).is_some())
}

pub fn read(text: &str) -> Result<Basslines, ReadError> {
    let mut file = Basslines::default();
    // Each pattern, with the number of steps that its header promises.
    let mut patterns: Vec<(Option<usize>, Vec<BasslineStep>)> = vec![(None, Vec::new())];
    let mut rest = lines(text).peekable();
    while let Some((number, line)) = rest.next() {
        let Some(header) = line.strip_prefix(';').map(str::to_lowercase) else {
            let step = step(line).ok_or_else(|| match rest.peek() {
                None if !text.ends_with(['\n', '\r']) => {
                    ReadError::CutShort(format!("line {number}"))
                }
                _ => ReadError::Damaged(format!("line {number}, {}, is no ABL step", quoted(line))),
            })?;
            patterns.last_mut().into_iter().for_each(|(_, steps)| steps.push(step));
            continue;
        };
        match header.split_once(TAG) {
            Some((_, steps)) => {
                patterns.push((steps.trim().parse().ok().filter(|steps| *steps > 0), Vec::new()));
            }
            None => file.knobs.extend(knobs(&header).take(MOST_KNOBS - file.knobs.len())),
        }
    }
    let triplets = file.knob("triplet").is_some_and(|switch| switch > 0.5);
    for (promised, mut steps) in patterns {
        let length = promised.unwrap_or(steps.len());
        if steps.len() < length {
            let place = format!("an ABL pattern, after {} of its {length} steps", steps.len());
            return Err(ReadError::CutShort(place));
        }
        steps.truncate(length);
        file.lines.extend((length > 0).then_some(Bassline { slot: None, steps, triplets }));
    }
    Ok(file)
}

/// Pairs such as `cutoff: 0.5`. A plug-in writes its host's decimal comma.
fn knobs(header: &str) -> impl Iterator<Item = (String, f64)> {
    let words = header.split_whitespace();
    words.clone().zip(words.skip(1)).filter_map(|(name, value)| {
        let value = value.replace(',', ".").parse().ok().filter(|value: &f64| value.is_finite());
        Some((name.strip_suffix(':')?.into(), value?))
    })
}

fn step(row: &str) -> Option<BasslineStep> {
    let fields: Vec<_> = row.split_whitespace().take(7).collect();
    let (pitch, switches) = fields.split_first()?;
    let (key, accent, slide, gate) =
        match switches.iter().map(|field| switch(field)).collect::<Option<Vec<_>>>()?[..] {
            [down, up, accent, slide, gate] => {
                let octaves = i64::from(up) - i64::from(down);
                (LOW_C + i64::from(pitch.parse::<i8>().ok()?) + 12 * octaves, accent, slide, gate)
            }
            [gate, slide, accent] if pitch.starts_with(char::is_alphabetic) => {
                (LOW_C + words::note(pitch)? - words::note("c3")?, accent, slide, gate)
            }
            _ => return None,
        };
    let key = words::midi_number(key);
    Some(if gate { BasslineStep::Note { key: key?, accent, slide } } else { BasslineStep::Rest })
}
