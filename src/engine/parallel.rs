//! For a render: the channels that read no other play the rest of a step on several threads. The
//! mixer then sums their blocks in the usual order, so no sample changes.

use std::sync::Mutex;

use super::buffer::Buffer;
use super::channel::Channel;
use super::cue::FrameSpan;
use super::denormals::Flush;
use super::onsets::Onsets;
use super::workers::Workers;
use crate::dsp::BLOCK;

/// With fewer blocks than this, waking a thread costs about as much as it saves.
const FEWEST_BLOCKS: usize = 16;
/// Keeps the buffers small however long a step is.
const MOST_BLOCKS: usize = 128;

#[derive(Default)]
pub struct Prerendered {
    /// The frame of the first block.
    start: u64,
    /// The onsets of each block.
    onsets: Vec<Onsets>,
    /// The sound by channel, then by block. A channel that did not play ahead has no blocks.
    buffers: Vec<Vec<Buffer>>,
}

impl Prerendered {
    /// Plays up to `blocks` blocks from `span`, which must all lie within its step.
    pub fn fill(
        &mut self,
        span: FrameSpan,
        blocks: usize,
        channels: &mut [Box<Channel>],
        workers: &Workers,
    ) {
        let jobs = channels.iter().filter(|channel| channel.is_independent()).count();
        if jobs < 2 || blocks < FEWEST_BLOCKS {
            return;
        }
        let blocks = blocks.min(MOST_BLOCKS);
        let span_of =
            |block: usize| FrameSpan { frame: span.frame + (block * BLOCK) as u64, ..span };
        self.start = span.frame;
        self.onsets.resize_with(blocks, || Onsets::new(0));
        for (block, onsets) in self.onsets.iter_mut().enumerate() {
            onsets.clear();
            for channel in &*channels {
                // A note on the first frame is played at the end of the block before.
                channel.find_onsets(span_of(block), [1, BLOCK], onsets);
            }
        }
        self.buffers.resize_with(channels.len(), Vec::new);

        let queue = Mutex::new(channels.iter_mut().zip(&mut self.buffers));
        let next = || queue.lock().ok()?.next();
        workers.run(jobs, || {
            let _flush = Flush::begin();
            while let Some((channel, buffers)) = next() {
                buffers.resize(if channel.is_independent() { blocks } else { 0 }, Buffer::SILENT);
                for (block, (buffer, onsets)) in buffers.iter_mut().zip(&self.onsets).enumerate() {
                    channel.play_span(span_of(block), onsets, &[], BLOCK);
                    channel.buffer.move_to(buffer);
                    channel.carry_on();
                }
            }
        });
    }

    /// The index of the block that holds `frame`, if that block has been played.
    pub fn block(&self, frame: u64) -> Option<usize> {
        let block = (frame.checked_sub(self.start)? / BLOCK as u64) as usize;
        (block < self.onsets.len()).then_some(block)
    }

    pub fn onsets(&self, block: usize) -> &Onsets {
        &self.onsets[block]
    }

    pub fn buffer(&self, channel: usize, block: usize) -> Option<&Buffer> {
        self.buffers[channel].get(block)
    }
}
