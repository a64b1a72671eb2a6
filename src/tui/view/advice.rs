//! The line of advice on what is under the cursor.

use super::canvas::{Pen, cut};
use crate::document::Document;
use crate::lang::lane::{Choices, LaneKind, Mark};
use crate::lang::syntax::LaneKey;
use crate::live::Status;
use crate::song::Stage;
use crate::text::{Span, count, shown, width};
use crate::tui::cell_summary::CellSummary;
use crate::tui::focus::Focus;
use crate::tui::generator_panel::{GENERATOR_SETTINGS, GeneratorPanel};
use crate::tui::grid::{GridLane, has_notes};
use crate::tui::messages::Messages;
use crate::tui::mixer_pane::MixerPane;
use crate::tui::overlay::Overlay;
use crate::tui::pattern_editor::PatternEditor;
use crate::tui::preferences::Preferences;
use crate::tui::sound_panel::{Row, ShownSound};
use crate::tui::theme::Role;

/// What the footer is drawn from.
pub struct FooterView<'a> {
    pub document: &'a Document,
    pub status: &'a Status,
    pub editor: &'a PatternEditor,
    pub sound: ShownSound<'a>,
    pub mixer: &'a MixerPane,
    pub generator: &'a GeneratorPanel,
    pub messages: &'a Messages,
    pub overlay: Option<&'a Overlay>,
    pub prefs: &'a Preferences,
    pub focus: Focus,
    pub has_song: bool,
}

/// In bytes. To quote a step, its whole lane is parsed again for each picture.
const LONGEST_QUOTED_LANE: usize = 32 << 10;

/// A word on what is under the cursor.
pub fn advice(view: &FooterView, pen: &mut Pen) {
    let text = match (view.focus, view.editor.lane()) {
        (Focus::Sound, _) => match view.sound.selected().1 {
            Row::Knob(target, param) => {
                pen.put(
                    &format!(
                        "{}={}  ",
                        view.sound.knob_key(target),
                        view.sound.knob_text(target, param, view.status)
                    ),
                    Role::Value,
                );
                format!("{} ({})", param.help, param.show_range())
            }
            Row::Heading(stage)
                if let Some(name) = view
                    .editor
                    .grid
                    .parsed
                    .name_of(view.sound.part, stage)
                    .filter(|_| matches!(stage, Stage::Instrument | Stage::Effect(_))) =>
            {
                pen.put(name, Role::Value).skip(2);
                match stage {
                    Stage::Effect(_) => "this effect comes from that name".into(),
                    _ => "a named sound: a turned knob is set on this track alone".into(),
                }
            }
            Row::Heading(Stage::Instrument) => "enter changes the instrument".into(),
            Row::AddEffect => "enter chooses an effect for the end of the chain".into(),
            Row::Heading(_) => String::new(),
        },
        (Focus::Mixer, _) => control(view, pen),
        (Focus::Arrangement, _) => part_in_pattern(view, pen),
        (Focus::Generator, _) => GENERATOR_SETTINGS[view.generator.row].help.into(),
        (Focus::Source, _) | (_, None) => String::new(),
        (_, Some(lane)) => match (lane.kind, lane.base) {
            _ if lane.automation.is_some() => {
                let (name, key) = (
                    view.editor.grid.parsed.lane_name(lane.key),
                    view.prefs.keymap.key_for("edit-step"),
                );
                format!("{name}, along the whole song; {key} edits its line")
            }
            (LaneKind::Notes, _) if view.editor.editing => return piano(view, pen, false),
            (LaneKind::Hits, _)
                if view.editor.editing && view.editor.grid.notation(lane.key).has_indexes =>
            {
                return piano(view, pen, true);
            }
            (LaneKind::Hits, _)
                if view.editor.editing && view.editor.grid.parsed.takes_piano(lane.key) =>
            {
                "x is a hit, X an accented one, and the other keys are the piano".into()
            }
            (LaneKind::Hits, _) if view.editor.editing => {
                view.editor.drum_keys(lane.key.part).into()
            }
            (LaneKind::Values(param), _) if view.editor.editing => {
                format!(
                    "type a value, {}; {} ramps to the next",
                    param.show_range(),
                    view.prefs.keymap.key_for("slide")
                )
            }
            _ if lane.shape.is_transformed && !view.editor.reader().as_written => {
                transforms(view, lane, pen)
            }
            _ if let Some(name) = lane
                .origin(view.editor.count())
                .and_then(|origin| lane.shape.phrase_at(origin.span)) =>
            {
                phrase(view, name, pen)
            }
            _ if lane.bytes <= LONGEST_QUOTED_LANE
                && !CellSummary::at(view.editor.reader_of(true), lane, view.editor.count())
                    .more
                    .is_empty() =>
            {
                let row = view.editor.cursor.row;
                let step = view.editor.grid.parsed.steps(
                    view.editor.column(lane),
                    row..row + 1,
                    Choices::Whole,
                );
                let step = step.unwrap_or_default().pop().map(|step| step.to_string());
                pen.put(&step.unwrap_or_default(), Role::Value).skip(2);
                format!("{} edits it", view.prefs.keymap.key_for("edit-step"))
            }
            (_, Some(base)) => {
                format!(
                    "this lane comes from {}; an edit copies it here",
                    view.editor.song().patterns[base].name
                )
            }
            (LaneKind::Values(param), _) => {
                format!("{}: {}", view.editor.grid.parsed.lane_name(lane.key), param.help)
            }
            _ => String::new(),
        },
    };
    pen.say(&text, Role::Dim);
}

/// Writes the arrangement's selected track, and gives what it plays in the selected pattern.
fn part_in_pattern(view: &FooterView, pen: &mut Pen) -> String {
    let (grid, part) = (&view.editor.grid, view.sound.part);
    let (parsed, pattern) = (&grid.parsed, &grid.pattern().name);
    pen.put(parsed.part_name(part), Role::Text).skip(1);
    match parsed.step_lines(grid.index, LaneKey { part, target: None }) {
        Some((owner, lines)) if has_notes(&grid.pattern().parts[part]) => {
            let from = (owner != grid.index)
                .then(|| format!(", from {}", grid.song().patterns[owner].name));
            pen.put(&format!("in {pattern}{}  ", from.unwrap_or_default()), Role::Dim);
            pen.say(lines[0].steps_span().of(&parsed.text), Role::Value);
            String::new()
        }
        _ => format!("plays nothing in {pattern}"),
    }
}

/// Writes the mixer's selected setting, and gives what it does.
fn control(view: &FooterView, pen: &mut Pen) -> String {
    let (song, part) = (view.editor.song(), view.sound.part);

    pen.put(&song.channels[part].name().text, Role::Text).skip(1);
    let Some((target, param)) = view.mixer.control_on(song, part).knob(song, part) else {
        return String::new();
    };
    let name = view.sound.knob_key(target);
    let value = view.sound.knob_text(target, param, view.status);
    pen.put(&format!("{name}={value}"), Role::Value).skip(2);
    param.help.into()
}

/// The keys of the piano, with the black ones dim, and the note or the index of each C.
fn piano(view: &FooterView, pen: &mut Pen, has_indexes: bool) {
    const BLACK: [usize; 5] = [1, 3, 6, 8, 10];
    for (semitone, key) in view.prefs.layout.keys().chars().enumerate() {
        if semitone % 12 == 0 {
            let octave = usize::from(view.editor.octave) + semitone / 12;
            let label = match has_indexes {
                true => format!("{:02}  ", usize::from(view.editor.first_index()) + semitone),
                false => format!("C-{octave}  "),
            };
            pen.skip(semitone / 6).put(&label, Role::Value);
        }
        let role = if BLACK.contains(&(semitone % 12)) { Role::Dim } else { Role::Text };
        pen.put(&format!("{key} "), role);
    }
}

/// Writes a lane's transforms, and gives what they do.
fn transforms(view: &FooterView, lane: &GridLane, pen: &mut Pen) -> String {
    let (source, shape) = (view.editor.grid.parsed.source(), &lane.shape);
    let chain: String =
        shape.chain.iter().map(|own| format!("> {} ", own.source.of(source))).collect();
    pen.put(&cut(&chain, pen.room() / 2), Role::Value).skip(usize::from(!chain.is_empty()));
    let cycle = match view.editor.cursor.mark {
        Some(Mark::Accent) => shape.accents.as_ref().map(|cycle| ("accents", cycle)),
        Some(Mark::Slide) => shape.slides.as_ref().map(|cycle| ("slides", cycle)),
        None => None,
    };
    let written = format!("{} shows it as written", view.prefs.keymap.key_for("edit-mode"));
    match (cycle, &shape.chain[..]) {
        (Some((marks, cycle)), _) => {
            format!("the {marks} come round every {}", count(cycle.steps().into(), "step"))
        }
        // The help of a transform that takes others calls them T, which here would look like a key.
        (_, [only])
            if only.inner().is_empty()
                && width(only.kind.help) + width(&written) + 2 <= pen.room() =>
        {
            format!("{}; {written}", only.kind.help)
        }
        _ => format!("as it plays; {written}"),
    }
}

/// Writes the name of a phrase, and gives what an edit of it does.
fn phrase(view: &FooterView, name: Span, pen: &mut Pen) -> String {
    let parsed = &view.editor.grid.parsed;
    let name = name.of(parsed.source());
    pen.put(name, Role::Value).skip(2);
    match parsed.scope().find(name).and_then(|decl| parsed.outline.included.file_of(decl.name)) {
        Some(file) => format!("a phrase from {}; an edit copies it here", shown(&file.path)),
        None => format!(
            "a phrase: an edit changes it everywhere; {} copies it here",
            view.prefs.keymap.key_for("detach")
        ),
    }
}
