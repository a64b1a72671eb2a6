//! What `play` does with each save and each pad, and what it says of them.

use std::fmt::Display;
use std::sync::Arc;

use super::Args;
use crate::changes::Changes;
use crate::cli::console::{self, FAINT, NAME, WARNING};
use crate::cli::printer::Printer;
use crate::cli::song_file::Reported;
use crate::lang::lane_name;
use crate::live::midi::Input;
use crate::live::{Notice, PlayerCommand};
use crate::load::{self, AssetWatch, LoadError, Loaded, TextFile};
use crate::session::Session;
use crate::song::{MapAction, Song};

pub struct Reloader<'a> {
    /// The session has the last good song.
    pub session: Session,
    /// That song's text.
    pub text: String,
    /// After the session, so that the music has faded before the last lines are waited for.
    pub printer: Printer,
    pub assets: AssetWatch,
    pub args: &'a Args,
}

impl Reloader<'_> {
    pub fn reload(&mut self, source: Result<TextFile, LoadError>) {
        let (before, quantize) = (self.session.song().clone(), self.session.quantize());
        match compile(source, self.args, &mut self.assets, &self.printer) {
            Ok((song, text)) => {
                self.text = text;
                self.session.set_song(song.clone(), quantize);
                let changes = Changes::between(&before, &song).describe(quantize);
                self.tell(format_args!("{NAME}reloaded{NAME:#}: {changes}"));
            }
            Err(Reported) => {
                self.tell(format_args!("{WARNING}the last good song plays on{WARNING:#}"));
            }
        }
    }

    pub fn take(&mut self, input: Input) {
        match input {
            Input::Pad(MapAction::Record) => {
                self.pass_on(&Notice::Trouble(
                    "`play` never writes the song; record in the tracker".into(),
                ));
            }
            Input::Pad(MapAction::Play) if !self.session.status().playing => self.start(),
            Input::Pad(action) => self.session.press(action, 0),
            Input::Rested { channel, target, value } => {
                let song = self.session.song();
                if let Some((own, param)) = song.channel(channel).zip(song.param(channel, target)) {
                    let path = lane_name::path(target.stage, param, &own.strip().sends);
                    let name = lane_name::join(&own.name().text, Some(&path));
                    self.tell(format_args!("{NAME}turned{NAME:#}: {name} {}", param.show(value)));
                }
            }
            Input::Key(_) | Input::Learned { .. } | Input::Waiting { .. } => {}
        }
    }

    /// Plays what the flags ask for, from its top.
    pub fn start(&mut self) {
        let Ok(course) = self.args.course.course(self.session.song()) else { return };
        self.session.send(match self.args.course.loops {
            Some(loops) => PlayerCommand::PlayPasses(course, loops),
            None => PlayerCommand::Play(course),
        });
    }

    pub fn pass_on(&self, notice: &Notice) {
        if notice.is_trouble() {
            self.printer.complain(console::warning_line(notice))
        } else {
            self.tell(notice)
        }
    }

    pub fn tell(&self, news: impl Display) {
        let bar = self.session.listen().playhead.map(|playhead| playhead.step.bar + 1);
        let when = bar.map(|bar| format!("bar {bar}")).unwrap_or_default();
        self.printer.say(format_args!("{FAINT}{when:7}{FAINT:#} {news}"));
    }
}

/// The song in a save, with its text.
pub fn compile(
    source: Result<TextFile, LoadError>,
    args: &Args,
    assets: &mut AssetWatch,
    printer: &Printer,
) -> Result<(Arc<Song>, String), Reported> {
    let text = source.as_ref().map(|file| file.text.clone()).unwrap_or_default();
    let loaded = source.and_then(|_| load::compile_and_watch(&args.song, &text, assets));
    // Without the pattern that it loops, the whole song would take over for good.
    if let Some(error) = loaded.as_ref().ok().and_then(|own| args.course.course(&own.song).err()) {
        printer.complain(console::error_line(format_args!("--pattern: {error}")));
        return Err(Reported);
    }
    Ok((report(printer, loaded)?, text))
}

/// Prints a line for each error and warning.
fn report(printer: &Printer, loaded: Result<Loaded, LoadError>) -> Result<Arc<Song>, Reported> {
    let (report, song) = match loaded {
        Ok(Loaded { song, warnings }) => (warnings, Ok(song)),
        Err(LoadError::Invalid(errors)) => (errors, Err(Reported)),
        Err(error) => {
            printer.complain(console::error_line(error));
            return Err(Reported);
        }
    };
    report
        .render_brief(console::stderr_has_colour())
        .lines()
        .for_each(|line| printer.complain(line));
    song
}
