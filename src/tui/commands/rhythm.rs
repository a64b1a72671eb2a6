//! Common rhythms, for a lane of hits.

use super::selection::write;
use crate::lang::lane::{Choices, LaneKind, Step};
use crate::tui::app::{App, Outcome};
use crate::tui::overlay::Item;

/// Each is a bar of sixteenths, with the instruments for which it is offered first.
const RHYTHMS: [(&str, &str, &[&str]); 11] = [
    ("four on the floor", "x... x... x... x...", &["kick"]),
    ("backbeat", ".... x... .... x...", &["snare", "clap"]),
    ("offbeats", "..x. ..x. ..x. ..x.", &[]),
    ("open offbeats", "..o. ..o. ..o. ..o.", &["hat"]),
    ("eighths", "x.x. x.x. x.x. x.x.", &[]),
    ("sixteenths", "Xxxx Xxxx Xxxx Xxxx", &["shaker"]),
    ("gallop", "x.xx x.xx x.xx x.xx", &[]),
    ("electro", "x... ..x. ..x. .x..", &[]),
    ("tresillo", "x..x ..x. x..x ..x.", &["tom", "conga"]),
    ("son clave", "x..x ..x. ..x. x...", &["rim", "cowbell", "clave"]),
    ("downbeat", "x... .... .... ....", &["cymbal"]),
];

pub fn choose(app: &mut App) -> Outcome {
    let track = app.song().track(app.lane()?.key.part);
    let instrument = track.map_or("", |track| track.instrument.name);
    let usual = RHYTHMS.iter().find(|(.., instruments)| instruments.contains(&instrument));
    let items = RHYTHMS.map(|(name, hits, _)| Item { value: hits.into(), ..Item::new(name, hits) });
    app.editor.follows = false;
    app.pick_from(usual.map_or("", |(_, hits, _)| hits), "Rhythm", items, fill_with)
}

/// Fills the selection, or else the pattern. The rhythm stays on the bar wherever a selection begins.
fn fill_with(app: &mut App, hits: &str) -> Outcome {
    if !matches!(app.lane()?.kind, LaneKind::Hits) {
        return Err("a rhythm is for a drum".into());
    }
    let cursor = app.editor.cursor;
    let rows = cursor.anchor.map_or(0..app.editor.grid.pattern().steps, |_| cursor.selection().1);
    let letters = hits.chars().filter(|letter| *letter != ' ').cycle().skip(rows.start as usize);
    let steps = letters.take(rows.len()).map(|own| Step::hit_named(own).unwrap_or_else(Step::rest));
    write(app, (cursor.column, rows.start), &[steps.collect()], Choices::Whole, None)
}
