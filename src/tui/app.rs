//! The state of the tracker, and how it keeps up with the document and the player.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::commands::{Clipboard, Generator, Keyboard};
use super::cursor::Cursor;
use super::grid::{Grid, GridLane};
use super::jobs::Job;
use super::meters::Meters;
use super::overlay::Overlay;
use super::sound_panel::SoundPanel;
use super::theme::Role;
use super::view::Viewport;
use super::{Config, Outcome, Theme};
use crate::changes::Changes;
use crate::document::{
    Column, Document, Gesture, ParsedSong, Recovered, Refusal, Reload, TEMPLATE,
};
use crate::instruments::{Note, NoteId};
use crate::live::{Notice, Status};
use crate::load::{LoadError, Source};
use crate::sequencer::{Course, Quantize, Step};
use crate::song::{Id, Song};

/// What the app wants of the world outside it.
#[derive(Debug)]
pub enum Request {
    Song(Arc<Song>, Quantize),
    Play(Course),
    Stop,
    HoldPattern(bool),
    Queue(Option<Id>),
    Silence(Vec<Id>),
    Audition(Id, Vec<Note>),
    /// Holds a note, which may slide from another, until its key comes up.
    KeyDown {
        track: Id,
        note: Note,
        from: Option<NoteId>,
    },
    KeyUp(Id, NoteId),
    /// Replaces the file.
    Record(PathBuf),
    StopRecording,
    /// At this line, from 1.
    Editor(usize),
    /// Deletes a recovery file, once what the document now holds is safe.
    Discard(Recovered),
    Suspend,
    Quit,
}

/// The pane that has the keys.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Focus {
    Grid,
    Sound,
    Generator,
    Source,
}

pub struct Message {
    pub text: String,
    pub role: Role,
    until: Instant,
}

pub struct App {
    pub document: Document,
    pub status: Status,
    /// To be carried out in order, and taken away.
    pub requests: Vec<Request>,
    pub(super) config: Config,
    pub(super) theme: Theme,
    pub(super) quantize: Quantize,
    pub(super) now: Instant,
    /// Of the last good song; of the template, unseen, until there has been one.
    pub(super) grid: Grid,
    pub(super) cursor: Cursor,
    /// How many plays of the pattern came before the one on show.
    pub(super) pass: u64,
    /// Whether the pass was chosen, and does not follow the music.
    pub(super) pass_is_pinned: bool,
    pub(super) follows: bool,
    /// Whether notes from the file are waiting for their line.
    pub(super) awaits_reload: bool,
    pub(super) editing: bool,
    pub(super) octave: u8,
    pub(super) edit_step: u32,
    pub(super) focus: Focus,
    pub(super) shows_sidebar: bool,
    pub(super) panel: SoundPanel,
    pub(super) generator: Generator,
    /// The selected line of the source, from 0.
    pub(super) source_line: usize,
    pub(super) clipboard: Clipboard,
    pub(super) keyboard: Keyboard,
    pub(super) muted: Vec<Id>,
    pub(super) soloed: Vec<Id>,
    pub(super) taps: Vec<Instant>,
    pub(super) overlay: Option<Overlay>,
    pub(super) message: Option<Message>,
    /// Why the file cannot be read, for as long as that is so.
    pub(super) file_trouble: Option<String>,
    pub(super) job: Option<Job>,
    pub(super) meters: Meters,
    pub(super) viewport: Viewport,
    has_song: bool,
}

impl App {
    pub fn new(document: Document, config: Config, quantize: Quantize) -> Self {
        let has_song = document.last_good().is_some();
        let parsed = document.last_good().cloned().unwrap_or_else(|| {
            Arc::new(ParsedSong::compile(TEMPLATE.into()).expect("the template is a valid song"))
        });
        let (first, flats) = (parsed.song.arrangement.place(0).pattern, parsed.prefers_flats());
        let mut app = Self {
            document,
            status: Status::stopped(parsed.song.clone()),
            requests: Vec::from_iter(has_song.then_some(Request::Play(Course::Song(0)))),
            theme: config.theme.clone().unwrap_or_default(),
            config,
            quantize,
            now: Instant::now(),
            grid: Grid::new(parsed, first, flats),
            cursor: Cursor::default(),
            pass: 0,
            pass_is_pinned: false,
            follows: true,
            awaits_reload: false,
            editing: false,
            octave: 2,
            edit_step: 1,
            focus: if has_song { Focus::Grid } else { Focus::Source },
            shows_sidebar: true,
            panel: SoundPanel::default(),
            generator: Generator::default(),
            source_line: 0,
            clipboard: Clipboard::default(),
            keyboard: Keyboard::default(),
            muted: Vec::new(),
            soloed: Vec::new(),
            taps: Vec::new(),
            overlay: None,
            message: None,
            file_trouble: None,
            job: None,
            meters: Meters::default(),
            viewport: Viewport::default(),
            has_song,
        };
        app.source_line = app.line_of_interest();
        app
    }

    pub(super) fn song(&self) -> &Song {
        self.grid.song()
    }

    /// Whether the text has ever been valid.
    pub(super) fn has_song(&self) -> bool {
        self.has_song
    }

    /// The song to edit.
    pub(super) fn parsed(&self) -> Result<Arc<ParsedSong>, Refusal> {
        self.document.parsed().cloned().ok_or_else(|| {
            let (undo, editor) = (self.key_for("undo"), self.key_for("editor"));
            Refusal(format!(
                "the text has an error: mend it with enter or {editor}, or {undo} undoes"
            ))
        })
    }

    pub(super) fn lane(&self) -> Result<&GridLane, Refusal> {
        let lane = self.grid.lanes.get(self.cursor.column);
        lane.ok_or_else(|| {
            Refusal(format!("add a track first, with {}", self.key_for("add-track")))
        })
    }

    /// The pattern's count of steps at the grid's first row.
    pub(super) fn top(&self) -> u64 {
        self.pass * u64::from(self.grid.pattern().steps)
    }

    /// The same at the cursor.
    pub(super) fn count(&self) -> u64 {
        self.top() + u64::from(self.cursor.row)
    }

    pub(super) fn column(&self, lane: &GridLane) -> Column {
        Column { pattern: self.grid.index, key: lane.key, top: self.top() }
    }

    /// The step that is being heard, if it is of the pattern on show.
    pub(super) fn playing_here(&self) -> Option<Step> {
        let playhead = self.status.playhead?;
        (playhead.pattern == self.grid.pattern().name.id).then_some(playhead.step)
    }

    pub(super) fn is_silenced(&self, track: Id) -> bool {
        if self.soloed.is_empty() {
            self.muted.contains(&track)
        } else {
            !self.soloed.contains(&track)
        }
    }

    /// How to run a command, in words for a message.
    pub(super) fn key_for(&self, id: &str) -> String {
        let key = self.config.keymap.keys(id).next();
        key.map_or_else(|| format!(":{}", id.replace('-', " ")), |key| key.to_string())
    }

    pub(super) fn say(&mut self, role: Role, text: impl Into<String>) {
        let is_trouble = matches!(role, Role::Error | Role::Warning);
        let until = self.now + Duration::from_secs(if is_trouble { 15 } else { 5 });
        self.message = Some(Message { text: text.into(), role, until });
    }

    pub(super) fn say_removed(&mut self, role: Role, what: &str) {
        self.say(role, format!("removed {what}; {} undoes", self.key_for("undo")));
    }

    pub(super) fn request(&mut self, request: Request) -> Outcome {
        self.requests.push(request);
        Ok(())
    }

    pub fn warn(&mut self, text: impl Into<String>) {
        self.say(Role::Warning, text);
    }

    /// Changes the text, and is heard at once.
    pub(super) fn edit(
        &mut self,
        gesture: Option<Gesture>,
        change: impl FnOnce(&ParsedSong) -> Result<String, Refusal>,
    ) -> Outcome {
        let text = change(&*self.parsed()?)?;
        self.document.edit(text, gesture)?;
        self.catch_up(Quantize::Now);
        Ok(())
    }

    /// Shows and plays the document's song, if that has changed.
    pub(super) fn catch_up(&mut self, quantize: Quantize) {
        let Some(parsed) = self.document.last_good().cloned() else { return };
        if Arc::ptr_eq(&parsed, &self.grid.parsed) {
            return;
        }
        let song = parsed.song.clone();
        let same = song.pattern_index(self.grid.pattern().name.id);
        let (index, flats) = (self.grid.index.min(song.patterns.len() - 1), parsed.prefers_flats());
        let (_, selected) = self.panel_row();
        self.show(Grid::new(parsed, same.unwrap_or(index), flats));
        self.reselect_in_panel(selected);
        let had_silences = !(self.muted.is_empty() && self.soloed.is_empty());
        self.muted.retain(|id| song.channel_index(*id).is_some());
        self.soloed.retain(|id| song.channel_index(*id).is_some());
        self.requests
            .push(Request::Song(song, if self.has_song { quantize } else { Quantize::Now }));
        if had_silences {
            self.silence();
        }
        self.awaits_reload = quantize != Quantize::Now;
        if !std::mem::replace(&mut self.has_song, true) {
            (self.cursor, self.focus) = (Cursor::default(), Focus::Grid);
            self.requests.push(Request::Play(Course::Song(0)));
        }
    }

    pub(super) fn silence(&mut self) {
        let ids = self.song().tracks().map(|track| track.name.id);
        let silenced = ids.filter(|id| self.is_silenced(*id)).collect();
        self.requests.push(Request::Silence(silenced));
    }

    fn show(&mut self, grid: Grid) {
        let moved = |column| grid.matching(&self.grid, column).unwrap_or(column);
        let anchor = self.cursor.anchor.map(|(column, row)| (moved(column), row));
        self.cursor =
            Cursor { column: moved(self.cursor.column), anchor, ..self.cursor }.within(&grid);
        self.grid = grid;
    }

    pub(super) fn show_pattern(&mut self, index: usize) {
        self.show(Grid::new(self.grid.parsed.clone(), index, self.grid.flats));
        (self.pass, self.pass_is_pinned, self.cursor.anchor) = (0, false, None);
    }

    /// Takes what the watcher found in the file.
    pub fn reload(&mut self, source: Result<Source, LoadError>) {
        self.file_trouble = source.as_ref().err().map(|error| match error.is_missing() {
            true => format!("{error}; {} writes it again", self.key_for("save")),
            false => error.to_string(),
        });
        if let Ok(source) = source {
            let reload = self.document.take_file(source);
            self.report(reload);
        }
    }

    /// Reloads if a file that the song names has changed, and says whether one has.
    pub fn reload_assets(&mut self, now: Instant) -> bool {
        self.document.refresh_assets(now).then(|| self.report(Reload::Replaced)).is_some()
    }

    /// Plays what came of the file, and says so.
    pub(super) fn report(&mut self, reload: Reload) {
        let before = self.has_song.then(|| self.grid.parsed.song.clone());
        self.catch_up(self.quantize);
        let changes = |app: &Self| match before {
            Some(before) => Changes::between(&before, app.song()).describe(app.quantize),
            None => "the song is whole again".into(),
        };
        match reload {
            Reload::Unchanged => {}
            Reload::Conflict => self.warn(format!(
                "the file clashes with some of your edits, and won; {} goes back to your whole text",
                self.key_for("undo")
            )),
            _ if self.document.parsed().is_none() => {
                (self.message, self.source_line) = (None, self.line_of_interest());
            }
            Reload::Replaced => self.say(Role::Success, format!("reloaded: {}", changes(self))),
            Reload::Merged => {
                self.say(Role::Success, format!("merged with your edits: {}", changes(self)))
            }
        }
    }

    pub fn notice(&mut self, notice: &Notice) {
        match notice {
            Notice::Quiet => {}
            _ if notice.is_trouble() => self.warn(notice.to_string()),
            _ => self.say(Role::Success, notice.to_string()),
        }
    }

    /// Moves on to `now`, when this is being heard. Says whether the picture may have changed.
    pub fn tick(&mut self, status: Status, now: Instant) -> bool {
        let was_moving = self.is_moving()
            || (&status.output, status.recording) != (&self.status.output, self.status.recording);
        self.meters.hear(&status, now.saturating_duration_since(self.now).as_secs_f32());
        self.awaits_reload &= status.reload_pending && status.playing;
        (self.status, self.now) = (status, now);
        let expired = self.message.take_if(|message| message.until <= now).is_some();
        self.finish_job();
        self.follow();
        was_moving || expired || self.is_moving()
    }

    pub(super) fn is_moving(&self) -> bool {
        self.status.playing || !self.meters.are_still() || self.job.is_some()
    }

    /// What an edit is aimed at holds still.
    fn follow(&mut self) {
        let is_aiming = self.overlay.as_ref().is_some_and(Overlay::takes_text);
        if is_aiming || self.editing || self.cursor.anchor.is_some() {
            return;
        }
        let playing = self.status.playhead.and_then(|own| self.song().pattern_index(own.pattern));
        if let Some(index) = playing.filter(|index| self.follows && *index != self.grid.index) {
            self.show_pattern(index);
        }
        if !self.pass_is_pinned {
            let count = self.playing_here().map_or(0, |step| step.turn.count);
            self.pass = count / u64::from(self.grid.pattern().steps);
        }
    }

    /// The line of the first error, or else of the step under the cursor. From 0.
    pub(super) fn line_of_interest(&self) -> usize {
        let text = self.document.text();
        let at = match (self.document.diagnostics().first_error(), self.focus) {
            (Some(error), _) => error.span.start(),
            (None, Focus::Sound) => self.panel_place(),
            (None, _) => {
                let origin = self.lane().ok().and_then(|lane| lane.origin(self.count()));
                let pattern = &self.grid.parsed.outline.patterns[self.grid.index];
                origin.map_or(pattern.block.end, |origin| origin.span.start())
            }
        };
        crate::text::lines(text).take_while(|line| line.start() <= at).count().saturating_sub(1)
    }
}
