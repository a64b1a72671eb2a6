//! Runs a loop with the widest vectors that the processor has.
//!
//! Rust never fuses a multiply and an add by itself, so every width gives the same samples. Only
//! code that is inlined into `work` is compiled again: mark the closure `#[inline(always)]`.
//! What it reaches through a captured reference may be reloaded for every sample, so copy values
//! in. The types of `wide` keep their width; loops over plain floats take the widest.

use super::BLOCK;

/// The floats in the widest vector.
pub const LANES: usize = 16;
/// 1, 2, 3…, which a vector loop loads faster than it could count them.
pub const ELAPSED: [f32; BLOCK] = {
    let (mut elapsed, mut frame) = ([0.0; BLOCK], 0);
    while frame < BLOCK {
        elapsed[frame] = (frame + 1) as f32;
        frame += 1;
    }
    elapsed
};

/// With AVX-512 or AVX2, where there is one.
#[inline(always)]
pub fn widened<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(test)]
    if IS_NARROW.get() {
        return work();
    }
    #[cfg(target_arch = "x86_64")]
    {
        #[target_feature(enable = "avx512f,avx512vl")]
        fn with_avx512<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        #[target_feature(enable = "avx2")]
        fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        if is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512vl") {
            // SAFETY: the processor has just been seen to have the features.
            return unsafe { with_avx512(work) };
        }
        if is_x86_feature_detected!("avx2") {
            // SAFETY: likewise.
            return unsafe { with_avx2(work) };
        }
    }
    work()
}

/// The `value` of each of the first `frames` of a block, and maybe of more. Its loops have fixed
/// lengths, since the ragged end of a vector loop costs more than the rest of it.
#[inline(always)]
pub fn block_of(frames: usize, value: impl Fn(usize) -> f32) -> [f32; BLOCK] {
    let mut block = [0.0; BLOCK];
    if frames > LANES {
        for (frame, own) in block.iter_mut().enumerate() {
            *own = value(frame);
        }
    } else {
        for (frame, own) in block[..LANES].iter_mut().enumerate() {
            *own = value(frame);
        }
    }
    block
}

#[cfg(test)]
thread_local! {
    static IS_NARROW: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}

/// As on a processor that has no wide vectors.
#[cfg(test)]
pub fn narrowed<T>(work: impl FnOnce() -> T) -> T {
    IS_NARROW.set(true);
    let result = work();
    IS_NARROW.set(false);
    result
}
