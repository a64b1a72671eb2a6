//! The two bottom lines: a message or a prompt, and the keys that apply now.

use ratatui::layout::Rect;

use super::advice::{FooterView, advice};
use super::canvas::{Canvas, Pen, cut, row_of};
use crate::lang::Severity;
use crate::lang::lane::LaneKind;
use crate::song::Stage;
use crate::text::{LineIndex, width, wrap};
use crate::tui::focus::Focus;
use crate::tui::hotspots::Spot;
use crate::tui::key_meaning::KeyMeaning;
use crate::tui::line_edit::LineEdit;
use crate::tui::overlay::Overlay;
use crate::tui::sound_panel::Row;
use crate::tui::theme::Role;

/// The commands whose keys are shown together, and a word for them.
type Hints = &'static [(&'static str, &'static str)];

const GRID: Hints = &[
    ("play", "play"),
    ("edit-mode", "edit"),
    ("sound", "sound"),
    ("generate", "generate"),
    ("commands", "commands"),
    ("save", "save"),
    ("mixer", "mixer"),
    ("arrangement-view", "arrange"),
    ("accent", "accent"),
    ("slide", "slide"),
    ("previous-pattern next-pattern", "pattern"),
    ("add-track", "add track"),
    ("mute", "mute"),
    ("editor", "editor"),
    ("undo", "undo"),
    ("quit", "quit"),
];
const NOTES: Hints = &[
    ("accent", "accent"),
    ("slide", "slide"),
    ("rest", "rest"),
    ("tie", "tie"),
    ("octave-down octave-up", "octave"),
    ("leave", "done"),
    ("undo", "undo"),
    ("edit-step", "as text"),
    ("save", "save"),
];
const STEPS: Hints = &[
    ("rest", "rest"),
    ("edit-step", "as text"),
    ("next-lane", "next lane"),
    ("leave", "done"),
    ("undo", "undo"),
    ("save", "save"),
];
const SELECTION: Hints = &[
    ("copy", "copy"),
    ("cut", "cut"),
    ("paste", "paste"),
    ("raise lower", "transpose"),
    ("rotate-down rotate-up", "rotate"),
    ("reverse", "reverse"),
    ("leave", "done"),
];
const SOUND: Hints = &[
    ("turn-down turn-up", "turn"),
    ("edit-setting", "type"),
    ("next-sound", "track"),
    ("add-effect", "effect"),
    ("add-lane", "lane"),
    ("grid", "done"),
    ("reset-setting", "reset"),
    ("undo", "undo"),
];
const EFFECT: Hints = &[
    ("effect-earlier effect-later", "move"),
    ("reset-setting", "remove"),
    ("add-effect", "add an effect"),
    ("grid", "done"),
    ("undo", "undo"),
];
const MIXER: Hints = &[
    ("strip-left strip-right", "strip"),
    ("control-up control-down", "turn"),
    ("next-control", "control"),
    ("mute", "mute"),
    ("solo", "solo"),
    ("sound", "sound"),
    ("route", "route"),
    ("add-bus", "add bus"),
    ("add-send", "add send"),
    ("grid", "done"),
    ("edit-control", "type"),
    ("add-effect", "effect"),
    ("add-lane", "lane"),
    ("undo", "undo"),
];
const ARRANGEMENT: Hints = &[
    ("play-entry", "play"),
    ("entry-longer entry-shorter", "repeat"),
    ("entry-later entry-earlier", "move"),
    ("insert-entry", "insert"),
    ("clone-pattern", "clone"),
    ("remove-entry", "remove"),
    ("grid", "grid"),
    ("toggle-track", "track in or out"),
    ("duplicate-entry", "copy"),
    ("group-shorter group-longer", "group"),
    ("undo", "undo"),
];
const UNBEGUN: Hints =
    &[("add-track", "add track"), ("editor", "editor"), ("undo", "undo"), ("quit", "quit")];
const GENERATOR: Hints = &[
    ("new-line", "new line"),
    ("mutate", "mutate"),
    ("style-less style-more", "turn"),
    ("undo", "undo"),
    ("grid", "done"),
    ("play", "play"),
];
const SOURCE: Hints = &[
    ("edit-line", "edit line"),
    ("add-line", "add line"),
    ("editor", "editor"),
    ("save", "save"),
    ("grid", "grid"),
    ("undo", "undo"),
    ("quit", "quit"),
];
const BROKEN: Hints = &[
    ("edit-step", "mend the line"),
    ("editor", "editor"),
    ("undo", "undo"),
    ("play", "play"),
    ("mute", "mute"),
    ("quit", "quit"),
];
const MOST_MESSAGE_LINES: usize = 4;

/// A message that is too long for its line rises over the `body`.
pub fn draw(view: &FooterView, canvas: &mut Canvas, area: Rect, body: Rect) {
    canvas.tint(row_of(area, 1), Role::Bar);
    let mut pen = canvas.pen(area, 0);
    match view.overlay {
        Some(Overlay::Prompt(prompt)) => {
            pen.skip(1)
                .put(&format!(" {} ", cut(&prompt.label, usize::from(area.width / 2))), Role::Badge)
                .skip(1);
            line(&mut pen, &prompt.line);
            match &prompt.error {
                Some(error) if width(error) + 2 > area.width.into() => rise(
                    canvas,
                    body,
                    row_of(body, usize::from(body.height).saturating_sub(1)),
                    error,
                    Role::Error,
                ),
                Some(error) => _ = canvas.pen(area, 1).skip(1).say(error, Role::Error),
                None => _ = canvas.pen(area, 1).skip(1).say(&prompt.hint, Role::Dim),
            }
        }
        Some(Overlay::Question(question)) => {
            let mut pen = canvas.pen(area, usize::from(area.height > 1));
            for (key, meaning) in question.answers {
                hint(&mut pen, &key.to_string(), meaning);
            }
            hint(&mut pen, "esc", "cancel");
        }
        Some(Overlay::Picker(_)) => {
            let mut pen = canvas.pen(area, 1);
            let hints =
                [("type", "to search"), ("↑↓", "select"), ("enter", "choose"), ("esc", "cancel")];
            hints.into_iter().for_each(|(keys, word)| hint(&mut pen, keys, word));
        }
        Some(Overlay::Browser(browser)) => {
            if let Some(error) = &browser.error {
                rise(canvas, body, row_of(area, 0), error, Role::Error);
            }
            let mut pen = canvas.pen(area, 1);
            let enter = ("enter", if browser.choice().is_none() { "open" } else { "choose" });
            let hints = [
                ("↑↓", "listen"),
                ("←→", "folders"),
                ("tab", "complete"),
                enter,
                ("esc", "cancel"),
            ];
            hints.into_iter().for_each(|(keys, word)| hint(&mut pen, keys, word));
        }
        Some(Overlay::Help(_)) => {
            let mut pen = canvas.pen(area, 1);
            hint(&mut pen, "↑↓ pgup pgdn", "scroll");
            hint(&mut pen, "esc", "close");
        }
        None => {
            keys(view, &mut canvas.pen(area, 1));
            match news(view) {
                Some((text, role)) => rise(canvas, body, row_of(area, 0), &text, role),
                None => advice(view, canvas.pen(area, 0).skip(1)),
            }
        }
    }
}

/// Writes a text whose last line is on `row`.
fn rise(canvas: &mut Canvas, body: Rect, row: Rect, text: &str, role: Role) {
    let mut lines = wrap(text, usize::from(row.width).saturating_sub(2));
    lines.truncate(MOST_MESSAGE_LINES.min(usize::from(row.y.saturating_sub(body.y)) + 1));
    let above = lines.len() as u16 - 1;
    let area = Rect { y: row.y - above, height: row.height + above, ..row };
    canvas.clear(area, Role::Text);
    lines
        .iter()
        .enumerate()
        .for_each(|(at, line)| _ = canvas.pen(area, at).skip(1).say(line, role));
}

/// A line that is being typed, moved along so that its caret is in view.
pub fn line(pen: &mut Pen, line: &LineEdit) {
    let (before, after) = line.text.split_at(line.caret);
    let mut used = 2;
    let too_far = before.char_indices().rev().find(|(_, letter)| {
        used += width(letter.encode_utf8(&mut [0; 4]));
        used > pen.room()
    });
    let start = too_far.map_or(0, |(at, letter)| at + letter.len_utf8());
    pen.put(&before[start..], if line.offered { Role::Selection } else { Role::Text });
    let (under, rest) = after.split_at(after.chars().next().map_or(0, char::len_utf8));
    pen.put(if under.is_empty() { " " } else { under }, Role::Cursor).put(rest, Role::Text);
}

fn hint(pen: &mut Pen, keys: &str, word: &str) {
    pen.skip(1).put(keys, Role::Key).skip(1).put(word, Role::Dim).skip(1);
}

fn keys(view: &FooterView, pen: &mut Pen) {
    let hints = match (view.focus, view.editor.lane().map(|lane| lane.kind)) {
        _ if view.document.is_unbegun() => UNBEGUN,
        (Focus::Sound, _) if matches!(view.sound.selected().1, Row::Heading(Stage::Effect(_))) => {
            EFFECT
        }
        (Focus::Sound, _) => SOUND,
        (Focus::Mixer, _) => MIXER,
        (Focus::Arrangement, _) => ARRANGEMENT,
        (Focus::Generator, _) => GENERATOR,
        (Focus::Source, _) => SOURCE,
        _ if view.document.parsed().is_none() => BROKEN,
        _ if view.editor.cursor.anchor.is_some() && !view.editor.editing => SELECTION,
        (_, Some(LaneKind::Notes)) if view.editor.editing => NOTES,
        _ if view.editor.editing => STEPS,
        _ => GRID,
    };
    let is_looping = hints == GRID && view.status.looping().is_some();
    let way_back = is_looping.then_some(&("play-song", "on with the song"));
    let meaning = |key| KeyMeaning::of(key, view.prefs, view.focus, view.editor);
    let key =
        |id| view.prefs.keymap.keys(id).find(|key| meaning(*key) == Some(KeyMeaning::Command(id)));
    for (ids, word) in way_back.into_iter().chain(hints).chain(&[("help", "help")]) {
        let Some(keys) =
            ids.split(' ').map(|id| Some(key(id)?.to_string())).collect::<Option<Vec<_>>>()
        else {
            continue;
        };
        let is_on_hits = view.editor.lane().is_some_and(|lane| matches!(lane.kind, LaneKind::Hits));
        let word = match *ids {
            "play" if view.status.playing => "stop",
            "generate" if is_on_hits => "rhythm",
            "edit-setting" if matches!(view.sound.selected().1, Row::Knob(_, param) if param.file.is_some()) => {
                "browse"
            }
            _ => word,
        };
        let (keys, kept) = (keys.concat(), if *ids == "help" { 0 } else { " ? help ".len() });
        let fits = width(&keys) + word.len() + 3 + kept <= pen.room();
        if let Some(command) = ids.split(' ').next_back().filter(|_| fits) {
            pen.spot(Spot::Command(command), |pen| hint(pen, &keys, word));
        }
    }
}

/// What has just happened, or else what is wrong.
fn news(view: &FooterView) -> Option<(String, Role)> {
    let plays_on = if view.has_song { "the last good song plays on" } else { "nothing to play" };
    if let Some(message) = &view.messages.latest {
        return Some((message.text.clone(), message.role));
    }
    if let Some(trouble) = &view.messages.file_trouble {
        return Some((trouble.clone(), Role::Warning));
    }
    if view.document.is_unbegun() {
        return view.has_song.then(|| (format!("the song is empty: {plays_on}"), Role::Warning));
    }
    let (text, faults) = (view.document.text(), view.document.diagnostics());
    let first = faults.list.first()?;
    let line = LineIndex::new(text).line_of(first.span.start()) + 1;
    match first.severity {
        Severity::Error => {
            let errors = crate::text::count(faults.errors as u64, "error");
            let text = match first.included {
                Some(_) => format!("{errors}, in an included file: {plays_on}; {}", first.message),
                None => format!("{errors}, at line {line}: {plays_on}; enter edits the line"),
            };
            Some((text, Role::Error))
        }
        Severity::Warning if view.focus == Focus::Grid && !view.editor.editing => {
            Some((cut(&format!("line {line}: {}", first.message), 78), Role::Warning))
        }
        Severity::Warning => None,
    }
}
