//! Makes the processor treat denormal numbers as zero, since a decaying filter would crawl on them.

/// Flushes on this thread until it is dropped.
pub struct Flush(arch::Mode);

impl Flush {
    pub fn begin() -> Self {
        let before = arch::mode();
        arch::set_mode(before | arch::FLUSH);
        Self(before)
    }
}

impl Drop for Flush {
    fn drop(&mut self) {
        arch::set_mode(self.0);
    }
}

#[cfg(target_arch = "x86_64")]
mod arch {
    use std::arch::asm;

    pub type Mode = u32;
    /// MXCSR's flush-to-zero and denormals-are-zero bits.
    pub const FLUSH: Mode = 1 << 15 | 1 << 6;

    pub fn mode() -> Mode {
        let mut mode = 0;
        // SAFETY: stores four bytes into `mode`.
        unsafe { asm!("stmxcsr [{}]", in(reg) &raw mut mode, options(nostack)) };
        mode
    }

    pub fn set_mode(mode: Mode) {
        // SAFETY: only the handling of denormals differs from what the register held.
        unsafe { asm!("ldmxcsr [{}]", in(reg) &raw const mode, options(nostack)) };
    }
}

#[cfg(target_arch = "aarch64")]
mod arch {
    use std::arch::asm;

    pub type Mode = u64;
    /// FPCR's flush-to-zero bit.
    pub const FLUSH: Mode = 1 << 24;

    pub fn mode() -> Mode {
        let mode;
        // SAFETY: reads a register.
        unsafe { asm!("mrs {}, fpcr", out(reg) mode, options(nostack)) };
        mode
    }

    pub fn set_mode(mode: Mode) {
        // SAFETY: only the handling of denormals differs from what the register held.
        unsafe { asm!("msr fpcr, {}", in(reg) mode, options(nostack)) };
    }
}

/// Elsewhere, silent parts still go to sleep long before their numbers are that small.
#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
mod arch {
    pub type Mode = u8;
    pub const FLUSH: Mode = 0;

    pub fn mode() -> Mode {
        0
    }

    pub fn set_mode(_: Mode) {}
}

#[cfg(all(test, any(target_arch = "x86_64", target_arch = "aarch64")))]
mod tests {
    use std::hint::black_box;

    #[test]
    fn denormals_are_zero_only_while_flushing() {
        let half_the_least = || black_box(black_box(f32::MIN_POSITIVE) * 0.5).to_bits();
        let flush = super::Flush::begin();
        assert_eq!(half_the_least(), 0);
        drop(flush);
        assert_eq!(half_the_least(), 1 << 22);
    }
}
