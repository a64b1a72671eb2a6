//! The ring by which boxes leave the audio thread, to be freed by the controller.

use rtrb::{Consumer, Producer, RingBuffer};

const CAPACITY: usize = 256;

pub type Garbage = Box<dyn Send>;

pub fn ring() -> (GarbageBin, Consumer<Garbage>) {
    let (bin, garbage) = RingBuffer::new(CAPACITY);
    (GarbageBin(bin), garbage)
}

/// Where the audio thread puts what it must not free.
pub struct GarbageBin(Producer<Garbage>);

impl GarbageBin {
    /// A command throws seven things at most, and may leave a start and a score for later.
    const ROOM_FOR_A_COMMAND: usize = 16;

    pub fn has_room(&self) -> bool {
        self.0.slots() >= Self::ROOM_FOR_A_COMMAND
    }

    /// Only for what [`Self::has_room`] has made sure of.
    pub fn throw<T: Send + 'static>(&mut self, garbage: Box<T>) {
        let thrown = self.0.push(garbage);
        debug_assert!(thrown.is_ok());
    }

    /// Takes the items that are `done`. Those that do not fit stay for another time.
    pub fn collect<T: Send + 'static>(&mut self, items: &mut Vec<Box<T>>, done: fn(&T) -> bool) {
        while let Some(index) = items.iter().position(|item| done(item))
            && self.has_room()
        {
            self.throw(items.remove(index));
        }
    }
}
