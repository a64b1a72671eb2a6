//! Help for the language's own words. A parameter's help is in its table.

use crate::song::Shape;

pub type Glossary = &'static [(&'static str, &'static str)];

pub const KEYWORDS: Glossary = &[
    ("track", "A track and its sound: `track NAME INSTRUMENT key=value…`"),
    ("pattern", "Starts a pattern, whose lanes follow: `pattern NAME key=value…`"),
    ("song", "The order of the patterns, as in `song a!4 (b c)!2`"),
    ("master", "The mix bus: its gain, its effects, then the limiter"),
    ("title", "The song's name, in quotes"),
    ("tempo", "Quarter notes a minute, from 20 to 400. Default 120"),
    ("swing", "The first step's share of each pair, from 50% (straight, the default) to 75%"),
    ("meter", "The bar, as in `meter 7/8`. Default 4/4"),
    ("seed", "A whole number that picks the random choices. Default 0"),
];

pub const PATTERN_KEYS: Glossary = &[
    ("steps", "The pattern's length. Default: that of its longest note lane"),
    ("rate", "The length of a step. Default 1/16"),
    ("tempo", "A tempo for this pattern alone"),
    ("swing", "A swing for this pattern alone"),
    ("from", "The pattern whose lanes and keys this one starts from"),
];

pub fn find(glossary: Glossary, word: &str) -> Option<&'static str> {
    glossary.iter().find(|(name, _)| name.eq_ignore_ascii_case(word)).map(|(_, help)| *help)
}

pub fn modulator(shape: Shape) -> String {
    let motion = match shape {
        Shape::Sine => "curves from LOW to HIGH and back",
        Shape::Tri => "moves evenly from LOW to HIGH and back",
        Shape::Saw => "rises from LOW to HIGH",
        Shape::Square => "is LOW and then HIGH",
        Shape::Random => "holds one value between LOW and HIGH",
    };
    format!("`(LOW,HIGH,PERIOD)` {motion} in each PERIOD, such as `4bar` or `2s`")
}
