//! Clicks, drags and the wheel, on the spots that the last picture left.

use crossterm::event::{KeyCode, KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::{Position, Rect};

use crate::tui::app::{App, Outcome};
use crate::tui::commands;
use crate::tui::cursor::Cursor;
use crate::tui::fader_scale;
use crate::tui::focus::Focus;
use crate::tui::hotspots::Spot;
use crate::tui::keys::Key;
use crate::tui::mixer_pane::Control;
use crate::tui::overlay::Overlay;

pub fn handle(app: &mut App, mouse: MouseEvent) -> Outcome {
    let at = Position::new(mouse.column, mouse.row);
    let under = app.hotspots.under(at);
    let spot = under.map(|(_, spot)| spot);
    match mouse.kind {
        MouseEventKind::Down(button) => {
            (app.messages.latest, app.hotspots.held) = (None, under);
            click(app, under, at, button)
        }
        MouseEventKind::Drag(MouseButton::Left) if app.dialog.is_none() => drag(app, spot, at),
        MouseEventKind::Up(_) => {
            app.hotspots.held = None;
            app.document.end_gesture();
            Ok(())
        }
        MouseEventKind::ScrollUp => wheel(app, spot, -1),
        MouseEventKind::ScrollDown => wheel(app, spot, 1),
        MouseEventKind::ScrollLeft | MouseEventKind::ScrollRight if app.dialog.is_some() => Ok(()),
        MouseEventKind::ScrollLeft if app.mixer.is_open => commands::move_along(app, -1),
        MouseEventKind::ScrollRight if app.mixer.is_open => commands::move_along(app, 1),
        MouseEventKind::ScrollLeft | MouseEventKind::ScrollRight if app.arrangement.is_open => {
            commands::move_among_tracks(
                app,
                if mouse.kind == MouseEventKind::ScrollLeft { -1 } else { 1 },
            );
            Ok(())
        }
        MouseEventKind::ScrollLeft => commands::run(app, "previous-lane"),
        MouseEventKind::ScrollRight => commands::run(app, "next-lane"),
        _ => Ok(()),
    }
}

fn click(app: &mut App, under: Option<(Rect, Spot)>, at: Position, button: MouseButton) -> Outcome {
    match (app.dialog.as_mut().map(|dialog| &mut dialog.overlay), under) {
        (Some(Overlay::Picker(picker)), Some((_, Spot::Item(index)))) => {
            picker.selected = index;
            app.press(Key::new(KeyCode::Enter, KeyModifiers::NONE));
        }
        // The first click sounds a file, and the second chooses it.
        (Some(Overlay::Browser(browser)), Some((_, Spot::Item(index)))) => match browser.selected {
            Some(selected) if selected == index => {
                app.press(Key::new(KeyCode::Enter, KeyModifiers::NONE))
            }
            _ => browser.move_to(index),
        },
        (Some(Overlay::Picker(_) | Overlay::Browser(_) | Overlay::Help(_)), _) => app.dialog = None,
        (None, Some((area, spot))) => return click_on(app, spot, area, at, button),
        _ => {}
    }
    Ok(())
}

fn click_on(app: &mut App, spot: Spot, area: Rect, at: Position, button: MouseButton) -> Outcome {
    match spot {
        Spot::Step { column, mark, row } => {
            let cursor = Cursor { column, mark, row, anchor: None }.within(&app.editor.grid);
            let is_again = std::mem::replace(&mut app.editor.cursor, cursor) == cursor;
            (app.focus, app.editor.follows, app.panel.pinned) = (Focus::Grid, false, None);
            if is_again {
                return commands::toggle_step(app);
            }
        }
        Spot::Heading(column) => {
            app.editor.cursor =
                Cursor { column, mark: None, ..app.editor.cursor }.within(&app.editor.grid);
            app.panel.pinned = None;
            if button != MouseButton::Left {
                return commands::run(app, "mute");
            }
        }
        Spot::Pattern(index) if index < app.song().patterns.len() => {
            app.editor.go_to_pattern(index)
        }
        Spot::PanelRow(row) => (app.focus, app.panel.row) = (Focus::Sound, row),
        Spot::Slider(row) => {
            (app.focus, app.panel.row) = (Focus::Sound, row);
            return commands::slide_to(app, share(area, at));
        }
        Spot::Strip(part) => commands::select_control(app, part, app.mixer.control),
        // A row of a fader is several dB, so only a drag moves it.
        Spot::Fader(part) => commands::select_control(app, part, Control::Gain),
        Spot::Control(part, control) => {
            commands::select_control(app, part, control);
            if control == Control::Out {
                return commands::run(app, "route");
            }
        }
        Spot::MixerSlider(part, control) => {
            commands::select_control(app, part, control);
            return slide_control(app, control, share(area, at));
        }
        Spot::Switch(part, command) => {
            commands::select_control(app, part, app.mixer.control);
            return commands::run(app, command);
        }
        Spot::Entry(entry, track) => {
            let is_again = app.focus == Focus::Arrangement
                && commands::selected_entry(app) == entry
                && track == Some(app.sound().part);
            commands::select_entry(app, entry);
            track.into_iter().for_each(|part| commands::select_track(app, part));
            if is_again {
                return commands::run(app, "grid");
            }
        }
        Spot::EntryStart(entry) => {
            commands::select_entry(app, entry);
            return commands::run(app, "play-entry");
        }
        Spot::EntryPlays(entry) => {
            commands::select_entry(app, entry);
            return commands::run(app, "entry-plays");
        }
        Spot::Track(part) => {
            commands::select_track(app, part);
            if button != MouseButton::Left {
                return commands::run(app, "mute");
            }
        }
        Spot::GeneratorRow(row) => app.generator.row = row,
        Spot::SourceLine(line) => (app.focus, app.source.line) = (Focus::Source, line),
        Spot::Command(id) => return commands::run(app, id),
        Spot::Pattern(_) | Spot::Item(_) => {}
    }
    Ok(())
}

fn drag(app: &mut App, spot: Option<Spot>, at: Position) -> Outcome {
    match (app.hotspots.held, spot) {
        (Some((area, Spot::Fader(_))), _) => {
            let row = at.y.saturating_sub(area.y).min(area.height - 1);
            return commands::set_control(app, fader_scale::decibels(row, area.height));
        }
        (Some((area, Spot::MixerSlider(_, control))), _) => {
            return slide_control(app, control, share(area, at));
        }
        (Some((area, Spot::Slider(_))), _) => return commands::slide_to(app, share(area, at)),
        (
            Some((_, Spot::Entry(..))),
            Some(Spot::Entry(to, _) | Spot::EntryStart(to) | Spot::EntryPlays(to)),
        ) => return commands::drag_entry(app, to),
        (
            Some((_, Spot::Step { column, row, .. })),
            Some(Spot::Step { column: to, row: down, .. }),
        ) => {
            let anchor = Some((column, row)).filter(|start| *start != (to, down));
            app.editor.cursor =
                Cursor { column: to, mark: None, row: down, anchor }.within(&app.editor.grid);
        }
        _ => {}
    }
    Ok(())
}

fn wheel(app: &mut App, spot: Option<Spot>, down: i32) -> Outcome {
    match spot {
        _ if app.dialog.is_some() => {
            let arrow = if down > 0 { KeyCode::Down } else { KeyCode::Up };
            app.press(Key::new(arrow, KeyModifiers::NONE));
            Ok(())
        }
        Some(Spot::Slider(row)) => {
            (app.focus, app.panel.row) = (Focus::Sound, row);
            commands::turn(app, -2 * down)
        }
        Some(Spot::Fader(part)) => turn_control(app, part, Control::Gain, -down),
        Some(Spot::Control(part, control) | Spot::MixerSlider(part, control))
            if control != Control::Out =>
        {
            turn_control(app, part, control, -down)
        }
        Some(Spot::PanelRow(_)) => {
            app.focus = Focus::Sound;
            commands::select_setting(app, down as isize)
        }
        Some(Spot::SourceLine(_)) if app.focus == Focus::Source => {
            app.source.select_line(app.document.text(), 3 * down as isize);
            Ok(())
        }
        _ if app.arrangement.is_open => {
            commands::move_among_entries(app, down as isize);
            Ok(())
        }
        _ if app.mixer.is_open => commands::move_along(app, down as isize),
        _ => {
            app.editor.scroll(down);
            Ok(())
        }
    }
}

fn turn_control(app: &mut App, part: usize, control: Control, clicks: i32) -> Outcome {
    commands::select_control(app, part, control);
    commands::turn_control(app, clicks)
}

/// The left end of a send's slider is off.
fn slide_control(app: &mut App, control: Control, share: f64) -> Outcome {
    match control {
        Control::Pan => {
            commands::set_control(app, (share * 20.0 - 10.0).round() as f32 / 10.0 + 0.0)
        }
        _ if share == 0.0 => commands::run(app, "reset-control"),
        _ => commands::set_control(app, fader_scale::send_decibels(share as f32)),
    }
}

/// How far along a slider the pointer is, from 0 to 1.
fn share(slider: Rect, at: Position) -> f64 {
    (f64::from(at.x.saturating_sub(slider.x)) / f64::from(slider.width.max(2) - 1)).min(1.0)
}
