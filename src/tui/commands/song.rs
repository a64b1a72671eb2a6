//! The song's tracks, arrangement and header.

use std::collections::BTreeSet;

use super::table::commands;
use crate::document::{Gesture, ParsedSong, Refusal};
use crate::lang::syntax::PatternDecl;
use crate::param::decimal;
use crate::sequencer::Quantize;
use crate::song::mixer::master;
use crate::song::{Channel, Id, Mode, Song, Target, Value};
use crate::text::count;
use crate::tui::app::{App, Outcome};
use crate::tui::focus::Focus;
use crate::tui::line_edit::LineEdit;
use crate::tui::overlay::Item;
use crate::tui::sound_panel::ShownSound;
use crate::tui::theme::Role;
use crate::{effects, instruments};

commands! { None;
    "add-track" "T" "Add a track…" => add_track,
    "add-effect" "E" "Add an effect to this track…" => add_effect,
    "arrangement" "o" "Set the order of the patterns…" => arrangement,
    "append-pattern" "O" "Add this pattern to the end of the song" => |app| {
        let pattern = app.editor.grid.index;
        app.edit(None, |parsed| parsed.append_to_arrangement(pattern))
    },
    "tempo" "b" "Set the tempo, in BPM…" => |app| {
        header(app, "tempo", "20 to 400 BPM", decimal(app.editor.grid.pattern().tempo, 3))
    },
    "swing" "w" "Set the swing…" => |app| {
        let now = decimal(app.editor.grid.pattern().swing * 100.0, 2);
        header(app, "swing", "50% is straight, and 75% the most", format!("{now}%"))
    },
    "rename-track" "" "Rename this track, bus or send…" => rename_track,
    "remove-track" "" "Delete this track, bus or send, and its lanes" => remove_track,
    "duplicate-track" "" "Copy this track, with its effects and lanes" => duplicate_track,
    "move-track-left" "" "Move this track to the left" => |app| move_track(app, -1),
    "move-track-right" "" "Move this track to the right" => |app| move_track(app, 1),
    "instrument" "" "Change this track's instrument…" => instrument,
    "title" "" "Set the song's title…" => |app| {
        header(app, "title", "", app.song().title.clone().unwrap_or_default())
    },
    "meter" "" "Set the time signature…" => |app| {
        let meter = app.editor.grid.pattern().meter;
        header(app, "meter", "such as 4/4 or 7/8", format!("{}/{}", meter.beats, meter.unit))
    },
    "scale" "" "Set the song's key, so that numbers are degrees…" => scale,
    "seed" "" "Set the seed of chance…" => |app| {
        header(app, "seed", "any whole number", app.song().seed.to_string())
    },
}

fn header(app: &mut App, keyword: &'static str, hint: &str, now: String) -> Outcome {
    app.prompt(keyword, hint, LineEdit::new(&now, true), move |app, typed| {
        match (keyword, typed.trim()) {
            ("swing", typed) if typed.parse().is_ok_and(|number: f64| number > 1.0) => {
                set_feel(app, keyword, &format!("{typed}%"), None)
            }
            ("tempo" | "swing" | "meter", typed) => set_feel(app, keyword, typed, None),
            (_, typed) => app.edit(None, |parsed| parsed.set_header(keyword, typed)),
        }
    })
}

/// Sets the tempo, swing or meter that is on show: the song's, unless the pattern has its own.
pub fn set_feel(app: &mut App, key: &str, value: &str, gesture: Option<Gesture>) -> Outcome {
    let shown = app.editor.grid.index;
    app.edit(gesture, |parsed| {
        let patterns = &parsed.outline.patterns;
        let has_key = |at: &usize| patterns[*at].block.setting(&parsed.text, key).is_some();
        match parsed.ancestry(shown).find(has_key) {
            Some(owner) => parsed.set_pattern_key(owner, key, Some(value)),
            None => parsed.set_header(key, value),
        }
    })?;
    let clock = app.session.status().clock;
    if key == "tempo" && clock.is_some_and(|clock| clock.overrides_edits()) {
        app.warn("the MIDI clock overrides this tempo");
    } else if key == "tempo" && clock.is_none() && is_tempo_overridden(app.song(), shown) {
        app.warn("`master.tempo` overrides this tempo wherever it has a value");
    }
    Ok(())
}

fn is_tempo_overridden(song: &Song, pattern: usize) -> bool {
    let (target, part) = (Target::TEMPO, song.master_index());
    let lanes = [&song.patterns[pattern].parts[part], &song.automation[part]];
    song.strip(part).mixer.value(target.knob) != Value::fixed(master::PARAMS[target.knob].default)
        || lanes.iter().any(|lanes| lanes.control(target).is_some())
}

fn track(sound: ShownSound) -> Result<usize, Refusal> {
    let part = Some(sound.part).filter(|part| sound.editor.song().track(*part).is_some());
    let kind = sound.editor.song().channels[sound.part].kind_name();
    let article = if kind == "master" { "the" } else { "a" };
    part.ok_or_else(|| Refusal(format!("this is for a track, and not for {article} {kind}")))
}

/// The index of a track, bus or send, and which of those it is.
fn named_channel(sound: ShownSound) -> Result<(usize, &'static str), Refusal> {
    match &sound.editor.song().channels[sound.part] {
        bus @ (Channel::Bus(_) | Channel::Send(_)) => Ok((sound.part, bus.kind_name())),
        Channel::Track(_) | Channel::Master(_) => Ok((track(sound)?, "track")),
    }
}

fn scale(app: &mut App) -> Outcome {
    let line = LineEdit::new(app.parsed()?.scale_text().unwrap_or_default(), true);
    let names = Mode::NAMED.map(|(name, _)| name).join(", ");
    app.prompt(
        "scale",
        format!("a root, as in c minor, and one of: {names}"),
        line,
        |app, typed| app.edit(None, |parsed| parsed.set_scale(typed.trim())),
    )
}

/// The song's named sounds come first.
fn instruments(parsed: &ParsedSong) -> Vec<Item> {
    let named = parsed.sound_names().into_iter().map(|name| Item::new(name, "A named sound"));
    named.chain(instruments::ALL.iter().map(|kind| Item::new(kind.name, kind.help))).collect()
}

/// Adds the first track of a song that has none.
fn begin(app: &mut App) -> Outcome {
    let items =
        instruments::ALL.iter().map(|kind| Item { asks: true, ..Item::new(kind.name, kind.help) });
    app.pick("Add a track", items, |app, instrument| {
        let (name, instrument) = (LineEdit::new(instrument, true), instrument.to_owned());
        app.prompt("new track", "its name", name, move |app, name| {
            if !app.document.is_unbegun() {
                return Err("the file has changed, and the song is begun".into());
            }
            app.document.begin(name, &instrument)?;
            app.catch_up(Quantize::Now);
            Ok(())
        })
    })
}

fn duplicate_track(app: &mut App) -> Outcome {
    let (parsed, part) = (app.parsed()?, track(app.sound())?);
    let (old, name) = (parsed.part_name(part), parsed.fresh_name(parsed.part_name(part)));
    app.edit(None, |parsed| parsed.duplicate_track(part, &name))?;
    app.panel.go_to_channel(&mut app.editor, part + 1);
    app.say(
        Role::Text,
        format!("{name} is a copy of {old}; {} renames it", app.key_for("rename-track")),
    );
    Ok(())
}

fn add_track(app: &mut App) -> Outcome {
    if app.document.is_unbegun() {
        return begin(app);
    }
    let items = instruments(&*app.parsed()?);
    app.pick(
        "Add a track",
        items.into_iter().map(|item| Item { asks: true, ..item }),
        |app, instrument| {
            let (name, instrument) = (app.parsed()?.fresh_name(instrument), instrument.to_owned());
            app.prompt("new track", "its name", LineEdit::new(&name, true), move |app, name| {
                app.edit(None, |parsed| parsed.add_track(name.trim(), &instrument))?;
                let last = app.song().channel_index(Id::of(name.trim())).unwrap_or_default();
                app.panel.go_to_channel(&mut app.editor, last);
                Ok(())
            })
        },
    )
}

fn rename_track(app: &mut App) -> Outcome {
    let (part, kind) = named_channel(app.sound())?;
    let name = LineEdit::new(&app.song().channels[part].name().text, true);
    app.prompt(format!("rename {kind}"), "", name, |app, name| {
        let (part, _) = named_channel(app.sound())?;
        app.edit(None, |parsed| parsed.rename_track(part, name.trim()))?;
        app.panel.pinned = app.panel.pinned.map(|_| app.editor.grid.channel_id(part));
        Ok(())
    })
}

fn remove_track(app: &mut App) -> Outcome {
    let (part, kind) = named_channel(app.sound())?;
    let name = app.song().channels[part].name().clone();
    let maps = app.song().maps.len();
    app.edit(None, |parsed| parsed.remove_track(part))?;
    app.panel.pinned = app.panel.pinned.map(|_| app.editor.grid.channel_id(part));
    app.say_removed(Role::Text, &format!("{kind} {name}{}", and_maps(app, maps)));
    Ok(())
}

/// What to add to the name of something that was removed, if some of the `before` maps went with it.
pub(super) fn and_maps(app: &App, before: usize) -> String {
    match before.saturating_sub(app.song().maps.len()) {
        0 => String::new(),
        lost => format!(" and {}", count(lost as u64, "map")),
    }
}

fn move_track(app: &mut App, by: isize) -> Outcome {
    let (from, _) = named_channel(app.sound())?;
    let kind = |part: usize| app.song().channels.get(part).map(std::mem::discriminant);
    let to = from.checked_add_signed(by).filter(|to| kind(*to) == kind(from));
    app.edit(None, |parsed| parsed.move_track(from, to.ok_or("it is at the end already")?))
}

/// How many lanes are written in the whole song, on one line or several.
fn lanes(parsed: &ParsedSong) -> usize {
    let keys =
        |pattern: &PatternDecl| BTreeSet::from_iter(pattern.lanes.iter().map(|lane| lane.key));
    parsed.outline.patterns.iter().map(|pattern| keys(pattern).len()).sum()
}

pub fn instrument(app: &mut App) -> Outcome {
    track(app.sound())?;
    app.pick("Instrument", instruments(&*app.parsed()?), |app, name| {
        let part = track(app.sound())?;
        let (before, maps) = (lanes(&app.editor.grid.parsed), app.song().maps.len());
        app.edit(None, |parsed| parsed.set_instrument(part, name))?;
        let lanes = before.saturating_sub(lanes(&app.editor.grid.parsed));
        let lost = [(lanes, "lane"), (maps.saturating_sub(app.song().maps.len()), "map")];
        let lost =
            lost.iter().filter(|(lost, _)| *lost > 0).map(|(lost, what)| count(*lost as u64, what));
        if let Some(lost) = lost.reduce(|lanes, maps| format!("{lanes} and {maps}")) {
            app.say_removed(Role::Warning, &format!("{lost} that {name} cannot play"));
        }
        Ok(())
    })
}

pub fn add_effect(app: &mut App) -> Outcome {
    let title = format!("Add an effect to {}", app.parsed()?.part_name(app.sound().part));
    let parsed = app.parsed()?;
    let named =
        parsed.chain_names().into_iter().map(|name| Item::new(name, "A named chain of effects"));
    let items = named.chain(effects::ALL.iter().map(|kind| Item::new(kind.name, kind.help)));
    app.pick(title, items, |app, kind| {
        let part = app.sound().part;
        let at = app.song().strip(part).effects.len();
        app.edit(None, |parsed| parsed.add_effect(part, at, kind))?;
        app.panel.select_effect(&app.editor, at);
        app.panel.row += 1;
        app.focus = Focus::Sound;
        Ok(())
    })
}

fn arrangement(app: &mut App) -> Outcome {
    let names: Vec<_> = app.song().patterns.iter().map(|own| own.name.text.as_str()).collect();
    let hint = format!("such as a!4 (a b)!2, of: {}", names.join(" "));
    app.prompt(
        "song",
        hint,
        LineEdit::new(&app.parsed()?.arrangement_text(), false),
        |app, typed| app.edit(None, |parsed| parsed.set_arrangement(typed.trim())),
    )
}
