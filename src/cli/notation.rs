//! The tables of the notation, for people: transforms, scales, chords and maps.

use super::console::{self, NAME, VALUE};
use super::table::Table;
use crate::lang::chords::Chord;
use crate::lang::map_line;
use crate::song::Mode;
use crate::song::transform::{self, Family, Parameter, ParameterKind, Trait, TransformKind};

const OPENING: &str = "# Transforms

`>` means \"goes through\", for a lane as for a track. `squelch describe NAME` prints any row of this
page, and [the language](language.md#transforms) says where a transform goes and how it counts.

```acid
scale a phrygian
track bass acid cutoff=500 reso=0.9
bass 0 0 7 0 | . 0 1 0 | 0 . 6 7 | 0 _ 3 2
  > every(4, rev) > accent(x..x.) > slide(x(2,7))
```

Each example is what follows a track's name, in a song with a `scale` line. HITS is a lane of drum
steps that loops at its own length, such as `x..x.` or `x(3,8)`. T is one transform, or several with
`>` between. Any number or word may be a choice, which is taken once a pass: `<1 2>` or `[0|5|7]`.

<!-- Generated from the table of transforms by `UPDATE_DOCS=1 make test`. -->
";

fn of_family(family: Family) -> impl Iterator<Item = &'static TransformKind> {
    transform::ALL.into_iter().filter(move |kind| kind.family == family)
}

fn default(parameter: &Parameter) -> String {
    match (parameter.default, parameter.kind) {
        (Some(index), ParameterKind::Word(words)) => words[index.over as usize].into(),
        (Some(number), _) => number.value().to_string(),
        (None, _) => String::new(),
    }
}

/// What each of its parameters takes, but for those that the page's opening explains.
fn ranges(kind: &TransformKind) -> String {
    let is_plain =
        |own: &&Parameter| !matches!(own.kind, ParameterKind::Hits | ParameterKind::Chain);
    let range = |own: &Parameter| match own.default {
        Some(_) => format!("{}: {}; {} if left out", own.name, own.kind.show(), default(own)),
        None => format!("{}: {}", own.name, own.kind.show()),
    };
    kind.parameters.iter().filter(is_plain).map(range).collect::<Vec<_>>().join(". ")
}

pub fn manual_page() -> String {
    let mut page = String::from(OPENING);
    for family in Family::ALL {
        page += &format!(
            "\n## {}\n\n| Transform | Plays | Takes | Example |\n|---|---|---|---|\n",
            family.title()
        );
        for kind in of_family(family) {
            let (usage, example) = (kind.usage(), kind.example.replace('|', "\\|"));
            page += &format!("| `{usage}` | {} | {} | `{example}` |\n", kind.help, ranges(kind));
        }
    }
    let for_values = transform::ALL.iter().filter(|kind| kind.has(Trait::TakesValues));
    let names: Vec<_> = for_values.map(|kind| format!("`{}`", kind.name)).collect();
    page + &format!(
        "\n## Lanes of values\n\nThese work on a lane of values too: {}.\n",
        names.join(", ")
    )
}

pub fn overview() -> Vec<String> {
    let mut table = Table::new([NAME, Default::default()]);
    for family in Family::ALL {
        table.header([family.title(), ""]);
        of_family(family).for_each(|kind| table.row([kind.usage(), kind.help.into()]));
    }
    let hint = format!("{NAME}squelch describe{NAME:#} {VALUE}NAME{VALUE:#} gives an example.");
    vec![table.draw(console::width()), hint]
}

pub fn page(kind: &TransformKind) -> Vec<String> {
    let mut head = Table::new([NAME, Default::default()]).flush_left();
    head.row([kind.usage(), kind.help.into()]);
    let mut paragraphs = vec![head.draw(console::width()), format!("  lead {}", kind.example)];
    if !kind.parameters.is_empty() {
        let mut table = Table::new([NAME, VALUE, Default::default()]);
        table.header(["Parameters", "Default", "Range"]);
        kind.parameters
            .iter()
            .for_each(|own| table.row([own.name.into(), default(own), own.kind.show()]));
        paragraphs.push(table.draw(console::width()));
    }
    paragraphs
        .extend(kind.has(Trait::TakesValues).then(|| "It works on lanes of values too.".into()));
    paragraphs.extend(kind.has(Trait::NeedsScale).then(|| "It needs a `scale` line.".into()));
    paragraphs
}

fn listed(intervals: impl Iterator<Item = u8>) -> String {
    intervals.map(|interval| interval.to_string()).collect::<Vec<_>>().join(" ")
}

pub fn scales() -> Vec<String> {
    let mut table = Table::new([NAME, VALUE]);
    table.header(["Scales", "Semitones"]);
    Mode::NAMED
        .into_iter()
        .for_each(|(name, mode)| table.row([name.into(), listed(mode.intervals())]));
    vec!["  scale c minor".into(), table.draw(console::width())]
}

pub fn chords() -> Vec<String> {
    let mut table = Table::new([NAME, VALUE]);
    table.header(["Chords", "Semitones"]);
    for (name, chord) in Chord::names().filter_map(|name| Some((name, Chord::find(name)?))) {
        let notes = match chord {
            Chord::Semitones(all) => listed(all.iter().copied()),
            Chord::Thirds(count) => format!("{count} notes of the scale, a third apart"),
        };
        table.row([name.into(), notes]);
    }
    vec!["  keys c3'min7 3'triad".into(), table.draw(console::width())]
}

pub fn map() -> Vec<String> {
    let mut words = Table::new([NAME, Default::default()]);
    let row = |(word, help): &(&str, &str)| [(*word).into(), help.replace('`', "")];
    words.header(["Sources", ""]);
    let others =
        [("ccN", "A controller, from cc0 to cc127"), ("NOTE", "A key or a pad, as in c1 or 36")];
    others.iter().chain(map_line::SOURCES).for_each(|source| words.row(row(source)));
    words.header(["Targets", ""]);
    let param =
        [("TRACK.PARAMETER", "Any that can have a lane. Two values after it are its range")];
    param.iter().chain(map_line::ACTIONS).for_each(|target| words.row(row(target)));
    let mut keys = Table::new([NAME, VALUE, Default::default(), Default::default()]);
    keys.header(["Keys", "Default", "Range", ""]);
    map_line::PARAMS.iter().for_each(|param| keys.row(super::describe::cells(param)));
    let examples = "  map cc74 bass.cutoff 200 3000\n  map c1 mute kick channel=10";
    vec![examples.into(), words.draw(console::width()), keys.draw(console::width())]
}
