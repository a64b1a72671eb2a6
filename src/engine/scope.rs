//! The latest output, which the audio thread overwrites without waiting for its reader.

use std::sync::atomic::{AtomicU64, Ordering};

use crate::dsp::Frame;

/// How far back the output can be read: a spectrum's window, behind a slow sound card.
const SCOPE_FRAMES: usize = 1 << 16;

pub struct Scope {
    frames: Box<[AtomicU64; SCOPE_FRAMES]>,
    written: AtomicU64,
}

impl Scope {
    pub fn new() -> Self {
        let frames: Box<[_]> = (0..SCOPE_FRAMES).map(|_| AtomicU64::new(0)).collect();
        let frames = frames.try_into().expect("as many as were counted");
        Self { frames, written: AtomicU64::new(0) }
    }

    fn cell(&self, frame: u64) -> &AtomicU64 {
        &self.frames[frame as usize % SCOPE_FRAMES]
    }

    pub fn write(&self, frames: &[Frame]) {
        let start = self.written.load(Ordering::Relaxed);
        for (frame, [left, right]) in (start..).zip(frames) {
            let bits = u64::from(left.to_bits()) | u64::from(right.to_bits()) << 32;
            self.cell(frame).store(bits, Ordering::Relaxed);
        }
        self.written.store(start + frames.len() as u64, Ordering::Release);
    }

    pub fn read(&self, until: u64, out: &mut [Frame]) {
        let written = self.written.load(Ordering::Acquire);
        let kept = written.saturating_sub(SCOPE_FRAMES as u64)..until.min(written);
        out.fill([0.0; 2]);
        for (out, frame) in out.iter_mut().rev().zip(kept.rev()) {
            let bits = self.cell(frame).load(Ordering::Relaxed);
            *out = [bits as u32, (bits >> 32) as u32].map(f32::from_bits);
        }
    }
}
