//! The parts of the tracker, and how an edit or a reload reaches each of them.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use super::arrangement_pane::ArrangementPane;
use super::clipboard::Clipboard;
use super::cursor::Cursor;
use super::dialog::Dialog;
use super::file_trial::FileTrial;
use super::focus::Focus;
use super::generator_panel::GeneratorPanel;
use super::grid::GridLane;
use super::hotspots::Hotspots;
use super::jobs::BackgroundJob;
use super::messages::Messages;
use super::meters::Meters;
use super::midi_keyboard::MidiKeyboard;
use super::mixer_pane::MixerPane;
use super::overlay::Overlay;
use super::pattern_editor::PatternEditor;
use super::preferences::Preferences;
use super::recording::Recording;
use super::sound_panel::{ShownSound, SoundPanel};
use super::source_pane::SourcePane;
use super::theme::Role;
use crate::changes::Changes;
use crate::document::{Document, Gesture, ParsedSong, Recovered, Refusal, Reload, TEMPLATE};
use crate::dsp::Frame;
use crate::live::{Notice, Status};
use crate::load::{LoadError, TextFile};
use crate::sequencer::Quantize;
use crate::session::Session;
use crate::song::Song;
use crate::text::line_of;

/// What a command comes to. A refusal is shown, and changes nothing.
pub type Outcome = Result<(), Refusal>;

/// What the app wants of the main loop.
#[derive(Debug)]
pub enum LoopRequest {
    /// Opens the user's text editor at this line, from 1.
    Editor(usize),
    /// Deletes a recovery file, once what the document now holds is safe.
    Discard(Recovered),
    /// Records what is heard, in place of any file of this name.
    Record(PathBuf),
    StopRecording,
    /// The document is now of another file, and the edits to the last are saved or given up.
    WatchFile,
    Suspend,
    Quit,
}

pub struct App {
    pub document: Document,
    pub session: Session,
    /// Whether any MIDI input was named, though it may be unplugged.
    pub has_midi_input: bool,
    pub(super) editor: PatternEditor,
    pub(super) panel: SoundPanel,
    pub(super) mixer: MixerPane,
    pub(super) arrangement: ArrangementPane,
    pub(super) generator: GeneratorPanel,
    pub(super) source: SourcePane,
    pub(super) meters: Meters,
    pub(super) messages: Messages,
    pub(super) dialog: Option<Dialog>,
    pub(super) trial: FileTrial,
    pub(super) focus: Focus,
    pub(super) prefs: Preferences,
    pub(super) hotspots: Hotspots,
    pub(super) clipboard: Clipboard,
    pub(super) midi_keyboard: MidiKeyboard,
    pub(super) recording: Recording,
    pub(super) job: Option<BackgroundJob>,
    /// To be carried out in order, and taken away.
    pub(super) requests: Vec<LoopRequest>,
    /// The time of the event that is being handled.
    pub(super) now: Instant,
    has_song: bool,
}

impl App {
    pub fn new(document: Document, prefs: impl Into<Preferences>, quantize: Quantize) -> Self {
        let has_song = document.last_good().is_some();
        let parsed = document.last_good().cloned().unwrap_or_else(|| {
            Arc::new(ParsedSong::compile(TEMPLATE.into()).expect("the template is a valid song"))
        });
        let mut app = Self {
            document,
            session: Session::new(parsed.song.clone(), quantize),
            has_midi_input: false,
            editor: PatternEditor::new(parsed),
            panel: SoundPanel::default(),
            mixer: MixerPane::default(),
            arrangement: ArrangementPane::default(),
            generator: GeneratorPanel::default(),
            source: SourcePane::default(),
            meters: Meters::default(),
            messages: Messages::default(),
            dialog: None,
            trial: FileTrial::default(),
            focus: if has_song { Focus::Grid } else { Focus::Source },
            prefs: prefs.into(),
            hotspots: Hotspots::default(),
            clipboard: Clipboard::default(),
            midi_keyboard: MidiKeyboard::default(),
            recording: Recording::default(),
            job: None,
            requests: Vec::new(),
            now: Instant::now(),
            has_song,
        };
        app.source.line = app.line_of_interest();
        if has_song {
            app.session.begin();
        }
        app
    }

    pub(super) fn song(&self) -> &Song {
        self.editor.song()
    }

    /// Whether the text has ever been valid.
    pub(super) fn has_song(&self) -> bool {
        self.has_song
    }

    /// The song to edit.
    pub(super) fn parsed(&self) -> Result<Arc<ParsedSong>, Refusal> {
        self.document.parsed().cloned().ok_or_else(|| {
            if self.document.is_unbegun() {
                return Refusal(format!("add a track first, with {}", self.key_for("add-track")));
            }
            let (undo, editor) = (self.key_for("undo"), self.key_for("editor"));
            Refusal(format!(
                "the text has an error: mend it with enter or {editor}, or {undo} undoes"
            ))
        })
    }

    /// The lane to edit.
    pub(super) fn lane(&self) -> Result<&GridLane, Refusal> {
        let advice = || format!("add a track first, with {}", self.key_for("add-track"));
        let lane = self.editor.lane().ok_or_else(|| Refusal(advice()))?;
        match lane.automation {
            Some(_) => Err(Refusal(format!(
                "the automation is edited as text; {} opens its line",
                self.key_for("edit-step")
            ))),
            None => Ok(lane),
        }
    }

    pub(super) fn sound(&self) -> ShownSound<'_> {
        self.panel.sound(&self.editor)
    }

    pub(super) fn key_for(&self, id: &str) -> String {
        self.prefs.keymap.key_for(id)
    }

    pub(super) fn say(&mut self, role: Role, text: impl Into<String>) {
        self.messages.say(role, text.into(), self.now);
    }

    pub(super) fn warn(&mut self, text: impl Into<String>) {
        self.say(Role::Warning, text);
    }

    pub(super) fn say_removed(&mut self, role: Role, what: &str) {
        self.say(role, format!("removed {what}; {} undoes", self.key_for("undo")));
    }

    pub(super) fn request(&mut self, request: LoopRequest) -> Outcome {
        self.requests.push(request);
        Ok(())
    }

    /// Ends the handling of an event, and shows its refusal if it has one.
    pub(super) fn conclude(&mut self, outcome: Outcome) {
        self.panel.follow_track(&self.editor, self.focus == Focus::Sound);
        if !matches!(self.focus, Focus::Sound | Focus::Source) {
            self.mixer.is_open = self.focus == Focus::Mixer;
            self.arrangement.is_open = self.focus == Focus::Arrangement;
        }
        self.follow_browser();
        if let Err(refusal) = outcome {
            self.say(Role::Error, refusal.0);
        }
    }

    /// Changes the text, which is heard at once.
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
        if Arc::ptr_eq(&parsed, &self.editor.grid.parsed) {
            return;
        }
        let is_first = !std::mem::replace(&mut self.has_song, true);
        self.session.set_song(parsed.song.clone(), if is_first { Quantize::Now } else { quantize });
        let (_, selected) = self.sound().selected();
        if is_first {
            // Those so far were of the template, which was never on show.
            self.editor.colours = Default::default();
        }
        self.editor.show_song(parsed);
        self.panel.reselect(&self.editor, selected);
        if is_first {
            (self.editor.cursor, self.focus) = (Cursor::default(), Focus::Grid);
            self.session.begin();
        }
    }

    /// Takes what the watcher found in the file.
    pub fn reload(&mut self, source: Result<TextFile, LoadError>) {
        self.messages.file_trouble = source.as_ref().err().map(|error| match error.is_missing() {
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

    /// Plays the song that came of reading the file, and says what changed.
    pub(super) fn report(&mut self, reload: Reload) {
        let before = self.has_song.then(|| self.editor.grid.parsed.song.clone());
        let quantize = self.session.quantize();
        self.catch_up(quantize);
        let changes = |app: &Self| match before {
            Some(before) => Changes::between(&before, app.song()).describe(quantize),
            None => "the song is whole again".into(),
        };
        match reload {
            Reload::Unchanged => {}
            Reload::Conflict => self.warn(format!(
                "the file clashes with some of your edits, and won; {} shows them",
                self.key_for("clashes")
            )),
            _ if self.document.parsed().is_none() => {
                (self.messages.latest, self.source.line) = (None, self.line_of_interest());
            }
            Reload::Replaced => self.say(Role::Success, format!("reloaded: {}", changes(self))),
            Reload::Merged => {
                self.say(Role::Success, format!("merged with your edits: {}", changes(self)))
            }
        }
    }

    pub(super) fn notice(&mut self, notice: &Notice) {
        match notice {
            Notice::Quiet => {}
            _ if notice.is_trouble() => self.warn(notice.to_string()),
            _ => self.say(Role::Success, notice.to_string()),
        }
    }

    /// Moves on to `now`, when `status` is being heard. Says whether the picture may have changed.
    pub fn tick(&mut self, status: Status, now: Instant) -> bool {
        let before = self.session.status();
        let was_moving = self.is_moving()
            || (&status.output, status.recording) != (&before.output, before.recording)
            || status.clock != before.clock;
        self.meters.hear(&status, now.saturating_duration_since(self.now).as_secs_f32());
        self.editor.heard.hear(&status);
        self.session.update(status, now);
        self.now = now;
        self.record();
        let expired = self.messages.expire(now) | self.follow_controller() | self.follow_browser();
        if let Some(job) = self.job.take_if(|job| job.is_finished()) {
            let (role, text) = job.finish();
            self.say(role, text);
        }
        // The step that a prompt is aimed at holds still.
        if !self.overlay().is_some_and(Overlay::takes_text) {
            self.editor.follow(self.session.status());
            self.arrangement.follow(&self.editor, self.session.status());
        }
        was_moving || expired || self.is_moving()
    }

    /// Takes the output that has been heard since the last call.
    pub fn measure(&mut self, frames: &[Frame]) {
        self.meters.loudness.measure(frames, self.session.status().sample_rate);
    }

    pub(super) fn is_moving(&self) -> bool {
        let is_working = self.job.is_some() || self.trial.is_reading();
        self.session.status().playing || !self.meters.are_still() || is_working
    }

    /// The line of the first error, or else of the knob or the step under the cursor. From 0.
    pub(super) fn line_of_interest(&self) -> usize {
        let (text, editor) = (self.document.text(), &self.editor);
        let at = match (self.document.diagnostics().first_error(), self.focus) {
            (Some(error), _) => error.span.start(),
            (None, Focus::Sound | Focus::Mixer) => self.sound().place_in_text(),
            (None, Focus::Arrangement) if let Some(line) = self.document.outline().song.first() => {
                line.name.start()
            }
            (None, _)
                if let Some((lane, name)) =
                    editor.lane().and_then(|lane| Some((lane, lane.automation?))) =>
            {
                let word =
                    editor.reader().words(lane, editor.count()).first().map(|piece| piece.source);
                word.filter(|word| word.start() < text.len()).unwrap_or(name).start()
            }
            (None, _) => {
                let origin = editor.lane().and_then(|lane| lane.origin(editor.count()));
                let pattern = &editor.grid.parsed.outline.patterns[editor.grid.index];
                origin.map_or(pattern.block.end, |origin| {
                    editor.grid.parsed.outline.included.in_song(origin.span).start()
                })
            }
        };
        line_of(text, at)
    }

    /// The line that the text pane marks: the selected one if it has the keys. From 0.
    pub(super) fn marked_line(&self) -> usize {
        if self.focus == Focus::Source { self.source.line } else { self.line_of_interest() }
    }
}
