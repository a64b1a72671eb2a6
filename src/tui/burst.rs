//! Events that arrive together, which may be a paste or one key in several parts.

use std::io;
use std::time::Duration;

use crossterm::event::{self, Event, KeyCode, KeyEvent, KeyModifiers};
use crossterm::event::{MouseEvent, MouseEventKind};

use super::key_protocol;
use super::keys::Key;

/// No hand presses this many keys at once.
const SHORTEST_PASTE: usize = 3;
/// A long paste comes in parts, with up to this much time between them.
const LONGEST_GAP: Duration = Duration::from_millis(15);
const MOST_EVENTS: usize = 1 << 16;

/// Waits for an event, and reads the events that come with it. A single key is never held back.
pub fn read(patience: Duration) -> io::Result<Vec<Event>> {
    let (mut events, mut wait) = (Vec::new(), patience);
    while events.len() < MOST_EVENTS && event::poll(wait)? {
        match event::read()? {
            Event::Mouse(MouseEvent { kind: MouseEventKind::Moved, .. }) => {}
            Event::Key(key) => events.push(Event::Key(key_protocol::as_ever(key))),
            event => events.push(event),
        }
        let latest = &events[events.len().saturating_sub(16)..];
        wait = if as_text(latest).is_some() { LONGEST_GAP } else { Duration::ZERO };
    }
    Ok(events)
}

/// The text that events type, if they are too many for a hand and are not one key that repeats.
pub fn as_text(events: &[Event]) -> Option<String> {
    let events = Vec::from_iter(events.iter().filter(|event| !event.is_key_release()));
    let is_varied =
        events.len() >= SHORTEST_PASTE && events.iter().any(|event| *event != events[0]);
    is_varied.then(|| events.into_iter().map(character).collect())?
}

fn character(event: &Event) -> Option<char> {
    let key = Key::from(event.as_key_event()?);
    match (key.code, key.control()) {
        (KeyCode::Enter, _) | (_, Some('j')) => Some('\n'),
        (KeyCode::Tab, _) if key.modifiers.is_empty() => Some('\t'),
        _ => key.typed(),
    }
}

/// Whether keys that came at once are lines of words, and not keys from a script or a slow link.
/// `answers` says that their first line goes to a prompt, as does whatever follows a `:`.
pub fn reads_as_text(typed: &str, answers: bool) -> bool {
    let has_words = |line: &str| {
        let before_commands = line.split(':').next().unwrap_or_default().trim();
        before_commands.len() >= "c2 d2".len() && before_commands.contains(' ')
    };
    let mut lines = typed.split('\n');
    match lines.next() {
        // Enter opens a prompt too.
        Some("") => lines.skip(1).any(has_words),
        Some(first) if !answers && has_words(first) => true,
        Some(first) if answers || first.contains(':') => lines.any(has_words),
        _ => lines.skip(1).any(has_words),
    }
}

/// Some terminals send Alt with an arrow as Esc and then the arrow's own sequence, which crossterm
/// reads as Esc and some characters. This makes each of those one key again.
pub fn join_alt_keys(mut events: &[Event]) -> Vec<Event> {
    use KeyCode::{Delete, Down, Left, Right, Up};
    const SEQUENCES: [(&str, KeyCode); 9] = [
        ("[A", Up),
        ("[B", Down),
        ("[C", Right),
        ("[D", Left),
        ("OA", Up),
        ("OB", Down),
        ("OC", Right),
        ("OD", Left),
        ("[3~", Delete),
    ];

    let mut joined = Vec::new();
    while let [first, rest @ ..] = events {
        let follows = |sequence: &str| {
            rest.iter().map(character).take(sequence.len()).eq(sequence.chars().map(Some))
        };
        let is_esc = *first == Event::Key(KeyCode::Esc.into());
        let (event, parts) =
            match SEQUENCES.iter().find(|(sequence, _)| is_esc && follows(sequence)) {
                Some((sequence, code)) => {
                    (Event::Key(KeyEvent::new(*code, KeyModifiers::ALT)), sequence.len())
                }
                None => (first.clone(), 0),
            };
        joined.push(event);
        events = &rest[parts..];
    }
    joined
}
