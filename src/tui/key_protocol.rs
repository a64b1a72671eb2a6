//! kitty's keyboard protocol, by which a terminal says when a key comes up.
//!
//! It is on only while recording is armed, and its keys are made to mean what they do without it.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};

use crossterm::event::{self, KeyCode, KeyEvent, KeyEventState, KeyModifiers};
use crossterm::event::{KeyboardEnhancementFlags as Flags, PushKeyboardEnhancementFlags};
use crossterm::execute;

static IS_ON: AtomicBool = AtomicBool::new(false);

/// Text still comes as text, so dead keys and input methods work. A key that is let go in another
/// window has no release, so the loss of the focus is reported too.
pub fn turn_on() -> io::Result<()> {
    if IS_ON.swap(true, Ordering::SeqCst) {
        return Ok(());
    }
    let flags =
        Flags::DISAMBIGUATE_ESCAPE_CODES | Flags::REPORT_EVENT_TYPES | Flags::REPORT_ALTERNATE_KEYS;
    execute!(io::stdout(), PushKeyboardEnhancementFlags(flags), event::EnableFocusChange)
}

/// Each screen has flags of its own, so this comes before the alternate screen is left.
pub fn turn_off() {
    if IS_ON.swap(false, Ordering::SeqCst) {
        execute!(io::stdout(), event::PopKeyboardEnhancementFlags, event::DisableFocusChange).ok();
    }
}

/// A key as the terminal would have sent it without the protocol.
pub fn as_ever(key: KeyEvent) -> KeyEvent {
    if !IS_ON.load(Ordering::SeqCst) {
        return key;
    }
    let (control, shift) = (KeyModifiers::CONTROL, KeyModifiers::SHIFT);
    let (has_control, held) = (key.modifiers.contains(control), key.modifiers);
    let (code, modifiers) = match key.code {
        KeyCode::Char('i') if has_control => (KeyCode::Tab, held - control),
        KeyCode::Char('m') if has_control => (KeyCode::Enter, held - control),
        KeyCode::Char('[') if has_control => (KeyCode::Esc, held - control),
        KeyCode::Char('\\') if has_control => (KeyCode::Char('4'), held),
        KeyCode::Char(']') if has_control => (KeyCode::Char('5'), held),
        KeyCode::Char('^') if has_control => (KeyCode::Char('6'), held),
        KeyCode::Char('_' | '/') if has_control => (KeyCode::Char('7'), held),
        KeyCode::Backspace if has_control => (KeyCode::Char('h'), held),
        KeyCode::Backspace => (key.code, held - shift),
        KeyCode::Enter | KeyCode::Esc | KeyCode::Tab => (key.code, held - control - shift),
        KeyCode::Char(letter)
            if key.state.contains(KeyEventState::CAPS_LOCK) && held.is_empty() =>
        {
            (KeyCode::Char(letter.to_ascii_uppercase()), held)
        }
        code => (code, held),
    };
    KeyEvent { code, modifiers, ..key }
}
