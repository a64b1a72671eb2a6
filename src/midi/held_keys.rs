//! The keys that are down, and when each comes up. MIDI knows a note only by its key, so two
//! notes on one key must never overlap.

use crate::instruments::NoteId;

/// 303 clones glide when the next key goes down before the last comes up.
pub const SLIDE_OVERLAP: u64 = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ChannelKey {
    pub channel: u8,
    pub number: u8,
}

/// A key and the tick at which it went down, which together name one MIDI note.
type Press = (ChannelKey, u64);

#[derive(Clone, Copy, Debug)]
struct KeyDown {
    press: Press,
    up: Option<u64>,
    /// The note that this one slides into, and may not outlast.
    into: Option<Press>,
}

#[derive(Debug, Default)]
pub struct HeldKeys {
    down: Vec<KeyDown>,
    /// Notes that start on one key at one tick share a press.
    holders: Vec<(NoteId, Press)>,
}

impl HeldKeys {
    /// Returns whether the note needs a note-on, and does not carry on one that is sounding.
    pub fn press(&mut self, id: NoteId, key: ChannelKey, tick: u64, from: Option<NoteId>) -> bool {
        let slid = from.and_then(|from| self.let_go(from));
        if let Some(press) = slid.filter(|press| press.0 == key) {
            self.holders.push((id, press));
            return false;
        }
        let press = (key, tick);
        let last = self.down.iter_mut().rfind(|down| down.press.0 == key);
        let is_new = last.as_ref().is_none_or(|last| last.press != press);
        match last {
            Some(last) if !is_new => (last.up, last.into) = (None, None),
            Some(&mut KeyDown { press: earlier, .. }) => self.lift(earlier, tick),
            None => {}
        }
        self.down.extend(is_new.then_some(KeyDown { press, up: None, into: None }));
        self.holders.push((id, press));
        if let Some(slid) = slid.filter(|slid| !self.is_held(*slid)) {
            self.lift(slid, tick + SLIDE_OVERLAP);
            let sliding = self.down.iter_mut().filter(|down| down.press == slid);
            sliding.for_each(|down| down.into = Some(press));
        }
        is_new
    }

    pub fn release(&mut self, id: NoteId, tick: u64) {
        if let Some(press) = self.let_go(id).filter(|press| !self.is_held(*press)) {
            self.lift(press, tick);
        }
    }

    pub fn release_all(&mut self, tick: u64) {
        self.holders.clear();
        for down in &mut self.down {
            down.up = Some(down.up.map_or(tick, |up| up.min(tick)).max(down.press.1 + 1));
        }
    }

    /// Takes out the keys that come up before `horizon`, each with its tick.
    pub fn lifted(&mut self, horizon: u64) -> impl Iterator<Item = (ChannelKey, u64)> {
        let due = move |down: &mut KeyDown| down.up.is_some_and(|up| up < horizon);
        self.down.extract_if(.., due).filter_map(|down| Some((down.press.0, down.up?)))
    }

    fn let_go(&mut self, id: NoteId) -> Option<Press> {
        let index = self.holders.iter().position(|(holder, _)| *holder == id)?;
        Some(self.holders.swap_remove(index).1)
    }

    fn is_held(&self, press: Press) -> bool {
        self.holders.iter().any(|(_, held)| *held == press)
    }

    /// Ends a note by `tick`, and with it those that slid into it. It still lasts one tick.
    fn lift(&mut self, press: Press, tick: u64) {
        self.holders.retain(|(_, held)| *held != press);
        let Some(down) = self.down.iter_mut().rfind(|down| down.press == press) else { return };
        let tick = tick.max(press.1 + 1);
        if down.up.is_some_and(|up| up <= tick) {
            return;
        }
        down.up = Some(tick);
        for index in 0..self.down.len() {
            if self.down[index].into == Some(press) {
                self.lift(self.down[index].press, tick);
            }
        }
    }
}
