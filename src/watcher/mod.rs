//! Notices each save of a file, however the editor makes it.
//!
//! Folders are watched, because most editors replace the file, which would end a watch on it. A
//! slow poll runs as well, for what raises no event: a network disk, a folder renamed further up.

mod link_chain;
mod working_folder;

use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::{Duration, Instant};

use notify::event::{AccessKind, ModifyKind};
use notify::{Event, EventKind, EventKindMask, RecommendedWatcher, RecursiveMode, Watcher as _};

use crate::asset::Stamp;
use crate::load::{self, LoadError, TextFile};
use link_chain::LinkChain;
pub use working_folder::WorkingFolder;

/// The quiet that ends a save.
const SETTLE: Duration = Duration::from_millis(15);
/// How long a burst of saves can put off a read.
const LONGEST_BURST: Duration = Duration::from_millis(60);
/// How long after a read an event may still come to say that it met the next save half-way.
const EVENT_LAG: Duration = Duration::from_millis(3);
/// How long a file may be gone or empty, as it is in mid-save, before that is news.
const ABSENCE: Duration = Duration::from_millis(250);
/// How long a writer that has not closed the file is waited for.
const SLOW_WRITER: Duration = Duration::from_secs(1);
const POLL_BESIDE_EVENTS: Duration = Duration::from_millis(250);
const POLL_ALONE: Duration = Duration::from_millis(50);

/// Watches until it is dropped.
#[derive(Debug)]
pub struct Watcher {
    messages: Sender<WatchEvent>,
}

#[derive(Debug)]
enum WatchEvent {
    Disk(notify::Result<Event>),
    Stop,
}

impl Watcher {
    /// Calls `on_change`, on a thread of its own, whenever the text, or the reason that there is
    /// none, differs from the last. Make the watcher before reading the file, so that no save can
    /// fall between the two.
    pub fn new(
        path: impl AsRef<Path>,
        on_change: impl Fn(Result<TextFile, LoadError>) + Send + 'static,
    ) -> Self {
        let (messages, inbox) = mpsc::channel();
        let mut watch = WatchThread::new(path.as_ref(), messages.clone());
        thread::spawn(move || watch.run(&inbox, on_change));
        Self { messages }
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        self.messages.send(WatchEvent::Stop).ok();
    }
}

/// A save that has begun and has not been read.
#[derive(Clone, Copy)]
struct Save {
    began: Instant,
    last_sign: Instant,
    still_open: bool,
}

impl Save {
    fn readable_at(self) -> Instant {
        if self.still_open {
            self.last_sign + SLOW_WRITER
        } else {
            (self.last_sign + SETTLE).min(self.began + LONGEST_BURST)
        }
    }
}

struct WatchThread {
    given: PathBuf,
    /// What the given path meant at the start.
    absolute: PathBuf,
    links: LinkChain,
    events: Option<RecommendedWatcher>,
    messages: Sender<WatchEvent>,
    stamp: Option<Stamp>,
    last: Result<String, String>,
    save: Option<Save>,
    absent_since: Option<Instant>,
}

impl WatchThread {
    fn new(path: &Path, messages: Sender<WatchEvent>) -> Self {
        let mut watch = Self {
            given: path.into(),
            absolute: std::path::absolute(path).unwrap_or_else(|_| path.into()),
            links: LinkChain::default(),
            events: None,
            messages,
            stamp: Stamp::of(path),
            last: text_or_error(&load::read(path)),
            save: None,
            absent_since: None,
        };
        watch.subscribe();
        watch
    }

    /// A relative path follows the working folder when that is renamed or deleted. If another
    /// folder with the song in it has taken its place, that is the one being edited.
    fn path(&self) -> &Path {
        match self.absolute.canonicalize() {
            Ok(file) if self.given.canonicalize().ok().as_ref() != Some(&file) => &self.absolute,
            _ => &self.given,
        }
    }

    /// Starts afresh, since a folder of the same name may be another folder.
    fn subscribe(&mut self) {
        self.links = LinkChain::of(self.path());
        let messages = self.messages.clone();
        let forward = move |event| drop(messages.send(WatchEvent::Disk(event)));
        // Of the access events only a writer's close is wanted, which reading does not raise.
        let kinds = EventKindMask::CORE | EventKindMask::ACCESS_CLOSE;
        let config = notify::Config::default().with_event_kinds(kinds);
        self.events = RecommendedWatcher::new(forward, config).ok().and_then(|mut events| {
            let mut folders = self.links.folders().peekable();
            folders.peek()?;
            folders
                .try_for_each(|folder| events.watch(folder, RecursiveMode::NonRecursive))
                .ok()?;
            Some(events)
        });
    }

    fn run(
        &mut self,
        inbox: &Receiver<WatchEvent>,
        on_change: impl Fn(Result<TextFile, LoadError>),
    ) {
        let mut unconfirmed = None;
        let mut next_look = Instant::now();
        loop {
            let due = self.save.map_or(next_look, Save::readable_at);
            match inbox.recv_timeout(due.saturating_duration_since(Instant::now())) {
                Ok(WatchEvent::Disk(event)) => {
                    self.note(event);
                    continue;
                }
                Ok(WatchEvent::Stop) | Err(RecvTimeoutError::Disconnected) => return,
                Err(RecvTimeoutError::Timeout) => {}
            }
            if self.save.take().is_some() {
                unconfirmed = self.read();
            } else if let Some(source) = unconfirmed.take() {
                let text_or_error = text_or_error(&source);
                if text_or_error != self.last {
                    self.last = text_or_error;
                    on_change(source);
                }
            } else {
                self.poll();
            }
            next_look = Instant::now()
                + match (&unconfirmed, &self.events) {
                    (Some(_), _) => EVENT_LAG,
                    (None, Some(_)) => POLL_BESIDE_EVENTS,
                    (None, None) => POLL_ALONE,
                };
        }
    }

    fn note(&mut self, event: notify::Result<Event>) {
        let Some(event) = event.ok().filter(|event| !event.need_rescan()) else {
            return self.expect_save(false);
        };
        if event.paths.iter().any(|path| self.links.has_file(path)) {
            let was_open = self.save.is_some_and(|save| save.still_open);
            self.expect_save(match event.kind {
                // Only inotify will tell of the close.
                EventKind::Modify(ModifyKind::Data(_)) => cfg!(target_os = "linux"),
                EventKind::Access(AccessKind::Close(_)) => false,
                EventKind::Modify(ModifyKind::Metadata(_)) => was_open,
                _ => false,
            });
        } else if event.paths.iter().any(|path| self.links.has_folder(path)) {
            self.subscribe();
            self.expect_save(false);
        }
    }

    fn expect_save(&mut self, still_open: bool) {
        let now = Instant::now();
        let began = self.save.map_or(now, |save| save.began);
        self.save = Some(Save { began, last_sign: now, still_open });
    }

    fn poll(&mut self) {
        let stamp = Stamp::of(self.path());
        if stamp != self.stamp || self.links != LinkChain::of(self.path()) {
            self.stamp = stamp;
            self.subscribe();
            self.expect_save(false);
        } else if self.events.is_none() && stamp.is_some_and(Stamp::is_young) {
            self.expect_save(false);
        }
    }

    /// Gives nothing if the save turns out not to be over.
    fn read(&mut self) -> Option<Result<TextFile, LoadError>> {
        if self.links != LinkChain::of(self.path()) {
            self.subscribe();
        }
        let path = self.path().to_owned();
        let (before, source, after) = (Stamp::of(&path), load::read(&path), Stamp::of(&path));
        let polled = std::mem::replace(&mut self.stamp, after);
        let changing = before != after || (self.events.is_none() && polled != after);

        let absent = after.is_none_or(Stamp::is_empty);
        self.absent_since = absent.then(|| self.absent_since.unwrap_or_else(Instant::now));
        if changing || self.absent_since.is_some_and(|since| since.elapsed() < ABSENCE) {
            self.expect_save(false);
            return None;
        }
        Some(source)
    }
}

fn text_or_error(source: &Result<TextFile, LoadError>) -> Result<String, String> {
    source.as_ref().map(|source| source.text.clone()).map_err(LoadError::to_string)
}
