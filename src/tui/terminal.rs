//! Takes the terminal over, and gives it back on every way out.

use std::io::{self, BufWriter, Stdout, Write};
use std::mem::ManuallyDrop;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, Once};
use std::time::Duration;
use std::{panic, thread};

use crossterm::event::{self, Event};
use crossterm::{cursor, execute, queue, terminal};
use ratatui::Terminal;
use ratatui::backend::CrosstermBackend;
use ratatui::buffer::Buffer;

use super::theme::to_256;
use super::{burst, key_protocol};

static IS_TAKEN: AtomicBool = AtomicBool::new(false);
/// Keeps the reader of keys from taking the terminal's answer to a question.
static AWAITS_ANSWER: AtomicBool = AtomicBool::new(false);
/// What another thread said as it panicked, kept until there is a screen to say it on.
static LAST_WORDS: Mutex<Option<String>> = Mutex::new(None);
/// How long the reader of keys may take to notice that it should pause.
const READER_PATIENCE: Duration = Duration::from_millis(100);

pub struct Screen {
    /// Never dropped: that prints to a terminal which may be gone, and then panics.
    terminal: ManuallyDrop<Terminal<CrosstermBackend<BufWriter<Stdout>>>>,
    has_true_colour: bool,
    /// Whether it knows kitty's keyboard protocol, once it has been asked.
    has_key_protocol: Option<bool>,
    /// Held by the reader of keys while it reads.
    reading: Arc<Mutex<()>>,
}

impl Screen {
    /// `deliver` is called on another thread with each burst of events, until it returns false.
    pub fn open(
        deliver: impl Fn(io::Result<Vec<Event>>) -> bool + Send + 'static,
    ) -> io::Result<Self> {
        static HOOK: Once = Once::new();
        HOOK.call_once(|| {
            restore_on_panic();
            restore_on_abort();
        });
        let output = BufWriter::with_capacity(1 << 16, io::stdout());
        let depth = std::env::var("COLORTERM").unwrap_or_default();
        let mut screen = Self {
            terminal: ManuallyDrop::new(Terminal::new(CrosstermBackend::new(output))?),
            has_true_colour: cfg!(windows) || ["truecolor", "24bit"].contains(&depth.as_str()),
            has_key_protocol: None,
            reading: Arc::default(),
        };
        screen.take()?;
        let reading = Arc::clone(&screen.reading);
        // On a thread of its own, since crossterm never returns from reading a terminal that
        // has hung up.
        thread::spawn(move || while next_events(&reading).is_none_or(&deliver) {});
        Ok(screen)
    }

    pub(super) fn take(&mut self) -> io::Result<()> {
        terminal::enable_raw_mode()?;
        IS_TAKEN.store(true, Ordering::SeqCst);
        execute!(io::stdout(), terminal::EnterAlternateScreen, event::EnableMouseCapture)?;
        // The old Windows console lacks it.
        execute!(io::stdout(), event::EnableBracketedPaste).ok();
        let size = self.terminal.size()?;
        self.terminal.resize(size.into())
    }

    /// Leaves the terminal and its keys to another program.
    pub(super) fn lend(&mut self) {
        let was_taken = IS_TAKEN.swap(false, Ordering::SeqCst);
        drop(self.reading.lock());
        if was_taken {
            give_back();
        }
    }

    /// Asks for the releases of keys, or for no more. Says whether they will come.
    pub(super) fn report_releases(&mut self, is_wanted: bool) -> io::Result<bool> {
        if is_wanted && IS_TAKEN.load(Ordering::SeqCst) && self.has_key_protocol() {
            return key_protocol::turn_on().map(|()| true);
        }
        key_protocol::turn_off();
        // The Windows console always reports them.
        Ok(cfg!(windows))
    }

    fn has_key_protocol(&mut self) -> bool {
        *self.has_key_protocol.get_or_insert_with(|| {
            AWAITS_ANSWER.store(true, Ordering::SeqCst);
            drop(self.reading.lock());
            let answer = terminal::supports_keyboard_enhancement();
            AWAITS_ANSWER.store(false, Ordering::SeqCst);
            answer.unwrap_or(false)
        })
    }

    pub(super) fn draw(&mut self, picture: impl FnOnce(&mut Buffer)) -> io::Result<()> {
        queue!(self.terminal.backend_mut(), terminal::BeginSynchronizedUpdate)?;
        self.terminal.draw(|frame| {
            picture(frame.buffer_mut());
            if !self.has_true_colour {
                for cell in &mut frame.buffer_mut().content {
                    (cell.fg, cell.bg) = (to_256(cell.fg), to_256(cell.bg));
                }
            }
        })?;
        execute!(self.terminal.backend_mut(), terminal::EndSynchronizedUpdate)
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        restore();
        if let Some(words) = LAST_WORDS.lock().ok().and_then(|mut words| words.take()) {
            writeln!(io::stderr(), "{words}").ok();
        }
    }
}

fn next_events(reading: &Mutex<()>) -> Option<io::Result<Vec<Event>>> {
    let guard = reading.lock();
    if !IS_TAKEN.load(Ordering::SeqCst) || AWAITS_ANSWER.load(Ordering::SeqCst) {
        drop(guard);
        thread::sleep(READER_PATIENCE / 10);
        return None;
    }
    Some(burst::read(READER_PATIENCE)).filter(|events| !events.as_ref().is_ok_and(Vec::is_empty))
}

fn restore() {
    if IS_TAKEN.swap(false, Ordering::SeqCst) {
        give_back();
    }
}

/// Each step is tried, whatever came of the one before.
fn give_back() {
    let mut output = io::stdout();
    key_protocol::turn_off();
    execute!(output, event::DisableBracketedPaste).ok();
    execute!(output, event::DisableMouseCapture).ok();
    execute!(output, terminal::EndSynchronizedUpdate).ok();
    execute!(output, terminal::LeaveAlternateScreen, cursor::Show).ok();
    terminal::disable_raw_mode().ok();
}

/// A panic of the tracker's own thread ends it. The tracker outlives any other thread's.
fn restore_on_panic() {
    let (report, tracker) = (panic::take_hook(), thread::current().id());
    panic::set_hook(Box::new(move |info| {
        if thread::current().id() == tracker {
            restore();
        }
        match LAST_WORDS.lock() {
            Ok(mut words) if IS_TAKEN.load(Ordering::SeqCst) => *words = Some(info.to_string()),
            _ => report(info),
        }
    }));
}

/// Running out of memory or stack aborts with no panic, and says so on the screen that is left.
fn restore_on_abort() {
    let last_act = || {
        if IS_TAKEN.load(Ordering::SeqCst) {
            restore();
            io::stderr().write_all(b"squelch had to stop, most likely for lack of memory\n").ok();
        }
    };
    // SAFETY: `abort` raises this on the calling thread, so it interrupts nothing half-way, and
    // the process ends when the handler returns.
    unsafe { signal_hook::low_level::register(signal_hook::consts::SIGABRT, last_act) }.ok();
}
