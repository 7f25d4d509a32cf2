//! Asks Linux for huge pages under a long result. Faulting in small ones takes as long as the arithmetic.

/// The doubles in 4 MiB, which always span a whole huge page.
pub const WORTHWHILE: usize = 1 << 19;

#[cfg(target_os = "linux")]
pub fn prefer_huge(memory: &mut [f64]) {
    use std::ffi::{c_int, c_void};
    const HUGE_PAGE: usize = 1 << 21;
    const MADV_HUGEPAGE: c_int = 14;
    extern "C" {
        fn madvise(address: *mut c_void, length: usize, advice: c_int) -> c_int;
    }
    let skipped = memory.as_ptr().align_offset(HUGE_PAGE).min(memory.len());
    let aligned = &mut memory[skipped..];
    // SAFETY: the range is within the slice, and this advice leaves its contents as they are.
    unsafe { madvise(aligned.as_mut_ptr().cast(), size_of_val(aligned) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE) };
}

#[cfg(not(target_os = "linux"))]
pub fn prefer_huge(_memory: &mut [f64]) {}
