//! Which command each key runs.

use super::focus::Focus;
use super::keys::Key;

#[derive(Clone, Copy, Debug)]
pub struct Binding {
    pub key: Key,
    /// The command's id.
    pub command: &'static str,
    /// The one pane in which the key works, unless it does in all.
    pub focus: Option<Focus>,
}

#[derive(Clone, Debug)]
pub struct Keymap(pub Vec<Binding>);

impl Keymap {
    /// Gives a command these keys in place of its own. A general command takes them from every
    /// other, and a pane's only from the others of that pane.
    pub fn bind(&mut self, command: &'static str, focus: Option<Focus>, keys: &[Key]) {
        self.0.retain(|other| {
            let meets = [None, other.focus].contains(&focus);
            other.command != command && !(meets && keys.contains(&other.key))
        });
        self.0.extend(keys.iter().map(|key| Binding { key: *key, command, focus }));
    }

    /// The id of a key's command. A pane's own command wins over a general one.
    pub fn find(&self, key: Key, focus: Focus) -> Option<&'static str> {
        [Some(focus), None].into_iter().find_map(|focus| {
            let found = self.0.iter().find(|bound| (bound.key, bound.focus) == (key, focus));
            found.map(|bound| bound.command)
        })
    }

    pub fn keys<'a>(&'a self, id: &'a str) -> impl Iterator<Item = Key> + 'a {
        self.0.iter().filter(move |bound| bound.command == id).map(|bound| bound.key)
    }

    /// A command's keys, as the screen lists them.
    pub fn shown(&self, id: &str) -> String {
        self.keys(id).map(|key| key.to_string()).collect::<Vec<_>>().join(" ")
    }

    /// How to run a command, in words for a message.
    pub fn key_for(&self, id: &str) -> String {
        let key = self.keys(id).next();
        key.map_or_else(|| format!(":{}", id.replace('-', " ")), |key| key.to_string())
    }
}
