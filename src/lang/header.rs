//! The lines that hold for the whole song: `title`, `tempo`, `swing`, `meter` and `seed`.

use super::check::Check;
use super::syntax::{Outline, Term};
use super::tokens::is_space;
use super::words::{self, Number, Suffix};
use super::{explain, scale, values};
use crate::song::limits::{FASTEST_TEMPO, SLOWEST_TEMPO};
use crate::song::{Meter, Scale};

pub const KEYWORDS: [&str; 5] = ["title", "tempo", "swing", "meter", "seed"];

pub struct Header {
    pub title: Option<String>,
    pub tempo: f64,
    pub swing: f64,
    pub meter: Meter,
    pub seed: u64,
    pub scale: Option<Scale>,
}

pub fn example(keyword: &str) -> &'static str {
    match keyword {
        "title" => "title \"Night Drive\"",
        "tempo" => "tempo 130",
        "swing" => "swing 54%",
        "meter" => "meter 4/4",
        _ => "seed 7",
    }
}

pub fn read(check: &mut Check, outline: &Outline) -> Header {
    let scale = scale::of_song(check, &outline.scales);
    let mut header = Header {
        title: None,
        tempo: 120.0,
        swing: 0.5,
        meter: check.meter,
        seed: check.seed,
        scale,
    };
    values::warn_of_repeats(check, &outline.header);
    for setting in &outline.header {
        if check.has_given_up() {
            break;
        }
        let Some(value) = &setting.value else { continue };
        if !value.ops.is_empty() {
            check.error(value.span(), explain::header(check, setting.key, value.span()));
            continue;
        }
        match check.word(setting.key).to_ascii_lowercase().as_str() {
            "title" => header.title = Some(values::text(check, value).replace(is_space, " ")),
            "tempo" => header.tempo = tempo(check, value).unwrap_or(header.tempo),
            "swing" => header.swing = swing(check, value).unwrap_or(header.swing),
            "meter" => header.meter = meter(check, value).unwrap_or(header.meter),
            _ => header.seed = seed(check, value).unwrap_or(header.seed),
        }
    }
    (check.meter, check.seed) = (header.meter, header.seed);
    header
}

pub fn tempo(check: &mut Check, term: &Term) -> Option<f64> {
    match words::number(check.word(term.span())) {
        Some(Number {
            value: value @ SLOWEST_TEMPO..=FASTEST_TEMPO,
            suffix: Suffix::None | Suffix::Bpm,
            ..
        }) => Some(value),
        _ => {
            let range = format!("{SLOWEST_TEMPO} to {FASTEST_TEMPO} quarter notes a minute");
            refuse(check, term, "tempo", &range)
        }
    }
}

pub fn swing(check: &mut Check, term: &Term) -> Option<f64> {
    match words::number(check.word(term.span())) {
        Some(Number {
            value: value @ 0.5..=0.75, suffix: Suffix::None | Suffix::Percent, ..
        }) => Some(value),
        Some(Number { value: value @ 50.0..=75.0, suffix: Suffix::None, .. }) => {
            Some(value / 100.0)
        }
        _ => refuse(check, term, "swing", "50% (straight) to 75%"),
    }
}

pub fn meter(check: &mut Check, term: &Term) -> Option<Meter> {
    let parts = check.word(term.span()).split_once('/');
    match parts.map(|(beats, unit)| (words::count(beats), words::count(unit))) {
        Some((Some(beats @ 1..=255), Some(unit @ (1 | 2 | 4 | 8 | 16 | 32 | 64)))) => {
            Some(Meter { beats: beats as u8, unit: unit as u8 })
        }
        _ => refuse(
            check,
            term,
            "meter",
            "1 to 255 beats over 1, 2, 4, 8, 16, 32 or 64, as in `7/8`",
        ),
    }
}

fn seed(check: &mut Check, term: &Term) -> Option<u64> {
    let seed = check.word(term.span()).parse().ok();
    seed.or_else(|| refuse(check, term, "seed", &format!("a whole number from 0 to {}", u64::MAX)))
}

pub fn refuse<T>(check: &mut Check, term: &Term, key: &str, range: &str) -> Option<T> {
    check.fail(
        term.span(),
        format!("`{key}` cannot be {}; it takes {range}", check.quote(term.span())),
    )
}
