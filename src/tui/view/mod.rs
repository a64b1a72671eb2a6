//! Draws the app. Each pane has a file, and this one gives each its area and the state that it shows.

mod advice;
mod areas;
mod arrangement;
mod arrangement_tracks;
mod browser;
mod canvas;
mod footer;
mod grid;
mod grid_lane;
mod grid_step;
mod header;
mod mixer;
mod mixer_fader;
mod mixer_layout;
mod mixer_strip;
mod popup;
mod scopes;
mod sidebar;
mod source;
mod track_name;
mod wave;
mod welcome;

use std::ops::Range;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use advice::FooterView;
use areas::{cut_left, cut_top};
use arrangement::ArrangementView;
use canvas::Canvas;
use grid_lane::GridView;
use header::HeaderView;
use mixer_strip::MixerView;
use sidebar::SidebarView;
use source::SourceView;

use super::app::App;
use super::focus::Focus;
use super::shown_sample::ShownSample;
use super::theme::Role;
use crate::text::is_blank;

const NARROWEST_WITH_SIDEBAR: u16 = 80;
const SIDEBAR: Range<u16> = 26..52;
/// A grid of one bar, with its heading.
const SHORTEST_GRID: u16 = 16 + grid::HEAD;

impl App {
    pub fn draw(&mut self, buffer: &mut Buffer) {
        let mut spots = std::mem::take(&mut self.hotspots.spots);
        spots.clear();
        let area = buffer.area;
        let canvas = &mut Canvas { buffer, theme: &self.prefs.theme, spots: &mut spots };
        canvas.clear(area, Role::Text);
        let (top, rest) = cut_top(area, (area.height / 5).min(2));
        let (body, bottom) =
            cut_top(rest, rest.height - (area.height / 4).clamp(1, 2).min(rest.height));
        let Self { document, session, editor, generator, meters, messages, prefs, .. } = &*self;
        let (keymap, focus, has_song) = (&prefs.keymap, self.focus, self.has_song());
        let (job, overlay, sound) = (self.job.as_ref(), self.overlay(), self.sound());
        let is_armed = self.recording.is_armed();
        let header =
            HeaderView { document, session, editor, meters, job, keymap, has_song, is_armed };
        header::draw(&header, canvas, top);
        self.draw_body(canvas, body);
        let colour = prefs.theme.track(editor.colours.of_part(sound.part));
        overlay.into_iter().for_each(|overlay| popup::draw(overlay, keymap, canvas, body, colour));
        let status = session.status();
        let footer = FooterView {
            document,
            status,
            editor,
            sound,
            mixer: &self.mixer,
            generator,
            messages,
            overlay,
            prefs,
            focus,
            has_song,
        };
        footer::draw(&footer, canvas, bottom, body);
        self.hotspots.spots = spots;
    }

    fn draw_body(&self, canvas: &mut Canvas, body: Rect) {
        let Self { document, session, editor, generator, source, meters, prefs, .. } = self;
        let (keymap, focus, status) = (&prefs.keymap, self.focus, session.status());
        let text_view =
            SourceView { document, status, editor, source, marked_line: self.marked_line(), focus };
        if !self.has_song() && document.is_unbegun() {
            let text = if is_blank(document.text()) { 0 } else { body.height / 2 };
            let (upper, lower) = cut_top(body, body.height - text);
            welcome::draw(keymap, canvas, upper);
            return source::draw(&text_view, canvas, lower);
        }
        if !self.has_song() {
            return source::draw(&text_view, canvas, body);
        }
        let is_wanted = prefs.shows_sidebar && body.width >= NARROWEST_WITH_SIDEBAR;
        let width = (SIDEBAR.start + body.width.saturating_sub(80) / 4).min(SIDEBAR.end);
        let sidebar = match self.focus {
            Focus::Sound | Focus::Generator => true,
            Focus::Mixer => {
                is_wanted
                    && usize::from(body.width - width) >= mixer_layout::roomy_width(self.song())
            }
            Focus::Arrangement => {
                is_wanted && usize::from(body.width - width) >= arrangement::roomy_width(editor)
            }
            Focus::Grid if self.document.parsed().is_some() => is_wanted,
            // Text needs the width more.
            _ => is_wanted && body.width >= 120,
        };
        let (left, right) =
            cut_left(body, body.width.saturating_sub(if sidebar { width } else { 0 }));

        let shows_mixer = self.mixer.is_open && focus != Focus::Source;
        let shows_entries = self.arrangement.is_open && focus != Focus::Source;
        let longest = self.song().patterns.iter().map(|pattern| pattern.steps).max().unwrap_or(0);
        let wanted = (longest as u16 + grid::HEAD).min(body.height / 4 * 3).max(SHORTEST_GRID);
        let text = match body.height.saturating_sub(wanted) {
            spare if self.document.parsed().is_none() => {
                spare.max(source::SHORTEST_SOURCE + 2).min(body.height / 2)
            }
            _ if shows_mixer => 0,
            _ if shows_entries => {
                let rows = self.song().arrangement.entries().min(body.height.into()) as u16;
                let spare =
                    body.height.saturating_sub(wanted.max(rows + 2 * arrangement::FRAME_ROWS));
                if spare < source::SHORTEST_SOURCE { 0 } else { spare }
            }
            spare @ source::SHORTEST_SOURCE.. => spare,
            _ if self.focus == Focus::Source => 0,
            _ => u16::from(body.height > 8),
        };
        let text = if self.focus == Focus::Source && text < 12 { body.height } else { text };
        let (upper, lower) = cut_top(left, body.height - text);
        if shows_mixer {
            let (pane, sound) = (&self.mixer, self.sound());
            mixer::draw(&MixerView { pane, sound, session, meters, keymap, focus }, canvas, upper);
        } else if shows_entries {
            let (pane, part) = (&self.arrangement, self.sound().part);
            let entry = pane.selected(editor, status);
            arrangement::draw(
                &ArrangementView { pane, editor, session, entry, part, focus },
                canvas,
                upper,
            );
        } else {
            grid::draw(&GridView { editor, session, meters, keymap, focus }, canvas, upper);
        }
        source::draw(&text_view, canvas, lower);

        let scopes = match body.height {
            0..16 => 0,
            16..30 => 7,
            tall => (tall / 5 * 2).min(22),
        };
        let (upper, lower) = cut_top(right, body.height - scopes);
        let sound = self.sound();
        sidebar::draw(&SidebarView { sound, generator, status, keymap, focus }, canvas, upper);
        let sample =
            (!lower.is_empty()).then(|| ShownSample::of(sound, status, focus == Focus::Sound));
        let Some(sample) = sample.flatten() else { return scopes::draw(meters, canvas, lower) };
        // The wave takes the place of the scopes, or of most of them where they are tall.
        let (upper, lower) = cut_top(lower, if scopes < 14 { scopes } else { scopes - 7 });
        wave::draw(&sample, canvas, upper, prefs.theme.track(editor.colours.of_part(sound.part)));
        scopes::draw(meters, canvas, lower);
    }
}
