//! The two top lines: the transport, and the arrangement.

use std::ops::Range;

use ratatui::layout::Rect;

use super::canvas::{Canvas, Pen, cut, row_of};
use crate::live::Output;
use crate::param::decimal;
use crate::sequencer::Quantize;
use crate::song::{Arrangement, Section};
use crate::text::width;
use crate::tui::App;
use crate::tui::commands;
use crate::tui::mouse::Spot;
use crate::tui::theme::Role;

/// A reading on the transport line. Those of higher `rank` go first when room is short.
struct Reading {
    rank: u8,
    words: Vec<(String, Role)>,
    command: &'static str,
}

impl Reading {
    fn new<const N: usize>(rank: u8, command: &'static str, words: [(&str, Role); N]) -> Self {
        Self { rank, command, words: words.map(|(word, role)| (word.into(), role)).into() }
    }

    fn width(&self) -> usize {
        self.words.iter().map(|(word, _)| width(word)).sum::<usize>() + 2
    }
}

pub fn draw(app: &App, canvas: &mut Canvas, area: Rect) {
    canvas.tint(row_of(area, 0), Role::Bar);
    transport(app, &mut canvas.pen(area, 0));
    if app.has_song() {
        arrangement(app, &mut canvas.pen(area, 1));
    }
}

fn transport(app: &App, pen: &mut Pen) {
    let file =
        app.document.path().and_then(|path| path.file_name()).map(|own| own.to_string_lossy());
    let title = app.song().title.as_deref().filter(|_| app.has_song());
    let title = title.or(file.as_deref()).unwrap_or("untitled");
    let mut readings = readings(app);
    let wanted = width(title).min(14) + 4;
    for rank in (1..=5).rev() {
        if readings.iter().map(Reading::width).sum::<usize>() + wanted > pen.room() {
            readings.retain(|reading| reading.rank < rank);
        }
    }
    let used: usize = readings.iter().map(Reading::width).sum();
    let meter = if pen.room() >= used + wanted + 30 { 16 } else { 0 };
    let room = pen.room().saturating_sub(used + meter + 4);
    pen.skip(1).put(&cut(title, room), Role::Title);
    pen.put(if app.document.is_modified() { " ●" } else { "" }, Role::Pending).leave(used + meter);
    for Reading { words, command, .. } in &readings {
        let write = |pen: &mut Pen| words.iter().for_each(|(word, role)| _ = pen.put(word, *role));
        pen.skip(1);
        match commands::find(command) {
            Some(command) => _ = pen.spot(Spot::Command(command), write),
            None => write(pen),
        }
        pen.skip(1);
    }
    let [left, right] = app.meters.master;
    pen.meter(left.max(right), meter.saturating_sub(1));
}

fn readings(app: &App) -> Vec<Reading> {
    use Role::{Dim, Text};
    let status = &app.status;
    let playing = status.playhead.and_then(|playhead| app.song().pattern_index(playhead.pattern));
    let pattern = playing.map_or(app.grid.pattern(), |index| &app.song().patterns[index]);
    let place = status.playhead.map_or("–".into(), |playhead| {
        let meter = app.song().meter;
        let beat = pattern.spans_before(playhead.step.index, meter.beat_quarters());
        format!("{}.{}", playhead.step.bar + 1, beat % u32::from(meter.beats) + 1)
    });
    let state = if status.playing { ("▶", Role::Success) } else { ("■", Dim) };
    let swing = format!("{}%", decimal(pattern.swing * 100.0, 1));
    let load = format!("{:2.0}%", status.load * 100.0);
    let mut all = vec![
        Reading::new(0, "play", [state]),
        Reading::new(1, "tempo", [(&format!("{:.1}", pattern.tempo), Text), (" BPM", Dim)]),
        Reading::new(4, "swing", [("swing ", Dim), (&swing, Text)]),
        Reading::new(2, "", [("bar ", Dim), (&format!("{place:4}"), Text)]),
        Reading::new(3, "", [("oct ", Dim), (&app.octave.to_string(), Text)]),
    ];
    if app.edit_step != 1 {
        all.push(Reading::new(3, "", [("step ", Dim), (&app.edit_step.to_string(), Text)]));
    }
    if app.editing {
        all.push(Reading::new(0, "leave", [(" EDIT ", Role::Edit)]));
    }
    if let Some(seconds) = status.recording {
        let time = format!(" {}:{:02}", seconds / 60, seconds % 60);
        all.push(Reading::new(0, "record", [("● REC", Role::Error), (&time, Text)]));
    }
    all.push(match status.output {
        Output::Silent(_) => Reading::new(1, "", [("no sound", Role::Warning)]),
        _ if status.load > 0.8 => {
            Reading::new(1, "", [("DSP ", Dim), (&(load + "!"), Role::Error)])
        }
        _ => Reading::new(5, "", [("DSP ", Dim), (&load, Text)]),
    });
    all
}

/// A word of the arrangement, and the entry and pattern that it stands for.
type Word = (String, Option<(usize, usize)>);

/// Only those of the `near` entries, since there may be a million.
fn words(
    app: &App,
    arrangement: &Arrangement,
    near: &Range<usize>,
    entries: &mut usize,
    all: &mut Vec<Word>,
) {
    let times = |times: u64| if times > 1 { format!("×{times}") } else { String::new() };
    for section in arrangement.sections() {
        match section {
            _ if *entries >= near.end => break,
            _ if *entries + section.entries() <= near.start => *entries += section.entries(),
            Section::Entry(entry) => {
                let name = &app.status.score.patterns[entry.pattern].name;
                all.push((
                    format!("{name}{}", times(entry.times)),
                    Some((*entries, entry.pattern)),
                ));
                *entries += 1;
            }
            Section::Group(inner, count) => {
                all.push(("(".into(), None));
                words(app, inner, near, entries, all);
                all.push((format!("){}", times(*count)), None));
            }
        }
    }
}

fn arrangement(app: &App, pen: &mut Pen) {
    let (status, shown) = (&app.status, &app.grid.pattern().name);
    pen.skip(1).put(&format!(" {} ", cut(&shown.text, 16)), Role::Badge);
    if app.pass_is_pinned || (app.pass > 0 && app.editing && app.grid.varies()) {
        pen.put(&format!(" pass {}", app.pass + 1), Role::Dim);
    }
    pen.put("  song", Role::Dim);
    let (news, role) = news(app);
    let room = pen.room().saturating_sub(width(&news) + 4);

    let playing = status.playhead.and_then(|playhead| playhead.step.place).map(|own| own.entry);
    let (order, mut all) = (&status.score.arrangement, Vec::new());
    let first_shown = || order.first_entry_of(status.score.pattern_index(shown.id)?);
    let middle = playing.filter(|entry| *entry < order.entries()).or_else(first_shown).unwrap_or(0);
    words(app, order, &(middle.saturating_sub(room + 1)..middle + room + 1), &mut 0, &mut all);
    let id = |pattern: usize| status.score.patterns[pattern].name.id;
    let is_playing = |word: &Word| word.1.is_some_and(|(entry, _)| Some(entry) == playing);
    let is_shown = |word: &Word| word.1.is_some_and(|(_, pattern)| id(pattern) == shown.id);
    let centre = all.iter().position(is_playing).or(all.iter().position(is_shown)).unwrap_or(0);
    let span =
        |words: &[Word]| words.iter().take(room + 1).map(|own| width(&own.0) + 1).sum::<usize>();
    let fits =
        |first: &usize| span(&all[*first..]) + 2 <= room || span(&all[*first..=centre]) <= room / 2;
    let first = (centre.saturating_sub(room)..centre).find(fits).unwrap_or(centre);

    let end = pen.room().saturating_sub(room);
    pen.put(if first > 0 { " …" } else { "" }, Role::Dim);
    let mut is_open = false;
    for word in &all[first..] {
        if pen.room() < end + width(&word.0) + 3 {
            pen.put(" …", Role::Dim);
            break;
        }
        pen.skip(usize::from(!is_open && !word.0.starts_with(')')));
        is_open = word.0 == "(";
        let Some(index) = word.1.and_then(|(_, pattern)| app.song().pattern_index(id(pattern)))
        else {
            pen.put(&word.0, Role::Dim);
            continue;
        };
        pen.spot(Spot::Pattern(index), |pen| {
            match (is_playing(word), is_shown(word)) {
                (true, _) => pen.put(&format!("[{}]", word.0), Role::Key),
                (_, true) => pen.put(&word.0, Role::Text),
                _ => pen.put(&word.0, Role::Dim),
            };
        });
    }
    pen.leave(width(&news) + 1).put(&news, role);
}

/// What is about to happen, or else how the song is being played.
fn news(app: &App) -> (String, Role) {
    let status = &app.status;
    let name = |id| {
        app.song().pattern_index(id).map(|index| cut(&app.song().patterns[index].name.text, 12))
    };
    let looping = status.looping();
    if let Some(job) = &app.job {
        (format!("writing {} {}%", cut(&job.name, 20), job.percent()), Role::Pending)
    } else if app.awaits_reload {
        let line = match app.quantize {
            Quantize::Now => "step",
            Quantize::Beat => "beat",
            Quantize::Bar => "bar",
            Quantize::Pattern => "pattern",
        };
        (format!("reload at next {line}"), Role::Pending)
    } else if let Some(next) = status.queued.and_then(name) {
        (format!("next: {next}"), Role::Pending)
    } else if let Some(name) = looping.and_then(|playhead| name(playhead.pattern)) {
        (format!("looping {name}"), Role::Key)
    } else if app.follows {
        ("following".into(), Role::Dim)
    } else {
        (format!("{} to follow", app.key_for("follow")), Role::Dim)
    }
}
