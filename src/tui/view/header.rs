//! The two top lines: the transport, and the arrangement.

use std::ops::Range;

use ratatui::layout::Rect;

use super::arrangement::minutes;
use super::canvas::{Canvas, Pen, cut, row_of};
use crate::document::Document;
use crate::live::Output;
use crate::param::decimal;
use crate::sequencer::Quantize;
use crate::session::Session;
use crate::song::{Arrangement, Section};
use crate::text::{count, width};
use crate::tui::hotspots::Spot;
use crate::tui::jobs::BackgroundJob;
use crate::tui::keymap::Keymap;
use crate::tui::meters::Meters;
use crate::tui::pattern_editor::PatternEditor;
use crate::tui::theme::Role;

/// A reading on the transport line. Readings of higher `rank` go first when room is short.
struct Reading {
    rank: u8,
    words: Vec<(String, Role)>,
    /// The id of the command that a click runs, or nothing.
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

/// What the header is drawn from.
pub struct HeaderView<'a> {
    pub document: &'a Document,
    pub session: &'a Session,
    pub editor: &'a PatternEditor,
    pub meters: &'a Meters,
    pub job: Option<&'a BackgroundJob>,
    pub keymap: &'a Keymap,
    pub has_song: bool,
    /// Whether what is played is being recorded into the song.
    pub is_armed: bool,
}

pub fn draw(view: &HeaderView, canvas: &mut Canvas, area: Rect) {
    canvas.tint(row_of(area, 0), Role::Bar);
    transport(view, &mut canvas.pen(area, 0));
    if view.has_song {
        arrangement(view, &mut canvas.pen(area, 1));
    }
}

fn transport(view: &HeaderView, pen: &mut Pen) {
    let file =
        view.document.path().and_then(|path| path.file_name()).map(|own| own.to_string_lossy());
    let title = view.editor.song().title.as_deref().filter(|_| view.has_song);
    let title = title.or(file.as_deref()).unwrap_or("untitled");
    let mut readings = readings(view);
    let clashes = match view.document.clashes().len() {
        0 => String::new(),
        1 => " 1 clash".into(),
        several => format!(" {several} clashes"),
    };
    let wanted = width(title).min(14) + 4 + clashes.len();
    for rank in (1..=5).rev() {
        if readings.iter().map(Reading::width).sum::<usize>() + wanted > pen.room() {
            readings.retain(|reading| reading.rank < rank);
        }
    }
    let used: usize = readings.iter().map(Reading::width).sum();
    let meter = if pen.room() >= used + wanted + 30 { 16 } else { 0 };
    let room = pen.room().saturating_sub(used + meter + 4 + clashes.len());
    pen.skip(1).put(&cut(title, room), Role::Title);
    pen.put(if view.document.is_modified() { " ●" } else { "" }, Role::Pending);
    pen.put(&clashes, Role::Warning).leave(used + meter);
    for Reading { words, command, .. } in &readings {
        let write = |pen: &mut Pen| words.iter().for_each(|(word, role)| _ = pen.put(word, *role));
        pen.skip(1);
        match *command {
            "" => write(pen),
            id => _ = pen.spot(Spot::Command(id), write),
        }
        pen.skip(1);
    }
    let [left, right] = view.meters.master;
    pen.meter(left.max(right), meter.saturating_sub(1));
}

fn readings(view: &HeaderView) -> Vec<Reading> {
    use Role::{Dim, Text};
    let status = view.session.status();
    let playing = status.pattern_in(view.editor.song());
    let pattern =
        playing.map_or(view.editor.grid.pattern(), |index| &view.editor.song().patterns[index]);
    let place = status.playhead.map_or("–".into(), |playhead| {
        let meter = pattern.meter;
        let beat = pattern.spans_before(playhead.step.index, meter.beat_quarters());
        format!("{}.{}", playhead.step.bar + 1, beat % u32::from(meter.beats) + 1)
    });
    let state = if status.playing { ("▶", Role::Success) } else { ("■", Dim) };
    let swing = format!("{}%", decimal(pattern.swing * 100.0, 1));
    let load = format!("{:2.0}%", status.load * 100.0);
    let mut all = vec![
        Reading::new(0, "play", [state]),
        Reading::new(
            1,
            "tempo",
            [(&format!("{:.1}", view.session.tempo(pattern)), Text), (" BPM", Dim)],
        ),
        Reading::new(4, "swing", [("swing ", Dim), (&swing, Text)]),
        match view.session.is_counting_in() {
            true => Reading::new(0, "", [("counting in", Role::Pending)]),
            false => Reading::new(2, "", [("bar ", Dim), (&format!("{place:4}"), Text)]),
        },
        Reading::new(3, "", [("oct ", Dim), (&view.editor.octave.to_string(), Text)]),
    ];
    if let Some(clock) = status.clock {
        let role = if clock.is_trouble() { Role::Warning } else { Text };
        all.insert(2, Reading::new(1, "", [(&*clock.label(), role)]));
    }
    // Until there is a song, only the transport's own sign is true.
    if !view.has_song {
        all.truncate(1);
    }
    if view.editor.edit_step != 1 {
        all.push(Reading::new(3, "", [("step ", Dim), (&view.editor.edit_step.to_string(), Text)]));
    }
    if view.editor.editing {
        all.push(Reading::new(0, "leave", [(" EDIT ", Role::Edit)]));
    }
    if view.is_armed {
        all.push(Reading::new(0, "arm", [("● ARMED", Role::Error)]));
    }
    if view.session.has_metronome() {
        all.push(Reading::new(2, "metronome", [("click", Role::Key)]));
    }
    if status.playhead.is_some_and(|playhead| playhead.step.turn.fill) {
        all.push(Reading::new(1, "fill", [("FILL", Role::Accent)]));
    }
    if status.dropouts > 0 {
        all.push(Reading::new(1, "", [(&count(status.dropouts, "dropout"), Role::Warning)]));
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

/// Adds only the words of the `near` entries, since there may be a million.
fn words(
    view: &HeaderView,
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
                let name = &view.session.status().score.patterns[entry.pattern].name;
                let place = view.session.status().playhead.and_then(|heard| heard.step.place);
                let word = match place.filter(|place| place.entry == *entries && entry.times > 1) {
                    Some(place) => format!("{name} {}/{}", place.repeat + 1, entry.times),
                    None => format!("{name}{}", times(entry.times)),
                };
                all.push((word, Some((*entries, entry.pattern))));
                *entries += 1;
            }
            Section::Group(inner, count) => {
                all.push(("(".into(), None));
                words(view, inner, near, entries, all);
                all.push((format!("){}", times(*count)), None));
            }
        }
    }
}

fn arrangement(view: &HeaderView, pen: &mut Pen) {
    let (status, shown) = (view.session.status(), &view.editor.grid.pattern().name);
    pen.skip(1).put(&format!(" {} ", cut(&shown.text, 16)), Role::Badge);
    if view.editor.pass_is_pinned
        || (view.editor.pass > 0 && view.editor.editing && view.editor.grid.varies())
    {
        pen.put(&format!(" pass {}", view.editor.pass + 1), Role::Dim);
    }
    pen.put("  song", Role::Dim);
    let (news, role) = news(view);
    let is_roomy = pen.room() >= 48;
    let length = if is_roomy { minutes(view.editor.song_seconds()) + "  " } else { String::new() };
    let room = pen.room().saturating_sub(length.len() + width(&news) + 4);

    let playing = status.playhead.and_then(|playhead| playhead.step.place).map(|own| own.entry);
    let (order, mut all) = (&status.score.arrangement, Vec::new());
    let first_shown = || order.first_entry_of(status.score.pattern_index(shown.id)?);
    let middle = playing.filter(|entry| *entry < order.entries()).or_else(first_shown).unwrap_or(0);
    words(view, order, &(middle.saturating_sub(room + 1)..middle + room + 1), &mut 0, &mut all);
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
        let Some(index) =
            word.1.and_then(|(_, pattern)| view.editor.song().pattern_index(id(pattern)))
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
    pen.leave(length.len() + width(&news) + 1);
    pen.spot(Spot::Command("arrangement-view"), |pen| _ = pen.put(&length, Role::Text));
    pen.put(&news, role);
}

/// What is about to happen, or else how the song is being played.
fn news(view: &HeaderView) -> (String, Role) {
    let status = view.session.status();
    let name = |id| {
        view.editor
            .song()
            .pattern_index(id)
            .map(|index| cut(&view.editor.song().patterns[index].name.text, 12))
    };
    let looping = status.looping();
    if let Some(job) = view.job {
        (format!("writing {} {}%", cut(&job.name, 20), job.percent()), Role::Pending)
    } else if view.session.awaits_other_song() {
        ("another song at next bar".into(), Role::Pending)
    } else if view.session.awaits_reload() {
        let line = match view.session.quantize() {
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
    } else if view.editor.follows {
        ("following".into(), Role::Dim)
    } else {
        (format!("{} to follow", view.keymap.key_for("follow")), Role::Dim)
    }
}
