//! Gives a helper thread the floating-point precision of the thread that it helps.
//!
//! MinGW's `exp`, `pow`, `expm1` and `log1p` use the x87 unit. R sets that to 64 bits on its own thread, but
//! Windows starts each new thread at 53, so a result would depend on the thread that worked it out.

#[cfg(all(windows, target_arch = "x86_64"))]
use std::arch::asm;

/// The x87 control word, where it matters.
#[derive(Clone, Copy)]
pub struct Precision(#[cfg(all(windows, target_arch = "x86_64"))] u16);

#[cfg(all(windows, target_arch = "x86_64"))]
impl Precision {
    pub fn of_this_thread() -> Self {
        let mut word = 0u16;
        // SAFETY: this writes two bytes, to `word`.
        unsafe { asm!("fnstcw [{}]", in(reg) &mut word, options(nostack)) };
        Self(word)
    }

    pub fn adopt(self) {
        // SAFETY: on x86-64 Rust's own arithmetic uses SSE, which this word does not govern.
        unsafe { asm!("fldcw [{}]", in(reg) &self.0, options(nostack, readonly)) };
    }
}

#[cfg(not(all(windows, target_arch = "x86_64")))]
impl Precision {
    pub fn of_this_thread() -> Self {
        Self()
    }

    pub fn adopt(self) {}
}

#[cfg(test)]
impl Precision {
    /// What R sets on its own thread.
    pub fn of_r() -> Self {
        #[cfg(all(windows, target_arch = "x86_64"))]
        return Self(0x37f);
        #[cfg(not(all(windows, target_arch = "x86_64")))]
        Self()
    }
}
