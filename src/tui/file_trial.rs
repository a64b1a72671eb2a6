//! Hearing the browser's selected file on its track, with no change to the text.

use std::path::Path;
use std::thread::{self, JoinHandle};

use super::app::App;
use super::browser::{Browser, Preview};
use super::commands;
use super::overlay::Overlay;
use crate::asset::Text;
use crate::document::ParsedSong;
use crate::lang::words;
use crate::load;
use crate::sequencer::ParamId;
use crate::song::{Id, Target};

/// The text parameters that a track would have with the file, or why it cannot have it.
type Tried = Result<Vec<(usize, Text)>, String>;

#[derive(Default)]
pub struct FileTrial {
    /// One file is read at a time, on a thread of its own, so that a long one holds up no key.
    reading: Option<(String, JoinHandle<Tried>)>,
    /// The track that is playing another file than its own.
    borrowed: Option<Id>,
}

impl FileTrial {
    pub fn is_reading(&self) -> bool {
        self.reading.is_some()
    }
}

fn try_file(
    parsed: &ParsedSong,
    path: Option<&Path>,
    ParamId { channel, target: Target { stage, knob } }: ParamId,
    name: &str,
) -> Tried {
    let gone = || String::from("the track has gone");
    let part = parsed.song.channel_index(channel).ok_or_else(gone)?;
    let text = parsed.set_setting(part, stage, knob, Some(&words::quote(name)));
    let compiled = load::resolve(path, &text.map_err(|refusal| refusal.0)?);
    if let Some(error) = compiled.diagnostics.first_error() {
        return Err(error.message.clone());
    }
    let texts = compiled.song.and_then(|song| Some(song.track(part)?.sound.texts.clone()));
    let texts = texts.ok_or_else(gone)?;
    // Found here, so that drawing need not wait for them.
    let samples = Text::of(&texts, knob).and_then(|text| text.asset.as_ref()?.samples());
    samples.into_iter().flat_map(|own| &own.recordings).for_each(|own| _ = own.peaks());
    Ok(texts)
}

impl App {
    fn browser(&mut self) -> Option<&mut Browser> {
        match &mut self.dialog.as_mut()?.overlay {
            Overlay::Browser(browser) => Some(browser),
            _ => None,
        }
    }

    /// Keeps the track's sound in step with the browser. Says whether there is news to show.
    pub(super) fn follow_browser(&mut self) -> bool {
        let wanted = self.browser().and_then(|browser| browser.selected_file());
        let read = self.trial.reading.take_if(|(_, thread)| thread.is_finished());
        let has_news = read.is_some();
        if let Some((name, thread)) = read.filter(|(name, _)| Some(name) == wanted.as_ref()) {
            self.hear_trial(
                name,
                thread.join().unwrap_or_else(|_| Err("it cannot be read".into())),
            );
        }
        let is_free = !self.trial.is_reading();
        match (self.browser(), wanted) {
            (Some(browser), Some(name)) => {
                if is_free && browser.preview.as_ref().is_none_or(|shown| shown.name != name) {
                    let (setting, own) = (browser.param, name.clone());
                    let parsed = self.editor.grid.parsed.clone();
                    let path = self.document.path().map(Path::to_owned);
                    let work = move || try_file(&parsed, path.as_deref(), setting, &own);
                    self.trial.reading = Some((name, thread::spawn(work)));
                }
            }
            (browser, _) => {
                browser.into_iter().for_each(|browser| browser.preview = None);
                self.end_trial();
            }
        }
        has_news
    }

    fn hear_trial(&mut self, name: String, tried: Tried) {
        let Some(browser) = self.browser() else { return };
        let asset = tried.clone().and_then(|texts| {
            let text = Text::of(&texts, browser.param.target.knob);
            text.and_then(|text| text.asset.clone()).ok_or_else(|| "it cannot be read".into())
        });
        browser.preview = Some(Preview { name, asset });
        let (channel, is_touched) = (browser.param.channel, browser.is_touched);
        match tried {
            Ok(texts) if is_touched => {
                self.lend_texts(channel, texts);
                self.trial.borrowed = Some(channel);
                commands::audition_track(self, channel);
            }
            _ => self.end_trial(),
        }
    }

    /// Gives the track its own file back.
    fn end_trial(&mut self) {
        let Some(channel) = self.trial.borrowed.take() else { return };
        let track = self.song().channel_index(channel).and_then(|part| self.song().track(part));
        if let Some(texts) = track.map(|track| track.sound.texts.clone()) {
            self.lend_texts(channel, texts);
        }
    }

    /// A note that is still held would be played again by the new instrument, so it ends first.
    fn lend_texts(&mut self, channel: Id, texts: Vec<(usize, Text)>) {
        self.session.audition(channel, &[], self.now);
        self.session.set_texts(channel, texts);
    }
}
