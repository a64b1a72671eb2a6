//! Runs a loop with the widest vectors that the processor has.
//!
//! Rust never fuses a multiply and an add by itself, so every width gives the same samples. Only
//! code that is inlined into `work` is compiled again: mark the closure `#[inline(always)]`.

/// With AVX2, where there is that.
#[inline(always)]
pub fn widened<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        #[target_feature(enable = "avx2")]
        fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: the processor has just been seen to have the feature.
        return unsafe { with_avx2(work) };
    }
    work()
}
