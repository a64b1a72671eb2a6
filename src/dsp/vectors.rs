//! Runs a loop with the widest vectors that the processor has.
//!
//! Rust never fuses a multiply and an add by itself, so every width gives the same samples. Only
//! code that is inlined into `work` is compiled again: mark the closure `#[inline(always)]`.
//! What it reaches through a captured reference may be reloaded for every sample, so copy values
//! in. The types of `wide` keep their width; loops over plain floats take the widest.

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
