//! `squelch describe`: the parameter tables, for people.

use std::path::Path;

use anyhow::bail;

use super::console::{self, FAINT, NAME, VALUE};
use super::notation;
use super::table::Table;
use crate::effects;
use crate::instruments::{self, Family, InstrumentKind};
use crate::param::{Kind, Param};
use crate::song::{mixer, transform};
use crate::text::offer;
use crate::text::quoted;

pub const TRACK: (&str, &str) = ("track", "What every track has, whatever its instrument");
pub const BUS: (&str, &str) = ("bus", "A group, which tracks play into with out=NAME");
pub const SEND: (&str, &str) = ("send", "A shared effect, which tracks feed with send.NAME=-12dB");
pub const MASTER: (&str, &str) = ("master", "The mix bus: its gain, its effects, then the limiter");
type Page = fn() -> Vec<String>;

/// The pages that are not about a sound, each with its name and help.
const NOTATION: [(&str, &str, Page); 4] = [
    ("transforms", "What a lane can go through: rev, every, arp and the rest", notation::overview),
    ("scales", "The scales that a `scale` line can name", notation::scales),
    ("chords", "The chords that can follow a note, as in c3'min7", notation::chords),
    ("map", "What the knobs and pads of a MIDI controller do", notation::map),
];

#[derive(Debug, clap::Args)]
pub struct Args {
    /// An instrument, an effect, a transform, `track`, `bus`, `send`, `master`, `transforms`, `scales`, `chords`, `map`, or a DX7 bank's file
    name: Option<String>,
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    let paragraphs = match &args.name {
        Some(name) => page(name)?,
        None => overview(),
    };
    console::say(paragraphs.join("\n\n"))
}

/// Each heading, with the name and help of all that is under it.
pub fn catalogue() -> [(&'static str, Vec<(&'static str, &'static str)>); 3] {
    [
        ("Instruments", instruments::ALL.iter().map(|kind| (kind.name, kind.help)).collect()),
        ("Effects", effects::ALL.iter().map(|kind| (kind.name, kind.help)).collect()),
        ("Mixer", vec![TRACK, BUS, SEND, MASTER]),
    ]
}

fn overview() -> Vec<String> {
    let mut table = Table::new([NAME, Default::default()]);
    for (heading, entries) in catalogue() {
        table.header([heading, ""]);
        entries.into_iter().for_each(|(name, help)| table.row([name.into(), help.into()]));
    }
    table.header(["Notation", ""]);
    NOTATION.into_iter().for_each(|(name, help, _)| table.row([name.into(), help.into()]));
    let hint = format!("{NAME}squelch describe{NAME:#} {VALUE}NAME{VALUE:#} lists its parameters.");
    vec![table.draw(console::width()), hint]
}

fn page(name: &str) -> anyhow::Result<Vec<String>> {
    let mut table = Table::new([NAME, VALUE, Default::default(), Default::default()]);
    let (title, example) = if let Some(kind) = instruments::find(name) {
        instrument(&mut table, kind);
        ((kind.name, kind.help), format!("track NAME {}", kind.name))
    } else if let Some(kind) = effects::find(name) {
        section(&mut table, "Parameters", kind.params);
        ((kind.name, kind.help), format!("> {}", kind.name))
    } else if name.eq_ignore_ascii_case(TRACK.0) {
        every_track(&mut table, None);
        (TRACK, "track NAME INSTRUMENT".into())
    } else if let Some(kind) = [BUS, SEND].into_iter().find(|own| own.0.eq_ignore_ascii_case(name))
    {
        table.header(["Parameters", "Default", "Range", ""]);
        bus_rows().for_each(|cells| table.row(cells));
        (kind, format!("{} NAME", kind.0))
    } else if name.eq_ignore_ascii_case(MASTER.0) {
        section(&mut table, "Parameters", mixer::master::PARAMS);
        (MASTER, "master".into())
    } else if let Some(kind) = transform::find(name) {
        return Ok(notation::page(kind));
    } else if let Some((.., page)) = NOTATION.iter().find(|own| own.0.eq_ignore_ascii_case(name)) {
        return Ok(page());
    } else if let Some(advice) = machine(name) {
        bail!("no instrument or effect {}; {advice}", quoted(name));
    } else if name.contains(['.', '/']) || Path::new(name).is_file() {
        return super::voices::page(Path::new(name));
    } else {
        let names = catalogue().into_iter().flat_map(|(_, entries)| entries).map(|entry| entry.0);
        let names = names.chain(NOTATION.map(|own| own.0));
        let is_near = |kind: &&str| crate::text::nearest(name, [*kind]).is_some();
        let names = names.chain(transform::ALL.map(|kind| kind.name).into_iter().filter(is_near));
        bail!("no instrument or effect {}; {}", quoted(name), offer(name, names.collect()));
    };
    let mut head = Table::new([NAME, Default::default()]).flush_left();
    head.row([title.0.into(), title.1.into()]);
    Ok(vec![
        head.draw(console::width()),
        format!("  {example} {FAINT}key=value…{FAINT:#}"),
        table.draw(console::width()),
    ])
}

/// Where to find a machine that is asked for by its own name.
fn machine(name: &str) -> Option<String> {
    match name.to_lowercase().replace('-', "").as_str() {
        "303" | "tb303" => Some("the TB-303 is `acid`".into()),
        "dx7" => Some("`fm` plays DX7 voices, with `patch=`".into()),
        model @ ("808" | "909" | "tr808" | "tr909") => Some(format!(
            "write `model={}` on a drum, such as `kick` or `hat`",
            model.trim_start_matches("tr")
        )),
        _ => None,
    }
}

fn instrument(table: &mut Table<4>, kind: &InstrumentKind) {
    table.header(["Parameters", "Default", "Range", ""]);
    instrument_rows(kind).for_each(|cells| table.row(cells));
    notes(kind).for_each(|note| table.note(note));
    every_track(table, Some(kind));
}

pub fn instrument_rows(kind: &InstrumentKind) -> impl Iterator<Item = [String; 4]> {
    kind.params.iter().filter_map(|param| {
        let mut cells = folded(param)?;
        if matches!(param.kind, Kind::Preset) {
            let names: Vec<_> = kind.presets.iter().map(|preset| preset.name).collect();
            cells[2] = names.join(", ");
        }
        for (model, default) in kind.model_defaults(param) {
            cells[1] += &format!(", {model}: {}", param.show(default));
        }
        Some(cells)
    })
}

pub fn notes(kind: &InstrumentKind) -> impl Iterator<Item = String> {
    let mut notes = Vec::new();
    if kind.params.iter().any(|param| param.name.starts_with("op1.")) {
        notes.push("N is an operator's number, as in op2.ratio=3.".into());
    }
    if kind.is_midi() {
        notes.push("N is from 0 to 119, as in cc74=100. One that is off is not sent.".into());
    }
    if let Family::Drum { open_key, .. } = kind.family {
        let open = if open_key.is_some() { ", o and O open" } else { "" };
        notes
            .push(format!("Hits: x plain, X accented{open}. A note plays it tuned; c3 is as set."));
    }
    notes.into_iter()
}

pub fn gate(kind: &InstrumentKind) -> String {
    mixer::track::PARAMS[mixer::track::Knob::Gate as usize].show(kind.gate)
}

/// The operators of `fm` are alike, as are the controllers of `midi`: the first stands for all.
fn folded(param: &Param) -> Option<[String; 4]> {
    let mut cells = cells(param);
    match param.name.split_once('.') {
        Some(("op1", rest)) => cells[0] = format!("opN.{rest}"),
        Some((operator, _)) if operator.starts_with("op") => return None,
        None if param.name == "cc0" => cells[0] = "ccN".into(),
        None if param.name.starts_with("cc") => return None,
        _ => {}
    }
    Some(cells)
}

fn every_track(table: &mut Table<4>, instrument: Option<&InstrumentKind>) {
    table.header(["Every track", "Default", "Range", ""]);
    track_rows(instrument).for_each(|cells| table.row(cells));
}

/// With the defaults that an instrument gives, or else with those that any does.
pub fn track_rows(instrument: Option<&InstrumentKind>) -> impl Iterator<Item = [String; 4]> {
    let rows = mixer::track::PARAMS.iter().enumerate().map(move |(knob, param)| {
        let (mut cells, on) = (cells(param), |kind| mixer::track::default_on(kind, knob));
        match instrument {
            Some(kind) if on(kind) != param.default => cells[1] = param.show(on(kind)),
            None if instruments::ALL.iter().any(|kind| on(kind) != param.default) => {
                cells[1] = "varies".into();
            }
            Some(_) | None => {}
        }
        cells
    });
    rows.chain([send_row()])
}

pub fn bus_rows() -> impl Iterator<Item = [String; 4]> {
    mixer::bus::PARAMS.iter().map(cells).chain([send_row()])
}

fn send_row() -> [String; 4] {
    let mut cells = cells(&mixer::send::PARAMS[0]);
    cells[0] += ".NAME";
    cells
}

fn section(table: &mut Table<4>, heading: &str, params: &[Param]) {
    table.header([heading, "Default", "Range", ""]);
    params.iter().for_each(|param| table.row(cells(param)));
}

pub fn cells(param: &Param) -> [String; 4] {
    let on_send = param.on_send.map(|value| format!("; {} on a send", param.show(value)));
    let help = format!("{}{}", param.help, on_send.unwrap_or_default());
    [param.name.into(), param.show_default(), param.show_range(), help]
}
