//! Clicks, drags and the wheel, on the spots that the last picture left.

use crossterm::event::{KeyCode, KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::{Position, Rect};

use super::app::Focus;
use super::commands::{self, Command};
use super::cursor::Cursor;
use super::keys::Key;
use super::overlay::Overlay;
use super::{App, Outcome};
use crate::document::cell::Mark;

/// Something on the screen that the mouse can act on.
#[derive(Clone, Copy, Debug)]
pub enum Spot {
    Step { column: usize, mark: Option<Mark>, row: u32 },
    Heading(usize),
    Pattern(usize),
    PanelRow(usize),
    Slider(usize),
    GeneratorRow(usize),
    SourceLine(usize),
    Item(usize),
    Command(&'static Command),
}

impl App {
    pub(super) fn point(&mut self, mouse: MouseEvent) -> Outcome {
        let at = Position::new(mouse.column, mouse.row);
        let under = self.viewport.spots.iter().rev().find(|(area, _)| area.contains(at)).copied();
        let spot = under.map(|(_, spot)| spot);
        match mouse.kind {
            MouseEventKind::Down(button) => {
                (self.message, self.viewport.held) = (None, under);
                self.click(under, at, button)
            }
            MouseEventKind::Drag(MouseButton::Left) if self.overlay.is_none() => {
                self.drag(spot, at)
            }
            MouseEventKind::Up(_) => {
                self.viewport.held = None;
                self.document.end_gesture();
                Ok(())
            }
            MouseEventKind::ScrollUp => self.wheel(spot, -1),
            MouseEventKind::ScrollDown => self.wheel(spot, 1),
            MouseEventKind::ScrollLeft => commands::next_lane(self, -1),
            MouseEventKind::ScrollRight => commands::next_lane(self, 1),
            _ => Ok(()),
        }
    }

    fn click(&mut self, under: Option<(Rect, Spot)>, at: Position, button: MouseButton) -> Outcome {
        match (&mut self.overlay, under) {
            (Some(Overlay::Picker(picker)), Some((_, Spot::Item(index)))) => {
                picker.selected = index;
                self.press(Key::new(KeyCode::Enter, KeyModifiers::NONE));
            }
            (Some(Overlay::Picker(_) | Overlay::Help(_)), _) => self.overlay = None,
            (None, Some((area, spot))) => return self.click_on(spot, area, at, button),
            _ => {}
        }
        Ok(())
    }

    fn click_on(&mut self, spot: Spot, area: Rect, at: Position, button: MouseButton) -> Outcome {
        match spot {
            Spot::Step { column, mark, row } => {
                let cursor = Cursor { column, mark, row, anchor: None }.within(&self.grid);
                let is_again = std::mem::replace(&mut self.cursor, cursor) == cursor;
                (self.focus, self.follows) = (Focus::Grid, false);
                if is_again {
                    return commands::toggle_step(self);
                }
            }
            Spot::Heading(column) => {
                self.cursor = Cursor { column, mark: None, ..self.cursor }.within(&self.grid);
                self.panel.master = false;
                if button != MouseButton::Left {
                    return commands::mute(self);
                }
            }
            Spot::Pattern(index) if index < self.song().patterns.len() => {
                self.follows = false;
                self.show_pattern(index);
            }
            Spot::PanelRow(row) => (self.focus, self.panel.row) = (Focus::Sound, row),
            Spot::Slider(row) => {
                (self.focus, self.panel.row) = (Focus::Sound, row);
                return commands::slide_to(self, share(area, at));
            }
            Spot::GeneratorRow(row) => self.generator.row = row,
            Spot::SourceLine(line) => (self.focus, self.source_line) = (Focus::Source, line),
            Spot::Command(command) => return self.run(command),
            Spot::Pattern(_) | Spot::Item(_) => {}
        }
        Ok(())
    }

    fn drag(&mut self, spot: Option<Spot>, at: Position) -> Outcome {
        match (self.viewport.held, spot) {
            (Some((area, Spot::Slider(_))), _) => return commands::slide_to(self, share(area, at)),
            (
                Some((_, Spot::Step { column, row, .. })),
                Some(Spot::Step { column: to, row: down, .. }),
            ) => {
                let anchor = Some((column, row)).filter(|start| *start != (to, down));
                self.cursor =
                    Cursor { column: to, mark: None, row: down, anchor }.within(&self.grid);
            }
            _ => {}
        }
        Ok(())
    }

    fn wheel(&mut self, spot: Option<Spot>, down: i32) -> Outcome {
        match spot {
            _ if self.overlay.is_some() => {
                let arrow = if down > 0 { KeyCode::Down } else { KeyCode::Up };
                self.press(Key::new(arrow, KeyModifiers::NONE));
                Ok(())
            }
            Some(Spot::Slider(row)) => {
                (self.focus, self.panel.row) = (Focus::Sound, row);
                commands::turn(self, -2 * down)
            }
            Some(Spot::PanelRow(_)) => {
                self.focus = Focus::Sound;
                commands::select_setting(self, down as isize)
            }
            Some(Spot::SourceLine(_)) if self.focus == Focus::Source => {
                commands::select_line(self, 3 * down as isize)
            }
            _ => commands::go_to_row(self, self.cursor.row.saturating_add_signed(down)),
        }
    }
}

/// How far along a slider the pointer is, from 0 to 1.
fn share(slider: Rect, at: Position) -> f64 {
    (f64::from(at.x.saturating_sub(slider.x)) / f64::from(slider.width.max(2) - 1)).min(1.0)
}
