//! All that `squelch describe` says, as the Markdown of `docs/instruments.md`.

use super::describe::{
    BUS, MASTER, SEND, TRACK, bus_rows, catalogue, cells, gate, instrument_rows, notes, track_rows,
};
use crate::instruments::Family;
use crate::song::mixer;
use crate::{effects, instruments};

const OPENING: &str = "# Instruments and effects

`squelch describe NAME` prints any part of this page. [The language](language.md#values) says how
values are written, and [Sound](sound.md) how each sound is made.

<!-- Generated from the parameter tables by `UPDATE_DOCS=1 make test`. -->

";

pub fn page() -> String {
    let mut page = String::from(OPENING);
    for (heading, entries) in catalogue() {
        let links: Vec<_> = entries.iter().map(|(name, _)| format!("[{name}](#{name})")).collect();
        page += &format!("- {heading}: {}\n", links.join(", "));
    }
    page += "\n## Instruments\n";
    for kind in instruments::ALL {
        page += &section((kind.name, kind.help), instrument_rows(kind));
        let notes: String = notes(kind).map(|note| note + " ").collect();
        let octave = mixer::track::default_on(kind, mixer::track::Knob::Octave.into());
        let octave = match kind.family {
            Family::Drum { .. } => String::new(),
            _ => format!(" and its `octave` {octave}"),
        };
        page += &format!("\n{notes}The track's `gate` is {}{octave} unless set.\n", gate(kind));
    }
    page += "\n## Effects\n";
    for kind in effects::ALL {
        page += &section((kind.name, kind.help), kind.params.iter().map(cells));
    }
    page + "\n## Mixer\n"
        + &section(TRACK, track_rows(None))
        + &section(BUS, bus_rows())
        + &section(SEND, bus_rows())
        + &section(MASTER, mixer::master::PARAMS.iter().map(cells))
}

fn section((name, help): (&str, &str), rows: impl Iterator<Item = [String; 4]>) -> String {
    let head = "| Parameter | Default | Range | Meaning |\n|---|---|---|---|";
    let rows: String = rows
        .map(|[name, default, range, help]| {
            format!("| `{name}` | {default} | {range} | {help} |\n")
        })
        .collect();
    format!("\n### {name}\n\n{help}.\n\n{head}\n{rows}")
}
