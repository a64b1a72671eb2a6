//! What the headings of the grid and of the arrangement share: a narrow name, and a track's mute.

use ratatui::layout::Rect;
use ratatui::style::Style;

use super::canvas::Canvas;
use crate::session::Session;
use crate::song::mixer::track::Knob;
use crate::song::{Id, Song, Value};
use crate::tui::theme::Role;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MuteState {
    Heard,
    Soloed,
    Silent,
    /// On the next quantize line.
    WillMute,
    WillUnmute,
}

impl MuteState {
    pub fn of(session: &Session, song: &Song, part: usize) -> Self {
        let (mutes, channel) = (session.mutes(), &song.channels[part]);
        // A bus has its mute where a track has.
        let text_mutes = || channel.strip().mixer.value(Knob::Mute) == Value::fixed(1.0);
        match channel.id() {
            Id::MASTER => Self::Heard,
            id if mutes.is_waiting(id) && mutes.is_muted(id) => Self::WillUnmute,
            id if mutes.is_waiting(id) => Self::WillMute,
            id if mutes.is_silenced(id) || text_mutes() => Self::Silent,
            id if mutes.is_soloed(id) => Self::Soloed,
            _ => Self::Heard,
        }
    }

    pub fn is_silent(self) -> bool {
        matches!(self, Self::Silent | Self::WillUnmute)
    }

    pub fn word(self) -> Option<(&'static str, Role)> {
        match self {
            Self::Heard => None,
            Self::Soloed => Some(("SOLO", Role::Edit)),
            Self::Silent => Some(("mute", Role::Warning)),
            Self::WillMute => Some(("•off", Role::Pending)),
            Self::WillUnmute => Some(("•on", Role::Pending)),
        }
    }

    /// The first character of its word, where there is room for no more.
    pub fn sign(self) -> &'static str {
        let word = self.word().map_or("", |(word, _)| word);
        &word[..word.chars().next().map_or(0, char::len_utf8)]
    }
}

/// Writes a name with a letter on each of at most `rows`. A longer name keeps its last letter, which
/// is what tells `tom1` from `tom2`.
pub fn downwards(canvas: &mut Canvas, area: Rect, name: &str, rows: usize, style: Style) {
    let mut letters: Vec<char> = name.chars().collect();
    if letters.len() > rows {
        letters.drain(rows.saturating_sub(1)..letters.len() - 1);
    }
    for (row, letter) in letters.into_iter().enumerate() {
        canvas.pen(area, row).put(letter.encode_utf8(&mut [0; 4]), style);
    }
}
