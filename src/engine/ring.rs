//! Rings that the audio thread writes to.

use rtrb::{Consumer, Producer, RingBuffer};

/// It has been once round, so that the audio thread is not the first to touch its pages.
pub fn touched_ring<T>(capacity: usize, filler: impl Fn() -> T) -> (Producer<T>, Consumer<T>) {
    let (mut writer, mut reader) = RingBuffer::new(capacity);
    while writer.push(filler()).is_ok() {}
    while reader.pop().is_ok() {}
    (writer, reader)
}
