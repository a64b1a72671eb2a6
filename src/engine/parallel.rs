//! For a render: the tracks play the rest of a step on several threads, each into its own takes.
//! The rack then mixes those block by block, in the usual order, so no sample changes.

use std::sync::Mutex;
use std::thread;

use super::channel::FrameSpan;
use super::denormals::Flush;
use super::onsets::Onsets;
use super::track::Track;
use crate::dsp::BLOCK;

/// With fewer blocks than this, starting a thread costs about as much as it saves.
const FEWEST_BLOCKS: usize = 16;
/// Keeps the takes small however long a step is.
const MOST_BLOCKS: usize = 128;

/// A track's block, left and right, unless it was silent.
type Take = Option<[[f32; BLOCK]; 2]>;

#[derive(Default)]
pub struct Prerendered {
    /// The frame of the first block.
    start: u64,
    /// Of each block.
    onsets: Vec<Onsets>,
    /// By track, then by block.
    takes: Vec<Vec<Take>>,
}

impl Prerendered {
    /// Plays up to `blocks` blocks from `span`, which must all lie within its step.
    pub fn work(
        &mut self,
        span: FrameSpan,
        blocks: usize,
        tracks: &mut [Box<Track>],
        threads: usize,
    ) {
        let threads = threads.min(tracks.len());
        if threads < 2 || blocks < FEWEST_BLOCKS {
            return;
        }
        let span_of =
            |block: usize| FrameSpan { frame: span.frame + (block * BLOCK) as u64, ..span };
        self.start = span.frame;
        self.onsets.resize_with(blocks.min(MOST_BLOCKS), || Onsets::new(0));
        for (block, onsets) in self.onsets.iter_mut().enumerate() {
            onsets.clear();
            for track in &*tracks {
                // The first bit stands for notes that the blocks before will have played.
                onsets.add(&track.spec, track.bus.cue.onsets(span_of(block), BLOCK) & !1);
            }
        }
        self.takes.resize_with(tracks.len(), Vec::new);

        let queue = Mutex::new(tracks.iter_mut().zip(&mut self.takes));
        let next = || queue.lock().ok()?.next();
        let work = || {
            let _flush = Flush::begin();
            while let Some((track, takes)) = next() {
                takes.resize(self.onsets.len(), None);
                for (block, (take, onsets)) in takes.iter_mut().zip(&self.onsets).enumerate() {
                    record(track, span_of(block), onsets, take);
                }
            }
        };
        thread::scope(|scope| {
            for _ in 1..threads {
                // If it cannot be started, the others take its share.
                thread::Builder::new().spawn_scoped(scope, work).ok();
            }
            work();
        });
    }

    pub fn covers(&self, frame: u64) -> bool {
        self.block(frame).is_some()
    }

    /// The onsets of the block that begins at `frame`, and each track's take of it.
    pub fn block(&self, frame: u64) -> Option<(&Onsets, impl Iterator<Item = &Take>)> {
        let block = (frame.checked_sub(self.start)? / BLOCK as u64) as usize;
        Some((self.onsets.get(block)?, self.takes.iter().map(move |takes| &takes[block])))
    }
}

fn record(track: &mut Track, span: FrameSpan, onsets: &Onsets, take: &mut Take) {
    *take = None;
    track.play_span(span, onsets, BLOCK, |at, left, right| {
        let channels = take.get_or_insert([[0.0; BLOCK]; 2]);
        channels[0][at..][..left.len()].copy_from_slice(left);
        channels[1][at..][..right.len()].copy_from_slice(right);
    });
    track.bus.chain.carry_on();
}
