//! What the message line has to say.

use std::time::{Duration, Instant};

use super::theme::Role;

pub struct Message {
    pub text: String,
    pub role: Role,
    until: Instant,
}

#[derive(Default)]
pub struct Messages {
    /// Shown for a few seconds, or until the next key.
    pub latest: Option<Message>,
    /// Why the song's file cannot be read, for as long as that is so.
    pub file_trouble: Option<String>,
}

impl Messages {
    pub fn say(&mut self, role: Role, text: String, now: Instant) {
        let is_trouble = matches!(role, Role::Error | Role::Warning);
        let until = now + Duration::from_secs(if is_trouble { 15 } else { 5 });
        self.latest = Some(Message { text, role, until });
    }

    /// Says whether the latest message has just expired.
    pub fn expire(&mut self, now: Instant) -> bool {
        self.latest.take_if(|message| message.until <= now).is_some()
    }
}
